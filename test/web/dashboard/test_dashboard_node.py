"""The dashboard node beside the real scheduler, executor and simulator, over DDS."""

import signal

from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from support.browser import expect
from support.http import call
from support.sites import THREE_WARDS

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
