"""What a site file must satisfy beyond its schema: above all, that its names refer to something.

The rules also run on a document that has failed the schema, so that every problem is told at once.
There any key may be missing and any value None, and a rule is silent about what it cannot know.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import tzinfo
from itertools import pairwise, product
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from amr_scheduler.errors import did_you_mean
from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.site.categories import apart_from
from amr_scheduler.formats.site.layout import STOREY, corridor_floors, unknown
from amr_scheduler.formats.site.vehicles import vehicle_breaches
from amr_scheduler.formats.times import time_of_day
from amr_scheduler.hospital.names import MAX_NAME_LENGTH
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.request import why_cut_off
from amr_scheduler.hospital.site import MAX_APART_GROUPS, Battery, Site
from amr_scheduler.hospital.travel import Travel

MAX_LANDINGS = 500
_SIZES = ({"radius"}, {"length", "width"})

Document = dict[str, Any]
Breaches = Iterator[tuple[str, str]]
"""Each is a key and a cause."""


def breaches(data: Document) -> Breaches:
    for rule in (
        _names,
        _floors,
        _elevators,
        _corridors,
        _passages,
        _stands,
        _elevations,
        _categories,
        _robots,
        vehicle_breaches,
        _times,
        _rounds,
    ):
        yield from rule(data)
    yield from _known("depot", "place", data.get("depot"), data.get("places"))


def misfits(site: Site) -> Breaches:
    """Find the robots of a given size that could not ride an elevator, or not get clear of it."""
    sizes = {robot.size: name for name, robot in site.robots.items() if not robot.size.is_assumed}
    for (size, robot), (name, elevator) in product(sizes.items(), site.elevators.items()):
        if size.width > elevator.width or not elevator.encloses(Pose(), Pose(), size):
            yield f"robots.{robot}.size", f"does not fit into the cabin of elevator {name}"
        for floor, at in elevator.landings.items():
            if not elevator.is_clear_of(at.cabin, at.exit, size):
                cause = f"is too near the cabin for {robot} to be clear of the door; move it out"
                yield f"elevators.{name}.landings.{floor}.exit", cause


def cut_off_homes(site: Site) -> Breaches:
    homes = {name: robot.home for name, robot in site.robots.items() if robot.home}
    if not homes:
        return
    travel = Travel(site)
    for name, home in homes.items():
        if cause := why_cut_off(home, travel):
            yield f"robots.{name}.home", f"{cause}; add a way, or choose another home"


def zone_called(name: str) -> tzinfo | None:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError, ImportError, TypeError):
        return None


def _part(data: Document | None, *keys: str) -> Any:
    for key in keys:
        data = (data or {}).get(key)
    return data or {}


def _entries(data: Document, section: str) -> dict[str, Document]:
    return {name: entry or {} for name, entry in _part(data, section).items()}


def _listed(data: Document) -> list[str] | None:
    """Return the floors under ``floors``, or None unless all of them could be read."""
    floors: list[str] | None = data.get("floors")
    return floors if floors and None not in floors else None


def _known(key: str, kind: str, name: str | None, known: Collection[str] | None) -> Breaches:
    if name is not None and known is not None and name not in known:
        yield key, unknown(kind, name, known)


def _names(data: Document) -> Breaches:
    sections: dict[str, str] = {}
    # Corridors and closures name these without saying which kind they mean.
    distinct = ("places", "junctions", "elevators", "zones", "doors")
    for section in (*distinct, "robots", "categories", "chargers", "rounds"):
        for name in _part(data, section):
            if not 0 < len(name) <= MAX_NAME_LENGTH:
                yield section, f"name {shown(name)} must have 1 to {MAX_NAME_LENGTH} characters"
            elif section in distinct and sections.setdefault(name, section) != section:
                yield f"{section}.{name}", f"is also in {sections[name]}; rename one"


def _floors(data: Document) -> Breaches:
    floors = _listed(data)
    for section in ("places", "junctions"):
        for name, entry in _entries(data, section).items():
            yield from _known(f"{section}.{name}.floor", "floor", entry.get("floor"), floors)
    for section in ("walls", "maps", "elevations"):
        for floor in _part(data, section):
            yield from _known(section, "floor", floor, floors)


def _elevators(data: Document) -> Breaches:
    floors, elevators = _listed(data), _entries(data, "elevators")
    if len(set(floors or ())) > 1 and "elevators" not in data:
        yield "", "key 'elevators' is missing; a site with several floors needs it"
    if sum(len(_part(entry, "floors")) for entry in elevators.values()) > MAX_LANDINGS:
        yield "elevators", f"together they may serve at most {MAX_LANDINGS} landings"
    for name, entry in elevators.items():
        key, served = f"elevators.{name}", _listed(entry)
        for floor in _part(entry, "landings"):
            yield from _known(f"{key}.landings", "floor of this elevator", floor, served)
        for floor in served or ():
            yield from _known(f"{key}.floors", "floor", floor, floors)
        lacking = [f for f in served or () if "cabin" not in _part(entry, "landings", f)]
        if lacking and not {"x", "y"} <= entry.keys():
            yield key, f"has no position on floor {lacking[0]}; add x and y"


def _corridors(data: Document) -> Breaches:
    if any(data.get(key, {}) is None for key in ("junctions", "elevators")) or not data.get(
        "places"
    ):
        return
    elevators, floors = _entries(data, "elevators"), _listed(data) or ()
    named = _entries(data, "places") | _entries(data, "junctions")
    known = named | elevators
    floor_of = {name: at["floor"] for name, at in named.items() if at.get("floor") in floors}
    for section in ("corridors", "one_way"):
        for index, chain in enumerate(_part(data, section)):
            key, chain = f"{section}.{index}", chain or []
            for name in dict.fromkeys(chain):
                yield from _known(key, "place, junction or elevator", name, known)
            if all(name in floor_of or name in elevators for name in chain):
                yield from _corridor(key, chain, floor_of, elevators)


def _corridor(
    key: str, chain: list[str], floor_of: dict[str, str], elevators: dict[str, Document]
) -> Breaches:
    for pair, floor in corridor_floors(chain, floor_of):
        if floor is None:
            remedy = "keep each corridor to one floor, with a place or junction in it"
            yield key, f"{pair[0]!r} and {pair[1]!r} are not on one definite floor; {remedy}"
            continue
        for name in pair:
            if name in elevators and floor not in (_listed(elevators[name]) or [floor]):
                yield key, f"elevator {name!r} does not serve floor {floor}"


def _passages(data: Document) -> Breaches:
    sections = [data.get(key, []) for key in ("corridors", "one_way")]
    chains = [chain for section in sections for chain in section or ()]
    is_known = None not in sections and all(chain and None not in chain for chain in chains)
    corridors = {frozenset(pair) for chain in chains for pair in pairwise(chain or ())}
    names = {name for pair in corridors for name in pair if name}

    def strays(key: str, pair: tuple[str, str]) -> Breaches:
        if is_known and None not in pair and frozenset(pair) not in corridors:
            hints = (did_you_mean(name, names) for name in pair if name not in names)
            remedy = next(hints, "") or "; name neighbours in a chain of corridors or one_way"
            yield key, f"no corridor joins {shown(pair[0])} and {shown(pair[1])}{remedy}"

    owners: dict[frozenset[str], str] = {}
    for name, entry in _entries(data, "zones").items():
        for index, chain in enumerate(_part(entry, "corridors")):
            for pair in pairwise(chain or ()):
                key = f"zones.{name}.corridors.{index}"
                yield from strays(key, pair)
                if None not in pair and (owner := owners.setdefault(frozenset(pair), name)) != name:
                    corridor = f"the corridor from {pair[0]} to {pair[1]}"
                    yield key, f"{corridor} is also in zone {owner}; make one zone of the two"
    for name, entry in _entries(data, "doors").items():
        for pair in pairwise(_part(entry, "between")):
            yield from strays(f"doors.{name}.between", pair)


def _stands(data: Document) -> Breaches:
    for section in ("doors", "chargers"):
        for name, entry in _entries(data, section).items():
            if ("x" in entry) != ("y" in entry):
                yield f"{section}.{name}", "give both x and y, or neither"
    for name, entry in _entries(data, "chargers").items():
        yield from _known(f"chargers.{name}.place", "place", entry.get("place"), data.get("places"))
    if data.get("places") and data.get("junctions", {}) is not None:
        known = _part(data, "places") | _part(data, "junctions")
        for name in _part(data, "refuges"):
            yield from _known("refuges", "place or junction", name, known)


def _elevations(data: Document) -> Breaches:
    given, below = _part(data, "elevations"), None
    for floor in dict.fromkeys(_listed(data) or ()):
        elevation = given.get(floor)
        if elevation is None:
            elevation = 0.0 if below is None else below + STOREY
        elif below is not None and elevation <= below:
            yield f"elevations.{floor}", f"must be above the floor below, at {below:g}"
        below = elevation


def _categories(data: Document) -> Breaches:
    entries, known = _entries(data, "categories"), data.get("categories", {})
    for section, key in (("categories", "apart_from"), ("robots", "carries")):
        for name, entry in _entries(data, section).items():
            for category in dict.fromkeys(_part(entry, key)):
                yield from _known(f"{section}.{name}.{key}", "category", category, known)
    if (groups := len(set(filter(None, apart_from(entries).values())))) > MAX_APART_GROUPS:
        limit = f"at most {MAX_APART_GROUPS} groups can be kept apart, not {groups}"
        yield "categories", f"{limit}; those that are apart from the same ones are one group"


def _robots(data: Document) -> Breaches:
    owners: dict[str, str] = {}
    for name, entry in _entries(data, "robots").items():
        key, battery = f"robots.{name}", _part(entry, "battery")
        low, charged = battery.get("low", Battery.low), battery.get("charged", Battery.charged)
        if None not in (low, charged) and charged <= low:
            yield f"{key}.battery", f"charged must be above low, which is {low:g}"
        for place in ("home", "charger"):
            yield from _known(f"{key}.{place}", "place", entry.get(place), data.get("places"))
        if (size := entry.get("size")) is not None and set(size) not in _SIZES:
            yield f"{key}.size", "give either radius, or length and width"
        if (namespace := entry.get("namespace", name)) is None:
            continue
        # In a fleet without a namespace, amr1 and /amr1 are the same.
        if (owner := owners.setdefault(namespace.strip("/"), name)) != name:
            remedy = "so both would drive one Nav2; give each robot its own"
            yield f"{key}.namespace", f"{namespace!r} is also that of {owner}, {remedy}"


def _times(data: Document) -> Breaches:
    if (zone := data.get("timezone")) and not zone_called(zone):
        remedy = did_you_mean(zone, available_timezones()) or "; use a name such as Europe/Berlin"
        yield "timezone", f"unknown zone {zone!r}{remedy}"
    yield from _time("day_start", data.get("day_start"))
    if _part(data, "travel", "pace").get("mean") == 0:
        yield "travel.pace.mean", "must be above 0 seconds per metre"
    spans = []
    for index, entry in enumerate(_part(data, "travel", "peaks")):
        key, texts = f"travel.peaks.{index}", {k: (entry or {}).get(k) for k in ("from", "to")}
        for name, text in texts.items():
            yield from _time(f"{key}.{name}", text)
        begin, end = (time_of_day(text or "") for text in texts.values())
        if begin is not None and begin == end:
            yield key, "ends when it begins; for a whole day write 00:00 to 24:00"
        elif begin is not None and end is not None:
            spans.append((begin % DAY, (end - begin) % DAY or DAY, index))
    spans.sort()
    for (begin, lasts, one), (following, _, other) in pairwise([*spans, *spans[:1]]):
        if one != other and lasts > (following - begin) % DAY:
            remedy = "let one end when the next begins"
            yield "travel.peaks", f"two peaks overlap, {one} and {other}; {remedy}"


def _rounds(data: Document) -> Breaches:
    places = data.get("places")
    for name, entry in _entries(data, "rounds").items():
        key, seen = f"rounds.{name}", dict[float, str]()
        yield from _known(f"{key}.origin", "place", entry.get("origin"), places)
        for place in dict.fromkeys(_part(entry, "destinations")):
            yield from _known(f"{key}.destinations", "place", place, places)
        categories = data.get("categories", {})
        yield from _known(f"{key}.category", "category", entry.get("category"), categories)
        for text in dict.fromkeys(_part(entry, "at")):
            yield from _time(f"{key}.at", text)
            if (at := time_of_day(text or "")) is None:
                continue
            if at % 60 or at >= DAY:
                yield f"{key}.at", f"{shown(text)} must be a whole minute from 00:00 to 23:59"
            elif seen.setdefault(at, text) != text:
                yield f"{key}.at", f"{shown(text)} is {shown(seen[at])} again; remove one"


def _time(key: str, text: str | None) -> Breaches:
    if text is not None and time_of_day(text) is None:
        yield key, f"{shown(text)} is not a time of day; write it like 07:30"
