"""Reads and changes the file of users. docs/accounts.md has its format."""

from __future__ import annotations

import fcntl
import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from unicodedata import normalize

from amr_scheduler.errors import InputError
from amr_scheduler.web.dashboard.accounts.hashes import PASSWORD_HASH, TOKEN_HASH
from amr_scheduler.web.dashboard.accounts.user import Role, User

FORMAT = 1
LONGEST_NAME = 128
_MOST_BYTES = 2**24
_ROLES = {role.word: role for role in Role}

Users = dict[str, User]
"""By ``key_of`` their names."""


def key_of(name: str) -> str:
    """A phone begins a name with a capital, and a directory may send it in either case."""
    return normalize("NFKC", name).strip().casefold()


def checked(user: User) -> User:
    name = user.name
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable() and name == name.strip()):
        raise InputError(
            f"a user's name must be 1 to {LONGEST_NAME} printable characters, with no space at "
            f"either end, not {name!r:.80}"
        )
    if name.startswith(("(", "round ")) or name.endswith("(command line)"):
        raise InputError(f"{name!r} could be taken for a name that the audit trail itself gives")
    if user.role == Role.WARD and not user.places:
        raise InputError(f"{name!r} has the role ward, which needs a place; add --place PLACE")
    if user.role != Role.WARD and user.places:
        raise InputError(f"{name!r} has the role {user.role.word}, and only a ward has places")
    return user


def read_users(path: Path) -> Users:
    try:
        with path.open("rb") as file:
            text = file.read(_MOST_BYTES)
    except OSError as error:
        raise InputError(f"users file {path} cannot be read: {error.strerror}") from error
    try:
        return _users(json.loads(text)) if text.strip() else {}
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, InputError) else f"it is not JSON ({error})"
        raise InputError(f"users file {path}: {cause}") from error


@contextmanager
def changing(path: Path) -> Iterator[Users]:
    """Yield the users, and replace the file in one step. Two changes at once take turns."""
    try:
        file = path.resolve()
        folder = os.open(file.parent, os.O_RDONLY)
        try:
            fcntl.flock(folder, fcntl.LOCK_EX)
            users = read_users(path) if file.exists() else {}
            yield users
            _write(file, users)
            os.fsync(folder)
        finally:
            os.close(folder)
    except OSError as error:
        raise InputError(f"users file {path} cannot be written: {error.strerror}") from error


def _users(document: Any) -> Users:
    if not isinstance(document, dict) or not isinstance(document.get("users"), dict):
        raise InputError("it has no 'users'; make it with amr-scheduler user add")
    if document.get("format") != FORMAT:
        raise InputError(f"this version reads format {FORMAT}, not {document.get('format')!r:.20}")
    users: Users = {}
    for name, entry in document["users"].items():
        if users.setdefault(key_of(name), user := checked(_user(name, entry))) is not user:
            raise InputError(f"{name!r} is in it twice, in two spellings; remove one")
    return users


def _user(name: str, entry: Any) -> User:
    if not isinstance(entry, dict) or str(entry.get("role")) not in _ROLES:
        raise InputError(f"{name!r:.80} needs a role: {', '.join(_ROLES)}")
    places, password, token = (entry.get(key) or "" for key in ("places", "password", "token"))
    if places and not (isinstance(places, list) and all(isinstance(p, str) for p in places)):
        raise InputError(f"the places of {name!r:.80} must be a list of names")
    for secret, form in ((password, PASSWORD_HASH), (token, TOKEN_HASH)):
        if secret and not form.fullmatch(str(secret)):
            raise InputError(f"{name!r:.80} has a password or token that is no hash; add them anew")
    return User(name, _ROLES[entry["role"]], tuple(places), password, token)


def _write(file: Path, users: Users) -> None:
    entries = {
        user.name: {"role": user.role.word}
        | {key: value for key in ("places", "password", "token") if (value := getattr(user, key))}
        for user in users.values()
    }
    descriptor, draft = tempfile.mkstemp(prefix=".users-", dir=file.parent)
    try:
        with open(descriptor, "w", encoding="utf-8") as out:
            if file.exists():
                # The dashboard may run as another user than whoever keeps the file.
                before = file.stat()
                os.fchmod(descriptor, before.st_mode & 0o777)
                with suppress(PermissionError):
                    os.fchown(descriptor, -1, before.st_gid)
                    os.fchown(descriptor, before.st_uid, -1)
            out.write(json.dumps({"format": FORMAT, "users": entries}, indent=2) + "\n")
            out.flush()
            os.fsync(descriptor)
        os.replace(draft, file)
    finally:
        Path(draft).unlink(missing_ok=True)
