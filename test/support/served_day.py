"""The dashboard's server on a simulated day without ROS, whose clock the test moves."""

from threading import RLock

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.world.world import World
from amr_scheduler.web.dashboard.access import Access
from amr_scheduler.web.dashboard.board import Board
from amr_scheduler.web.dashboard.routes import application
from amr_scheduler.web.dashboard.server import Server
from support.days import quick_plan
from support.sites import START, three_wards


class WatchedDay(Day):
    def __init__(self, site, start, policy):
        self.board = Board(site)
        super().__init__(site, World(site, 0, now=start), policy)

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
        current, now = self.fleet.current(self.now), self.now
        statuses = [(now, s) for name, s in self.record.statuses.items() if name in current]
        self.board.hear_plan(now, self.record.sequences.values(), statuses, self.fleet.checks(now))
        for state in self.world.states():
            self.board.hear_elevator(state)


class ServedDay:
    def __init__(self, site=None, access=None, *, start=START, policy=quick_plan, **options):
        site = site or three_wards()
        self.day, self.is_connected, self._lock = WatchedDay(site, start, policy), True, RLock()
        self.advance(0)
        self._server = Server(
            application(site, self, access or Access(), **options), "127.0.0.1", 0
        )
        self.url = self._server.url

    def close(self):
        if self._server:
            self._server.close()
        self._server = None

    def advance(self, seconds):
        with self._lock:
            self.day.run(self.day.now + seconds)
            self.day.tell_plan()

    def scene(self):
        return self.day.board.scene(self.day.now, self.is_connected)

    async def submit(self, request):
        with self._lock:
            status = self.day.submit(request).status
            self.advance(0)
        return status.reason if status.state == DeliveryState.REJECTED else None

    async def cancel(self, name):
        with self._lock:
            reason = self.day.fleet.cancel(name, self.day.now)
            self.advance(0)
        return reason
