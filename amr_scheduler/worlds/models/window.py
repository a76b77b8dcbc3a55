"""Gazebo's window: its panels, and a first view of the fleet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from shapely import MultiPoint

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place, Site
from amr_scheduler.worlds.building.robot_ways import line
from amr_scheduler.worlds.building.shafts import origins_of
from amr_scheduler.worlds.building.shapes import HEIGHT, SLAB, ahead_of, point, xy
from amr_scheduler.worlds.building.walls import FloorWalls
from amr_scheduler.worlds.parts.elements import add, numbers

BACKGROUND = "0.87 0.91 0.95"
# A world that sets a camera gets none of Gazebo's default panels, so all are listed.
_UNSEEN = (
    *("GzSceneManager", "InteractiveViewControl", "CameraTracking", "MarkerManager"),
    *("SelectEntities", "EntityContextMenuPlugin", "VisualizationCapabilities", "Spawn"),
)
_CORNERS = {
    "WorldControl": ("left", 170, 72, ("play_pause", "step", "use_event")),
    "WorldStats": ("right", 290, 110, ("sim_time", "real_time", "real_time_factor")),
}
_DOCKED = {"EntityTree": "docked", "ComponentInspector": "docked_collapsed"}
_SCENE = "3D View"
_DIRECTIONS = 12


def gui(site: Site, home: Place, built: FloorWalls, bays: Sequence[Pose]) -> Element:
    """It looks at a home and its bays. ``built`` is that floor."""
    element = Element("gui", fullscreen="false")
    scene = _panel(element, "MinimalScene", _SCENE, state="docked", showTitleBar=False)
    add(scene, engine="ogre2", scene="scene", background_color=BACKGROUND)
    add(scene, camera_pose=_camera(site, home, built, bays))
    for name in _UNSEEN:
        _panel(element, name, name, state="floating", showTitleBar=False, width=5, height=5)
    for name, (side, width, height, flags) in _CORNERS.items():
        size = {"width": width, "height": height, "z": 1}
        panel = _panel(element, name, name, state="floating", showTitleBar=False, **size)
        anchors = SubElement(panel[0], "anchors", target=_SCENE)
        for edge in (side, "bottom"):
            SubElement(anchors, "line", own=edge, target=edge)
        add(panel, **dict.fromkeys(flags, "true"))
    for name, state in _DOCKED.items():
        _panel(element, name, name, state=state)
    return element


def _panel(parent: Element, file: str, title: str, **properties: str | bool | int) -> Element:
    plugin = SubElement(parent, "plugin", filename=file, name=title)
    settings = SubElement(plugin, "gz-gui")
    add(settings, title=title)
    for key, value in properties.items():
        kind = {str: "string", bool: "bool", int: "double"}[type(value)]
        SubElement(settings, "property", type=kind, key=key).text = str(value).lower()
    return plugin


def _camera(site: Site, home: Place, built: FloorWalls, bays: Sequence[Pose]) -> str:
    """Look from under the floor above, from the side on which walls hide the fewest robots."""
    robots, elevation = bays or [home.pose], site.elevations[home.floor]
    centre = MultiPoint(xy(robots)).centroid
    distance = 5.5 + 1.5 * max(centre.distance(point(at)) for at in robots)
    ceilings = [z - elevation - SLAB - 0.1 for z in site.elevations.values() if z > elevation]
    height, walls = min([0.8 * distance, *ceilings]), built.solid()

    def badness(camera: Pose) -> tuple[int, float]:
        # A wall hides a robot's lower half from as far away as the view is flat.
        shadow = (HEIGHT - 0.4) / (height - 0.4) * distance
        sights = [
            line(at, ahead_of(Pose(at.x, at.y, at.heading_to(camera)), shadow)) for at in robots
        ]
        # Otherwise it looks the way that a robot arrives, at the counter and its sign.
        turn = abs(math.remainder(camera.yaw - home.pose.yaw - 0.5, math.tau))
        return int(walls.intersects(sights).sum()), turn

    turns = [math.tau * number / _DIRECTIONS for number in range(_DIRECTIONS)]
    cameras = [ahead_of(Pose(centre.x, centre.y, turn), -distance) for turn in turns]
    at = min(cameras, key=badness).moved(Pose(), origins_of(site)[home.floor])
    return numbers(at.x, at.y, elevation + height, 0, math.atan2(height, distance), at.yaw)
