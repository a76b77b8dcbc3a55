from unicodedata import normalize

import pytest
from support.commands import amr_scheduler, json_of
from support.sites import write_site

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.maps import map_in

FLOORS = ["G", "passed", "Étage 1"]


@pytest.fixture
def site(tmp_path):
    places = {name: {"floor": f, "x": 9, "y": 0} for name, f in (("a", "G"), ("b", "Étage 1"))}
    elevators = {"east": {"x": 0, "y": 0, "floors": ["G", "Étage 1"]}}
    return write_site(tmp_path, floors=FLOORS, depot="a", places=places, elevators=elevators)


def write_map(folder, name):
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.png").touch()
    (folder / f"{name}.yaml").write_text(f'image: "{name}.png"', encoding="utf-8")
    return folder / f"{name}.yaml"


def warnings(site):
    return [problem["message"] for problem in json_of("check", "--site", site)["problems"]]


@pytest.mark.parametrize("name", ["Étage 1", "%C3%89tage 1", normalize("NFD", "Étage 1")])
def test_map_is_found_under_its_plain_name_and_under_that_of_release_1_0(site, name):
    write_map(site.parent / "maps", "G")
    file = write_map(site.parent / "maps", name)
    assert load_site(site).maps["Étage 1"] == file
    assert warnings(site) == []


def test_world_writes_plain_names_and_check_names_what_is_deleted(site):
    folder = site.parent / "maps"
    json_of("world", "--site", site, "--out", site.parent)
    for name in ("Étage 1.yaml", "G.png", "passed.yaml"):
        (folder / name).unlink()
    assert warnings(site) == [
        f"the map of floor G is missing: there is no file {folder}/G.png, the image of G.yaml",
        f"the map of floor Étage 1 is missing: there is no file {folder}/Étage 1.yaml",
    ]


def test_site_without_any_map_is_told_so_without_a_warning(site):
    assert warnings(site) == []
    assert "maps/Étage 1.yaml" in amr_scheduler("check", "--site", site).stdout


def test_no_two_floors_share_a_map_and_none_leaves_the_folder(tmp_path):
    files = {map_in(tmp_path, floor) for floor in ("a/b", "a%2Fb", "../a", "..", "50%", "1 (B)")}
    assert len(files) == 6
    assert {file.parent for file in files} == {tmp_path}
    assert {"50%.yaml", "1 (B).yaml"} < {file.name for file in files}
