"""One real robot: its Nav2, on the map of its floor, and its executor.

The robot's own drivers give Nav2 `scan`, `odom` and TF, and take `cmd_vel`.
"""

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from amr_scheduler.ros.bringup import launching
from amr_scheduler.ros.bringup.launching import (
    argument,
    fleet_namespace,
    is_set,
    nav2,
    scratch_folder,
)
from amr_scheduler.ros.bringup.nav2_arguments import robot_nav2
from amr_scheduler.ros.bringup.packages import NAV2, require_packages


def _nav2(context: LaunchContext) -> list[Action]:
    require_packages([NAV2])
    given, fleet = context.launch_configurations, fleet_namespace(context)
    simulated = is_set(context, "use_sim_time")
    return [nav2(robot_nav2(given, fleet, scratch_folder(), use_sim_time=simulated))]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *launching.robot_arguments(),
            argument("nav2_params_file", "The robot's Nav2 parameters; by default Nav2's own.", ""),
            argument(
                "initial_pose",
                "Where it stands: a place, or x,y,yaw. By default Nav2 waits to be told.",
                "",
            ),
            OpaqueFunction(function=_nav2),
            launching.executor(),
        ]
    )
