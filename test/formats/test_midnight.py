"""Times of day near midnight and in the repeated hour: typed, in files, and shown."""

from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from support.sites import three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.times import clock_time
from amr_scheduler.formats.typed_times import parse_typed
from amr_scheduler.web.dashboard.json_bodies import read_request

ZONE = ZoneInfo("Europe/Berlin")
SITE = three_wards(timezone="Europe/Berlin")


def on_the_10th(time):
    return datetime.fromisoformat(f"2027-03-10T{time}").replace(tzinfo=ZONE)


def shown(*moments):
    return [f"{SITE.local(moment):%d %H:%M}" for moment in moments if moment is not None]


@pytest.mark.parametrize(
    ("now", "texts", "meant"),
    [
        ("00:05", {"ready": "23:55", "latest": "00:40"}, ["09 23:55", "10 00:40"]),
        ("00:05", {"ready": "23:55", "latest": "+30"}, ["09 23:55", "10 00:35"]),
        ("00:05", {"ready": "23:55", "latest": "14:00"}, ["09 23:55", "10 14:00"]),
        ("00:05", {"latest": "23:58"}, ["09 23:58"]),
        ("00:05", {"ready": "23:55", "latest": "2027-03-11T00:40"}, ["10 23:55", "11 00:40"]),
        ("00:05", {"ready": "2027-03-10T23:55"}, ["10 23:55"]),
        ("00:05", {"ready": "+1430"}, ["10 23:55"]),
        ("05:00", {"ready": "22:00", "latest": "06:00"}, ["09 22:00", "10 06:00"]),
        ("07:00", {"ready": "22:00", "latest": "06:00"}, ["10 22:00", "11 06:00"]),
        ("07:00", {"latest": "20:00"}, ["10 20:00"]),
        ("23:55", {"ready": "00:05", "latest": "20:00"}, ["11 00:05", "11 20:00"]),
    ],
)
def test_typed_time_is_the_one_that_is_meant(now, texts, meant):
    assert shown(*parse_typed(texts, on_the_10th(now)).values()) == meant


def test_dashboard_reads_times_alike():
    body = b'{"destination": "ward_1", "ready": "23:55", "latest": "00:40"}'
    request = read_request(body, SITE, on_the_10th("00:05").timestamp())
    assert shown(request.ready, request.latest) == ["09 23:55", "10 00:40"]


@pytest.mark.parametrize(
    ("fold", "key", "text", "minutes"),
    [
        (0, "latest", "02:45", 15),
        (0, "latest", "02:20", 50),
        (1, "latest", "02:45", 15),
        (0, "ready", "02:20", -10),
        (1, "ready", "02:20", -10),
    ],
)
def test_typed_time_in_the_repeated_hour_needs_no_flag(fold, key, text, minutes):
    now = datetime(2027, 10, 31, 2, 30, tzinfo=ZONE, fold=fold)
    assert parse_typed({key: text}, now)[key] - now.timestamp() == 60 * minutes


@pytest.mark.parametrize("text", ["2027-10-31T02:30", "01/02/2027 10:00"])
def test_ambiguous_typed_time_is_refused_without_advising_a_flag(text):
    with pytest.raises(InputError, match=r"^latest: .*; write ") as refusal:
        parse_typed({"latest": text}, on_the_10th("12:00"))
    assert "--" not in str(refusal.value)


@pytest.mark.parametrize(
    ("start", "rows", "meant"),
    [
        ("2027-03-10T00:05", ["23:55,00:40"], ["10 00:05", "09 23:55", "10 00:40"]),
        ("2027-03-10T00:05", ["23:55,", "07:00,"], ["10 00:05", "09 23:55"]),
        ("2027-03-10T00:00", ["23:55,00:40"], ["10 00:00", "09 23:55", "10 00:40"]),
        ("2027-03-10T00:00", ["21:00,22:00"], ["10 00:00", "10 21:00", "10 22:00"]),
        ("2027-03-10T00:05", ["23:55,00:40", "15:00,"], ["10 00:05", "10 23:55", "11 00:40"]),
        ("2027-03-10T07:30", ["23:55,00:40"], ["10 07:30", "10 23:55", "11 00:40"]),
        ("23:55", ["2027-03-10 00:10,"], ["09 23:55", "10 00:10"]),
        ("00:05", ["2027-03-09 23:55,2027-03-10 00:40"], ["10 00:05", "09 23:55", "10 00:40"]),
        ("07:30", ["2027-03-10 08:00,2027-03-12 08:00"], ["10 07:30", "10 08:00", "12 08:00"]),
    ],
)
def test_start_and_first_row_are_on_the_days_that_are_meant(tmp_path, start, rows, meant):
    path = tmp_path / "night.csv"
    path.write_text("destination,ready,latest\n" + "".join(f"ward_1,{row}\n" for row in rows))
    demand = load_requests(path, SITE, start)
    assert shown(demand.start, demand.requests[0].ready, demand.requests[0].latest) == meant
    is_moved = meant[1] < meant[0] and "-" not in rows[0]
    assert any("evening before" in note for note in demand.notes) == is_moved


def test_time_is_shown_with_what_tells_it_from_another():
    now = datetime(2027, 10, 31, 0, 30, tzinfo=ZONE)
    times = [clock_time(now.timestamp() + 3600 * hours, now) for hours in (-1, 1, 2, 3, 25)]
    assert times == ["30 Oct 23:30", "01:30", "02:30 CEST", "02:30 CET", "1 Nov 00:30"]
