"""Checks for Gazebo, Nav2 and RViz, which the scheduler itself does not depend on."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
from collections.abc import Iterable

from ament_index_python.packages import get_packages_with_prefixes

from amr_scheduler.errors import InputError

NAV2, RVIZ, GAZEBO = "nav2_bringup", "rviz2", "ros_gz_sim"


def require_packages(packages: Iterable[str]) -> None:
    """Name all that are missing at once, with the command that installs them."""
    installed = get_packages_with_prefixes()
    missing = [name for name in packages if name not in installed]
    if missing:
        distro = os.environ.get("ROS_DISTRO", "jazzy")
        debs = " ".join(f"ros-{distro}-{name.replace('_', '-')}" for name in missing)
        raise InputError(
            f"missing ROS packages: {', '.join(missing)}. Install them with "
            f"`sudo apt install {debs}`, then source /opt/ros/{distro}/setup.bash again"
        )


def require_gazebo(packages: Iterable[str], *, headless: bool) -> None:
    """Require Gazebo, from ROS or from elsewhere, and these packages beside it."""
    versions = _gazebo_versions()
    require_packages(packages if versions else [GAZEBO, *packages])
    if not versions:
        raise InputError(
            f"Gazebo's command `gz sim` does not run. It comes with {GAZEBO}; source ROS 2 again"
        )
    if not (headless or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        raise InputError("there is no display for Gazebo's window; give headless:=true")


def _gazebo_versions() -> list[str]:
    if not shutil.which("gz"):
        return []
    answer = subprocess.run(["gz", "sim", "--versions"], capture_output=True, text=True)
    return re.findall(r"^\d+\.\d+\.\d+", answer.stdout, re.MULTILINE)
