"""One executor on a simulated robot, given sequences by hand."""

from dataclasses import replace

from amr_scheduler.execution.executor import Executor
from amr_scheduler.execution.settings import Settings
from amr_scheduler.fleet.plans.day_plan import plan_day
from amr_scheduler.hospital.request import Request
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search
from amr_scheduler.protocol import TaskSequence, Trip
from amr_scheduler.simulation.world.world import World
from support.sites import ONE_ROBOT, START, three_wards


class Rig:
    """Its tasks are load, drive, ride, drive, deliver, drive, ride, drive."""

    def __init__(self, **changes):
        site = three_wards(robots=ONE_ROBOT, **changes)
        plan = plan_day(site, [Request("a", "ward_1")], START, Budget(0), Search("greedy"))
        self.tasks = plan.trips["amr1"][0].tasks
        self.world = World(site, 0, now=START)
        self.robot, self.elevator = self.world.robots["amr1"], self.world.elevators["east"]
        self.executor = Executor(
            site, "amr1", "G", self.robot, self.world, Settings(), "fleet/amr1"
        )
        self.revision, self.status = 0, self.executor.step(START)

    def send(self, tasks, lease=1e5, grant="east", **fields):
        self.revision += 1
        now = self.world.now
        sequence = TaskSequence(
            "amr1", now, self.revision, (Trip(tuple(tasks)),), now + lease, grant
        )
        self.executor.receive(replace(sequence, **fields))
        self.run(0)

    def run(self, seconds, until=lambda: False):
        end = self.world.now + seconds
        while True:
            self.status = self.executor.step(self.world.now) or self.status
            if self.world.now >= end or until():
                return
            self.world.advance(min(end, self.world.due, self.executor.wake))

    def run_until(self, condition):
        self.run(3600, condition)
        assert condition(), self.status

    @property
    def succeeded(self):
        return [outcome.task for outcome in self.status.outcomes if outcome.success]
