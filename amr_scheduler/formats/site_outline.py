"""As much of a site as reading its requests needs, which even a faulty file may tell."""

from __future__ import annotations

from collections.abc import Collection
from datetime import tzinfo
from typing import NamedTuple

from amr_scheduler.hospital.site import Site


class SiteOutline(NamedTuple):
    places: Collection[str]
    timezone: tzinfo
    day_start: float
    categories: Collection[str]
    has_slots: bool
    """Whether any of its robots has."""


def outline_of(site: Site | SiteOutline) -> SiteOutline:
    if isinstance(site, SiteOutline):
        return site
    has_slots = any(robot.slots is not None for robot in site.robots.values())
    return SiteOutline(site.places, site.timezone, site.day_start, site.categories, has_slots)
