"""A site in Gazebo Harmonic: robots with Nav2, elevators, doors, executors and the scheduler."""

from collections.abc import Sequence
from pathlib import Path
from threading import Event

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import ExecuteProcess, LogInfo, OpaqueFunction, TimerAction
from launch.events.process import ProcessExited

from amr_scheduler.ros.bringup import launching
from amr_scheduler.ros.bringup.launching import argument, ends_launch, is_set, node, whole_number
from amr_scheduler.ros.bringup.nodes import request_file
from amr_scheduler.ros.bringup.packages import RVIZ, require_gazebo
from amr_scheduler.ros.gazebo.navigation import NO_BONDS
from amr_scheduler.ros.gazebo.staging import BRIDGE, PACKAGES, STATE_PUBLISHER, Stage, stage
from amr_scheduler.ros.gazebo.wait.node import RENDERER

# Nav2 gives up on a node that answers slowly, as they do when several robots start at once.
_SECONDS_BETWEEN_ROBOTS = 5.0


def _gazebo(staged: Stage, fleet: str, *, headless: bool) -> list[Action]:
    commands = {"gazebo": staged.server(headless=headless)}
    if not headless:
        commands["gazebo_window"] = ["gz", "sim", "-g"]
    robots = [
        TimerAction(
            period=number * _SECONDS_BETWEEN_ROBOTS, actions=[launching.nav2(arguments, **NO_BONDS)]
        )
        for number, arguments in enumerate(staged.nav2.values())
    ]
    has_scans = Event()

    def on_exit(event: ProcessExited, context: LaunchContext) -> Sequence[Action]:
        # Without a renderer, Gazebo crashes when the first lidar starts.
        if event.returncode and not (has_scans.is_set() or context.is_shutdown):
            raise RuntimeError(f"Gazebo has failed before its first scan. {RENDERER}")
        return ends_launch("Gazebo")(event, context)

    started = OpaqueFunction(function=lambda _: has_scans.set())
    return [
        *(
            ExecuteProcess(cmd=command, name=name, output="screen", on_exit=on_exit)
            for name, command in commands.items()
        ),
        launching.outside_node(BRIDGE, "parameter_bridge", fleet, config_file=str(staged.bridge)),
        *(
            launching.outside_node(
                STATE_PUBLISHER,
                STATE_PUBLISHER,
                namespace,
                robot_description=urdf,
                use_sim_time=True,
            )
            for namespace, urdf in staged.urdfs.items()
        ),
        node(staged.wait(), ends_launch("waiting for Gazebo", then=[started, *robots])),
    ]


def _everything(context: LaunchContext) -> list[Action]:
    given, fleet = context.launch_configurations, launching.fleet_namespace(context)
    headless = is_set(context, "headless")
    require_gazebo([*PACKAGES, RVIZ] if is_set(context, "rviz") else PACKAGES, headless=headless)
    site = Path(given["site"]).expanduser()
    folder = Path(given["out"]).expanduser() if given["out"] else launching.scratch_folder()
    staged = stage(
        site, folder, fleet, *(whole_number(context, name) for name in ("robots", "people", "seed"))
    )
    actions = [LogInfo(msg=f"warning: {warning}") for warning in staged.warnings]
    requests = request_file(given["requests"], site)
    if is_set(context, "check"):
        requests = requests or staged.write_trial()
        check = staged.check(requests, whole_number(context, "check_timeout"))
        actions.append(node(check, launching.gives_verdict))
    specs = staged.fleet(requests, given["start"])
    actions += launching.simulated_fleet(context, specs)
    if is_set(context, "rviz"):
        actions.append(launching.rviz(staged.site, fleet))
    return [*actions, *_gazebo(staged, fleet, headless=headless)]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *launching.site_arguments("clinic"),
            *launching.simulation_arguments(),
            argument("people", "This many figures walk the corridors.", 0),
            argument("headless", "Run Gazebo without its window, and without a display.", "false"),
            argument("rviz", "Show the fleet in RViz.", "false"),
            argument("check", "End when the requests are delivered, or else fail.", "false"),
            argument("check_timeout", "Seconds of wall time that the check may take.", 1800),
            argument("out", "A folder in which to keep the generated files.", ""),
            OpaqueFunction(function=_everything),
        ]
    )
