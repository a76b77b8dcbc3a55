"""The routes that change something. Each may be sent again without harm."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from hashlib import sha256

from aiohttp import web

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.orders import Verb, unknown_id
from amr_scheduler.hospital.names import MAX_NAME_LENGTH
from amr_scheduler.hospital.request import Request, new_id
from amr_scheduler.hospital.rounds import is_round_id
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.accounts.user import Role, User
from amr_scheduler.web.dashboard.json_bodies import body_of, fingerprint, read_order, read_request
from amr_scheduler.web.dashboard.refusal import RefusalError
from amr_scheduler.web.dashboard.scheduler import Line, Scheduler

_MOST_KEYS = 10_000

_Done = dict[str, str]
"""What an order was about, for its answer."""


class OrderRoutes:
    def __init__(self, site: Site, scheduler: Scheduler, line: Line) -> None:
        self._site, self._scheduler, self._line = site, scheduler, line
        self._keyed: dict[str, tuple[str, asyncio.Future[_Done]]] = {}
        """By user and ``Idempotency-Key``: the body's fingerprint, and what came or comes of it."""

    async def submit(self, call: web.Request, user: User) -> web.Response:
        return await self._answer(call, user, partial(self._submit, _key(call, user)))

    async def give(self, verb: Verb, call: web.Request, user: User) -> web.Response:
        return await self._answer(call, user, partial(self._give, verb))

    async def _answer(
        self, call: web.Request, user: User, act: Callable[[bytes, User], Awaitable[_Done]]
    ) -> web.Response:
        body, key = await body_of(call), _key(call, user)
        try:
            if key:
                done = await self._once(key, call.path + fingerprint(body), lambda: act(body, user))
            else:
                done = await act(body, user)
        except InputError as error:
            raise RefusalError(400, str(error)) from error
        return web.json_response({"success": True, **done, "reason": ""})

    async def _once(self, key: str, mark: str, act: Callable[[], Awaitable[_Done]]) -> _Done:
        """Only what succeeds is remembered, so that anything else can be tried again."""
        if key not in self._keyed:
            self._keyed[key] = mark, asyncio.ensure_future(act())
            if len(self._keyed) > _MOST_KEYS:
                del self._keyed[next(iter(self._keyed))]
        first, result = entry = self._keyed[key]
        if first != mark:
            raise RefusalError(422, "this Idempotency-Key belongs to another call")
        try:
            return await asyncio.shield(result)
        except Exception:
            if self._keyed.get(key) is entry:
                del self._keyed[key]
            raise

    async def _submit(self, key: str, body: bytes, user: User) -> _Done:
        request = read_request(body, self._site, self._scheduler.scene().now)
        # Given here and not by the scheduler, so that a repeated call makes no second request.
        request = replace(request, id=request.id or (f"rq-{key[:16]}" if key else new_id()))
        self._require_own(request, user)
        if user.role < Role.OPERATOR and is_round_id(self._site, request.id):
            raise RefusalError(403, "ids of this form belong to a round", about={"id": request.id})
        # Without the id, which a repeat may have taken from the first answer.
        custody = Custody(user.name, fingerprint(body, but="id"))
        return await self._send(lambda: self._scheduler.submit(request, custody), id=request.id)

    async def _give(self, verb: Verb, body: bytes, user: User) -> _Done:
        order = replace(
            read_order(verb, body, self._site, self._scheduler.scene().now), by=user.name
        )
        about = {key: text for key in ("robot", "id", "name") if (text := getattr(order, key))}
        if user.role < Role.OPERATOR:
            if (request := await self._request(order.id)) is None:
                raise RefusalError(422, unknown_id(order.id), about=about)
            self._require_own(request, user)
        return await self._send(lambda: self._scheduler.give(order), **about)

    async def _request(self, name: str) -> Request | None:
        """A request's places never change, so the scheduler is asked only about an unknown one."""
        for status in self._scheduler.scene().deliveries:
            if status.request.id == name and not status.state.is_final:
                return status.request
        history = await self._line.history(name)
        return history.status.request if history else None

    async def _send(self, give: Callable[[], Awaitable[str | None]], **about: str) -> _Done:
        if (reason := await self._line.ask(give, **about)) is not None:
            raise RefusalError(422, reason, about=about)
        return about

    def _require_own(self, request: Request, user: User) -> None:
        if not user.may_touch(request, self._site):
            reason = f"this request is neither from nor to {' or '.join(user.places):.300}"
            raise RefusalError(403, reason, about={"id": request.id})


def _key(call: web.Request, user: User) -> str:
    key = call.headers.get("Idempotency-Key", "").strip()
    if len(key) > MAX_NAME_LENGTH:
        raise RefusalError(400, f"Idempotency-Key may have at most {MAX_NAME_LENGTH} characters")
    return sha256(ascii((user.name, key)).encode()).hexdigest() if key else ""
