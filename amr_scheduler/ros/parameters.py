"""Declares, describes and checks a node's parameters."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.formats.times import parse_start
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names


class Parameters:
    """Types are checked here and not by rclpy, which would refuse ``5`` for ``5.0``."""

    def __init__(self, node: Node) -> None:
        self._node = node

    def number(
        self, name: str, default: float, low: float, high: float, about: str, *, fixed: bool = True
    ) -> float:
        rule = f"a number from {low:g} to {high:g}"
        value = self._declare(name, default, about, rule, fixed=fixed)
        _require(name, value, rule, is_number(value, low, high))
        return float(value)

    def integer(self, name: str, default: int, low: int, high: int, about: str) -> int:
        rule = f"a whole number from {low} to {high}"
        value = self._declare(name, default, about, rule)
        _require(name, value, rule, is_number(value, low, high) and value == int(value))
        return int(value)

    def text(self, name: str, default: str, about: str, choices: Collection[str] = ()) -> str:
        rule = f"one of {', '.join(choices)}" if choices else "text"
        value = self._declare(name, default, about, rule)
        # On a command line, floor 1 arrives as a number.
        is_text = type(value) in (str, int)
        _require(name, value, rule, is_text and (not choices or value in choices))
        return str(value)

    def flag(self, name: str, default: bool, about: str) -> bool:
        value = self._declare(name, default, about, "true or false")
        _require(name, value, "true or false", isinstance(value, bool))
        return bool(value)

    def topic(self, name: str, default: str, about: str) -> str:
        return names.checked(self.text(name, default, about), f"parameter {name!r}")

    def lift_state_topic(self) -> str:
        about = "The topic of the elevators' states."
        return self.topic("lift_state_topic", names.LIFT_STATES, about)

    def fire_alarm_topic(self) -> str:
        return self.topic("fire_alarm_topic", names.FIRE_ALARM, "The topic of the fire alarm.")

    def journal(self) -> Path | None:
        about = "The path of the journal, which is made if it is missing, or none."
        if (text := self.text("journal", "", about)) not in ("", "none"):
            return Path(text).expanduser()
        if not self.is_simulated:
            self.warn("no journal is set, so a restart will forget all work")
        return None

    def warn(self, message: str) -> None:
        self._node.get_logger().warning(message)

    def required(self, name: str, about: str) -> str:
        value = self.text(name, "", about)
        if not value:
            raise InputError(f"parameter {name!r} is required: {about}")
        return value

    def texts(self, name: str, default: list[str], about: str) -> list[str]:
        rule = "a list of names"
        value = self._declare(name, default, about, rule)
        values = [value] if isinstance(value, str) else value
        _require(
            name, value, rule, isinstance(values, list) and all(type(v) is str for v in values)
        )
        return list(dict.fromkeys(values))

    def site(self) -> Site:
        """Declare ``site`` and ``robots``, and return that site with that fleet."""
        site = load_site(self.required("site", "The path of the site file."))
        about = "This many robots like the site's first; 0 for the site's own."
        count = self.integer("robots", 0, 0, 1000, about)
        return site.with_robots(count) if count else site

    def clock_origin(self, site: Site) -> float:
        about = "The date and time of a simulated clock's zero; by default today's day_start."
        text = self.text("clock_origin", "", about)
        try:
            return parse_start(text, site)
        except InputError as error:
            raise InputError(f"parameter 'clock_origin': {error}") from error

    @property
    def is_simulated(self) -> bool:
        return bool(self._node.get_parameter("use_sim_time").value)

    def _declare(
        self, name: str, default: object, about: str, rule: str, *, fixed: bool = True
    ) -> Any:
        descriptor = ParameterDescriptor(
            description=about, additional_constraints=rule, read_only=fixed, dynamic_typing=True
        )
        return self._node.declare_parameter(name, default, descriptor).value


def is_number(value: Any, low: float, high: float) -> bool:
    return type(value) in (int, float) and bool(low <= value <= high)


def _require(name: str, value: object, rule: str, holds: bool) -> None:
    if not holds:
        raise InputError(f"parameter {name!r} must be {rule}, not {value!r}")
