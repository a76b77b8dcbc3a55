"""Throws everything at a fleet. ``CheckedDay`` checks rules 1 to 6 on each message.

Rule 7 is that they hold on a bad network, rule 8 that they hold when a plan comes late, and rule 9
that they hold on a clock that is not the computer's.
"""

from collections import Counter
from random import Random

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from support.days import CheckedDay
from support.sites import CATEGORIES, three_wards

from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.fleet.plans.cycle import propose
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation import day_faults

SITE = three_wards(
    categories=CATEGORIES,
    robots={
        "amr1": {"capacity": 100},
        "amr2": {"capacity": 60, "slots": 2, "home": "ward_1", "speed": 0.8},
        "amr3": {"capacity": 100, "battery": {"hours": 2, "charge_hours": 0.3, "low": 0.6}},
    },
    elevators={
        "east": {"x": 30, "y": 0, "floors": ["G", "1", "2"]},
        "west": {"x": -20, "y": 10, "floors": ["G", "1"]},
    },
)
robots = st.sampled_from(list(SITE.robots))
durations = st.sampled_from([20, 200, 400, 600, 1500])
pauses = st.sampled_from([0, 0, 5, 30, 61, 130, 460])
picks = st.integers(0, 100)


class Hospital(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 1000), is_bad=st.booleans())
    def begin(self, seed, is_bad):
        self.day = CheckedDay(SITE, seed, learned=LearnedTimes())
        self.requests, self.settled, self.cycle = [], set(), None
        self.day.network.unreliability = 0.2 * is_bad
        first = [("ward_1", 40.0, 0, 0), ("ward_2", 30.0, 0, 0), ("ward_2", 50.0, 1, 200)]
        self.request([(*order, "", "medicine") for order in first], 0)

    @rule(
        batch=st.lists(
            st.tuples(
                st.sampled_from(["emergency", "ward_1", "ward_2", "ward_2", "nowhere"]),
                st.sampled_from([1.0, 35.0, 70.0]),
                st.integers(0, 2),
                st.sampled_from([0, 0, 300, 900]),
                st.sampled_from(["", "", "ward_1", "ward_2", "emergency"]),
                st.sampled_from(["", *CATEGORIES]),
            ),
            min_size=1,
            max_size=3,
        ),
        pause=pauses,
    )
    def request(self, batch, pause):
        for destination, weight, priority, delay, origin, category in batch:
            name, earliest = f"r{len(self.requests)}", self.day.now + delay
            receipt = self.day.order(
                name,
                destination,
                weight,
                priority=priority,
                earliest=earliest,
                origin=origin,
                category=category,
            )
            self.requests.append(receipt.status.request)
        self.day.wait(pause)

    @rule(pick=picks)
    def repeat(self, pick):
        assert self.day.submit(self.requests[pick % len(self.requests)]).is_recorded
        self.day.wait(0)

    @rule(pick=picks, pause=pauses)
    def cancel(self, pick, pause):
        self.day.fleet.cancel(self.requests[pick % len(self.requests)].id, self.day.now)
        self.day.wait(pause)

    @rule(robot=robots, seconds=durations, pause=pauses)
    def partition(self, robot, seconds, pause):
        day_faults.partition(self.day, robot, seconds)
        self.day.wait(pause)

    @rule(seed=picks, pause=pauses)
    def any_fault(self, seed, pause):
        day_faults.strike(self.day, Random(seed))
        self.day.wait(pause)

    @rule(elevator=st.sampled_from(list(SITE.elevators)), seconds=durations, pause=pauses)
    def outage(self, elevator, seconds, pause):
        day_faults.cause(self.day, "fire", elevator, seconds)
        self.day.wait(pause)

    @rule(pause=pauses)
    def restart_scheduler(self, pause):
        self.day.restart_scheduler()
        self.day.wait(pause)

    @rule(robot=robots, pause=pauses)
    def restart_executor(self, robot, pause):
        self.day.restart_executor(robot)
        self.day.wait(pause)

    @rule(robot=robots, seconds=durations)
    def out_of_service(self, robot, seconds):
        day = self.day
        day.fleet.set_in_service(robot, False, day.now)
        day.at(day.now + seconds, lambda: day.fleet.set_in_service(robot, True, day.now))
        day.wait(0)

    @precondition(lambda self: any(s.state == State.STRANDED for s in self.day.statuses.values()))
    @rule(settlement=st.sampled_from(Settlement))
    def settle(self, settlement):
        name = next(n for n, s in self.day.statuses.items() if s.state == State.STRANDED)
        assert self.day.fleet.settle(name, settlement, "", self.day.now) is None
        self.settled.add(name)
        self.day.resent[name] += 1
        self.day.wait(0)

    @rule(pause=pauses)
    def begin_slow_cycle(self, pause):
        self.cycle = self.day.fleet, self.day.fleet.snapshot(self.day.now)
        self.day.wait(pause)

    @precondition(lambda self: self.cycle and self.cycle[0] is self.day.fleet)
    @rule(warm=st.booleans())
    def end_slow_cycle(self, warm):
        self.day.fleet.adopt(propose(self.cycle[1], Budget(3), Search("its"), warm=warm))
        self.day.wait(0)

    def teardown(self):
        day = self.day
        day.network.unreliability = 0.0
        day.finish()
        delivered = Counter(name for _, name in day.record.handled(TaskKind.DELIVER))
        loaded = Counter(name for _, name in day.record.handled(TaskKind.LOAD))
        returned = Counter(name for _, name in day.record.handled(TaskKind.UNLOAD))
        for name in {request.id for request in self.requests} - self.settled:
            assert day.state(name).is_final
            assert delivered[name] == (day.state(name) == State.DELIVERED)
            assert loaded[name] == delivered[name] + returned[name]
        day.close()


TestHospital = Hospital.TestCase
TestHospital.settings = settings(max_examples=30, stateful_step_count=25)
