"""The dashboard's routes. ``/`` and those under ``/api`` are public; ``/ui`` is the page's own."""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import lru_cache
from typing import Protocol
from urllib.parse import parse_qs

from aiohttp import web

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard import guard
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.board import Scene
from amr_scheduler.web.dashboard.json_bodies import read_id, read_request
from amr_scheduler.web.dashboard.live_page import LivePage
from amr_scheduler.web.dashboard.state_json import state_document
from amr_scheduler.web.pages import static

_STATIC = {
    "common.css": "text/css",
    "dashboard.css": "text/css",
    "dashboard.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}
_REDRAW_SECONDS = 0.8
_BODY_SECONDS = 10.0
_COOKIE_SECONDS = 365 * 86_400
_LONGEST_SEARCH = 256


class NoAnswerError(Exception):
    """The scheduler has not answered, and may or may not have acted."""


class Scheduler(Protocol):
    """An order returns why it is refused, or None."""

    def scene(self) -> Scene: ...

    async def submit(self, request: Request) -> str | None: ...

    async def cancel(self, name: str) -> str | None: ...


def application(
    site: Site, scheduler: Scheduler, access: Access, clock: Callable[[], float] = time.monotonic
) -> web.Application:
    page, routes = LivePage(site, access.is_read_only), web.RouteTableDef()

    # However many screens there are, those that show the same share one drawing.
    @lru_cache(maxsize=8)
    def draw(search: str | None, _period: float) -> str:
        scene = scheduler.scene()
        return page.whole(scene) if search is None else page.parts(scene, search)

    def html(search: str | None) -> web.Response:
        text = draw(search, clock() // _REDRAW_SECONDS)
        response = web.Response(text=text, content_type="text/html")
        response.enable_compression()
        return response

    async def order(name: str, give: Callable[[], Awaitable[str | None]]) -> web.Response:
        if not scheduler.scene().is_connected:
            return guard.refusal(503, "the scheduler is out of reach; nothing was sent", id=name)
        try:
            reason = await give()
        except NoAnswerError:
            reason = "the scheduler did not answer, and may have acted; repeat it with this id"
            return guard.refusal(504, reason, id=name)
        draw.cache_clear()
        if reason is not None:
            return guard.refusal(422, reason, id=name)
        return web.json_response({"success": True, "id": name, "reason": ""})

    @routes.get("/")
    async def whole(_: web.Request) -> web.Response:
        return html(None)

    @routes.get("/api/state")
    async def state(_: web.Request) -> web.Response:
        return web.json_response(state_document(scheduler.scene(), site))

    @routes.post("/api/submit")
    async def submit(call: web.Request) -> web.Response:
        try:
            request = read_request(await _body(call), site, scheduler.scene().now)
        except InputError as error:
            return guard.refusal(400, str(error))
        return await order(request.id, lambda: scheduler.submit(request))

    @routes.post("/api/cancel")
    async def cancel(call: web.Request) -> web.Response:
        try:
            name = read_id(await _body(call))
        except InputError as error:
            return guard.refusal(400, str(error))
        return await order(name, lambda: scheduler.cancel(name))

    @routes.get("/ui/parts")
    async def parts(call: web.Request) -> web.Response:
        return html(call.query.get("search", "")[:_LONGEST_SEARCH])

    # Not aiohttp's static route, which refuses the links that colcon's --symlink-install makes.
    @routes.get(guard.STATIC + "{name}")
    async def file(call: web.Request) -> web.Response:
        if (name := call.match_info["name"]) not in _STATIC:
            raise web.HTTPNotFound
        return web.Response(text=static(name), content_type=_STATIC[name])

    @routes.post(guard.SIGN_IN)
    async def sign_in(call: web.Request) -> web.Response:
        token = parse_qs((await _body(call)).decode("latin-1")).get("token", [""])[0]
        if not access.is_token(token):
            return guard.sign_in_page("That is not the token.")
        response = web.Response(status=303, headers={"Location": "/"})
        response.set_cookie(
            guard.cookie_name(access),
            access.cookie,
            max_age=_COOKIE_SECONDS,
            httponly=True,
            samesite="Lax",
            secure=call.headers.get("Origin", "").startswith("https:") or None,
        )
        return response

    app = web.Application(
        middlewares=[guard.guard(access, clock)], client_max_size=guard.MAX_BODY_BYTES
    )
    app.add_routes(routes)
    return app


async def _body(call: web.Request) -> bytes:
    try:
        return await asyncio.wait_for(call.read(), _BODY_SECONDS)
    except asyncio.TimeoutError as error:
        raise web.HTTPRequestTimeout from error
