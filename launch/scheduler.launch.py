"""The scheduler, for the fleet's server."""

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration

from amr_scheduler.ros.launching import given, node, node_arguments


def generate_launch_description() -> LaunchDescription:
    parameters = given(site=str, use_sim_time=bool)
    return LaunchDescription(
        [
            *node_arguments("scheduler"),
            node("scheduler", "scheduler", parameters, LaunchConfiguration("params_file")),
        ]
    )
