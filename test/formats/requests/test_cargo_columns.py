"""A request file's origins, categories and slots."""

import pytest
from openpyxl import Workbook
from support.sites import CATEGORIES, three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.hospital.request import Request

SITE = three_wards(
    categories=CATEGORIES | {"бельё": {}}, robots={"amr1": {"capacity": 10, "slots": 4}}
)
BLOOD = Request("a", "pharmacy", origin="ward_1", category="specimen", slots=2)


@pytest.fixture
def load(tmp_path):
    def load(text, site=SITE, name="a.csv", stored_as="utf-8", **reading):
        (tmp_path / name).write_text(text, encoding=stored_as)
        return load_requests(tmp_path / name, site, **reading)

    return load


@pytest.mark.parametrize(
    "text",
    [
        "id,origin,destination,category,slots\na,ward_1,pharmacy,specimen,2",
        "No.;From;To;Item type;Compartments\na;Ward 1;Pharmacy;SPECIMEN;2,0\n;;;;2",
        "id,Source,Ward,Type,Category,No. of slots\na,ward-1,pharmacy,tube,Specimen,2 slots",
        "id,von,nach,Kategorie,Fächer\na,ward_1,pharmacy,specimen,2\nTotal,,,,2",
    ],
)
def test_spellings_mean_the_same(load, text):
    assert load(text).requests == [BLOOD]


def test_json_and_workbooks_have_them_too(load, tmp_path):
    entry = '"id":"a","origin":"ward_1","destination":"pharmacy","category":"specimen","slots":2.0'
    assert load(f"[{{{entry}}}]", name="a.json").requests == [BLOOD]
    book = Workbook()
    book.active.append(["id", "origin", "destination", "category", "slots"])
    book.active.append(["a", "ward_1", "pharmacy", "specimen", 2.0])
    book.save(tmp_path / "a.xlsx")
    assert load_requests(tmp_path / "a.xlsx", SITE).requests == [BLOOD]


def test_empty_cells_are_the_defaults(load):
    demand = load("id,origin,destination,category,slots\na,-,ward_1,n/a,")
    assert demand.requests == [Request("a", "ward_1")]


def test_code_page_is_recognised_by_a_category(load):
    (request,) = load("destination,category\nward_1,бельё", stored_as="cp1251").requests
    assert request.category == "бельё"


@pytest.mark.parametrize("cell", ["1.5", "two", "1.000", "2 kg"])
def test_slots_must_be_a_whole_number(load, cell):
    with pytest.raises(InputError, match=f"row 2: slots: '{cell}' is not a whole number"):
        load(f"destination,slots\nward_1,{cell}")


def test_site_without_a_use_for_them_ignores_them_and_says_why(load):
    text = "Category,Slots\nid,destination,Category,category,Slots\na,ward_1,B,antibiotic,9-10"
    demand = load(text, three_wards())
    assert demand.requests == [Request("a", "ward_1")]
    assert [note.partition(".csv: ")[2] for note in demand.notes[2:]] == [
        "column 'category' is ignored, since the site file has no 'categories'",
        "column 'Slots' is ignored, since no robot in the site file has 'slots'",
    ]
    assert load("Type,Drawers\ndestination\nward_1", three_wards()).requests[0].id == "row-3"


def test_column_flag_overrules_the_site(load):
    text = "destination,category,slots\nward_1,waste,3"
    (named,) = load(text, three_wards(), columns={"slots": "slots"}).requests
    (denied,) = load(text, columns={"slots": ""}).requests
    assert [(r.category, r.slots) for r in (named, denied)] == [("", 3), ("waste", 1)]
