from dataclasses import replace

import pytest
from support.days import CheckedDay, loads
from support.sites import CATEGORIES, ONE_ROBOT, START, three_wards

from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation.batch import Batch
from amr_scheduler.simulation.dispatch import Dispatch
from amr_scheduler.simulation.scenario import Scenario, live, simulate

SITE = three_wards(robots=ONE_ROBOT, categories=CATEGORIES)


def test_dispatch_takes_the_most_pressing_that_fit_and_are_nearly_due():
    day = CheckedDay(three_wards(robots=ONE_ROBOT), policy=Dispatch(stops=3, horizon=3600))
    for request in (
        Request("later", "ward_1", 1.0, latest=START + 7200),
        Request("too heavy", "ward_1", 50.0, latest=START + 2000),
        Request("soon", "ward_2", 60.0, latest=START + 1000),
        Request("stat", "ward_1", 1.0, priority=Priority.STAT),
        Request("not open", "ward_1", 1.0, earliest=START + 1500, latest=START + 1600),
    ):
        day.submit(request)
    day.wait(0)
    assert loads(day.sequences["amr1"]) == [{"stat", "soon"}]
    assert day.sequences["amr1"].tasks[0].requests == ("stat", "soon")
    day.finish()


def batched(*requests):
    day = CheckedDay(SITE, policy=Batch())
    for request in requests:
        day.submit(request)
    day.wait(0)
    return day


def test_batch_visits_each_ward_once_and_stat_first():
    wards = ["ward_1", "ward_2", "ward_1", "ward_2"]
    routine = (Request(str(n), ward, latest=START + 1500) for n, ward in enumerate(wards))
    day = batched(*routine, Request("stat", "ward_2", priority=Priority.STAT))
    drops = [t for t in day.sequences["amr1"].tasks if t.kind == TaskKind.DELIVER]
    assert drops[0].requests == ("stat",)
    assert [task.place for task in drops] == ["ward_2"] * 3 + ["ward_1"] * 2


def test_batch_holds_a_trip_with_nothing_due_and_still_delivers_it_on_time():
    day = batched(Request("a", "ward_1", latest=START + 3000))
    day.wait(900)
    assert not loads(day.sequences["amr1"])
    day.finish()
    assert day.statuses["a"].on_time == 1


@pytest.mark.parametrize("room", [{"weight": 60.0}, {"category": "waste"}])
def test_batch_leaves_what_may_not_go_along(room):
    first = Request("a", "ward_1", 60.0, latest=START + 900, category="medicine")
    day = batched(first, Request("b", "ward_1", latest=START + 1000, **room))
    assert loads(day.sequences["amr1"]) == [{"a"}]
    day.finish()


def test_hindsight_is_at_the_origin_when_the_item_is_ready_and_loads_no_sooner():
    request = Request("a", "emergency", origin="ward_2", ready=START + 900, latest=START + 1135)
    scenario = Scenario(SITE, [request], START, "hindsight")
    assert simulate(scenario, 3).mean("on_time") == 1
    assert simulate(replace(scenario, policy="planner"), 3).mean("on_time") == 0
    outcomes = [o for _, o in live(scenario, 0, None).record.outcomes.values() if o.requests]
    assert outcomes[0].started >= request.ready
