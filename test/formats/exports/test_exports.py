"""The timetable and the audit trail as CSV, and the files that commands write."""

import csv
import json
import math
import shutil
import sqlite3
from contextlib import closing
from datetime import datetime, timezone

import pytest
from click.testing import CliRunner
from hypothesis import given
from hypothesis import strategies as st
from support.sites import ROOT, START, THREE_WARDS, write_site

from amr_scheduler.cli.main import cli
from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.orders import OrderEntry
from amr_scheduler.fleet.deliveries.register import AuditEntry
from amr_scheduler.fleet.journal.audit_trail import AuditEvent
from amr_scheduler.fleet.journal.journal import Contents, Journal
from amr_scheduler.formats.exports.csv_export import as_text, audit_csv
from amr_scheduler.hospital.request import Request

FORMULA = '=HYPERLINK("x";"y")'


def run(*arguments):
    result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def rows_of(path):
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def journal(tmp_path):
    """One that a scheduler still holds."""
    path = tmp_path / "fleet #1?.db"
    with closing(Journal(path)) as held:
        events = [
            AuditEntry(START, FORMULA, "ward_1", "QUEUED", "", ""),
            AuditEntry(START + 60, "größe", "ward_2", "FAILED", "amr1", "two\nlines", FORMULA),
            AuditEntry(START + 16 * 3600, FORMULA, "ward_1", "DELIVERED", "amr2", ""),
        ]
        requests = [
            Request(FORMULA, "ward_1"),
            Request("größe", "ward_2", math.nan, origin="ward_1", category="+waste"),
        ]
        held.write(Contents([Delivery(request, START, START) for request in requests], events))
        yield path


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@given(st.text(' \t\r\n",;=+-@a\0\u00a0\ufeff\uff1d', max_size=8))
def test_no_cell_begins_a_formula_however_the_line_is_split(separator, text):
    _, line = audit_csv([AuditEvent(START, *[text] * 8)], timezone.utc)
    (cells,) = csv.reader(line.splitlines(), delimiter=separator)
    assert [cell for cell in cells if cell.strip().startswith(tuple("=+-@\uff1d"))] == []


@pytest.mark.parametrize("text", ["rx-1", "a=b", "O'Neil, J.; ward 3", "größe", ""])
def test_ordinary_text_is_left_alone(text):
    assert as_text(text) == text


def test_timetable_has_a_row_for_every_request(tmp_path):
    requests, out = tmp_path / "requests.csv", tmp_path / "timetable.csv"
    requests.write_text("id,destination,latest\n@sum,ward_1,08:00\n-lost,nowhere,\n")
    options = ("--start", "2027-03-01", "--iterations", 5, "--robots", 1, "--json", "--csv", out)
    # Before click 8.2, its test runner mixes standard error in.
    lines = run("plan", "--site", THREE_WARDS, requests, *options).splitlines()
    plan = json.loads(next(line for line in lines if line.startswith("{")))
    (trip,) = plan["robots"][0]["trips"]
    planned, unplanned = rows_of(out)
    for column, moment in (
        ("departure", trip["departure"]),
        ("arrival", trip["stops"][0]["arrival"]),
    ):
        written = datetime.fromisoformat(planned.pop(column) + "+00:00")
        assert abs((written - datetime.fromisoformat(moment)).total_seconds()) <= 0.5
    assert planned == {
        "robot": "amr1",
        "trip": "1",
        "request": "'@sum",
        "destination": "ward_1",
        "floor": "1",
        "arrival_sd": "16",
        "deadline": "2027-03-01 08:00:00",
        "on_time": "1.0",
        "timezone": "UTC+00:00",
        "note": "",
        "origin": "pharmacy",
        "pickup": "2027-03-01 07:30:00",
        "category": "",
    }
    assert (unplanned["request"], unplanned["robot"]) == ("'-lost", "")
    assert unplanned["note"].startswith("not planned: unknown destination")


def test_audit_trail_is_exported_in_the_sites_time(journal, tmp_path):
    site, out = write_site(tmp_path, timezone="Asia/Kolkata"), tmp_path / "audit.csv"
    run("audit", journal, "--site", site, "--csv", out)
    assert [list(row.values())[:7] for row in rows_of(out)] == [
        ["2027-03-01 13:00:00", "UTC+05:30", f"'{FORMULA}", "ward_1", "queued", "", ""],
        ["2027-03-01 13:01:00", "UTC+05:30", "größe", "ward_2", "failed", "amr1", "two lines"],
        ["2027-03-02 05:00:00", "UTC+05:30", f"'{FORMULA}", "ward_1", "delivered", "amr2", ""],
    ]
    assert [list(row.items())[7:] for row in rows_of(out)[:2]] == [
        [("origin", ""), ("category", ""), ("by", "")],
        [("origin", "ward_1"), ("category", "'+waste"), ("by", f"'{FORMULA}")],
    ]

    def states(*options):
        events = json.loads(run("audit", journal, "--site", site, "--json", *options))["events"]
        return [event["state"] for event in events]

    assert states(FORMULA) == ["queued", "delivered"]
    assert states("--to", "2027-03-01") == ["queued", "failed"]
    assert states("--from", "2027-03-02") == ["delivered"]
    assert "2027-03-01 13:01:00  größe" in run("audit", journal, "--site", site)


def test_audit_prints_names_and_notes_as_they_are(tmp_path):
    name, note = "[red]ann[/b]", ":smile: \x1b[2J"
    with closing(Journal(tmp_path / "fleet.db")) as held:
        event = AuditEntry(START, "rx", "ward_1", "FAILED", "", note, name)
        held.write(
            Contents([], [event], {}, None, None, [OrderEntry(START, "closed", "east", name)])
        )
    table = run("audit", tmp_path / "fleet.db")
    assert (table.count(name), ":smile:" in table, "\x1b" in table) == (2, True, False)


def test_audit_reads_a_journal_of_format_1_even_with_a_damaged_record(tmp_path):
    def items():
        events = json.loads(run("audit", path, "--json"))["events"]
        return len(events), {(event["origin"], event["category"]) for event in events}

    path = shutil.copy(ROOT / "test" / "format_1" / "scheduler.db", tmp_path)
    count, found = items()
    assert found == {("", "")}
    with closing(sqlite3.connect(path)) as journal, journal:
        journal.execute("UPDATE deliveries SET data = '{' WHERE rowid = 1")
    assert items() == (count, {("", ""), (None, None)})


def test_audit_leaves_nothing_beside_a_closed_journal(tmp_path):
    with closing(Journal(tmp_path / "fleet.db")) as closed:
        closed.write(Contents(events=[AuditEntry(START, "rx", "ward_1", "QUEUED", "", "")]))
    assert "queued" in run("audit", tmp_path / "fleet.db", "--to", "9999-12-31")
    assert [path.name for path in tmp_path.iterdir()] == ["fleet.db"]


def test_audit_names_a_file_that_is_no_journal_and_makes_none(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE events (x)")
    (tmp_path / "text.db").write_text("not a database, " * 20)
    for name, cause in (
        ("none", "not a file"),
        ("other", "a scheduler's"),
        ("text", "cannot be read"),
    ):
        with pytest.raises(InputError, match=cause):
            run("audit", tmp_path / f"{name}.db", "--csv", tmp_path / "out.csv")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["other.db", "text.db"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("requests.csv", "uses that file"), ("no/such.csv", "no folder"), (".", "is a folder")],
)
@pytest.mark.parametrize(
    ("command", "flag"),
    [("plan", "--csv"), ("plan", "--report"), ("simulate", "--report"), ("size", "--report")],
)
def test_output_that_would_fail_or_destroy_is_refused_first(tmp_path, command, flag, name, cause):
    requests = tmp_path / "requests.csv"
    requests.write_text("not even read")
    with pytest.raises(InputError, match=cause):
        run(command, "--site", THREE_WARDS, requests, flag, tmp_path / name)
    assert requests.read_text() == "not even read"
