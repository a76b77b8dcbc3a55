"""What the launch files share. Only they import it, since it needs ``launch_ros``."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from launch import LaunchContext
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from amr_scheduler.ros.bringup import PACKAGE, config


def argument(name: str, description: str, default: object = None) -> DeclareLaunchArgument:
    """Declare an argument; one without a default is required."""
    value = None if default is None else str(default)
    return DeclareLaunchArgument(name, default_value=value, description=description)


def site_arguments() -> list[DeclareLaunchArgument]:
    return [
        argument(
            "site", "The site file; by default the synthetic hospital.", config("hospital.yaml")
        ),
        argument("namespace", "The fleet's namespace.", ""),
    ]


def node_arguments(executable: str) -> list[DeclareLaunchArgument]:
    return [
        *site_arguments(),
        argument("journal", "The journal's path. Without one, a restart forgets all work.", ""),
        argument("params_file", "Further parameters.", config(f"{executable}.yaml")),
        argument("use_sim_time", "Take the time from /clock; by default false.", ""),
    ]


def configured(executable: str, name: Any, **types: type) -> OpaqueFunction:
    """Return a node with its parameter file, and with those arguments that are not empty.

    Without a type, floor 1 would become a number.
    """

    def make(context: LaunchContext) -> list[Node]:
        parameters = {
            key: ParameterValue(LaunchConfiguration(key), value_type=kind)
            for key, kind in types.items()
            if context.launch_configurations[key]
        }
        return [node(executable, name, parameters, LaunchConfiguration("params_file"))]

    return OpaqueFunction(function=make)


def node(executable: str, name: Any, parameters: Mapping[str, Any], *files: Any) -> Node:
    """Return one of our nodes. The launch ends with it, so that its failure is not missed."""
    typed = {
        key: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for key, value in parameters.items()
    }
    return Node(
        package=PACKAGE,
        executable=executable,
        name=name,
        namespace=LaunchConfiguration("namespace"),
        parameters=[*files, typed],
        output="screen",
        on_exit=Shutdown(reason=f"the {executable} has ended"),
    )
