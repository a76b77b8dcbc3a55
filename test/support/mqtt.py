"""A real mosquitto on loopback, a listener at it, and a virtual vehicle that is not ours."""

import getpass
import os
import random
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from amr_scheduler.ros.broker import Broker, Change
from amr_scheduler.ros.broker_parameters import broker_at
from support.standard import check

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
# Below the ephemeral range, so that no client takes the port during a restart.
_PORTS = range(10_000, 20_000)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


class Mosquitto:
    def __init__(self, folder, *settings):
        if not MOSQUITTO:
            pytest.skip("mosquitto is not installed")
        self._folder, self.settings = folder, settings or ["allow_anonymous true"]
        self._log = folder / "mosquitto.log"
        for self.port in random.SystemRandom().sample(_PORTS, 10):
            if self._start():
                return
        raise AssertionError(self._log.read_text())

    @property
    def url(self):
        return f"mqtt://127.0.0.1:{self.port}"

    def start(self):
        assert self._start(), self._log.read_text()

    def kill(self):
        self._process.kill()
        self._process.wait()

    def _start(self):
        # As root it would become another user, who cannot read the folder.
        lines = [f"user {getpass.getuser()}", f"listener {self.port} 127.0.0.1", *self.settings]
        (file := self._folder / "mosquitto.conf").write_text("\n".join(lines) + "\n")
        with self._log.open("w") as log:
            self._process = subprocess.Popen([MOSQUITTO, "-c", file], stdout=log, stderr=log)
        wait_until(lambda: " running" in self._log.read_text() or self._process.poll() is not None)
        return self._process.poll() is None


def secured(folder, password):
    """Return the settings for TLS, with ``broker.pem`` for 127.0.0.1, and for the user fleet."""
    if not (shutil.which("openssl") and shutil.which("mosquitto_passwd")):
        pytest.skip("openssl or mosquitto_passwd is not installed")
    users = folder / "users"
    subprocess.run(["mosquitto_passwd", "-b", "-c", users, "fleet", password], check=True)
    certificate, key = certify(folder, "broker")
    return f"certfile {certificate}", f"keyfile {key}", f"password_file {users}"


def certify(folder, name, address="127.0.0.1"):
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    kind = ["-x509", "-nodes", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1"]
    names = ["-subj", f"/CN={name}", "-addext", f"subjectAltName=IP:{address}"]
    command = ["openssl", "req", *kind, *names, "-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key


class Listener:
    """Keeps all that is said on some topics."""

    def __init__(self, topics, url, *files):
        self.faults, self.messages = [], []
        self.broker = Broker(broker_at(url, *map(str, files)), topics, lambda: None)

    def look(self):
        for news in self.broker.take():
            if isinstance(news, Change):
                self.faults.append(news.fault)
            else:
                self.messages.append(news)
        return self

    def connected(self):
        wait_until(lambda: self.look().faults[-1:] == [""])
        return self

    def checked(self, name):
        """Return the messages of the topics that end so, having held each to its schema."""
        said = (m for m in self.look().messages if m.topic.endswith(f"/{name}"))
        return [check(message.topic, message.payload)[1] for message in said]


def start_their_vehicle(url, speed):
    """Return the process of vda-5050-lib's vehicle acme/0007, which stands at the origin of G."""
    folders = os.environ.get("NODE_PATH", "").split(":")
    if not (shutil.which("node") and any(Path(f, "vda-5050-lib").exists() for f in folders)):
        pytest.skip("Node.js or vda-5050-lib is missing; scripts/test installs the latter")
    script = Path(__file__).with_name("their_vehicle.js")
    return subprocess.Popen(["node", script, url, str(speed)], stdin=subprocess.PIPE)
