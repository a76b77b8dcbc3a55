"""A round differential-drive robot with a lidar, as a Gazebo model and as frames for Nav2.

Its sizes and masses are assumptions. Its origin is on the floor, under the middle of its axle.
"""

from __future__ import annotations

import math
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.elements import add, model_name, numbers, placed, system, weigh

RADIUS = 0.3
"""Of a circle that holds all of it."""
TOP_SPEED, TOP_TURN_RATE = 1.0, 2.0
LIDAR_HEIGHT, LIDAR_RANGE = 0.3, 25.0

# Topics under its namespace, in Gazebo and in ROS alike, and the frames that stock Nav2 expects.
CMD_VEL, ODOM, TF, SCAN, TRUE_POSE = "cmd_vel", "odom", "tf", "scan", "true_pose"
ODOM_FRAME, FOOTPRINT_FRAME, BASE_FRAME, LIDAR_FRAME = (
    "odom",
    "base_footprint",
    "base_link",
    "lidar_link",
)

_BODY_RADIUS, _BODY_BOTTOM, _BODY_TOP = 0.28, 0.04, 0.8
_WHEEL_RADIUS, _TRACK = 0.08, 0.42
_CASTER_RADIUS, _CASTER_REACH = 0.04, 0.23
_DROP = 0.01
"""A robot is set down this far above the floor, so that it never starts inside it."""
_RAYS = 720
_BODY, _DARK = "0.95 0.55 0.1 1", "0.1 0.1 0.1 1"


def robot_model(robot: str, namespace: str, pose: Pose, elevation: float) -> Element:
    """``namespace`` is absolute."""
    model = Element("model", name=model_name("robot", robot))
    add(model, pose=placed(pose, elevation + _DROP))
    _lidar(_chassis(model), namespace)
    for side, y in (("left", _TRACK / 2), ("right", -_TRACK / 2)):
        _wheel(model, side, y)
    add(
        system(model, "diff-drive", "DiffDrive"),
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=_TRACK,
        wheel_radius=_WHEEL_RADIUS,
        # No lower than those of Nav2's velocity smoother, or the robot would lag its commands.
        **_limits(linear_velocity=TOP_SPEED, angular_velocity=TOP_TURN_RATE),
        **_limits(linear_acceleration=2.5, angular_acceleration=3.2),
        topic=f"{namespace}/{CMD_VEL}",
        odom_topic=f"{namespace}/{ODOM}",
        tf_topic=f"{namespace}/{TF}",
        frame_id=ODOM_FRAME,
        child_frame_id=FOOTPRINT_FRAME,
        odom_publish_frequency=50,
    )
    # Its pose in the world, for the elevators. Nav2 gets only what the wheels and the lidar tell.
    add(
        system(model, "odometry-publisher", "OdometryPublisher"),
        odom_topic=f"{namespace}/{TRUE_POSE}",
        odom_frame="world",
        robot_base_frame=FOOTPRINT_FRAME,
        dimensions=3,
        odom_publish_frequency=10,
    )
    return model


def robot_urdf() -> Element:
    """Return the fixed frames, for ``robot_state_publisher``."""
    robot = Element("robot", name="amr")
    links = {
        frame: SubElement(robot, "link", name=frame)
        for frame in (FOOTPRINT_FRAME, BASE_FRAME, LIDAR_FRAME)
    }
    visual = SubElement(links[BASE_FRAME], "visual")
    SubElement(visual, "origin", xyz=numbers(0, 0, (_BODY_BOTTOM + _BODY_TOP) / 2))
    size = {"radius": numbers(_BODY_RADIUS), "length": numbers(_BODY_TOP - _BODY_BOTTOM)}
    SubElement(SubElement(visual, "geometry"), "cylinder", size)
    SubElement(SubElement(visual, "material", name="body"), "color", rgba=_BODY)
    for parent, child, z in (
        (FOOTPRINT_FRAME, BASE_FRAME, 0),
        (BASE_FRAME, LIDAR_FRAME, LIDAR_HEIGHT),
    ):
        joint = SubElement(robot, "joint", name=f"{child}_joint", type="fixed")
        SubElement(joint, "parent", link=parent)
        SubElement(joint, "child", link=child)
        SubElement(joint, "origin", xyz=numbers(0, 0, z))
    return robot


def _chassis(model: Element) -> Element:
    link = SubElement(model, "link", name=BASE_FRAME)
    # Low and behind the axle: it rests on its wheels and rear caster, also when it brakes.
    weigh(link, mass=30.0, inertia=1.0, x=-0.07, z=0.13)
    middle, height = (_BODY_BOTTOM + _BODY_TOP) / 2, _BODY_TOP - _BODY_BOTTOM
    for kind in ("visual", "collision"):
        _shape(
            link, kind, "body", (0, middle), _BODY, "cylinder", radius=_BODY_RADIUS, length=height
        )
    _shape(link, "visual", "nose", (0.18, _BODY_TOP), _DARK, "sphere", radius=0.06)
    # The front one is off the floor, so that it takes no weight from the wheels.
    for name, x, gap in (
        ("rear_caster", -_CASTER_REACH, 0),
        ("front_caster", _CASTER_REACH, 0.005),
    ):
        at = x, _CASTER_RADIUS + gap
        _friction(_shape(link, "collision", name, at, _DARK, "sphere", radius=_CASTER_RADIUS), 0.0)
    return link


def _wheel(model: Element, side: str, y: float) -> None:
    link = SubElement(model, "link", name=f"{side}_wheel")
    add(link, pose=placed(Pose(0, y), _WHEEL_RADIUS))
    weigh(link, mass=2.0, inertia=0.005)
    # A sphere touches the floor at one point, so the track is exactly what the odometry assumes.
    _shape(link, "visual", "tyre", (0, 0), _DARK, "sphere", radius=_WHEEL_RADIUS)
    _friction(_shape(link, "collision", "tyre", (0, 0), _DARK, "sphere", radius=_WHEEL_RADIUS), 1.0)
    joint = SubElement(model, "joint", name=f"{side}_axle", type="revolute")
    add(joint, parent=BASE_FRAME, child=f"{side}_wheel")
    add(SubElement(joint, "axis"), xyz="0 1 0")


def _lidar(link: Element, namespace: str) -> None:
    # Inside the body, so that robots see each other at their full width. It does not see its own,
    # because faces are not drawn from behind.
    sensor = SubElement(link, "sensor", name="lidar", type="gpu_lidar")
    add(
        sensor,
        pose=placed(Pose(), LIDAR_HEIGHT),
        topic=f"{namespace}/{SCAN}",
        gz_frame_id=LIDAR_FRAME,
        update_rate=10,
        always_on="true",
    )
    lidar = SubElement(sensor, "lidar")
    half = math.pi * (1 - 1 / _RAYS)
    sweep = SubElement(SubElement(lidar, "scan"), "horizontal")
    add(sweep, samples=_RAYS, resolution=1, min_angle=-half, max_angle=half)
    add(SubElement(lidar, "range"), min=RADIUS, max=LIDAR_RANGE, resolution=0.01)
    add(SubElement(lidar, "noise"), type="gaussian", mean=0, stddev=0.01)


def _limits(**limits: float) -> dict[str, float]:
    return {
        f"{bound}_{name}": sign * limit
        for name, limit in limits.items()
        for bound, sign in (("min", -1), ("max", 1))
    }


def _shape(
    link: Element,
    kind: str,
    name: str,
    at: tuple[float, float],
    colour: str,
    shape: str,
    **size: float,
) -> Element:
    """``at`` is its x and z."""
    part = SubElement(link, kind, name=f"{name}_{kind}")
    add(part, pose=placed(Pose(at[0]), at[1]))
    add(SubElement(SubElement(part, "geometry"), shape), **size)
    if kind == "visual":
        add(SubElement(part, "material"), ambient=colour, diffuse=colour)
    return part


def _friction(collision: Element, coefficient: float) -> None:
    friction = SubElement(SubElement(collision, "surface"), "friction")
    add(SubElement(friction, "ode"), mu=coefficient, mu2=coefficient)
