"""Finds out who a call is from: by a token, by the proxy's word, or by a cookie."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from ipaddress import ip_address

from aiohttp import web

from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.accounts.hashes import is_password
from amr_scheduler.web.dashboard.accounts.user import ANYBODY, TOKEN_HOLDER, User
from amr_scheduler.web.dashboard.accounts.users_file import LONGEST_NAME, key_of
from amr_scheduler.web.dashboard.rate_limit import RateLimit
from amr_scheduler.web.dashboard.refusal import RefusalError

_MOST_CHECKS = 16
"""Passwords that may wait to be checked, one at a time so that the pages stay quick."""


class Identity:
    def __init__(self, access: Access, clock: Callable[[], float]) -> None:
        self._access, self._clock = access, clock
        self._tokens = RateLimit(5, 30)
        # Whoever uses up a name's guesses at one address leaves its owner some at another.
        self._guesses = RateLimit(1 / 30, 5), RateLimit(1 / 15, 20), RateLimit(1 / 5, 30)
        self._checker, self._checks = ThreadPoolExecutor(1, "passwords"), 0

    def address(self, call: web.Request) -> str:
        """Return the caller's, which for a trusted proxy is the last that it has added."""
        if self._access.trusts(call.remote):
            forwarded = ",".join(call.headers.getall("X-Forwarded-For", ()))
            with suppress(ValueError):
                return str(ip_address(forwarded.rpartition(",")[2].strip()))
        return call.remote or ""

    def user(self, call: web.Request) -> User | None:
        access, directory = self._access, self._access.directory
        if not (access.token or directory):
            return ANYBODY
        scheme, _, token = call.headers.get("Authorization", "").partition(" ")
        named = self._named_by_proxy(call)
        # Before the token, since a proxy may pass on its own, which means nothing here.
        if directory and named:
            if user := directory.named(named):
                return user
            raise RefusalError(403, f"{named!r:.80} has no account here; ask for one")
        if scheme.lower() == "bearer":
            return self.with_token(token.strip(), call)
        if access.is_cookie(call.cookies.get(access.token_cookie, "")):
            return TOKEN_HOLDER
        secret = call.cookies.get(access.session_cookie)
        return directory.with_session(secret, self._clock()) if directory and secret else None

    def has_cookie(self, call: web.Request) -> bool:
        """Tell whether signing out would do anything."""
        names = {self._access.token_cookie, self._access.session_cookie}
        return bool(names & call.cookies.keys()) and not self._named_by_proxy(call)

    def with_token(self, token: str, call: web.Request) -> User | None:
        access, address, now = self._access, self.address(call), self._clock()
        # Ours are too long to guess, so somebody else's wrong ones need not lock them out.
        if access.directory and (user := access.directory.with_token(token)):
            return user
        if not self._tokens.allows(address, now):
            raise RefusalError(429, "too many wrong tokens; wait a second")
        if not access.is_token(token):
            return None
        self._tokens.refund(address, now)
        return TOKEN_HOLDER

    async def with_password(self, name: str, password: str, call: web.Request) -> User | None:
        key, address, now = key_of(name)[: 2 * LONGEST_NAME], self.address(call), self._clock()
        limits = list(zip(self._guesses, ((key, address), key, address), strict=True))
        if wait := max(limit.wait(client, now) for limit, client in limits):
            raise RefusalError(429, f"too many wrong tries; wait {wait} seconds", wait=wait)
        if self._checks >= _MOST_CHECKS:
            raise RefusalError(429, "too many are signing in; wait a second")
        # Counted before the check, so that tries at the same time count too.
        for limit, client in limits:
            limit.allows(client, now)
        user = self._access.directory.named(name) if self._access.directory else None
        self._checks += 1
        try:
            check = self._checker.submit(is_password, password, user.password if user else "")
            if not await asyncio.wrap_future(check):
                return None
        finally:
            self._checks -= 1
        for limit, client in limits:
            limit.refund(client, self._clock())
        return user

    def _named_by_proxy(self, call: web.Request) -> str:
        header = self._access.user_header
        names = call.headers.getall(header, []) if header else []
        if not (names and self._access.trusts(call.remote)):
            return ""
        if len(names) > 1:
            raise RefusalError(403, f"the proxy must replace the header {header}, not add to it")
        return names[0].strip()
