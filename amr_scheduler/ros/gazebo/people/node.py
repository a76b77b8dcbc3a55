"""Walks the figures in Gazebo."""

from __future__ import annotations

from rclpy.node import Node

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros.gazebo.bodies import Bodies
from amr_scheduler.ros.gazebo.joints import Commands
from amr_scheduler.ros.gazebo.people.crowd import MAX_PEOPLE, Crowd
from amr_scheduler.ros.messages.geometry import seconds_now
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.worlds.building.shafts import origins_of
from amr_scheduler.worlds.models.person import carriage_of

_TICK = 0.2


class PeopleNode(Node):
    """People stand still until Gazebo has shown every robot, and the bridge listens."""

    def __init__(self) -> None:
        super().__init__("people")
        given = Parameters(self)
        self._site = site = given.site()
        count = given.integer("people", 0, 0, MAX_PEOPLE, "The number of figures in the world.")
        seed = given.integer("seed", 0, 0, 2**31, "The seed with which they were placed.")
        self._crowd, self._bodies = Crowd(site, count, seed), Bodies(self, site)
        self._starts = [person.pose for person in self._crowd.people]
        self._origins = origins_of(site)
        carriages = map(carriage_of, range(count))
        self._commands = [Commands(self, it.topic, it.axes) for it in carriages]
        self._stepped: float | None = None
        self.create_timer(_TICK, self._tick)

    def _tick(self) -> None:
        now, robots = seconds_now(self), self._bodies.places
        if self._stepped is None:
            if len(robots) == len(self._site.robots) and all(c.is_heard for c in self._commands):
                self._stepped = now
            return
        self._crowd.step(max(0.0, now - self._stepped), robots)
        self._stepped = now
        for person, start, commands in zip(
            self._crowd.people, self._starts, self._commands, strict=True
        ):
            origin = self._origins[person.floor]
            begin, at = (pose.moved(Pose(), origin) for pose in (start, person.pose))
            turn = person.pose.yaw - start.yaw
            commands.send({"x": at.x - begin.x, "y": at.y - begin.y, "yaw": turn}, now)


def main() -> None:
    run(PeopleNode)
