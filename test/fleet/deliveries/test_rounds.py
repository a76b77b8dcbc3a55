"""Standing orders are placed exactly once."""

from contextlib import closing
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.sites import three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.rounds import round_requests, rounds_beside

LINEN = {
    "origin": "emergency",
    "destinations": ["ward_1", "ward_2"],
    "at": ["09:00", "15:00"],
    "days": ["mon", "thu"],
    "within": 3600,
    "weight": 20,
}
NIGHT = {"destinations": ["ward_1"], "at": ["02:30"], "within": 7200}


def site_with(**rounds):
    return three_wards(timezone="Europe/Berlin", rounds=rounds)


def at(text):
    return (
        datetime.fromisoformat(f"2027-{text}").replace(tzinfo=ZoneInfo("Europe/Berlin")).timestamp()
    )


@pytest.fixture
def journal():
    with closing(Journal()) as made:
        yield made


def run(site, journal, *moments):
    """Start a scheduler at the first moment, let it look at each, and return what it places."""
    fleet = Fleet(site, FleetSettings(), moments[0], journal)
    placed = [receipt.status for now in moments for receipt in fleet.place_rounds(now)]
    return [(status.request.id, status.state.name) for status in placed]


def test_round_is_placed_at_its_time_on_its_days(journal):
    site = site_with(linen=LINEN)
    assert run(site, journal, at("03-01T08:00"), at("03-01T08:59:59")) == []
    placed = run(site, journal, *range(int(at("03-01T08:59")), int(at("03-08T00:00")), 60))
    assert [name for name, _ in placed] == [
        f"linen-202703{day}-{time}-ward_{ward}"
        for day in ("01", "04")
        for time in ("0900", "1500")
        for ward in "12"
    ]
    name, ready = placed[0][0], at("03-01T09:00")
    expected = Request(name, "ward_1", 20, ready, latest=ready + 3600, origin="emergency")
    assert journal.find(name).request == expected
    assert [(event.time, event.by) for event in journal.events(name)] == [(ready, "round linen")]


def test_round_is_placed_late_while_it_can_be_kept_and_else_recorded_as_missed(journal):
    site = site_with(night=NIGHT)
    assert run(site, journal, at("03-01T04:00")) == [("night-20270301-0230-ward_1", "QUEUED")]
    assert run(site, journal, at("03-03T03:00")) == [
        ("night-20270302-0230-ward_1", "REJECTED"),
        ("night-20270303-0230-ward_1", "QUEUED"),
    ]
    assert "was not running" in journal.events("night-20270302-0230-ward_1")[0].reason


@pytest.mark.parametrize(("day", "shown"), [("03-28", "03:30+02:00"), ("10-31", "02:30+02:00")])
def test_time_that_summer_time_skips_or_repeats_counts_once(journal, day, shown):
    site, begin = site_with(night=NIGHT), int(at(f"{day}T00:00"))
    placed = [r for now in range(begin, begin + 8 * 3600, 1500) for r in run(site, journal, now)]
    ((name, _),) = placed
    assert site.local(journal.find(name).request.ready).isoformat("T", "minutes").endswith(shown)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(-20, 40), st.booleans()), max_size=12))
def test_whatever_the_restarts_and_steps_of_the_clock_each_is_recorded_once(steps):
    site, first = site_with(night=NIGHT), at("03-26T02:30")
    with closing(Journal()) as journal:
        now = last = first
        fleet = Fleet(site, FleetSettings(), now, journal)
        for hours, restarts in [(0, False), *steps]:
            now = max(first, now + 3600 * hours)
            last = max(last, now)
            fleet = Fleet(site, FleetSettings(), now, journal) if restarts else fleet
            fleet.place_rounds(now)
        due = [request.id for _, request in round_requests(site, first, last + 1)]
        assert sorted(event.request for event in journal.events()) == due


def test_cancelled_request_stays_cancelled_and_an_edited_round_is_not_placed_again(journal):
    now = at("03-01T03:00")
    fleet = Fleet(site_with(night=NIGHT), FleetSettings(), now, journal)
    (receipt,) = fleet.place_rounds(now)
    fleet.cancel(receipt.status.request.id, now)
    fleet.update(now)
    assert run(site_with(night=NIGHT | {"weight": 3}), journal, now + 60) == []


def test_round_waits_for_a_journal_that_cannot_be_written(journal):
    now = at("03-01T02:29")
    fleet = Fleet(site_with(night=NIGHT), FleetSettings(), now, journal)
    fleet.place_rounds(now)
    journal.database.connection.execute("PRAGMA query_only = ON")
    assert fleet.place_rounds(now + 120) == []
    journal.database.connection.execute("PRAGMA query_only = OFF")
    assert len(fleet.place_rounds(now + 180)) == 1


@pytest.mark.parametrize(
    ("start", "last", "count"),
    [
        ("03-01T07:30", None, 4),
        ("03-01T10:00", "03-01T11:00", 2),
        ("03-02T07:30", None, 0),
        ("03-01T07:30", "03-04T08:00", 8),
        ("02-28T22:00", "03-01T05:00", 4),
        ("02-28T07:30", "03-01T01:00", 0),
        ("03-01T07:30", "12-01T08:00", 4),
    ],
)
def test_planned_day_has_the_rounds_of_its_span(start, last, count):
    requests = [Request("a", "ward_1", ready=at(last))] if last else []
    assert len(rounds_beside(site_with(linen=LINEN), requests, at(start))) == count


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"destinations": ["ward1"]}, "rounds.linen.destinations: .*did you mean 'ward_1'"),
        ({"origin": "ward_1"}, "rounds.linen: destination 'ward_1' is its origin"),
        ({"at": ["9 sharp"]}, "rounds.linen.at: .*not a time of day"),
        ({"at": ["24:00"]}, "whole minute from 00:00 to 23:59"),
        ({"at": ["09:00", "9:00"]}, "'9:00' is '09:00' again"),
        ({"at": [None]}, "rounds.linen.at.0"),
        ({"at": "09:00"}, "must be a list"),
        ({"days": ["monday"]}, "must be one of"),
        ({"weight": 500}, "above the largest capacity"),
        ({"category": "linen"}, "rounds.linen.category"),
        ({"within": 0}, "60 or more"),
    ],
    ids=str,
)
def test_round_that_cannot_be_served_is_an_error_in_the_site_file(changes, cause):
    with pytest.raises(InputError, match=cause):
        site_with(linen=LINEN | changes)
