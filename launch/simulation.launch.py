"""A simulated hospital: the simulator, the scheduler, every robot's executor and a feed."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.ros.bringup import launching
from amr_scheduler.ros.bringup.launching import argument, is_set, whole_number
from amr_scheduler.ros.bringup.nodes import feed_for, request_file, simulated_hospital
from amr_scheduler.ros.bringup.packages import RVIZ, require_packages


def _nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    site = Path(given["site"]).expanduser()
    specs = simulated_hospital(
        site,
        speed=float(given["speed"]),
        robots=whole_number(context, "robots"),
        seed=whole_number(context, "seed"),
        start=given["start"],
        mqtt_url=given["mqtt_url"],
    )
    if requests := request_file(given["requests"], site):
        specs.append(feed_for(specs, requests))
    actions = launching.simulated_fleet(context, specs)
    if is_set(context, "rviz"):
        require_packages([RVIZ])
        actions.append(launching.rviz(load_site(site), launching.fleet_namespace(context)))
    return actions


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *launching.site_arguments(),
            *launching.simulation_arguments(),
            argument("speed", "Simulated seconds per second.", 10),
            argument("mqtt_url", "A broker at which to play the site's VDA 5050 vehicles.", ""),
            argument("rviz", "Show the fleet in RViz.", "false"),
            OpaqueFunction(function=_nodes),
        ]
    )
