"""The users as their file has them now, and the browsers that they have signed in."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.web.dashboard.accounts.hashes import hash_token
from amr_scheduler.web.dashboard.accounts.user import User
from amr_scheduler.web.dashboard.accounts.users_file import Users, key_of, read_users

SESSION_SECONDS = 30 * 86_400
_IDLE_SECONDS = 12 * 3600
_MOST_SESSIONS = 200
"""Of one user. The one that was used longest ago makes way."""


class _Session(NamedTuple):
    user: User
    began: float
    used: float


class Directory:
    def __init__(self, path: Path, warn: Callable[[str], object] = print) -> None:
        """Raise ``InputError`` for a bad file. If it goes bad later, nobody is let in meanwhile."""
        self.path, self._warn = path, warn
        self._version, self._fault = self._stat(), ""
        self._take(read_users(path))
        self._sessions: dict[str, _Session] = {}

    @property
    def users(self) -> Users:
        self._refresh()
        return self._users

    @property
    def is_readable(self) -> bool:
        self._refresh()
        return not self._fault

    def named(self, name: str) -> User | None:
        return self.users.get(key_of(name))

    def with_token(self, token: str) -> User | None:
        self._refresh()
        return self._by_token.get(hash_token(token))

    def sign_in(self, user: User, now: float) -> str:
        """Return the secret for its cookie."""
        own = [key for key, session in self._sessions.items() if session.user.name == user.name]
        for key in own[: 1 - _MOST_SESSIONS]:
            del self._sessions[key]
        secret = secrets.token_urlsafe(32)
        self._sessions[hash_token(secret)] = _Session(user, now, now)
        return secret

    def sign_out(self, secret: str) -> None:
        self._sessions.pop(hash_token(secret), None)

    def with_session(self, secret: str, now: float) -> User | None:
        if not self.is_readable or not (session := self._sessions.pop(hash_token(secret), None)):
            return None
        user = self.named(session.user.name)
        is_over = now - session.used > _IDLE_SECONDS or now - session.began > SESSION_SECONDS
        # A new password has a new salt, so a name that is given out again inherits no session.
        if is_over or user is None or user.password != session.user.password:
            return None
        self._sessions[hash_token(secret)] = session._replace(used=now)
        return user

    def _refresh(self) -> None:
        if (version := self._stat()) == self._version and not self._fault:
            return
        self._version = version
        try:
            self._take(read_users(self.path))
            self._fault = ""
        except InputError as error:
            self._take({})
            if str(error) != self._fault:
                self._warn(f"{error}; no account works until that is put right")
            self._fault = str(error)

    def _take(self, users: Users) -> None:
        self._users, self._by_token = users, {u.token: u for u in users.values() if u.token}

    def _stat(self) -> tuple[int, ...]:
        try:
            found = self.path.stat()
        except OSError:
            return ()
        return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns
