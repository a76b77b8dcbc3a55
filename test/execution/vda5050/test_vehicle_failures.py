"""A vehicle, its network and its executor fail. The day checks the rules on every message."""

from random import Random

import pytest
from support.days import carrying, failures
from support.sites import three_wards
from support.vehicles import ACTIONS, VehicleDay, link, tug

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind
from amr_scheduler.simulation.world.localiser import SimulatedLocaliser

DELIVERED = DeliveryState.DELIVERED


def under_way(**settings):
    day = VehicleDay(**settings)
    carrying(day, "a", "emergency")
    day.wait_until(lambda: day.body.true_pose.y > 3)
    return day


def acting(kind):
    day = VehicleDay(three_wards(robots={"tug": tug(actions=ACTIONS)}))
    day.order("a", "emergency")
    day.wait_until(lambda: day.is_doing("tug", kind))
    day.wait(2)
    return day


def done(day):
    return [action["actionType"] for action in day.vehicle.done]


def test_order_is_resent_unchanged_until_a_state_shows_it():
    day = VehicleDay()
    day.radio.loses = lambda topic, _: topic == "order" and len(day.radio.orders) < 3
    day.order("a", "emergency")
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    bodies = [(o["orderId"], o["orderUpdateId"], o["nodes"]) for o in day.radio.orders]
    assert bodies == [bodies[0]] * 3


def test_order_goes_on_across_a_restart_of_the_broker():
    day = under_way()
    day.radio.is_down = True
    day.clients["tug"].set_broker("the broker has gone")
    day.wait(12)
    assert (day.report.state, day.report.detail) == (RobotState.NOT_READY, "the broker has gone")
    day.radio.is_down = False
    day.clients["tug"].set_broker("")
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    assert (len(day.radio.orders), day.radio.instants("cancelOrder"), failures(day)) == (1, [], [])


@pytest.mark.parametrize("what", ["vehicle", "executor"])
def test_restart_in_mid_order(what):
    day = under_way()
    day.vehicle.restart() if what == "vehicle" else day.restart_executor("tug")
    day.finish()
    assert (day.state("a"), failures(day)) == (DELIVERED, [])


def test_base_stays_reserved_while_the_vehicle_is_silent():
    day = VehicleDay(link())
    carrying(day, "a", "ward", category="medicine")
    day.wait_until(lambda: any(n["released"] and n["nodeId"] == "east" for n in nodes(day)))
    day.radio.is_down, last = True, day.report
    assert day.body.true_pose.x < 3
    # Now the scheduler would rather have it turn round, and another robot wants the link.
    day.fleet.cancel("a", day.now)
    day.order("b", "pharmacy", origin="laboratory", category="specimen")
    day.wait(400)
    assert day.body.true_pose.x > 17, "it has driven its base"
    assert day.world.robots["amr2"].true_pose.x > 17
    assert day.alerts()["robot tug"].startswith("is lost; no state has come on uagv/v2/acme/0007")
    assert "zone link" in day.alerts()
    assert day.report.stamp < last.stamp + 20
    day.radio.is_down = False
    day.finish()
    assert (day.state("a"), day.state("b")) == (DeliveryState.CANCELLED, DELIVERED)


def nodes(day):
    return [node for order in day.radio.orders for node in order["nodes"]]


def test_grant_is_not_confirmed_until_the_vehicle_has_taken_a_cancellation():
    day = VehicleDay(link())
    carrying(day, "a", "ward", category="medicine")
    day.wait_until(lambda: any(n["released"] and n["nodeId"] == "east" for n in nodes(day)))
    day.body.quirks.is_blocked = True
    day.body.halt()
    day.radio.loses = lambda topic, _: topic == "instantActions"
    day.fleet.cancel("a", day.now)
    day.order("b", "pharmacy", origin="laboratory", category="specimen")
    day.wait(60)
    assert "zone link" not in day.sequences["tug"].grant.reserved
    assert day.report.grant < day.sequences["tug"].grant.number
    assert "zone link" not in day.sequences["amr2"].grant.reserved
    day.radio.loses = lambda *_: False
    day.wait(5)
    assert "zone link" in day.sequences["amr2"].grant.reserved


def test_elevator_is_kept_for_a_vehicle_that_falls_silent_as_it_boards():
    day = VehicleDay()
    carrying(day, "a", "ward_1")
    day.wait_until(lambda: day.phase("tug") == ElevatorPhase.CALLING)
    day.radio.loses = lambda topic, _: topic == "state" and day.phase("tug") == ElevatorPhase.INSIDE
    day.wait(400)
    assert day.is_inside("tug")
    assert day.world.elevators["east"].state.session == "tug"
    day.radio.loses = lambda *_: False
    day.finish()
    assert day.state("a") == DELIVERED


def test_idle_vehicle_that_falls_silent_loses_its_work_to_another():
    day = VehicleDay(three_wards(robots={"tug": tug(), "amr2": {"capacity": 100}}))
    day.wait(10)
    day.radio.is_down = True
    day.wait(25)
    day.order("a", "emergency")
    day.wait_until(lambda: day.state("a") == DELIVERED)
    assert day.statuses["a"].robot == "amr2"


def test_vehicle_that_reports_only_on_events_is_asked_while_it_drives():
    day = VehicleDay()
    day.vehicle.state_interval = 30.0
    day.order("a", "emergency")
    day.finish()
    assert (day.state("a"), day.radio.instants("cancelOrder")) == (DELIVERED, [])
    asked = len(day.radio.instants("stateRequest"))
    day.wait(600)
    assert len(day.radio.instants("stateRequest")) - asked < 5
    assert day.report.state == RobotState.IDLE


def test_refused_order_is_an_alert_and_is_tried_again():
    day = VehicleDay()
    hear = day.vehicle.hear
    day.vehicle.hear = lambda topic, payload: hear(topic, payload.replace(b'"G"', b'"other"'))
    carrying(day, "a", "emergency")
    day.wait(30)
    assert "the vehicle refuses the order: noRouteError" in day.alerts()["robot tug"]
    day.vehicle.hear = hear
    day.finish()
    assert day.state("a") == DELIVERED
    assert "robot tug" not in day.alerts()


@pytest.mark.parametrize(
    ("stop", "state"), [("AUTOACK", RobotState.NOT_READY), ("MANUAL", RobotState.FAULT)]
)
def test_emergency_stop(stop, state):
    day = under_way()
    day.vehicle.emergency_stop = stop
    day.wait(200)
    assert day.report.state == state
    assert f"emergency stop is on (eStop {stop})" in day.alerts()["robot tug"]
    day.vehicle.emergency_stop = "NONE"
    day.finish()
    assert (day.state("a"), failures(day)) == (DELIVERED, [])


@pytest.mark.parametrize(
    ("during", "floor"),
    [("drive", "2"), ("hand-over", "1"), ("call", "G"), ("boarding", "G"), ("ride", "2")],
)
def test_person_drives_it_away(during, floor):
    day = VehicleDay()
    carrying(day, "a", "ward_1")
    moments = {
        "drive": lambda: day.body.true_pose.x > 5,
        "hand-over": lambda: day.is_doing("tug", TaskKind.DELIVER),
        "call": lambda: day.phase("tug") == ElevatorPhase.CALLING,
        "boarding": lambda: day.phase("tug") == ElevatorPhase.INSIDE,
        "ride": lambda: day.is_inside("tug") and day.world.elevators["east"].state.moving,
    }
    day.wait_until(moments[during])
    sent = len(day.radio.sent)
    day.drive_by_hand(floor, Pose(50, 20))
    day.wait(100)
    assert (day.report.state, day.report.detail) == (
        RobotState.NOT_READY,
        "the vehicle is in MANUAL mode",
    )
    assert (day.report.floor, day.report.pose, day.report.on_board) == (floor, Pose(50, 20), ("a",))
    assert (len(day.radio.sent), day.world.elevators["east"].state.session) == (sent, "")
    day.vehicle.set_mode("AUTOMATIC")
    day.finish()
    assert day.state("a") == DELIVERED


def test_driven_out_of_a_cabin_with_the_old_map_it_is_told_its_floor():
    day = VehicleDay()
    carrying(day, "a", "ward_1")
    day.wait_until(lambda: day.is_inside("tug") and day.world.elevators["east"].state.moving)
    day.vehicle.set_mode("MANUAL")
    day.wait_until(lambda: day.report.floor == "1")
    landings, true = day.site.elevators["east"].landings, Pose(30, 20)
    day.body.put("1", true)
    believed = true.moved(landings["1"].cabin, landings["G"].cabin)
    day.body.belief = SimulatedLocaliser("G", believed, true)
    day.wait(60)
    day.vehicle.set_mode("AUTOMATIC")
    day.wait_until(lambda: day.state("a") == DELIVERED)
    assert day.body.belief.map == "1"


@pytest.mark.parametrize("metres", [0.0, 0.6], ids=["as expected", "elsewhere"])
def test_vehicle_that_finds_its_own_pose_on_the_new_floor_is_left_to(metres):
    day = VehicleDay()
    carry = day.body.carry

    def arrive(elevator):
        carry(elevator)
        if day.body.floor == "1":
            day.body.put("1", Pose(30 + metres, 0))

    day.body.carry = arrive
    carrying(day, "a", "ward_1")
    day.wait_until(lambda: day.state("a") == DELIVERED)
    assert day.radio.instants("initPosition") == []


@pytest.mark.parametrize("kind", [TaskKind.LOAD, TaskKind.DELIVER])
@pytest.mark.parametrize("seconds_out", [0, 200])
def test_action_runs_once_across_a_restart_of_the_executor(kind, seconds_out):
    day = acting(kind)
    day.radio.is_down = True
    day.wait(seconds_out)
    day.restart_executor("tug")
    day.radio.is_down = False
    day.finish()
    assert (day.state("a"), done(day), failures(day)) == (DELIVERED, ["pick", "drop"], [])


@pytest.mark.parametrize("executor_too", [False, True])
def test_person_is_asked_about_an_action_that_a_restart_has_wiped_out(executor_too):
    day = acting(TaskKind.DELIVER)
    day.radio.is_down = True
    day.wait(20)
    day.vehicle.restart()
    if executor_too:
        day.restart_executor("tug")
    day.radio.is_down = False
    day.wait(30)
    assert "a person must see to a and confirm it" in day.alerts()["robot tug"]
    assert day.state("a") == DeliveryState.ON_BOARD
    assert day.executors["tug"].confirm("a", day.now) == ["a"]
    day.finish()
    assert (day.state("a"), done(day)) == (DELIVERED, ["pick", "drop"])


@pytest.mark.parametrize("seconds", [0, 20], ids=["cut short", "finished"])
def test_loads_tell_what_such_an_action_has_done(seconds):
    day = VehicleDay(three_wards(robots={"tug": tug(actions=ACTIONS)}))
    state = day.vehicle._state
    day.vehicle._state = lambda: state() | {"loads": [{}] * (len(day.vehicle.done) % 2)}
    day.order("a", "emergency")
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    day.wait(2)
    day.radio.is_down = True
    day.wait(seconds)
    day.vehicle.restart()
    day.radio.is_down = False
    day.finish()
    assert (day.state("a"), done(day), failures(day)) == (DELIVERED, ["pick", "drop"], [])


def test_action_that_fails_leaves_the_item_on_board():
    day = acting(TaskKind.DELIVER)
    day.vehicle.set_mode("AUTOMATIC")
    day.finish()
    assert day.state("a") == DeliveryState.FAILED
    assert "the vehicle's action drop failed" in day.statuses["a"].reason
    assert day.record.handled(TaskKind.UNLOAD) == [("tug", "a")]


def rough_day(seed):
    """Two vehicles and a Nav2 robot share the link, with lost and repeated messages."""
    random, actions = Random(seed), ACTIONS if seed % 2 else {}
    robots = {
        "tug": tug(robot={"bay": {"x": -1, "y": 1.5}}, actions=actions),
        "tug2": tug("8", {"home": "laboratory", "bay": {"x": 22.5, "y": -8}}, version="2.1.0"),
        "amr2": {"capacity": 30, "bay": {"x": -1, "y": -1.5}},
    }
    day = VehicleDay(link(robots=robots), seed, status_period=1.5)
    day.vehicle.stops_at_nodes = seed % 3 == 0
    for radio in day.radios.values():
        radio.loss = radio.repeats = 0.2
    for number in range(6):
        origin, destination = random.sample(sorted(day.site.places), 2)
        day.order(f"r{number}", destination, 20, origin=origin)
        day.wait(random.uniform(0, 30))
        name, event = random.choice(["tug", "tug2"]), random.randrange(5)
        if event == 0:
            day.radios[name].is_down = True
            day.wait(random.choice([5, 30, 200]))
            day.radios[name].is_down = False
        elif event == 1:
            day.restart_executor(name)
        elif event == 2:
            day.vehicles["tug2"].restart()
        elif event == 3:
            day.fleet.cancel(f"r{random.randint(0, number)}", day.now)
    day.finish()
    return day


@pytest.mark.parametrize("seed", [0, 1])
def test_nothing_is_lost_or_done_twice_on_a_rough_day(seed):
    day = rough_day(seed)
    assert {s.state for s in day.statuses.values()} <= {DELIVERED, DeliveryState.CANCELLED}
    actions = [(a["actionType"], a["actionParameters"][0]["value"]) for a in day.vehicle.done]
    assert len(actions) == len(set(actions))


def test_vehicle_works_while_it_takes_up_a_floor_and_has_a_fault_if_it_does_not():
    day = VehicleDay()
    day.radio.loses = lambda topic, message: "initPosition" in str(message)
    carrying(day, "a", "ward_1")
    day.wait_until(lambda: day.report.floor == "1")
    day.wait(10)
    assert (day.report.state, day.alerts()) == (RobotState.WORKING, {})
    day.wait_until(lambda: day.report.state == RobotState.FAULT, 200)
    assert "has not taken the pose on floor 1" in day.report.detail
    day.radio.loses = lambda *_: False
    day.wait_until(lambda: day.state("a") == DELIVERED)
