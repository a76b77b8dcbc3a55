"""Short days with faults that may last for ever, judged by the simulated world's truth."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from random import Random

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.hospital.cargo import fits
from amr_scheduler.hospital.passages import door_key, zone_key
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Battery, Site, Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.search import Search
from amr_scheduler.protocol import RobotStatus, TaskKind, TaskSequence
from amr_scheduler.simulation import day_faults, policies
from amr_scheduler.simulation.day import ROBOT_SETTINGS, Day
from amr_scheduler.simulation.staff import Staff
from amr_scheduler.simulation.world import faults
from amr_scheduler.simulation.world.world import World

HOURS = 3.0
"""After the last request, in which all that can be delivered must be."""
_LASTING = 0.4
"""The share of the faults that never end."""
_CLOCK_ERRORS = (-3600.0, -400.0, -20.0, 25.0, 400.0, 3600.0)
_BATTERY = Battery(hours=6, charge_hours=1)
_ITERATIONS = 30
_AT_DOOR, _AT_HAND = 5.0, 1.5
_HARMLESS = {
    *("slow_cancel", "slow_map", "overloaded", "lagging_pose", "door_marks", "motion_unknown"),
    *("occupied", "clock", "network", "restart_scheduler", "restart_executor"),
}
"""However long these last, they excuse nothing."""


class HardDay(Day):
    def __init__(self, site: Site, requests: Sequence[Request], count: int, seed: int) -> None:
        random = Random(seed)
        if random.random() < 0.5:
            site = replace(
                site, robots={n: replace(r, battery=_BATTERY) for n, r in site.robots.items()}
            )
        confirms = random.random() < 0.3
        times = [t for r in requests for t in (r.ready, r.earliest) if t is not None]
        super().__init__(
            site,
            World(site, seed, now=min(times), supervised=random.random() < 0.3),
            policies.planner(Search(seed=seed), _ITERATIONS),
            learned=LearnedTimes() if random.random() < 0.25 else None,
            journals=True,
            robot_settings=replace(
                ROBOT_SETTINGS, confirm_at_depot=confirms, confirm_at_ward=confirms
            ),
        )
        self.struck: list[tuple[str, str, float, float]] = []
        """Each fault, its target, when it began, and for how long."""
        self._requests, self._last = requests, max(times)
        self._ever_granted: dict[str, set[str]] = defaultdict(set)
        """Since each robot was last in contact."""
        self._misloaded: set[str] = set()
        self._staff = Staff(self) if confirms else None
        self.expect(requests)
        for _ in range(count):
            self.at(random.uniform(self.now, self._last + 600), partial(self._strike, random))

    def heard(self, status: RobotStatus) -> None:
        super().heard(status)
        if self._staff:
            self._staff.see(status)
        items = [self.record.statuses[name].request for name in status.on_board]
        robot = self.site.robots[status.name]
        if not all(fits(self.site, robot, item, items[:n]) for n, item in enumerate(items)):
            self._misloaded.add(f"misloaded: {status.name} has {', '.join(status.on_board)}")

    def published(self, sequence: TaskSequence) -> None:
        super().published(sequence)
        if sequence.robot not in self.network.out_of_contact:
            self._ever_granted[sequence.robot].clear()
        self._ever_granted[sequence.robot].update(sequence.grant.reserved if sequence.grant else ())

    def live(self) -> list[str]:
        """Return what is wrong at its end."""
        self.run(self._last + HOURS * 3600, lambda: not (self._agenda or self.fleet.open_count))
        wrongs = [*sorted(self._misloaded), *self._miscounted(), *self._neglected()]
        wrongs += self._in_the_way()
        self.close()
        return wrongs + [f"misplaced: {name}" for name in self.record.misplaced]

    def _strike(self, random: Random) -> None:
        robot = random.choice(list(self.executors))
        seconds = random.uniform(day_faults.SHORTEST, day_faults.LONGEST)
        seconds = math.inf if random.random() < _LASTING else seconds
        error = random.choice(_CLOCK_ERRORS)
        own: dict[str, Callable[[], object]] = {
            "partition": partial(day_faults.partition, self, robot, seconds),
            "clock": partial(day_faults.wrong_clock, self, robot, error, seconds),
            "network": partial(day_faults.bad_network, self, seconds),
            "restart_executor": partial(self.restart_executor, robot),
            "restart_scheduler": self.restart_scheduler,
        }
        kinds = [kind for kind in faults.FAULTS if self._targets(kind)]
        closable = [*self.site.zones, *self.site.doors]
        kind, target = random.choice([*own, *own, *kinds, *["closure"] * 2 * bool(closable)]), robot
        if kind == "closure":
            target = random.choice(closable)
            own[kind] = partial(day_faults.closure, self, target, seconds)
        elif kind not in own:
            target = random.choice(self._targets(kind))
        # The end of one would end the other too.
        if any(target == t and self.now < at + lasts for _, t, at, lasts in self.struck):
            return
        own[kind]() if kind in own else day_faults.cause(self, kind, target, seconds)
        self.struck.append((kind, target, self.now, seconds))

    def _targets(self, kind: str) -> list[str]:
        if faults.FAULTS[kind].target != "place":
            return faults.targets(self.world, kind)
        if kind == "dead_charger":
            shared = [charger.place for charger in self.site.chargers.values()]
            return shared or sorted({self.site.charger(robot).name for robot in self.site.robots})
        return [place for r in self._requests for place in (r.destination, r.origin) if place]

    def _miscounted(self) -> Iterator[str]:
        record = self.record
        loaded, delivered, returned = (
            Counter(name for _, name in record.handled(kind))
            for kind in (TaskKind.LOAD, TaskKind.DELIVER, TaskKind.UNLOAD)
        )
        on_board = Counter(name for report in record.reports.values() for name in report.on_board)
        for name, status in record.statuses.items():
            if delivered[name] + on_board[name] > 1 or loaded[name] > 1 + returned[name]:
                yield f"doubled: {name}"
            is_true = delivered[name] == (status.state == DeliveryState.DELIVERED)
            is_kept = loaded[name] <= delivered[name] + returned[name] + on_board[name]
            if not is_kept or (status.state.is_final and (on_board[name] or not is_true)):
                yield f"lost: {name}"
        yield from (f"lost: {r.id}" for r in self._requests if r.id not in record.statuses)

    def _in_the_way(self) -> Iterator[str]:
        # Without passages, a robot out of contact goes to a pose by sight.
        if self.site.zones or self.site.doors:
            yield from (f"conflict: {conflict}" for conflict in self.world.surroundings.conflicts)
        for name, door in self.world.doors.items():
            for robot in door.sessions:
                body = self.world.robots[robot]
                if (
                    body.floor != door.door.floor
                    or body.true_pose.distance_to(door.door.pose) > _AT_DOOR
                ):
                    yield f"left open: {name} by {robot}"

    def _neglected(self) -> Iterator[str]:
        alerts = (check.message for check in self.fleet.checks(self.now) if check.level)
        named = {word for message in alerts for word in message.split(", ")}
        for name, status in self.record.statuses.items():
            if not status.state.is_final and name not in named:
                yield f"unnamed: {name} is {status.state.name} ({status.reason})"
            if status.state != DeliveryState.DELIVERED and not self._is_excused(name):
                yield f"undelivered: {name} is {status.state.name} ({status.reason})"

    def _is_excused(self, name: str) -> bool:
        """Tell whether no sound robot could deliver it, or its places or a home had a fault."""
        status = self.record.statuses[name]
        harmful = [fault for fault in self.struck if fault[0] not in _HARMLESS]
        request, site = status.request, self.site
        places = request.destination, request.origin_in(site)
        bases = site.depot, *(site.home(robot).name for robot in site.robots)
        if any(target in (*places, *bases) for _, target, _, _ in harmful):
            return True
        broken = {target for _, target, _, lasts in harmful if lasts == math.inf}
        if any(kind == "fire_alarm" and lasts == math.inf for kind, _, _, lasts in harmful):
            return True
        around, robots = self.world.surroundings, self.world.robots
        broken |= {
            r for r, body in robots.items() if around.is_walled_in(body.floor, body.true_pose)
        }
        # A robot that is shut in a broken cabin is as good as broken, and the other way round.
        for robot, body in [*robots.items()] * 2:
            for cabin in around.cabins_with(body.floor, body.true_pose):
                if broken & {robot, cabin.state.elevator}:
                    broken |= {robot, cabin.state.elevator}
        broken |= {e for e, cabin in self.world.elevators.items() if cabin.state.session in broken}
        travel = Travel(site, broken | self._blocked_passages(broken), self.world.floor_plans)
        reachable = travel.reachable

        def can_get_about(robot: str) -> bool:
            body = robots[robot]
            ways = travel.floor_plans[body.floor].ways_out(body.true_pose)
            return any(at in reachable for at, _ in ways) and not self._is_left_flat(
                robot, broken, reachable
            )

        sound = [robot for robot in robots if robot not in broken and can_get_about(robot)]
        if status.robot and not status.state.is_final and status.robot not in sound:
            return True
        able = any(fits(site, site.robots[robot], request) for robot in sound)
        return not able or not reachable.issuperset(map(site.waypoint, places))

    def _blocked_passages(self, broken: set[str]) -> set[str]:
        """Return those that are broken or closed, or that a broken robot is in or was granted."""
        keys = {key for name in broken for key in (zone_key(name), door_key(name))}
        for robot in broken & self.world.robots.keys():
            body = self.world.robots[robot]
            keys |= self.world.floor_plans[body.floor].passages.at(body.true_pose, _AT_HAND)
            if robot in self.network.out_of_contact:
                keys |= self._ever_granted[robot]
        return keys

    def _is_left_flat(self, robot: str, broken: set[str], reachable: set[Waypoint]) -> bool:
        """Tell whether it must charge, and none of the site's chargers can be had."""
        site, charge = self.site, self.world.robots[robot].battery
        places = (charger.place for charger in site.chargers.values())
        has_one = any(p not in broken and site.waypoint(p) in reachable for p in places)
        return bool(site.chargers) and not has_one and 0 <= charge < _BATTERY.charged
