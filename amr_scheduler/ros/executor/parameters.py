"""The executor's parameters. docs/ros.md describes them."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.execution.settings import Settings
from amr_scheduler.formats.site.layout import require_known
from amr_scheduler.formats.site.map_files import missing_maps
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names
from amr_scheduler.ros.broker_parameters import BrokerParameters, read_broker
from amr_scheduler.ros.parameters import Parameters

_DAY = 86_400


class ExecutorParameters(NamedTuple):
    site: Site
    floors: Mapping[str, str]
    """Where each of its robots starts."""
    maps: Mapping[str, Path]
    by_topic: bool
    broker: BrokerParameters | None
    """For VDA 5050 vehicles; None for Nav2."""
    lift_request_topic: str
    lift_state_topic: str
    door_request_topic: str
    door_state_topic: str
    fire_alarm_topic: str
    journal: Path | None
    settings: Settings


def read_parameters(given: Parameters) -> ExecutorParameters:
    site = given.site()
    about = "How it drives: by Nav2's actions, by its goal_pose topic, or by VDA 5050 orders."
    navigation = given.text("navigation", "action", about, ("action", "topic", "vda5050"))
    has_vehicles = navigation == "vda5050"
    robots = _vehicles(given, site) if has_vehicles else [_robot(given, site)]
    floor = given.text("floor", "", "The floor on which it starts; by default its home's.")
    if floor:
        require_known("parameter 'floor'", "floor", floor, site.floors)
    broker = read_broker(given) if has_vehicles else None
    if has_vehicles and not broker:
        raise InputError("parameter 'mqtt_url' must not be empty")
    about = f"{names.SUPERVISED_LIFT_REQUESTS} behind Open-RMF's lift supervisor."
    requests = given.topic("lift_request_topic", names.LIFT_REQUESTS, about)
    is_supervised = requests.rpartition("/")[2] == names.SUPERVISED_LIFT_REQUESTS
    return ExecutorParameters(
        site=site,
        floors={robot: floor or site.home(robot).floor for robot in robots},
        maps={} if has_vehicles else _maps(given, site),
        by_topic=navigation == "topic",
        broker=broker,
        lift_request_topic=requests,
        lift_state_topic=given.lift_state_topic(),
        door_request_topic=given.topic(
            "door_request_topic",
            names.DOOR_REQUESTS,
            f"{names.SUPERVISED_DOOR_REQUESTS} behind Open-RMF's door supervisor.",
        ),
        door_state_topic=given.topic(
            "door_state_topic", names.DOOR_STATES, "The topic of the doors' states."
        ),
        fire_alarm_topic=given.fire_alarm_topic(),
        journal=given.journal(),
        settings=_settings(given, is_supervised, has_vehicles),
    )


def _robot(given: Parameters, site: Site) -> str:
    robot = given.required("robot", "The robot's name in the site file.")
    require_known("parameter 'robot'", "robot", robot, site.robots)
    if site.robots[robot].vda5050 and not given.is_simulated:
        given.warn(f"{robot} is a VDA 5050 vehicle, but 'navigation' is not vda5050")
    return robot


def _vehicles(given: Parameters, site: Site) -> list[str]:
    about = "The robots' names, separated by commas; by default all that have the key vda5050."
    named = given.text("robot", "", about).replace(",", " ").split()
    for robot in named:
        require_known("parameter 'robot'", "robot", robot, site.robots)
    every = [name for name, robot in site.robots.items() if robot.vda5050]
    if not (named or every):
        raise InputError("parameter 'navigation' is vda5050, but no robot of the site has that key")
    return list(dict.fromkeys(named or every))


def _maps(given: Parameters, site: Site) -> Mapping[str, Path]:
    about = "A folder of <floor>.yaml on the robot's computer, or none; by default the site's maps."
    folder = given.text("maps", "", about)
    if folder == "none" or (not folder and len(site.floors) == 1):
        return {}
    if folder and not Path(folder).is_absolute():
        raise InputError(
            f"parameter 'maps' must be an absolute path, for Nav2's sake, or none, not {folder!r}"
        )
    maps = {floor: map_in(Path(folder), floor) for floor in site.floors} if folder else site.maps
    # No error: Nav2 may run on another computer, and the simulator reads no map.
    for floor, fault in missing_maps(site, maps).items():
        given.warn(
            f"the map of floor {floor} is missing: {fault}. Unless the map server has it on "
            "another computer or is simulated, a ride to that floor will leave the robot stuck in "
            "the cabin"
        )
    return maps


def _settings(given: Parameters, is_supervised: bool, has_vehicles: bool) -> Settings:
    def number(name: str, low: float, high: float, about: str) -> float:
        return given.number(name, getattr(Settings, name), low, high, about)

    return Settings(
        status_period=number("status_period", 0.01, 3600, "Seconds between statuses."),
        attempts=given.integer(
            "attempts", Settings.attempts, 1, 100, "Goals without progress before a drive fails."
        ),
        blocked_timeout=number(
            "blocked_timeout", 0, _DAY, "Seconds without progress before a drive fails."
        ),
        retry_delay=number("retry_delay", 0.01, 3600, "Seconds between attempts."),
        reply_timeout=number("reply_timeout", 0.1, _DAY, "Seconds that Nav2 has to answer."),
        elevator_timeout=number(
            "elevator_timeout", 0.1, _DAY, "Seconds that an elevator has to come."
        ),
        door_timeout=number("door_timeout", 0.1, _DAY, "Seconds that a door has to open."),
        dock_timeout=number("dock_timeout", 0.1, _DAY, "Seconds to dock, or to undock."),
        pose_tolerance=number(
            "pose_tolerance", 0.01, 5, "Metres from a cabin's centre within which it may ride."
        ),
        near_enough=number(
            "near_enough", 0, 3, "Metres from its goal within which a failed drive counts."
        ),
        follow_lanes=given.flag(
            "follow_lanes", True, "Keep to the planned way, through navigate_through_poses."
        ),
        is_supervised=is_supervised,
        confirm_at_depot=given.flag(
            "confirm_at_depot",
            False,
            "A person confirms each load and hand-back, and anything at the depot.",
        ),
        confirm_at_ward=given.flag(
            "confirm_at_ward",
            False,
            "A person confirms each delivery, and anything away from the depot.",
        ),
        confirm_timeout=number(
            "confirm_timeout", 0.1, _DAY, "Seconds that a person has to confirm."
        ),
        vehicle_timeout=(
            number("vehicle_timeout", 0.1, _DAY, "Seconds that a vehicle has to answer.")
            if has_vehicles
            else Settings.vehicle_timeout
        ),
    )
