"""The elevators' times and interlocks, against joints that follow their commands as Gazebo's do."""

from random import Random

import pytest
from support.sites import START, three_wards

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place
from amr_scheduler.ros.gazebo.elevators.elevator import MANOEUVRING, GazeboElevator
from amr_scheduler.simulation.world.delays import Delays
from amr_scheduler.worlds.building.shafts import shafts_of
from amr_scheduler.worlds.models.elevator import CABIN_DOOR, commands_of, stroke_of
from amr_scheduler.worlds.models.leaves import DOOR_SECONDS

STEP = 0.05


class Lift:
    def __init__(self, wait=1, ride=3, **changes):
        east = {"x": 0, "y": 0, "yaw": 0, "floors": ["G", "1", "2"], "wait": {"mean": wait}}
        places = {"pharmacy": {"floor": "G", "x": 5, "y": 0}}
        travel = {"ride": {"mean": ride}}
        site = three_wards(elevators={"east": east}, places=places, travel=travel, **changes)
        shaft = shafts_of(site)["east"]
        self.elevator = GazeboElevator(site, "east", shaft, Delays(site, START, Random(0), False))
        self.joints, self.robots, self.jammed = dict.fromkeys(commands_of(shaft), 0.0), {}, False
        self.now = self.speed = self.hardest = self.moving = 0.0
        self._stride = stroke_of(shaft) / DOOR_SECONDS * STEP

    def ask(self, floor, seconds=120):
        """Return how long it took to open there, or None."""
        begin = self.now
        self.elevator.receive(ElevatorRequest("east", "s", floor), self.now)
        while self.now < begin + seconds:
            self._step()
            if self.elevator.state.open_floor == floor:
                return self.now - begin
        return None

    def _step(self):
        self.now += STEP
        self.elevator.see(dict(self.joints))
        commands = self.elevator.step(self.now, self.robots)
        height, stiffness = commands.pop("z"), self.elevator.carriage.stiffness
        for _ in range(5):
            push = stiffness**2 * (height - self.joints["z"]) - 2 * stiffness * self.speed
            self.hardest = max(self.hardest, abs(push))
            self.speed += push * STEP / 5
            self.joints["z"] += self.speed * STEP / 5
        for door, opening in commands.items():
            if not (self.jammed and door == CABIN_DOOR):
                left = opening - self.joints[door]
                self.joints[door] += max(-self._stride, min(self._stride, left))
        self.moving += STEP * self.elevator.state.moving
        assert abs(self.speed) < 0.1 or max(map(self.joints.get, commands)) < 0.02


def test_call_and_ride_take_the_sites_times_less_the_robots_own():
    lift = Lift(wait=40, ride=5)
    seconds = lift.ask("G") + lift.ask("2")
    assert lift.moving == pytest.approx(2 * 5, abs=0.3)
    assert seconds + MANOEUVRING == pytest.approx(40 + 2 * 5, abs=0.5)


def test_cabin_that_cannot_keep_the_sites_time_is_late_rather_than_violent():
    lift = Lift(ride=0.1, elevations={"1": 10, "2": 60})
    assert lift.ask("2") > 60 / 5
    assert lift.ask("1")
    assert lift.hardest < 0.6 * 9.8
    assert lift.joints["z"] == pytest.approx(10, abs=0.005)


def test_cabin_stays_while_a_door_is_jammed():
    lift = Lift()
    lift.ask("G")
    lift.jammed = True
    assert lift.ask("1") is None
    assert lift.joints["z"] == 0


@pytest.mark.parametrize(
    ("floor", "x", "leaves"),
    [("G", 0.65, True), ("G", 0.75, False), ("G", 1.4, False), ("G", 1.5, True), ("1", 1, True)],
)
def test_only_a_body_across_the_sill_holds_the_doors(floor, x, leaves):
    lift = Lift()
    lift.ask("G")
    lift.robots = {"amr1": Place(floor, Pose(x, 0.4))}
    assert bool(lift.ask("2")) == leaves
    # Held or not, it can be sent back.
    assert lift.ask("G")
