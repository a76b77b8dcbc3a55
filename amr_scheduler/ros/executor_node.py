"""The executor of one robot."""

from __future__ import annotations

from pathlib import Path

from rclpy.node import Node

import amr_scheduler.msg as msg
from amr_scheduler.errors import InputError
from amr_scheduler.execution.executor import Executor
from amr_scheduler.execution.journal import ExecutorJournal
from amr_scheduler.execution.procedures import Settings
from amr_scheduler.formats.site_layout import require_known
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.protocol import RobotStatus
from amr_scheduler.ros import names
from amr_scheduler.ros.elevator_client import ElevatorClient
from amr_scheduler.ros.geometry import seconds_now
from amr_scheduler.ros.messages import Messages
from amr_scheduler.ros.nav2_client import Nav2Client
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run

# An elevator's state is too old to act on after this many status periods.
_STATE_PERIODS = 5


class ExecutorNode(Node):
    def __init__(self) -> None:
        super().__init__("executor")
        given = Parameters(self)
        site = given.site()
        robot = given.required("robot", "The robot's name in the site file.")
        require_known("parameter 'robot'", "robot", robot, site.robots)
        floor = given.text("floor", "", "The floor on which it starts; by default the depot's.")
        floor = require_known(
            "parameter 'floor'", "floor", floor or site.places[site.depot].floor, site.floors
        )
        maps = given.text(
            "maps",
            "",
            "A folder of <floor>.yaml maps on the robot's computer; by default the site's maps.",
        )
        if maps and not Path(maps).is_absolute():
            raise InputError(
                f"parameter 'maps' must be an absolute path, for Nav2's sake, not {maps!r}"
            )
        topic = given.text(
            "lift_request_topic",
            names.LIFT_REQUESTS,
            "adapter_lift_requests behind Open-RMF's lift supervisor.",
        )
        settings = Settings(
            status_period=given.number(
                "status_period", Settings.status_period, 0.01, 3600, "Seconds between statuses."
            ),
            attempts=given.integer(
                "attempts", Settings.attempts, 1, 100, "Goals sent before a drive fails."
            ),
            retry_delay=given.number(
                "retry_delay", Settings.retry_delay, 0.01, 3600, "Seconds between attempts."
            ),
            reply_timeout=given.number(
                "reply_timeout",
                Settings.reply_timeout,
                0.1,
                86_400,
                "Seconds that Nav2 has to answer.",
            ),
            elevator_timeout=given.number(
                "elevator_timeout",
                Settings.elevator_timeout,
                0.1,
                86_400,
                "Seconds that an elevator has to come.",
            ),
        )
        self._navigation = Nav2Client(
            self,
            site.robots[robot].namespace,
            lambda to: map_in(Path(maps), to) if maps else site.maps.get(to, Path()),
            self._step,
        )
        elevators = ElevatorClient(
            self,
            names.checked(topic, "parameter 'lift_request_topic'"),
            _STATE_PERIODS * settings.status_period,
            self._step,
        )
        # Stable across restarts, and of the form that Open-RMF uses: <fleet>/<robot>.
        session = f"{self.get_namespace().strip('/') or 'amr_scheduler'}/{robot}"
        path = given.journal()
        self._journal = ExecutorJournal(path, robot) if path else None
        self._robot = Executor(
            robot, floor, self._navigation, elevators, settings, session, self._journal
        )
        self._messages = Messages()
        self._logged: set[str] = set()
        self._statuses = self.create_publisher(msg.RobotStatus, names.ROBOT_STATUS, 10)
        self.create_subscription(
            msg.TaskSequence, names.task_sequence(robot), self._on_sequence, names.LATCHED
        )
        self._alarm = self.create_timer(settings.status_period, self._on_alarm)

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

    def _on_alarm(self) -> None:
        self._navigation.poll()
        self._step()

    def _step(self) -> None:
        now = seconds_now(self)
        if status := self._robot.step(now):
            self._statuses.publish(self._messages.to_robot_status(status))
            self._log(status)
        self._alarm.timer_period_ns = max(int((self._robot.wake - now) * 1e9), 1_000_000)
        self._alarm.reset()

    def _log(self, status: RobotStatus) -> None:
        lines = {f"task {o.task} failed: {o.reason}" for o in status.outcomes if not o.success}
        if status.detail and status.state >= msg.RobotStatus.NOT_READY:
            lines.add(status.detail)
        for line in sorted(lines - self._logged):
            self.get_logger().warning(line)
        self._logged = lines


def main() -> None:
    run(ExecutorNode)
