"""RViz with the site, the routes and the robots of a running scheduler, on any computer."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.ros.bringup.launching import fleet_namespace, rviz, site_arguments
from amr_scheduler.ros.bringup.packages import RVIZ, require_packages


def _rviz(context: LaunchContext) -> list[Action]:
    require_packages([RVIZ])
    site = load_site(Path(context.launch_configurations["site"]).expanduser())
    return [rviz(site, fleet_namespace(context))]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription([*site_arguments(), OpaqueFunction(function=_rviz)])
