"""What can be set on a fleet."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class FleetSettings:
    robot_timeout: float = 30.0
    service_level: float = 0.0
    max_open_requests: int = 2000
    learn_times: bool = True
    learn_demand: bool = True

    @property
    def lease(self) -> float:
        """Seconds after a status during which a load may start. Less than the timeout."""
        return self.robot_timeout * 2 / 3
