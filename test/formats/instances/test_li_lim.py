import pytest
from support.planning import li_lim_file, li_lim_text, public, solomon_file

from amr_scheduler.errors import InputError
from amr_scheduler.formats.instances.li_lim import is_li_lim, load_li_lim
from amr_scheduler.planning.timetable import timetables

SMALL = """\
2 10 1
0 0 0 0 0 100 0 0 0
1 3 4 -7 20 60 2 2 0
2 3 0 7 5 30 1 0 1
"""


def load(folder, text):
    path = folder / "pickups.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    assert is_li_lim(path)
    return load_li_lim(path)


def test_a_pair_of_tasks_is_one_request(tmp_path):
    problem = load(tmp_path, SMALL)
    (table,) = timetables(problem, [[-1, 1]])
    assert [(s.leg.target, s.start.mean, s.end.mean) for s in table.stops] == [
        (2, 5, 6),
        (1, 20, 22),
    ]
    assert (table.travel_seconds, problem.requests[0].weight) == (12, 7)


@pytest.mark.parametrize("name", ["lc103", "lr104", "lrc201", "lrc2_2_2"])
def test_published_records_are_on_time_and_as_long_as_published(name):
    records = {"lc103": 1035.35, "lr104": 1013.39, "lrc201": 1406.94, "lrc2_2_2": 3158.25}
    problem = load_li_lim(public(f"li_lim/{name}.txt"))
    numbers = range(1, len(problem.requests) + 1)
    stops = {problem.place(stop): stop for number in numbers for stop in (-number, number)}
    lines = public(f"li_lim/{name}.sol").read_text("latin-1").splitlines()
    routes = [line.split(":")[1].split() for line in lines if line.startswith("Route")]
    tables = timetables(problem, [[stops[int(task)] for task in route] for route in routes])
    assert sum(table.travel_seconds for table in tables) == pytest.approx(records[name], abs=0.006)
    assert not any(stop.lateness_cost for table in tables for stop in table.stops)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", "\r\n") + "\r\n\r\n",
        lambda text: text.replace("\t", "   ").rstrip(),
        lambda text: text.replace("\t", ",").replace(",1\n", ",1,,,,,,\n", 1),
        lambda text: text.replace("\t", ";").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: "my instance\n" + text.replace("\n", "\nid x y demand\n", 1) + "EOF\n",
        lambda text: text.replace("\t1\n", "\t0\n", 1),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, saved):
    text = li_lim_text(6)
    assert load(tmp_path, saved(text)).requests == load(tmp_path, text).requests


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 10 1", "0 10 1", "line 1: must give the number of vehicles"),
        ("2 10 1\n", "", "line 1: must give the number of vehicles"),
        ("2 10 1", "2 5 1", "line 4: demand 7 is above the capacity, 5"),
        ("2 3 0 7 5 30 1 0 1\n", "", "line 3: it names task 2, which the file lacks"),
        ("30 1 0 1", "30 1 0 2", "line 3: it names task 2, which does not name it in return"),
        ("30 1 0 1", "30 1 0", "line 4: needs 9 numbers"),
        ("-7", "-6", "line 4: a pickup's demand"),
        ("20 60", "20 x", "line 3: 'x' is no number"),
        ("20 60", "20 nan", "line 3: 'nan' is no number"),
        ("20 60", "70 60", "line 3: the window ends before it begins"),
        ("2 3 0 7", "5 3 0 7", "line 4: task 2 is expected, not 5"),
        ("5 30", "0 2", "line 4: no vehicle can serve tasks 2 and 1"),
        ("0 100", "0 26", "line 4: no vehicle can serve tasks 2 and 1"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, SMALL.replace(old, new))


def test_too_many_tasks_are_refused(tmp_path):
    with pytest.raises(InputError, match="at most 2,200 tasks"):
        load_li_lim(li_lim_file(tmp_path, 1101))


def test_a_solomon_file_is_not_taken_for_one(tmp_path):
    assert not is_li_lim(solomon_file(tmp_path, 5))
