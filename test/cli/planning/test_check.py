import json

import pytest
from support.commands import amr_scheduler
from support.sites import CATEGORIES, DAY, HOSPITAL, THREE_WARDS, with_attic, write_site

from amr_scheduler.errors import InputError
from amr_scheduler.formats.checking import check
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.site.site_file import load_site

FAULTY_SITE = """\
format: 1
timezone: Europe/Berln
floors: [G, 1]
depot: farmacy
places:
  pharmacy: {floor: G, x: 0, y: 0}
  ward_1: {floor: 7, x: 3 m}
  ward_2: {flor: 1, x: 0, y: 0}
  ward_2: {floor: 1, x: 9, y: 9}
junction:
  hall: {floor: G, x: 5, y: 0}
corridors: [[pharmacy, hall, est], [pharmacy, ward_2], [ward_1, east]]
elevators:
  east: {x: 9, y: 0, floors: [G, 1]}
robots:
  amr1: {capacity: -5, charger: farmacy}
"""
FAULTY_REQUESTS = """\
id,destination,weight,earliest,latest,priority
a,Ward 1,heavy,,soon,
b,wrad_2,500,09:00,08:00,urgnet
a,ward_1,1,,06:00,
"""


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def assert_lists(problems, *expected):
    found = [f"{problem['where']}: {problem['message']}" for problem in problems]
    assert len(found) == len(expected), found
    for line, part in zip(found, expected, strict=True):
        assert line.startswith(part)


def test_shipped_files_have_no_problem():
    result = amr_scheduler("check", "--site", HOSPITAL, DAY)
    assert (result.returncode, result.stderr) == (0, "")
    assert result.stdout.startswith("No errors: 6 floors, 43 places")


def test_every_problem_of_both_files_is_listed_once(tmp_path):
    site = written(tmp_path, "site.yaml", FAULTY_SITE)
    requests = written(tmp_path, "requests.csv", FAULTY_REQUESTS)
    result = amr_scheduler("check", "--site", site, requests, "--json")
    document = json.loads(result.stdout)
    assert (result.returncode, document["ok"], document["requests"]) == (2, False, 3)
    assert_lists(
        [problem for problem in document["problems"] if problem["severity"] == "error"],
        "line 9: key 'ward_2' is repeated",
        "places.ward_2: unknown key 'flor'; did you mean 'floor'?",
        ": unknown key 'junction'; did you mean 'junctions'?",
        "places.ward_1.x: must be a number, not '3 m'",
        "places.ward_1: key 'y' is missing",
        "robots.amr1.capacity: must be above 0",
        "places.ward_1.floor: unknown floor '7'",
        "corridors.0: unknown place, junction or elevator 'est'; did you mean 'east'?",
        "corridors.1: 'pharmacy' and 'ward_2' are not on one definite floor",
        "robots.amr1.charger: unknown place 'farmacy'; did you mean 'pharmacy'?",
        "timezone: unknown zone 'Europe/Berln'; did you mean 'Europe/Berlin'?",
        "depot: unknown place 'farmacy'",
        "row 2: weight: 'heavy' is not a number",
        "row 2: latest: 'soon' is not a time",
        "row 3: priority: 'urgnet' is not a priority; did you mean 'urgent'?",
        "row 3: unknown destination 'wrad_2'; did you mean 'ward_2'?",
        "row 4: id: 'a' is already used in row 2",
    )
    with pytest.raises(InputError, match=r"line 9: .*\(and 11 more, which 'amr-scheduler check'"):
        load_site(site)


def test_sound_site_also_shows_what_cannot_be_served(tmp_path):
    requests = written(tmp_path, "requests.csv", FAULTY_REQUESTS)
    verdict = check(write_site(tmp_path, **with_attic()), requests, None, Reading())
    assert_lists(
        [finding._asdict() for finding in verdict.findings if finding.where != "row 2"],
        "places.archive: no way leads there",
        "row 3: priority",
        "row 3: unknown destination",
        "row 3: weight 500 kg is above the largest capacity",
        "row 3: the window ends",
        "row 4: id",
        "row 4: latest is before the start",
    )


def test_flags_reach_the_reader(tmp_path):
    requests = written(tmp_path, "requests.csv", "Unit;weight\nward_1;1,250\n")
    flags = ("--column", "destination=Unit", "--decimal", "comma")
    assert amr_scheduler("check", "--site", THREE_WARDS, requests, *flags).returncode == 0
    result = amr_scheduler("plan", "--site", THREE_WARDS, requests, *flags, "--json")
    assert json.loads(result.stdout)["robots"][0]["trips"][0]["weight"] == 1.25


def test_names_that_the_nodes_would_refuse_are_warned_of(tmp_path):
    spaces = {"a": "/yard/a", "b": "yard-2", "c": "yard//c", "d": "/"}
    robots = {name: {"capacity": 5} for name in ("tug-1", "2nd", "tug_1")}
    robots |= {name: {"capacity": 5, "namespace": space} for name, space in spaces.items()}
    verdict = check(write_site(tmp_path, robots=robots), None, None, Reading())
    assert [(finding.severity, finding.where) for finding in verdict.findings] == [
        ("warning", f"robots.{key}") for key in ("tug-1", "2nd", "b.namespace", "c.namespace")
    ]


def test_one_way_dead_end_is_told_as_such_of_a_place_a_request_and_a_charger(tmp_path):
    names = ("pharmacy", "lab", "dock", "island")
    site = write_site(
        tmp_path,
        floors=["G"],
        elevators=None,
        places={name: {"floor": "G", "x": 9 * n, "y": 0} for n, name in enumerate(names)},
        corridors=[["pharmacy", "lab"]],
        one_way=[["lab", "dock"], ["island", "lab"]],
        robots={"amr1": {"capacity": 5, "charger": "dock"}},
    )
    requests = written(tmp_path, "requests.csv", "destination\ndock\nisland\nlab\n")
    charger = "robots.amr1.charger: amr1 cannot charge and return to work: no way leads back"
    assert_lists(
        [finding._asdict() for finding in check(site, requests, None, Reading()).findings],
        "places.dock: no way leads back",
        "places.island: no way leads there",
        charger,
        "row 2: no way leads back from 'dock'",
        "row 3: no corridor leads to 'island'",
    )
    assert charger in amr_scheduler("simulate", "--site", site, requests, "--days", 1).stderr


def test_each_pickup_that_cannot_be_served_is_named(tmp_path):
    robots = {"amr1": {"capacity": 10, "slots": 4, "carries": ["medicine", "specimen"]}}
    site = write_site(tmp_path, categories=CATEGORIES, robots=robots, **with_attic())
    causes = {
        "ward1,pharmacy,specimen,1": "unknown origin 'ward1'; did you mean 'ward_1'",
        "ward_1,Ward 1,specimen,1": "is its origin",
        "archive,ward_1,specimen,1": "its origin cannot be reached",
        ",ward_1,specimens,1": "unknown category 'specimens'; did you mean 'specimen'",
        ",ward_1,waste,1": "no robot may carry category 'waste'",
        ",ward_1,,1": "no robot may carry an item without a category",
        ",ward_1,medicine,5": "it needs 5 slots",
        ",ward_1,medicine,-1": "slots must be a whole number",
    }
    rows = ["origin,destination,category,slots", *causes, "ward_1,pharmacy,specimen,4"]
    requests = written(tmp_path, "requests.csv", "\n".join(rows))
    result = amr_scheduler("check", "--site", site, requests, "--json")
    errors = [p for p in json.loads(result.stdout)["problems"] if p["severity"] == "error"]
    assert result.returncode == 2
    for row, (error, cause) in enumerate(zip(errors, causes.values(), strict=True), 2):
        assert error["where"] == f"row {row}"
        assert cause in error["message"]
