"""RViz's configuration for a site."""

from __future__ import annotations

import math
from pathlib import Path

import yaml

from amr_scheduler.hospital.site import Site
from amr_scheduler.ros.bringup.nodes import config


def write_rviz_config(site: Site, path: Path) -> Path:
    """Write the shipped configuration, with a view of the whole site."""
    points = [(pose.x, pose.y, site.elevations[at.floor]) for at, pose in site.positions().items()]
    low, high = ([pick(axis) for axis in zip(*points, strict=True)] for pick in (min, max))
    document = yaml.safe_load(config("fleet.rviz").read_text(encoding="utf-8"))
    document["Visualization Manager"]["Views"]["Current"] |= {
        "Focal Point": {axis: (a + b) / 2 for axis, a, b in zip("XYZ", low, high, strict=True)},
        "Distance": 10 + 1.3 * math.dist(low, high),
    }
    path.write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
    return path
