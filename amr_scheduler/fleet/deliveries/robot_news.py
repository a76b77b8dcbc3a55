"""What a robot's news does to the deliveries. News that a delivery's stage rules out is stale."""

from __future__ import annotations

from collections.abc import Iterable

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.life import Event
from amr_scheduler.fleet.deliveries.status import DeliveryState, Ending
from amr_scheduler.fleet.robots import news
from amr_scheduler.fleet.robots.news import ItemNews, News

MAX_FAILED_LOADS = MAX_FAILED_DRIVES = 3
MAX_HAND_BACKS = 2
RETRY_SECONDS = 300.0
"""After which a robot is to come back to a place that it could not reach."""
_SOON = 240.0


def take_news(deliveries: Deliveries, robot: str, all_news: Iterable[News], now: float) -> None:
    for told in all_news:
        match told:
            case news.UnderWay(task):
                deliveries.note_task(robot, task)
            case news.Offered(items):
                deliveries.offer(robot, items, now)
            case news.Lost():
                deliveries.strand(robot, now)
            case news.Back():
                deliveries.welcome_back(robot, now)
            case news.CannotLeave(place):
                for carried in _on_board(deliveries, robot):
                    may = carried.may(Event.HAND_BACK) and carried.hand_backs < MAX_HAND_BACKS
                    if may and deliveries.origin(carried).name == place:
                        deliveries.hand_back(carried, now)
            case news.Reached(place):
                for bound in _bound_for(deliveries, robot, place):
                    deliveries.put_off(bound, None)
            case news.NotReached(place, cause):
                reason = f"{robot} could not reach {place}: {cause}"
                awaited = _awaited_at(deliveries, place, now)
                for bound in (*_bound_for(deliveries, robot, place), *awaited):
                    _not_reached(deliveries, bound, reason, now)
            case _ if delivery := deliveries.open.get(told.item):
                _of_item(deliveries, robot, delivery, told, now)


def _of_item(
    deliveries: Deliveries, robot: str, delivery: Delivery, told: ItemNews, now: float
) -> None:
    is_here = delivery.is_loaded and delivery.robot == robot
    is_elsewhere = delivery.is_loaded and not is_here
    if isinstance(told, news.NotLoaded | news.NotHandedOver):
        # A confirmation that was on its way has not reached the robot.
        deliveries.note_custody(delivery, confirming=None)
    match told:
        case news.Loading() if delivery.may(Event.ASSIGN):
            deliveries.claim(delivery, robot)
        case news.Loaded(_, moment) if delivery.may(Event.ASSIGN):
            deliveries.claim(delivery, robot)
            deliveries.load(delivery, moment)
        case news.NotLoaded(_, cause):
            deliveries.count_failed_load(delivery)
            if delivery.failed_loads >= MAX_FAILED_LOADS:
                _fail(
                    deliveries, delivery, f"loading failed {MAX_FAILED_LOADS} times: {cause}", now
                )
            elif deliveries.has_pickup(delivery) and deliveries.can_move(delivery):
                # At a ward, to try again at once would keep the robot from its other work.
                deliveries.put_off(delivery, now + RETRY_SECONDS)
        case news.Delivered(_, arrived, moment) if not is_elsewhere:
            deliveries.assign(delivery, robot)
            deliveries.note_arrival(delivery, arrived)
            ending = Ending(DeliveryState.DELIVERED, _remark(delivery))
            deliveries.end(delivery, Event.DELIVER, ending, moment)
        case news.Returned(_, moment) if delivery.may(Event.RETURN) and not is_elsewhere:
            deliveries.resend(delivery, Event.RETURN, "", moment)
        case news.NotHandedOver(_, place, cause) if is_here and not delivery.goes_back:
            _fail(deliveries, delivery, f"not handed over at {place}: {cause}", now)
        case news.NotHandedOver(_, place, cause) if is_here and delivery.recall:
            _not_returned(deliveries, delivery, f"it was not taken back at {place}: {cause}", now)
        case news.Missing(_, cause) if is_here:
            deliveries.forget_estimate(delivery)
            reason = f"{robot} no longer has it ({cause}); find the item"
            deliveries.end(delivery, Event.MISS, Ending(DeliveryState.FAILED, reason), now)


def _bound_for(deliveries: Deliveries, robot: str, place: str) -> list[Delivery]:
    return [d for d in _on_board(deliveries, robot) if deliveries.target(d).name == place]


def _awaited_at(deliveries: Deliveries, place: str, now: float) -> list[Delivery]:
    """Return what any robot is to pick up there soon: one that has stood still has no work."""
    return [
        d
        for d in deliveries.open.values()
        if d.request.origin == place and deliveries.can_move(d) and deliveries.has_pickup(d)
        if max(d.request.ready or now, d.retry or now) <= now + _SOON
    ]


def _on_board(deliveries: Deliveries, robot: str) -> list[Delivery]:
    return list(filter(None, map(deliveries.open.get, deliveries.on_board(robot))))


def _not_reached(deliveries: Deliveries, delivery: Delivery, reason: str, now: float) -> None:
    if delivery.goes_back:
        _not_returned(deliveries, delivery, reason, now)
        return
    deliveries.count_failed_drive(delivery)
    if delivery.failed_drives >= MAX_FAILED_DRIVES:
        _fail(deliveries, delivery, reason, now)
    elif delivery.is_loaded or delivery.failed_drives > 1:
        # A pickup is tried once more at once, since the fault may be that robot's.
        deliveries.put_off(delivery, now + RETRY_SECONDS)


def _not_returned(deliveries: Deliveries, delivery: Delivery, reason: str, now: float) -> None:
    if delivery.recall and not deliveries.is_depot(deliveries.target(delivery).name):
        deliveries.put_off(delivery, now + RETRY_SECONDS)
        deliveries.count_failed_return(delivery, reason, now)


def _fail(deliveries: Deliveries, delivery: Delivery, reason: str, now: float) -> None:
    if delivery.may(Event.RECALL):
        deliveries.recall(delivery, Ending(DeliveryState.FAILED, reason), now)


def _remark(delivery: Delivery) -> str:
    if delivery.recall and delivery.recall.state == DeliveryState.CANCELLED:
        return "the cancellation came too late"
    return "" if delivery.on_time else f"{(delivery.eta or 0.0) - delivery.deadline:.0f} s late"
