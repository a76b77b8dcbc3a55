"""One robot's executor, to run beside a Nav2 that something else starts."""

from launch import LaunchDescription

from amr_scheduler.ros.bringup.launching import executor, robot_arguments


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*robot_arguments(), executor()])
