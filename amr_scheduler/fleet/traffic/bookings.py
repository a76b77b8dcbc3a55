"""What each robot holds and awaits. Only the parts of ``Reservations`` change it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from amr_scheduler.fleet.traffic.holdings import Holdings
from amr_scheduler.fleet.traffic.moves import Moves, Needs, elevator_key
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.fleet.traffic.traveller import Traveller
from amr_scheduler.hospital.passages import passage_keys
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.stands import AT_STAND, BRAKING, LOOKAHEAD, Stand


class Wait(NamedTuple):
    key: str
    behind: tuple[str, ...]


class Move(NamedTuple):
    stand: Stand | None
    way: Needs
    out: Stand | None = None
    way_out: Needs | None = None

    @property
    def keys(self) -> Needs:
        stands = (stand.key for stand in (self.stand, self.out) if stand and stand.key)
        return {**(self.way_out or {}), **self.way, **dict.fromkeys(stands, "")}


@dataclass
class Booking:
    held: Holdings = field(default_factory=Holdings)
    seen: Traveller | None = None
    since: float | None = None
    """When it began to ask for a further move."""
    wait: Wait | None = None
    shunned: str = ""
    """The stand that it last failed to reach."""
    leg: tuple[str, Pose] | None = None
    """Where its way ends, if it has one."""
    is_sheltered: bool = False


class Bookings:
    def __init__(self, ways: OpenWays) -> None:
        self.ways, self.moves = ways, Moves(ways)
        self.robots = {name: Booking() for name in ways.site.robots}
        self.passages = set(passage_keys(ways.site))
        self.elevators = {elevator_key(name): name for name in ways.site.elevators}
        self._holders: dict[str, set[str]] = {}
        self.since: dict[str, float] = {}
        self.unheard = set(ways.site.robots) if self.passages else set()
        """Until these have taken a grant, they may be following one that is not known."""
        self.changed: set[str] = set()
        self.is_due = False

    def holders(self, key: str) -> set[str]:
        return self._holders.get(key, set())

    def near(self, robot: Traveller) -> set[str]:
        """Return the passages that a robot is in, or could not stop short of."""
        if not self.passages:
            return set()
        stand, radius = (
            self.robots[robot.name].held.stand,
            self.ways.site.robots[robot.name].size.radius,
        )
        is_standing = robot.is_stuck or (stand and is_on(robot, stand))
        return self.moves.passages_near(robot, 0.0 if is_standing else radius + BRAKING)

    def before(self, robot: str, key: str, end: str) -> set[str]:
        """Return the robots that keep this one out of something."""
        others = self.holders(key) - {robot}
        return {o for o in others if not end or self.robots[o].held.ends.get(key) != end}

    def occupants(self, robot: str, stand: Stand) -> set[str]:
        """Return the robots that hold a stand, or have come to a halt on it."""
        halted = (
            name
            for name, own in self.robots.items()
            if own.seen and (own.seen.is_stuck or not own.held.stand) and is_on(own.seen, stand)
        )
        return {*self.holders(stand.key), *halted} - {robot} if stand.key else set()

    def is_free(self, robot: str, stand: Stand) -> bool:
        # Without its record, a robot that has not reported yet may be on any spot.
        unknown = (self.robots[name] for name in self.unheard)
        is_spot = stand.key and not stand.arrives
        if is_spot and any(own.seen is None and not own.held.number for own in unknown):
            return False
        return not self.occupants(robot, stand)

    def grant(self, robot: str, move: Move, now: float) -> bool:
        if has_changed := self.robots[robot].held.change(*move):
            self.changed.add(robot)
            self.note(robot, now)
        return has_changed

    def note(self, robot: str, now: float) -> None:
        keys, self.is_due = self.robots[robot].held.keys, True
        for key in keys:
            if robot not in self._holders.setdefault(key, set()):
                self._holders[key].add(robot)
                self.since[key] = now
        for key in [
            key for key, names in self._holders.items() if robot in names and key not in keys
        ]:
            self._holders[key].remove(robot)
            if not self._holders[key]:
                del self._holders[key], self.since[key]


def is_on(robot: Traveller, stand: Stand) -> bool:
    return robot.status.floor == stand.floor and robot.pose.distance_to(stand.pose) <= AT_STAND


def is_far(robot: Traveller, stand: Stand) -> bool:
    return robot.status.floor != stand.floor or robot.pose.distance_to(stand.pose) > LOOKAHEAD
