"""The routes that only show something."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache

import yaml
from aiohttp import web

from amr_scheduler import __version__
from amr_scheduler.errors import did_you_mean
from amr_scheduler.fleet.deliveries.orders import unknown_id
from amr_scheduler.hospital.names import MAX_NAME_LENGTH, Names
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.accounts.identity import Identity
from amr_scheduler.web.dashboard.accounts.user import Role, User
from amr_scheduler.web.dashboard.live_page import LivePage
from amr_scheduler.web.dashboard.metrics import CONTENT_TYPE, Metrics
from amr_scheduler.web.dashboard.refusal import RefusalError
from amr_scheduler.web.dashboard.request_list import Selection
from amr_scheduler.web.dashboard.scheduler import History, Line, Scheduler
from amr_scheduler.web.dashboard.shared_answers import Body, SharedAnswers
from amr_scheduler.web.dashboard.state_json import history_document, state_document
from amr_scheduler.web.dashboard.ward_page import ward_values
from amr_scheduler.web.pages import clock_on, render, static

_STATIC = {
    **dict.fromkeys(("common.css", "dashboard.css", "ward.css"), "text/css"),
    **dict.fromkeys(("live.js", "dashboard.js", "ward.js"), "text/javascript"),
    "icon.svg": "image/svg+xml",
}
_FEW_REQUESTS = 100
"""Up to so many, each caller of the state gets one of its own."""


class ViewRoutes:
    def __init__(
        self,
        site: Site,
        scheduler: Scheduler,
        line: Line,
        access: Access,
        identity: Identity,
        metrics: Metrics,
        clock: Callable[[], float],
    ) -> None:
        self._site, self._scheduler, self._line = site, scheduler, line
        self._access, self._identity, self._metrics = access, identity, metrics
        self._shared, self._places = SharedAnswers(clock), Names(site.places)
        self._page = LivePage(site, scheduler.scene, self._shared)

    async def page(self, call: web.Request, user: User) -> web.Response:
        may_act = self._operates(user)
        parts = self._page.parts(Selection(), may_act)
        values = self._about(call, user) | {"may_act": may_act, "parts": parts}
        return Body(render("dashboard.html", **values)).response(call)

    async def parts(self, call: web.Request, user: User) -> web.Response:
        chosen = Selection.of(call.query), self._operates(user)
        body = self._shared.get(chosen, lambda: Body("".join(self._page.parts(*chosen).values())))
        return body.response(call)

    async def ward(self, call: web.Request, user: User) -> web.Response:
        place, may_act = self._ward(call.match_info["place"], user)
        values = self._about(call, user) | self._of_ward(place, may_act)
        return Body(render("ward.html", **values)).response(call)

    async def ward_parts(self, call: web.Request, user: User) -> web.Response:
        ward = self._ward(call.query.get("place", ""), user)
        body = self._shared.get(
            ("ward", ward), lambda: Body(render("ward_parts.html", **self._of_ward(*ward)))
        )
        return body.response(call)

    async def history_part(self, call: web.Request, _: User) -> web.Response:
        status, events = await self._history(call.query.get("id", ""))
        site, clock = self._site, clock_on(self._site, self._scheduler.scene().now)
        page = render("history.html", site=site, status=status, events=events, clock=clock)
        return Body(page).response(call)

    async def state(self, call: web.Request, _: User) -> web.Response:
        scene = self._scheduler.scene()

        def make() -> Body:
            return Body(json.dumps(state_document(scene, self._site)), "application/json")

        body = make() if len(scene.deliveries) <= _FEW_REQUESTS else self._shared.get("state", make)
        return body.response(call)

    async def history(self, call: web.Request, _: User) -> web.Response:
        history = await self._history(call.match_info["id"])
        return web.json_response(history_document(history, self._site))

    async def description(self, call: web.Request, _: User) -> web.Response:
        return _description().response(call)

    async def metrics(self, _call: web.Request, _: User) -> web.Response:
        return web.Response(body=self._metrics.text(), headers={"Content-Type": CONTENT_TYPE})

    async def health(self, _: web.Request) -> web.Response:
        """It needs no credentials, so it names nothing."""
        scene, directory = self._scheduler.scene(), self._access.directory
        checks = {
            "scheduler": scene.is_connected,
            "journal": scene.is_journal_written,
            "users_file": directory is None or directory.is_readable,
        }
        is_well = all(checks.values())
        return web.json_response({"ok": is_well, **checks}, status=200 if is_well else 503)

    # Not aiohttp's static route, which refuses the links that colcon's --symlink-install makes.
    async def file(self, call: web.Request) -> web.Response:
        if (name := call.match_info["name"]) not in _STATIC:
            raise web.HTTPNotFound
        return web.Response(text=static(name), content_type=_STATIC[name])

    def _operates(self, user: User) -> bool:
        return user.role == Role.OPERATOR and not self._access.is_read_only

    def _about(self, call: web.Request, user: User) -> dict[str, object]:
        return {
            "site": self._site,
            "user": user,
            "own_places": user.places_in(self._site),
            "may_sign_out": self._identity.has_cookie(call),
        }

    def _ward(self, name: str, user: User) -> tuple[str, bool]:
        """Return the place, and whether the user may act for it."""
        if (place := self._places.spelling(name)) not in self._site.places:
            hint = did_you_mean(name[:80], self._site.places)
            raise RefusalError(404, f"the site has no place {name!r:.80}{hint}")
        return place, user.acts_for(place, self._site) and not self._access.is_read_only

    def _of_ward(self, place: str, may_act: bool) -> dict[str, object]:
        scene = self._shared.get("scene", self._scheduler.scene)
        return ward_values(self._site, place, scene) | {"may_act": may_act}

    async def _history(self, name: str) -> History:
        history = await self._line.history(name) if len(name) <= 16 * MAX_NAME_LENGTH else None
        if history is None:
            raise RefusalError(404, unknown_id(name))
        return history


@cache
def _description() -> Body:
    document = yaml.safe_load(static("openapi.yaml"))
    document["info"]["version"] = __version__
    return Body(json.dumps(document), "application/json")
