"""Every route, with who may use it. Those under ``/ui`` are the pages' own, and may change."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

from aiohttp import web

from amr_scheduler.fleet.deliveries.orders import Verb
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.accounts.identity import Identity
from amr_scheduler.web.dashboard.accounts.signing_in import SigningIn
from amr_scheduler.web.dashboard.accounts.user import Role
from amr_scheduler.web.dashboard.guard import Guard
from amr_scheduler.web.dashboard.json_bodies import MAX_BODY_BYTES
from amr_scheduler.web.dashboard.metrics import Metrics
from amr_scheduler.web.dashboard.order_routes import OrderRoutes
from amr_scheduler.web.dashboard.scheduler import Line, Scheduler
from amr_scheduler.web.dashboard.view_routes import ViewRoutes

_ANY_TEXT = r"[\s\S]+"


def application(
    site: Site, scheduler: Scheduler, access: Access, clock: Callable[[], float] = time.monotonic
) -> web.Application:
    identity, metrics, line = Identity(access, clock), Metrics(scheduler.scene), Line(scheduler)
    guard, signing = (
        Guard(access, identity, metrics, clock),
        SigningIn(site, access, identity, clock),
    )
    views = ViewRoutes(site, scheduler, line, access, identity, metrics, clock)
    orders = OrderRoutes(site, scheduler, line)
    viewer, ward, operator = (partial(guard.needing, role) for role in Role)

    app = web.Application(middlewares=[guard.check], client_max_size=MAX_BODY_BYTES)
    app.add_routes(
        [
            web.get("/", viewer(views.page, is_page=True)),
            web.get(f"/ward/{{place:{_ANY_TEXT}}}", viewer(views.ward, is_page=True)),
            web.get("/api/state", viewer(views.state)),
            web.get(f"/api/requests/{{id:{_ANY_TEXT}}}", viewer(views.history)),
            web.get("/api/openapi.json", viewer(views.description)),
            web.get("/metrics", viewer(views.metrics)),
            web.get("/health", guard.open(views.health)),
            web.post("/api/submit", ward(orders.submit)),
            web.post("/api/cancel", ward(partial(orders.give, Verb.CANCEL))),
            web.post("/api/confirm", ward(partial(orders.give, Verb.CONFIRM))),
            web.post("/api/settle", operator(partial(orders.give, Verb.SETTLE))),
            web.post("/api/robot", operator(partial(orders.give, Verb.ROBOT))),
            web.post("/api/close", operator(partial(orders.give, Verb.CLOSE))),
            web.get("/ui/parts", viewer(views.parts)),
            web.get("/ui/ward", viewer(views.ward_parts)),
            web.get("/ui/history", viewer(views.history_part)),
            web.get("/ui/static/{name}", guard.open(views.file)),
            web.post("/ui/sign-in", guard.open(signing.sign_in)),
            web.post("/ui/sign-out", guard.open(signing.sign_out)),
        ]
    )
    return app
