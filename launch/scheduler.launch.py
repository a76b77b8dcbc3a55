"""The fleet's server: the scheduler, and the dashboard if it is asked for."""

from collections.abc import Mapping

from launch import LaunchDescription
from launch.actions import GroupAction, OpaqueFunction
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration

from amr_scheduler.ros.bringup.launching import argument, configured, node_arguments

_SCHEDULER = {
    "history": (list, "Request files of past days, separated by commas, to learn the demand from."),
    "learn_demand": (bool, "Plan for what past days lead it to expect."),
}
_DASHBOARD = {
    "host": (str, "The address on which the dashboard listens; by default 127.0.0.1."),
    "port": (int, "Its port."),
    "users_file": (str, "The file of its accounts, which amr-scheduler user keeps."),
    "user_header": (str, "The header in which a trusted proxy names the user."),
    "trusted_proxies": (list, "The addresses or networks of such proxies, separated by commas."),
    "tls_cert": (str, "A certificate with its chain, in PEM, for HTTPS."),
    "tls_key": (str, "Its private key, if that is not in the same file."),
}


def generate_launch_description() -> LaunchDescription:
    def node(name: str, table: Mapping[str, tuple[type, str]], **more: type) -> OpaqueFunction:
        types = {key: kind for key, (kind, _) in table.items()}
        return configured(name, name, site=str, use_sim_time=bool, **types, **more)

    dashboard = node("dashboard", _DASHBOARD)
    return LaunchDescription(
        [
            *node_arguments("scheduler"),
            argument("dashboard", "Serve the dashboard. It reads params_file too.", "false"),
            *(argument(name, about, "") for name, (_, about) in (_SCHEDULER | _DASHBOARD).items()),
            node("scheduler", _SCHEDULER, journal=str),
            GroupAction([dashboard], condition=IfCondition(LaunchConfiguration("dashboard"))),
        ]
    )
