"""Finds everything that is wrong with a site file and a request file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from amr_scheduler.formats.findings import Finding, Findings
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.requests.request_file import position, read_requests
from amr_scheduler.formats.site.map_files import missing_maps
from amr_scheduler.formats.site.site_file import read_site
from amr_scheduler.formats.site.spots import spots_of
from amr_scheduler.formats.site.tightness import Tightness
from amr_scheduler.formats.site.vehicles import vehicle_doubts
from amr_scheduler.formats.site.waiting_room import nowhere_to_wait
from amr_scheduler.formats.site_outline import SiteOutline
from amr_scheduler.hospital.names import as_ros_name, is_ros_name
from amr_scheduler.hospital.request import (
    Request,
    fault_in_destination,
    fault_in_origin,
    reasons_unservable,
    why_cut_off,
)
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.problem import MAX_REQUESTS


@dataclass(frozen=True)
class Verdict:
    findings: list[Finding]
    site: Site | None
    """None if its file has an error."""
    requests: int | None
    """None without a request file that can be read."""
    absent_maps: list[Path]
    """Of a site with several floors and no maps, which is enough to plan and to simulate."""


def check(site_file: Path, requests_file: Path | None, start: str | None, how: Reading) -> Verdict:
    """The requests are checked even against a faulty site, as far as that is known."""
    of_site = Findings(site_file)
    site = read_site(of_site)
    travel = Travel(site) if isinstance(site, Site) else None
    if travel:
        _check_building(travel, of_site)
        _check_room(travel.site, of_site)
    absent_maps = _check_maps(travel.site, of_site) if travel else []
    findings, count = [*of_site.errors, *of_site.remarks], None
    if requests_file:
        of_requests = Findings(requests_file)
        with of_requests.catching():
            requests, begins = read_requests(of_requests, site, start, how)
            count = len(requests)
            _check_requests(requests, begins, travel or site, of_requests)
        for group in (of_requests.errors, of_requests.remarks):
            findings += sorted(group, key=lambda finding: position(finding.where))
    return Verdict(findings, travel.site if travel else None, count, absent_maps)


def _check_building(travel: Travel, findings: Findings) -> None:
    site = travel.site
    if not site.robots:
        findings.warn("robots", "there are none, so nothing can be delivered")
    for name in site.places:
        if site.waypoint(name) in travel.dead_ends:
            cause = "no way leads back from there to the depot; add a corridor out of the dead end"
            findings.warn(f"places.{name}", cause)
        elif site.waypoint(name) not in travel.reachable:
            cause = "no way leads there from the depot; add a corridor or an elevator"
            findings.warn(f"places.{name}", cause)
    for key, cause in (*cut_off_chargers(travel), *_refused_names(site), *vehicle_doubts(site)):
        findings.warn(key, cause)


def _check_room(site: Site, findings: Findings) -> None:
    for key, cause in nowhere_to_wait(site):
        findings.error(key, cause)
    spots = list(spots_of(site))
    names = {*site.places, *site.junctions, *site.elevators, *site.zones, *site.doors}
    for floor in site.floors:
        tightness, own = Tightness(site, floor), (spot for spot in spots if spot.floor == floor)
        for key, cause in (*tightness.of_spots(own), *tightness.of_corridors(names)):
            findings.warn(key, cause)


def _check_maps(site: Site, findings: Findings) -> list[Path]:
    """Warn of each missing map. If the site has none at all, only return those that it lacks."""
    if site.robots and all(robot.vda5050 for robot in site.robots.values()):
        return []
    usual, missing = findings.path.absolute().parent / "maps", missing_maps(site, site.maps)
    if not usual.exists() and all(file.parent == usual for file in site.maps.values()):
        return [site.maps[floor] for floor in missing if len(site.floors) > 1]
    for floor, fault in missing.items():
        findings.warn(f"maps.{floor}", f"the map of floor {floor} is missing: {fault}")
    return []


def cut_off_chargers(travel: Travel) -> Iterator[tuple[str, str]]:
    """Yield the key and the cause for each."""
    for name, charger in travel.site.chargers.items():
        if cause := why_cut_off(charger.place, travel):
            yield f"chargers.{name}", f"no robot can charge there and return to work: {cause}"
    for name, robot in travel.site.robots.items():
        if robot.charger and (cause := why_cut_off(robot.charger, travel)):
            yield f"robots.{name}.charger", f"{name} cannot charge and return to work: {cause}"


def _refused_names(site: Site) -> Iterator[tuple[str, str]]:
    rule = "ROS takes letters, digits and underscores, and no digit first"
    for name, robot in site.robots.items():
        parts = robot.namespace.removeprefix("/").removesuffix("/")
        if not is_ros_name(name):
            yield f"robots.{name}", f"the nodes will refuse it: {rule}; write {as_ros_name(name)}"
        elif robot.namespace not in ("", "/") and not all(map(is_ros_name, parts.split("/"))):
            yield f"robots.{name}.namespace", f"the nodes will refuse it: between slashes, {rule}"


def _check_requests(
    requests: dict[str, Request], start: float, on: Travel | Site | SiteOutline, findings: Findings
) -> None:
    if len(requests) > MAX_REQUESTS:
        findings.warn("", f"plan takes at most {MAX_REQUESTS:,} requests; split the file for it")
    unread = {error.where for error in findings.errors if error.message.startswith("destination:")}
    for label, request in requests.items():
        if label not in unread:
            for reason in _reasons(request, start, on):
                findings.error(label, reason)
        latest = request.latest
        if latest is None or latest < (request.earliest or latest):
            continue
        if latest < (request.ready or latest):
            findings.warn(label, "latest is before ready, so it can only be late")
        elif latest < start:
            findings.warn(label, "latest is before the start, so it can only be late; see --start")


def _reasons(request: Request, start: float, on: Travel | Site | SiteOutline) -> Iterator[str]:
    if isinstance(on, Travel):
        yield from reasons_unservable(request, on, start)
    elif on.places and (
        reason := fault_in_origin(request.origin, on.places)
        or fault_in_destination(request.destination, on.places)
    ):
        yield reason
