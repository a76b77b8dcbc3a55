"""A robot's key vda5050, and what ``check`` says of it."""

import pytest
from support.docs import blocks, page, rows
from support.sites import THREE_WARDS, write_site
from support.vehicles import mixed_link, tug

from amr_scheduler.formats.checking import check
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.site.schema import SCHEMA
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.vehicle import Vehicle, VehicleAction


def findings(path):
    found = check(path, None, None, Reading()).findings
    return [
        f"{f.severity}: {f.where.removeprefix('robots.tug.vda5050')}: {f.message}" for f in found
    ]


def test_values_mean_what_they_look_like(tmp_path):
    (path := tmp_path / "site.yaml").write_text(
        THREE_WARDS.read_text()
        + """  tug:
    capacity: 9
    vda5050:
      manufacturer: acme
      serial: 0007
      version: 2.1
      maps: {1: 01}
      actions: {deliver: {type: drop, parameters: {a: 0.5, b: true, c: '"7"', d: $place, e: 007}}}
"""
    )
    drop = VehicleAction("drop", {"a": 0.5, "b": True, "c": "7", "d": "$place", "e": "007"})
    expected = Vehicle("acme", "0007", "2.1.0", {"1": "01"}, {}, None, drop, drop)
    assert load_site(path).robots["tug"].vda5050 == expected


@pytest.mark.parametrize(
    ("keys", "finding"),
    [
        ({"serial": "7/order"}, "error: .serial: must not contain '/'"),
        ({"manufacturer": "#"}, "error: .manufacturer: must not contain '#'"),
        ({"version": "3.0.0"}, "error: .version: VDA 5050 version 3.0.0 is not supported"),
        ({"version": "two"}, "error: .version: 'two' is no version"),
        ({"maps": {"B": "x"}}, "error: .maps: "),
        ({"nodes": {"ward": "hall"}}, "error: .nodes.ward: 'hall' is also the id of hall"),
        ({"actions": {"load": {"parameters": {}}}}, "error: .actions.load"),
        ({"serial": "No 7"}, "warning: .serial: the standard allows no ' '"),
        (
            {"actions": {"deliver": {"type": "drop", "parameters": {"id": "$requests"}}}},
            "warning: .actions.deliver.parameters.id: '$requests' is sent as it is",
        ),
    ],
)
def test_check_names_the_key(tmp_path, keys, finding):
    (found,) = findings(write_site(tmp_path, **mixed_link(robots={"tug": tug(**keys)})))
    assert found.startswith(finding)


def test_two_robots_cannot_be_one_vehicle(tmp_path):
    (found,) = findings(write_site(tmp_path, **mixed_link(robots={"one": tug(), "tug": tug()})))
    assert found.startswith("error: .serial: is also that of one")


def test_floor_without_corridors_gets_a_warning(tmp_path):
    (found,) = findings(write_site(tmp_path, robots={"tug": tug()}))
    assert found.startswith("warning: corridors: there are none on floor G, 1, 2")


def test_manuals_site_is_clean_and_needs_no_maps(tmp_path):
    (path := tmp_path / "site.yaml").write_text(blocks(page("vda5050.md"), "yaml")[0])
    verdict = check(path, None, None, Reading())
    assert (verdict.findings, verdict.absent_maps) == ([], [])
    assert set(rows(page("vda5050.md"), "Key")) == set(SCHEMA["$defs"]["vehicle"]["properties"])
