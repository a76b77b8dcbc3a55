"""A simulated hospital: the simulator, the scheduler, every robot's executor and a feed."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import OpaqueFunction

from amr_scheduler.ros.bringup import config, feed_for, simulated_hospital
from amr_scheduler.ros.launching import argument, node, site_arguments


def _nodes(context: LaunchContext) -> list[Action]:
    values = context.launch_configurations
    site = Path(values["site"])
    specs = simulated_hospital(
        site,
        speed=float(values["speed"]),
        robots=int(values["robots"]),
        seed=int(values["seed"]),
        start=values["start"],
    )
    shipped = config("requests.csv") if site == config("hospital.yaml") else "none"
    requests = values["requests"] or shipped
    if requests != "none":
        specs.append(feed_for(specs, Path(requests)))
    return [node(spec.executable, spec.name, spec.parameters) for spec in specs]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *site_arguments(),
            argument(
                "requests",
                "A request file to feed, or none. The synthetic hospital has its own.",
                "",
            ),
            argument("speed", "Simulated seconds per second.", 10),
            argument("robots", "This many robots like the site's first; 0 for the site's own.", 0),
            argument("seed", "The seed of the travel times and of the search.", 0),
            argument(
                "start", "The date and time of the clock's zero; by default today's day_start.", ""
            ),
            OpaqueFunction(function=_nodes),
        ]
    )
