"""The parameters of a connection to an MQTT broker. No error repeats what may be a secret."""

from __future__ import annotations

import ipaddress
import ssl
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

from amr_scheduler.errors import InputError
from amr_scheduler.execution.vda5050.messages import PREFIX
from amr_scheduler.formats.yaml_text import parse_yaml
from amr_scheduler.ros.parameters import Parameters

LOCAL_BROKER = "mqtt://127.0.0.1:1883"
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_MAX_BYTES = 2**14
_OTHERS_READ = 0o004


@dataclass(frozen=True)
class Credentials:
    username: str = field(default="", repr=False)
    password: str = field(default="", repr=False)
    certificate: str = ""
    key: str = ""
    """Files, for a broker that asks for a client's certificate."""


class BrokerParameters(NamedTuple):
    url: str
    host: str
    port: int
    tls: ssl.SSLContext | None
    credentials: Credentials
    prefix: str


def read_broker(given: Parameters, default: str = LOCAL_BROKER) -> BrokerParameters | None:
    """Return None if ``mqtt_url`` is empty."""
    url = given.text("mqtt_url", default, "The broker, as mqtt://host:port or mqtts://host:port.")
    secrets = given.text("mqtt_credentials_file", "", "A YAML file with username and password.")
    about = "The certificates by which mqtts checks the broker; by default the system's."
    authority = given.text("mqtt_ca_file", "", about)
    prefix = given.text("vda5050_prefix", PREFIX, "The levels of a topic before the manufacturer.")
    if not url:
        return None
    broker = broker_at(url, secrets, authority, prefix.removesuffix("/"))
    if secrets and Path(secrets).expanduser().stat().st_mode & _OTHERS_READ:
        given.warn("every user can read mqtt_credentials_file; chmod 600 it")
    if not broker.tls and not _is_local(broker.host):
        given.warn(f"orders and any password go to {broker.url} unencrypted; use mqtts://")
    return broker


def broker_at(
    url: str, credentials_file: str = "", ca_file: str = "", prefix: str = PREFIX
) -> BrokerParameters:
    scheme, host, port = _address(url)
    file = Path(credentials_file).expanduser()
    credentials = _read_credentials(file) if credentials_file else Credentials()
    if scheme == "mqtt" and (ca_file or credentials.certificate):
        raise InputError("a certificate is given, so parameter 'mqtt_url' must begin with mqtts://")
    tls = _context(ca_file, credentials, file.parent) if scheme == "mqtts" else None
    shown = f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}"
    return BrokerParameters(shown, host, port, tls, credentials, prefix)


def _address(url: str) -> tuple[str, str, int]:
    if "@" in url:
        raise InputError(
            "parameter 'mqtt_url' must hold no user or password, since any node can read it; "
            "put them in mqtt_credentials_file"
        )
    try:
        parts = urlsplit(url.strip())
        host, port = (
            parts.hostname or "",
            _PORTS[parts.scheme] if parts.port is None else parts.port,
        )
        is_plain = not (parts.path.strip("/") or parts.query or parts.fragment)
        if parts.scheme in _PORTS and host.encode("idna") and port and is_plain:
            return parts.scheme, host, port
    except (ValueError, KeyError):
        pass
    raise InputError(f"parameter 'mqtt_url' must be like {LOCAL_BROKER} or mqtts://host:8883")


def _read_credentials(file: Path) -> Credentials:
    # Not even its path, in case the password was given in place of that.
    name, keys = "parameter 'mqtt_credentials_file'", [f.name for f in fields(Credentials)]
    try:
        with file.open("rb") as opened:
            content = opened.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{name}: the file cannot be read: {error.strerror}") from None
    try:
        text = content.decode("utf-8-sig").strip()
        user, _, password = text.partition(":")
        is_pair = "\n" not in text and password and password[0] != " " and user[:1] != "{"
        found = {"username": user, "password": password} if is_pair else parse_yaml(text)
    except (InputError, UnicodeError):
        found = {}
    is_sound = isinstance(found, dict) and len(content) <= _MAX_BYTES and found.keys() <= set(keys)
    if is_sound and all(isinstance(value, str) for value in found.values()):
        credentials = Credentials(**found)
        if credentials.username or (credentials.certificate and not credentials.password):
            return credentials
    raise InputError(
        f"{name}: the file must be one line USER:PASSWORD, or YAML with the keys {', '.join(keys)} "
        "and a password in single quotes"
    )


def _context(ca_file: str, credentials: Credentials, folder: Path) -> ssl.SSLContext:
    """It checks the broker's certificate and its name. Nothing switches that off."""
    try:
        context = ssl.create_default_context(cafile=Path(ca_file).expanduser() if ca_file else None)
    except OSError as error:
        cause = "it holds no certificate" if isinstance(error, ssl.SSLError) else error.strerror
        raise InputError(f"parameter 'mqtt_ca_file': {ca_file} cannot be used: {cause}") from None
    if credentials.certificate:
        files = (credentials.certificate, credentials.key or credentials.certificate)
        certificate, key = (folder / Path(name).expanduser() for name in files)
        try:
            # Without a password, OpenSSL would ask for one on the terminal.
            context.load_cert_chain(certificate, key, password=lambda: "")
        except OSError:
            raise InputError(
                "parameter 'mqtt_credentials_file': its certificate and key must be PEM files "
                "that match, and the key must not be encrypted"
            ) from None
    return context


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
