from itertools import combinations

import numpy as np
import pytest
from scipy import ndimage
from support.nav2 import CLINIC
from support.sites import three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.size import USUAL_SIZE
from amr_scheduler.worlds.building.bays import bays_of
from amr_scheduler.worlds.building.robot_ways import goals_on
from amr_scheduler.worlds.building.walls import walls_of
from amr_scheduler.worlds.occupancy import FREE, RESOLUTION, OccupancyMap

RADIUS = USUAL_SIZE.radius


def cupboard(half, **changes):
    """The depot is a room from which a passage, 1 m wide, leads to the only other place."""
    side = [(-half, 0), (-half, half), (half, half), (half, 0.55), (25, 0.55), (25, 0)]
    walls = [[[x, sign * y] for x, y in side] for sign in (1, -1)]
    places = {name: {"floor": "G", "x": x, "y": 0} for name, x in (("pharmacy", 0), ("ward", 24))}
    return three_wards(floors=["G"], elevators=None, places=places, walls={"G": walls}, **changes)


@pytest.mark.parametrize(
    "site", [load_site(CLINIC).with_robots(10), cupboard(3).with_robots(6)], ids=["clinic", "room"]
)
def test_each_robot_gets_everywhere_while_all_others_stand_in_their_bays(site):
    bays, goals = bays_of(site, RADIUS), goals_on(site, "G").values()
    assert all(a.distance_to(b) > 4 * RADIUS for a, b in combinations(bays.values(), 2))
    grid = OccupancyMap(walls_of(site, "G"), goals)
    rows, columns = np.indices(grid.pixels.shape)
    x, y = grid.origin[0] + columns * RESOLUTION, grid.origin[1] + rows * RESOLUTION
    clear = ndimage.distance_transform_edt(grid.pixels == FREE) * RESOLUTION > RADIUS + 0.03
    blocked = {name: np.hypot(x - bay.x, y - bay.y) < 2 * RADIUS for name, bay in bays.items()}
    for name, bay in bays.items():
        others = np.any([cells for other, cells in blocked.items() if other != name], axis=0)
        areas, _ = ndimage.label(clear & ~others)
        (area,) = {
            areas[int((at.y - y[0, 0]) / RESOLUTION), int((at.x - x[0, 0]) / RESOLUTION)]
            for at in (bay, *goals)
        }
        assert area


def test_no_robot_is_parked_in_the_only_passage():
    with pytest.raises(InputError, match="no room for amr1 within 20 m of pharmacy"):
        bays_of(cupboard(1), RADIUS)


@pytest.mark.parametrize(
    ("y", "cause"), [(0.4, "within 0.6 m of a's"), (2.8, "within 0.3 m of a wall")]
)
def test_bay_that_would_hold_no_robot_is_refused(y, cause):
    robots = {name: {"capacity": 1, "bay": {"x": 0, "y": at}} for name, at in (("a", 0), ("b", y))}
    with pytest.raises(InputError, match=cause):
        bays_of(cupboard(3, robots=robots), RADIUS)


def test_no_robot_is_parked_behind_a_wall_that_it_could_drive_round():
    site = three_wards(walls={"G": [[[-0.8, -15], [-0.8, 15]], [[-9, -20], [9, -20]]]})
    assert all(bay.x > -0.8 for bay in bays_of(site.with_robots(6), RADIUS).values())
