"""Checks each HTTP request before a route sees it."""

from __future__ import annotations

import time
from collections.abc import Callable

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from amr_scheduler.web.dashboard.access import Access, RateLimit
from amr_scheduler.web.pages import render

MAX_BODY_BYTES = 8192
SIGN_IN, STATIC = "/ui/sign-in", "/ui/static/"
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


def refusal(status: int, reason: str, **more: str) -> web.Response:
    headers = {401: {"WWW-Authenticate": "Bearer"}, 429: {"Retry-After": "1"}}.get(status)
    document = {"success": False, **more, "reason": reason}
    return web.json_response(document, status=status, headers=headers)


def sign_in_page(problem: str = "") -> web.Response:
    page = render("sign_in.html", problem=problem)
    headers = {"WWW-Authenticate": "Bearer"}
    return web.Response(text=page, status=401, content_type="text/html", headers=headers)


def cookie_name(access: Access) -> str:
    """Cookies ignore ports, so two fleets' dashboards on one computer need a name each."""
    return f"amr_scheduler_{access.cookie[:6]}"


def guard(access: Access, clock: Callable[[], float] = time.monotonic) -> Middleware:
    reads, writes = RateLimit(50, 200), RateLimit(5, 30)

    def objection(request: web.Request) -> web.Response | None:
        is_write = request.method not in ("GET", "HEAD")
        if not access.expects(request.headers.get("Host", "")):
            return refusal(403, "unexpected Host header; add the name to parameter allowed_hosts")
        # Before the limits, so that another site's page cannot use up its visitor's share.
        if is_write and _is_from_elsewhere(request):
            return refusal(403, "a page from another origin may change nothing here")
        if not (writes if is_write else reads).allows(request.remote or "", clock()):
            return refusal(429, "too many calls; wait a second")
        is_public = request.path == SIGN_IN or request.path.startswith(STATIC)
        if access.token and not is_public and not _is_signed_in(request, access):
            return sign_in_page() if request.path == "/" else refusal(401, "the token is needed")
        if is_write and request.path != SIGN_IN:
            if access.is_read_only:
                return refusal(403, "this dashboard is read-only")
            if request.content_type != "application/json":
                return refusal(415, "send the body with Content-Type: application/json")
        return None

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        response: web.StreamResponse | None = objection(request)
        try:
            if response is None:
                response = await handler(request)
        except web.HTTPRequestEntityTooLarge:
            response = refusal(413, f"the body may have at most {MAX_BODY_BYTES} bytes")
        except web.HTTPError as error:
            response = refusal(error.status, error.reason.lower())
        response.headers.update(_HEADERS)
        return response

    return check


def _is_from_elsewhere(request: web.Request) -> bool:
    """Programs send neither header, and every browser at least one."""
    if request.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
        return True
    host, origin = request.host.lower(), request.headers.get("Origin")
    return origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")


def _is_signed_in(request: web.Request, access: Access) -> bool:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        return access.is_token(token)
    return access.is_cookie(request.cookies.get(cookie_name(access), ""))
