"""A site file's categories, and what its robots carry and where they rest."""

import math

import pytest
from support.sites import CATEGORIES, THREE_WARDS, three_wards, with_attic

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.site import MAX_APART_GROUPS, Category


def robot(**keys):
    return {"robots": {"amr1": {"capacity": 10, **keys}}}


def each_apart_from_itself(count):
    return {"categories": {f"c{n}": {"apart_from": [f"c{n}"]} for n in range(count)}}


def test_categories_are_apart_both_ways(tmp_path):
    (path := tmp_path / "site.yaml").write_text(
        THREE_WARDS.read_text()
        + "categories:\n  medicine:\n  blood: {turnaround: 900, apart_from: [blood]}\n"
        "  waste: {apart_from: [medicine]}\n"
    )
    assert load_site(path).categories == {
        "medicine": Category(math.inf, frozenset({"waste"})),
        "blood": Category(900, frozenset({"blood"})),
        "waste": Category(math.inf, frozenset({"medicine"})),
    }


def test_robot_has_its_limits_and_its_bay_at_its_home():
    keys = robot(slots=6, carries=["waste"], home="ward_1", speed=0.8, bay={"x": 31, "y": 39})
    site = three_wards(categories=CATEGORIES, **keys)
    amr1 = site.robots["amr1"]
    assert (repr(amr1.slots), amr1.carries, amr1.speed) == ("6", {"waste"}, 0.8)
    assert site.home("amr1") == ("ward_1", "1")
    assert [site.goal(site.waypoint(at), "amr1").x for at in ("ward_1", "pharmacy")] == [31, 0]


def test_home_at_the_depot_is_the_default():
    assert three_wards(**robot(home="pharmacy")).robots == three_wards(**robot()).robots


def test_loading_takes_the_times_of_handling():
    site = three_wards(handling={"pickup": {"mean": 45, "sd": 4}, "item": {"mean": 10, "sd": 3}})
    assert (site.loading("pharmacy"), site.loading("ward_1", 2)) == (site.load, Normal(55, 25))


def test_categories_that_are_apart_from_the_same_ones_are_one_group():
    clean = [f"clean_{n}" for n in range(3 * MAX_APART_GROUPS)]
    site = three_wards(categories={name: {} for name in clean} | {"waste": {"apart_from": clean}})
    assert {site.categories[name].apart_from for name in clean} == {frozenset({"waste"})}
    assert len(three_wards(**each_apart_from_itself(MAX_APART_GROUPS)).categories) == 16


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (
            {"categories": {"meal": {}, "waste": {"apart_from": ["meals"]}}},
            "categories.waste.apart_from: unknown category 'meals'; did you mean 'meal'",
        ),
        ({"categories": ["meal"], **robot(carries=["meal"])}, r"must be a mapping.*\]$"),
        ({"categories": {"": {}}}, "categories: name '' must have 1 to"),
        ({"categories": {"meal": 5}}, "categories.meal: must be a mapping"),
        ({"categories": {"meal": {"apart_from": "meal"}}}, "apart_from: must be a list"),
        ({"categories": {"meal": {"apart_from": [["meal"]]}}}, "apart_from.0: must be text"),
        ({"categories": {"meal": {"turnaround": 0}}}, "turnaround: must be above 0"),
        (each_apart_from_itself(MAX_APART_GROUPS + 1), "at most 16 groups .*, not 17"),
        (robot(carries=["meal"]), "robots.amr1.carries: unknown category 'meal'; define it"),
        (robot(carries=[]), "robots.amr1.carries: must not be empty"),
        (robot(slots=0), "slots: must be 1 or more"),
        (robot(slots=2.5), "slots: must be a whole number"),
        (robot(speed=0), "speed: must be 0.1 or more"),
        (robot(speed=80), "speed: must be at most 5"),
        (robot(home="ward1"), "home: unknown place 'ward1'; did you mean 'ward_1'"),
        (robot(home="archive") | with_attic(), "robots.amr1.home: no elevator leads"),
        (
            robot(home="emergency") | {"one_way": [["pharmacy", "emergency"]]},
            "robots.amr1.home: no way leads back from 'emergency'",
        ),
    ],
)
def test_fault_is_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        three_wards(**changes)
