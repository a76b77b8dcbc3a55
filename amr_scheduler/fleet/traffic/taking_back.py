"""What a robot still needs of its move, and what it is clear of."""

from __future__ import annotations

from collections.abc import Collection

from amr_scheduler.fleet.traffic.bookings import Booking, Bookings, Move, is_on
from amr_scheduler.fleet.traffic.moves import elevator_key
from amr_scheduler.fleet.traffic.traveller import Traveller
from amr_scheduler.hospital.stands import Stand
from amr_scheduler.protocol import ElevatorPhase


class TakingBack:
    def __init__(self, book: Bookings) -> None:
        self._book, self._ways, self._moves = book, book.ways, book.moves

    def still_needed(self, own: Booking, robot: Traveller) -> Move:
        held, leg, moves = own.held, robot.leg, self._moves
        stand, is_new = (
            held.stand,
            own.leg != (own_leg := next(((t.place, t.pose) for t in leg[-1:]), None)),
        )
        own.leg = own_leg
        inside = moves.passages_near(robot, 0.0) if self._book.passages else set()
        kept = {
            key: held.way.get(key, "") for key in self._book.near(robot) & held.way.keys() | inside
        }
        first = robot.tasks[0] if robot.tasks else None
        if first and first.elevator and robot.status.elevator_phase >= ElevatorPhase.CALLING:
            if self._book.holders(key := elevator_key(first.elevator)) <= {robot.name}:
                kept[key] = ""
        elif robot.is_stuck and not self._book.elevators.keys().isdisjoint(held.way):
            stand = None
        if self._ways.is_on_fire and own.is_sheltered:
            is_new, leg = False, []
        elif first and not leg and not first.moves and not (stand and stand.arrives == first.place):
            # It is there already, whatever it was granted.
            there = moves.stand_of(robot.name, first)
            stand = there if robot.is_working or (is_on(robot, there) and not stand) else stand
        if stand and is_new and not (is_on(robot, stand) or kept or self._is_ahead(robot, stand)):
            stand = None
        if (
            stand
            and not robot.obeys
            and leg
            and not (moves.ends_drive(robot, stand) or stand.arrives == leg[0].elevator)
        ):
            stand = None
        way = moves.needs(robot, stand) if stand else None
        if stand and is_on(robot, stand) and way is not None:
            way = {key: end for key, end in way.items() if key in kept}
        if way is None or not all(held.way.get(k) == end or k in kept for k, end in way.items()):
            if not robot.obeys and first and leg and elevator_key(first.elevator) in held.way:
                kept[elevator_key(first.elevator)] = ""
            here = moves.at_hand(robot) if robot.obeys or not leg else None
            is_ours = here and not self._book.holders(here.key) - {robot.name}
            return Move(here if is_ours else None, kept)
        return Move(stand, way | kept, held.out, held.way_out)

    def _is_ahead(self, robot: Traveller, stand: Stand) -> bool:
        """Tell whether a stand is of use on a robot's new way."""
        if not robot.leg:
            return not stand.arrives
        gates = self._moves.gates(robot)
        return self._moves.ends_leg(robot, stand) or self._moves.gate_of(stand, gates) is not None

    def is_clear(self, own: Booking, robot: Traveller, key: str, near: Collection[str]) -> bool:
        old = own.held.withdrawn[key]
        # An elevator's session keeps the next robot waiting for as long as it must.
        if key in self._book.elevators:
            return True
        if robot.is_lost or (robot.obeys and robot.status.grant < old.number):
            return False
        return not is_on(robot, old.stand) if old.stand else key not in near
