"""The fleet's server: the scheduler, and the dashboard if it is asked for."""

from launch import LaunchDescription
from launch.actions import GroupAction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration

from amr_scheduler.ros.bringup.launching import argument, configured, node_arguments


def generate_launch_description() -> LaunchDescription:
    dashboard = configured("dashboard", "dashboard", site=str, use_sim_time=bool)
    return LaunchDescription(
        [
            *node_arguments("scheduler"),
            argument("dashboard", "Serve the dashboard. It reads params_file too.", "false"),
            configured("scheduler", "scheduler", site=str, journal=str, use_sim_time=bool),
            GroupAction([dashboard], condition=IfCondition(LaunchConfiguration("dashboard"))),
        ]
    )
