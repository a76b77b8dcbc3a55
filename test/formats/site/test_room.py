"""What `check` says of spots, narrow corridors and room to wait."""

import math

import pytest
import yaml
from PIL import Image
from support.wings import LINK, at, walls, wings

from amr_scheduler.formats.checking import check
from amr_scheduler.formats.requests.reading_flags import Reading

ALL = {"all": {"corridors": [["store", "a", "b", "ward"]]}}


def findings(folder, **changes):
    verdict = check(wings(folder, **changes), None, None, Reading())
    return [f"{found.severity}: {found.where}: {found.message}" for found in verdict.findings]


def ward_with(x, y):
    return {"store": at(0), "ward": at(40, spots=[{"x": x, "y": y}])}


def write_map(folder, *, is_turned):
    """As ``walls(1.5, link=0.7)``, at 0.1 m a pixel."""
    image = Image.new("L", (460, 60), 0)
    image.paste(254, (0, 15, 460, 45))
    image.paste(0, (140, 0, 220, 60))
    image.paste(254, (140, 23, 220, 37))
    (folder / "maps").mkdir()
    image.rotate(-90 * is_turned, expand=True).save(folder / "maps" / "G.pgm")
    origin = [43, -3, math.pi / 2] if is_turned else [-3, -3, 0]
    description = {"image": "G.pgm", "resolution": 0.1, "origin": origin, "free_thresh": 0.2}
    (folder / "maps" / "G.yaml").write_text(yaml.safe_dump(description))


@pytest.mark.parametrize("source", ["walls", "map", "turned map"])
def test_narrow_corridor_is_a_warning_whose_lines_cure_it(tmp_path, source):
    drawn = {"walls": walls(1.5, link=0.7)} if source == "walls" else {}
    if not drawn:
        write_map(tmp_path, is_turned=source == "turned map")
    (warning,) = findings(tmp_path, **drawn)
    assert warning.startswith("warning: corridors: from a to b it is 1.4 m wide")
    zones = yaml.safe_load(warning.partition("add under zones: ")[2])
    assert findings(tmp_path, zones=zones, **drawn) == []
    assert findings(tmp_path, robots={"amr1": {"capacity": 9}}, **drawn) == []


def test_spot_in_a_wall_of_the_map_is_named(tmp_path):
    write_map(tmp_path, is_turned=False)
    (warning,) = findings(tmp_path, zones=LINK, places=ward_with(35, 2))
    assert warning.startswith("warning: places.ward.spots: the one at 35.0, 2.0 lies in a wall")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"places": ward_with(35, 0.1)}, "blocks the corridor from b to ward"),
        ({"places": ward_with(35, 0), "walls": walls(1.0)}, "blocks the corridor from b to ward"),
        ({"places": ward_with(35, 1.9), "walls": walls(2.0)}, "is 0.10 m from a wall"),
        ({"places": ward_with(15, 1.2), "zones": LINK}, "of zone link, so it is never used"),
    ],
)
def test_bad_spot_is_a_warning(tmp_path, changes, words):
    (warning,) = findings(tmp_path, **changes)
    assert warning.startswith("warning: places.ward.spots")
    assert words in warning


def test_floor_that_is_all_zone_is_refused_unless_it_has_a_spot_or_one_robot(tmp_path):
    (error,) = findings(tmp_path, zones=ALL)
    assert error.startswith("error: zones.all: every corridor of floor G is in a zone")
    assert findings(tmp_path, zones={"all": ALL["all"] | {"spots": [{"x": 20, "y": 2}]}}) == []
    assert findings(tmp_path, zones=ALL, robots={"amr1": {"capacity": 9}}) == []


def test_zone_that_opens_only_into_another_is_refused(tmp_path):
    (error,) = findings(tmp_path, zones=LINK | {"far": {"corridors": [["b", "ward"]]}})
    assert error.startswith("error: zones.far: a robot has nowhere to wait at any of b, ward")
