"""A staged site in a real Gazebo server, behind the stand-in bridge."""

import ctypes
import math
import os
import signal
import subprocess
import sys
import uuid
from contextlib import suppress
from pathlib import Path

from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rmf_door_msgs.msg import DoorRequest, DoorState
from rmf_lift_msgs.msg import LiftRequest, LiftState
from sensor_msgs.msg import LaserScan

from amr_scheduler.ros.gazebo.bodies import Bodies

_PR_SET_PDEATHSIG = 1
PATIENCE = 600
"""Seconds of wall time after which Gazebo is taken to hang. Tests judge by simulated time."""


def start_process(command, log, partition):
    prctl = ctypes.CDLL(None).prctl
    with log.open("w") as file:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            env=os.environ | {"GZ_IP": "127.0.0.1", "GZ_PARTITION": partition},
            start_new_session=True,
            preexec_fn=lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL),
        )


def end_process(process):
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def steering(pose, target, speed):
    bearing = math.remainder(pose.heading_to(target) - pose.yaw, math.tau)
    twist = Twist()
    twist.linear.x = speed * max(0.0, 1 - 1.5 * abs(bearing))
    twist.angular.z = max(-1.0, min(1.0, 1.5 * bearing))
    return twist


class Simulation:
    def __init__(self, graph, staged):
        self.graph, self.staged, self.site = graph, staged, staged.site
        self.now, self.heights, self.lifts = 0.0, {name: [] for name in self.site.robots}, {}
        self.log, self.partition = graph.folder / "gazebo.log", uuid.uuid4().hex
        bridge = [sys.executable, Path(__file__).with_name("bridge.py")]
        bridge += [os.environ["AMR_SCHEDULER_RELAY"], staged.bridge]
        self._processes = {
            log: start_process(command, log, self.partition)
            for command, log in (
                (staged.server(headless=True), self.log),
                (bridge, graph.folder / "bridge.log"),
            )
        }
        node = graph.node
        self._latest = {}
        node.create_timer(0.5, lambda: [to.publish(it) for to, it in self._latest.items()])
        self.places = Bodies(node, self.site).places
        self._wheels = {r: node.create_publisher(Twist, f"{r}/cmd_vel", 1) for r in self.heights}
        self._requests = node.create_publisher(LiftRequest, "lift_requests", 10)
        node.create_subscription(
            LiftState, "lift_states", lambda state: self.lifts.update({state.lift_name: state}), 100
        )
        self.doors = {}
        self._door_requests = node.create_publisher(DoorRequest, "door_requests", 10)
        node.create_subscription(
            DoorState,
            "door_states",
            lambda state: self.doors.update({state.door_name: state.current_mode.value}),
            100,
        )
        for name in self.heights:
            node.create_subscription(
                Odometry, f"{name}/true_pose", lambda pose, r=name: self._on_pose(r, pose), 100
            )

    def start(self, *executables, requests=None):
        """Start those of the staged nodes, and wait until Gazebo shows every robot."""
        for spec in self.staged.fleet(requests):
            if spec.executable in executables:
                self.graph.start(spec.executable, spec.name, **spec.parameters)
        self.until(lambda: len(self.places) == len(self.site.robots))
        if "gazebo_elevators" in executables:
            self.until(lambda: len(self.lifts) == len(self.site.elevators))
        if "gazebo_doors" in executables:
            self.until(lambda: len(self.doors) == len(self.site.doors))

    def until(self, condition, seconds=PATIENCE):
        """Wait for at most so many simulated seconds."""
        deadline = self.now + seconds

        def holds():
            logs = self._processes | {node.log: node.process for node in self.graph.processes}
            for log, process in logs.items():
                assert process.poll() is None, log.read_text()
            assert self.now < deadline, (self.places, [log.read_text() for log in logs])
            return condition()

        return self.graph.wait_until(holds, PATIENCE)

    def run(self, seconds):
        end = self.now + seconds
        self.until(lambda: self.now >= end)

    def drive(self, robot, speed):
        twist = Twist()
        twist.linear.x = float(speed)
        self._keep_sending(self._wheels[robot], twist)

    def drive_to(self, robot, goal):
        """Drive in a straight line, and stop."""
        deadline = self.now + 60
        while (left := self.places[robot].pose.distance_to(goal)) > 0.08:
            assert self.now < deadline, self.places
            twist = steering(self.places[robot].pose, goal, min(0.7, left))
            self._keep_sending(self._wheels[robot], twist)
            self.run(0.05)
        self.drive(robot, 0)

    def request(self, elevator, floor, kind=LiftRequest.REQUEST_AGV_MODE):
        self._keep_sending(
            self._requests,
            LiftRequest(
                lift_name=elevator, session_id="test", request_type=kind, destination_floor=floor
            ),
        )

    def request_door(self, door, mode):
        request = DoorRequest(door_name=door, requester_id="test")
        request.requested_mode.value = mode
        self._keep_sending(self._door_requests, request)

    def is_open_at(self, elevator, floor):
        state = self.lifts[elevator]
        return (state.current_floor, state.door_state) == (floor, state.DOOR_OPEN)

    def scan(self, robot):
        """Return one that is taken from now on."""
        scans, begin = [], self.now
        subscription = self.graph.node.create_subscription(
            LaserScan, f"{robot}/scan", scans.append, 1
        )
        self.until(lambda: scans and seconds_of(scans[-1]) > begin)
        self.graph.node.destroy_subscription(subscription)
        return scans[-1]

    def close(self):
        for process in self._processes.values():
            end_process(process)

    def _keep_sending(self, publisher, message):
        """The first can be lost to a subscriber that is still connecting."""
        self._latest[publisher] = message
        publisher.publish(message)

    def _on_pose(self, robot, message):
        self.now = max(self.now, seconds_of(message))
        self.heights[robot].append((seconds_of(message), message.pose.pose.position.z))


def seconds_of(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9
