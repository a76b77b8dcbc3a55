"""What a robot may carry, and what it may have on board at once."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import Protocol

from amr_scheduler.hospital.site import Robot, Site

WEIGHT_TOLERANCE = 1e-9
"""Kilograms by which a load may exceed a capacity, so that 0.1 and 0.2 fit into 0.3."""


class Item(Protocol):
    @property
    def weight(self) -> float: ...
    @property
    def slots(self) -> int: ...
    @property
    def category(self) -> str: ...


def may_carry(robot: Robot, category: str) -> bool:
    """An item without a category could be anything, so it needs a robot that carries all."""
    return robot.carries is None or category in robot.carries


def fits(site: Site, robot: Robot, item: Item, on_board: Collection[Item] = ()) -> bool:
    """Tell whether a robot may load an item beside these."""
    every = [item, *on_board]
    category = site.categories.get(item.category)
    return (
        may_carry(robot, item.category)
        and sum(other.weight for other in every) <= robot.capacity + 2 * WEIGHT_TOLERANCE
        and (robot.slots is None or sum(other.slots for other in every) <= robot.slots)
        and not (category and any(other.category in category.apart_from for other in on_board))
    )


def with_room_left(site: Site, robot: Robot, held: Collection[Item]) -> Robot:
    """Return what a robot can do while these items stay on board."""
    if not held:
        return robot
    categories = (site.categories.get(item.category) for item in held)
    barred = {name for category in categories if category for name in category.apart_from}
    allowed = frozenset({"", *site.categories}) if robot.carries is None else robot.carries
    return replace(
        robot,
        capacity=robot.capacity - sum(item.weight for item in held),
        slots=robot.slots and robot.slots - sum(item.slots for item in held),
        carries=allowed - barred if barred else robot.carries,
    )
