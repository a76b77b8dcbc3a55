"""A robot with Nav2 and AMCL, as an executor sees it.

It knows only physics: doors and bodies are in its way, and its localiser believes what it is told.
Its quirks make it misbehave as real ones do.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.execution.ports import Localisation, Reply
from amr_scheduler.hospital.floor_plan import length
from amr_scheduler.hospital.passages import Crossing
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.simulation.world.battery import SimulatedBattery
from amr_scheduler.simulation.world.delays import Delays
from amr_scheduler.simulation.world.elevator import SimulatedElevator
from amr_scheduler.simulation.world.localiser import SimulatedLocaliser
from amr_scheduler.simulation.world.motion import CIRCLE, Motion, short_of
from amr_scheduler.simulation.world.quirks import Quirks
from amr_scheduler.simulation.world.surroundings import ON_CHARGER, Surroundings

SCAN_PERIOD = 0.1
DOCKING_SECONDS = 12.0
_DETOUR = 1.3
"""Via poses that make a path so many times as long are no lane, but another way."""
_WATCHED = 8
"""So many of a circling robot's poses are told as they come, a scan's drive apart."""
DISCOVERY_SECONDS = 3.0
"""For this long after a restart, calls go to the run before it and are never answered."""
NO_PATH = "no valid path"
_LAG = Pose(0.2, 0.0, 0.19)
"""What AMCL's last pose can be off by: just less than its update steps."""


class SimulatedRobot:
    def __init__(
        self,
        travel: Travel,
        name: str,
        surroundings: Surroundings,
        delays: Delays,
        clock: Callable[[], float],
    ) -> None:
        self.name, site = name, travel.site
        self._travel, self._around, self._delays, self._clock = travel, surroundings, delays, clock
        self._speed = site.robots[name].speed
        self.floor = self._home_floor = site.home(name).floor
        self._standing = self._bay = site.goal(site.home(name), name)
        self.quirks = Quirks()
        self.docked_at = ""
        """The charger in whose dock it is. From there it cannot drive."""
        self.is_passing = False
        """Its goal is only a node on a vehicle's way, and no place to stand."""
        self._drive: Motion | None = None
        self._events: dict[str, tuple[float, Callable[[], None]]] = {}
        self._launches = 0
        self._is_behind = False
        self._cleared = -math.inf
        self.launch()
        self._found = -math.inf
        charger = site.charger(name)
        self._has_own_charger = bool(site.robots[name].charger) or not site.chargers
        self._charger = charger, site.goal(charger, name)
        self.cells = SimulatedBattery(site.robots[name].battery, clock())
        self.feel_charger()

    @property
    def pose(self) -> Pose:
        """Where Nav2 believes it to be. After a ride, that is still on the old floor's map."""
        return self.localisation.pose if self._is_behind else self.belief.seen(self.true_pose)

    @property
    def true_pose(self) -> Pose:
        return self._drive.pose_at(self._clock()) if self._drive else self._standing

    @property
    def is_moving(self) -> bool:
        return self._drive is not None and self._drive.arrives < math.inf

    @property
    def stands_at(self) -> Pose | None:
        return None if self.is_moving else self.true_pose

    @property
    def is_sound(self) -> bool:
        quirks = self.quirks
        return (
            self.takes_goals
            and not (quirks.is_blocked or quirks.is_wedged)
            and self.cells.charge(self._clock()) != 0
        )

    @property
    def localiser(self) -> str:
        return f"launch {self._launches}"

    @property
    def due(self) -> float:
        soonest = self._drive.ends if self._drive else math.inf
        if self._events:
            for due, _ in self._events.values():
                soonest = min(soonest, due)
        return soonest

    @property
    def battery(self) -> float:
        reading = self.quirks.battery_reading
        return self.cells.charge(self._clock()) if reading is None else reading

    @property
    def takes_goals(self) -> bool:
        return self.is_active and not self.quirks.rejects

    def put(self, floor: str, pose: Pose) -> None:
        """Set it down somewhere, with its Nav2 knowing where."""
        self._stop(False, "the robot was moved")
        self.floor, self._standing, self._is_behind = floor, pose, False
        self.belief = SimulatedLocaliser(floor, pose, pose)
        self.localisation = Localisation(pose, self._clock())
        self.feel_charger()

    def launch(self) -> None:
        """Start Nav2 with the map and the initial pose of its launch file."""
        self._launches += 1
        self.belief = SimulatedLocaliser(self._home_floor, self._bay, self._standing)
        self.localisation = Localisation(self._bay, self._clock())
        self.is_running = self.is_active = True
        self._found = self._clock() + DISCOVERY_SECONDS

    def kill(self) -> None:
        """End Nav2. Its goal never gets a result."""
        if self._drive:
            self._drive.reply = Reply()
        self._stop(False)
        self._events.clear()
        self.is_running = self.is_active = False

    def set_active(self, is_active: bool) -> None:
        self.is_active = is_active and self.is_running
        if not is_active:
            self._stop(False, "the navigator was deactivated")

    def halt(self) -> None:
        """Stop where it is, as for an emergency stop."""
        self._stop(False, NO_PATH)

    def why_not_ready(self) -> str | None:
        return None if self.is_active else "Nav2 is not active"

    def metres_free(self, goal: Pose) -> float:
        return self._around.metres_free(self, self.belief.true(goal))

    def go_to(self, goal: Pose, lane: Lane | None = None) -> Reply:
        corners = lane.vias(spacing=math.inf) if lane else []
        return self.go_through([via.pose for via in corners], goal)

    def go_through(self, vias: Sequence[Pose], goal: Pose) -> Reply:
        if not self.takes_goals:
            return Reply(False, "Nav2 rejected the goal", rejected=True)
        if "cancel" in self._events:
            return Reply(False, "the goal was ended along with the cancelled one")
        goal, vias = self.belief.true(goal), [self.belief.true(via) for via in vias]
        if self._drive and self._drive.goal == goal and not self.quirks.is_blocked:
            # The robot drives on, and no new time is drawn for it.
            self._drive.reply.settle(False, "a newer goal took over")
            self._drive.reply = Reply()
            return self._drive.reply
        is_rolling = self.is_moving and not (self._drive and self._drive.circles)
        self._stop(False, "a newer goal took over")
        start, vias = self._standing, [] if self.quirks.strays else vias
        way = self._travel.floor_plans[self.floor].path(start, goal)
        if self.cells.charge(self._clock()) == 0:
            return Reply(False, "the battery is empty")
        if way is None or self.docked_at or self.quirks.is_blocked or self._is_shut(start, goal):
            return Reply(False, NO_PATH)
        # Nav2 cuts the corner to a spot or a bay beside the corridor.
        self._drive, self._is_behind = (
            self._motion([start, *way[2:-2], goal], vias, is_rolling),
            False,
        )
        if mean := self.quirks.abort_seconds:
            self._after("abort", self._delays.abort(mean), lambda: self._stop(False, "timed out"))
        self.feel_charger()
        return self._drive.reply

    def cancel(self) -> None:
        self._events.pop("dock", None)
        if self._drive and "cancel" not in self._events:
            self._after(
                "cancel", self.quirks.cancel_seconds, lambda: self._stop(False, "cancelled")
            )

    @property
    def can_dock(self) -> bool:
        return True

    def dock(self, dock: str) -> Reply:
        """The dock must be one of the site's, and near."""
        chargers = self._travel.site.chargers.items()
        name = next((name for name, charger in chargers if charger.dock == dock), "")
        return self._docking(name, "" if name else f"dock {dock} is not in the database")

    def undock(self) -> Reply:
        return self._docking("", "")

    def _docking(self, charger: str, fault: str) -> Reply:
        if not self.takes_goals:
            return Reply(False, "Nav2 rejected the goal", rejected=True)
        reply = Reply()

        def end() -> None:
            is_found = not charger or charger in self._around.chargers_at(self)
            cause = fault or ("" if is_found and not self.quirks.is_blocked else "no dock is seen")
            if not cause:
                self.docked_at = charger
                self.feel_charger()
            reply.settle(not cause, cause)

        self._stop(False, "a newer goal took over")
        self._after("dock", DOCKING_SECONDS, end)
        return reply

    def load_map(self, floor: str) -> Reply:
        reply = Reply()

        def load() -> None:
            if not self.quirks.has_broken_maps:
                self.belief.map = floor
            reply.settle(not self.quirks.has_broken_maps, "it is missing or damaged")

        if self._answers and "map" not in self._events:
            self._after("map", self.quirks.map_seconds, load)
        return reply

    def set_pose(self, pose: Pose) -> None:
        if self.is_running:
            self.belief.believe(pose, self.true_pose)
            self.refresh_pose()

    def refresh_pose(self) -> bool:
        def scan() -> None:
            self._is_behind = False
            self.localisation = Localisation(self.pose, self._clock())

        if self.is_running:
            self._after("scan", SCAN_PERIOD, scan)
        return True

    def clear_costmaps(self) -> Reply:
        if not self._answers:
            return Reply()
        self._cleared = self._clock()
        return Reply(True)

    def feel_charger(self) -> None:
        """Begin or cease to charge, as things now stand."""
        (place, floor), pose = self._charger
        is_near = self.floor == floor and self._standing.distance_to(pose) < ON_CHARGER
        is_live = place not in self._around.unpowered
        shared = self._travel.site.chargers
        is_fed = (is_near and is_live and self._has_own_charger) or any(
            (name == self.docked_at or not shared[name].dock)
            and shared[name].place not in self._around.unpowered
            for name in self._around.chargers_at(self)
        )
        self.cells.set_docked(is_fed and not self.is_moving, self._clock())

    def advance(self) -> None:
        """Do what is due now."""
        now = self._clock()
        if self._drive and self._drive.ends <= now:
            if not self.is_passing:
                self._around.note_arrival(self, self._drive.goal)
            self._stop(True)
        for name, (due, action) in list(self._events.items()):
            if due <= now:
                self._events.pop(name, None)
                action()

    def carry(self, elevator: SimulatedElevator) -> None:
        """Move with a cabin that is about to arrive, if the robot is in it."""
        origin, target = elevator.state.floor, elevator.state.destination
        if self.floor == origin != target and elevator.holds(origin, self.true_pose):
            self._stop(False, "the elevator moved")
            cabins = elevator.landings[origin].cabin, elevator.landings[target].cabin
            before, self.floor, self._standing = (
                self._standing,
                target,
                self._standing.moved(*cabins),
            )
            self.belief.note_ride(before, self._standing)

    @property
    def _answers(self) -> bool:
        return self.is_running and self._clock() >= self._found

    def _after(self, name: str, seconds: float, action: Callable[[], None]) -> None:
        if seconds:
            self._events[name] = self._clock() + seconds, action
        else:
            action()

    def _motion(self, way: list[Pose], vias: Sequence[Pose], is_rolling: bool) -> Motion:
        """The way's length gives the time, whichever side of it the robot takes."""
        now, start, goal = self._clock(), way[0], way[-1]
        if self.quirks.is_wedged:
            return Motion(goal, [start], now, math.inf)
        path = self._travel.floor_plans[self.floor].shafts.round(
            [start, *vias, goal] if vias else way
        )
        if short := self.quirks.short_metres:
            way, path = short_of(way, short), short_of(path, short)
        is_detour = length(path) > _DETOUR * length(way) + 2 * CIRCLE
        seconds = self._delays.drive(now, length(path if is_detour else way) / self._speed)
        # Getting in and out is part of an elevator's wait.
        if not (is_rolling or self._around.cabins_with(self.floor, start, goal)):
            seconds += self._delays.manoeuvre()
        motion = Motion(goal, path, now, now + seconds)
        self._events["look"] = motion.nears, lambda: self._look(motion, _WATCHED)
        crossings = self._travel.floor_plans[self.floor].passages.along(path)
        self._await_passage(motion, [c for c in crossings if c.end > 0])
        return motion

    def _await_passage(self, motion: Motion, crossings: list[Crossing]) -> None:
        if not crossings:
            return
        (passage, begins, _), *later = crossings

        def enter() -> None:
            if begins and self._around.is_barred(passage):
                self._stop(False, NO_PATH)
                return
            if begins:
                self._around.note_entry(
                    self, passage, self._travel.floor_plans[self.floor].passages
                )
            self._await_passage(motion, later)

        # Just outside, or a robot that a door has stopped would count as being through it.
        self._events["passage"] = motion.time_at(max(0.0, begins - 0.01)), enter

    def _look(self, motion: Motion, times: int) -> None:
        """Find out, a metre before it, whether the goal is free."""
        if not (motion.circles or self.is_passing) and self._around.is_occupied(self, motion.goal):
            self._around.note_arrival(self, motion.goal)
            motion.circle()
        if motion.circles and times:
            self._after("look", CIRCLE / 4, lambda: self._look(motion, times - 1))

    def _is_shut(self, start: Pose, goal: Pose) -> bool:
        cabins = (
            self._around.cabins_with(self.floor, start, goal) if self.quirks.marks_doors else ()
        )
        is_marked = any(self._cleared < cabin.opened for cabin in cabins)
        return is_marked or self._around.is_shut(self, start, goal)

    def _stop(self, success: bool, reason: str = "") -> None:
        if self._drive:
            self._standing = self.true_pose
            self._is_behind = success and self.quirks.lags
            believed = self.belief.seen(self._standing)
            believed = _LAG.moved(Pose(), believed) if self._is_behind else believed
            self.localisation = Localisation(believed, self._clock())
            self._drive.reply.settle(success, reason)
            self._drive = None
            for event in ("cancel", "abort", "look", "passage"):
                self._events.pop(event, None)
            self.feel_charger()
