"""Reads a site file."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from datetime import tzinfo
from itertools import pairwise
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from dateutil.tz import tzlocal

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.site_layout import (
    read_elevations,
    read_layout,
    read_normal,
    read_pose,
    require_known,
)
from amr_scheduler.formats.site_schema import validated
from amr_scheduler.formats.times import time_of_day
from amr_scheduler.formats.yaml_text import read_yaml
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.site import Battery, Costs, Peak, Priority, PriorityRule, Robot, Site

FORMAT = 1

_COSTS = Costs(robot=40.0, late=80.0, late_minute=4.0, travel_second=0.1)
_PRIORITIES = {
    Priority.ROUTINE: PriorityRule(turnaround=3600.0, factor=1.0, second=0.0),
    Priority.URGENT: PriorityRule(turnaround=1800.0, factor=3.0, second=0.0),
    Priority.STAT: PriorityRule(turnaround=900.0, factor=10.0, second=0.5),
}


def load_site(path: str | Path) -> Site:
    """Read a site file.

    Raises
    ------
    InputError
        With the file, the key and the cause.
    """
    path = Path(path)
    return site_from(read_yaml(path), path)


def site_from(document: Any, path: Path) -> Site:
    """Return the site of a document as ``read_yaml`` gives it."""
    try:
        _check_format(document)
        return _site(validated(document), path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _check_format(document: Any) -> None:
    # Before the schema, which would complain of a newer format's new keys instead.
    if not isinstance(document, dict):
        raise InputError(
            "is not a site file, which has the keys format, floors, depot, places, robots"
        )
    if str(document.get("format", FORMAT)) not in (str(FORMAT), f"{FORMAT}.0"):
        raise InputError(
            f"format: this version reads format {FORMAT}, not {document['format']!r:.20}; "
            "correct it, or upgrade amr_scheduler"
        )


def _site(data: dict[str, Any], path: Path) -> Site:
    layout = read_layout(data)
    travel, handling = data.get("travel", {}), data.get("handling", {})
    pace = read_normal(travel.get("pace", {"mean": 1.1, "sd": 0.1}))
    ride = read_normal(travel.get("ride", {"mean": 2.7, "sd": 0.5}))
    if pace.mean == 0:
        raise InputError("travel.pace.mean: must be above 0 seconds per metre")
    folder = path.absolute().parent
    maps = {floor: map_in(folder / "maps", floor) for floor in data["floors"]}
    for floor, file in data.get("maps", {}).items():
        maps[require_known("maps", "floor", floor, data["floors"])] = folder / file
    return Site(
        name=data.get("name", path.stem),
        timezone=_timezone(data.get("timezone")),
        day_start=_time("day_start", data.get("day_start", "07:30")),
        floors=tuple(data["floors"]),
        elevations=read_elevations(data),
        maps=maps,
        walls=layout.walls,
        depot=require_known("depot", "place", data["depot"], layout.places),
        places=layout.places,
        junctions=layout.junctions,
        corridors=layout.corridors,
        one_way=layout.one_way,
        elevators=layout.elevators,
        pace=pace,
        ride=ride,
        peaks=_peaks(travel.get("peaks", []), pace, ride),
        load=read_normal(handling.get("load", {"mean": 60.0, "sd": 10.0})),
        service=read_normal(handling.get("service", {"mean": 90.0, "sd": 15.0})),
        robots=_robots(data["robots"], layout.places),
        priorities={
            priority: replace(rule, **data.get("priorities", {}).get(priority.name.lower(), {}))
            for priority, rule in _PRIORITIES.items()
        },
        costs=replace(_COSTS, **data.get("costs", {})),
    )


def _robots(entries: dict[str, Any], places: Collection[str]) -> dict[str, Robot]:
    robots = {name: _robot(name, entry, places) for name, entry in entries.items()}
    owners: dict[str, str] = {}
    for name, robot in robots.items():
        # In a fleet without a namespace, amr1 and /amr1 are the same.
        if (owner := owners.setdefault(robot.namespace.strip("/"), name)) != name:
            raise InputError(
                f"robots.{name}.namespace: {robot.namespace!r} is also that of {owner}, so both "
                "would drive one Nav2; give each robot its own"
            )
    return robots


def _robot(name: str, entry: dict[str, Any], places: Collection[str]) -> Robot:
    key = f"robots.{name}"
    battery = Battery(**entry["battery"]) if "battery" in entry else None
    if battery and battery.charged <= battery.low:
        raise InputError(f"{key}.battery: charged must be above low, which is {battery.low:g}")
    if "charger" in entry:
        require_known(f"{key}.charger", "place", entry["charger"], places)
    bay = read_pose(entry["bay"]) if "bay" in entry else None
    namespace = entry.get("namespace", name)
    return Robot(entry["capacity"], namespace, battery, entry.get("charger"), bay)


def _timezone(name: str | None) -> tzinfo:
    if name is None:
        return tzlocal()
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        remedy = did_you_mean(name, available_timezones()) or "; use a name such as Europe/Berlin"
        raise InputError(f"timezone: unknown zone {name!r}{remedy}") from error


def _time(key: str, text: str) -> float:
    seconds = time_of_day(text)
    if seconds is None:
        raise InputError(f"{key}: {text!r} is not a time of day; write it like 07:30")
    return seconds


def _peaks(entries: list[dict[str, Any]], pace: Normal, ride: Normal) -> tuple[Peak, ...]:
    peaks = []
    for index, entry in enumerate(entries):
        key = f"travel.peaks.{index}"
        begin, end = _time(f"{key}.from", entry["from"]), _time(f"{key}.to", entry["to"])
        if begin == end:
            raise InputError(f"{key}: ends when it begins; for a whole day write 00:00 to 24:00")
        peaks.append(
            Peak(begin % DAY, end, entry.get("pace", pace.mean), entry.get("ride", ride.mean))
        )
    peaks.sort(key=lambda peak: peak.begin)
    for peak, following in pairwise([*peaks, *peaks[:1]]):
        lasts = (peak.end - peak.begin) % DAY or DAY
        if peak is not following and lasts > (following.begin - peak.begin) % DAY:
            raise InputError("travel.peaks: two peaks overlap; let one end when the next begins")
    return tuple(peaks)
