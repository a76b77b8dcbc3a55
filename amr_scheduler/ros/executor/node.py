"""The executor of one robot."""

from __future__ import annotations

from rclpy.node import Node

import amr_scheduler.msg as msg
import amr_scheduler.srv as srv
from amr_scheduler.execution.executor import Executor
from amr_scheduler.execution.journal import ExecutorJournal
from amr_scheduler.protocol import RobotStatus
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.door_client import DoorClient
from amr_scheduler.ros.executor.elevator_client import ElevatorClient
from amr_scheduler.ros.executor.nav2_client import Nav2Client
from amr_scheduler.ros.executor.parameters import read_parameters
from amr_scheduler.ros.executor.steady_time import seconds_on, steady_clock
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
        site, robot, settings = given.site, given.robot, given.settings
        self._steady = steady_clock(self)
        self._navigation = Nav2Client(
            self,
            site.robots[robot].namespace,
            given.maps,
            settings,
            self._step,
            by_topic=given.by_topic,
        )
        max_age = max(_STATE_SECONDS, _STATE_SECONDS * settings.status_period)
        elevators = ElevatorClient(
            self, given.lift_request_topic, given.lift_state_topic, max_age, self._step
        )
        # Stable across restarts, and of the form that Open-RMF uses: <fleet>/<robot>.
        session = f"{self.get_namespace().strip('/') or 'amr_scheduler'}/{robot}"
        topics = given.door_request_topic, given.door_state_topic
        doors = DoorClient(self, site.doors, session, *topics, max_age, self._step)
        self._journal = ExecutorJournal(given.journal, robot) if given.journal else None
        self._robot = Executor(
            site,
            robot,
            given.floor,
            self._navigation,
            elevators,
            settings,
            session,
            self._journal,
            doors=doors,
        )
        self._messages = Messages()
        self._logged: set[str] = set()
        self._statuses = self.create_publisher(msg.RobotStatus, names.ROBOT_STATUS, 10)
        self.create_subscription(
            msg.TaskSequence, names.task_sequence(robot), self._on_sequence, names.LATCHED
        )
        FireAlarm(self, given.fire_alarm_topic, self._on_fire)
        self.create_service(srv.ConfirmHandOver, names.confirm_hand_over(robot), self._on_confirm)
        self.create_timer(settings.status_period, self._poll, clock=self._steady)
        self._waker = self.create_timer(settings.status_period, self._step, clock=self._steady)

    def destroy_node(self) -> None:
        # Nav2 would drive on with nobody to hear that it has arrived.
        self._navigation.cancel()
        if self._journal:
            self._journal.close()
        super().destroy_node()

    def _on_sequence(self, message: msg.TaskSequence) -> None:
        try:
            self._robot.receive(self._messages.from_sequence(message))
        except ValueError as error:
            self.get_logger().error(f"ignoring revision {message.revision}: {error}")
        self._step()

    def _on_fire(self, is_on: bool) -> None:
        self._robot.set_fire(is_on)
        self._step()

    def _on_confirm(
        self, call: srv.ConfirmHandOver.Request, answer: srv.ConfirmHandOver.Response
    ) -> srv.ConfirmHandOver.Response:
        answer.confirmed = self._robot.confirm(call.id, seconds_on(self._steady))
        answer.success = bool(answer.confirmed)
        if not answer.success:
            what = f"{call.id!r:.80}" if call.id else "anything"
            answer.reason = f"{self._robot.name} is not waiting for {what} to be confirmed"
        self._step()
        return answer

    def _poll(self) -> None:
        self._navigation.poll()
        self._step()

    def _step(self) -> None:
        now = seconds_on(self._steady)
        wall = None if self._steady is self.get_clock() else seconds_now(self)
        if status := self._robot.step(now, wall):
            self._statuses.publish(self._messages.to_robot_status(status))
            self._log(status)
        self._waker.timer_period_ns = max(int((self._robot.wake - now) * 1e9), 1_000_000)
        self._waker.reset()

    def _log(self, status: RobotStatus) -> None:
        lines = {f"task {o.task} failed: {o.reason}" for o in status.outcomes if not o.success}
        if status.held_up or (status.detail and status.state >= msg.RobotStatus.NOT_READY):
            lines.add(status.detail)
        for line in sorted(lines - self._logged):
            self.get_logger().warning(line)
        self._logged = lines


def main() -> None:
    run(ExecutorNode)
