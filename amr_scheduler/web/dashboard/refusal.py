"""How a route says no."""

from __future__ import annotations

from collections.abc import Mapping

from aiohttp import web


class RefusalError(Exception):
    def __init__(
        self, status: int, reason: str, *, wait: int = 1, about: Mapping[str, str] | None = None
    ) -> None:
        """``wait`` is the seconds after which a 429 may be tried again."""
        super().__init__(reason)
        self.status, self.reason, self.about = status, reason, about or {}
        headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": str(wait)}}
        self.headers = headers.get(status, {})

    def response(self) -> web.Response:
        document = {"success": False, **self.about, "reason": self.reason}
        return web.json_response(document, status=self.status, headers=self.headers)
