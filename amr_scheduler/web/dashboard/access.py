"""Who may use the dashboard, under which names, and how often."""

from __future__ import annotations

import hashlib
import hmac
import re
import socket
from collections.abc import Collection
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv6Address, ip_address
from pathlib import Path

from amr_scheduler.errors import InputError

_TOKEN = re.compile(rb"[!-~]{16,1024}")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::\d{1,5})?")
_MOST_CLIENTS = 4096


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    token: str = field(default="", repr=False)
    allowed_hosts: Collection[str] = ()
    is_read_only: bool = False

    def __post_init__(self) -> None:
        if self.host != "localhost" and _address(self.host) is None:
            raise InputError(
                f"parameter 'host' must be an IP address of this computer, not {self.host!r}"
            )
        if not self.token and not _is_loopback(self.host):
            raise InputError(
                f"other computers could reach {self.host}, so parameter 'token_file' is required; "
                "make one with: openssl rand -hex 24 > token"
            )
        for name in self.allowed_hosts:
            if _host_name(name) is None:
                raise InputError(
                    f"parameter 'allowed_hosts': {name!r} is not a name like robots.example.org"
                )

    @property
    def cookie(self) -> str:
        """What a browser keeps in place of the token. A new token signs everybody out."""
        return hmac.new(self.token.encode(), b"dashboard", hashlib.sha256).hexdigest()

    def expects(self, host_header: str) -> bool:
        """Another site can point its own name at our address, and would then share our origin."""
        name = _host_name(host_header)
        if name is None:
            return False
        if _is_loopback(name) or name in map(_host_name, self.allowed_hosts):
            return True
        is_ours = _address(name) is not None or name == socket.gethostname().lower()
        return is_ours and not _is_loopback(self.host)

    def is_token(self, text: str) -> bool:
        return _same(text.strip(), self.token)

    def is_cookie(self, text: str) -> bool:
        return _same(text, self.cookie)


class RateLimit:
    """Allows each client a burst, and then so many a second."""

    def __init__(self, per_second: float, burst: int) -> None:
        self._per_second, self._burst = per_second, burst
        self._left: dict[str, tuple[float, float]] = {}

    def allows(self, client: str, now: float) -> bool:
        left, then = self._left.pop(client, (self._burst, now))
        left = min(self._burst, left + (now - then) * self._per_second)
        self._left[client] = left - (left >= 1), now
        if len(self._left) > _MOST_CLIENTS:
            del self._left[next(iter(self._left))]
        return left >= 1


def read_token(path: Path) -> str:
    try:
        with path.open("rb") as file:
            token = file.read(4096).removeprefix(b"\xef\xbb\xbf").strip()
    except OSError as error:
        raise InputError(f"token file {path} cannot be read: {error.strerror}") from error
    if not _TOKEN.fullmatch(token):
        raise InputError(
            f"token file {path} must hold 16 to 1,024 ASCII characters without a space; "
            "make one with: openssl rand -hex 24"
        )
    return token.decode()


def _same(given: str, secret: str) -> bool:
    return given.isascii() and hmac.compare_digest(given, secret)


def _host_name(header: str) -> str | None:
    match = _HOST.fullmatch(header.lower())
    return (match[1] or match[2]) if match else None


def _address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(text)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name == "localhost"
