from datetime import date, datetime, time, timedelta
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from support.sites import START, three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.hospital.request import Request

SITE = three_wards()
SHEET = "xl/worksheets/sheet1.xml"


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.fixture
def load(tmp_path):
    def load(book, change=lambda xml: xml, **reading):
        book.save(tmp_path / "made.xlsx")
        path = tmp_path / "a.xlsx"
        with ZipFile(tmp_path / "made.xlsx") as made, ZipFile(path, "w", ZIP_DEFLATED) as changed:
            for name in made.namelist():
                changed.writestr(
                    name, change(made.read(name)) if name == SHEET else made.read(name)
                )
        return load_requests(path, SITE, "2027-03-01", **reading)

    return load


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_excels_own_numbers_dates_and_times(load, epoch):
    book = workbook(
        day=[
            ["Deliveries"],
            [],
            [None, "ID", "Ward", "Weight", "Date", "Ready", "Latest", "Service"],
            [None, 7, "Ward 1", 1.125, date(2027, 3, 1), time(7, 45), 1 / 3, timedelta(minutes=2)],
            [None, 8.0, "ward_2", 400, None, datetime(2027, 3, 1, 23, 29, 59, 998000), 49 / 48],
            [None, "Total", None, "=SUM(D4:D5)"],
        ]
    )
    book.epoch = epoch
    for cell, form in {"B4": "000", "D5": '0 "g"', "G5": "h:mm"}.items():
        book["day"][cell].number_format = form
    assert load(book).requests == [
        Request("007", "ward_1", 1.125, START + 900, latest=START + 1800, service=120),
        Request("8", "ward_2", 0.4, START + 16 * 3600, latest=START + 17 * 3600),
    ]


def test_merged_cell_counts_in_each_of_its_rows_and_hidden_rows_are_noted(load):
    book = workbook(day=[["id", "destination", "latest"], ["a", "ward_1", time(7, 30)], ["b"]])
    book["day"].merge_cells("B2:B3")
    book["day"].merge_cells("C2:C3")
    book["day"].row_dimensions[3].hidden = True
    demand = load(book)
    assert demand.requests == [Request(name, "ward_1", latest=START) for name in "ab"]
    assert "hidden" in demand.notes[0]


def test_formula_is_its_result_and_never_silently_empty(load):
    book = workbook(day=[["destination", "weight"], ["ward_1", "=2*3"]])
    with pytest.raises(InputError, match="row 2: weight: is a formula without its result"):
        load(book)
    calculated = load(book, lambda xml: xml.replace(b"</f>", b"</f><v>6</v>"))
    assert calculated.requests[0].weight == 6


def test_sheet_is_found_or_asked_for(load):
    def day(name):
        return [["id", "destination"], [name, "ward_1"]]

    others = {"notes": [["Read me"]], "wards": [["Ward"], ["ward_2"]]}
    assert load(workbook(**others, monday=day("a"))).requests[0].id == "a"
    week = workbook(**others, monday=day("a"), tuesday=day("b"))
    with pytest.raises(InputError, match="'monday', 'tuesday'; choose one with --sheet"):
        load(week)
    assert [load(week, sheet=sheet).requests[0].id for sheet in ("Tuesday", 3)] == ["b", "a"]


def test_wrong_size_in_the_file_loses_no_row(load):
    book = workbook(day=[["destination", "weight"], ["ward_1", 1], ["ward_2", 2]])
    demand = load(book, lambda xml: xml.replace(b'ref="A1:B3"', b'ref="A1:A1"'))
    assert [request.weight for request in demand.requests] == [1, 2]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml[:-40], "is damaged"),
        (lambda xml: xml + b" " * 2**26, "unpacks to more than 64 MiB"),
        (lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml, "declares XML entities"),
        (
            lambda xml: xml.replace(b"</row>", b"</row>" + b"<row><c><v>1</v></c></row>" * 101_000),
            "more than 100,000 rows",
        ),
        (
            lambda xml: xml.replace(
                b"</row>", b'<c r="ALL1"><v>1</v></c></row>' + b"<row><c><v>1</v></c></row>" * 5_000
            ),
            "more than 5,000,000 cells",
        ),
    ],
)
def test_damaged_or_oversized_workbook_is_refused(load, change, message):
    with pytest.raises(InputError, match=message):
        load(workbook(day=[["destination"]]), change)
