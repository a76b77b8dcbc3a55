"""Reads a site file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from dateutil.tz import tzlocal

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import Findings
from amr_scheduler.formats.site.categories import read_categories
from amr_scheduler.formats.site.default_spots import with_default_spots
from amr_scheduler.formats.site.layout import read_elevations, read_layout, read_normal, read_pose
from amr_scheduler.formats.site.rounds import read_rounds, unservable_rounds
from amr_scheduler.formats.site.rules import breaches, cut_off_homes, misfits, zone_called
from amr_scheduler.formats.site.schema import validated
from amr_scheduler.formats.site.sharing import with_sharing
from amr_scheduler.formats.site.stands import in_passages
from amr_scheduler.formats.site.vehicles import read_vehicle
from amr_scheduler.formats.site_outline import SiteOutline
from amr_scheduler.formats.times import time_of_day
from amr_scheduler.formats.yaml_text import read_yaml
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.site import (
    Battery,
    Costs,
    Peak,
    Priority,
    PriorityRule,
    Robot,
    Side,
    Site,
)
from amr_scheduler.hospital.size import USUAL_SIZE, Size

FORMAT = 1
RIDE = {"mean": 2.7, "sd": 0.5}
"""The default seconds per level."""

_DAY_START = 7.5 * 3600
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
    findings = Findings(Path(path))
    return _whole(read_site(findings), findings)


def site_from(document: Any, path: Path) -> Site:
    """Return the site of a document as ``read_yaml`` gives it."""
    findings = Findings(path)
    return _whole(_read(lambda: document, findings), findings)


def read_site(findings: Findings) -> Site | SiteOutline:
    """Record every error in the file. If there is one, only an outline is returned."""
    return _read(lambda: read_yaml(findings.path, findings.error), findings)


def _read(fetch: Callable[[], Any], findings: Findings) -> Site | SiteOutline:
    data: dict[str, Any] = {}
    with findings.catching():
        document = fetch()
        _check_format(document)
        data = validated(document, findings)
        for key, cause in breaches(data):
            findings.error(key, cause)
        if not findings.errors:
            site = with_sharing(_site(data, findings), data, findings)
            for rule in (misfits, cut_off_homes, in_passages, unservable_rounds):
                for key, cause in rule(site):
                    findings.error(key, cause)
            if not findings.errors:
                return with_default_spots(site, _listing_spots(data))
    return _outline(data)


def _listing_spots(data: dict[str, Any]) -> set[str]:
    sections = (data.get(key, {}) for key in ("places", "junctions", "zones", "doors"))
    return {name for entries in sections for name, entry in entries.items() if "spots" in entry}


def _whole(site: Site | SiteOutline, findings: Findings) -> Site:
    if not isinstance(site, Site):
        raise findings.summary()
    return site


def _outline(data: dict[str, Any]) -> SiteOutline:
    zone = zone_called(data["timezone"]) if data.get("timezone") else None
    day_start = time_of_day(data.get("day_start") or "")
    return SiteOutline(
        places=data.get("places") or {},
        timezone=zone or tzlocal(),
        day_start=_DAY_START if day_start is None else day_start,
        categories=data.get("categories") or {},
        has_slots=any("slots" in (entry or {}) for entry in (data.get("robots") or {}).values()),
    )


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


def _site(data: dict[str, Any], findings: Findings) -> Site:
    layout, outline, path = read_layout(data, findings), _outline(data), findings.path
    travel, handling = data.get("travel", {}), data.get("handling", {})
    pace = read_normal(travel.get("pace", {"mean": 1.1, "sd": 0.1}))
    ride = read_normal(travel.get("ride", RIDE))
    folder = path.absolute().parent
    maps = {floor: map_in(folder / "maps", floor) for floor in data["floors"]}
    maps |= {floor: folder / file for floor, file in data.get("maps", {}).items()}
    return Site(
        name=data.get("name", path.stem),
        timezone=outline.timezone,
        day_start=outline.day_start,
        floors=tuple(data["floors"]),
        elevations=read_elevations(data),
        maps=maps,
        walls=layout.walls,
        depot=data["depot"],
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
        robots={name: _robot(name, entry, data["depot"]) for name, entry in data["robots"].items()},
        priorities={
            priority: replace(rule, **data.get("priorities", {}).get(priority.name.lower(), {}))
            for priority, rule in _PRIORITIES.items()
        },
        costs=replace(_COSTS, **data.get("costs", {})),
        side=Side[data.get("keep_to", "right").upper()],
        manoeuvre=read_normal(travel.get("manoeuvre", {"mean": 0.0})),
        categories=read_categories(data.get("categories", {})),
        pickup=read_normal(handling["pickup"]) if "pickup" in handling else None,
        item=read_normal(handling["item"]) if "item" in handling else None,
        rounds=read_rounds(data.get("rounds", {})),
    )


def _robot(name: str, entry: dict[str, Any], depot: str) -> Robot:
    return Robot(
        capacity=entry["capacity"],
        namespace=entry.get("namespace", name),
        battery=Battery(**entry["battery"]) if "battery" in entry else None,
        charger=entry.get("charger"),
        bay=read_pose(entry["bay"]) if "bay" in entry else None,
        size=_size(entry),
        slots=int(entry["slots"]) if "slots" in entry else None,
        carries=frozenset(entry["carries"]) if "carries" in entry else None,
        # So that two robots at the depot have the same home, however the file says it.
        home=None if entry.get("home") == depot else entry.get("home"),
        speed=entry.get("speed", 1.0),
        vda5050=read_vehicle(entry["vda5050"]) if "vda5050" in entry else None,
    )


def _size(entry: dict[str, Any]) -> Size:
    if "size" not in entry:
        return USUAL_SIZE
    size = entry["size"]
    return Size.circle(size["radius"]) if "radius" in size else Size(size["length"], size["width"])


def _peaks(entries: list[dict[str, Any]], pace: Normal, ride: Normal) -> tuple[Peak, ...]:
    peaks = []
    for entry in entries:
        begin, end = (time_of_day(entry[key]) or 0.0 for key in ("from", "to"))
        peaks.append(
            Peak(begin % DAY, end, entry.get("pace", pace.mean), entry.get("ride", ride.mean))
        )
    return tuple(sorted(peaks, key=lambda peak: peak.begin))
