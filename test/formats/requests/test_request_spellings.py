"""Request files as wards save them."""

from datetime import datetime

import pytest
from support.sites import START, three_wards, three_wards_document

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.times import iso
from amr_scheduler.formats.typed_times import parse_typed
from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority

SITE = three_wards()
BERLIN = three_wards(timezone="Europe/Berlin")
HEADER = "id,destination,weight,earliest,latest,priority\n"
BODY = "a,ward_1,12.5,07:45,13:00,routine\nb,ward_2,0.4,,,stat\n"
CLEAN = [
    Request("a", "ward_1", 12.5, earliest=START + 900, latest=START + 5.5 * 3600),
    Request("b", "ward_2", 0.4, priority=Priority.STAT),
]


@pytest.fixture
def load(tmp_path):
    def load(content, start="2027-03-01", site=SITE, name="a.csv", **reading):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_requests(path, site, start, **reading)

    return load


@pytest.fixture
def column(load):
    """Read some cells under one header."""

    def column(header, *cells, field=None, **options):
        text = f"destination;{header}\n" + "".join(f"ward_1;{cell}\n" for cell in cells)
        return [getattr(request, field or header) for request in load(text, **options).requests]

    return column


FORMS = {
    "sep line": "sep=:\n" + "id:destination:weight:earliest:latest:priority\n"
    'a:ward_1:12.5:"07:45":"13:00":routine\nb:ward_2:0.4:::stat',
    "title": "Deliveries; Monday, 1 March\nDestination,all wards\n\n" + HEADER + BODY,
    "total": HEADER + BODY + "Total,,12.9,,,\n",
    "total as destination": HEADER + BODY + ",Grand Total:,12.9,,,\n",
    "total with a count": HEADER + BODY + "Total of 2 requests,,12.9,,,\n",
    "subtotal": HEADER + BODY.replace("\nb", "\n,ward_1 Total,12.5,,,\nb"),
    "bare sum and footer": HEADER + BODY + ",,12.9,,,\n\nPrinted by the pharmacy\n",
    "header on each page": HEADER + BODY.replace("\nb", f"\n,,,,,\n{HEADER}b"),
    "units row": HEADER
    + ",,g,hh:mm,hh:mm,\n"
    + BODY.replace("12.5", "12500").replace("0.4", "400"),
    "synonyms": "Order No.,Ward,Mass [kg],Not before,Due time,URGENCY\n" + BODY,
    "longer headers": "Order date,Load time,Job,Destination ward,Item weight,Requested start time,"
    "Due by,Priority level\n" + "".join(f"2020-01-01,5,{row}\n" for row in BODY.split()),
    "padded quotes and a remark": HEADER + "# first round\n" + BODY.replace("a,w", '"a" , w'),
    "camel case": "requestId,deliverTo,weightKg,earliestTime,deadline,prio\n" + BODY,
    "line break in header": HEADER.replace("weight", '"Weight\n(kg)"') + BODY,
    "from and to as times": "id,ward,weight,from,to,priority\n" + BODY,
    "from and to as places": "id,From,To,weight,window,priority\n"
    "a,,Ward 1,12.5,7:45 - 1 pm,Normal\nb,-,WARD-2,0.4,,STAT!",
    "german": "Nr;Station;Gewicht (kg);Frühestens;Spätestens;Priorität\r\n"
    "a;Ward 1;12,5;7.45 Uhr;01.03.2027 13:00;normal\r\nb;ward 2;0,4;;;Notfall".encode("cp1252"),
    "dates beside times": "id,destination,weight,Date,earliest,Due date,Due time,priority\n"
    "a,ward_1,12.5 kg,1 Mar 2027,0745,2027/3/1,1300,\nb,ward_2,400g,1 Mar 2027,n/a,,,stat",
    "utf-16 without a mark": (HEADER + BODY).encode("utf-16-le"),
    "unknown bytes in an ignored column": (
        HEADER.replace("\n", ",note\n") + BODY.replace("\n", ",药房\n")
    ).encode("gbk"),
    "markdown": "```\n|id|destination|weight|earliest|latest|priority|\n|-|-|-|-|-|-|\n"
    "| a | ward_1 | 12.5 | 07:45 | 13:00 | |\n| b | ward_2 | 0.4 | | | stat |\n```\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_file_reads_like_a_clean_one(load, form):
    assert load(FORMS[form]).requests == CLEAN


def test_rows_that_only_resemble_a_total_stay_requests(load):
    rows = "Total parenteral nutrition,ward_9,1\nTotal,ward_1,1\nsaline,,2\n"
    demand = load("item,destination,weight\n" + rows)
    assert [request.destination for request in demand.requests] == ["ward_9", "ward_1", ""]


def test_whatever_is_skipped_or_assumed_is_noted(load):
    demand = load("Monday\nward,weight,ready,latest\nward_1,n/a,23:50,00:10\nTotal,0")
    assert [note.partition(".csv: ")[2] for note in demand.notes] == [
        "row 2: is the header; what is above it is skipped",
        "reading 'ward' as destination",
        "row 4: is skipped as a total or a remark",
        "row 3: weight: 'n/a' is read as an empty cell",
        "row 3: a time is taken to be after midnight",
    ]


@pytest.mark.parametrize(
    ("place", "encoding"),
    [("pédiatrie", "cp1252"), ("pédiatrie", "mac_roman"), ("łóżka", "cp1250"), ("药房", "gbk")],
)
def test_code_page_is_found_by_the_sites_names(load, place, encoding):
    places = three_wards_document()["places"] | {place: {"floor": "G", "x": 5, "y": 5}}
    content = f"id,destination\n{place},{place}".encode(encoding)
    assert load(content, site=three_wards(places=places)).requests == [Request(place, place)]


@pytest.mark.parametrize(
    ("header", "cells", "values"),
    [
        ("weight", ["12,5", "1,250", "1.250"], [12.5, 1.25, 1250]),
        ("weight", ["0.400", "1.250", "1,250 g"], [0.4, 1.25, 1.25]),
        ("weight", ["1 250,5 g", "2 LBS", "1.25E+01", ".5"], [1.2505, 0.90718474, 12.5, 0.5]),
        ("weight (g)", ["500", "2 kg"], [0.5, 2]),
        ("service", ["90", "1,5 min", "0:01:30"], [90, 90, 90]),
        ("service_min", ["2"], [120]),
        ("service (mm:ss)", ["1:30"], [90]),
    ],
)
def test_quantities(column, header, cells, values):
    field = "weight" if "weight" in header else "service"
    assert column(header, *cells, field=field) == values


@pytest.mark.parametrize(
    "cell",
    [
        *("2:30 PM", "2:30pm", "2.30 p.m.", "2:30\u202fPM", "14h30", "14.30", "1430 hrs"),
        *("14:30:00.000", "13:30Z", "14:30 CET", "0.604166667", "46447,604166667"),
        *("2027-03-01 14:30", "2027-03-01T08:30-05:00", "20270301T143000", "2027年3月1日 14:30"),
        *("1.3.27 14:30", "01/03/2027 14:30", "3/1/2027 2:30:00 PM", "1-Mar-27 14:30"),
        *("Monday, March 1st, 2027 at 2:30 pm", "Mo., 1. März 2027, 14:30", "1 mars 2027 à 14h30"),
        "Mon, 01 Mar 2027 13:30:00 GMT",
    ],
)
def test_spellings_of_one_moment(column, cell):
    (moment,) = column("latest", cell, site=BERLIN)
    assert iso(moment, BERLIN.timezone) == "2027-03-01T14:30:00.000+01:00"


def test_twelve_is_noon_or_midnight(column):
    moments = column("latest", "12:15 am", "12:15 pm", "noon", "24:00")
    assert [(moment - START) / 3600 + 7.5 for moment in moments] == [0.25, 12.25, 12, 24]


def test_header_can_put_times_in_utc(column):
    assert column("Latest (UTC)", "07:30", field="latest", site=BERLIN) == [START]


@pytest.mark.parametrize(
    ("header", "other", "reading", "day"),
    [
        ("latest", "13/02/2027 08:00", {}, "2027-02-01"),
        ("latest", "01/13/2027 08:00", {}, "2027-01-02"),
        ("latest (mm/dd/yyyy)", "", {}, "2027-01-02"),
        ("latest", "", {"date_order": "dmy"}, "2027-02-01"),
    ],
)
def test_order_of_day_and_month_is_settled(column, header, other, reading, day):
    moments = column(header, "01/02/2027 08:00", other, field="latest", start=None, **reading)
    assert iso(moments[0], SITE.timezone)[:10] == day


@pytest.mark.parametrize(
    ("start", "row", "times"),
    [
        ("2027-03-01", ",23:30,00:30", ["01T23:30+01", "02T00:30+01"]),
        ("2027-03-01", "23:50,00:10,00:40", ["01T23:50+01", "02T00:10+01", "02T00:40+01"]),
        ("2027-03-01", ",09:00,08:00", ["01T09:00+01", "01T08:00+01"]),
        ("2027-03-01", "2027-03-02 08:00,,09:00", ["02T08:00+01", "02T09:00+01"]),
        ("2027-03-01 22:00", "01:00,,02:00", ["02T01:00+01", "02T02:00+01"]),
        ("2027-03-01 22:00", ",07:00,23:00", ["01T07:00+01", "01T23:00+01"]),
        ("2027-03-27", ",23:00,03:30", ["27T23:00+01", "28T03:30+02"]),
        ("2027-10-30", ",23:00,03:30", ["30T23:00+02", "31T03:30+01"]),
        ("2027-10-31", ",02:45 CEST,02:15 CET", ["31T02:45+02", "31T02:15+01"]),
    ],
)
def test_windows_across_midnight_and_a_change_of_the_clocks(load, start, row, times):
    (request,) = load(f"destination,ready,earliest,latest\nward_1,{row}", start, BERLIN).requests
    given = filter(None, (request.ready, request.earliest, request.latest))
    assert [f"{BERLIN.local(moment):%dT%H:%M%z}"[:-2] for moment in given] == times


def test_request_with_a_later_date_and_no_time_waits_for_that_day(load):
    demand = load("destination,date\nward_1,2027-03-01\nward_1,2027-03-02", start=None)
    assert [request.ready for request in demand.requests] == [None, START + 86400]


def test_typed_time_follows_the_present_as_in_a_file():
    now = datetime(2027, 3, 1, 23, 50, tzinfo=SITE.timezone)
    ahead = [
        parse_typed({"latest": text}, now)["latest"] - now.timestamp()
        for text in ("+20", "12:10 am", "23:40")
    ]
    assert ahead == [1200, 1200, -600]


@pytest.mark.parametrize(
    ("content", "flag", "reading", "field", "value"),
    [
        ("destination;weight\nward_1;1,250", "--decimal", {"decimal": "comma"}, "weight", 1.25),
        ("destination;weight\nward_1;1.250", "--decimal", {"decimal": "comma"}, "weight", 1250),
        ("id,ward\n药房,ward_1".encode("gbk"), "--encoding", {"encoding": "gbk"}, "id", "药房"),
        (
            "destination,latest\nward_1,03/01/27 08:30",
            "--date-order",
            {"date_order": "mdy"},
            "latest",
            START,
        ),
        (
            "destination,latest\nward_1,2027-10-31 02:30",
            "--repeated-hour",
            {"repeated_hour": "second"},
            "latest",
            datetime.fromisoformat("2027-10-31T02:30+01:00").timestamp(),
        ),
        (
            "ward,room\nward_1,7",
            "--column",
            {"columns": {"destination": "Room"}},
            "destination",
            "7",
        ),
        ("ward,due\nward_1,yes", "--column latest=", {"columns": {"latest": ""}}, "latest", None),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(load, content, flag, reading, field, value):
    with pytest.raises(InputError, match=flag):
        load(content, None, BERLIN)
    assert getattr(load(content, None, BERLIN, **reading).requests[0], field) == value


@pytest.mark.parametrize(
    ("header", "cell", "message"),
    [
        ("latest", "07:30-08:00", "is not a time"),
        ("latest", "1800", "is not a time"),
        ("latest", "13:00 pm", "is not a time"),
        ("latest", "2027-03-01", "has no time of day"),
        ("latest", "08:00 EST", "is not on the site's clocks"),
        ("latest", "2027-03-28 02:30", "does not exist on 2027-03-28"),
        ("weight", "12,5,0", "is not a number"),
        ("weight", "3 boxes", "is not a number"),
        ("weight", "#DIV/0!", "is not a number"),
        ("weight (stone)", "2", "unknown unit"),
        ("service", "1:30", "may be minutes or hours"),
        ("priority", "1", "is not a priority"),
        ("priority", "urgnet", "did you mean 'urgent'"),
    ],
)
def test_doubtful_cell_is_not_guessed_at(column, header, cell, message):
    with pytest.raises(InputError, match=message):
        column(header, cell, site=BERLIN)


def test_unquoted_decimal_comma_is_noticed_where_lines_end_in_a_separator(load):
    with pytest.raises(InputError, match="row 2: has more cells"):
        load("destination,weight,\nward_1,12,5,\n")


def test_name_is_matched_only_where_one_place_can_be_meant():
    places = Names(["ward_1", "store_1", "icu_a", "ICU A", "café"])
    for typed in ("Ward 1", "WARD-1", "ward\xa01", "Ward - 1"):
        assert places.spelling(typed) == "ward_1"
    assert places.spelling("CAFE\u0301") == "café"
    for typed in ("ward1", "ward 11", "Store -1", "icu a", "cafe"):
        assert typed not in places
