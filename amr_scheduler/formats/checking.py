"""Finds everything that is wrong with a site file and a request file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from amr_scheduler.formats.findings import Finding, Findings
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.requests.request_file import position, read_requests
from amr_scheduler.formats.site.site_file import SiteOutline, read_site
from amr_scheduler.hospital.request import Request, fault_in_destination, reasons_unservable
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


def check(site_file: Path, requests_file: Path | None, start: str | None, how: Reading) -> Verdict:
    """The requests are checked even against a faulty site, as far as that is known."""
    of_site = Findings(site_file)
    site = read_site(of_site)
    travel = Travel(site) if isinstance(site, Site) else None
    if travel:
        _check_building(travel, of_site)
    findings, count = [*of_site.errors, *of_site.remarks], None
    if requests_file:
        of_requests = Findings(requests_file)
        with of_requests.catching():
            requests, begins = read_requests(of_requests, site, start, how)
            count = len(requests)
            _check_requests(requests, begins, travel or site, of_requests)
        for group in (of_requests.errors, of_requests.remarks):
            findings += sorted(group, key=lambda finding: position(finding.where))
    return Verdict(findings, travel.site if travel else None, count)


def _check_building(travel: Travel, findings: Findings) -> None:
    site = travel.site
    if not site.robots:
        findings.warn("robots", "there are none, so nothing can be delivered")
    for name in site.places:
        if site.waypoint(name) not in travel.reachable:
            cause = "no way leads there from the depot and back; add a corridor or an elevator"
            findings.warn(f"places.{name}", cause)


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
    elif on.places and (reason := fault_in_destination(request.destination, on.places)):
        yield reason
