"""What the launch files share. Only they import it, since it needs ``launch_ros``."""

from __future__ import annotations

import atexit
import os
import posixpath
import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_package_share_path
from launch import Action, LaunchContext
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    ResetLaunchConfigurations,
    Shutdown,
)
from launch.conditions import evaluate_condition_expression
from launch.event_handlers import OnProcessExit
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node, SetParameter
from launch_ros.parameter_descriptions import ParameterValue

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros.bringup.journals import default_journal
from amr_scheduler.ros.bringup.nav2_arguments import absolute
from amr_scheduler.ros.bringup.nodes import PACKAGE, NodeSpec, config, dashboard_for
from amr_scheduler.ros.bringup.packages import NAV2
from amr_scheduler.ros.bringup.rviz import write_rviz_config

_CONTAINER = "nav2_container"

OnExit = Callable[[ProcessExited, LaunchContext], Sequence[Action]]


def argument(name: str, description: str, default: object = None) -> DeclareLaunchArgument:
    """Declare an argument; one without a default is required."""
    value = None if default is None else str(default)
    return DeclareLaunchArgument(name, default_value=value, description=description)


def site_arguments(sample: str = "hospital") -> list[DeclareLaunchArgument]:
    about = f"The site file; by default the synthetic {sample}."
    return [
        argument("site", about, config(f"{sample}.yaml")),
        argument("namespace", "The fleet's namespace.", ""),
    ]


def node_arguments(executable: str) -> list[DeclareLaunchArgument]:
    return [
        *site_arguments(),
        argument("journal", "The journal's path, or none; by default one under ROS_HOME.", ""),
        argument("params_file", "Further parameters.", config(f"{executable}.yaml")),
        argument("use_sim_time", "Take the time from /clock; by default false.", ""),
    ]


def robot_arguments() -> list[DeclareLaunchArgument]:
    return [
        argument("robot", "The robot's name in the site file."),
        argument("floor", "The floor on which it starts; by default its home's.", ""),
        argument("maps", "A folder of <floor>.yaml maps; by default the site's maps.", ""),
        *node_arguments("executor"),
    ]


def simulation_arguments() -> list[DeclareLaunchArgument]:
    return [
        argument("requests", "A request file to feed, or none. The default site has its own.", ""),
        argument("robots", "This many robots like the site's first; 0 for the site's own.", 0),
        argument("dashboard", "Serve the dashboard, on this computer only.", "true"),
        argument("port", "The dashboard's port; by default any free one, which it logs.", 0),
        argument("seed", "The seed of the random times and of the search.", 0),
        argument(
            "start", "The date and time of the clock's zero; by default today's day_start.", ""
        ),
    ]


def is_set(context: LaunchContext, name: str) -> bool:
    """Read an argument that is true or false. An empty one is false."""
    if not context.launch_configurations[name]:
        return False
    return bool(evaluate_condition_expression(context, [LaunchConfiguration(name)]))


def whole_number(context: LaunchContext, name: str) -> int:
    text: str = context.launch_configurations[name]
    if not text.isdecimal():
        raise InputError(f"argument {name!r} must be a whole number, not {text!r}")
    return int(text)


def fleet_namespace(context: LaunchContext) -> str:
    """Return it as an absolute one, within any that an including file has pushed."""
    given = context.launch_configurations
    return absolute(given.get("ros_namespace", ""), given["namespace"])


def scratch_folder() -> Path:
    """Return a folder that lasts as long as the launch."""
    folder = tempfile.mkdtemp(prefix="amr_scheduler_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def ends_launch(what: str, then: Sequence[Action] = ()) -> OnExit:
    """End the launch with a process, and with status 1 if that failed.

    With ``then``, a process that succeeds is followed by those actions instead.
    """

    def on_exit(event: ProcessExited, context: LaunchContext) -> Sequence[Action]:
        if context.is_shutdown:
            return []
        if event.returncode:
            # Nothing but an exception makes `ros2 launch` itself fail, as systemd and CI need.
            raise RuntimeError(f"{what} has failed, with exit status {event.returncode}")
        return then or [Shutdown(reason=f"{what} has ended")]

    return on_exit


def gives_verdict(event: ProcessExited, context: LaunchContext) -> Sequence[Action]:
    """Like ``ends_launch``, but the launch also fails if it ends before this process succeeds."""
    if event.returncode:
        raise RuntimeError("the check has not passed")
    return ends_launch("the check")(event, context)


def configured(
    executable: str, name: str, fixed: Mapping[str, str] | None = None, **types: type
) -> OpaqueFunction:
    """Return a node with its parameter file, and with those arguments that are not empty.

    Without a type, floor 1 would become a number. ``name`` may hold an argument, as ``{robot}``.
    """

    def make(context: LaunchContext) -> list[Action]:
        given = context.launch_configurations
        # launch_ros would only warn, and go on without it.
        if not (file := Path(given["params_file"]).expanduser()).is_file():
            raise InputError(f"argument 'params_file': there is no file {file}")
        parameters = _typed(fixed or {})
        parameters |= {k: _value(k, given[k], kind) for k, kind in types.items() if given[k]}
        own, logged = name.format_map(given), []
        if "journal" in types and (path := default_journal(given, fleet_namespace(context), own)):
            parameters["journal"] = ParameterValue(str(path), value_type=str)
            logged.append(LogInfo(msg=f"{own} keeps its journal in {path}"))
        return [*logged, _node(executable, own, [file, parameters])]

    return OpaqueFunction(function=make)


def executor() -> OpaqueFunction:
    """Return the executor that ``robot_arguments`` describe."""
    name = "executor_{robot}"
    return configured(
        "executor", name, site=str, journal=str, robot=str, floor=str, maps=str, use_sim_time=bool
    )


def node(spec: NodeSpec, on_exit: OnExit | None = None) -> Node:
    """Return one of our nodes. The launch ends with it, so that its failure is not missed."""
    return _node(spec.executable, spec.name, [_typed(spec.parameters)], on_exit)


def simulated_fleet(context: LaunchContext, specs: Sequence[NodeSpec]) -> list[Node]:
    """Return these nodes, and the dashboard that ``simulation_arguments`` ask for."""
    if is_set(context, "dashboard"):
        specs = [*specs, dashboard_for(specs, whole_number(context, "port"))]
    return [node(spec) for spec in specs]


def outside_node(package: str, executable: str, namespace: str, **parameters: object) -> Node:
    """Return another package's node, with the namespace's own TF topics as Nav2 has them."""
    return Node(
        package=package,
        executable=executable,
        namespace=namespace,
        parameters=[_typed(parameters)],
        remappings=[("/tf", "tf"), ("/tf_static", "tf_static")],
        output="screen",
        on_exit=ends_launch(executable),
    )


def nav2(arguments: Mapping[str, str], **parameters: float) -> GroupAction:
    """Return one robot's Nav2. It has arguments named like ours, so neither sees the other's.

    ``parameters`` go to each of its nodes.
    """
    path = get_package_share_path(NAV2) / "launch" / "bringup_launch.py"
    included = IncludeLaunchDescription(str(path), launch_arguments=arguments.items())
    namespace = absolute(arguments["namespace"])

    def is_its_container(action: Action) -> bool:
        return isinstance(action, Node) and action.node_name == posixpath.join(
            namespace, _CONTAINER
        )

    # Nav2's own launch lives on without it, so that nothing would restart the robot.
    watch = OnProcessExit(
        target_action=is_its_container, on_exit=ends_launch(f"Nav2 in {namespace}")
    )
    shared = (SetParameter(name, value) for name, value in parameters.items())
    return GroupAction(
        [ResetLaunchConfigurations(), *shared, RegisterEventHandler(watch), included]
    )


def rviz(site: Site, namespace: str) -> Node:
    """Return RViz with the fleet's markers. Closing it ends nothing else."""
    file = write_rviz_config(site, scratch_folder() / "fleet.rviz")
    return Node(
        package="rviz2", executable="rviz2", namespace=namespace, arguments=["-d", str(file)]
    )


def _value(name: str, text: str, kind: type) -> ParameterValue:
    """A shell leaves the ~ in site:=~/site.yaml as it is. Commas separate the items of a list."""
    if kind is list:
        items = [os.path.expanduser(item.strip()) for item in text.split(",")]
        return ParameterValue(items, value_type=list[str])
    value = os.path.expanduser(text) if kind is str else LaunchConfiguration(name)
    return ParameterValue(value, value_type=kind)


def _node(executable: str, name: str, parameters: list[Any], on_exit: OnExit | None = None) -> Node:
    return Node(
        package=PACKAGE,
        executable=executable,
        name=name,
        namespace=LaunchConfiguration("namespace"),
        parameters=parameters,
        output="screen",
        on_exit=on_exit or ends_launch(f"the {executable}"),
    )


def _typed(parameters: Mapping[str, object]) -> dict[str, object]:
    return {
        key: ParameterValue(value, value_type=str) if isinstance(value, str) else value
        for key, value in parameters.items()
    }
