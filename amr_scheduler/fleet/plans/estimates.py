"""Gives each delivery its estimate, from the tasks that are planned for its robot."""

from __future__ import annotations

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.learning.setbacks import Setbacks, exposure_of
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.protocol import Task

_FORGET_EVERY = 600.0


class Estimates:
    def __init__(self, deliveries: Deliveries, ways: OpenWays) -> None:
        self._deliveries, self._ways, self._setbacks = deliveries, ways, Setbacks()
        self._forgotten = 0.0

    def give(self, robot: FleetRobot, tasks: list[Task], now: float) -> None:
        """``tasks`` are those that follow the one under way."""
        deliveries, under_way = self._deliveries, robot.tracker.task
        if abs(now - self._forgotten) > _FORGET_EVERY:
            self._setbacks.keep_only(deliveries.open)
            self._forgotten = now
        doubtful = self._ways.closures.behind_retries(now)
        is_in_doubt = False
        for task in (under_way, *tasks):
            # All that follows a stop behind a door that has just failed depends on that door.
            is_in_doubt |= bool(task and task is not under_way and task.place in doubtful)
            delivery = deliveries.open.get(task.requests[0]) if task and task.hands_over else None
            if task is None or delivery is None or delivery.robot != robot.name:
                continue
            if robot.fitness.is_stuck or delivery.goes_back or is_in_doubt:
                deliveries.estimate(delivery, None, 0.0)
            elif task is under_way:
                deliveries.note_arrival(delivery, robot.tracker.since)
                self._setbacks.note_arrival(delivery.id, is_on_time=bool(delivery.on_time))
            else:
                deliveries.estimate(delivery, task.eta, self._chance(delivery, task, now))

    def _chance(self, delivery: Delivery, task: Task, now: float) -> float:
        eta, backlog = task.eta or now, len(self._deliveries.open) / len(self._ways.site.robots)
        return self._setbacks.allowed_for(
            delivery.id,
            delivery.request.priority,
            task.on_time,
            exposure_of(eta - now, delivery.deadline - eta, backlog),
            now,
            on_board=self._deliveries.is_carried(delivery),
        )
