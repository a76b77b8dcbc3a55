import json

import pytest
from support.commands import amr_scheduler, json_of
from support.sites import HOSPITAL, THREE_WARDS, three_wards_document


@pytest.fixture
def requests(tmp_path):
    """Three that each fill a robot and must leave at once, and one that is refused."""
    path = tmp_path / "requests.csv"
    # The hand-overs are brief, since the ward's pose takes one robot at a time.
    rows = ["destination,weight,latest,service", *["emergency,90,07:33,5"] * 3, "nowhere,1,,"]
    path.write_text("\n".join(rows))
    return path


def test_simulate_gives_means_per_day(requests):
    document = json_of("simulate", "--site", THREE_WARDS, requests, "--days", 2, "--robots", 1)
    assert (document["requests"], document["delivered"]) == (4, 3)
    assert document["on_time"] == pytest.approx(1 / 3)
    assert document["promised_on_time"] == pytest.approx(1 / 3, abs=0.01)
    routine = document["by_priority"]["routine"]
    assert document["quoted_on_time"] == routine["quoted_on_time"] == pytest.approx(1 / 3, abs=0.01)
    assert (routine["requests"], routine["on_time"]) == pytest.approx((3, 1 / 3))
    assert document["by_priority"]["stat"]["requests"] == 0
    assert document["travel_seconds"] == pytest.approx(6 * 44, rel=0.15)
    assert [document[key] for key in ("conflicts", "waiting_seconds", "undelivered")] == [0, 0, 0]
    assert [entry["request"] for entry in document["rejected"]] == ["row-5"]


def test_size_gives_the_fleet_and_the_curve(requests):
    document = json_of("size", "--site", THREE_WARDS, requests, "--service-level", 0.99)
    assert document["robots"] == 3
    curve = {point["robots"]: point for point in document["curve"]}
    assert [curve[n]["on_time"] for n in (2, 3, 4)] == pytest.approx([2 / 3, 1, 1])
    assert curve[3]["cost_interval"][0] < curve[3]["cost"] < curve[3]["cost_interval"][1]


def test_size_says_when_no_fleet_is_enough(requests):
    result = amr_scheduler("size", "--site", THREE_WARDS, requests, "--max-robots", 2)
    assert result.returncode == 1
    assert "no fleet of up to 2 robots reaches 95%" in result.stderr


def test_world_must_be_the_same_building(requests):
    result = amr_scheduler("simulate", "--site", THREE_WARDS, requests, "--world", HOSPITAL)
    assert result.returncode == 2
    assert "differ from the site's" in result.stderr


def test_work_that_is_left_undone_is_named_with_its_cause(tmp_path):
    robot = {"capacity": 50, "charger": "emergency", "battery": {"hours": 0.2}}
    ways = {"corridors": [["pharmacy", "east"]], "one_way": [["pharmacy", "emergency"]]}
    site, requests = tmp_path / "site.yaml", tmp_path / "requests.csv"
    site.write_text(json.dumps(three_wards_document() | ways | {"robots": {"amr1": robot}}))
    requests.write_text("id,destination,ready\nlate,ward_1,09:00\n")
    result = amr_scheduler("simulate", "--site", site, requests, "--days", 1, "--json")
    (remark,) = json.loads(result.stdout)["why_undelivered"]
    assert remark["request"] == "late"
    assert "no way leads to emergency and back" in remark["reason"]
    assert f"'late' was not delivered on every day: {remark['reason']}" in result.stderr
