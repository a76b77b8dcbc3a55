"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches

_LONGEST = 256
"""No name is longer, and comparing long texts is slow."""


class InputError(ValueError):
    """Bad input. The message names the file, the row or key, the cause and the remedy."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a clause that suggests the nearest known word, or nothing if none is near."""
    if len(word) > _LONGEST:
        return ""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f"; did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
