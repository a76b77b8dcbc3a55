"""Synthetic buildings, each with one thing that an import can get wrong."""

import cmath
import math

import pytest
import yaml
from PIL import Image
from support.commands import json_of

from amr_scheduler.errors import InputError
from amr_scheduler.formats.rmf.building import load_building
from amr_scheduler.formats.rmf.to_site import SiteImport
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.travel import Travel

TWO_WAY = {"graph_idx": [2, 0], "bidirectional": [4, True]}
DOORS = {"east": {"x": 1, "y": 0}, "west": {"x": -1, "y": 0}, "north": {"x": 0, "y": 1}}


def level(elevation, place=None):
    """At 0.1 m a pixel, a lane leads 15 m east from the lift at (5, -8)."""
    return {
        "elevation": elevation,
        "vertices": [[50, 80, 0, ""], [200, 80, 0, place or ""]],
        "measurements": [[0, 1, {"distance": [3, 15]}]],
        "fiducials": [[0, 0, "a"], [90, 0, "b"]],
        "lanes": [[0, 1, TWO_WAY]] if place else [],
    }


def lift(levels, doors=("east",), **others):
    served = {name: list(doors) for name in levels}
    size = {"yaw": 0, "width": 2, "depth": 2}
    return {"x": 50, "y": 80, **size, "doors": DOORS, "level_doors": served} | others


def tower(**levels):
    levels = levels or {"G": level(0, "store"), "U": level(4, "ward")}
    return {"levels": levels, "lifts": {"car": lift(levels)}}


@pytest.fixture
def load(tmp_path):
    def load(document, *layers):
        path = tmp_path / "a.building.yaml"
        path.write_text(yaml.safe_dump(document, sort_keys=False))
        made = SiteImport(load_building(path, None, layers), "store", tmp_path)
        return made.settle(path), "\n".join(made.notes)

    return load


def ride_seconds(site):
    travel = Travel(site)
    (ride,) = (step for step in travel.way(travel.depot, site.waypoint("ward")) if step.levels)
    return travel.off_peak_seconds(ride) - ride.wait.mean


def at(pose):
    return pytest.approx((pose.x, pose.y), abs=2e-3)


@pytest.mark.parametrize(
    ("elevations", "storeys"),
    [
        ([0, 3, 6, 9, 12, 15], 5),
        ([0, 0, 0, 0], 3),
        ([0, 4, 4, 8], 2),
        ([0, 4, 24], 6),
        ([0, 12], 3),
    ],
    ids=["without lanes", "without elevations", "a copy", "not drawn", "tall"],
)
def test_ride_takes_its_time_for_every_storey_that_it_passes(load, elevations, storeys):
    places = ["store", *[None] * (len(elevations) - 2), "ward"]
    levels = {f"L{n}": level(*pair) for n, pair in enumerate(zip(elevations, places, strict=True))}
    site, _ = load(tower(**levels, roof=level(99)))
    assert ride_seconds(site) == pytest.approx(2.7 * storeys)
    assert "roof" not in site.floors


def test_levels_at_one_elevation_are_ordered_by_their_numbers(load):
    site, notes = load(
        tower(B1=level(0), B2=level(0, "store"), G=level(0), L10=level(0, "ward"), L2=level(0))
    )
    assert site.elevations == {"B2": 0, "B1": 4, "G": 8, "L2": 12, "L10": 16}
    assert "assumed an order and elevations" in notes


@pytest.mark.parametrize("doors", [["west", "east"], ["west"], ["north"], ["absent"], []])
def test_door_is_where_the_lane_passes(load, doors):
    document = tower()
    document["lifts"]["car"] = lift("GU", doors)
    site, notes = load(document)
    for landing in site.elevators["car"].landings.values():
        assert (landing.cabin.yaw, at(landing.exit)) == (0, (7.5, -8))
    assert "took the door of lift 'car' on U from its lane" in notes


def test_each_floor_has_its_own_door_in_a_turned_lift(load):
    document = tower()
    document["lifts"]["car"] = lift("GU", ["north"], yaw=-math.pi / 2, width=3)
    document["levels"]["U"]["vertices"][1][0] = -100
    site, notes = load(document)
    landings = site.elevators["car"].landings
    assert (at(landings["G"].exit), at(landings["U"].exit)) == ((7.5, -8), (2.5, -8))
    assert ("on G from its lane" in notes, "on U from its lane" in notes) == (False, True)


def test_lane_over_a_shaft_is_no_landing(load):
    over = level(4, "lab")
    over["vertices"].append([-100, 80, 0, ""])
    over["lanes"].append([0, 2, TWO_WAY])
    document = tower(G=level(0, "store"), M=over, U=level(8, "ward"))
    document["lifts"]["car"] = lift("GU")
    assert list(load(document)[0].elevators["car"].landings) == ["G", "U"]


def test_of_lifts_in_one_shaft_the_one_that_serves_most_is_kept(load):
    document = tower(G=level(0, "store"), M=level(4, "lab"), U=level(8, "ward"))
    document["lifts"] = {"old": lift("GM", x=49), "new": lift("GMU", x=52)}
    site, notes = load(document)
    assert list(site.elevators) == ["new"]
    assert ride_seconds(site) == pytest.approx(5.4)
    assert "left out lift 'old': it is in the shaft of 'new'" in notes


@pytest.mark.parametrize(
    "flaw",
    [
        lambda b: b["levels"].update(roof={"elevation": "high", "vertices": [["x"]]}),
        lambda b: b["levels"].update(roof=None),
        lambda b: b.update(levels={"plan": {"elevation": -4}} | b["levels"], lifts=on_ground(b)),
        lambda b: b["levels"]["G"].update(walls=[[0, 7, {}]]),
        lambda b: b["levels"]["G"]["vertices"].append([None, "nan"]),
        lambda b: b["levels"]["G"]["lanes"].append([0, 7, {"graph_idx": [2, 3]}]),
        lambda b: b["levels"]["G"]["measurements"].append([0, 0, {"distance": [3, 1]}]),
        lambda b: b["levels"]["U"]["fiducials"].append([3]),
        lambda b: b["lifts"].update(goods={"x": 900}),
        lambda b: b["lifts"]["car"]["level_doors"].update(gone=["east"]),
        lambda b: b["lifts"]["car"].update(highest_floor="gone"),
    ],
)
def test_flaw_in_what_robots_do_not_use_stops_nothing(load, flaw):
    document = tower()
    flaw(document)
    site, _ = load(document)
    assert (at(site.places["ward"].pose), ride_seconds(site)) == ((20, -8), pytest.approx(2.7))


def on_ground(document):
    return {"car": document["lifts"]["car"] | {"reference_floor_name": "G"}}


def test_robots_get_names_that_ros_takes(load):
    document = tower()
    ground = document["levels"]["G"]
    for index, name in enumerate(["tug-1", "tug_1", "2 Bé"], 2):
        ground["vertices"].append(
            [200, 50 * index, 0, f"p{index}", {"spawn_robot_name": [1, name]}]
        )
        ground["lanes"].append([1, index, TWO_WAY])
    site, notes = load(document)
    assert list(site.robots) == ["tug_1_2", "tug_1", "amr_2_Be"]
    assert "renamed robot 'tug-1' to 'tug_1_2'" in notes


@pytest.mark.parametrize(
    ("system", "store", "ward", "offset"),
    [
        # A degree at 60° is 111,412 m along a meridian, and 55,800 m along the parallel.
        ("wgs84", (25, 60), (25.002, 60.001), (111.6, 111.41)),
        ("wgs84", (-70, -60), (-70.002, -60.001), (-111.6, -111.41)),
        # The tile's 256 pixels span the equator's 40,075 km.
        ("web_mercator", (200, 128), (200.001, 128), (156.54, 0)),
    ],
)
def test_geographic_building_is_in_metres_east_and_north(load, system, store, ward, offset):
    ground = {"vertices": [[*store, 0, "store"], [*ward, 0, "ward"]], "lanes": [[0, 1, TWO_WAY]]}
    site, notes = load({"coordinate_system": system, "levels": {"G": ground}})
    a, b = (site.places[name].pose for name in ("store", "ward"))
    assert (b.x - a.x, b.y - a.y) == pytest.approx(offset, abs=0.02)
    assert "metres east and north of longitude" in notes


@pytest.mark.parametrize("lifts", [{}, {"car": {"position": [1, 2, 0], "dims": [2, 2]}}])
def test_navigation_graph_is_in_metres_already(load, lifts):
    def floor(place):
        vertices = [[1, 2, {"name": "", "lift": "car"}], [1, 9, {"name": place}]]
        return {"vertices": vertices, "lanes": [[0, 1, {}], [1, 0, {}]]}

    site, notes = load({"levels": {"L1": floor("store"), "L2": floor("ward")}, "lifts": lifts})
    assert at(site.places["ward"].pose) == (1, 9)
    assert at(site.elevators["car"].landings["L2"].exit) == (1, 4.5)
    assert (len(site.corridors), site.one_way) == (2, ())
    assert "read as a navigation graph" in notes


def with_layers():
    """On G, the image's top left corner is at (30, -2), and its rows run southwards."""
    document = tower()
    for name, x, y, yaw in (("G", 30, 2, -math.pi / 2), ("U", 0, 0, 0)):
        transform = {"scale": 0.05, "translation_x": x, "translation_y": y, "yaw": yaw}
        layer = {"filename": f"scans/{name}.png", "transform": transform}
        document["levels"][name]["layers"] = {"scan": layer}
    return document


def test_without_the_flag_a_note_names_the_frame_and_the_layer(load):
    site, notes = load(with_layers())
    assert at(site.places["store"].pose) == (20, -8)
    assert "top left corner of the drawing of G" in notes
    assert "('scan') is their map, give --frame" in notes


def test_layers_frame_is_as_exact_as_the_files_beside_it_allow(load, tmp_path):
    site, notes = load(with_layers(), "scan")
    assert at(site.places["store"].pose) == (6, -10)
    assert "from its top left corner" in notes

    (tmp_path / "scans").mkdir()
    Image.new("L", (400, 600)).save(tmp_path / "scans" / "G.png")
    site, notes = load(with_layers(), "scan")
    assert at(site.places["store"].pose) == (6, 20)
    assert "assuming that the map's origin is its bottom left corner" in notes

    description = tmp_path / "scans" / "ground.yaml"
    description.write_text("image: G.png\nresolution: 0.05\norigin: [-1, -3, 0]\n")
    out = tmp_path / "sites" / "site.yaml"
    json_of("import-rmf", tmp_path / "a.building.yaml", "--out", out, "--frame", "scan")
    site = load_site(out)
    landings = site.elevators["car"].landings
    assert (at(site.places["store"].pose), at(landings["G"].exit)) == ((5, 17), (5, 4.5))
    assert at(landings["U"].exit) == (7.5, -8)
    assert site.maps["G"].samefile(description)


def test_layer_lies_on_its_own_levels_drawing(load):
    document = with_layers()
    upper, turn = document["levels"]["U"], cmath.rect(2, math.pi / 2)
    for entry in (*upper["vertices"], *upper["fiducials"]):
        pixel = complex(*entry[:2]) * turn
        entry[:2] = pixel.real, pixel.imag
    # The ward is at pixel (-160, 400) of a drawing at 0.05 m a pixel.
    assert at(load(document, "scan")[0].places["ward"].pose) == (-8, -20)


def test_unknown_layer_is_refused_with_those_that_there_are(load):
    with pytest.raises(InputError, match=r"levels\.G: --frame must name .* has 'scan'"):
        load(with_layers(), "lidar")
