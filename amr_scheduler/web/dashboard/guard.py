"""Checks each HTTP request before a route sees it."""

from __future__ import annotations

import time
from collections.abc import Awaitable, Callable
from typing import NamedTuple

from aiohttp import web
from aiohttp.typedefs import Handler

from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.accounts.identity import Identity
from amr_scheduler.web.dashboard.accounts.signing_in import sign_in_page
from amr_scheduler.web.dashboard.accounts.user import Role, User
from amr_scheduler.web.dashboard.json_bodies import MAX_BODY_BYTES
from amr_scheduler.web.dashboard.metrics import Metrics
from amr_scheduler.web.dashboard.rate_limit import RateLimit
from amr_scheduler.web.dashboard.refusal import RefusalError

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

Route = Callable[[web.Request, User], Awaitable[web.Response]]
OpenRoute = Callable[[web.Request], Awaitable[web.Response]]


class _Limits(NamedTuple):
    reads: RateLimit
    writes: RateLimit


class Guard:
    """A route is added through ``needing`` or ``open``, so that none is left open by oversight."""

    def __init__(
        self, access: Access, identity: Identity, metrics: Metrics, clock: Callable[[], float]
    ) -> None:
        self._access, self._identity, self._metrics, self._clock = access, identity, metrics, clock
        self._users = _Limits(RateLimit(200, 400), RateLimit(40, 80))
        self._strangers = _Limits(RateLimit(200, 400), RateLimit(5, 30))

    def needing(self, role: Role, route: Route, *, is_page: bool = False) -> Handler:
        """Without credentials, a page's answer is the form to sign in."""

        async def guarded(call: web.Request) -> web.Response:
            user = self._identity.user(call)
            self._count(call, user)
            if user is None and is_page:
                return sign_in_page(self._access, call.match_info.get("place", ""))
            if user is None:
                raise RefusalError(401, "sign in, or send a token as Authorization: Bearer TOKEN")
            if user.role < role:
                raise RefusalError(403, f"the role {user.role.word} may not do this")
            if _is_write(call) and self._access.is_read_only:
                raise RefusalError(403, "this dashboard is read-only")
            if _is_write(call) and call.content_type != "application/json":
                raise RefusalError(415, "send the body with Content-Type: application/json")
            return await route(call, user)

        return guarded

    def open(self, route: OpenRoute) -> Handler:
        async def counted(call: web.Request) -> web.Response:
            self._count(call, None)
            return await route(call)

        return counted

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        call, began = request, time.monotonic()
        try:
            if not self._access.expects(call.headers.get("Host", "")):
                raise RefusalError(
                    403, "unexpected Host header; add the name to parameter allowed_hosts"
                )
            # Before the limits, so that another site's page cannot use up its visitor's share.
            if _is_write(call) and _is_from_elsewhere(call):
                raise RefusalError(403, "a page from another origin may change nothing here")
            if (call.content_length or 0) > MAX_BODY_BYTES:
                raise web.HTTPRequestEntityTooLarge(MAX_BODY_BYTES, call.content_length or 0)
            response = await handler(call)
        except RefusalError as refusal:
            response = refusal.response()
        except web.HTTPRequestEntityTooLarge:
            reason = f"the body may have at most {MAX_BODY_BYTES} bytes"
            response = RefusalError(413, reason).response()
        except web.HTTPError as error:
            response = RefusalError(error.status, error.reason.lower()).response()
        response.headers.update(_HEADERS)
        resource = call.match_info.route.resource
        route = resource.canonical if resource else "none"
        self._metrics.note_call(route, response.status, time.monotonic() - began)
        return response

    def _count(self, call: web.Request, user: User | None) -> None:
        reads, writes = self._users if user else self._strangers
        client = self._identity.address(call), user and user.name
        if not (writes if _is_write(call) else reads).allows(client, self._clock()):
            raise RefusalError(429, "too many calls; wait a second")


def _is_write(call: web.Request) -> bool:
    return call.method not in ("GET", "HEAD")


def _is_from_elsewhere(call: web.Request) -> bool:
    """Programs send neither header, and every browser at least one."""
    if call.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
        return True
    host, origin = call.host.lower(), call.headers.get("Origin")
    return origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
