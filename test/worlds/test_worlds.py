"""Reads the written files as Nav2 and Gazebo would, with none of the code that wrote them."""

import math
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.commands import json_of
from support.maps import Map
from support.sites import ROOT, three_wards, write_site

from amr_scheduler.formats.site_file import load_site
from amr_scheduler.worlds.robot import RADIUS
from amr_scheduler.worlds.writing import write_world

SHIPPED = ["clinic", "hospital"]


def walls_in(folder, floor):
    """Yield the centre, the yaw, the length and the height of the base of each wall."""
    model = ElementTree.parse(folder / "world.sdf").find(f".//model[@name='floor_{floor}']")
    elevation = float(model.findtext("pose").split()[2])
    for part in model.iter("collision"):
        x, y, z, _, _, yaw = map(float, part.findtext("pose").split())
        length, width, height = map(float, part.findtext(".//size").split())
        if z > 0 and width == 0.1:
            yield x, y, yaw, length, elevation + z - height / 2


def check_world(site, folder):
    for floor in site.floors:
        grid = Map(folder / "maps" / f"{floor}.yaml")
        goals = [site.goal(at) for at in site.positions() if at.floor == floor]
        landings = [e.landings[floor] for e in site.elevators.values() if floor in e.landings]
        goals += [pose for landing in landings for pose in (landing.cabin, *landing.spots)]
        # Nav2 pads a footprint by 0.01 m.
        clearance = grid.clearance()
        areas, _ = ndimage.label(clearance > RADIUS + 0.01)
        (area,) = {areas[grid.cell(goal.x, goal.y)] for goal in goals}
        assert area

        centre_lines = np.zeros_like(grid.occupied)
        for x, y, yaw, length, base in walls_in(folder, floor):
            assert base == pytest.approx(site.elevations[floor])
            for along in np.arange(-length / 2 + 0.05, length / 2 - 0.045, 0.02):
                centre_lines[grid.cell(x + along * math.cos(yaw), y + along * math.sin(yaw))] = True
        assert centre_lines.any()
        assert not (centre_lines & ~grid.occupied).any()
        assert not (grid.occupied & ~ndimage.maximum_filter(centre_lines, 5)).any()


@pytest.mark.parametrize("name", SHIPPED)
def test_shipped_world_is_what_the_command_writes(tmp_path, name):
    site_file, shipped = ROOT / "config" / f"{name}.yaml", ROOT / "worlds" / name
    assert json_of("world", "--site", site_file, "--out", tmp_path)["warnings"] == []
    files = sorted(path.relative_to(tmp_path) for path in tmp_path.rglob("*.*"))
    assert files == sorted(path.relative_to(shipped) for path in shipped.rglob("*.*"))
    for file in files:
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
    ],
    ids=["open floors", "corridor through an elevator", "door away from its corridor"],
)
def test_robot_gets_everywhere_and_maps_agree_with_the_world(tmp_path, changes):
    site = three_wards(**changes)
    assert write_world(site, tmp_path, RADIUS) == []
    check_world(site, tmp_path)


def test_sites_own_walls_are_used_and_a_narrow_door_gets_a_warning(tmp_path):
    room = [[0.2, 37], [3, 37], [3, 43], [-3, 43], [-3, 37], [-0.2, 37]]
    warnings = write_world(three_wards(walls={"G": [room]}), tmp_path, RADIUS)
    assert warnings == ["on floor G, a robot of radius 0.3 m cannot reach emergency"]
    assert (0, 43) in {(x, y) for x, y, *_ in walls_in(tmp_path, "G")}


def test_names_stay_text_in_the_world_and_in_file_names(tmp_path):
    name, floor = '<a>::"b"', "../up"
    places = {name: {"floor": floor, "x": 0, "y": 0}}
    site = write_site(tmp_path, floors=[floor], places=places, depot=name, elevators=None)
    write_world(load_site(site), tmp_path / "out", RADIUS)
    models = [
        m.get("name") for m in ElementTree.parse(tmp_path / "out" / "world.sdf").iter("model")
    ]
    assert models == ["floor_..%2Fup"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["maps", "world.sdf"]
