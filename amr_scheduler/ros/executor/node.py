"""The executor of one robot with Nav2, or those of any number of VDA 5050 vehicles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from functools import partial

from rclpy.node import Node

import amr_scheduler.msg as msg
import amr_scheduler.srv as srv
from amr_scheduler.execution.executor import Executor
from amr_scheduler.execution.journal import ExecutorJournal
from amr_scheduler.execution.ports import Navigation
from amr_scheduler.hospital.floor_plan import FloorPlans
from amr_scheduler.protocol import RobotStatus
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.door_client import DoorClient
from amr_scheduler.ros.executor.elevator_client import ElevatorClient
from amr_scheduler.ros.executor.nav2_client import Nav2Client
from amr_scheduler.ros.executor.parameters import ExecutorParameters, read_parameters
from amr_scheduler.ros.executor.steady_time import seconds_on, steady_clock
from amr_scheduler.ros.executor.vehicles import Vehicles
from amr_scheduler.ros.fire_alarm import FireAlarm
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.messages.geometry import seconds_now
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run

# An elevator's or a door's state comes once a second. It is too old to act on after this many
# seconds, or as many status periods if that is longer.
_STATE_SECONDS = 5


class ExecutorNode(Node):
    def __init__(self) -> None:
        super().__init__("executor")
        given = read_parameters(Parameters(self))
        site, settings, count = given.site, given.settings, len(given.floors)
        self._steady, plans = steady_clock(self), FloorPlans(site)
        self._journal = ExecutorJournal(given.journal, "") if given.journal else None
        self._nav2: Nav2Client | None = None
        self._vehicles: Vehicles | None = None
        navigations = self._connect(given, plans)
        max_age = max(_STATE_SECONDS, _STATE_SECONDS * settings.status_period)
        topics = given.lift_request_topic, given.lift_state_topic
        riders = max(1, min(count, len(site.elevators)))
        elevators = ElevatorClient(self, *topics, max_age, self._step, riders)
        topics = given.door_request_topic, given.door_state_topic
        doors = DoorClient(self, site.doors, *topics, max_age, self._step)
        self._robots: dict[str, Executor] = {}
        for robot, floor in given.floors.items():
            # Stable across restarts, and of the form that Open-RMF uses: <fleet>/<robot>.
            session = f"{self.get_namespace().strip('/') or 'amr_scheduler'}/{robot}"
            self._robots[robot] = Executor(
                site,
                robot,
                floor,
                navigations[robot],
                elevators,
                settings,
                session,
                self._journal and self._journal.of(robot),
                floor_plans=plans,
                doors=doors.of(session),
            )
        self._messages = Messages()
        self._logged: dict[str, set[str]] = defaultdict(set)
        self._statuses = self.create_publisher(msg.RobotStatus, names.ROBOT_STATUS, 10 * count)
        FireAlarm(self, given.fire_alarm_topic, self._on_fire)
        for robot in self._robots:
            hear, confirm = partial(self._on_sequence, robot), partial(self._on_confirm, robot)
            self.create_subscription(
                msg.TaskSequence, names.task_sequence(robot), hear, names.LATCHED
            )
            self.create_service(srv.ConfirmHandOver, names.confirm_hand_over(robot), confirm)
        self.create_timer(settings.status_period, self._poll, clock=self._steady)
        self._waker = self.create_timer(settings.status_period, self._wake, clock=self._steady)

    def destroy_node(self) -> None:
        # Nav2 would drive on with nobody to hear that it has arrived.
        if self._nav2:
            self._nav2.cancel()
        if self._vehicles:
            self._vehicles.close()
        if self._journal:
            self._journal.close()
        super().destroy_node()

    def _connect(self, given: ExecutorParameters, plans: FloorPlans) -> Mapping[str, Navigation]:
        if given.broker:
            self._vehicles = Vehicles(self, given, given.broker, plans, self._step)
            return self._vehicles.clients
        (robot,) = given.floors
        namespace = given.site.robots[robot].namespace
        self._nav2 = Nav2Client(
            self, namespace, given.maps, given.settings, self._step, by_topic=given.by_topic
        )
        return {robot: self._nav2}

    def _on_sequence(self, robot: str, message: msg.TaskSequence) -> None:
        try:
            self._robots[robot].receive(self._messages.from_sequence(message))
        except ValueError as error:
            self.get_logger().error(f"ignoring revision {message.revision}: {error}")
        self._step(robot)

    def _on_fire(self, is_on: bool) -> None:
        for executor in self._robots.values():
            executor.set_fire(is_on)
        self._step()

    def _on_confirm(
        self, robot: str, call: srv.ConfirmHandOver.Request, answer: srv.ConfirmHandOver.Response
    ) -> srv.ConfirmHandOver.Response:
        answer.confirmed = self._robots[robot].confirm(call.id, seconds_on(self._steady))
        answer.success = bool(answer.confirmed)
        if not answer.success:
            what = f"{call.id!r:.80}" if call.id else "anything"
            answer.reason = f"{robot} is not waiting for {what} to be confirmed"
        self._step(robot)
        return answer

    def _poll(self) -> None:
        if self._nav2:
            self._nav2.poll()
        self._step()

    def _wake(self) -> None:
        now = seconds_on(self._steady)
        soonest = min(self._robots.values(), key=lambda executor: executor.wake)
        self._step(*{soonest.name, *(n for n, e in self._robots.items() if e.wake <= now)})

    def _step(self, *robots: str) -> None:
        """Step these robots, or else all."""
        now = seconds_on(self._steady)
        wall = None if self._steady is self.get_clock() else seconds_now(self)
        for robot in robots or self._robots:
            if status := self._robots[robot].step(now, wall):
                self._statuses.publish(self._messages.to_robot_status(status))
                self._log(status)
        wake = min(executor.wake for executor in self._robots.values())
        self._waker.timer_period_ns = int(max(wake - now, 1e-3) * 1e9)
        self._waker.reset()

    def _log(self, status: RobotStatus) -> None:
        lines = {f"task {o.task} failed: {o.reason}" for o in status.outcomes if not o.success}
        if status.held_up or (status.detail and status.state >= msg.RobotStatus.NOT_READY):
            lines.add(status.detail)
        lines |= {status.warning} - {""}
        for line in sorted(lines - self._logged[status.name]):
            self.get_logger().warning(f"{status.name}: {line}" if self._vehicles else line)
        self._logged[status.name] = lines


def main() -> None:
    run(ExecutorNode)
