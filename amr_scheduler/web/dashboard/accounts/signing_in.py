"""The routes by which a browser signs in and out."""

from __future__ import annotations

from collections.abc import Callable
from urllib.parse import parse_qsl

from aiohttp import web

from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.accounts.directory import SESSION_SECONDS
from amr_scheduler.web.dashboard.accounts.identity import Identity
from amr_scheduler.web.dashboard.json_bodies import body_of
from amr_scheduler.web.dashboard.refusal import RefusalError
from amr_scheduler.web.pages import render, ward_path

_TOKEN_SECONDS = 365 * 86_400


def sign_in_page(
    access: Access, place: str = "", refusal: RefusalError | None = None, name: str = ""
) -> web.Response:
    """``place`` is the ward whose page is wanted."""
    problem = f"{refusal.reason[0].upper()}{refusal.reason[1:]}." if refusal else ""
    page = render("sign_in.html", access=access, place=place, problem=problem, name=name)
    told = refusal or RefusalError(401, "")
    return web.Response(
        text=page, status=told.status, content_type="text/html", headers=told.headers
    )


class SigningIn:
    def __init__(
        self, site: Site, access: Access, identity: Identity, clock: Callable[[], float]
    ) -> None:
        self._site, self._access, self._identity, self._clock = site, access, identity, clock

    async def sign_in(self, call: web.Request) -> web.Response:
        form = dict(parse_qsl((await body_of(call)).decode(errors="replace")))
        try:
            return await (self._by_name if "name" in form else self._by_token)(call, form)
        except RefusalError as refusal:
            return sign_in_page(self._access, form.get("place", ""), refusal, form.get("name", ""))

    async def sign_out(self, call: web.Request) -> web.Response:
        access, response = self._access, self._on_to("")
        if access.directory:
            access.directory.sign_out(call.cookies.get(access.session_cookie, ""))
        for cookie in (access.session_cookie, access.token_cookie):
            response.del_cookie(cookie)
        return response

    async def _by_name(self, call: web.Request, form: dict[str, str]) -> web.Response:
        user = await self._identity.with_password(form["name"], form.get("password", ""), call)
        if user is None or self._access.directory is None:
            raise RefusalError(401, "that name and password do not match")
        response = self._on_to(form.get("place") or next(iter(user.places_in(self._site)), ""))
        secret = self._access.directory.sign_in(user, self._clock())
        _set_cookie(response, call, self._access.session_cookie, secret, SESSION_SECONDS)
        response.del_cookie(self._access.token_cookie)
        return response

    async def _by_token(self, call: web.Request, form: dict[str, str]) -> web.Response:
        access, token = self._access, form.get("token", "").strip()
        if not (self._identity.with_token(token, call) and access.is_token(token)):
            raise RefusalError(401, "that is not the token")
        response = self._on_to(form.get("place", ""))
        _set_cookie(response, call, access.token_cookie, access.cookie, _TOKEN_SECONDS)
        return response

    def _on_to(self, place: str) -> web.Response:
        path = ward_path(place) if place in self._site.places else "/"
        return web.Response(status=303, headers={"Location": path})


def _set_cookie(
    response: web.Response, call: web.Request, name: str, value: str, seconds: int
) -> None:
    is_secure = call.secure or call.headers.get("Origin", "").startswith("https:")
    response.set_cookie(
        name, value, max_age=seconds, httponly=True, samesite="Lax", secure=is_secure or None
    )
