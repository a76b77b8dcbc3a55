"""Who may use the dashboard, and under which of its names."""

from __future__ import annotations

import hashlib
import hmac
import re
import socket
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network
from pathlib import Path

from amr_scheduler.errors import InputError
from amr_scheduler.web.dashboard.accounts.directory import Directory

_TOKEN = re.compile(rb"[!-~]{16,1024}")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::\d{1,5})?")
_HEADER = re.compile(r"[A-Za-z0-9_-]*")


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    token: str = field(default="", repr=False)
    allowed_hosts: Collection[str] = ()
    is_read_only: bool = False
    directory: Directory | None = None
    user_header: str = ""
    trusted_proxies: Collection[str] = ()
    """Addresses or networks."""

    def __post_init__(self) -> None:
        if self.host != "localhost" and _address(self.host) is None:
            raise InputError(
                f"parameter 'host' must be an IP address of this computer, not {self.host!r}"
            )
        if not (self.token or self.directory or self.is_local):
            raise InputError(
                f"other computers could reach {self.host}, so parameter 'users_file' or "
                "'token_file' is required; make the first with: amr-scheduler user add"
            )
        for name in self.allowed_hosts:
            if _host_name(name) is None:
                raise InputError(
                    f"parameter 'allowed_hosts': {name!r} is not a name like robots.example.org"
                )
        self._check_proxy()

    def _check_proxy(self) -> None:
        if not _HEADER.fullmatch(self.user_header):
            raise InputError(f"parameter 'user_header': {self.user_header!r} is no header's name")
        if self.user_header and not self.trusted_proxies:
            raise InputError(
                "parameter 'user_header' needs 'trusted_proxies', or anybody could claim any name"
            )
        if self.user_header and not self.directory:
            raise InputError("parameter 'user_header' needs 'users_file', which gives the roles")
        for proxy in self.trusted_proxies:
            try:
                is_everybody = ip_network(proxy, strict=False).prefixlen == 0
            except ValueError as error:
                raise InputError(
                    f"parameter 'trusted_proxies': {proxy!r} is not like 10.0.0.5 or 10.0.0.0/28"
                ) from error
            if is_everybody:
                raise InputError(f"parameter 'trusted_proxies': {proxy!r} would trust everybody")

    @property
    def is_local(self) -> bool:
        return _is_loopback(self.host)

    # Cookies ignore ports, so two fleets' dashboards on one computer need names of their own.
    @cached_property
    def token_cookie(self) -> str:
        return f"amr_scheduler_{self.cookie[:6]}"

    @cached_property
    def session_cookie(self) -> str:
        path = self.directory.path.absolute() if self.directory else ""
        return f"amr_scheduler_user_{hashlib.sha256(ascii(path).encode()).hexdigest()[:6]}"

    @cached_property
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
        return is_ours and not self.is_local

    def trusts(self, peer: str | None) -> bool:
        address = _address(peer or "") if self.trusted_proxies else None
        networks = (ip_network(proxy, strict=False) for proxy in self.trusted_proxies)
        return address is not None and any(address in network for network in networks)

    def is_token(self, text: str) -> bool:
        return bool(self.token) and _same(text, self.token)

    def is_cookie(self, text: str) -> bool:
        return bool(self.token) and _same(text, self.cookie)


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
