"""What is closed: by an operator, a robot in it, a failure, or an elevator's word or silence.

An elevator goes by its name here, and a zone or a door by its key.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.passages import door_key, zone_key
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import ElevatorState

AVOID_SECONDS = 600.0
"""How long an elevator or a door that has failed a robot is planned around."""
RETRY_SECONDS = 60.0
"""The same, if there is no way round it. It doubles with each failure in a row."""
BLOCKED_SECONDS = 20.0
"""For so long a robot may have trouble in a cabin, as while its Nav2 restarts."""

Unused = frozenset[str | Waypoint]


@dataclass
class _Failure:
    reason: str
    at: float
    retry_seconds: float
    boarder: str
    is_avoided: bool = True


class Closures:
    def __init__(self, intact: Travel, silence: float) -> None:
        """An elevator that has been heard is closed after ``silence`` seconds without a word."""
        self.closed: dict[str, str] = {}
        """The elevators and passages that are not to be used, and why."""
        self.places: frozenset[str] = frozenset()
        """Those at which no robot is to stop."""
        self.orders: dict[str, float | None] = {}
        """What operators have closed, by its name in the site file, and until when."""
        self.unused: Unused = frozenset()
        """Those, and the landings that an elevator says it does not serve."""
        self._intact, self._silence = intact, silence
        self._states: dict[str, tuple[ElevatorState, float]] = {}
        self._blocked: dict[str, tuple[str, float]] = {}
        self._unserved: set[Waypoint] = set()
        self._failures: dict[str, _Failure] = {}
        self._reachable: dict[Unused, set[Waypoint]] = {}

    def report(self, state: ElevatorState, now: float, *, is_fresh: bool) -> bool:
        """Take a state, and tell whether it may open or close anything."""
        name, elevators = state.elevator, self._intact.site.elevators
        if name not in elevators:
            return False
        before, heard = self._states.get(name, (ElevatorState(name, ""), now))
        self._states[name] = state, now if is_fresh else heard
        if before.outage and not state.outage:
            self._failures.pop(name, None)
        if state.floors != before.floors:
            landings = {Waypoint(name, floor) for floor in elevators[name].landings}
            missing = {at for at in landings if state.floors and at.floor not in state.floors}
            self._unserved = self._unserved - landings | missing
        return (state.outage, state.floors) != (before.outage, before.floors)

    @property
    def closable(self) -> list[str]:
        site = self._intact.site
        return [*site.zones, *site.doors, *site.elevators, *site.places]

    def key_of(self, name: str) -> str:
        site = self._intact.site
        return (
            zone_key(name) if name in site.zones else door_key(name) if name in site.doors else name
        )

    def restore(self, orders: Mapping[str, float | None]) -> None:
        """What has left the site file needs no closing."""
        names = Names(self.closable)
        self.orders = {
            names.spelling(name): until for name, until in orders.items() if name in names
        }

    def order(self, name: str, until: float | None) -> None:
        self.orders[name] = until

    def lift(self, name: str) -> None:
        """Take an operator's word that it is open, and works."""
        self.orders.pop(name, None)
        self._failures.pop(self.key_of(name), None)

    def serving(self, elevator: str) -> str:
        """Return the robot whose session an elevator shows, if any."""
        session = self._states[elevator][0].session if elevator in self._states else ""
        return session.rpartition("/")[2]

    def note_blocked(self, robots: Mapping[str, str], now: float) -> None:
        """``robots`` are, by elevator or passage, those that are stuck in it."""
        before = self._blocked
        self._blocked = {e: (r, before.get(e, (r, now))[1]) for e, r in robots.items()}

    def avoid(self, elevator: str, reason: str, now: float, boarder: str) -> None:
        """``boarder`` is the robot, if it is its drive into the cabin that has failed."""
        seconds = RETRY_SECONDS
        if last := self._failures.get(elevator):
            # The robots of one queue fail together, which counts once.
            seconds = min(last.retry_seconds * (1 if last.is_avoided else 2), AVOID_SECONDS)
        failure = _Failure(f"has failed a robot ({reason})", now, seconds, boarder)
        self._failures[elevator] = failure
        # That robot may be at fault, and must not keep the others from their only way.
        if boarder and last and last.boarder == boarder and not self._has_way_round(elevator, now):
            failure.is_avoided = False

    def trust(self, elevator: str) -> None:
        """Note that an elevator has carried a robot."""
        if elevator in self._failures and not self._failures[elevator].is_avoided:
            del self._failures[elevator]

    def note_reached(self, at: Waypoint) -> None:
        """Trust the doors through which a robot must have come."""
        for key in [key for key, f in self._failures.items() if not f.is_avoided]:
            if key not in self._intact.site.elevators and at.name in self._behind(key):
                del self._failures[key]

    def behind_retries(self, now: float) -> set[str]:
        """Return the places whose only way is through a door that is being tried again."""
        return {
            name
            for key, failure in self._failures.items()
            if key not in self._intact.site.elevators
            if not failure.is_avoided and now < failure.at + AVOID_SECONDS
            for name in self._behind(key)
        }

    def refresh(self, now: float) -> bool:
        """Bring ``closed`` and ``unused`` up to date, and tell whether that changes any way."""
        for name, failure in self._failures.items():
            if failure.is_avoided and now >= failure.at + failure.retry_seconds:
                is_recent = now < failure.at + AVOID_SECONDS
                failure.is_avoided = is_recent and self._has_way_round(name, now)
        if self.orders:
            self.orders = {
                n: until for n, until in self.orders.items() if now < (until or math.inf)
            }
        before, self.closed = (self.unused, self.places), self._closed(now)
        self.unused = frozenset((*self.closed, *self._unserved))
        self.places = frozenset(self.orders.keys() & self._intact.site.places.keys())
        return (self.unused, self.places) != before

    def trouble_with(self, elevator: str, now: float) -> str | None:
        """Say why an elevator is closed, that it skips floors, or that it is being tried again."""
        if why := self._why_unused(elevator):
            return why
        failure = self._failures.get(elevator)
        is_recent = failure and now < failure.at + AVOID_SECONDS
        return f"{failure.reason}, and is being tried again" if failure and is_recent else None

    def why_cut_off(self, at: Waypoint) -> str:
        if at.name in self.places:
            return f"{at.name} {self.why_ordered(at.name)}"
        names = self._intact.site.elevators
        causes = [f"elevator {name} {why}" for name in names if (why := self._why_unused(name))]
        passages = [f"{key} {why}" for key, why in self.closed.items() if key not in names]
        what = at.name if passages else f"floor {at.floor}"
        return f"{what} is cut off: {', '.join(causes + passages)}"

    def why_ordered(self, name: str) -> str:
        until = self.orders[name]
        ends = f" until {self._intact.site.local(until):%Y-%m-%d %H:%M}" if until else ""
        return f"is closed by an operator{ends}"

    def _why_unused(self, elevator: str) -> str | None:
        missing = ", ".join(sorted(at.floor for at in self._unserved if at.name == elevator))
        if elevator in self.closed or not missing:
            return self.closed.get(elevator)
        served = ", ".join(self._states[elevator][0].floors)
        return f"serves {served:.200}, not {missing}; correct the floors' names in the site file"

    def _closed(self, now: float) -> dict[str, str]:
        site = self._intact.site
        closed = {name: f.reason for name, f in self._failures.items() if f.is_avoided}
        for name, (robot, since) in self._blocked.items():
            if now - since >= BLOCKED_SECONDS:
                cure = "end its session" if name in site.elevators else "open this if it is lost"
                closed[name] = f"is blocked by {robot}; get that out, and {cure}"
        for name, (state, heard) in sorted(self._states.items()):
            if now - heard > self._silence:
                closed[name] = "sends no fresh state; check its adapter"
            elif state.outage:
                is_offline = state.outage == "offline"
                closed[name] = "is offline" if is_offline else f"is in {state.outage} mode"
        ordered = (name for name in self.orders if name not in site.places)
        return closed | {self.key_of(name): self.why_ordered(name) for name in ordered}

    def _behind(self, key: str) -> set[str]:
        lost = self._reachable_without(self.unused) - self._reachable_without({*self.unused, key})
        return {at.name for at in lost} & self._intact.site.places.keys()

    def _has_way_round(self, elevator: str, now: float) -> bool:
        unused: set[str | Waypoint] = {*self._closed(now), *self._unserved}
        return self._reachable_without(unused) == self._reachable_without(unused - {elevator})

    def _reachable_without(self, names: Iterable[str | Waypoint]) -> set[Waypoint]:
        unused, intact = frozenset(names), self._intact
        if unused not in self._reachable:
            self._reachable[unused] = Travel(intact.site, unused, intact.floor_plans).reachable
        return self._reachable[unused]
