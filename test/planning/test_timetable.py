import math

import numpy as np
import pytest
from support.planning import corridor, for_seeds, hospital, objective, public

from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.planning import _kernel
from amr_scheduler.planning.postponing import RESERVE, postponed
from amr_scheduler.planning.problem import Problem, ProblemRequest, ProblemRobot, with_loads_joined
from amr_scheduler.planning.searches.start import greedy_start, warm_start
from amr_scheduler.planning.timetable import Load, service_probability, timetable, timetables


def cost_by_both(problem, routes):
    cost = objective(problem, routes)
    assert _kernel.Plan(_kernel.Problem(problem), routes).cost == pytest.approx(cost, abs=1e-5)
    return cost


def test_worked_values_of_rc101():
    problem = load_solomon(public("solomon/RC101.txt"), "P1", 5)
    arrival = timetable(problem, 0, [1]).drops[0].leg.arrival
    assert (arrival.mean, arrival.variance) == pytest.approx((53.3104, 14.5), abs=1e-4)
    assert cost_by_both(problem, [[5, 2, 0, 1], [3, 4]]) == pytest.approx(591.7833, abs=1e-4)
    assert cost_by_both(problem, [[2, 3, 1], [5, 4]]) == pytest.approx(597.1065, abs=1e-4)
    assert 1 - timetable(problem, 0, [2, 3, 1]).drops[0].on_time == pytest.approx(0.07614, abs=1e-5)


def test_loading_driving_waiting_and_riding_add_up():
    there = [70, 1, 20, 49 + 100 + 0.25]
    problem = Problem(
        legs=np.array([[[0, 0, 0, 0], there], [there, [0, 0, 0, 0]]], float),
        periods=(Period(math.inf, 1.1, 2.7),),
        requests=(ProblemRequest(1, latest=159.7, late_cost=200, late_second_cost=1),),
        robots=(ProblemRobot(50),),
        load=Normal(60, 100),
        robot_cost=400,
        travel_cost=0.1,
    )
    (stop,) = timetable(problem, 0, [1]).drops
    assert (stop.leg.arrival.mean, stop.leg.arrival.variance) == pytest.approx((159.7, 249.25))
    assert stop.on_time == pytest.approx(0.5)
    seconds_late = math.sqrt(249.25 / (2 * math.pi))
    assert cost_by_both(problem, [[1]]) == pytest.approx(400 + 100 + seconds_late + 0.2 * 99.7)


@pytest.mark.parametrize(("latest", "cost"), [(10, 20), (9.999, 100)])
def test_without_variance_the_deadline_itself_is_on_time(latest, cost):
    problem = corridor([10], [ProblemRequest(1, latest=latest, late_cost=80)])
    assert cost_by_both(problem, [[1]]) == cost


def test_a_trip_is_loaded_when_its_last_item_is_ready():
    requests = [ProblemRequest(1, ready=50), ProblemRequest(1, ready=300)]
    problem = corridor([10], requests, load=Normal(60))
    assert [s.leg.arrival.mean for s in timetable(problem, 0, [1, 2]).drops] == [370, 370]
    assert [s.leg.arrival.mean for s in timetable(problem, 0, [1, 0, 2]).drops] == [120, 370]


def test_an_item_on_board_goes_straight_from_where_the_robot_is():
    robot = ProblemRobot(50, place=1, free=Normal(5))
    request = ProblemRequest(2, robot=0, on_board=True, second_cost=2)
    problem = corridor([10, 30], [request], [robot], load=Normal(60))
    assert cost_by_both(problem, [[1]]) == 20 + 30 + 2 * 25


def test_a_leg_changes_speed_where_a_peak_begins():
    periods = (Period(40, 1, 0), Period(math.inf, 2, 0))
    problem = corridor([100], [ProblemRequest(1)], periods=periods)
    assert cost_by_both(problem, [[1]]) == pytest.approx(40 + 120 + 200)


def test_missing_the_service_level_steers_the_search_but_is_no_cost():
    problem = corridor([100], [ProblemRequest(1, latest=110)], variance=1, service_level=0.9)
    table = timetable(problem, 0, [1])
    assert table.cost == 200
    assert cost_by_both(problem, [[1]]) > problem.shortfall_cost


def test_on_time_probabilities_agree_with_monte_carlo():
    noise, errors, doubtful = np.random.default_rng(0), [], 0

    def draw(mean, variance):
        return noise.normal(mean, math.sqrt(variance), 20_000)

    for seed in range(45):
        problem = hospital(seed, 14)
        for robot, table in enumerate(timetables(problem, warm_start(problem, []).routes())):
            body = problem.robots[robot]
            now = draw(body.free.mean, body.free.variance)
            for stop in table.stops:
                metres, _, _, variance = problem.legs[stop.leg.origin, stop.leg.target]
                driving = 0.01 * metres**2
                now += draw(stop.leg.seconds, variance - driving + driving / body.speed**2)
                if isinstance(stop, Load):
                    now = np.maximum(now, max(problem.request(n).ready for n in stop.requests))
                else:
                    request = problem.request(stop.request)
                    errors.append(abs(np.mean(now <= request.latest) - stop.on_time))
                    doubtful += 0.05 < stop.on_time < 0.95
                    now = np.maximum(now, request.earliest)
                now += draw(stop.duration.mean, stop.duration.variance)
    assert doubtful >= 10
    assert np.mean(errors) < 0.002
    assert max(errors) < 0.03


def test_service_probability_is_the_mean_chance_of_being_on_time():
    requests = [ProblemRequest(1, latest=100), ProblemRequest(1)]
    problem = corridor([100], requests, variance=1)
    assert service_probability(timetables(problem, [[1, 2]])) == 0.75
    assert service_probability([]) == 1


def test_a_trip_waits_at_the_depot_instead_of_at_a_ward():
    problem = corridor([100], [ProblemRequest(1, earliest=5000, latest=6000, late_cost=80)])
    (trip,) = timetable(problem, 0, [1], postponed).trips
    assert trip.stops[0].start.mean == pytest.approx(4900, abs=1)


def test_a_postponed_trip_keeps_a_reserve_before_a_deadline():
    problem = corridor([100], [ProblemRequest(1, earliest=5000, latest=5010, late_cost=80)])
    (trip,) = timetable(problem, 0, [1], postponed).trips
    assert trip.stops[1].leg.arrival.mean == pytest.approx(5010 - RESERVE, abs=1)


@for_seeds(40)
def test_postponing_makes_nothing_later_that_matters(seed):
    problem = hospital(seed)
    for robot, route in enumerate(greedy_start(problem).routes()):
        plain, later = (timetable(problem, robot, route, adjust) for adjust in (None, postponed))
        assert later.home.arrival.mean <= plain.home.arrival.mean + 0.04 * len(plain.trips)
        for before, after in zip(plain.drops, later.drops, strict=True):
            assert after.on_time >= before.on_time - 1e-3


def arrivals(problem, route):
    cost_by_both(problem, [route])
    return [drop.leg.arrival.mean for drop in timetable(problem, 0, route).drops]


def test_a_pickup_is_made_at_its_origin_once_the_item_is_ready():
    request = ProblemRequest(2, origin=1, ready=50, loading=Normal(45))
    problem = corridor([10, 30], [request], load=Normal(60))
    assert arrivals(problem, [-1, 1]) == [50 + 45 + 20]
    assert cost_by_both(problem, [[-1, 1]]) == 60


def test_pickups_in_a_row_at_one_place_are_one_load():
    requests = [ProblemRequest(2, origin=1, ready=r, loading=Normal(45)) for r in (0, 100, 0)]
    problem = corridor([10, 30], requests, item=Normal(10))
    assert arrivals(problem, [-1, -2, -3, 1, 2, 3])[0] == 100 + 45 + 2 * 10 + 20
    assert timetable(problem, 0, [-1, -2, -3, 1, 2, 3]).stops[0].requests == (1, 2, 3)


def test_further_items_at_a_stop_take_less_time():
    requests = [ProblemRequest(n, service=Normal(90), further=Normal(10)) for n in (1, 1, 1, 2)]
    problem = corridor([10, 30], requests, load=Normal(60), item=Normal(10))
    assert arrivals(problem, [1, 2, 3, 4]) == [100, 190, 200, 230]


def test_an_item_that_is_picked_up_may_stay_on_board_across_a_reload():
    requests = [ProblemRequest(2, origin=1), ProblemRequest(2)]
    problem = corridor([10, 30], requests, [ProblemRobot(9, place=1)], load=Normal(60))
    assert arrivals(problem, [-1, 0, 2, 1]) == [100, 100]


def test_a_slower_robot_takes_longer_and_ends_at_its_own_home():
    robot = ProblemRobot(9, speed=0.5, home=2)
    problem = corridor([10, 30], [ProblemRequest(1)], [robot], variance=1, pace_variance=0.1)
    assert timetable(problem, 0, [1]).drops[0].leg.arrival == Normal(20, 40)
    assert cost_by_both(problem, [[1]]) == 60


@pytest.mark.parametrize(
    ("place", "ready", "rests"), [(0, 900, True), (2, 900, True), (2, 300, False)]
)
def test_a_robot_waits_at_home_for_a_later_pickup_if_that_is_worth_the_way(place, ready, rests):
    request = ProblemRequest(2, origin=1, ready=ready, latest=ready + 600, late_cost=80)
    problem = corridor([50, 80], [request], [ProblemRobot(9, place)])
    (trip,) = timetable(problem, 0, [-1, 1], postponed).trips
    assert trip.stops[0].start.mean == pytest.approx(ready, abs=0.1)
    assert trip.stops[0].leg.origin == (0 if rests else place)
    assert trip.stops[0].leg.departure.mean == pytest.approx(ready - 50 if rests else 0, abs=1)


def test_a_reload_between_pickups_at_one_place_stays_only_if_something_is_loaded_at_it():
    problem = corridor([10, 30], [*[ProblemRequest(2, origin=1)] * 2, ProblemRequest(2)])
    assert with_loads_joined(problem, [-1, 0, -2, 1, 2, 0, 3]) == [-1, -2, 1, 2, 0, 3]
    assert with_loads_joined(problem, [-1, 0, -2, 1, 2, 3]) == [-1, 0, -2, 1, 2, 3]
