"""Synthetic buildings with zones, doors and chargers."""

from dataclasses import replace
from random import Random

from amr_scheduler.hospital.request import Request
from support.days import CheckedDay
from support.sites import three_wards

LINK = "zone link"


def link(robots=2, *, ring=False, **changes):
    """Two halls on one floor, joined by a narrow link. With ``ring``, also by a long wide way.

    pharmacy - west - a ==link== b - east - ward, with the laboratory off east, the store off west.
    """
    points = {
        "west": (0, 0),
        "a": (14, 0),
        "b": (34, 0),
        "east": (48, 0),
        "nw": (0, 60),
        "ne": (48, 60),
    }
    places = {"pharmacy": (0, -12), "store": (-16, 0), "ward": (68, 0), "laboratory": (48, -14)}
    corridors = [
        ["pharmacy", "west", "a", "b", "east", "ward"],
        ["store", "west"],
        ["east", "laboratory"],
    ]
    document = {
        "floors": ["G"],
        "places": {n: {"floor": "G", "x": x, "y": y} for n, (x, y) in places.items()},
        "junctions": {
            n: {"floor": "G", "x": x, "y": y} for n, (x, y) in points.items() if ring or y == 0
        },
        "corridors": corridors + [["west", "nw", "ne", "east"]] * ring,
        "elevators": None,
        "travel": {"pace": {"mean": 1.0, "sd": 0.05}},
        "zones": {"link": {"corridors": [["a", "b"]]}},
        "robots": {f"amr{n + 1}": {"capacity": 50} for n in range(robots)}
        if isinstance(robots, int)
        else robots,
    }
    return three_wards(**document | changes)


def random_building(seed):
    """One or two floors of grids, with a third of their corridors narrow, some with doors.

    With an odd seed, the grids are bent, so that corridors meet at sharp and blunt angles.
    """
    random = Random(seed)
    floors = ["G", "1"][: random.randint(1, 2)]
    places, junctions, corridors, one_way = {}, {}, [], []
    for floor in floors:
        step = random.choice([7, 12, 20])
        cells = [(x, y) for x in range(3) for y in range(2)]
        names = {cell: f"j{floor}_{cell[0]}_{cell[1]}" for cell in cells}
        junctions |= {names[x, y]: {"floor": floor, "x": x * step, "y": y * step} for x, y in cells}
        corridors += [[names[x, y], names[x + 1, y]] for x in range(2) for y in range(2)]
        corridors.append([names[0, 0], names[0, 1]])
        for x in random.sample([1, 2], random.randint(0, 2)):
            (one_way if random.random() < 0.3 else corridors).append([names[x, 0], names[x, 1]])
        for x, y in [(0, 0), *random.sample(cells[1:], 3)]:
            name = "pharmacy" if not places else f"ward{floor}_{x}_{y}"
            stub = random.choice([4, 9]) * (1 if y else -1)
            places[name] = {"floor": floor, "x": x * step, "y": y * step + stub}
            corridors.append([names[x, y], name])
        corridors += [[names[0, 0], "lift"]] * (len(floors) > 1)
    bending = Random(seed)
    for point in [*junctions.values(), *places.values()] * (seed % 2):
        point["x"] += bending.uniform(-2.5, 2.5)
        point["y"] += bending.uniform(-1, 1)
    zones, doors = {}, {}
    for number, pair in enumerate(corridors):
        draw = random.random()
        if draw < 0.3 and "lift" not in pair:
            zones[f"zone{number}"] = {"corridors": [pair], "follow": draw < 0.08}
        elif draw < 0.42 and "lift" not in pair:
            doors[f"door{number}"] = {"between": pair, "wait": {"mean": 6, "sd": 2}}
    narrow = [*(z["corridors"][0] for z in zones.values()), *(d["between"] for d in doors.values())]
    wards = [name for name in list(places)[1:] if not any(name in pair for pair in narrow)]
    battery = {"hours": 2, "charge_hours": 0.5}
    chargers = {
        f"c{n}": {"place": place} | ({"dock": f"d{n}"} if n else {})
        for n, place in enumerate(wards[:2])
    }
    has_chargers = wards and random.random() < 0.5
    robots = {
        f"amr{n + 1}": {"capacity": 50} | {"battery": battery} for n in range(random.randint(2, 6))
    }
    return three_wards(
        floors=floors,
        places=places,
        junctions=junctions,
        corridors=corridors,
        one_way=one_way or None,
        elevators={"lift": {"x": -9, "y": 0, "floors": floors}} if len(floors) > 1 else None,
        zones=zones or None,
        doors=doors or None,
        chargers=chargers if has_chargers else None,
        handling={"load": {"mean": 20, "sd": 5}, "service": {"mean": 30, "sd": 8}},
        robots=robots if has_chargers else {name: {"capacity": 50} for name in robots},
    )


def is_in_link(day, robot):
    pose = day.world.robots[robot].true_pose
    return 15.5 < pose.x < 32.5 and abs(pose.y) < 1


def standing(day):
    return [name for name, report in day.reports.items() if report.waits_for]


def both_ends(site=None, **options):
    """A day on which one robot sets out from each side, to get to the link at the same time."""
    robots = {"amr1": {"capacity": 50}, "amr2": {"capacity": 50, "home": "laboratory"}}
    own = link(robots)
    site = replace(site, robots=own.robots) if site else own
    truth = options.pop("truth", None)
    day = CheckedDay(site, truth=truth and replace(truth, robots=own.robots), **options)
    if truth:
        day.world.floor_plans = None
        for robot in site.robots:
            day.restart_executor(robot)
    day.submit(Request("out", "ward", priority=2))
    day.submit(Request("back", "store", origin="laboratory", priority=2))
    return day
