import pytest
from support.commands import amr_scheduler, json_of
from support.sites import START, THREE_WARDS, three_wards

from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.hospital.request import Request


@pytest.fixture
def past(tmp_path):
    path = tmp_path / "past.csv"
    rows = (f"ward_1,2027-02-0{day} 07:{minute}" for day in (1, 2) for minute in range(10, 60, 9))
    path.write_text("\n".join(["destination,ready", *rows]))
    return path


def test_demand_is_shown_from_files_and_a_running_journal(past, tmp_path):
    journal = Journal(tmp_path / "journal.sqlite")
    Fleet(three_wards(), FleetSettings(), START, journal).submit(Request("a", "ward_2"), START)
    arguments = "--site", THREE_WARDS, "--history", past, "--journal", tmp_path / "journal.sqlite"
    document = json_of("demand", *arguments)
    journal.close()
    assert document["days"] == {"weekday": 3, "weekend": 0}
    where = {"day": "weekday", "hour": 7, "origin": "pharmacy", "priority": "routine"}
    assert document["rates"] == [where | {"category": "", "requests": pytest.approx(13 / 3)}]


def test_with_history_a_trip_waits_for_the_next_order(past, tmp_path):
    day = tmp_path / "day.csv"
    day.write_text("destination,ready,latest\nward_1,07:30,08:30\nward_1,07:35,08:30\n")
    arguments = "simulate", "--site", THREE_WARDS, day, "--days", 1
    assert json_of(*arguments)["trips"] == 2
    document = json_of(*arguments, "--history", past)
    assert (document["trips"], document["on_time"]) == (1, 1)


def test_history_that_cannot_be_read_is_named(tmp_path):
    (bad := tmp_path / "bad.csv").write_text("weight\n3\n")
    result = amr_scheduler("demand", "--site", THREE_WARDS, "--history", bad)
    assert result.returncode == 2
    assert "bad.csv" in result.stderr
