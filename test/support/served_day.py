"""The dashboard's server on a simulated day without ROS, whose clock the test moves."""

import sqlite3
from dataclasses import replace
from threading import RLock

from amr_scheduler.fleet.deliveries.orders import Verb, unknown_robot
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.simulation.day import ROBOT_SETTINGS, Day
from amr_scheduler.simulation.world.world import World
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.board import Board
from amr_scheduler.web.dashboard.routes import application
from amr_scheduler.web.dashboard.scheduler import History
from amr_scheduler.web.dashboard.server import Server
from support.days import quick_plan
from support.sites import START, three_wards

BY_HAND = {"confirm_at_ward": True, "confirm_timeout": 3600}


def _journal_for_two_threads():
    journal, shared = Journal(), sqlite3.connect("", isolation_level=None, check_same_thread=False)
    journal.database.connection.backup(shared)
    journal.database.connection.close()
    journal.database.connection = shared
    return journal


class WatchedDay(Day):
    def __init__(self, site, start, policy, robots=None):
        self.board = Board(site)
        super().__init__(
            site,
            World(site, 0, now=start),
            policy,
            journals=(_journal_for_two_threads(), {}),
            robot_settings=replace(ROBOT_SETTINGS, **(robots or {})),
        )

    def heard(self, status):
        super().heard(status)
        self.board.hear_robot(status)

    def published(self, sequence):
        super().published(sequence)
        self.tell_plan()

    def announced(self, status):
        super().announced(status)
        self.board.hear_delivery(self.now, status)

    def tell_plan(self):
        fleet, now = self.fleet, self.now
        current, sequences = fleet.current(now), self.record.sequences.values()
        statuses = [(now, s) for name, s in self.record.statuses.items() if name in current]
        self.board.hear_plan(
            now, sequences, statuses, fleet.checks(now), fleet.closed, fleet.out_of_service
        )
        for state in self.world.states():
            self.board.hear_elevator(state)


class ServedDay:
    def __init__(
        self,
        site=None,
        access=None,
        *,
        start=START,
        policy=quick_plan,
        robots=None,
        tls=None,
        **options,
    ):
        """``robots`` are settings of the executors."""
        site = site or three_wards()
        self.day = WatchedDay(site, start, policy, robots)
        self.is_connected, self._lock = True, RLock()
        self.advance(0)
        self.app = application(site, self, access or Access(), **options)
        self._server = Server(self.app, "127.0.0.1", 0, tls)
        self.url = self._server.url

    def close(self):
        if self._server:
            self._server.close()
            self.day.close()
        self._server = None

    def advance(self, seconds, until=lambda: False):
        with self._lock:
            self.day.run(self.day.now + seconds, until)
            self.day.tell_plan()

    def bring_to_the_door(self, name):
        """Run until a robot waits for a person's word on a request, and return the robot."""

        def waiting():
            return [r.name for r in self.scene().robots if r.stop and name in r.stop.awaited]

        self.advance(3600, waiting)
        return waiting()[0]

    def scene(self):
        return self.day.board.scene(self.day.now, self.is_connected)

    async def submit(self, request, custody):
        with self._lock:
            receipt = self.day.fleet.submit(request, self.day.now, custody)
            self.advance(0)
        return None if receipt.is_accepted else receipt.reason

    async def give(self, order):
        with self._lock:
            is_word = order.verb == Verb.CONFIRM
            reason = self._confirm(order) if is_word else self.day.fleet.obey(order, self.day.now)
            self.advance(0)
        return reason

    async def history(self, name):
        with self._lock:
            status = self.day.fleet.find(name)
            return status and History(status, self.day.journal.events(name))

    def _confirm(self, order):
        day, confirmations = self.day, self.day.fleet.confirmations
        if order.robot not in day.executors:
            return unknown_robot(order.robot, day.executors)
        if confirmations.begin(order):
            is_taken = bool(day.executors[order.robot].confirm(order.id, day.now))
            confirmations.end(order, is_taken=is_taken)
            if is_taken:
                return None
        return confirmations.objection(order, day.now)
