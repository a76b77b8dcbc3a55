import pytest
from support.planning import objective, public

from amr_scheduler.errors import InputError
from amr_scheduler.formats.instances.vrplib import is_vrplib, load_vrplib

TEXT = """\
NAME: tiny
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 1
CAPACITY: 10
SERVICE_TIME: 5
NODE_COORD_SECTION
1 0 0
2 4 4
3 0 30
DEMAND_SECTION
1 0
2 6
3 7
TIME_WINDOW_SECTION
1 0 200
2 10 50
3 0 200
RELEASE_TIME_SECTION
1 0
2 0
3 40
VEHICLES_RELOAD_DEPOT_SECTION
1 1
DEPOT_SECTION
1
EOF
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "tiny.vrp").write_text(TEXT)
    return tmp_path / "tiny.vrp"


def test_distances_are_truncated_and_costs_are_in_the_files_units(path):
    assert is_vrplib(path)
    assert objective(load_vrplib(path), [[1, 0, 2]]) == pytest.approx(2 * 5.6 + 2 * 30)


def test_a_deadline_leaves_time_to_return_before_the_depot_closes(path):
    second = load_vrplib(path).request(2)
    assert (second.ready, second.latest) == (400, 10 * (200 - 5 - 30))


def test_only_the_first_customers_can_be_taken(path):
    assert len(load_vrplib(path, 1).requests) == 1
    with pytest.raises(InputError, match="has 2 customers, not 3"):
        load_vrplib(path, 3)


@pytest.mark.parametrize("name", ["C202R0.5", "RC204R0.5", "R2_2_05R0.25"])
def test_a_published_solution_has_its_published_cost(name):
    lines = public(f"multitrip/{name}.sol").read_text().splitlines()
    routes = [list(map(int, line.split()[2:])) for line in lines if line.startswith("Route")]
    (cost,) = (int(line.split()[1]) for line in lines if line.startswith("Cost"))
    problem = load_vrplib(public(f"multitrip/{name}.vrp"))
    assert objective(problem, routes) == pytest.approx(cost / 10)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("EUC_2D", "GEO", "is a multi-trip problem, with GEO distances; solve takes .* EUC_2D"),
        ("DIMENSION: 3", "DIMENSION: 99999999", "line 3: .* from 1 to 2,001"),
        ("DIMENSION: 3", "DIMENSION: 4", "NODE_COORD_SECTION has 3 rows, and needs 4"),
        ("VEHICLES: 1", "VEHICLES: 0.5", "line 4: VEHICLES must be a whole number"),
        ("CAPACITY: 10\n", "", "has no CAPACITY"),
        ("CAPACITY", "CAPACTY", "line 5: .*did you mean 'CAPACITY'"),
        ("NAME: tiny", "CAPACITY: 3", "line 5: CAPACITY is given twice"),
        ("SERVICE_TIME: 5", "SERVICE_TIME: -5", "line 6: SERVICE_TIME cannot be negative"),
        ("2 4 4", "2 4 nan", "line 9: 'nan' is not a number"),
        ("2 4 4", "2 4", "line 9: .* needs 3 numbers"),
        ("2 4 4", "3 4 4", "line 9: row 2 is expected"),
        ("3 7", "3 11", "line 14: demand must be"),
        ("2 10 50", "2 50 10", "line 17: no vehicle can serve"),
        ("3 40", "3 140", "line 18: no vehicle can serve"),
        ("VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n", "", r"is a single-trip .*\(VRPTW\); solve takes"),
        ("TIME_WINDOW_SECTION", "TIME_WINDOWS_SECTION", "did you mean 'TIME_WINDOW_SECTION'"),
        ("NAME: tiny", "VEHICLE: 3", "line 1: 'VEHICLE' is not supported; solve takes"),
        ("EOF", "PRIZE_SECTION\n1 0", "with optional customers; solve takes"),
        ("1\nEOF", "2\nEOF", "line 26: node 1 must be the only depot"),
    ],
)
def test_a_broken_file_is_refused_with_line_and_cause(path, old, new, message):
    path.write_text(TEXT.replace(old, new))
    with pytest.raises(InputError, match=rf"tiny\.vrp: .*{message}"):
        load_vrplib(path)


@pytest.mark.parametrize(
    ("text", "variant"),
    [
        ("TYPE : TSP\nDIMENSION : 1\nNODE_COORD_SECTION\n1 0 0", "a travelling salesman problem"),
        ("DIMENSION : 1\nCAPACITY : 4\nDEMAND_SECTION\n1 0", r"a capacitated problem \(CVRP\)"),
        (
            "DIMENSION: 1\nCAPACITY: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: LOWER_ROW",
            "a capacitated problem .* with a distance matrix",
        ),
    ],
)
def test_another_variant_is_named_with_those_that_are_solved(path, text, variant):
    path.write_text(text)
    assert is_vrplib(path)
    with pytest.raises(InputError, match=f"is {variant}.*; solve takes Solomon .* multi-trip"):
        load_vrplib(path)


def test_keys_need_no_colon(path):
    path.write_text(TEXT.replace(":", ""))
    assert objective(load_vrplib(path), [[1, 0, 2]]) == pytest.approx(2 * 5.6 + 2 * 30)
