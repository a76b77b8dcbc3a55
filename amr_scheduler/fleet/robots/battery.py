"""What a robot's charge is, when it must charge, and whether it does."""

from __future__ import annotations

import math
from collections.abc import Sequence

from amr_scheduler.fleet.traffic.chargers import Outlet
from amr_scheduler.hospital.site import Battery, Site, Waypoint
from amr_scheduler.protocol import RobotStatus, Task, TaskKind

TOP_UP = 0.15
"""So far below full, an idle robot goes to a charger that is free."""
FULL = 0.98
"""At the site's chargers. At a robot's own, it is ``charged``."""
DOUBT_SECONDS = 60.0
"""For so long a reading must stay odd to be believed, or missing to be an alert."""
NO_GAIN_SECONDS = 600.0
_SHORTEST_CHARGE = 60.0
_JUMP, _GAIN = 0.1, 0.01
_FASTER = 4.0
"""A battery may change so many times faster than the site file says."""


class Gauge:
    """One odd reading changes nothing. Without any, the battery is taken to run down."""

    def __init__(self, battery: Battery, reading: float) -> None:
        self.charge: float | None = reading if 0 <= reading <= 1 else None
        self.is_missing = False
        self._battery, self._read = battery, self.charge
        self._read_at: float | None = None
        self._odd_since = math.inf

    def read(self, reading: float, now: float) -> None:
        battery, is_number = self._battery, 0 <= reading <= 1
        self._read_at = now if self._read_at is None else self._read_at
        hours = (now - self._read_at) / 3600
        reach = _JUMP + _FASTER * min(hours, 0.05) / min(battery.hours, battery.charge_hours)
        is_odd = self._read is not None and abs(reading - self._read) > reach
        self._odd_since = min(self._odd_since, now) if is_number and is_odd else math.inf
        # A battery can be swapped, but not while the robot drives or charges.
        if is_number and (not is_odd or now - self._odd_since >= DOUBT_SECONDS):
            self.charge = self._read = reading
            self._read_at, self._odd_since = now, math.inf
        elif self._read is not None:
            self.charge = max(0.0, self._read - hours / battery.hours)
        self.is_missing = self._read is not None and now - self._read_at > DOUBT_SECONDS


class Charging:
    def __init__(self, site: Site, robot: str, reading: float, *, is_needed: bool) -> None:
        self.is_needed = is_needed
        self.battery = site.robots[robot].battery or Battery()
        self.is_pooled = bool(site.chargers) and not site.robots[robot].charger
        """It uses the site's chargers, and fills up there whenever it has the time."""
        pool = [Outlet(site.waypoint(c.place), name) for name, c in site.chargers.items()]
        self.outlets = pool if self.is_pooled else [Outlet(site.charger(robot))]
        self.outlet = self.outlets[0]
        """The one of its turn, or of its last."""
        self.is_shared = self.is_pooled or self.charger != site.home(robot)
        self.free_until = math.inf
        """When it must set out for its next load."""
        self.gauge = Gauge(self.battery, reading)
        self._mark: tuple[float, float] | None = None
        """When it last gained at its charger, and the least that it has had since."""
        self._now = 0.0

    @property
    def charger(self) -> Waypoint:
        return self.outlet.at

    @property
    def wants_top_up(self) -> bool:
        charge = self.gauge.charge
        return charge is not None and charge < self._full - TOP_UP

    @property
    def is_full(self) -> bool:
        return self.gauge.charge is None or self.gauge.charge >= self._full

    @property
    def gains_nothing(self) -> bool:
        patience = max(NO_GAIN_SECONDS, _FASTER * _GAIN * self.battery.charge_hours * 3600)
        return self._mark is not None and self._now - self._mark[0] >= patience

    @property
    def _full(self) -> float:
        return max(FULL, self.battery.charged) if self.is_pooled else self.battery.charged

    def take_turn(self, outlet: Outlet | None) -> None:
        self.outlet = outlet or self.outlet
        self._mark = None if self.is_pooled else self._mark

    @property
    def is_charged(self) -> bool:
        return self.gauge.charge is None or self.gauge.charge >= self.battery.charged

    @property
    def seconds_to_go(self) -> float:
        missing = (self.battery.charged if self.is_needed else self._full) - (
            self.gauge.charge or 0.0
        )
        return max(missing * self.battery.charge_hours * 3600, _SHORTEST_CHARGE)

    @property
    def trouble(self) -> str | None:
        charge = self.gauge.charge or 0.0
        if self.gauge.is_missing:
            return (
                f"reports no charge, and is taken to have {charge:.0%}; check its battery's driver"
            )
        if self.gains_nothing:
            return (
                f"is not charging at {self.charger.name}, and has {charge:.0%}; check the charger"
            )
        return None

    def note(self, status: RobotStatus, task: Task | None, heard: float) -> None:
        self.gauge.read(status.battery, heard)
        charge, self._now = self.gauge.charge or 0.0, heard
        if task is None or task.kind != TaskKind.CHARGE:
            self._mark = self._mark if task is None and self.is_needed else None
        elif self._mark is None or charge >= self._mark[1] + _GAIN:
            self._mark = heard, charge
        else:
            self._mark = self._mark[0], min(charge, self._mark[1])

    def lasts(self, seconds: float) -> bool:
        """Tell whether it can work so long, and stay above ``low``."""
        charge = self.gauge.charge
        return (
            charge is not None
            and charge - seconds / (3600 * self.battery.hours) >= self.battery.low
        )

    def interrupt(self) -> None:
        self.is_needed = False

    def review(self, under_way: str, tasks: Sequence[Task]) -> None:
        if self.gauge.charge is None:
            return
        # What is left once the next load is delivered. What is on board is delivered in any case.
        seconds, loaded = 0.0, None
        for task in tasks:
            if task.kind == TaskKind.LOAD and task.id != under_way:
                if loaded is not None and not loaded:
                    break
                loaded = set(task.requests) if loaded is None else loaded
            elif loaded:
                loaded.difference_update(task.requests)
            seconds += task.duration
        is_low = self.is_needed or not self.lasts(0.0 if loaded is None else seconds)
        self.is_needed = is_low and not self.is_charged
