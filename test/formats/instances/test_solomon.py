import pytest
from support.planning import solomon_text

from amr_scheduler.errors import InputError
from amr_scheduler.formats.instances.solomon import Factors, load_solomon

DEPOT = (0, 0, 0, 0, 100, 0)
CUSTOMERS = [DEPOT, (3, 4, 10, 5, 50, 9), (30, 0, 20, 0, 90, 9), (60, 80, 5, 0, 90, 9)]


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "file.txt").write_text(text)
        return tmp_path / "file.txt"

    return write


def test_other_floors_are_reached_by_an_elevator_in_the_middle_of_all_points(write):
    problem = load_solomon(write(solomon_text(CUSTOMERS)), "P3", 2)
    assert problem.legs[0, 1].tolist() == [5, 0, 0, 0.25]
    assert problem.legs[0, 2].tolist() == [50 + 40, 1, 0, 81 + 0.25]
    assert problem.periods[0][1:] == (1.1, 2.7)
    first = problem.request(1)
    assert (first.weight, first.earliest, first.latest, first.service.mean) == (10, 5, 50, 9)
    assert len(problem.requests) == len(problem.robots) == 2


def test_the_deterministic_case_has_no_variance(write):
    problem = load_solomon(write(solomon_text(CUSTOMERS)), deterministic=True)
    assert not problem.legs[..., 3].any()
    assert not any(request.service.variance for request in problem.requests)


def test_only_the_customers_that_are_asked_for_must_fit_the_capacity(write):
    path, factors = write(solomon_text(CUSTOMERS)), Factors(capacity=10)
    assert load_solomon(path, requests=1, factors=factors).robots[0].capacity == 10
    with pytest.raises(InputError, match="at most the capacity, 10, not 20"):
        load_solomon(path, requests=2, factors=factors)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hello", "not a Solomon file"),
        (solomon_text([]) + "0,1,2,0,0,9", "needs 7 numbers.* it has 6"),
        (solomon_text([]), "table is empty"),
        (solomon_text([DEPOT, (1, 2, 3)]), "line 11: needs 7 numbers"),
        (solomon_text([DEPOT, (1, "nan", 3, 0, 9, 1)]), "line 11: needs 7 numbers"),
        (solomon_text([DEPOT, (1, "x", 3, 0, 9, 1)]), "line 11: .*'x'"),
        (solomon_text([DEPOT, (1, 2, 101, 0, 9, 1)]), "line 11: demand must be"),
        (solomon_text([DEPOT, (1, 2, 3, 9, 0, 1)]), "line 11: the window ends"),
        (solomon_text([DEPOT]) + "2 1 1 1 0 9 1", "line 11: customer 1 is expected"),
    ],
)
def test_a_broken_file_is_refused_with_line_and_cause(write, text, message):
    with pytest.raises(InputError, match=rf"file\.txt: .*{message}"):
        load_solomon(write(text))


def test_more_requests_than_customers_are_refused(write):
    with pytest.raises(InputError, match="has 3 customers, not 4"):
        load_solomon(write(solomon_text(CUSTOMERS)), requests=4)


HEADER = ["CUST NO.", "XCOORD.", "YCOORD.", "DEMAND", "READY TIME", "DUE DATE", "SERVICE TIME"]


def table(separator, first=0, header=HEADER, cell=str, change=list):
    rows = [header, *([*map(cell, (n, *row))] for n, row in enumerate(CUSTOMERS, first))]
    return "".join(separator.join(change(row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        table("   ", first=1, cell="{:.2f}".format),
        table("   ", first=1) + "999 0 0 0 0 0 0\n",
        table("   ", header=[]),
        table(",", first=1),
        table(", "),
        table(",").replace("TIME\n", "TIME\n,m,m,kg,s,s,s\n") + "Total,,,35\n",
        table("\t"),
        table(",", change=lambda row: [f'"{cell}"' for cell in row]) + ",,,,,,\n",
        table(";", cell=lambda value: f"{value},0"),
        table(",", header=["id", "x", "y", "demand", "ready_time", "due_date", "service_time"]),
        table(",", change=lambda row: ["7", *reversed(row)]),
    ],
)
def test_every_form_of_a_table_is_the_same_problem(write, text):
    expected = load_solomon(write(solomon_text(CUSTOMERS)))
    problem = load_solomon(write(text))
    assert problem.requests == expected.requests
    assert (problem.legs == expected.legs).all()


def test_a_table_without_its_depot_is_refused(write):
    lines = table(",").splitlines()
    with pytest.raises(InputError, match=r"line 2: the depot, .* is expected here, not 1"):
        load_solomon(write("\n".join([lines[0], *lines[2:]])))
