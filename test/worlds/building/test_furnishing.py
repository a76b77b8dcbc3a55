from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from PIL import Image
from support.maps import Map
from support.nav2 import CLINIC
from support.sites import HOSPITAL, three_wards

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.worlds.building.bays import bays_of
from amr_scheduler.worlds.building.robot_ways import corridors_on
from amr_scheduler.worlds.parts import lettering
from amr_scheduler.worlds.parts.palette import Colour
from amr_scheduler.worlds.writing import write_world


def shown_in(folder):
    return Counter(uri.text for uri in ElementTree.parse(folder / "world.sdf").iter("uri"))


def test_furniture_leaves_the_lanes_the_places_and_the_bays_free(tmp_path):
    site = load_site(CLINIC).with_robots(10)
    bays = bays_of(site, 0.3)
    assert write_world(site, tmp_path, 0.3, bays) == []
    shown = shown_in(tmp_path)
    assert all(shown[f"meshes/{kind}.obj"] >= 5 for kind in ("bed", "counter", "trolley"))
    assert all((tmp_path / file).is_file() for file in shown)
    for floor in site.floors:
        grid = Map(tmp_path / "maps" / f"{floor}.yaml")
        clearance = grid.clearance()
        for a, b in corridors_on(site, floor):
            middle = np.linspace((a.x, a.y), (b.x, b.y), 200)
            assert min(clearance[grid.cell(*at)] for at in middle) > 1.2
        for pose in (place.pose for place in site.places.values() if place.floor == floor):
            assert clearance[grid.cell(pose.x, pose.y)] > 1.85
    grid = Map(tmp_path / "maps" / "G.yaml")
    assert min(grid.clearance()[grid.cell(bay.x, bay.y)] for bay in bays.values()) > 0.4


def test_no_stretch_of_a_long_corridor_is_bare():
    site = load_site(HOSPITAL)
    for floor in site.floors:
        grid = Map(site.maps[floor])
        for x in range(0, 120, 2):
            (top, left), (bottom, right) = grid.cell(x - 4, 1.7), grid.cell(x + 4, -1.7)
            across = grid.free[top:bottom, left:right]
            assert (across != across[:, :1]).any(), (floor, x)


def test_floor_stays_bare_if_furniture_would_close_the_only_way(tmp_path):
    # The corridor leads through a wall, so robots must go round by a passage that it does not show.
    places = {name: {"floor": "G", "x": x, "y": 0} for name, x in (("pharmacy", -3), ("ward", 3))}
    outer = list(shapely.box(-6, -3, 6, 4).exterior.coords)
    walls = [[list(at) for at in outer], [[0, -3], [0, 3.1]]]
    site = three_wards(
        floors=["G"],
        elevators=None,
        places=places,
        corridors=[["pharmacy", "ward"]],
        walls={"G": walls},
    )
    assert write_world(site, tmp_path, 0.3) == []
    assert not shown_in(tmp_path)["meshes/counter.obj"]


def test_sign_shows_its_own_text():
    def pixels(name):
        return lettering.label(name, Colour.BLUE).tobytes()

    blank = Image.new("RGB", (lettering.WIDTH, lettering.HEIGHT), Colour.BLUE.value).tobytes()
    names = ["ward_a", "ward_b", "<b>%s\n{0}", "x" * 500]
    assert len({blank, *map(pixels, names)}) == len(names) + 1
    if not lettering.can_write("Жщ"):
        pytest.skip("no font with Cyrillic letters is installed")
    # Without the letters, each would be the same empty box.
    assert pixels("Жщ") != pixels("Щж")


def test_name_that_no_font_can_write_gets_a_warning(tmp_path):
    name = "ward \U0010fffd"
    site = three_wards(
        floors=["G"], elevators=None, depot=name, places={name: {"floor": "G", "x": 0, "y": 0}}
    )
    (warning,) = write_world(site, tmp_path, 0.3)
    assert warning.startswith("no installed font can write 'ward ")
