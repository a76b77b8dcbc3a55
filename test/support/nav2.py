"""Nav2's stock parameters: the installed ones, or else a sketch of what our code relies on."""

import os

import yaml
from ament_index_python.packages import get_packages_with_prefixes

from support.sites import ROOT

CLINIC = ROOT / "config" / "clinic.yaml"


def _costmap(frame, layer):
    own = {
        "global_frame": frame,
        "robot_base_frame": "base_link",
        "robot_radius": 0.22,
        "plugins": [layer, "inflation_layer"],
        layer: {"observation_sources": "scan", "scan": {"topic": "/scan"}},
    }
    return {"ros__parameters": own}


_NODES = {
    "amcl": {"base_frame_id": "base_footprint", "odom_frame_id": "odom", "scan_topic": "scan"},
    "bt_navigator": {"global_frame": "map", "robot_base_frame": "base_link", "odom_topic": "/odom"},
    "velocity_smoother": {
        "odom_topic": "odom",
        "max_velocity": [0.5, 0.0, 2.0],
        "max_accel": [2.5, 0.0, 3.2],
    },
    "collision_monitor": {
        "cmd_vel_out_topic": "cmd_vel",
        "scan": {"topic": "scan"},
        "FootprintApproach": {"footprint_topic": "/local_costmap/published_footprint"},
    },
    "docking_server": {"dock_plugins": ["simple_charging_dock"]},
}


def provide_nav2(monkeypatch, folder):
    if "nav2_bringup" in get_packages_with_prefixes():
        return
    document = {node: {"ros__parameters": own} for node, own in _NODES.items()} | {
        "local_costmap": {"local_costmap": _costmap("odom", "voxel_layer")},
        "global_costmap": {"global_costmap": _costmap("map", "obstacle_layer")},
    }
    for path, text in {
        "ament_index/resource_index/packages/nav2_bringup": "",
        "nav2_bringup/params/nav2_params.yaml": yaml.safe_dump(document),
    }.items():
        (folder / "share" / path).parent.mkdir(parents=True)
        (folder / "share" / path).write_text(text)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(folder), prepend=os.pathsep)


def flat_parameters(path):
    """Return each node's parameters by their dotted names."""

    def walk(part, keys):
        for key, value in part.items():
            if isinstance(value, dict):
                yield from walk(value, (*keys, key))
            else:
                yield (*keys, key), value

    nodes = {}
    with open(path) as file:
        for keys, value in walk(yaml.safe_load(file), ()):
            split = keys.index("ros__parameters")
            nodes.setdefault("/".join(keys[:split]), {})[".".join(keys[split + 1 :])] = value
    return nodes
