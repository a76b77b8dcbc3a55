"""The scheduler, for the fleet's server."""

from launch import LaunchDescription

from amr_scheduler.ros.launching import configured, node_arguments


def generate_launch_description() -> LaunchDescription:
    scheduler = configured("scheduler", "scheduler", site=str, journal=str, use_sim_time=bool)
    return LaunchDescription([*node_arguments("scheduler"), scheduler])
