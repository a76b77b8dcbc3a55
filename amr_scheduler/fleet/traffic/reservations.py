"""Who may be where only one robot fits. docs/traffic.md has the rules, and why none waits for ever.

A robot is granted a whole move or nothing: a stand, and every passage and elevator on the way.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from amr_scheduler.fleet.traffic.holdings import Holdings
from amr_scheduler.fleet.traffic.moves import Gate, Moves, Needs, elevator_key
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.fleet.traffic.traveller import Traveller
from amr_scheduler.hospital.passages import passage_keys
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.stands import AT_STAND, BRAKING, LOOKAHEAD, Stand
from amr_scheduler.protocol import ElevatorPhase, Grant, TaskKind

HEAD_START = 300.0
"""Seconds by which a robot with a STAT item is taken to have waited longer."""
PATIENCE = 60.0
"""After so many seconds, what a robot waits for is kept from those that came later."""


class Wait(NamedTuple):
    key: str
    behind: tuple[str, ...]


class _Move(NamedTuple):
    stand: Stand | None
    way: Needs
    out: Stand | None = None
    way_out: Needs | None = None

    @property
    def keys(self) -> Needs:
        stands = (stand.key for stand in (self.stand, self.out) if stand and stand.key)
        return {**(self.way_out or {}), **self.way, **dict.fromkeys(stands, "")}


@dataclass
class _Robot:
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


class Reservations:
    def __init__(self, ways: OpenWays) -> None:
        self._ways, self._moves = ways, Moves(ways)
        self._robots = {name: _Robot() for name in ways.site.robots}
        self._passages = set(passage_keys(ways.site))
        self._elevators = {elevator_key(name): name for name in ways.site.elevators}
        self._holders: dict[str, set[str]] = {}
        self._since: dict[str, float] = {}
        self._unheard = set(ways.site.robots) if self._passages else set()
        """Until these have taken a grant, they may be following one that is not known."""
        self._changed: set[str] = set()
        self._is_due = False

    # What the others ask.

    def holdings(self, robot: str) -> Holdings:
        return self._robots[robot].held

    def holders(self, key: str) -> set[str]:
        return self._holders.get(key, set())

    def wait_of(self, robot: str) -> Wait | None:
        return self._robots[robot].wait

    def waiting_since(self, robot: str) -> float | None:
        own = self._robots[robot]
        return own.since if own.wait else None

    def ahead_of(self, robot: str) -> int:
        """Return how many have waited longer than a robot for what it waits for."""
        own = self._robots[robot]
        alike = (
            o for o in self._robots.values() if o.wait and own.wait and o.wait.key == own.wait.key
        )
        return sum((other.since or 0.0) < (own.since or 0.0) for other in alike)

    def elevator_of(self, robot: str) -> str:
        """Return the elevator that a robot may call, or ''."""
        keys = self._robots[robot].held.way
        return next((self._elevators[key] for key in keys if key in self._elevators), "")

    def since(self, robot: str, elevator: str) -> float | None:
        """Return when a robot got the elevator, if it has it."""
        key = elevator_key(elevator)
        return self._since.get(key) if robot in self.holders(key) else None

    def blocked_passages(self) -> dict[str, str]:
        """Return the passages that a robot without progress may be in, each with that robot."""
        return {
            key: name
            for key in self._passages & self._holders.keys()
            for name in self._holders[key]
            if (seen := self._robots[name].seen) and seen.is_stuck and not self._ways.is_on_fire
            if seen.is_lost or key in self._near(seen)
        }

    def grant(self, robot: str) -> Grant:
        own, closed = self._robots[robot], self._ways.travel.floor_plans.closed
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
        self._robots[robot].held = held
        # Closures and the alarm may not be as its last grant had them.
        held.number += 1
        self._note(robot, now)

    def renew_all(self) -> None:
        """Have every robot hear that a closure or the alarm has changed."""
        self._is_due = True
        for name, own in self._robots.items():
            own.held.number += 1
            self._changed.add(name)

    def note_alarm(self) -> None:
        self.renew_all()
        for own in self._robots.values():
            own.since, own.is_sheltered = None, False

    def shelter(self, robot: Traveller, now: float) -> Stand | None:
        """Return where a robot is to stand in a fire."""
        own = self._robots[robot.name]
        if not (own.is_sheltered and own.held.stand) and not robot.status.elevator_phase:
            own.is_sheltered = self._send_aside(own, robot, now)
        return own.held.stand if own.is_sheltered else None

    def note_failure(self, robot: str, now: float) -> None:
        own = self._robots[robot]
        own.shunned = own.held.stand.key if own.held.stand else ""
        self._grant(robot, _Move(None, {}), now)

    def give_up_on(self, robot: str) -> None:
        """Stop waiting for a robot that has not been heard since the start."""
        self._is_due |= robot in self._unheard
        self._unheard.discard(robot)

    def clear(self, key: str, now: float) -> None:
        """Take an operator's word that no lost robot is in a passage."""
        for name in list(self.holders(key)):
            if (seen := self._robots[name].seen) and seen.is_lost:
                self._grant(name, _Move(None, {}), now)
                self._robots[name].held.release({key})
                self._note(name, now)

    def see(self, robot: Traveller, now: float) -> None:
        """Take back what a robot has passed, or no longer needs."""
        own, status = self._robots[robot.name], robot.status
        held, own.seen = own.held, robot
        if status.grant > held.number or not held.number:
            # From a scheduler before this one.
            held.number = status.grant + 1
            self._changed.add(robot.name)
        if status.grant == held.number or robot.is_lost or (status.stamp and not status.grant):
            self.give_up_on(robot.name)
        if status.grant != held.number and robot.obeys:
            self._changed.add(robot.name)
        if not robot.is_lost:
            self._grant(robot.name, self._still_needed(own, robot), now)
        elif not self._elevators.keys().isdisjoint(held.way):
            # Its session keeps others out of the cabin.
            way = {key: end for key, end in held.way.items() if key not in self._elevators}
            self._grant(robot.name, _Move(None, way | held.way_out), now)
        near = set() if robot.is_lost else self._near(robot)
        clear = {key for key in held.withdrawn if self._is_clear(own, robot, key, near)}
        if clear:
            held.release(clear)
            self._note(robot.name, now)
        asks = self._asks(own, robot)
        own.since = (now if own.since is None else own.since) if asks else None
        self._is_due |= asks or own.wait is not None or robot.is_stuck

    def assign(self, now: float) -> set[str]:
        """Grant what can be, and return the robots whose grants are to be published."""
        is_waiting = any(own.wait for own in self._robots.values())
        # A move can free the next one, as when it takes a robot off a spot.
        while self._is_due or is_waiting:
            self._is_due = is_waiting = False
            self._serve_queue(now)
        changed, self._changed = self._changed, set()
        return changed

    # Taking back.

    def _near(self, robot: Traveller) -> set[str]:
        if not self._passages:
            return set()
        stand, radius = (
            self._robots[robot.name].held.stand,
            self._ways.site.robots[robot.name].size.radius,
        )
        is_standing = robot.is_stuck or (stand and _is_on(robot, stand))
        return self._moves.passages_near(robot, 0.0 if is_standing else radius + BRAKING)

    def _still_needed(self, own: _Robot, robot: Traveller) -> _Move:
        held, leg, moves = own.held, robot.leg, self._moves
        stand, is_new = (
            held.stand,
            own.leg != (own_leg := next(((t.place, t.pose) for t in leg[-1:]), None)),
        )
        own.leg = own_leg
        inside = moves.passages_near(robot, 0.0) if self._passages else set()
        kept = {key: held.way.get(key, "") for key in self._near(robot) & held.way.keys() | inside}
        first = robot.tasks[0] if robot.tasks else None
        if first and first.elevator and robot.status.elevator_phase >= ElevatorPhase.CALLING:
            if self.holders(key := elevator_key(first.elevator)) <= {robot.name}:
                kept[key] = ""
        elif robot.is_stuck and not self._elevators.keys().isdisjoint(held.way):
            stand = None
        if self._ways.is_on_fire and own.is_sheltered:
            is_new, leg = False, []
        elif first and not leg and not first.moves and not (stand and stand.arrives == first.place):
            # It is there already, whatever it was granted.
            there = moves.stand_of(robot.name, first)
            stand = there if robot.is_working or (_is_on(robot, there) and not stand) else stand
        if stand and is_new and not (_is_on(robot, stand) or kept or self._is_ahead(robot, stand)):
            stand = None
        if (
            stand
            and not robot.obeys
            and leg
            and not (moves.ends_drive(robot, stand) or stand.arrives == leg[0].elevator)
        ):
            stand = None
        way = moves.needs(robot, stand) if stand else None
        if stand and _is_on(robot, stand) and way is not None:
            way = {key: end for key, end in way.items() if key in kept}
        if way is None or not all(held.way.get(k) == end or k in kept for k, end in way.items()):
            if not robot.obeys and first and leg and elevator_key(first.elevator) in held.way:
                kept[elevator_key(first.elevator)] = ""
            here = moves.at_hand(robot) if robot.obeys or not leg else None
            is_ours = here and not self.holders(here.key) - {robot.name}
            return _Move(here if is_ours else None, kept)
        return _Move(stand, way | kept, held.out, held.way_out)

    def _is_ahead(self, robot: Traveller, stand: Stand) -> bool:
        """Tell whether a stand is of use on a robot's new way."""
        if not robot.leg:
            return not stand.arrives
        gates = self._moves.gates(robot)
        return self._moves.ends_leg(robot, stand) or self._gate_of(stand, gates) is not None

    def _is_clear(self, own: _Robot, robot: Traveller, key: str, near: Collection[str]) -> bool:
        old = own.held.withdrawn[key]
        # An elevator's session keeps the next robot waiting for as long as it must.
        if key in self._elevators:
            return True
        if robot.is_lost or (robot.obeys and robot.status.grant < old.number):
            return False
        return not _is_on(robot, old.stand) if old.stand else key not in near

    def _asks(self, own: _Robot, robot: Traveller) -> bool:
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
        return not (is_enough or _is_far(robot, stand))

    # Granting.

    def _serve_queue(self, now: float) -> None:
        asking = [
            (own.since - HEAD_START * own.seen.is_urgent, name, own, own.seen)
            for name, own in self._robots.items()
            if own.since is not None and own.seen and not own.seen.is_silent
        ]
        asking.sort(key=lambda entry: (entry[3].is_stuck, *entry[:2]))
        earmarked: dict[str, str] = {}
        waits: dict[str, Wait] = {}
        for _, name, own, robot in asking:
            while own.since is not None and not (wait := self._advance(own, robot, earmarked, now)):
                own.since = now if self._asks(own, robot) else None
            if own.since is not None and wait and wait.key:
                waits[name] = wait
        for name, own in self._robots.items():
            if own.wait != waits.get(name):
                own.wait = waits.get(name)
                self._changed.add(name)
        awaited = {wait.key for wait in waits.values()}
        for own in self._robots.values():
            if own.seen and self._is_in_the_way(own, own.seen, awaited):
                self._send_aside(own, own.seen, now)

    def _advance(
        self, own: _Robot, robot: Traveller, earmarked: dict[str, str], now: float
    ) -> Wait | None:
        """Grant a robot its next move, or return what it waits for."""
        if self._ways.is_on_fire:
            own.since = None if self.shelter(robot, now) else own.since
            return Wait("", ())
        gates = self._moves.gates(robot)
        move = next(self._options(own, robot, gates, earmarked), None)
        keys = move.keys if move else {gates[-1].key: ""}
        for key, end in keys.items():
            behind = self._before(robot.name, key, end) or {earmarked.get(key, robot.name)}
            if key in self._passages and key not in own.held.keys and self._unheard:
                behind = self._unheard
            elif not (behind := behind - {robot.name}) and move:
                continue
            for other in behind & self.holders(key):
                self._displace(other, key, now)
            if move and now - (own.since or now) >= PATIENCE and not robot.is_stuck:
                earmarked |= {key: robot.name for key in keys if key not in earmarked}
            return Wait(key, tuple(sorted(behind)))
        if robot.is_stuck and not self._elevators.keys().isdisjoint(keys):
            return Wait(next(key for key in keys if key in self._elevators), ())
        if move is None or not self._grant(robot.name, move, now):
            return Wait(gates[-1].key or gates[0].key, ())
        return None

    def _options(
        self, own: _Robot, robot: Traveller, gates: list[Gate], earmarked: Mapping[str, str]
    ) -> Iterator[_Move]:
        """Yield the moves to free stands, the shortest first."""
        moves, leg, now_at = self._moves, robot.leg, own.held.stand

        def is_free(stand: Stand) -> bool:
            is_kept = earmarked.get(stand.key, robot.name) != robot.name
            return stand.key != own.shunned and not is_kept and self._is_free(robot.name, stand)

        if not robot.obeys:
            yield from self._for_the_unruly(robot, gates, is_free)
            return
        end = moves.stand_of(robot.name, leg[-1])
        if end.key and any(map(self._will_stay, self._occupants(robot.name, end))):
            end = moves.beside(robot, end)
        is_end_free = (
            self._is_free(robot.name, end) and earmarked.get(end.key, robot.name) == robot.name
        )
        passed = self._gate_of(now_at, gates) if now_at else None
        if leg[0].kind == TaskKind.ELEVATOR:
            passed = next(
                (i for i, g in enumerate(gates) if g.key == elevator_key(leg[0].elevator)), -1
            )
        for index, gate in enumerate(gates):
            is_last = index == len(gates) - 1
            # In a lay-by before an elevator, it moves up to a spot.
            is_queuing = (
                index == passed and gate.key in self._elevators and leg[0].kind == TaskKind.NAVIGATE
            )
            if passed is not None and index <= passed and not is_queuing:
                continue
            if is_last and is_end_free and not self._is_contested(robot, end):
                break
            for stand in moves.before(gate, is_free):
                if (stand.arrives or not is_queuing) and (
                    way := moves.needs(robot, stand)
                ) is not None:
                    yield _Move(stand, way)
            if is_queuing and any(self._will_move_on(robot.name, spot) for spot in gate.spots):
                return
        if is_end_free and (way := moves.needs(robot, end)) is not None:
            yield self._with_way_out(robot, end, way)

    def _for_the_unruly(
        self, robot: Traveller, gates: list[Gate], is_free: Callable[[Stand], bool]
    ) -> Iterator[_Move]:
        """It waits only for elevators. The rest is reserved for it, so that the others wait."""
        first = robot.leg[0]
        if first.kind == TaskKind.ELEVATOR:
            yield _Move(None, {elevator_key(first.elevator): ""})
        elif first.place in self._ways.site.elevators:
            landing = next((gate for gate in gates if gate.key == elevator_key(first.place)), None)
            spots = filter(is_free, landing.spots if landing else ())
            is_on = first.id == robot.status.task
            yield from (_Move(spot, {}) for spot in spots if not is_on or spot.pose == first.pose)
        elif is_free(end := self._moves.stand_of(robot.name, first)):
            yield _Move(end, {})

    def _with_way_out(self, robot: Traveller, stand: Stand, way: Needs) -> _Move:
        if not self._ways.intact.floor_plans[stand.floor].passages.at(stand.pose):
            return _Move(stand, way)
        name = robot.name
        outs = list(self._moves.aside(name, stand.floor, stand.pose, partial(self._is_free, name)))
        if not outs:
            return _Move(stand, way)
        out, way_out = min(outs, key=lambda found: len(found[1].keys() - way.keys()))
        return _Move(stand, way, out, dict.fromkeys(way_out, ""))

    def _gate_of(self, stand: Stand, gates: list[Gate]) -> int | None:
        """Return the index of the last gate before which a stand is a place to wait."""
        waits_at = (i for i, gate in enumerate(gates) if self._moves.is_before(stand, gate))
        return max(waits_at, default=None)

    def _before(self, robot: str, key: str, end: str) -> set[str]:
        """Return the robots that keep this one out of something."""
        others = self.holders(key) - {robot}
        return {o for o in others if not end or self._robots[o].held.ends.get(key) != end}

    def _occupants(self, robot: str, stand: Stand) -> set[str]:
        """Return the robots that hold a stand, or have come to a halt on it."""
        halted = (
            name
            for name, own in self._robots.items()
            if own.seen and (own.seen.is_stuck or not own.held.stand) and _is_on(own.seen, stand)
        )
        return {*self.holders(stand.key), *halted} - {robot} if stand.key else set()

    def _is_free(self, robot: str, stand: Stand) -> bool:
        # Without its record, a robot that has not reported yet may be on any spot.
        unknown = (self._robots[name] for name in self._unheard)
        is_spot = stand.key and not stand.arrives
        if is_spot and any(own.seen is None and not own.held.number for own in unknown):
            return False
        return not self._occupants(robot, stand)

    def _will_stay(self, robot: str) -> bool:
        seen = self._robots[robot].seen
        if seen is None or seen.is_stuck or (not seen.obeys and not seen.status.task):
            return True
        return seen.is_working and seen.tasks[0].kind == TaskKind.CHARGE

    def _will_move_on(self, robot: str, stand: Stand) -> bool:
        return any(not self._will_stay(other) for other in self._occupants(robot, stand))

    def _is_contested(self, robot: Traveller, stand: Stand) -> bool:
        """Tell whether another robot may well get there first."""
        others = (own for name, own in self._robots.items() if name != robot.name)
        is_wanted = any(own.leg and own.leg[0] == stand.arrives for own in others)
        return bool(stand.key) and _is_far(robot, stand) and is_wanted

    def _displace(self, name: str, key: str, now: float) -> None:
        """Take something from a robot that is stuck outside it, or still far from its pose."""
        own = self._robots[name]
        robot, stand = own.seen, own.held.stand
        if robot is None or not robot.obeys or robot.is_silent or key not in own.held.listed:
            return
        if robot.is_stuck and key in self._passages and key not in self._near(robot):
            self._grant(name, _Move(None, dict.fromkeys(self._near(robot), "")), now)
        elif stand and stand.key == key and robot.leg and self._is_contested(robot, stand):
            for spot in self._moves.before(
                self._moves.gates(robot)[-1], partial(self._is_free, name)
            ):
                way = self._moves.needs(robot, spot)
                # From near the spot, it would ask for the pose again at once.
                if way is not None and way.items() <= own.held.way.items() and _is_far(robot, spot):
                    self._grant(name, _Move(spot, own.held.way), now)
                    return

    def _is_in_the_way(self, own: _Robot, robot: Traveller, awaited: set[str]) -> bool:
        stand, is_idle = own.held.stand, own.wait is not None or not robot.leg
        if not (robot.obeys and is_idle) or robot.is_working or robot.is_stuck or robot.is_silent:
            return False
        if robot.status.elevator_phase:
            return False
        if stand is None:
            return own.wait is not None or not self._passages.isdisjoint(own.held.way)
        is_at_work = bool(robot.tasks) and not robot.leg and not robot.tasks[0].not_before
        return bool(stand.arrives) and not is_at_work and not awaited.isdisjoint(own.held.listed)

    def _send_aside(self, own: _Robot, robot: Traveller, now: float) -> bool:
        name, held, is_on_fire = robot.name, own.held, self._ways.is_on_fire

        def is_free(stand: Stand) -> bool:
            return stand.key != own.shunned and self._is_free(name, stand)

        found = self._moves.aside(
            name, robot.status.floor, robot.pose, is_free, to_refuge=is_on_fire
        )
        inside = self._moves.passages_near(robot, 0.0)
        # In a fire it enters nothing, unless it must to get out of what it is in.
        options = sorted(found, key=lambda option: not option[1].keys() <= inside)
        for stand, way in options:
            may_enter = not self._unheard and (bool(inside) or not is_on_fire)
            is_open = (
                key in inside or (may_enter and not self._before(name, key, end))
                for key, end in way.items()
            )
            if all(is_open) and not any(
                self._before(name, k, way[k]) for k in way if k in held.ends
            ):
                rides = {key: "" for key in held.way if key in self._elevators and is_on_fire}
                self._grant(name, _Move(stand, way | rides), now)
                return True
        return False

    def _grant(self, robot: str, move: _Move, now: float) -> bool:
        if has_changed := self._robots[robot].held.change(*move):
            self._changed.add(robot)
            self._note(robot, now)
        return has_changed

    def _note(self, robot: str, now: float) -> None:
        keys, self._is_due = self._robots[robot].held.keys, True
        for key in keys:
            if robot not in self._holders.setdefault(key, set()):
                self._holders[key].add(robot)
                self._since[key] = now
        for key in [
            key for key, names in self._holders.items() if robot in names and key not in keys
        ]:
            self._holders[key].remove(robot)
            if not self._holders[key]:
                del self._holders[key], self._since[key]

    def _next_stand(self, own: _Robot) -> Stand | None:
        """On the way to an elevator that it holds already, a robot drives right up to it."""
        first = own.seen.leg[0] if own.seen and own.seen.leg else None
        if first and first.kind == TaskKind.NAVIGATE and elevator_key(first.place) in own.held.way:
            exit_ = self._ways.site.elevators[first.place].landings[first.floor].exit
            return Stand("", first.floor, exit_, first.place)
        return own.held.stand


def _is_on(robot: Traveller, stand: Stand) -> bool:
    return robot.status.floor == stand.floor and robot.pose.distance_to(stand.pose) <= AT_STAND


def _is_far(robot: Traveller, stand: Stand) -> bool:
    return robot.status.floor != stand.floor or robot.pose.distance_to(stand.pose) > LOOKAHEAD
