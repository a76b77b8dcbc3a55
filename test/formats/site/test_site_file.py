import math

import pytest
from support.sites import HOSPITAL, THREE_WARDS, three_wards, with_attic, write_site

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.site import Priority
from amr_scheduler.hospital.travel import Travel

PLACE = {"floor": "G", "x": 0, "y": 0}
MINIMAL = """
format: 1
floors: [01]
depot: no
places: {no: {floor: 01, x: 0, y: 0}, 101: {floor: 01, x: 1e1, y: -.5}}
robots: {on: {capacity: 5}}
"""


def load_text(folder, text):
    path = folder / "site.yaml"
    path.write_text(text, encoding="utf-8")
    return load_site(path)


def test_shipped_hospital_is_one_connected_building():
    site = load_site(HOSPITAL)
    assert (len(site.floors), len(site.elevators), len(site.places) - 1) == (6, 3, 42)
    assert Travel(site).reachable == set(site.positions())


def test_names_and_times_stay_as_they_are_written(tmp_path):
    site = load_text(tmp_path, MINIMAL + "day_start: 12:00")
    assert (site.floors, site.depot, list(site.robots)) == (("01",), "no", ["on"])
    assert (site.places["101"].pose.x, site.day_start) == (10, 12 * 3600)


def test_anchors_and_merges_are_followed(tmp_path):
    robots = "robots: {a: &small {capacity: 5}, b: {<<: *small, namespace: x/b}}"
    site = load_text(tmp_path, MINIMAL.replace("robots: {on: {capacity: 5}}", robots))
    assert [(r.capacity, r.namespace) for r in site.robots.values()] == [(5, "a"), (5, "x/b")]


def test_priority_keeps_the_defaults_that_it_does_not_name():
    stat = three_wards(priorities={"stat": {"turnaround": 300}}).priorities[Priority.STAT]
    assert (stat.turnaround, stat.factor, stat.second) == (300, 10, 0.5)


def landing_of(name="east", **changes):
    facing_north = {"y": 0, "yaw": math.pi / 2, "floors": ["G", "1", "2"]}
    elevators = {"east": facing_north | {"x": 30}} | changes.pop("elevators", {})
    elevators = {key: facing_north | entry for key, entry in elevators.items()}
    return three_wards(elevators=elevators, **changes).elevators[name].landings["G"]


def points(poses):
    return [(round(pose.x, 1), round(pose.y, 1)) for pose in poses]


def test_exit_is_in_front_of_the_door_and_the_spots_are_beside_it():
    landing = landing_of()
    assert (landing.exit.x, landing.exit.y, landing.exit.yaw) == pytest.approx(
        (30, 2.5, math.pi / 2)
    )
    assert points(landing.spots) == [(28.4, 1.9), (31.6, 1.9), (28.4, 3.1), (31.6, 3.1)]


def test_default_spots_keep_clear_of_walls_other_doors_and_each_other():
    bank = {"next": {"x": 32.4}}
    assert all(x < 29 for x, _ in points(landing_of(elevators=bank).spots))
    assert all(x > 33.4 for x, _ in points(landing_of("next", elevators=bank).spots))
    passage = {"G": [[[29, 1], [29, 9]], [[31, 1], [31, 9]]]}
    assert points(landing_of(walls=passage).spots) == [(30, 3.7), (30, 4.9)]


def test_spots_of_the_site_file_are_used_unless_they_are_in_the_cabin():
    def with_spot(y):
        return {"east": {"x": 30, "landings": {"G": {"spots": [{"x": 30, "y": y}]}}}}

    assert points(landing_of(elevators=with_spot(7)).spots) == [(30, 7)]
    with pytest.raises(InputError, match=r"east\.landings\.G: .* outside the cabin"):
        landing_of(elevators=with_spot(1.2))


@pytest.mark.parametrize("namespace", ["amr1", "/amr1/"])
def test_n6_two_robots_with_one_namespace_are_refused(namespace):
    robots = {"amr1": {"capacity": 5}, "amr2": {"capacity": 5, "namespace": namespace}}
    with pytest.raises(InputError, match=r"robots\.amr2\.namespace: .* also that of amr1"):
        three_wards(robots=robots)


def test_copies_of_the_first_robot_do_not_share_its_bay():
    site = three_wards(robots={"amr1": {"capacity": 5, "bay": {"x": 2, "y": 1}}}).with_robots(2)
    depot = site.waypoint("pharmacy")
    assert points(site.goal(depot, name) for name in site.robots) == [(2, 1), (0, 0)]


def test_maps_are_beside_the_site_file_whatever_a_floor_is_called(tmp_path):
    site = load_site(write_site(tmp_path, floors=["G", "1", "2", "../x"], maps={"1": "first.yaml"}))
    assert site.maps["G"] == tmp_path / "maps" / "G.yaml"
    assert site.maps["1"] == tmp_path / "first.yaml"
    assert site.maps["../x"].parent == tmp_path / "maps"


def test_floor_that_no_elevator_serves_is_no_error():
    assert "archive" in three_wards(**with_attic()).places


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_file_saved_on_windows_reads_like_a_clean_one(tmp_path, encoding):
    path = tmp_path / "site.yaml"
    path.write_bytes(THREE_WARDS.read_text().replace("\n", "\r\n").encode(encoding))
    assert load_site(path).places == three_wards().places


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"robot": {}}, "unknown key 'robot'; did you mean 'robots'?"),
        ({"depot": None}, "key 'depot' is missing"),
        ({"depot": "farmacy"}, "depot: unknown place 'farmacy'; did you mean 'pharmacy'?"),
        ({"format": 2, "wings": []}, "format: this version reads format 1, not '2'"),
        ({"elevators": None}, "key 'elevators' is missing"),
        ({"floors": ["G", "G"]}, "floors: lists an entry twice"),
        ({"robots": {"a": {"capacty": 5}}}, "robots.a: unknown key 'capacty'; did you mean"),
        ({"robots": {"a": {"capacity": -5}}}, "robots.a.capacity: must be above 0, not -5"),
        ({"robots": {"a": {"capacity": math.nan}}}, "robots.a.capacity: must be a number"),
        ({"robots": ["a"]}, "robots: must be a mapping"),
        ({"places": {"a": PLACE | {"floor": "9"}}}, "places.a.floor: unknown floor '9'"),
        ({"places": {"a": PLACE | {"yaw": 90}}}, "places.a.yaw: must be at most 6.3, not 90"),
        ({"junctions": {"east": PLACE}}, "elevators.east: is also in junctions"),
        (
            {"corridors": [["pharmacy", "ward_1"]]},
            "corridors.0: 'pharmacy' and 'ward_1' are not on",
        ),
        ({"corridors": [["pharmacy", "est"]]}, "did you mean 'east'?"),
        ({"elevators": {"e": {"floors": ["G", "1"]}}}, "elevators.e: has no position on floor G"),
        ({"timezone": "Europe/Berln"}, "did you mean 'Europe/Berlin'?"),
        ({"day_start": "25:00"}, "day_start: '25:00' is not a time of day"),
        ({"travel": {"pace": {"mean": 0}}}, "travel.pace.mean: must be above 0"),
        (
            {
                "travel": {
                    "peaks": [{"from": "22:00", "to": "9:00"}, {"from": "8:00", "to": "10:00"}]
                }
            },
            "travel.peaks: two peaks overlap",
        ),
    ],
)
def test_fault_is_named_with_its_file_and_key(tmp_path, changes, message):
    with pytest.raises(InputError) as error:
        load_site(write_site(tmp_path, **changes))
    assert str(error.value).startswith(f"{tmp_path / 'site.yaml'}: ")
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is not a site file"),
        ("a: [1,\nb: }", "line 2: is not valid YAML"),
        (MINIMAL + "depot: 101", "line 7: key 'depot' is repeated"),
        ("a: &a [*a]", "nested more than 20 deep"),
        ("[" * 5000, "nested more than 20 deep"),
    ],
    ids=["empty", "syntax", "repeat", "cycle", "deep"],
)
def test_broken_yaml_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_text(tmp_path, text)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace(" ", "\xa0"),
        lambda text: f"```yaml\n{text}\n```\n",
        lambda text: f"---\n{text}\n---\n",
        lambda text: text.replace("depot: caf\xe9", "depot: cafe\u0301"),
        lambda text: text.replace("13:30", "1:30 pm"),
    ],
    ids=["no-break spaces", "code fence", "markers", "decomposed accent", "12-hour clock"],
)
def test_pasted_site_reads_like_a_clean_one(tmp_path, change):
    clean = MINIMAL.replace("no", "caf\xe9") + "day_start: 13:30\ntimezone: UTC"
    assert load_text(tmp_path, change(clean)) == load_text(tmp_path, clean)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("x: 0,", "x: 0,5,", "places.no: unknown key '5'; write decimals with a point"),
        ("depot: no", "depot: null", "depot: must be text, not empty"),
        ("floors: [01]", "floors: [1]", "unknown floor '01'; did you mean '1'"),
        ("robots: {", "robots:\n\t{", "line 7: .* use spaces, not tabs"),
        ("robots:", 'maps: {01: "C:\\new.yaml"}\nrobots:', "maps.01: .* a backslash begins one"),
        ("robots:", "---\nrobots:", "line 7: a second document begins"),
    ],
)
def test_surprise_of_yaml_is_an_error_and_no_misreading(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_text(tmp_path, MINIMAL.replace(old, new))


@pytest.mark.parametrize(
    ("size", "message"),
    [
        ({"length": 1}, r"robots\.amr1\.size: give either radius, or length and width"),
        ({"radius": 0.3, "width": 1}, "give either radius"),
        ({"radius": 30}, r"size\.radius: must be at most 1\.5"),
        ({"length": 1.9, "width": 0.6}, "does not fit into the cabin of elevator east"),
        ({"length": 1.6, "width": 0.9}, r"east\.landings\.G\.exit: is too near the cabin for amr1"),
    ],
)
def test_size_that_cannot_work_is_refused(size, message):
    east = {"x": 30, "y": 0, "floors": ["G", "1"], "landings": {"G": {"exit": {"x": 28, "y": 0}}}}
    with pytest.raises(InputError, match=message):
        three_wards(robots={"amr1": {"capacity": 5, "size": size}}, elevators={"east": east})


def test_unknown_side_is_refused_with_the_choices():
    with pytest.raises(InputError, match=r"keep_to: must be one of .*'left'.*, not 'port'"):
        three_wards(keep_to="port")
