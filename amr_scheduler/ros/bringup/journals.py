"""Where a launched node keeps its journal, if nobody says."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

from amr_scheduler.formats.yaml_text import read_yaml
from amr_scheduler.hospital.names import as_ros_name

_TRUE = ("true", "1", "yes", "on", "y")


def default_journal(
    given: Mapping[str, Any], fleet: str, node: str, environment: Mapping[str, str] = os.environ
) -> Path | None:
    """Return None in a simulation, and if the launch's arguments or parameters name a journal.

    ``fleet`` is an absolute namespace.
    """
    # An including launch file may have set parameters for all of its nodes.
    shared = given.get("global_params", ())
    settings: dict[str, Any] = dict(pair for pair in shared if isinstance(pair, tuple))
    document = read_yaml(Path(given["params_file"]).expanduser(), lambda *_: None)
    for parameters in _sections(document, "", f"{fleet.rstrip('/')}/{node}"):
        settings |= parameters
    settings |= {key: given[key] for key in ("journal", "use_sim_time") if given[key]}
    if settings.get("journal") or str(settings.get("use_sim_time")).lower() in _TRUE:
        return None
    # Links are not followed, so that one which is turned to a new release keeps its journal.
    site = Path(os.path.abspath(os.path.expanduser(given["site"])))
    domain = environment.get("ROS_DOMAIN_ID", "").strip().lstrip("0") or "0"
    digest = sha256(json.dumps([domain, fleet, str(site)]).encode()).hexdigest()[:12]
    home = Path(environment.get("ROS_HOME") or "~/.ros").expanduser().absolute()
    return home / "amr_scheduler" / f"{as_ros_name(site.stem)}-{digest}" / f"{node}.db"


def _sections(document: Any, name: str, node: str) -> Iterator[dict[str, Any]]:
    """Yield the parts of a parameter file that are meant for a node."""
    for key, value in document.items() if isinstance(document, dict) else ():
        if key != "ros__parameters":
            yield from _sections(value, f"{name}/{key.strip('/')}", node)
        elif isinstance(value, dict):
            pattern = re.escape(name).replace(r"/\*\*", r"(/\w+)*").replace(r"/\*", r"/\w+")
            if re.fullmatch(pattern, node):
                yield value
