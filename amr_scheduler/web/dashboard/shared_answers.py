"""However many screens there are, those that show the same share one drawing."""

from __future__ import annotations

import gzip
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

from aiohttp import web

_SECONDS = 0.8
_MOST = 64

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
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock, self._period = clock, 0.0
        self._made: dict[Hashable, Any] = {}

    def get(self, key: Hashable, make: Callable[[], Made]) -> Made:
        if (period := self._clock() // _SECONDS) != self._period:
            self._period, self._made = period, {}
        made: Made = self._made[key] if key in self._made else make()
        if len(self._made) < _MOST:
            self._made[key] = made
        return made
