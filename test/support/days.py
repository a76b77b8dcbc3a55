"""The real fleet and executors, joined in memory, with everything that they say kept."""

from amr_scheduler.fleet.cycle import propose
from amr_scheduler.hospital.request import Request
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation.day import Day
from support.sites import START, three_wards


def quick_plan(snapshot):
    return propose(snapshot, Budget(20), Search("its"))


class RecordedDay(Day):
    def __init__(self, site=None, seed=0):
        self.site = site or three_wards()
        super().__init__(self.site, START, quick_plan, seed)
        self.sequences, self.reports, self.tasks, self.outcomes = {}, {}, {}, {}

    def to_scheduler(self, status):
        self.reports[status.name] = status
        self.outcomes |= {outcome.task: (status.name, outcome) for outcome in status.outcomes}
        super().to_scheduler(status)

    def to_robot(self, sequence):
        self.sequences[sequence.robot] = sequence
        self.tasks |= {task.id: task for task in sequence.tasks}
        super().to_robot(sequence)

    def submit(self, name, destination="ward_1", weight=1.0, **fields):
        receipt = self.fleet.submit(Request(name, destination, weight, **fields), self.now)
        self.wait(0)
        return receipt

    def wait(self, seconds):
        self.run(self.now + seconds)

    def wait_until(self, condition, limit=6 * 3600):
        self.run(self.now + limit, condition)
        assert condition(), {name: (s.state, s.reason) for name, s in self.statuses.items()}

    def finish(self):
        self.wait_until(lambda: self.is_over)

    def state(self, name):
        return self.statuses[name].state

    def task_of(self, robot):
        return self.tasks.get(self.reports[robot].task)

    def is_doing(self, robot, kind):
        return (task := self.task_of(robot)) is not None and task.kind == kind

    def done(self, kind):
        """Return (robot, request) for each request of each successful task of a kind."""
        return [
            (robot, request)
            for name, (robot, outcome) in self.outcomes.items()
            if outcome.success and self.tasks[name].kind == kind
            for request in outcome.requests
        ]


def loads(sequence):
    return [set(task.requests) for task in sequence.tasks if task.kind == TaskKind.LOAD]
