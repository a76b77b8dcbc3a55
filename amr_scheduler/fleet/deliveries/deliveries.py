"""The owner of all deliveries, and of which robot has which item. Each change is a method here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.life import Event, Stage
from amr_scheduler.fleet.deliveries.register import Register
from amr_scheduler.fleet.deliveries.robot_items import RobotItems
from amr_scheduler.fleet.deliveries.status import DeliveryState, Ending
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.site import Priority, Site, Waypoint
from amr_scheduler.protocol import Task

_UNLOADED = (
    *(Stage.QUEUED, Stage.PLANNED, Stage.WITHDRAWN),
    *(Stage.STRANDED_PLANNED, Stage.STRANDED_WITHDRAWN),
)


class Deliveries:
    def __init__(self, site: Site, register: Register, to_do: ToDo) -> None:
        self.open: Mapping[str, Delivery] = register.open
        self._site, self._register, self._to_do = site, register, to_do
        self._items = {name: RobotItems() for name in site.robots}
        self._kept_back: frozenset[str] = frozenset()
        self.has_had_pickups = False

    # What the others ask.

    def trips(self, robot: str) -> list[list[str]]:
        return self._items[robot].trips

    def on_board(self, robot: str) -> list[str]:
        return list(self._items[robot].on_board)

    def cargo(self, robot: str) -> list[Delivery]:
        """Return the open deliveries that a robot has after its task under way."""
        deliveries = map(self.open.get, self._items[robot].cargo)
        return [delivery for delivery in deliveries if delivery and delivery.robot == robot]

    def is_carried(self, delivery: Delivery) -> bool:
        """Tell whether the item is on its robot, or is being loaded onto it."""
        if not delivery.robot:
            return False
        return delivery.is_loaded or self._items[delivery.robot].is_loading(delivery.id)

    def can_move(self, delivery: Delivery) -> bool:
        """Tell whether a plan may give it to another robot."""
        return delivery.stage in (Stage.QUEUED, Stage.PLANNED) and not self.is_carried(delivery)

    def is_kept_back(self, delivery: Delivery) -> bool:
        return delivery.id in self._kept_back and not delivery.offered_to

    def withdrawn(self, robot: str) -> tuple[str, ...]:
        """Return the recalled items of the load that a robot has under way."""
        items = self._items[robot]
        loading = filter(items.is_loading, items.task.requests if items.task else ())
        return tuple(n for n in loading if n in self.open and self.open[n].recall)

    def target(self, delivery: Delivery) -> Waypoint:
        if not delivery.goes_back:
            return self._waypoint(delivery.request.destination)
        back = delivery.way_back
        return self._waypoint(back if back in self._site.places else self._site.depot)

    def origin(self, delivery: Delivery) -> Waypoint:
        return self._waypoint(delivery.request.origin_in(self._site))

    def is_depot(self, place: str) -> bool:
        return place == self._site.depot

    def has_pickup(self, delivery: Delivery) -> bool:
        return not self.is_depot(delivery.request.origin_in(self._site))

    # Plans.

    def add(self, delivery: Delivery) -> None:
        """Take in a delivery that is in the journal as it stands."""
        self._register.add(delivery)
        if not delivery.ending:
            self.has_had_pickups |= self.has_pickup(delivery)
            self._to_do.plan(at_once=delivery.request.priority == Priority.STAT)

    def restore(self, deliveries: Iterable[Delivery]) -> None:
        """Take in what the journal has. Those of a robot that has left the site are free again."""
        places, categories = Names(self._site.places), Names(self._site.categories)
        for delivery in deliveries:
            delivery.request = delivery.request.spelled_as(places, categories)
            self._register.add(delivery)
            self.has_had_pickups |= not delivery.ending and self.has_pickup(delivery)
            if delivery.robot not in ("", *self._items) and not delivery.ending:
                delivery.undergo(Event.UNASSIGN)
                delivery.robot = ""
        if self.open:
            self._to_do.plan()

    def set_trips(self, robot: str, trips: list[list[str]]) -> None:
        self._items[robot].trips = trips

    def assign(self, delivery: Delivery, robot: str) -> None:
        """Give a delivery to a robot, or with '' to none."""
        if delivery.robot != robot:
            delivery.undergo(Event.ASSIGN if robot else Event.UNASSIGN)
            self._move(delivery, robot)
        if not robot:
            self.forget_estimate(delivery)

    def estimate(self, delivery: Delivery, eta: float | None, on_time: float) -> None:
        delivery.eta, delivery.on_time = eta, on_time
        if eta is not None and delivery.first_eta is None:
            delivery.first_eta, delivery.quoted = eta, on_time
        self._register.touch(delivery)

    def forget_estimate(self, delivery: Delivery) -> None:
        if delivery.eta is not None or delivery.on_time:
            self.estimate(delivery, None, 0.0)

    def note_arrival(self, delivery: Delivery, moment: float) -> None:
        # What has happened is no quote.
        delivery.first_eta = delivery.first_eta or moment
        self.estimate(delivery, moment, float(moment <= delivery.deadline))

    def hold_up(self, delivery: Delivery, reason: str) -> None:
        """Say why a delivery makes no progress, or with '' that it does."""
        if reason != delivery.waits_for:
            delivery.waits_for = reason
            self._register.touch(delivery)

    # People.

    def note_custody(self, delivery: Delivery, **changes: Any) -> None:
        delivery.custody = replace(delivery.custody, **changes)
        self._register.touch(delivery)

    # Robots.

    def restore_items(
        self, robot: str, trips: list[list[str]], on_board: Iterable[str], under_way: Task | None
    ) -> None:
        self._items[robot] = RobotItems(trips, dict.fromkeys(on_board), task=under_way)

    def note_task(self, robot: str, under_way: Task | None) -> None:
        self._items[robot].task = under_way

    def offer(self, robot: str, offered: set[str], now: float) -> None:
        """Reserve the requests that a robot might load, and free those that it no longer can."""
        before, self._items[robot].offered = self._items[robot].offered, offered
        if offered != before:
            self._to_do.save(robot)
        for delivery in filter(None, map(self.open.get, sorted(offered | before))):
            if delivery.id in offered:
                delivery.offered_to = delivery.offered_to or robot
            elif delivery.offered_to == robot:
                self._free(delivery, now)

    def claim(self, delivery: Delivery, robot: str) -> None:
        """Follow a robot's word that it is loading an item or has it, whatever the plan said."""
        if delivery.robot != robot:
            self.assign(delivery, robot)
            self._to_do.plan()

    def load(self, delivery: Delivery, moment: float) -> None:
        delivery.undergo(Event.LOAD)
        delivery.promised, delivery.waits_for = delivery.on_time, ""
        delivery.retry, delivery.failed_drives = None, 0
        self._items[delivery.robot].on_board[delivery.id] = None
        self._to_do.sequence(delivery.robot)
        self._register.audit(delivery, moment, self._confirmer(delivery, moment))

    def count_failed_load(self, delivery: Delivery) -> None:
        delivery.failed_loads += 1

    def count_failed_drive(self, delivery: Delivery) -> None:
        delivery.failed_drives += 1

    def count_failed_return(self, delivery: Delivery, cause: str, now: float) -> None:
        origin, delivery.failed_returns = delivery.way_back, delivery.failed_returns + 1
        self._register.touch(delivery)
        if delivery.recall and origin and not delivery.way_back:
            reason = f"{delivery.recall.reason}; left at {self._site.depot}, since {cause}"
            delivery.recall, delivery.retry = delivery.recall._replace(reason=reason), None
            self._register.audit(delivery, now)

    def put_off(self, delivery: Delivery, until: float | None) -> None:
        """Have the rest of its trip served first. With None, it need wait no longer."""
        delivery.retry = until
        if until is not None and self.can_move(delivery):
            self.assign(delivery, "")
        elif until is not None and delivery.robot:
            self.estimate(delivery, None, 0.0)
            items = self._items[delivery.robot]
            items.trips = [sorted(trip, key=delivery.id.__eq__) for trip in items.trips]

    def strand(self, robot: str, now: float) -> None:
        """Note that a robot is lost, with all that it has or may have."""
        items = self._items[robot]
        names = items.on_board | dict.fromkeys(sorted(items.offered))
        for delivery in filter(None, map(self.open.get, names)):
            if delivery.id in items.on_board or delivery.stage in _UNLOADED:
                self.assign(delivery, robot)
                delivery.undergo(Event.LOSE_ROBOT)
                self.forget_estimate(delivery)
                self._register.audit(delivery, now)

    def welcome_back(self, robot: str, now: float) -> None:
        planned = {name for trip in self.trips(robot) for name in trip}
        for delivery in self.open.values():
            if delivery.robot == robot and delivery.may(Event.FIND_ROBOT):
                delivery.undergo(Event.FIND_ROBOT)
                if delivery.id not in planned and not self.is_carried(delivery):
                    self.assign(delivery, "")
                self._register.audit(delivery, now)

    # A journal that has missed something.

    def keep_back(self, names: Iterable[str]) -> None:
        """Offer these to no further robot, until it is known that they have not gone out."""
        self._kept_back = frozenset(names)

    def hold(self, delivery: Delivery, now: float) -> None:
        if delivery.recall:
            self.end(delivery, Event.RETURN, delivery.recall, now)
        elif delivery.may(Event.HOLD):
            delivery.undergo(Event.HOLD)
            self._take_from_robot(delivery, "", now)

    # Going back, and endings.

    def hand_back(self, delivery: Delivery, now: float) -> None:
        delivery.undergo(Event.HAND_BACK)
        delivery.hand_backs += 1
        self.forget_estimate(delivery)
        self._to_do.sequence(delivery.robot)
        self._register.audit(delivery, now)

    def recall(self, delivery: Delivery, ending: Ending, now: float) -> None:
        """End a delivery as soon as its item is known to be back."""
        delivery.undergo(Event.RECALL)
        delivery.recall, delivery.retry = ending, None
        self.forget_estimate(delivery)
        self._to_do.sequence(delivery.robot, delivery.offered_to)
        if delivery.offered_to or self.is_carried(delivery):
            self._to_do.plan()
            self._register.audit(delivery, now, delivery.custody.cancelled_by)
        else:
            self.end(delivery, Event.RETURN, ending, now)

    def resend(
        self, delivery: Delivery, event: Event, reason: str, now: float, by: str = ""
    ) -> None:
        """Note that an item is back. Unless it is recalled, it is planned anew."""
        if event == Event.RETURN:
            by = self._confirmer(delivery, now)
        if delivery.recall:
            self.end(delivery, event, delivery.recall, now, by)
            return
        delivery.undergo(event)
        delivery.offered_to, delivery.retry, delivery.failed_drives = "", None, 0
        self._take_from_robot(delivery, reason, now, by)

    def end(
        self, delivery: Delivery, event: Event, ending: Ending, now: float, by: str = ""
    ) -> None:
        delivery.undergo(event)
        if event == Event.DELIVER:
            by = self._confirmer(delivery, now)
        elif ending.state == DeliveryState.CANCELLED:
            by = by or delivery.custody.cancelled_by
        self.note_custody(delivery, ended_by=by)
        delivery.ending, delivery.ended = ending, now
        if delivery.robot:
            self._items[delivery.robot].on_board.pop(delivery.id, None)
            self._to_do.sequence(delivery.robot)
        self._register.close(delivery, now)

    def _confirmer(self, delivery: Delivery, moment: float) -> str:
        """Return who has confirmed the load or hand-over that its robot now reports."""
        by = delivery.custody.confirming.by if delivery.custody.confirming else ""
        self.note_custody(delivery, confirming=None, confirmed_by=by, confirmed=moment)
        return by

    def _waypoint(self, place: str) -> Waypoint:
        """A place that has left the site is on no floor, so no way leads there."""
        return self._site.waypoint(place) if place in self._site.places else Waypoint(place, "")

    def _take_from_robot(self, delivery: Delivery, reason: str, now: float, by: str = "") -> None:
        if delivery.robot:
            self._items[delivery.robot].on_board.pop(delivery.id, None)
        self._move(delivery, "")
        self.forget_estimate(delivery)
        delivery.waits_for, delivery.promised = reason, None
        self.note_custody(delivery, confirming=None)
        self._register.audit(delivery, now, by)
        self._to_do.plan()

    def _move(self, delivery: Delivery, robot: str) -> None:
        self._to_do.sequence(delivery.robot, robot)
        delivery.robot = robot
        self._register.touch(delivery)

    def _free(self, delivery: Delivery, now: float) -> None:
        delivery.offered_to = ""
        if delivery.recall and not self.is_carried(delivery):
            self.end(delivery, Event.RETURN, delivery.recall, now)
        elif delivery.robot:
            self._to_do.sequence(delivery.robot)
        else:
            self._to_do.plan()
