import pytest
from support.sites import START, three_wards

import amr_scheduler as amr

ROUNDS = {"linen": {"destinations": ["ward_1", "ward_2"], "at": ["06:00", "09:00"], "weight": 60}}
NAMES = [f"linen-20270301-0900-ward_{n}" for n in "12"]


@pytest.fixture(scope="module")
def site():
    return three_wards(rounds=ROUNDS)


def test_plan_has_the_rounds_from_its_start_on_and_a_file_may_replace_one(site):
    own = amr.Request(NAMES[0], "emergency")
    stops = amr.plan(site, amr.Demand([own], START), iterations=5).stops
    assert {s.request: s.place for s in stops} == {NAMES[0]: "emergency", NAMES[1]: "ward_2"}


def test_simulate_and_size_know_the_rounds():
    site = three_wards(rounds={"linen": ROUNDS["linen"] | {"within": 420}})
    sizing = amr.size(site, amr.Demand([], START), days=1, iterations=5)
    assert (sizing.robots, sizing.curve[2].delivered) == (2, 2)
