from dataclasses import replace
from random import Random
from statistics import fmean, median, stdev

import pytest
from support.sites import START, three_wards

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.request import Request
from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.dispatch import Dispatch
from amr_scheduler.simulation.figures import DayResult, Summary
from amr_scheduler.simulation.policies import NAMES
from amr_scheduler.simulation.scenario import Scenario, simulate
from amr_scheduler.simulation.sizing import in_waves, smallest_fleet
from amr_scheduler.simulation.world.delays import Delays, slowed
from amr_scheduler.simulation.world.world import World

SITE = three_wards()
REQUESTS = [Request(str(n), f"ward_{1 + n % 2}", 30.0, ready=START + 200 * n) for n in range(10)]
SCENARIO = Scenario(SITE, REQUESTS, START)


@pytest.mark.parametrize("policy", NAMES)
def test_every_policy_delivers_everything_also_with_faults(policy):
    summary = simulate(replace(SCENARIO, policy=policy, faults=3, seed=2), 2)
    assert summary.mean("delivered") == 10


def test_same_seed_gives_the_same_days_on_any_number_of_processes():
    one = simulate(SCENARIO, 2)
    assert one == simulate(SCENARIO, 2, processes=2)
    assert one.days[0] != one.days[1]
    assert one != simulate(replace(SCENARIO, seed=1), 2)


def test_promise_comes_true_at_its_rate():
    request = Request("a", "ward_1", latest=START + 170)
    summary = simulate(Scenario(SITE, [request], START, learn=False), 150)
    assert 0.6 < summary.mean("promised_on_time") < 0.9
    assert summary.mean("on_time") == pytest.approx(summary.mean("promised_on_time"), abs=0.1)


def test_promises_in_a_slow_world_are_false_until_it_is_learned():
    requests = [
        Request(str(n), "ward_1", ready=START + 900 * n, latest=START + 900 * n + 230)
        for n in range(2, 18)
    ]
    scenario = Scenario(SITE, requests, START, world=slowed(SITE, 1.3))

    def excess(**changes):
        summary = simulate(replace(scenario, **changes), 5)
        return summary.mean("promised_on_time") - summary.mean("on_time")

    assert excess(learn=False) > 0.3
    assert abs(excess(learning_days=2)) < 0.15


def test_skewed_delays_keep_their_mean_and_variance():
    delays = Delays(SITE, START, Random(0), skewed=True)
    draws = [delays.draw(Normal(20, 100)) for _ in range(20_000)]
    assert (fmean(draws), stdev(draws)) == pytest.approx((20, 10), rel=0.03)
    assert median(draws) < 18.5


def shares(*values):
    return Summary(
        [DayResult(100, {}, 100, round(100 * (1 - v)), 1, 1, {}, 0.0, 0, 0, 0.0) for v in values]
    )


def test_interval_is_students():
    assert shares(0.90, 0.92, 0.94).interval("on_time") == pytest.approx((0.8703, 0.9697), abs=1e-4)
    assert shares(0.9).interval("on_time") is None


def test_days_without_a_late_delivery_do_not_prove_certainty():
    assert shares(1.0, 1.0).on_time_interval() == pytest.approx((0.9812, 1.0), abs=1e-4)


@pytest.mark.parametrize("guess", [1, 6, 7, 8, 40])
def test_smallest_fleet_is_found_from_any_guess(guess):
    sizing = smallest_fleet(0.7, guess, 100, lambda robots: shares(min(1, robots / 10)))
    assert sizing.robots == 7
    assert sizing.curve.keys() >= {6, 7, 8}


def test_search_stops_when_more_robots_gain_nothing():
    sizing = smallest_fleet(0.95, 2, 1000, lambda robots: shares(min(0.8, robots / 4)))
    assert sizing.robots is None
    assert max(sizing.curve) < 20


def test_fleets_next_to_the_one_asked_for_are_simulated_beside_it_and_once():
    calls = []
    result = in_waves(lambda n, is_awaited: calls.append((n, is_awaited)) or -n, 3, 1, 5)
    assert [result(n) for n in (4, 3, 5, 2)] == [-4, -3, -5, -2]
    assert sorted(calls) == [(1, False), (2, True), (3, False), (4, True), (5, False)]


def test_skipping_quiet_minutes_changes_no_delivery():
    def arrivals(is_sound):
        day = Day(SITE, World(SITE, 0, now=START), Dispatch(), is_sound=is_sound)
        day.expect(replace(r, ready=START + 10 * (r.ready - START)) for r in REQUESTS)
        day.run(START + 86_400, lambda: day.is_over)
        return {name: status.eta for name, status in day.record.statuses.items()}

    assert arrivals(is_sound=True) == arrivals(is_sound=False)
