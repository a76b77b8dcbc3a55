import cmath
import math

import pytest
import yaml
from support.commands import amr_scheduler, json_of
from support.sites import ROOT

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.travel import Travel

CLINIC = ROOT.parent / "shared" / "data" / "rmf" / "clinic.building.yaml"
TWO_WAY = {"graph_idx": [2, 0], "bidirectional": [4, True]}


def upstairs(x, y):
    """The upper drawing has twice the pixels, is turned, and is shifted."""
    pixel = complex(x, y) * cmath.rect(2, 0.3) + complex(50, -20)
    return [pixel.real, pixel.imag]


def building():
    """A synthetic building, at 0.1 m a pixel."""
    marks = {"a": (0, 0), "b": (300, 0), "c": (0, 200)}
    return {
        "name": "test",
        "levels": {
            "ground": {
                "vertices": [
                    [0, 0, 0, "store", {"is_charger": [4, False]}],
                    [100, 0, 0, "desk"],
                    [100, 100, 0, ""],
                    [200, 0, 0, ""],
                ],
                "measurements": [[0, 1, {"distance": [3, 10]}]],
                "fiducials": [[*at, name] for name, at in marks.items()],
                "lanes": [
                    [0, 1, {"graph_idx": [2, 0]}],
                    [1, 2, TWO_WAY],
                    [2, 0, {"graph_idx": [2, 0]}],
                    [1, 3, TWO_WAY],
                ],
            },
            "top": {
                "elevation": 5,
                "vertices": [[*upstairs(200, 0), 0, ""], [*upstairs(100, 50), 0, "desk"]],
                "measurements": [[0, 1, {"distance": [3, 999]}]],
                "fiducials": [[*upstairs(*at), name] for name, at in reversed(marks.items())],
                "lanes": [[0, 1, TWO_WAY]],
            },
        },
        "lifts": {
            "lift": {
                "x": 200,
                "y": 0,
                "yaw": 0,
                "width": 3,
                "depth": 2,
                "doors": {"door": {"x": -1.6, "y": 0}},
                "level_doors": {"ground": ["door"], "top": ["door"]},
            }
        },
    }


def run_import(folder, document, *options):
    path = folder / "building.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False))
    return amr_scheduler("import-rmf", path, "--out", folder / "site.yaml", *options)


def metres(site, origin, target):
    return Travel(site).legs([site.waypoint(origin), site.waypoint(target)])[0, 1, 0]


def test_levels_are_aligned_lanes_keep_their_direction_and_renaming_is_told(tmp_path):
    result = run_import(tmp_path, building(), "--depot", "store")
    assert "renamed a second 'desk', on top, to 'desk_2'" in result.stderr
    site = load_site(tmp_path / "site.yaml")
    desk = site.places["desk_2"].pose
    assert (desk.x, desk.y, site.elevations["top"]) == pytest.approx((10, -5, 5))
    assert metres(site, "store", "desk") == pytest.approx(10)
    assert metres(site, "desk", "store") == pytest.approx(10 + 10 * math.sqrt(2))
    lift = site.elevators["lift"]
    assert (abs(lift.landings["top"].cabin.yaw), lift.width, lift.depth) == pytest.approx(
        (math.pi, 2, 3), abs=1e-3
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda b: b.update(coordinate_system="wgs84"), "is no longitude and latitude"),
        (lambda b: b.update(coordinate_system="polar"), "'polar' is unknown"),
        (lambda b: b.pop("levels"), "is not an Open-RMF building"),
        (lambda b: b["levels"]["ground"].pop("measurements"), "levels.ground: has no measurement"),
        (
            lambda b: b["levels"]["top"].pop("fiducials"),
            "levels.top: shares fewer than two fiducials",
        ),
        (lambda b: b["levels"]["top"]["lanes"].append([0, 9, TWO_WAY]), "vertices 0 and 9, of 2"),
        (lambda b: b["lifts"]["lift"].pop("x"), "lifts.lift: 'x' is missing"),
    ],
)
def test_unusable_building_is_refused_with_the_cause(tmp_path, change, message):
    document = building()
    change(document)
    result = run_import(tmp_path, document)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert message in result.stderr
    assert not (tmp_path / "site.yaml").exists()


@pytest.mark.skipif(not CLINIC.exists(), reason="Open-RMF's clinic is not in ../shared/data")
def test_open_rmfs_clinic_has_its_known_sizes_and_goes_through_every_command(tmp_path):
    path, requests = tmp_path / "site.yaml", tmp_path / "requests.csv"
    json_of("import-rmf", CLINIC, "--out", path, "--depot", "L1_left_nurse_center")
    site = load_site(path)
    positions = site.positions()
    for name, expected in {
        "L1_left_nurse_center": (21.524, -19.626),
        "lift_1": (43.075, -7.430),
        "lift_25": (7.538, -43.694),
    }.items():
        assert (positions[name, "L1"].x, positions[name, "L1"].y) == pytest.approx(
            expected, abs=1e-3
        )
    for floor, expected in {"L1": (55, 233.926, 360), "L2": (37, 215.852, 259)}.items():
        lanes = [
            positions[a].distance_to(positions[b]) for a, b in site.corridors if a.floor == floor
        ]
        assert (len(lanes), sum(lanes), len(site.walls[floor])) == pytest.approx(expected, abs=0.02)
    assert metres(site, "L1_left_nurse_center", "L1_right_nurse_center") == pytest.approx(
        36.338, abs=2e-3
    )
    assert list(site.elevators) == ["lift_1", "lift_25"]
    assert (len(site.doors), len(site.chargers)) == (13, 2)
    assert json_of("check", "--site", path)["problems"] == []

    destinations = [place for place in site.places if place != site.depot]
    requests.write_text("\n".join(["destination", *destinations]))
    assert json_of("plan", "--site", path, requests, "--iterations", 100)["unplanned"] == []
    assert json_of("simulate", "--site", path, requests, "--days", 1)["delivered"] == len(
        destinations
    )
    assert json_of("world", "--site", path, "--out", tmp_path)["warnings"] == []
