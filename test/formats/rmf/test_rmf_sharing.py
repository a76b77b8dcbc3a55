"""Doors, mutex groups, holding points and chargers of synthetic buildings."""

import pytest
import yaml

from amr_scheduler.formats.rmf.building import load_building
from amr_scheduler.formats.rmf.to_site import SiteImport
from amr_scheduler.hospital.pose import Pose

# A line from the store to the ward, with a dead end at 35 m.
POINTS = [
    (0, 0, "store", {"is_charger": True, "dock_name": "dock_7"}),
    (10, 0, "", {"is_holding_point": True}),
    (20, 0, "", {}),
    (35, 0, "", {}),
    (40, 0, "ward", {}),
    (35, 2, "", {"is_parking_spot": True}),
]
LANES = [(0, 1, {}), (1, 2, {"mutex": "link"}), (2, 3, {}), (3, 4, {}), (3, 5, {})]
DOORS = {"gate": [[24, -1], [24, 0.8]], "cupboard": [[5, 3], [6, 3]]}


def building(points=POINTS, lanes=LANES, doors=DOORS):
    def typed(given):
        return {key: [1, value] for key, value in given.items()}

    posts, first = [[*end, 0, ""] for ends in doors.values() for end in ends], len(points)
    level = {
        "vertices": [[x, y, 0, name, typed(given)] for x, y, name, given in points] + posts,
        "lanes": [[a, b, typed(given | {"bidirectional": True})] for a, b, given in lanes],
        "doors": [
            [first + 2 * n, first + 2 * n + 1, typed({"name": name})]
            for n, name in enumerate(doors)
        ],
    }
    return {"coordinate_system": "cartesian_meters", "levels": {"G": level}}


def nav_graph(lanes=LANES, doors=DOORS):
    level = {
        "vertices": [[x, y, given | {"name": name}] for x, y, name, given in POINTS],
        "lanes": [[*ends, dict(given)] for a, b, given in lanes for ends in ((a, b), (b, a))],
    }
    drawn = {name: {"endpoints": ends, "map": "G"} for name, ends in doors.items()}
    return {"levels": {"G": level}, "doors": drawn}


@pytest.fixture
def load(tmp_path):
    def load(document, depot="store"):
        (path := tmp_path / "a.building.yaml").write_text(yaml.safe_dump(document))
        made = SiteImport(load_building(path), depot, tmp_path)
        return made.settle(path), "\n".join(made.notes)

    return load


def names(corridors):
    return [[end.name for end in pair] for pair in corridors]


@pytest.mark.parametrize("make", [building, nav_graph])
def test_doors_zones_chargers_and_spots_are_brought(load, make):
    site, notes = load(make())
    assert {name: (d.pose, d.width) for name, d in site.doors.items()} == {"gate": (Pose(24), 1.8)}
    assert names(site.zones["link"].corridors) == [["G_1", "G_2"]]
    assert (site.chargers["store"].place, site.chargers["store"].dock) == ("store", "dock_7")
    first, *defaults = site.places["ward"].spots
    assert (first.x, first.y, len(defaults)) == (35, 2, 3)
    assert "left out 1 doors that no lane crosses" in notes
    assert "made no spots of 1 holding points" in notes


def test_older_graph_has_its_door_in_the_middle_of_the_lane(load):
    site, _ = load(nav_graph([*LANES[:2], (2, 3, {"door_name": "gate"}), *LANES[3:]], {}))
    assert site.doors["gate"].pose == Pose(27.5)


def test_mutex_of_a_lone_vertex_takes_the_lanes_that_meet_there(load):
    points = [*POINTS[:3], (35, 0, "", {"mutex": "crossing"}), *POINTS[4:]]
    site, _ = load(building(points))
    assert len(site.zones["crossing"].corridors) == 3


def test_place_keeps_a_name_that_a_door_or_a_group_has_too(load):
    lanes = [LANES[0], (1, 2, {"mutex": "store"}), *LANES[2:]]
    site, notes = load(building(lanes=lanes, doors={"ward": DOORS["gate"]}))
    assert [*site.places, *site.doors, *site.zones] == ["store", "ward", "ward_door", "store_2"]
    assert "the door's messages must use the new one" in notes


def test_nothing_is_imported_that_would_have_robots_stay_in_a_doorway(load):
    document = building(doors={"gate": [[0.5, -1], [0.5, 1]]})
    site, notes = load(document, None)
    assert (site.depot, list(site.doors), site.chargers) == ("ward", ["gate"], {})
    assert "left out charger 'store': a robot there blocks door gate" in notes
    site, notes = load(document, "store")
    assert (site.doors, list(site.chargers)) == ({}, ["store"])
    assert "left out door gate, since the depot lies in it" in notes


def test_door_at_a_cabin_is_left_to_the_lift(load):
    document = building(
        [*POINTS[:4], (40, 0, "", {}), POINTS[5]], doors={"car": [[39, -1], [39, 1]]}
    )
    upstairs = building([(40, 0, "", {}), (30, 0, "ward", {})], [(0, 1, {})], {})["levels"]["G"]
    document["levels"]["U"] = upstairs | {"elevation": 4}
    document["lifts"] = {"lift": {"x": 40, "y": 0, "yaw": 0, "width": 2, "depth": 2}}
    site, notes = load(document)
    assert (list(site.elevators), site.doors) == (["lift"], {})
    assert "left out door 'car': it is a lift's" in notes
