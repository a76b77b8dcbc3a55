"""Starts nodes as child processes, without ``ros2 launch`` and apart from any real fleet."""

from __future__ import annotations

import ctypes
import os
import random
import re
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import domain_coordinator
import yaml

from amr_scheduler.ros.bringup.nodes import NodeSpec

# Higher ids use ports in Linux's ephemeral range, and people choose low ones for their robots.
_DOMAINS = range(60, 100)
_PR_SET_PDEATHSIG = 1
_GRACE_SECONDS = 5.0


@contextmanager
def own_domain() -> Iterator[None]:
    """Keep this process and its children on localhost, in a domain that no other run is using."""
    before = dict(os.environ)
    # Not in a `with`: the reservation would swallow any OSError that the caller raises.
    reservation = domain_coordinator.domain_id(lambda: random.choice(_DOMAINS))
    domain = reservation.__enter__()
    for name in ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY"):
        os.environ.pop(name, None)
    os.environ.update(ROS_DOMAIN_ID=str(domain), ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)
        reservation.__exit__(None, None, None)


class NodeProcess:
    def __init__(self, spec: NodeSpec, folder: Path, namespace: str = "/") -> None:
        """Start a node. Its parameters and its log are kept in ``folder``."""
        self.name = spec.name
        self.log = folder / f"{spec.name}.log"
        parameters = folder / f"{spec.name}.yaml"
        # Quoted, so that ROS does not take a robot called "no" for a boolean.
        values = {"/**": {"ros__parameters": spec.parameters}}
        parameters.write_text(
            yaml.dump(values, Dumper=_Quoting, allow_unicode=True), encoding="utf-8"
        )
        remaps = ["-r", f"__node:={spec.name}", "-r", f"__ns:={namespace}"]
        prctl = ctypes.CDLL(None).prctl
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                [spec.path, "--ros-args", *remaps, "--params-file", parameters],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=os.environ | {"ROS_LOG_DIR": str(folder)},
                start_new_session=True,
                # It ends with this process, even if that is killed.
                preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGTERM),
            )

    def address(self) -> str | None:
        """Return the web address that the node has logged, once it listens."""
        found = re.search(r" is at (http://\S+/)\n", self.log.read_text(errors="replace"))
        return found[1] if found else None


def stop(nodes: list[NodeProcess]) -> None:
    for node in nodes:
        node.process.terminate()
    for node in nodes:
        try:
            node.process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            node.process.kill()
            node.process.wait()


class _Quoting(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", text, style='"')


_Quoting.add_representer(str, _Quoting.represent_text)
