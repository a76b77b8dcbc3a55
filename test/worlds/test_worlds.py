"""Reads the written files as Nav2 and Gazebo would, with none of the code that wrote them."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest
import shapely
from PIL import Image
from scipy import ndimage
from shapely.affinity import rotate
from support.commands import json_of
from support.maps import Map
from support.sites import ROOT, three_wards, three_wards_document, write_site

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.writing import write_world

RADIUS = 0.3
SHIPPED = ["clinic", "hospital"]


def solids_in(folder, floor):
    """Return the outlines of what stands on a floor, and of what it is made of."""
    model = ElementTree.parse(folder / "world.sdf").find(f".//model[@name='floor_{floor}']")
    standing, slab = [], []
    for part in model.iter("collision"):
        x, y, z, _, _, yaw = map(float, part.findtext("pose").split())
        length, width, _ = map(float, part.findtext(".//size").split())
        outline = shapely.box(x - length / 2, y - width / 2, x + length / 2, y + width / 2)
        (standing if z > 0 else slab).append(rotate(outline, yaw, use_radians=True))
    return shapely.union_all(standing), shapely.union_all(slab)


def check_world(site, folder):
    for floor in site.floors:
        grid = Map(folder / "maps" / f"{floor}.yaml")
        goals = [site.goal(at) for at in site.positions() if at.floor == floor]
        served = [e for e in site.elevators.values() if floor in e.landings]
        landings = [elevator.landings[floor] for elevator in served]
        goals += [pose for landing in landings for pose in (landing.cabin, *landing.spots)]
        # Nav2 pads a footprint by 0.01 m.
        areas, _ = ndimage.label(grid.clearance() > RADIUS + 0.01)
        (area,) = {areas[grid.cell(goal.x, goal.y)] for goal in goals}
        assert area

        standing, slab = solids_in(folder, floor)
        points, _ = grid.grid(grid.step)
        free, occupied = points[grid.free.ravel()], points[grid.occupied.ravel()]
        assert not shapely.contains_xy(standing.buffer(-0.01), free).any()
        assert shapely.contains_xy(standing.buffer(0.01), occupied).all()

        # Nothing is free up to the map's edge, and all that is free is floor, or a cabin's.
        assert not grid.free[[0, -1]].any()
        assert not grid.free[:, [0, -1]].any()
        for x, y in free[~shapely.contains_xy(slab.buffer(0.002), free)]:
            assert any(e.holds(e.landings[floor].cabin, Pose(x, y), 0.06) for e in served)
        assert not any(slab.covers(shapely.Point(at.cabin.x, at.cabin.y)) for at in landings)


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_world_is_what_the_command_writes(tmp_path, name):
    site_file, shipped = ROOT / "config" / f"{name}.yaml", ROOT / "worlds" / name
    assert json_of("world", "--site", site_file, "--out", tmp_path)["warnings"] == []
    files = sorted(path.relative_to(tmp_path) for path in tmp_path.rglob("*.*"))
    assert files == sorted(path.relative_to(shipped) for path in shipped.rglob("*.*"))
    # Lettering depends on the installed fonts.
    for file in (file for file in files if not file.match("signs_*.png")):
        # Compression differs between versions of zlib.
        read = (
            (lambda path: Image.open(path).tobytes())
            if file.suffix == ".png"
            else type(file).read_bytes
        )
        assert read(tmp_path / file) == read(shipped / file), file
    site = load_site(site_file)
    assert {path.resolve().parent for path in site.maps.values()} == {(shipped / "maps").resolve()}
    check_world(site, shipped)


@pytest.mark.skipif(
    not (shutil.which("gz") or shutil.which("ign")), reason="sdformat's tool is not installed"
)
@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_world_is_valid_sdf(name):
    command = [shutil.which("gz") or "ign", "sdf", "-k", ROOT / "worlds" / name / "world.sdf"]
    assert "Valid." in subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"corridors": [["pharmacy", "east", "emergency"], ["east", "ward_1"]]},
        {
            "elevators": {"east": {"x": 30, "y": 0, "yaw": 0.7, "floors": ["G", "1", "2"]}},
            "corridors": [["emergency", "pharmacy", "east"]],
        },
        {
            "elevators": {
                "east": {"x": 30, "y": 0, "yaw": 0.7, "floors": ["G", "1", "2"]},
                "twin": {"x": 28.6, "y": 1.7, "yaw": 0.7, "floors": ["G", "1", "2"]},
                "third": {"x": 32.2, "y": -2, "yaw": 0.2, "floors": ["G", "1", "2"]},
            }
        },
        {"walls": {"G": [[[-5, 20], [-5, -5], [35, -5]]], "1": [[[20, 20], [24, 20]]]}},
    ],
    ids=[
        "open floors",
        "corridor through an elevator",
        "door away from its corridor",
        "slanting shafts side by side",
        "walls that enclose nothing",
    ],
)
def test_robot_gets_everywhere_and_maps_agree_with_the_world(tmp_path, changes):
    site = three_wards(**changes)
    assert write_world(site, tmp_path, RADIUS) == []
    check_world(site, tmp_path)


def test_sites_own_walls_are_used_and_a_narrow_door_gets_a_warning(tmp_path):
    room = [[0.2, 37], [3, 37], [3, 43], [-3, 43], [-3, 37], [-0.2, 37]]
    warnings = write_world(three_wards(walls={"G": [room]}), tmp_path, RADIUS)
    assert warnings == ["on floor G, a robot of radius 0.3 m cannot reach emergency"]
    assert solids_in(tmp_path, "G")[0].covers(shapely.LineString(room))


def test_gap_in_an_outer_wall_is_closed(tmp_path):
    walls = {"2": [[[50, -5], [25, -5], [25, 5], [65, 5], [65, -5], [53, -5]]]}
    site = three_wards(walls=walls)
    write_world(site, tmp_path, RADIUS)
    check_world(site, tmp_path)
    grid = Map(tmp_path / "maps" / "2.yaml")
    assert [grid.free[grid.cell(51.5, y)] for y in (-4.5, -5.5)] == [True, False]


@pytest.mark.parametrize(("x", "warnings"), [(35, 0), (30, 1)])
def test_shaft_goes_round_a_place_on_a_floor_that_it_only_passes(tmp_path, x, warnings):
    places = three_wards_document()["places"] | {"ward_1": {"floor": "1", "x": x, "y": 0}}
    elevators = {
        "east": {"x": 30, "y": 0, "yaw": 0, "floors": ["G", "2"]},
        "west": {"x": 20, "y": 0, "yaw": 0, "floors": ["G", "1"]},
    }
    site = three_wards(places=places, elevators=elevators)
    told = write_world(site, tmp_path, RADIUS)
    assert [line.startswith("the cabins of east") for line in told] == [True] * warnings
    check_world(site, tmp_path)
    assert solids_in(tmp_path, "1")[1].covers(shapely.Point(30, 0)) == bool(warnings)


def test_names_stay_text_in_the_world_and_in_file_names(tmp_path):
    name, floor = '<a>::"b"', "../up"
    places = {name: {"floor": floor, "x": 0, "y": 0}}
    site = write_site(tmp_path, floors=[floor], places=places, depot=name, elevators=None)
    write_world(load_site(site), tmp_path / "out", RADIUS)
    models = [
        m.get("name") for m in ElementTree.parse(tmp_path / "out" / "world.sdf").iter("model")
    ]
    assert models == ["floor_..%2Fup"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "maps",
        "meshes",
        "world.sdf",
    ]
