"""Serves the robots that ask for a further move, and sends aside those in their way."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import partial

from amr_scheduler.fleet.traffic.bookings import Booking, Bookings, Move, Wait, is_far
from amr_scheduler.fleet.traffic.moves import Gate, Needs, elevator_key
from amr_scheduler.fleet.traffic.traveller import Traveller
from amr_scheduler.hospital.stands import Stand
from amr_scheduler.protocol import TaskKind

HEAD_START = 300.0
"""Seconds by which a robot with a STAT item is taken to have waited longer."""
PATIENCE = 60.0
"""After so many seconds, what a robot waits for is kept from those that came later."""


class Granting:
    def __init__(self, book: Bookings) -> None:
        self._book, self._ways, self._moves = book, book.ways, book.moves

    def asks(self, own: Booking, robot: Traveller) -> bool:
        stand, leg = own.held.stand, robot.leg
        if robot.is_lost or self._ways.is_on_fire:
            return not robot.is_lost and not (own.is_sheltered and stand)
        if not leg:
            return False
        if leg[0].kind == TaskKind.ELEVATOR:
            return elevator_key(leg[0].elevator) not in own.held.way
        if stand is None:
            return True
        is_enough = self._moves.ends_drive(robot, stand) or self._moves.ends_leg(robot, stand)
        return not (is_enough or is_far(robot, stand))

    def shelter(self, robot: Traveller, now: float) -> Stand | None:
        """Return where a robot is to stand in a fire."""
        own = self._book.robots[robot.name]
        if not (own.is_sheltered and own.held.stand) and not robot.status.elevator_phase:
            own.is_sheltered = self._send_aside(own, robot, now)
        return own.held.stand if own.is_sheltered else None

    def serve_queue(self, now: float) -> None:
        asking = [
            (own.since - HEAD_START * own.seen.is_urgent, name, own, own.seen)
            for name, own in self._book.robots.items()
            if own.since is not None and own.seen and not own.seen.is_silent
        ]
        asking.sort(key=lambda entry: (entry[3].is_stuck, *entry[:2]))
        earmarked: dict[str, str] = {}
        waits: dict[str, Wait] = {}
        for _, name, own, robot in asking:
            while own.since is not None and not (wait := self._advance(own, robot, earmarked, now)):
                own.since = now if self.asks(own, robot) else None
            if own.since is not None and wait and wait.key:
                waits[name] = wait
        for name, own in self._book.robots.items():
            if own.wait != waits.get(name):
                own.wait = waits.get(name)
                self._book.changed.add(name)
        awaited = {wait.key for wait in waits.values()}
        for own in self._book.robots.values():
            if own.seen and self._is_in_the_way(own, own.seen, awaited):
                self._send_aside(own, own.seen, now)

    def _advance(
        self, own: Booking, robot: Traveller, earmarked: dict[str, str], now: float
    ) -> Wait | None:
        """Grant a robot its next move, or return what it waits for."""
        if self._ways.is_on_fire:
            own.since = None if self.shelter(robot, now) else own.since
            return Wait("", ())
        gates = self._moves.gates(robot)
        move = next(self._options(own, robot, gates, earmarked), None)
        keys = move.keys if move else {gates[-1].key: ""}
        for key, end in keys.items():
            behind = self._book.before(robot.name, key, end) or {earmarked.get(key, robot.name)}
            if key in self._book.passages and key not in own.held.keys and self._book.unheard:
                behind = self._book.unheard
            elif not (behind := behind - {robot.name}) and move:
                continue
            for other in behind & self._book.holders(key):
                self._displace(other, key, now)
            if move and now - (own.since or now) >= PATIENCE and not robot.is_stuck:
                earmarked |= {key: robot.name for key in keys if key not in earmarked}
            return Wait(key, tuple(sorted(behind)))
        if robot.is_stuck and not self._book.elevators.keys().isdisjoint(keys):
            return Wait(next(key for key in keys if key in self._book.elevators), ())
        if move is None or not self._book.grant(robot.name, move, now):
            return Wait(gates[-1].key or gates[0].key, ())
        return None

    def _options(
        self, own: Booking, robot: Traveller, gates: list[Gate], earmarked: Mapping[str, str]
    ) -> Iterator[Move]:
        """Yield the moves to free stands, the shortest first."""
        moves, leg, now_at = self._moves, robot.leg, own.held.stand

        def is_free(stand: Stand) -> bool:
            is_kept = earmarked.get(stand.key, robot.name) != robot.name
            return (
                stand.key != own.shunned and not is_kept and self._book.is_free(robot.name, stand)
            )

        if not robot.obeys:
            yield from self._for_the_unruly(robot, gates, is_free)
            return
        end = moves.stand_of(robot.name, leg[-1])
        if end.key and any(map(self._will_stay, self._book.occupants(robot.name, end))):
            end = moves.beside(robot, end)
        is_end_free = (
            self._book.is_free(robot.name, end) and earmarked.get(end.key, robot.name) == robot.name
        )
        passed = self._moves.gate_of(now_at, gates) if now_at else None
        if leg[0].kind == TaskKind.ELEVATOR:
            passed = next(
                (i for i, g in enumerate(gates) if g.key == elevator_key(leg[0].elevator)), -1
            )
        for index, gate in enumerate(gates):
            is_last = index == len(gates) - 1
            # In a lay-by before an elevator, it moves up to a spot.
            is_queuing = (
                index == passed
                and gate.key in self._book.elevators
                and leg[0].kind == TaskKind.NAVIGATE
            )
            if passed is not None and index <= passed and not is_queuing:
                continue
            if is_last and is_end_free and not self._is_contested(robot, end):
                break
            for stand in moves.before(gate, is_free):
                if (stand.arrives or not is_queuing) and (
                    way := moves.needs(robot, stand)
                ) is not None:
                    yield Move(stand, way)
            if is_queuing and any(self._will_move_on(robot.name, spot) for spot in gate.spots):
                return
        if is_end_free and (way := moves.needs(robot, end)) is not None:
            yield self._with_way_out(robot, end, way)

    def _for_the_unruly(
        self, robot: Traveller, gates: list[Gate], is_free: Callable[[Stand], bool]
    ) -> Iterator[Move]:
        """It waits only for elevators. The rest is reserved for it, so that the others wait."""
        first = robot.leg[0]
        if first.kind == TaskKind.ELEVATOR:
            yield Move(None, {elevator_key(first.elevator): ""})
        elif first.place in self._ways.site.elevators:
            landing = next((gate for gate in gates if gate.key == elevator_key(first.place)), None)
            spots = filter(is_free, landing.spots if landing else ())
            is_on = first.id == robot.status.task
            yield from (Move(spot, {}) for spot in spots if not is_on or spot.pose == first.pose)
        elif is_free(end := self._moves.stand_of(robot.name, first)):
            yield Move(end, {})

    def _with_way_out(self, robot: Traveller, stand: Stand, way: Needs) -> Move:
        if not self._ways.intact.floor_plans[stand.floor].passages.at(stand.pose):
            return Move(stand, way)
        name = robot.name
        outs = list(
            self._moves.aside(name, stand.floor, stand.pose, partial(self._book.is_free, name))
        )
        if not outs:
            return Move(stand, way)
        out, way_out = min(outs, key=lambda found: len(found[1].keys() - way.keys()))
        return Move(stand, way, out, dict.fromkeys(way_out, ""))

    def _will_stay(self, robot: str) -> bool:
        seen = self._book.robots[robot].seen
        if seen is None or seen.is_stuck or (not seen.obeys and not seen.status.task):
            return True
        return seen.is_working and seen.tasks[0].kind == TaskKind.CHARGE

    def _will_move_on(self, robot: str, stand: Stand) -> bool:
        return any(not self._will_stay(other) for other in self._book.occupants(robot, stand))

    def _is_contested(self, robot: Traveller, stand: Stand) -> bool:
        """Tell whether another robot may well get there first."""
        others = (own for name, own in self._book.robots.items() if name != robot.name)
        is_wanted = any(own.leg and own.leg[0] == stand.arrives for own in others)
        return bool(stand.key) and is_far(robot, stand) and is_wanted

    def _displace(self, name: str, key: str, now: float) -> None:
        """Take something from a robot that is stuck outside it, or still far from its pose."""
        own = self._book.robots[name]
        robot, stand = own.seen, own.held.stand
        if robot is None or not robot.obeys or robot.is_silent or key not in own.held.listed:
            return
        if robot.is_stuck and key in self._book.passages and key not in self._book.near(robot):
            self._book.grant(name, Move(None, dict.fromkeys(self._book.near(robot), "")), now)
        elif stand and stand.key == key and robot.leg and self._is_contested(robot, stand):
            for spot in self._moves.before(
                self._moves.gates(robot)[-1], partial(self._book.is_free, name)
            ):
                way = self._moves.needs(robot, spot)
                # From near the spot, it would ask for the pose again at once.
                if way is not None and way.items() <= own.held.way.items() and is_far(robot, spot):
                    self._book.grant(name, Move(spot, own.held.way), now)
                    return

    def _is_in_the_way(self, own: Booking, robot: Traveller, awaited: set[str]) -> bool:
        stand, is_idle = own.held.stand, own.wait is not None or not robot.leg
        if not (robot.obeys and is_idle) or robot.is_working or robot.is_stuck or robot.is_silent:
            return False
        if robot.status.elevator_phase:
            return False
        if stand is None:
            return own.wait is not None or not self._book.passages.isdisjoint(own.held.way)
        is_at_work = bool(robot.tasks) and not robot.leg and not robot.tasks[0].not_before
        return bool(stand.arrives) and not is_at_work and not awaited.isdisjoint(own.held.listed)

    def _send_aside(self, own: Booking, robot: Traveller, now: float) -> bool:
        name, held, is_on_fire = robot.name, own.held, self._ways.is_on_fire

        def is_free(stand: Stand) -> bool:
            return stand.key != own.shunned and self._book.is_free(name, stand)

        found = self._moves.aside(
            name, robot.status.floor, robot.pose, is_free, to_refuge=is_on_fire
        )
        inside = self._moves.passages_near(robot, 0.0)
        # In a fire it enters nothing, unless it must to get out of what it is in.
        options = sorted(found, key=lambda option: not option[1].keys() <= inside)
        for stand, way in options:
            may_enter = not self._book.unheard and (bool(inside) or not is_on_fire)
            is_open = (
                key in inside or (may_enter and not self._book.before(name, key, end))
                for key, end in way.items()
            )
            if all(is_open) and not any(
                self._book.before(name, k, way[k]) for k in way if k in held.ends
            ):
                rides = {key: "" for key in held.way if key in self._book.elevators and is_on_fire}
                self._book.grant(name, Move(stand, way | rides), now)
                return True
        return False
