"""The reports, as the commands write them and as a real browser shows them."""

import json
import re
from collections import Counter

import pytest
from click.testing import CliRunner
from support.browser import expect
from support.link import link_document
from support.sites import HOSPITAL, START, THREE_WARDS, three_wards, write_site

from amr_scheduler import api
from amr_scheduler.cli.main import cli
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.web.drawings.floors import floors_of
from amr_scheduler.web.report.day_view import planned_day

MARKUP = "<img src=x onerror=alert(1)>"
REQUESTS = f"""\
id,destination,ready,latest
easy,emergency,07:30,09:00
{MARKUP},ward_2,07:30,07:31
later,ward_1,13:00,
lost,<b>nowhere,07:30,
"""
SECTIONS = ["answer", "timeline", "routes", "waiting", "risks", "assumptions"]


@pytest.fixture
def report(tmp_path, page):
    """Runs a command, opens its report, and returns its JSON."""

    def run(command, *options, requests=REQUESTS, site=THREE_WARDS, status=0):
        file, path = tmp_path / "requests.csv", tmp_path / "report.html"
        file.write_text(requests)
        arguments = [command, "--site", site, file, "--start", "2027-03-01", "--iterations", 20]
        arguments += [*options, "--json", "--report", path]
        result = CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        loaded = []
        page.on("request", lambda request: loaded.append(request.url))
        page.goto(path.as_uri())
        assert loaded == [path.as_uri()]
        sections = [name for name in SECTIONS if (command, name) != ("plan", "waiting")]
        assert [part.get_attribute("id") for part in page.locator("section").all()] == sections
        assert page.locator("img, script").count() == 0
        return json.loads(re.search(r"^\{.*", result.stdout, re.MULTILINE)[0])

    return run


def test_plan_report_begins_with_the_answer_and_names_what_is_at_risk(report, page, tmp_path):
    plan = report("plan", site=write_site(tmp_path, name="</title></style>St. Mary & <Co>"))
    assert page.title().startswith("</title></style>St. Mary & <Co>")
    expect(page.locator("h1")).to_contain_text(f"3 requests, {plan['on_time']:.1%} of them on time")
    expect(page.locator("#answer")).to_contain_text("1 request cannot be served")
    expect(page.locator("#risks tbody th")).to_have_text([MARKUP, "lost"])
    expect(page.locator("#timeline .arrival")).to_have_count(3)
    expect(page.locator("#timeline .arrival .bad")).to_have_count(1)
    expect(page.locator("#routes figcaption span")).to_have_text(["1 delivery"] * 3)
    expect(page.locator("#assumptions")).to_contain_text("east 20 ± 10 s")
    expect(page.locator("#trips .stop b")).to_have_count(3)
    assert page.pdf(format="A4").count(b"/Type /Page\n") in (1, 2)


def test_plan_report_shows_pickups_and_drives_from_home(report, page, tmp_path):
    robot = {"capacity": 9, "slots": 2, "carries": [MARKUP], "home": "ward_2", "speed": 0.25}
    site = write_site(
        tmp_path,
        categories={MARKUP: {"turnaround": 600, "apart_from": ["meal"]}, "meal": {}},
        handling={"pickup": {"mean": 45, "sd": 5}},
        robots={"amr1": robot},
    )
    requests = f"id,origin,destination,category,latest\nup,ward_1,pharmacy,{MARKUP},07:31\n"
    report("plan", site=site, requests=requests)
    floors = page.locator("#routes .floor").all()
    assert [floor.locator(".pickup").all_text_contents() for floor in floors] == [[], ["1"], []]
    assert all(floor.locator(".traffic").count() for floor in floors)
    expect(page.locator("#timeline")).to_contain_text("from ward_1")
    expect(page.locator("#risks tbody tr")).to_contain_text("upward_1pharmacy")
    expect(page.locator("#trips .stop").first).to_contain_text("pickup at ward_1 up")
    for assumption in (
        "0 start at pharmacy, the rest at 1 other place",
        f"1 {MARKUP}, within 10 min, apart from meal",
        f"1 of 9 kg with 2 slots for {MARKUP} from ward_2 at 0.25 times the speed",
        "45 ± 5 s elsewhere",
    ):
        expect(page.locator("#assumptions")).to_contain_text(assumption)


def test_simulation_report_shows_the_worst_day_that_was_counted(report, page):
    rows = "".join(f"r{n},ward_1,8:{n}0,8:{n}3:20\n" for n in range(4))
    options = ("--days", 3, "--learning-days", 1, "--slowdown", 1.1, "--seed", 3)
    figures = report("simulate", *options, requests="id,destination,ready,latest\n" + rows)
    expect(page.locator("h1")).to_contain_text(f"2 robots, {figures['on_time']:.1%} of requests")
    expect(page.locator("#assumptions")).to_contain_text("Driving, in truth1.21 ±")

    site = three_wards()
    ready = (START + 1800 + 600 * n for n in range(4))
    requests = [api.Request(f"r{n}", "ward_1", 0, t, latest=t + 200) for n, t in enumerate(ready)]
    same = {"days": 3, "learning_days": 1, "slowdown": 1.1, "seed": 3, "iterations": 20}
    days = api.simulate(site, api.Demand(requests, START), **same).detail[1].days
    late = [day.late for day in days]
    assert late[0] < max(late)
    expect(page.locator("#risks tr", has_text="min late")).to_have_count(max(late))
    expect(page.locator("#timeline .arrival .bad")).to_have_count(max(late))


@pytest.mark.parametrize(
    ("level", "status", "answer"),
    [(0.6, 0, "It takes 1 robot to deliver 60%"), (0.9, 1, "No fleet of up to 2 robots")],
)
def test_size_report_gives_the_answer_even_if_it_is_none(report, page, level, status, answer):
    sizing = report("size", "--service-level", level, "--max-robots", 2, "--days", 2, status=status)
    expect(page.locator("h1")).to_contain_text(answer)
    expect(page.locator(".curve tbody th")).to_have_text(
        [str(p["robots"]) for p in sizing["curve"]]
    )


@pytest.mark.parametrize("command", ["plan", "size"])
def test_day_without_a_servable_request_has_a_report(report, page, command):
    report(command, requests="destination\nnowhere\n", status=int(command == "size"))
    expect(page.locator("#timeline")).to_contain_text("No robot has any work")
    expect(page.locator("#risks")).to_contain_text("unknown destination 'nowhere'")


def test_timeline_shows_each_arrival_once_however_far_apart():
    site = three_wards()
    requests = [api.Request(str(n), "ward_1", ready=START + 50_000 * n) for n in range(12)]
    plan = api.plan(site, api.Demand(requests, START), iterations=20)
    panels = planned_day(plan.detail, site, 0).panels()
    arrivals = (a for _, lanes in panels for lane in lanes.values() for a in lane.arrivals)
    assert sorted(int(arrival.title.split()[0]) for arrival in arrivals) == list(range(12))


def test_traffic_adds_up_on_a_shared_corridor():
    site = load_site(HOSPITAL)
    ground, places = floors_of(site)[-1], {name: p.pose for name, p in site.places.items()}
    drives = {
        (places["pharmacy"], places["radiology"]): 2,
        (places["dialysis"], places["pharmacy"]): 3,
    }
    passes = Counter(stretch.passes for stretch in ground.traffic(Counter(drives)))
    assert (set(passes), passes[5]) == ({2, 3, 5}, 1)


def test_every_place_is_named_and_a_stray_robot_stays_in_the_picture():
    floors = floors_of(load_site(HOSPITAL))
    assert all(spot.label for floor in floors for spot in floor.places + floor.elevators)
    x, y = floors[0].point(Pose(1e9, 1e9))
    assert (0 < x < floors[0].width, 0 < y < floors[0].height) == (True, True)


def test_simulation_report_shows_where_robots_waited(report, page, tmp_path):
    site = write_site(tmp_path, **link_document(zones={MARKUP: {"corridors": [["west", "east"]]}}))
    requests = "id,origin,destination,category\na,,ward,medicine\nb,laboratory,pharmacy,specimen\n"
    result = report("simulate", "--days", 2, site=site, requests=requests)
    assert (result["conflicts"], result["undelivered"]) == (0, 0)
    expect(page.locator("#waiting tbody th").first).to_have_text(f"zone {MARKUP}")
    minutes = sum(map(float, page.locator("#waiting td.number").all_inner_texts()))
    assert 0 < minutes == pytest.approx(result["waiting_seconds"] / 60, abs=0.02)
    expect(page.locator("#routes .floor :is(.zone, .door) title")).to_have_text(
        [f"zone {MARKUP}", "door ward_door"]
    )
