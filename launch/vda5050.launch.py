"""One executor for the site's VDA 5050 vehicles, to run on the server."""

from launch import LaunchDescription

from amr_scheduler.ros.bringup.launching import argument, configured, node_arguments
from amr_scheduler.ros.bringup.nodes import VEHICLES

_TEXTS = {
    "robot": "The vehicles' names, separated by commas; by default all of the site's.",
    "mqtt_url": "The broker; by default mqtt://127.0.0.1:1883. Use mqtts:// across a network.",
    "mqtt_credentials_file": "A file with one line, USER:PASSWORD.",
    "mqtt_ca_file": "The certificates by which mqtts checks the broker; by default the system's.",
    "vda5050_prefix": "The levels of a topic before the manufacturer; by default uagv/v2.",
}


def generate_launch_description() -> LaunchDescription:
    types = dict.fromkeys(("site", "journal", *_TEXTS), str)
    return LaunchDescription(
        [
            *node_arguments("executor"),
            *(argument(name, about, "") for name, about in _TEXTS.items()),
            argument("node_name", "Give each its own, if there are several brokers.", VEHICLES),
            configured(
                "executor", "{node_name}", {"navigation": "vda5050"}, use_sim_time=bool, **types
            ),
        ]
    )
