"""The dashboard node beside the real scheduler, executor and simulator, over DDS."""

import math
import signal

from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from support.browser import expect
from support.http import call
from support.sites import ONE_ROBOT, THREE_WARDS, write_site

from amr_scheduler.fleet.journal.audit_trail import audit_trail
from amr_scheduler.ros.bringup.nodes import dashboard_for, simulated_hospital

MARKUP = """<img src=x onerror="document.title='run'">'&amp;"""


def test_request_from_the_form_is_planned_moves_and_is_delivered(graph, page):
    def set_speed(speed):
        parameters = [Parameter("speed", value=speed).to_parameter_msg()]
        graph.call(SetParameters, "simulator/set_parameters", parameters=parameters)

    def request(name, destination):
        page.get_by_label("Destination").select_option(destination)
        page.get_by_label("Id, if it has one").fill(name)
        page.get_by_role("button", name="Request", exact=True).click()
        expect(page.get_by_role("status")).to_have_text(f"Requested {name} for {destination}.")
        return page.locator("#requests tbody").filter(has_text=destination)

    nodes = simulated_hospital(THREE_WARDS, speed=50, robots=1, start="2027-03-01T09:00")
    simulator, scheduler, executor = nodes
    dashboard = graph.start("dashboard", **dashboard_for(nodes, 0).parameters)
    graph.start("simulator", **simulator.parameters)
    graph.start("executor", **executor.parameters)
    page.goto(url := graph.wait_until(dashboard.address))
    expect(page.locator("#alerts")).to_contain_text("Waiting for the scheduler")
    assert call(url + "api/submit", {"destination": "ward_1"}).status == 503

    scheduler = graph.start("scheduler", **scheduler.parameters)
    floors = {name: page.locator(".floor").filter(has_text=f"Floor {name}") for name in "G2"}
    expect(floors["G"].locator(".robot")).to_be_visible()
    expect(page.locator("#alerts")).to_have_text("")

    # Slowly, so that no state can pass between two looks.
    set_speed(2.0)
    row = request(MARKUP, "ward_2")
    expect(row).to_contain_text("Planned")
    expect(row.locator(".id")).to_have_text(MARKUP)
    expect(page.locator("#timeline .arrival")).to_have_count(1)
    expect(page.locator("#elevators")).to_contain_text("east at floor")
    other = request("a/../b", "emergency")
    other.get_by_role("button", name="Cancel").click()
    page.get_by_role("button", name="Cancel the request").click()
    expect(other.locator(".state")).to_contain_text("Cancell")
    assert (
        "largest capacity"
        in call(url + "api/submit", {"destination": "ward_1", "weight": 999}).text
    )

    set_speed(40.0)
    expect(row).to_contain_text("On board")
    expect(floors["2"].locator(".robot")).to_be_visible()
    expect(row.locator(".state")).to_have_text("Delivered")
    expect(row.locator(".outlook")).to_have_text("on time")
    expect(other.locator(".state")).to_have_text("Cancelled")
    assert (page.locator("img").count(), page.title()) == (0, "Three wards: deliveries")

    scheduler.process.terminate()
    expect(page.locator("#alerts")).to_contain_text("No connection to the scheduler")
    dashboard.process.terminate()
    expect(page.get_by_text("No connection to the dashboard")).to_be_visible()
    assert dashboard.process.wait(30) == 0


def test_on_the_real_clock_a_frozen_scheduler_is_noticed(graph, tmp_path):
    def ask(path, body=None):
        return call(url + path, body, Authorization=f"Bearer {token}", Host="robots.example").json

    token, site = "0123456789abcdef", str(THREE_WARDS)
    (tmp_path / "token").write_text(token)
    guards = {"token_file": str(tmp_path / "token"), "allowed_hosts": ["robots.example"]}
    scheduler = graph.start("scheduler", site=site, planning_period=0.2, time_limit=0.01)
    dashboard = graph.start("dashboard", site=site, port=0, scheduler_timeout=2, **guards)
    url = graph.wait_until(dashboard.address)
    assert call(url + "api/state").status == 401
    graph.wait_until(lambda: ask("api/state")["connected"])
    graph.wait_until(lambda: ask("api/submit", {"id": "rx", "destination": "ward_1"})["success"])
    (request,) = graph.wait_until(lambda: ask("api/state")["requests"])
    assert request["state"] == "queued"
    for number, is_connected in (signal.SIGSTOP, False), (signal.SIGCONT, True):
        scheduler.process.send_signal(number)
        graph.wait_until(lambda expected=is_connected: ask("api/state")["connected"] == expected)


def test_node_does_not_start_beyond_loopback_without_a_token(graph):
    node = graph.start("dashboard", site=str(THREE_WARDS), host="0.0.0.0", port=0)
    assert node.process.wait(60) == 2
    assert "'token_file' is required" in node.log.read_text()


def test_custody_goes_over_dds_into_the_journal_and_a_late_dashboard_learns_of_today(
    graph, accounts, tmp_path
):
    def ask(path, body=None):
        return call(url + path, body, **ann)

    def waiting():
        return [robot for robot in ask("api/state").json["robots"] if robot["to_confirm"]]

    ann, journal = accounts.bearer("ann", "ward", "emergency"), tmp_path / "fleet.db"
    linen = {"destinations": ["emergency"], "at": ["09:00"], "within": 86_400}
    site = write_site(tmp_path, robots=ONE_ROBOT, rounds={"linen": linen})
    nodes = simulated_hospital(site, speed=100, start="2027-03-01T09:00")
    simulator, scheduler, executor = (node.parameters for node in nodes)
    dashboard = dashboard_for(nodes, 0).parameters | {"users_file": str(accounts.path)}
    first = graph.start("dashboard", **dashboard)
    graph.start("simulator", **simulator)
    graph.start("executor", **executor, confirm_at_ward=True, confirm_timeout=86_400)
    graph.start("scheduler", **scheduler, journal=str(journal))
    url, name = graph.wait_until(first.address), "linen-20270301-0900-emergency"

    assert graph.wait_until(waiting)[0]["to_confirm"] == [name]
    graph.wait_until(lambda: ask("api/confirm", {"robot": "amr1", "id": name}).json["success"])
    graph.wait_until(lambda: ask(f"api/requests/{name}").json.get("state") == "delivered")
    with audit_trail(journal, (), 0.0, math.inf) as events:
        assert [event.by for event in events] == ["round linen", "", "ann"]
    assert [event["by"] for event in ask(f"api/requests/{name}").json["events"]][-1] == "ann"

    # Once the plans no longer list it, only the journal can tell.
    parameters = [Parameter("speed", value=400.0).to_parameter_msg()]
    graph.call(SetParameters, "simulator/set_parameters", parameters=parameters)
    graph.wait_until(lambda: not ask("api/state").json["requests"])
    parameters = [Parameter("speed", value=10.0).to_parameter_msg()]
    graph.call(SetParameters, "simulator/set_parameters", parameters=parameters)
    url = graph.wait_until(graph.start("dashboard", "late", **dashboard).address)
    graph.wait_until(lambda: "signed for by <bdi>ann" in ask("ward/emergency").text)
