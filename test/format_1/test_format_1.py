"""Files that release 1.0 stored. Every later version must open them whole, so they never change.

The journals are from the middle of a simulated day: amr1 waits for the elevator, amr2 rides it with
a cancelled item, and amr3 is lost and delivers on its own.
"""

import shutil
from collections import Counter
from pathlib import Path

import pytest
from support.days import quick_plan

from amr_scheduler import load_site
from amr_scheduler.execution.journal import ExecutorJournal
from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Battery, Costs, Peak, Priority, PriorityRule, Robot
from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.world.world import World

HERE = Path(__file__).parent
STORED = 1803893159.2
POSES = {"amr1": ("1", Pose(28.5, -2.9)), "amr2": ("G", Pose(30, -5)), "amr3": ("1", Pose(30, 40))}


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(HERE, tmp_path / "copy")


def test_site_file_means_what_it_meant():
    site = load_site(HERE / "site.yaml")
    assert (site.name, str(site.timezone), site.day_start) == ("Format one", "Europe/Berlin", 25200)
    assert site.elevations == {"G": 0, "1": 4.5, "2": 9}
    assert (site.maps["G"], site.maps["2"]) == (HERE / "maps/ground.yaml", HERE / "maps/2.yaml")
    assert (site.depot, site.places["pharmacy"].pose) == ("pharmacy", Pose(0, 0, 3.14))
    counts = [site.places, site.junctions, site.corridors, site.one_way, site.walls["G"]]
    assert list(map(len, counts)) == [5, 1, 4, 1, 4]
    east = site.elevators["east"]
    assert (east.wait, east.width, east.depth) == (Normal(30, 144), 1.8, 2.4)
    assert east.landings["1"].cabin == Pose(30, -5, 1.5708)
    top = east.landings["2"]
    assert (top.cabin, top.exit) == (Pose(130, 100), Pose(133, 100))
    assert top.spots == (Pose(132, 102, -1), Pose(132, 98))
    assert (site.pace.mean, site.pace.sd, site.ride) == (1.2, pytest.approx(0.1), Normal(3, 0.25))
    assert site.peaks == (Peak(8 * 3600, 12 * 3600, 1.5, 3.5),)
    assert (site.load, site.service) == (Normal(50, 100), Normal(80, 225))
    battery = Battery(20, 1.5, 0.15, 0.9)
    assert site.robots["amr1"] == Robot(40, "wing_a/amr1", battery, "charger", Pose(-2, 2, 1))
    assert site.priorities[Priority.STAT] == PriorityRule(600, 12, 0.6)
    assert site.costs == Costs(50, 90, 5, 0.2)


def test_schedulers_journal_is_whole(folder):
    journal = Journal(folder / "scheduler.db")
    contents = journal.read(ended_since=0)
    assert Counter(delivery.status().state.name for delivery in contents.deliveries) == {
        "PLANNED": 5,
        "ON_BOARD": 1,
        "CANCELLING": 1,
        "STRANDED": 8,
        "DELIVERED": 10,
        "CANCELLED": 1,
        "REJECTED": 1,
        "FAILED": 1,
    }
    later = journal.find("für später").request
    assert (later.destination, later.weight) == ("emergency", 2)
    assert later.latest - later.earliest == pytest.approx(1800)
    assert (len(journal.events()), contents.learned.count > 30) == (66, True)
    assert {name: robot.lost for name, robot in contents.robots.items()} == {
        "amr1": False,
        "amr2": False,
        "amr3": True,
    }
    journal.close()


def test_fleet_finishes_the_day_from_its_journals(folder):
    site = load_site(folder / "site.yaml")
    world = World(site, 0, now=STORED)
    for name, (floor, pose) in POSES.items():
        world.robots[name].put(floor, pose)
    world.send(ElevatorRequest("east", "amr2", "2"))
    journal = Journal(folder / "scheduler.db")
    journals = {name: ExecutorJournal(folder / f"{name}.db", name) for name in site.robots}
    before = {d.id: d.status() for d in journal.read(ended_since=0).deliveries}
    day = Day(site, world, quick_plan, learned=LearnedTimes(), journals=(journal, journals))
    day.record.statuses.update(before)
    day.run(STORED + 12 * 3600, lambda: day.is_over)
    assert day.is_over
    endings = {name: journal.find(name).status().state.name for name in before}
    assert {name: state for name, state in endings.items() if state != "DELIVERED"} == {
        "unknown room": "REJECTED",
        "changed mind": "CANCELLED",
        "no way in": "FAILED",
        "rx-15": "CANCELLED",
    }
    assert set(
        Counter((e.request, e.state) for e in journal.events() if e.state == "DELIVERED").values()
    ) == {1}
    day.close()
