import numpy as np
import pytest
from support.maps import Map
from support.wings import LINK, at, load_wings, walls

from amr_scheduler.formats.site.spots import spots_of
from amr_scheduler.hospital.passages import Passages
from amr_scheduler.worlds.building.bays import bays_of
from amr_scheduler.worlds.writing import write_world

DOORS = {"gate": {"between": ["b", "ward"]}}


def map_of(site, folder):
    assert write_world(site, folder, 0.3) == []
    return Map(folder / "maps" / "G.yaml")


def width_at(grid, x):
    row, column = grid.cell(x, 0)
    blocked = np.flatnonzero(~grid.free[:, column])
    return (blocked[blocked > row].min() - blocked[blocked < row].max() - 1) * grid.step


def test_zone_is_one_robot_wide(tmp_path):
    grid = map_of(load_wings(tmp_path, zones=LINK), tmp_path)
    assert [width_at(grid, x) for x in (12, 15, 18)] == pytest.approx([1.4] * 3, abs=0.11)


@pytest.mark.parametrize("drawn", [None, walls(2.0)])
def test_door_is_open_on_the_map_and_is_the_only_way_through(tmp_path, drawn):
    grid = map_of(load_wings(tmp_path, doors=DOORS, walls=drawn), tmp_path)
    assert width_at(grid, 30) == pytest.approx(1.6, abs=0.11)
    assert grid.free[:, grid.cell(30, 0)[1]].sum() * grid.step == pytest.approx(1.6, abs=0.11)


@pytest.mark.parametrize("drawn", [None, walls(2.0)])
def test_every_spot_and_charger_has_room(tmp_path, drawn):
    zones = {"link": LINK["link"] | {"spots": [{"x": 22, "y": 1.4}]}}
    chargers = {"plug": {"place": "store", "x": 6, "y": -1.4}}
    site = load_wings(tmp_path, zones=zones, doors=DOORS, chargers=chargers, walls=drawn)
    grid = map_of(site, tmp_path)
    clearance = grid.clearance()
    poses = [site.chargers["plug"].pose, *(spot.pose for spot in spots_of(site))]
    assert min(clearance[grid.cell(pose.x, pose.y)] for pose in poses) > 0.45


def test_made_bays_keep_out_of_passages_and_move_no_spot(tmp_path):
    changes = {"zones": LINK, "junctions": {"a": at(5), "b": at(20)}}
    site = load_wings(tmp_path, **changes).with_robots(7)
    bays = bays_of(site, 0.3)
    assert not any(Passages(site, "G").at(bay, 0.6) for bay in bays.values())
    robots = {name: {"capacity": 9, "bay": {"x": b.x, "y": b.y}} for name, b in bays.items()}
    assert load_wings(tmp_path, robots=robots, **changes).zones == site.zones
