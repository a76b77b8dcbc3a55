"""One robot's Nav2 parameters.

They are changes to the installed stock file, because a release of Nav2 can add a node that does not
start without its own parameters.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import yaml
from ament_index_python.packages import get_package_share_path

from amr_scheduler.errors import InputError
from amr_scheduler.formats.text import read_text
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros.bringup.packages import NAV2

COSTMAPS = ("local_costmap/local_costmap", "global_costmap/global_costmap")
_SERVER_MILLISECONDS = 1000


class Nav2Parameters:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            # Through JSON, so that a change to one part is not also one to its YAML aliases.
            self._document = json.loads(json.dumps(yaml.safe_load(read_text(path)), default=str))
        except yaml.YAMLError as error:
            raise InputError(f"{path}: is not valid YAML: {error}") from error
        if not isinstance(self._document, dict) or not any(
            isinstance(part, dict) and "ros__parameters" in part for part in self._document.values()
        ):
            raise InputError(
                f"{path}: is not a file of Nav2 parameters, whose keys are nodes such as amcl. "
                "Write it without the robot's namespace"
            )

    @classmethod
    def stock(cls, namespace: str) -> Nav2Parameters:
        """Return Nav2's own, with their absolute topics moved into an absolute namespace."""
        parameters = cls(get_package_share_path(NAV2) / "params" / "nav2_params.yaml")
        _move_topics(parameters._document, namespace.rstrip("/"))
        return parameters

    def of(self, node: str, *groups: str) -> dict[str, Any]:
        """Return a node's parameters, or a group of them, to be changed in place."""
        part = self._document
        for key in (*node.split("/"), "ros__parameters", *groups):
            part = part.setdefault(key, {}) if isinstance(part, dict) else None
        if not isinstance(part, dict):
            raise InputError(f"{self._path}: is not a file of Nav2 parameters; see its {node!r}")
        return part

    def start_at(self, pose: Pose | None) -> None:
        """Give AMCL its first pose, or with None let Nav2 wait for one."""
        # Otherwise AMCL would ignore the next floor's map.
        self.of("amcl")["first_map_only"] = False
        for costmap in COSTMAPS:
            # After the usual minute without a pose, Nav2 stays inactive for good.
            self.of(costmap).setdefault("initial_transform_timeout", 30 * 86_400.0)
        if pose:
            self.of("amcl")["set_initial_pose"] = True
            values = {"x": float(pose.x), "y": float(pose.y), "z": 0.0, "yaw": float(pose.yaw)}
            self.of("amcl", "initial_pose").update(values)

    def be_patient(self) -> None:
        """On a loaded computer, the stock 20 ms for a server to take a goal abort most goals."""
        navigator = self.of("bt_navigator")
        own = navigator.get("default_server_timeout")
        if not isinstance(own, int) or own < _SERVER_MILLISECONDS:
            navigator["default_server_timeout"] = _SERVER_MILLISECONDS

    def write(self, path: Path) -> Path:
        path.write_text(yaml.safe_dump(self._document, sort_keys=False), encoding="utf-8")
        return path


def _move_topics(part: dict[str, Any], prefix: str) -> None:
    for key, value in part.items():
        if isinstance(value, dict):
            _move_topics(value, prefix)
        elif "topic" in key and isinstance(value, str) and value.startswith("/"):
            part[key] = prefix + value
