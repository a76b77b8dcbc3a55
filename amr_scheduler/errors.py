"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from heapq import nsmallest
from itertools import pairwise

_LONGEST = 256
"""No name is longer, and comparing long texts is slow."""
_SHORTLIST = 100


class InputError(ValueError):
    """Bad input. The message names the file, the row or key, the cause and the remedy."""


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a clause that suggests the nearest known word, or nothing if none is near."""
    meant = nearest(word, known)
    return "" if meant is None else f"; did you mean {meant!r}?"


def nearest(word: str, known: Iterable[str]) -> str | None:
    if len(word) > _LONGEST:
        return None
    by_folded = {name.casefold(): name for name in known if len(name) <= _LONGEST}
    names = list(by_folded)
    if len(names) > _SHORTLIST:
        # difflib would take a third of a second over a large site's names.
        own = _pairs(word.casefold())
        names = nsmallest(_SHORTLIST, names, key=lambda name: len(own ^ _pairs(name)))
    close = get_close_matches(word.casefold(), names, n=1)
    return by_folded[close[0]] if close else None


@lru_cache(2**14)
def _pairs(word: str) -> frozenset[str]:
    return frozenset(map("".join, pairwise(f" {word} ")))
