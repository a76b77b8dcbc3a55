import json

import pytest
from support.sites import START, three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority

SITE = three_wards()
CSV = (
    "id,destination,weight,ready,latest,priority\n007,ward_1,12.5,,07:45,\nb,ward_2,1,07:50,,stat\n"
)
ENTRIES = [
    {"id": "007", "destination": "ward_1", "weight": 12.5, "ready": None, "latest": "07:45"},
    {"id": "b", "destination": "ward_2", "weight": 1, "ready": "07:50", "priority": "STAT"},
]
YAML = """requests:
  - {id: 007, destination: ward_1, weight: 12.5, latest: 7:45}
  - {id: b, destination: ward_2, weight: 1, ready: 2027-03-01 07:50:00, priority: stat}
"""


def load(folder, name, content, start="2027-03-01"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_requests(path, SITE, start)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", CSV),
        ("excel.csv", CSV.replace(",", ";").replace("\n", "\r\n").encode("utf-8-sig")),
        ("unicode.tsv", CSV.replace(",", "\t").encode("utf-16")),
        ("loose.csv", "\n" + CSV.replace("id,dest", "ID,Dest").replace(",", ", ") + ",,,\n"),
        ("a.json", json.dumps(ENTRIES)),
        ("b.json", json.dumps({"requests": ENTRIES})),
        ("a.yaml", YAML),
    ],
    ids=lambda value: value if len(value) < 12 else "",
)
def test_every_kind_of_file_gives_the_same_requests(tmp_path, name, content):
    assert load(tmp_path, name, content).requests == [
        Request("007", "ward_1", 12.5, latest=START + 900),
        Request("b", "ward_2", 1.0, ready=START + 1200, priority=Priority.STAT),
    ]


def test_only_the_destination_is_required_and_other_columns_get_a_note(tmp_path):
    file = load(tmp_path, "a.csv", "destination,wieght\nward_1,3\n")
    assert file.requests == [Request("row-2", "ward_1")]
    assert file.notes == [
        f"{tmp_path / 'a.csv'}: column 'wieght' is ignored; did you mean 'weight'?"
    ]


def test_day_is_that_of_the_first_date_in_the_file(tmp_path):
    text = "destination,latest\nward_1,2027-03-02T09:00\nward_1,2027-03-01T10:00+01:00\nward_1,8:00"
    file = load(tmp_path, "a.csv", text, start=None)
    assert file.start == START
    assert [(r.latest - START) / 3600 for r in file.requests] == [25.5, 1.5, 0.5]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "destination,weight\nward_1,1\nward_1,heavy", "row 3: weight: 'heavy' is not a"),
        ("a.csv", "destination,latest\nward_1,soon", "row 2: latest: 'soon' is not a time"),
        ("a.csv", "destination,latest\nward_1,2027-02-30T10:00", "row 2: latest: '2027-02-30"),
        ("a.csv", "destination,priority\nward_1,now", "row 2: priority: 'now' is not a priority"),
        ("a.csv", "id,destination\na,ward_1\na,ward_2", "row 3: id: 'a' is already used in row"),
        ("a.csv", "destination,weight\nward_1,1,5", "row 2: has more cells than the header"),
        ("a.csv", 'destination\n"ward_1\nward_2', "row 2: unexpected end of data"),
        ("a.csv", "id,destinaton\n", "'destination' is missing; rename 'destinaton'"),
        ("a.csv", "", "is empty"),
        ("a.csv", "destination\n药房".encode("gbk"), "row 2: destination: is not UTF-8"),
        ("a.json", '[{"destination": ["a"]}]', "request 1: destination: must be text"),
        ("a.json", "[\n{", "line 2: is not valid JSON"),
        ("a.yaml", "- {destination: a, weight: 1,5}", "request 1: a comma has split a number"),
        ("a.json", '[{"destination": "a", "destination": "b"}]', "'destination' is repeated"),
        ("a.json", '[{"destination": "a", "id": "\\ud800"}]', "request 1: id: is not UTF-8"),
        ("a.xls", b"\xd0\xcf\x11\xe0", "old or password-protected workbook"),
        ("a.yaml", "destination: ward_1", "must be a list of requests"),
    ],
)
def test_unreadable_file_is_named_with_its_row(tmp_path, name, content, message):
    with pytest.raises(InputError) as error:
        load(tmp_path, name, content)
    assert str(error.value).startswith(f"{tmp_path / name}: ")
    assert message in str(error.value)
