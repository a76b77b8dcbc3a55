import csv
from datetime import datetime, timedelta

import pytest
from support.commands import amr_scheduler, json_of
from support.sites import CATEGORIES, DAY, HOSPITAL, THREE_WARDS, with_attic, write_site

from amr_scheduler import api

OPTIONS = ("--start", "2027-03-01T07:30", "--iterations", 100)


def requests_file(folder, *rows):
    path = folder / "requests.csv"
    path.write_text("\n".join(["id,destination,weight,earliest,latest", *rows]), encoding="utf-8")
    return path


def plan(folder, *rows, site=THREE_WARDS, options=()):
    return json_of("plan", "--site", site, requests_file(folder, *rows), *OPTIONS, *options)


def trips(document):
    return [trip for robot in document["robots"] for trip in robot["trips"]]


def stops(document):
    return {stop["request"]: stop for trip in trips(document) for stop in trip["stops"]}


def test_one_request_arrives_as_worked_out_by_hand(tmp_path):
    document = plan(tmp_path, "a,ward_1,1")
    (trip,) = trips(document)
    assert trip["departure"] == "2027-03-01T07:31:00.000+00:00"
    assert trip["stops"][0]["arrival"] == "2027-03-01T07:32:39.700+00:00"
    assert trip["stops"][0]["arrival_sd"] ** 2 == pytest.approx(249.25)
    ride = ["navigate", "elevator", "navigate"]
    assert [task["kind"] for task in trip["tasks"]] == ["load", *ride, "deliver", *ride]
    assert document["cost"] == pytest.approx(40 + 0.1 * 2 * 99.7)


def test_pickups_are_in_the_json_the_table_the_csv_and_the_api(tmp_path):
    robots = {"amr1": {"capacity": 10, "home": "emergency"}}
    handling = {"pickup": {"mean": 45}}
    site = write_site(tmp_path, categories=CATEGORIES, robots=robots, handling=handling)
    (requests := tmp_path / "requests.csv").write_text(
        "id,origin,destination,category,weight\n"
        "a,ward_1,pharmacy,specimen,1\nb,ward_2,pharmacy,specimen,2\n"
    )
    command = ("plan", "--site", site, requests, *OPTIONS)
    (trip,) = trips(document := json_of(*command))
    loads = {task["requests"][0]: task for task in trip["tasks"] if task["kind"] == "load"}
    assert (trip["tasks"][0]["kind"], trip["weight"]) == ("navigate", 3)
    assert {name: (stop["origin"], stop["pickup"]) for name, stop in stops(document).items()} == {
        "a": ("ward_1", loads["a"]["eta"]),
        "b": ("ward_2", loads["b"]["eta"]),
    }
    pickups = {name: datetime.fromisoformat(task["eta"]) for name, task in loads.items()}
    left = min(pickups.values()) + timedelta(seconds=45)
    assert datetime.fromisoformat(trip["departure"]) == left

    table = " ".join(amr_scheduler(*command, "--csv", tmp_path / "out.csv").stdout.split())
    assert "ward_2 2 load 2.0 kg" in table
    assert "pharmacy G b specimen ward_2" in table
    with (tmp_path / "out.csv").open(encoding="utf-8-sig") as file:
        (row,) = (row for row in csv.DictReader(file) if row["request"] == "b")
    assert (row["origin"], row["category"]) == ("ward_2", "specimen")

    site = api.load_site(site)
    day = api.plan(site, api.load_requests(requests, site, "2027-03-01"), iterations=100)
    (stop,) = (stop for stop in day.stops if stop.request == "b")
    assert stop.origin == "ward_2"
    for moment in (stop.pickup, datetime.fromisoformat(row["pickup"] + "+00:00")):
        assert abs((moment - pickups["b"]).total_seconds()) <= 0.5


def test_trip_waits_at_the_depot_and_not_at_the_ward(tmp_path):
    stop = stops(plan(tmp_path, "a,ward_1,1,11:00,11:30"))["a"]
    assert "10:58" < stop["arrival"][11:19] < "11:00"


def test_f6_no_time_is_in_the_past_and_a_closed_window_goes_soon(tmp_path):
    document = plan(tmp_path, "open,ward_2,1,06:30,09:00", "closed,ward_1,1,06:00,07:00")
    assert all(t["eta"][11:19] >= "07:30:00" for trip in trips(document) for t in trip["tasks"])
    assert stops(document)["closed"]["arrival"][11:19] < "07:33"
    assert stops(document)["closed"]["on_time"] == 0
    assert [warning["request"] for warning in document["warnings"]] == ["closed"]


def test_f7_no_requests_is_an_empty_plan(tmp_path):
    document = plan(tmp_path)
    assert (document["cost"], trips(document), document["unplanned"]) == (0, [], [])


def test_f7_no_robots_is_a_reason(tmp_path):
    document = plan(tmp_path, "a,ward_1,1", options=("--robots", 0))
    assert document["unplanned"] == [{"request": "a", "reason": "the site has no robots"}]


def test_f8_bad_requests_are_listed_and_the_rest_are_planned(tmp_path):
    good = [f"g{n},ward_{1 + n % 2},15" for n in range(20)]
    bad = ["room,ward_9,1", "floor,archive,1", "nan,ward_1,nan", "window,ward_1,1,09:00,08:00"]
    document = plan(tmp_path, *good[:9], *bad, *good[9:], site=write_site(tmp_path, **with_attic()))
    assert len(stops(document)) == 20
    assert [entry["request"] for entry in document["unplanned"]] == [
        "room",
        "floor",
        "nan",
        "window",
    ]


def test_shipped_day_is_planned_whole_within_capacity():
    document = json_of("plan", "--site", HOSPITAL, DAY, *OPTIONS)
    with DAY.open() as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    planned = [(s["request"], s["origin"]) for trip in trips(document) for s in trip["stops"]]
    assert sorted(planned) == sorted((name, row["origin"]) for name, row in rows.items())
    robots = api.load_site(HOSPITAL).robots
    for robot in document["robots"]:
        on_board = set()
        for task in (task for trip in robot["trips"] for task in trip["tasks"]):
            on_board ^= set(task["requests"])
            weight = sum(float(rows[name]["weight"]) for name in on_board)
            assert weight <= robots[robot["name"]].capacity + 1e-6
            categories = {rows[name]["category"] for name in on_board}
            assert "waste" not in categories or categories == {"waste"}
    assert document["on_time"] > 0.97


def test_timetable_keeps_markup_in_an_id_as_text(tmp_path):
    requests = requests_file(tmp_path, "[red]a[/b],ward_1,1,,07:33")
    output = amr_scheduler("plan", "--site", THREE_WARDS, requests, *OPTIONS).stdout
    (row,) = (line for line in output.splitlines() if "ward_1" in line)
    assert row.split()[1:] == [
        "1",
        "ward_1",
        "1",
        "[red]a[/b]",
        "07:32:40",
        "16",
        "s",
        "07:33:00",
        "90.1%",
    ]


def test_bad_input_is_one_message_and_status_2(tmp_path):
    result = amr_scheduler("plan", "--site", THREE_WARDS, tmp_path / "none.csv", "--json")
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.count("\n") == 1
    assert "none.csv: cannot be read" in result.stderr


def test_terminal_that_cannot_show_a_name_still_gets_the_timetable(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    requests = requests_file(tmp_path, "Zoë,ward_1,1")
    assert "Zo\\xeb" in amr_scheduler("plan", "--site", THREE_WARDS, requests, *OPTIONS).stdout
