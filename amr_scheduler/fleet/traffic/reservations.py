"""Who may be where only one robot fits. docs/traffic.md has the rules, and why none waits for ever.

A robot is granted a whole move or nothing: a stand, and every passage and elevator on the way.
"""

from __future__ import annotations

from amr_scheduler.fleet.traffic.bookings import Booking, Bookings, Move, Wait
from amr_scheduler.fleet.traffic.granting import Granting
from amr_scheduler.fleet.traffic.holdings import Holdings
from amr_scheduler.fleet.traffic.moves import elevator_key
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.fleet.traffic.taking_back import TakingBack
from amr_scheduler.fleet.traffic.traveller import Traveller
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.stands import Stand
from amr_scheduler.protocol import Grant, TaskKind

_ROUNDS = 100
"""Of granting at one moment. Grants that undo each other must not stop the scheduler."""


class Reservations:
    def __init__(self, ways: OpenWays) -> None:
        self._book = book = Bookings(ways)
        self._ways, self._moves = ways, book.moves
        self._taking_back, self._granting = TakingBack(book), Granting(book)

    # What the others ask.

    def holdings(self, robot: str) -> Holdings:
        return self._book.robots[robot].held

    def holders(self, key: str) -> set[str]:
        return self._book.holders(key)

    def wait_of(self, robot: str) -> Wait | None:
        return self._book.robots[robot].wait

    def waiting_since(self, robot: str) -> float | None:
        own = self._book.robots[robot]
        return own.since if own.wait else None

    def ahead_of(self, robot: str) -> int:
        """Return how many have waited longer than a robot for what it waits for."""
        own = self._book.robots[robot]
        alike = (
            o
            for o in self._book.robots.values()
            if o.wait and own.wait and o.wait.key == own.wait.key
        )
        return sum((other.since or 0.0) < (own.since or 0.0) for other in alike)

    def elevator_of(self, robot: str) -> str:
        """Return the elevator that a robot may call, or ''."""
        keys = self._book.robots[robot].held.way
        return next((self._book.elevators[key] for key in keys if key in self._book.elevators), "")

    def since(self, robot: str, elevator: str) -> float | None:
        """Return when a robot got the elevator, if it has it."""
        key = elevator_key(elevator)
        return self._book.since.get(key) if robot in self._book.holders(key) else None

    def blocked_passages(self) -> dict[str, str]:
        """Return the passages that a robot without progress may be in, each with that robot."""
        return {
            key: name
            for key in self._book.passages
            for name in self.holders(key)
            if (seen := self._book.robots[name].seen)
            and seen.is_stuck
            and not self._ways.is_on_fire
            if seen.is_lost or key in self._book.near(seen)
        }

    def grant(self, robot: str) -> Grant:
        own, closed = self._book.robots[robot], self._ways.travel.floor_plans.closed
        stand = self._next_stand(own)
        seen, drive = own.seen, None
        if seen and seen.leg:
            drive = next((task for task in seen.leg if task.kind == TaskKind.NAVIGATE), None)
            if stand and not self._moves.ends_drive(seen, stand):
                stand = stand._replace(arrives="")
        stand, wait = stand or Stand("", "", Pose()), own.wait or Wait("", ())
        return Grant(
            own.held.number,
            tuple(own.held.listed),
            stand.floor,
            stand.pose if stand.floor else None,
            stand.arrives,
            closed=tuple(sorted(closed)),
            waits_for=wait.key,
            behind=wait.behind,
            fire=self._ways.is_on_fire,
            task=drive.id if drive else "",
        )

    # What happens.

    def restore(self, robot: str, held: Holdings, now: float) -> None:
        self._book.robots[robot].held = held
        # Closures and the alarm may not be as its last grant had them.
        held.number += 1
        self._book.note(robot, now)

    def renew_all(self) -> None:
        """Have every robot hear that a closure or the alarm has changed."""
        self._book.is_due = True
        for name, own in self._book.robots.items():
            own.held.number += 1
            self._book.changed.add(name)

    def note_alarm(self) -> None:
        self.renew_all()
        for own in self._book.robots.values():
            own.since, own.is_sheltered = None, False

    def shelter(self, robot: Traveller, now: float) -> Stand | None:
        return self._granting.shelter(robot, now)

    def note_failure(self, robot: str, now: float) -> None:
        own = self._book.robots[robot]
        own.shunned = own.held.stand.key if own.held.stand else ""
        self._book.grant(robot, Move(None, {}), now)

    def give_up_on(self, robot: str) -> None:
        """Stop waiting for a robot that has not been heard since the start."""
        self._book.is_due |= robot in self._book.unheard
        self._book.unheard.discard(robot)

    def clear(self, key: str, now: float) -> None:
        """Take an operator's word that no lost robot is in a passage."""
        for name in list(self._book.holders(key)):
            if (seen := self._book.robots[name].seen) and seen.is_lost:
                self._book.grant(name, Move(None, {}), now)
                self._book.robots[name].held.release({key})
                self._book.note(name, now)

    def see(self, robot: Traveller, now: float) -> None:
        """Take back what a robot has passed, or no longer needs."""
        own, status = self._book.robots[robot.name], robot.status
        held, own.seen = own.held, robot
        if status.grant > held.number or not held.number:
            # From a scheduler before this one.
            held.number = status.grant + 1
            self._book.changed.add(robot.name)
        if status.grant == held.number or robot.is_lost or (status.stamp and not status.grant):
            self.give_up_on(robot.name)
        if status.grant != held.number and robot.obeys:
            self._book.changed.add(robot.name)
        if not robot.is_lost:
            self._book.grant(robot.name, self._taking_back.still_needed(own, robot), now)
        elif not self._book.elevators.keys().isdisjoint(held.way):
            # Its session keeps others out of the cabin.
            way = {key: end for key, end in held.way.items() if key not in self._book.elevators}
            self._book.grant(robot.name, Move(None, way | held.way_out), now)
        near = set() if robot.is_lost else self._book.near(robot)
        clear = {key for key in held.withdrawn if self._taking_back.is_clear(own, robot, key, near)}
        if clear:
            held.release(clear)
            self._book.note(robot.name, now)
        asks = self._granting.asks(own, robot)
        own.since = (now if own.since is None else own.since) if asks else None
        self._book.is_due |= asks or own.wait is not None or robot.is_stuck

    def assign(self, now: float) -> set[str]:
        """Grant what can be, and return the robots whose grants are to be published."""
        is_waiting = any(own.wait for own in self._book.robots.values())
        # A move can free the next one, as when it takes a robot off a spot.
        for _ in range(_ROUNDS):
            if not (self._book.is_due or is_waiting):
                break
            self._book.is_due = is_waiting = False
            self._granting.serve_queue(now)
        changed, self._book.changed = self._book.changed, set()
        return changed

    def _next_stand(self, own: Booking) -> Stand | None:
        """On the way to an elevator that it holds already, a robot drives right up to it."""
        first = own.seen.leg[0] if own.seen and own.seen.leg else None
        if first and first.kind == TaskKind.NAVIGATE and elevator_key(first.place) in own.held.way:
            exit_ = self._ways.site.elevators[first.place].landings[first.floor].exit
            return Stand("", first.floor, exit_, first.place)
        return own.held.stand
