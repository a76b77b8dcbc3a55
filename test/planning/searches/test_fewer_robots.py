"""Hard windows with pickups: the fewest vehicles, and then the least distance."""

import pytest
from support.planning import assert_valid, li_lim_file

from amr_scheduler.formats.instances.li_lim import load_li_lim
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, solve
from amr_scheduler.planning.timetable import timetables


def solved(path, iterations, **options):
    """Return the vehicles, the distance and the number of late stops."""
    problem = load_li_lim(path)
    routes = solve(problem, Budget(iterations), Search(**options)).routes
    assert_valid(problem, routes)
    tables = timetables(problem, routes)
    late = sum(stop.lateness_cost > 0 for table in tables for stop in table.stops)
    return sum(map(bool, routes)), sum(table.travel_seconds for table in tables), late


def test_a_vehicle_is_saved_even_if_the_way_is_longer(tmp_path):
    # Two vehicles would drive 80: one has to cross the depot twice more.
    path = tmp_path / "crossing.txt"
    rows = ["2 9 1", "0 0 0 0 0 999 0 0 0", "1 20 0 1 0 20 0 0 2", "2 20 0 -1 100 100 0 1 0"]
    path.write_text("\n".join([*rows, "3 -20 0 1 60 60 0 0 4", "4 -20 0 -1 140 140 0 3 0"]))
    assert solved(path, 500) == (1, 160, 0)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_search_takes_fewer_vehicles_than_its_start_and_repeats(tmp_path, threads):
    path = li_lim_file(tmp_path, 50)
    vehicles, _, late = found = solved(path, 6000, threads=threads)
    assert (vehicles < solved(path, 0)[0], late) == (True, 0)
    assert found == solved(path, 6000, threads=threads)


def test_a_fleet_that_is_too_small_for_the_start_gets_a_plan_that_is_on_time(tmp_path):
    fewest = solved(li_lim_file(tmp_path, 50), 6000)[0]
    path = li_lim_file(tmp_path, 50, vehicles=fewest)
    assert (solved(path, 0)[2] > 0, solved(path, 20000)[2]) == (True, 0)


def test_a_fleet_that_is_too_small_for_any_plan_ends_with_a_late_one(tmp_path):
    assert solved(li_lim_file(tmp_path, 50, vehicles=1), 2000)[2] > 0
