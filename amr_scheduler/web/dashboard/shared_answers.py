"""However many screens there are, those that show the same share one drawing."""

from __future__ import annotations

import gzip
import math
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

from aiohttp import web

_SECONDS, _LONGEST = 0.8, 4.0
_REST = 4
"""They are kept for this many times as long as they took to draw."""
_MOST = 512

Made = TypeVar("Made")


class Body:
    """It is compressed once, however many are sent it."""

    def __init__(self, text: str, content_type: str = "text/html") -> None:
        self._plain, self._content_type = text.encode(errors="replace"), content_type

    def response(self, call: web.Request) -> web.Response:
        packs = "gzip" in call.headers.get("Accept-Encoding", "")
        return web.Response(
            body=self._packed if packs else self._plain,
            content_type=self._content_type,
            charset="utf-8",
            headers={"Content-Encoding": "gzip"} if packs else None,
        )

    @cached_property
    def _packed(self) -> bytes:
        return gzip.compress(self._plain, 3)


class SharedAnswers:
    """On a slow computer they are kept for longer, so that drawing leaves time for the orders."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._began = clock, -math.inf
        self._made: dict[Hashable, Any] = {}
        self._drawing, self._is_drawing = 0.0, False
        """The seconds that all of them have taken."""

    def get(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """``make`` may get the parts that it is made of."""
        now, is_part = self._clock(), self._is_drawing
        if not is_part and now - self._began >= min(max(_SECONDS, _REST * self._drawing), _LONGEST):
            self._began, self._made, self._drawing = now, {}, 0.0
        self._is_drawing = True
        try:
            made: Made = self._made[key] if key in self._made else make()
        finally:
            self._is_drawing = is_part
        if not is_part:
            self._drawing += self._clock() - now
        if len(self._made) < _MOST:
            self._made[key] = made
        return made
