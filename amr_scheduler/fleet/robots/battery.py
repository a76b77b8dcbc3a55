"""When a robot's battery is so low that it must charge, and for how long."""

from __future__ import annotations

from collections.abc import Sequence

from amr_scheduler.hospital.site import Battery, Site
from amr_scheduler.protocol import RobotStatus, Task, TaskKind

_SHORTEST_CHARGE = 60.0


class Charging:
    def __init__(self, site: Site, robot: str, *, is_needed: bool = False) -> None:
        self.is_needed = is_needed
        self.battery = site.robots[robot].battery or Battery()
        self.charger = site.waypoint(site.robots[robot].charger or site.depot)

    def review(self, status: RobotStatus, tasks: Sequence[Task]) -> None:
        charge, battery = status.battery, self.battery
        if not 0 <= charge < battery.charged:
            self.is_needed = False
            return
        # What is left once the next trip is done. The one under way is finished in any case.
        seconds, loads = 0.0, 0
        for task in tasks:
            loads += task.kind == TaskKind.LOAD and task.id != status.task
            if loads > 1:
                break
            seconds += task.duration
        self.is_needed |= charge - bool(loads) * seconds / (3600 * battery.hours) < battery.low

    def seconds_from(self, charge: float) -> float:
        seconds = (self.battery.charged - charge) * self.battery.charge_hours * 3600
        return max(seconds, _SHORTEST_CHARGE)
