"""A robot's drives: for a task, out of somebody's way, or to its refuge in a fire."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

from amr_scheduler.execution.driving.clearance import ANSWER_SECONDS, Aim, Clearance
from amr_scheduler.execution.driving.docking import Docking
from amr_scheduler.execution.driving.doors import Doorkeeper
from amr_scheduler.execution.driving.driver import Driver
from amr_scheduler.execution.driving.refuge import own_refuges
from amr_scheduler.execution.driving.ways import Ways
from amr_scheduler.execution.locating import Locator
from amr_scheduler.execution.ports import Doors, Navigation, as_vehicle
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.hospital.floor_plan import FloorPlans
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.stands import AT_STAND
from amr_scheduler.protocol import Task

_GLANCE, _STANDING_GLANCE = 0.4, 3.0
"""The fewest seconds between two looks at a robot that moves, and at one that does not."""


class Mover:
    def __init__(
        self,
        site: Site,
        robot: str,
        navigation: Navigation,
        doors: Doors | None,
        session: str,
        locator: Locator,
        waiter: Waiter,
        floor_plans: FloorPlans | None,
    ) -> None:
        self._site, self._robot, self._locator, self._waiter = site, robot, locator, waiter
        self._is_vehicle = as_vehicle(navigation) is not None
        self._ways = ways = Ways(site, robot, floor_plans)
        self.clearance = clearance = Clearance(site, robot, ways, locator)
        self.driver = Driver(navigation, locator, ways, waiter, clearance)
        self.docking = Docking(navigation, waiter)
        self.doors = Doorkeeper(site, robot, doors, session, clearance, locator, waiter.settings)
        self.landmarks: object = None
        """Differs whenever the scheduler must hear where the robot is."""
        self._answer_due = math.inf
        self._aside: Procedure[None] | None = None
        self._stood_aside: Pose | None = None
        self._refuges: list[Pose] | None = None
        self._is_on_fire = self._is_in_contact = False
        self._seen: tuple[float, Pose | None] | None = None

    def drive(self, task: Task, is_in_contact: Callable[[], bool]) -> Procedure[None]:
        waiter, clearance = self._waiter, self.clearance
        patient_until = waiter.now + ANSWER_SECONDS

        def aim() -> Aim:
            is_silent = clearance.is_silent_on(task)
            is_early = clearance.grant is not None and waiter.now < patient_until
            self._answer_due = patient_until if is_silent and is_early else math.inf
            is_unanswered = not is_in_contact() or (is_silent and not is_early)
            return clearance.aim(task, is_unanswered=is_unanswered)

        try:
            yield from self._go(aim, task.pose)
        finally:
            self._answer_due = math.inf

    def stand_aside(self, *, is_on_fire: bool, is_in_contact: bool) -> float:
        """Get on with what a robot does between tasks, and return when to go on."""
        self._is_on_fire, self._is_in_contact = is_on_fire, is_in_contact
        self._refuges = self._refuges if is_on_fire else None
        if self._aside is None and self._aside_pose() not in (None, self._stood_aside):
            self._aside = self._go_aside()
        if self._aside is None and not is_on_fire and self._rests_at_charger:
            self.docking.top_up()
        try:
            return next(self._aside) if self._aside else math.inf
        except StopIteration:
            self._aside = None
            return self._waiter.now

    def stop_standing_aside(self) -> None:
        if self._aside:
            self._aside.close()
        self._aside = self._stood_aside = None

    def step(self) -> float:
        """See to the doors and the landmarks, and return when to look again."""
        now, pose = self._waiter.now, self._locator.fix.pose
        self.landmarks, metres = self.clearance.landmarks()
        wake, unwatched = min(self.doors.step(now), self._answer_due), self.driver.metres_unwatched
        if unwatched is None:
            self._seen = None
            return wake
        seconds = min(metres, unwatched, self.doors.metres_to_ask) * self._site.pace_of(self._robot)
        is_standing = self._seen is not None and self._seen[0] < now and self._seen[1] == pose
        self._seen = now, pose
        return min(wake, now + max(seconds, _STANDING_GLANCE if is_standing else _GLANCE))

    def _go(self, aim: Callable[[], Aim], destination: Pose | None = None) -> Procedure[None]:
        try:
            yield from self.docking.undock()
            yield from self.driver.drive(
                lambda: self.doors.short_of_doors(aim(), self._waiter.now), destination
            )
            self.docking.note_drive()
        finally:
            self.doors.forget_way()

    @property
    def _rests_at_charger(self) -> bool:
        """Of a vehicle, at its own. A site that says nothing of batteries may have none."""
        site, robot, fix = self._site, self._site.robots[self._robot], self._locator.fix
        if not (self._is_vehicle and (robot.charger or (robot.battery and not site.chargers))):
            return False
        charger = site.charger(self._robot)
        is_there = fix.pose and fix.pose.distance_to(site.goal(charger, self._robot)) <= AT_STAND
        return bool(is_there) and fix.floor == charger.floor and self.driver.is_ready

    def _aside_pose(self) -> Pose | None:
        clearance, grant = self.clearance, self.clearance.grant
        if self._is_on_fire and self.docking.may_be_docked:
            return None
        if self._is_on_fire and not (grant and grant.fire and self._is_in_contact):
            if self._refuges is None:
                fix = self._locator.fix
                self._refuges = own_refuges(self._site, self._robot, fix, self._ways, clearance)
            return next(iter(self._refuges), None)
        stand = clearance.stand if grant and not grant.arrives else None
        return stand if stand and clearance.may_reach(stand) else None

    def _go_aside(self) -> Procedure[None]:
        yield from self._waiter.until(lambda: self.driver.is_ready)
        pose = self._aside_pose()
        if pose and (here := self._locator.fix.pose):
            is_there = here.distance_to(pose) < self._waiter.settings.pose_tolerance
            with suppress(TaskError):
                yield from () if is_there else self._go(lambda: Aim(self._aside_pose()))
                self._stood_aside = self._aside_pose()
                return
        if self._refuges:
            self._refuges.append(self._refuges.pop(0))
        yield from self._waiter.pause(self._waiter.settings.retry_delay)
