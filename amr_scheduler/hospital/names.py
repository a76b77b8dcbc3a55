"""Names as people type them: ``Ward 1`` for ``ward_1``."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cached_property
from unicodedata import combining, normalize

MAX_NAME_LENGTH = 256

_LONGEST_ROS_NAME = 200
"""A whole topic may have 247 characters."""
_ROS_NAME = re.compile(rf"[A-Za-z_][A-Za-z0-9_]{{0,{_LONGEST_ROS_NAME - 1}}}")

# A hyphen before a number alone may be its sign: "Store -1" is not "store_1".
_GAP = re.compile(r"(?:\s+-\s|(?<=[^\W_])-(?=[^\W_])|[\s_])[\s_]*")
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\u00ad", "")
)


def plain(text: str) -> str:
    """Undo what keyboards and word processors do: wide letters, odd spaces, dashes and quotes."""
    if not text.isascii():
        text = normalize("NFKC", text).translate(_LOOKALIKES)
    return " ".join(text.casefold().split())


def folded(name: str) -> str:
    """Return what two spellings of one name share."""
    return _GAP.sub(" ", plain(name)).strip() if len(name) <= MAX_NAME_LENGTH else name


def is_ros_name(name: str) -> bool:
    """Tell whether a name can be one part of a topic, and the end of a node's name."""
    return _ROS_NAME.fullmatch(name) is not None


def as_ros_name(name: str) -> str:
    """Return the name itself if ROS takes it, and otherwise the nearest one that it does."""
    if is_ros_name(name):
        return name
    letters = "".join(letter for letter in normalize("NFKD", name) if not combining(letter))
    words = "_".join(re.findall(r"[A-Za-z0-9]+", letters))[: _LONGEST_ROS_NAME // 2]
    return words if is_ros_name(words) else f"amr_{words}".rstrip("_")


class Names:
    """Finds known names whatever their case and whatever separates their words.

    Nothing looser counts, since a wrong guess would send medicine to the wrong ward.
    """

    def __init__(self, known: Collection[str]) -> None:
        self._known = known

    def __contains__(self, name: str) -> bool:
        return self.spelling(name) in self._known

    def spelling(self, name: str) -> str:
        """Return the one known name that is meant, or else ``name`` itself."""
        if not name or name in self._known:
            return name
        meant = self._by_folded.get(folded(name), ())
        return meant[0] if len(meant) == 1 else name

    @cached_property
    def _by_folded(self) -> dict[str, list[str]]:
        index: dict[str, list[str]] = {}
        for name in self._known:
            index.setdefault(folded(name), []).append(name)
        return index
