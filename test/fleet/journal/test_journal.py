import gc
import sqlite3

import pytest
from support.days import CheckedDay
from support.sites import ONE_ROBOT, START, three_wards, three_wards_document

from amr_scheduler.errors import InputError
from amr_scheduler.execution.journal import ExecutorJournal
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.register import RECENT_COUNT
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import TaskKind
from amr_scheduler.storage import JournalError


def fleet_on(journal, site=None, **settings):
    return Fleet(site or three_wards(), FleetSettings(**settings), START, journal)


@pytest.fixture
def path(tmp_path):
    journal = Journal(tmp_path / "journal.db")
    fleet = fleet_on(journal)
    for n in range(100):
        fleet.submit(Request(str(n), "ward_1"), START)
    journal.close()
    return tmp_path / "journal.db"


def test_audit_trail_says_who_carried_what_and_when():
    day = CheckedDay(three_wards(robots=ONE_ROBOT))
    day.order("a'); DROP TABLE events; --")
    day.finish()
    load, deliver = (outcome for _, outcome in day.record.outcomes.values() if outcome.requests)
    assert [(e.time, e.state, e.robot) for e in day.journal.events()] == [
        (START, "QUEUED", ""),
        (load.finished, "ON_BOARD", "amr1"),
        (deliver.finished, "DELIVERED", "amr1"),
    ]


def test_f2_repeat_and_reused_id_are_known_after_a_restart():
    day = CheckedDay()
    day.order("a")
    day.finish()
    day.wait(3600)
    day.restart_scheduler()
    assert day.order("a").status.state == State.DELIVERED
    assert not day.order("a", "ward_2").is_recorded
    day.finish()
    assert len(day.record.handled(TaskKind.DELIVER)) == 1
    assert day.statuses["a"].request.destination == "ward_1"


def test_ended_deliveries_leave_memory():
    def in_memory():
        gc.collect()
        return sum(isinstance(thing, Delivery) for thing in gc.get_objects())

    fleet, before = fleet_on(Journal()), in_memory()
    for n in range(3 * RECENT_COUNT):
        fleet.submit(Request(str(n), "ward_1" if n % 2 else "nowhere"), START)
        fleet.cancel(str(n), START)
        fleet.update(START)
    assert in_memory() - before <= RECENT_COUNT


def test_request_past_the_limit_is_rejected():
    fleet = fleet_on(Journal(), max_open_requests=2)
    receipts = [fleet.submit(Request(name, "ward_1"), START) for name in "abc"]
    assert [r.status.state for r in receipts] == [State.QUEUED, State.QUEUED, State.REJECTED]
    assert "2 requests are open already" in receipts[2].status.reason


def test_full_disk_refuses_requests_and_publishes_nothing_unrecorded():
    day = CheckedDay()
    day.order("first")
    # SQLite then fails as it does on a full disk.
    day.journal.database.connection.execute("PRAGMA max_page_count = 1")
    receipts = [day.order(f"{n:0200}", ready=START + 4000) for n in range(30)]
    assert not receipts[-1].is_recorded
    assert "cannot be written: database or disk is full" in receipts[-1].status.reason
    day.wait(1000)
    assert "disk is full" in day.alerts()["journal"]
    day.journal.database.connection.execute("PRAGMA max_page_count = 1000000")
    day.finish()
    accepted = {"first", *(r.status.request.id for r in receipts if r.is_recorded)}
    assert {name for _, name in day.record.handled(TaskKind.DELIVER)} == accepted
    assert day.alerts() == {}


def test_second_scheduler_is_refused_and_a_reader_is_not(path):
    first = Journal(path)
    with pytest.raises(JournalError, match="in use by another process"):
        Journal(path)
    assert sqlite3.connect(path).execute("SELECT count(*) FROM events").fetchone() == (100,)
    first.close()
    assert fleet_on(Journal(path)).open_count == 100


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:1],
        lambda data: b"id,destination\n" * 50,
        lambda data: data[:4096] + bytes(4096) + data[8192:],
        lambda data: data.replace(b'"destination"', b'"destinatioX"', 1),
    ],
    ids=["cut", "one byte", "text", "page", "record"],
)
def test_damaged_journal_is_refused_and_left_as_it_is(path, damage):
    damaged = damage(path.read_bytes())
    path.write_bytes(damaged)
    with pytest.raises(JournalError, match="is damaged"):
        fleet_on(Journal(path))
    assert path.read_bytes() == damaged


def test_other_format_and_other_owner_are_refused(path):
    with pytest.raises(JournalError, match="is not an executor's"):
        ExecutorJournal(path, "amr1")
    sqlite3.connect(path).execute("PRAGMA user_version = 2").connection.close()
    with pytest.raises(JournalError, match="has format 2"):
        Journal(path)


def test_request_for_a_place_that_has_left_the_site_fails_with_that_reason(path):
    places = three_wards_document()["places"]
    del places["ward_1"]
    statuses = fleet_on(Journal(path), three_wards(places=places)).update(START).statuses
    assert {(s.state, s.reason[:41]) for s in statuses} == {
        (State.FAILED, "the site has changed: unknown destination")
    }


def test_robot_with_items_cannot_leave_the_site_unnoticed():
    day = CheckedDay(three_wards(robots=ONE_ROBOT))
    day.order("a")
    with pytest.raises(InputError, match="items that 'amr1' has or may have"):
        fleet_on(day.journal, three_wards(robots={"other": {"capacity": 100}}))
