"""The site, the routes and the robots as RViz markers. Each floor is drawn at its elevation."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterable, Iterator
from colorsys import hsv_to_rgb
from functools import cached_property
from itertools import pairwise

from geometry_msgs.msg import Point, Vector3
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from amr_scheduler.fleet.traffic.moves import charger_key, elevator_key
from amr_scheduler.formats.exports.sharing import Sharing
from amr_scheduler.hospital.floor_drawing import drawings_of
from amr_scheduler.hospital.passages import HALF_WIDTH, Passages
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import RobotStatus, Task, TaskKind, TaskSequence
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.geometry import to_pose

_PERIOD = 0.5
"""Seconds of wall time, so that neither a fast clock nor a paused one matters."""

Colour = tuple[float, float, float]
_WALL, _CORRIDOR, _TEXT = (0.85, 0.85, 0.85), (0.45, 0.45, 0.45), (1.0, 1.0, 1.0)
_PLACE, _DEPOT, _CABIN = (0.1, 0.45, 0.8), (0.1, 0.6, 0.3), (0.55, 0.6, 0.65)
_FREE, _CLOSED = (0.45, 0.35, 0.65), (0.9, 0.1, 0.1)
_GOLDEN_TURN = 0.618
_CROSS = ((-1, -1), (1, 1), (-1, 1), (1, -1))


class PlanMarkers:
    """Every message holds the whole picture. Nothing is drawn while nobody subscribes."""

    def __init__(self, node: Node, site: Site, closed: Callable[[], Iterable[str]]) -> None:
        """``closed`` gives the keys of all that is closed."""
        self.statuses: dict[str, RobotStatus] = {}
        self.sequences: dict[str, TaskSequence] = {}
        self._site, self._closed = site, closed
        self._drawings = drawings_of(site)
        self._colours = {
            robot: hsv_to_rgb(number * _GOLDEN_TURN % 1, 0.75, 1.0)
            for number, robot in enumerate(site.robots)
        }
        self._publisher = node.create_publisher(MarkerArray, names.PLAN_MARKERS, 1)
        node.create_timer(_PERIOD, self._publish, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _publish(self) -> None:
        if self._publisher.get_subscription_count():
            sharing = Sharing(self.sequences.values(), closed=self._closed())
            markers = [*self._building, *self._shared(sharing), *self._fleet(sharing)]
            markers += self._closures(sharing)
            self._publisher.publish(MarkerArray(markers=markers))

    @cached_property
    def _building(self) -> list[Marker]:
        markers = []
        for floor in self._site.floors:
            for number, marker in enumerate(self._floor(floor)):
                marker.ns, marker.id = f"floor {floor}", number
                markers.append(marker)
        return markers

    def _floor(self, floor: str) -> Iterator[Marker]:
        site, z = self._site, self._site.elevations[floor]
        drawing = self._drawings[floor]
        for lines, colour in ((drawing.walls, _WALL), (drawing.corridors, _CORRIDOR)):
            if lines:
                yield _lines([_point(end, z) for line in lines for end in line], 0.1, colour)
        for name, pose in drawing.places.items():
            colour = _DEPOT if name == site.depot else _PLACE
            yield _marker(Marker.CYLINDER, pose, z, (1.0, 1.0, 0.05), colour)
            yield _label(name, pose, z + 0.6, _TEXT)
        for name, pose in drawing.cabins.items():
            size = site.elevators[name].depth, site.elevators[name].width, 0.05
            yield _marker(Marker.CUBE, pose, z, size, _CABIN)
            yield _label(name, pose, z + 0.6, _TEXT)

    @cached_property
    def _areas(self) -> list[tuple[str, Pose, float, tuple[float, float]]]:
        """The zones, doorways and chargers as rectangles: key, centre, elevation and size."""
        site, areas = self._site, []
        for floor, z in site.elevations.items():
            for key, start, heading, length in Passages(site, floor).strips:
                middle = start + heading * length / 2
                centre = Pose(middle.real, middle.imag, cmath.phase(heading))
                areas.append((key, centre, z, (length, 2 * HALF_WIDTH)))
        for name, charger in site.chargers.items():
            z = site.elevations[site.places[charger.place].floor]
            areas.append((charger_key(name), charger.pose, z, (0.8, 0.8)))
        return areas

    def _shared(self, sharing: Sharing) -> Iterator[Marker]:
        named = set()
        for number, (key, centre, z, size) in enumerate(self._areas):
            holders, is_closed = sharing.holders(key), key in sharing.closed
            colour = _CLOSED if is_closed else self._colours[holders[0]] if holders else _FREE
            drawn = {"reservations": _marker(Marker.CUBE, centre, z - 0.05, (*size, 0.05), colour)}
            if key not in named:
                named.add(key)
                state = ", ".join(["closed"] * is_closed + holders)
                text = f"{key}: {state}" if state else key
                drawn["reservation names"] = _label(text, centre, z + 1.0, _TEXT)
            for group, marker in drawn.items():
                marker.ns, marker.id = group, number
                yield marker
        top = self._site.floors[-1]
        alarm = _label(
            "FIRE ALARM", self._drawings[top].low, self._site.elevations[top] + 4, _CLOSED
        )
        alarm.ns, alarm.scale.z = "fire alarm", 3.0
        alarm.action = Marker.ADD if sharing.fire else Marker.DELETE
        yield alarm

    def _closures(self, sharing: Sharing) -> Iterator[Marker]:
        """A red cross over each closed place, and over a closed elevator on each of its floors."""
        ends = []
        for floor, drawing in self._drawings.items():
            z = self._site.elevations[floor] + 0.1
            keys = {f"place {name}": pose for name, pose in drawing.places.items()}
            keys |= {elevator_key(name): pose for name, pose in drawing.cabins.items()}
            for at in filter(None, map(keys.get, sharing.closed)):
                ends += [_point(Pose(at.x + dx, at.y + dy), z) for dx, dy in _CROSS]
        crosses = _lines(ends, 0.25, _CLOSED) if ends else Marker(action=Marker.DELETE)
        crosses.ns = "closures"
        yield crosses

    def _fleet(self, sharing: Sharing) -> Iterator[Marker]:
        for number, (robot, colour) in enumerate(self._colours.items()):
            drawn = self._robot(robot, colour, sharing)
            for group in ("robots", "robot names", "routes", "pickups", "waiting"):
                marker = drawn.get(group) or Marker(action=Marker.DELETE)
                marker.ns, marker.id = group, number
                yield marker

    def _robot(self, robot: str, colour: Colour, sharing: Sharing) -> dict[str, Marker]:
        status = self.statuses.get(robot)
        if status is None or status.floor not in self._site.elevations:
            return {}
        z = self._site.elevations[status.floor]
        cargo = f"\n{len(status.on_board)} on board" if status.on_board else ""
        text = f"{robot}: {status.state.name.lower().replace('_', ' ')}{cargo}"
        text += "".join(
            f"\n{line}" for line in (sharing.holding(robot), sharing.waiting(robot)) if line
        )
        drawn = {
            "robots": _marker(Marker.ARROW, status.pose, z + 0.3, (1.0, 0.4, 0.4), colour),
            "robot names": _label(text, status.pose, z + 1.6, colour),
        }
        ends = [end for a, b in pairwise(self._route(status)) if a != b for end in (a, b)]
        if ends:
            drawn["routes"] = _lines(ends, 0.15, colour)
        ahead = (self.statuses.get(other) for other in sharing.ahead_of(robot))
        if ties := [
            _point(end.pose, self._site.elevations[end.floor] + 0.8)
            for other in ahead
            if other and other.floor in self._site.elevations
            for end in (status, other)
        ]:
            drawn["waiting"] = _lines(ties, 0.05, colour)
        if loads := [task for task in self._to_do(status) if task.kind == TaskKind.LOAD]:
            boxes = drawn["pickups"] = _marker(Marker.CUBE_LIST, Pose(), 0.0, (0.6,) * 3, colour)
            boxes.points = [_point(t.pose, self._site.elevations[t.floor] + 1.2) for t in loads]
        return drawn

    def _to_do(self, status: RobotStatus) -> list[Task]:
        """Return what remains of the robot's trips, up to the first that loads or delivers."""
        sequence, done = self.sequences.get(status.name), {o.task for o in status.outcomes}
        tasks: list[Task] = []
        for trip in sequence.trips if sequence else ():
            tasks += (t for t in trip.tasks if t.id not in done and t.floor in self._drawings)
            if any(task.requests for task in tasks):
                break
        return tasks

    def _route(self, status: RobotStatus) -> Iterator[Point]:
        floor, pose, elevations = status.floor, status.pose, self._site.elevations
        for task in self._to_do(status):
            corners: list[tuple[str, Pose]] = []
            if task.floor == floor:
                path = self._drawings[floor].route(pose, task.pose)
                corners = [(floor, corner) for corner in path]
            elif task.kind == TaskKind.ELEVATOR:
                corners = [(floor, pose), (floor, task.from_cabin), (task.floor, task.to_cabin)]
            floor, pose = task.floor, task.pose
            for level, corner in (*corners, (floor, pose)):
                yield _point(corner, elevations[level] + 0.15)


def _point(pose: Pose, z: float) -> Point:
    return Point(x=float(pose.x), y=float(pose.y), z=float(z))


def _marker(kind: int, pose: Pose, z: float, size: Iterable[float], colour: Colour) -> Marker:
    (length, width, height), (r, g, b) = map(float, size), colour
    marker = Marker(
        header=Header(frame_id=names.MAP_FRAME),
        type=kind,
        pose=to_pose(pose),
        scale=Vector3(x=length, y=width, z=height),
        color=ColorRGBA(r=r, g=g, b=b, a=1.0),
    )
    marker.pose.position.z = float(z)
    return marker


def _lines(ends: list[Point], width: float, colour: Colour) -> Marker:
    marker = _marker(Marker.LINE_LIST, Pose(), 0.0, (width, 0.0, 0.0), colour)
    marker.points = ends
    return marker


def _label(text: str, pose: Pose, z: float, colour: Colour) -> Marker:
    marker = _marker(Marker.TEXT_VIEW_FACING, Pose(pose.x, pose.y), z, (0.0, 0.0, 0.6), colour)
    marker.text = text
    return marker
