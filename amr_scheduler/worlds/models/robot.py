"""A differential-drive cart with a lidar, as a Gazebo model and as frames for Nav2.

Its outline is the site's, and all else an assumption. Its origin is on the floor, under the
middle of its axle.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.size import Size
from amr_scheduler.worlds.building.shafts import origins_of
from amr_scheduler.worlds.models.cart import BOTTOM, LIVERIES, TOP, cart
from amr_scheduler.worlds.parts.elements import add, model_name, numbers, placed, system, weigh
from amr_scheduler.worlds.parts.mesh import Meshes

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

_SKIN = 0.01
"""Metres by which its body stays within its size."""
_DROP = 0.01
"""A robot is set down this far above the floor, so that it never starts inside it."""
_SENSOR, _RAYS = "lidar", 720


def robot_model(site: Site, robot: str, namespace: str, bay: Pose, meshes: Meshes) -> Element:
    """``namespace`` is absolute, and ``bay`` on the map of its home's floor."""
    floor, number = site.home(robot).floor, list(site.robots).index(robot)
    size = site.robots[robot].size
    body = replace(size, length=size.length - 2 * _SKIN, width=size.width - 2 * _SKIN)
    wheel, track = min(0.08, body.width / 6, body.length / 6), 0.7 * body.width
    model = Element("model", name=model_name("robot", robot))
    pose = bay.moved(Pose(), origins_of(site)[floor])
    add(model, pose=placed(pose, site.elevations[floor] + _DROP))
    link = _chassis(model, body, wheel)
    meshes.show(link, f"cart_{number}", cart(body, LIVERIES[number % len(LIVERIES)]))
    _lidar(link, namespace, min(size.length, size.width) / 2)
    for side, y in (("left", track / 2), ("right", -track / 2)):
        _wheel(model, side, y, wheel)
    add(
        system(model, "diff-drive", "DiffDrive"),
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=track,
        wheel_radius=wheel,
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


def robot_urdf(robot: str, size: Size) -> Element:
    """Return the fixed frames, for ``robot_state_publisher``."""
    # Gazebo names a scan's frame after its sensor, and warns of the element that would rename it.
    # The bridge then turns each "::" into a slash.
    scan_frame = f"{model_name('robot', robot)}/{BASE_FRAME}/{_SENSOR}"
    heights = {FOOTPRINT_FRAME: 0, BASE_FRAME: 0, LIDAR_FRAME: LIDAR_HEIGHT, scan_frame: 0}
    urdf = Element("robot", name="amr")
    links = {frame: SubElement(urdf, "link", name=frame) for frame in heights}
    visual = SubElement(links[BASE_FRAME], "visual")
    SubElement(visual, "origin", xyz=numbers(0, 0, (BOTTOM + TOP) / 2))
    SubElement(SubElement(visual, "geometry"), *_prism(size))
    SubElement(SubElement(visual, "material", name="body"), "color", rgba=LIVERIES[0].rgba)
    for number, (parent, child) in enumerate(pairwise(heights)):
        joint = SubElement(urdf, "joint", name=f"joint_{number}", type="fixed")
        SubElement(joint, "parent", link=parent)
        SubElement(joint, "child", link=child)
        SubElement(joint, "origin", xyz=numbers(0, 0, heights[child]))
    return urdf


def _prism(size: Size) -> tuple[str, dict[str, str]]:
    if size.is_round:
        return "cylinder", {"radius": numbers(size.radius), "length": numbers(TOP - BOTTOM)}
    return "box", {"size": numbers(size.length, size.width, TOP - BOTTOM)}


def _chassis(model: Element, body: Size, wheel: float) -> Element:
    link, caster = SubElement(model, "link", name=BASE_FRAME), wheel / 2
    reach = body.length / 2 - 1.25 * caster
    # Low and behind the axle: it rests on its wheels and rear caster, also when it brakes.
    weigh(link, mass=30.0, inertia=1.0, x=-0.3 * reach, z=min(0.13, 0.55 * reach))
    shape, size = _prism(body)
    _collision(link, "body", (0, (BOTTOM + TOP) / 2), 0.0, shape, **size)
    # The front one is off the floor, so that it takes no weight from the wheels.
    for name, x, gap in (("rear_caster", -reach, 0), ("front_caster", reach, 0.005)):
        _collision(link, name, (x, caster + gap), 0.0, "sphere", radius=caster)
    return link


def _wheel(model: Element, side: str, y: float, radius: float) -> None:
    link = SubElement(model, "link", name=f"{side}_wheel")
    add(link, pose=placed(Pose(0, y), radius))
    weigh(link, mass=2.0, inertia=0.005)
    # A sphere touches the floor at one point, so the track is exactly what the odometry assumes.
    _collision(link, "tyre", (0, 0), 1.0, "sphere", radius=radius)
    joint = SubElement(model, "joint", name=f"{side}_axle", type="revolute")
    add(joint, parent=BASE_FRAME, child=f"{side}_wheel")
    add(SubElement(joint, "axis"), xyz="0 1 0")


def _lidar(link: Element, namespace: str, least_range: float) -> None:
    # Inside the body, so that robots see each other at their full width.
    sensor = SubElement(link, "sensor", name=_SENSOR, type="gpu_lidar")
    add(
        sensor,
        pose=placed(Pose(), LIDAR_HEIGHT),
        topic=f"{namespace}/{SCAN}",
        update_rate=10,
        always_on="true",
    )
    lidar = SubElement(sensor, "lidar")
    half = math.pi * (1 - 1 / _RAYS)
    sweep = SubElement(SubElement(lidar, "scan"), "horizontal")
    add(sweep, samples=_RAYS, resolution=1, min_angle=-half, max_angle=half)
    add(SubElement(lidar, "range"), min=least_range, max=LIDAR_RANGE, resolution=0.01)
    add(SubElement(lidar, "noise"), type="gaussian", mean=0, stddev=0.01)


def _limits(**limits: float) -> dict[str, float]:
    return {
        f"{bound}_{name}": sign * limit
        for name, limit in limits.items()
        for bound, sign in (("min", -1), ("max", 1))
    }


def _collision(
    link: Element, name: str, at: tuple[float, float], grip: float, shape: str, **size: str | float
) -> None:
    """``at`` is its x and z."""
    part = SubElement(link, "collision", name=name)
    add(part, pose=placed(Pose(at[0]), at[1]))
    add(SubElement(SubElement(part, "geometry"), shape), **size)
    friction = SubElement(SubElement(part, "surface"), "friction")
    add(SubElement(friction, "ode"), mu=grip, mu2=grip)
