import pytest
from support.commands import amr_scheduler, json_of
from support.sites import CATEGORIES, START, three_wards, write_site

import amr_scheduler as amr

ROBOTS = {"courier": {"capacity": 10}, "tug": {"capacity": 200}}


def arguments(folder, weights, robots=ROBOTS):
    """Each request needs a robot of its own, since its hand-over outlasts the others' deadline."""
    wards = zip(("emergency", "ward_1", "ward_2"), weights, strict=False)
    rows = "".join(f"{ward},{weight},900,07:40\n" for ward, weight in wards)
    (folder / "day.csv").write_text(f"destination,weight,service,latest\n{rows}")
    return "size", "--site", write_site(folder, robots=robots), folder / "day.csv", "--days", 1


@pytest.mark.parametrize(
    ("weights", "kinds"),
    [
        ([120, 120, 1], {"tug": 2, "courier": 1}),
        ([120, 120], {"tug": 2}),
        ([1, 1], {"courier": 2}),
    ],
)
def test_each_kind_of_robot_is_counted(tmp_path, weights, kinds):
    found = json_of(*arguments(tmp_path, weights))
    assert (found["robots"], found["kinds"], found["rejected"]) == (len(weights), kinds, [])


def test_answer_and_report_say_which_kinds_and_what_is_left_out(tmp_path):
    page = tmp_path / "fleet.html"
    result = amr_scheduler(*arguments(tmp_path, [120, 1, 500]), "--report", page)
    assert "That is 1 like tug, 1 like courier." in result.stdout
    assert "leaves out 1 of 3 requests" in result.stdout
    assert "1 like <bdi>tug</bdi>, 1 like <bdi>courier</bdi>" in page.read_text()


@pytest.mark.parametrize(
    ("robots", "kinds"),
    [
        ({"clean": ["medicine"], "dirty": ["waste"]}, {"clean": 1, "dirty": 1}),
        ({"dirty": ["waste"], "both": ["medicine", "waste"]}, {"both": 1}),
    ],
)
def test_every_category_gets_a_robot_that_may_carry_it(robots, kinds):
    entries = {n: {"capacity": 100 / len(c), "carries": c} for n, c in robots.items()}
    requests = [
        amr.Request("dose", "ward_1", category="medicine"),
        amr.Request("bin", "emergency", origin="ward_1", category="waste"),
    ]
    site = three_wards(categories=CATEGORIES, robots=entries)
    found = amr.size(site, amr.Demand(requests, START), days=1)
    assert (found.robots, found.kinds, found.rejected) == (len(kinds), kinds, {})
