"""One robot's executor, to run beside its Nav2."""

from launch import LaunchDescription
from launch.substitutions import LaunchConfiguration

from amr_scheduler.ros.launching import argument, configured, node_arguments


def generate_launch_description() -> LaunchDescription:
    name = ["executor_", LaunchConfiguration("robot")]
    executor = configured(
        "executor", name, site=str, journal=str, robot=str, floor=str, maps=str, use_sim_time=bool
    )
    return LaunchDescription(
        [
            argument("robot", "The robot's name in the site file."),
            argument("floor", "The floor on which it starts; by default the depot's.", ""),
            argument("maps", "A folder of <floor>.yaml maps; by default the site's maps.", ""),
            *node_arguments("executor"),
            executor,
        ]
    )
