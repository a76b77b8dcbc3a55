"""Synthetic days of requests for the shipped hospital. Every rate and weight is an assumption.

``python -m benchmarks.demand > config/requests.csv`` writes the shipped day.
"""

import csv
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from typing import NamedTuple

from amr_scheduler.formats.site.site_file import load_site

HOSPITAL = Path(__file__).parents[1] / "config" / "hospital.yaml"

_ACUTE = ("emergency", "icu", "theatres", "recovery", "cath_lab", "coronary", "delivery", "stroke")
_WITHOUT_BEDS = ("radiology", "laboratory", "outpatients", "endoscopy", "cath_lab", "theatres")
_LABORATORY, _KITCHEN, _WASTE_STORE = "laboratory", "kitchen", "waste_store"
_PREFIXES = {"specimen": "lab", "meal": "meal", "waste": "bin"}


class Order(NamedTuple):
    """Times are minutes after midnight."""

    ready: float
    destination: str
    weight: float
    priority: str = "routine"
    earliest: float | None = None
    latest: float | None = None
    origin: str = ""
    category: str = ""
    slots: int = 1


def _wards(places: Sequence[str]) -> list[str]:
    return [place for place in places if place not in _WITHOUT_BEDS]


def medication_round(random: Random, places: Sequence[str], due: float) -> Iterator[Order]:
    """One tote for each ward, packed one after another, for the hour before the round."""
    wards = _wards(places)
    for index, ward in enumerate(random.sample(wards, len(wards))):
        ready = due - 75 + 35 * index / len(wards)
        yield Order(ready, ward, random.uniform(6, 16), earliest=due - 60, latest=due)


def single_orders(
    random: Random, places: Sequence[str], priority: str, count: int, begin: float, end: float
) -> Iterator[Order]:
    """Orders at random times. Acute units place more of the pressing ones."""
    acute = {"routine": 1, "urgent": 3, "stat": 8}[priority]
    weights = [acute if any(word in place for word in _ACUTE) else 1 for place in places]
    heaviest = {"routine": 12, "urgent": 4, "stat": 1.5}[priority]
    for place in random.choices(places, weights, k=count):
        yield Order(random.uniform(begin, end), place, random.uniform(0.2, heaviest), priority)


def rounds(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """Three medication rounds, a rush of orders from the night, and single orders all day."""
    for due in (8 * 60 + 45, 13 * 60, 18 * 60):
        yield from medication_round(random, places, due)
    for priority, rush, rest in (("routine", 19, 93), ("urgent", 7, 51), ("stat", 3, 25)):
        yield from single_orders(random, places, priority, rush, 7 * 60 + 30, 8 * 60 + 30)
        yield from single_orders(random, places, priority, rest, 8 * 60 + 31, 19 * 60 + 30)


def pressing(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """Six hours of single orders at an even rate, most of them urgent or STAT."""
    for priority, count in (("routine", 80), ("urgent", 150), ("stat", 70)):
        yield from single_orders(random, places, priority, count, 7 * 60 + 30, 13 * 60 + 30)


def appointments(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """Eight hours of doses for fixed times: ready up to an hour ahead, with 15-minute windows."""
    for place in random.choices(places, k=270):
        due = 15 * random.randrange(34, 64)
        ready = max(7 * 60 + 30, due - random.uniform(25, 60))
        yield Order(ready, place, random.uniform(1, 10), earliest=due - 15, latest=due)
    yield from single_orders(random, places, "stat", 30, 7 * 60 + 30, 15 * 60 + 30)


def medicine(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """Three medication rounds, whose totes fill three slots each, and single orders all day."""
    for due in (8 * 60 + 45, 14 * 60, 19 * 60):
        yield from (tote._replace(slots=3) for tote in medication_round(random, places, due))
    for priority, count in (("routine", 34), ("urgent", 20), ("stat", 12)):
        yield from single_orders(random, places, priority, count, 7 * 60 + 30, 19 * 60 + 30)


def specimens(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """From the units to the laboratory, all day."""
    units = [place for place in places if place != _LABORATORY]
    for priority, count in (("routine", 83), ("urgent", 28), ("stat", 12)):
        for order in single_orders(random, units, priority, count, 7 * 60 + 30, 19 * 60 + 30):
            weight = random.uniform(0.1, 1)
            yield Order(order.ready, _LABORATORY, weight, priority, origin=order.destination)


def meals(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """Three meals: a box of trays for each ward that is not acute, packed floor by floor."""
    wards = [ward for ward in _wards(places) if not any(word in ward for word in _ACUTE)]
    for begin in (8 * 60, 11 * 60 + 15, 16 * 60 + 15):
        for index, ward in enumerate(wards):
            ready = begin + 60 * index / len(wards)
            yield Order(ready, ward, random.uniform(10, 20), origin=_KITCHEN, slots=4)


def waste(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """A bin from each ward, to be gone within two hours."""
    for ward in _wards(places):
        ready, weight = random.uniform(7 * 60 + 30, 17 * 60 + 30), random.uniform(5, 18)
        yield Order(ready, _WASTE_STORE, weight, latest=ready + 120, origin=ward, slots=4)


def mixed(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """168 requests from the pharmacy, 123 specimens, 75 meals and 34 bins of waste."""
    kinds = {"medicine": medicine, "specimen": specimens, "meal": meals, "waste": waste}
    for category, orders in kinds.items():
        yield from (order._replace(category=category) for order in orders(random, places))


def laboratory(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """Eight hours with twice as many specimens to fetch as there are orders from the pharmacy."""
    units = [place for place in places if place != _LABORATORY]
    for priority, count in (("routine", 50), ("urgent", 25), ("stat", 10)):
        for order in single_orders(random, units, priority, count, 8 * 60, 16 * 60):
            yield order._replace(category="medicine")
        for order in single_orders(random, units, priority, 2 * count, 8 * 60, 16 * 60):
            origin = order.destination
            yield Order(order.ready, _LABORATORY, 0.5, priority, None, None, origin, "specimen")


def waves(random: Random, places: Sequence[str]) -> Iterator[Order]:
    """Ten hours of single orders, of which half come in the 90 minutes after two ward rounds."""
    for priority, count in (("routine", 40), ("urgent", 14), ("stat", 7)):
        for begin, end in (
            (9 * 60, 10 * 60 + 30),
            (15 * 60, 16 * 60 + 30),
            *[(8 * 60, 18 * 60)] * 2,
        ):
            yield from single_orders(random, places, priority, count, begin, end)


PATTERNS = {
    pattern.__name__: pattern
    for pattern in (rounds, pressing, appointments, mixed, laboratory, waves)
}


def rows(pattern: str, seed: int) -> list[list[str]]:
    """Return a request file's rows, the header first."""
    site = load_site(HOSPITAL)
    places = [place for place in site.places if place not in (site.depot, _KITCHEN, _WASTE_STORE)]
    orders = sorted(PATTERNS[pattern](Random(seed), places), key=lambda order: order.ready)
    header = ["id", "destination", "weight", "ready", "earliest", "latest", "priority"]
    if any(order.category for order in orders):
        header += ["origin", "category", "slots"]
    return [
        header,
        *(
            [
                f"{_PREFIXES.get(order.category, 'rx')}-{number:03}",
                order.destination,
                f"{order.weight:.1f}",
                *map(_clock, (order.ready, order.earliest, order.latest)),
                order.priority,
                order.origin or site.depot,
                order.category,
                str(order.slots),
            ][: len(header)]
            for number, order in enumerate(orders, 1)
        ),
    ]


def _clock(minutes: float | None) -> str:
    return "" if minutes is None else f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"


if __name__ == "__main__":
    csv.writer(sys.stdout, lineterminator="\n").writerows(rows("mixed", 0))
