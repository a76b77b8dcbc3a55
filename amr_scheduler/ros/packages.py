"""Checks for Gazebo, Nav2 and RViz, which the scheduler itself does not depend on."""

from __future__ import annotations

import os
import shutil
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


def require_gazebo_command() -> None:
    if not shutil.which("gz"):
        raise InputError(
            f"Gazebo's command `gz` is not on the PATH. It comes with {GAZEBO}; source ROS 2 again"
        )
