"""A vehicle's ordinary work, with the real scheduler and executor."""

from itertools import pairwise

import pytest
from support.days import carrying, failures
from support.sites import three_wards
from support.standard import check, needs_schemas
from support.vehicles import ACTIONS, VehicleDay, link, tug

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import RobotState, TaskKind

DELIVERED = DeliveryState.DELIVERED


def released(order):
    return [node for node in order["nodes"] if node["released"]]


def pose_of(node):
    return Pose(node["nodePosition"]["x"], node["nodePosition"]["y"])


def parameters(action):
    return {pair["key"]: pair["value"] for pair in action["actionParameters"]}


@pytest.mark.parametrize("version", ["2.0.0", "2.1.0"])
def test_delivers_on_another_floor_with_the_sites_ids(version):
    ids = {"maps": {"1": "first"}, "nodes": {"ward_1": "N17", "east": "lift"}}
    day = VehicleDay(three_wards(robots={"tug": tug(version=version, **ids)}))
    day.order("a", "ward_1")
    day.finish()
    assert (day.state("a"), failures(day)) == (DELIVERED, [])
    told = [parameters(action) for action in day.radio.instants("initPosition")]
    assert [(p["mapId"], p["lastNodeId"], p["x"], p["y"]) for p in told] == [
        ("first", "lift", 30, 0),
        ("G", "lift", 30, 0),
    ]
    ends = [(o["nodes"][-1]["nodeId"], o["nodes"][-1]["nodePosition"]) for o in day.radio.orders]
    assert ("N17", {"x": 30, "y": 40, "theta": 0, "mapId": "first"}) in ends
    for topic in ("order", "instantActions"):
        messages = [message for name, message in day.radio.sent if name == topic]
        assert [message["headerId"] for message in messages] == list(range(len(messages)))
        assert {message["version"] for message in messages} == {version}
    assert ("instantActions" in messages[0]) == (version == "2.0.0")


@needs_schemas
def test_schemas_are_applied_to_both_sides():
    day = VehicleDay()
    day.wait(1)
    day.vehicle.announce()
    day.vehicle.restart()
    day.vehicle.step(day.now)
    assert [check(*message)[0] for message in day.radio.queue] == ["connection", "state"]
    with pytest.raises(Exception, match="required property"):
        day.radio.publish("uagv/v2/acme/0007/order", b"{}")


def test_base_ends_before_a_link_that_another_robot_holds_and_is_then_stitched():
    day = VehicleDay(link())
    day.order("b", "pharmacy", origin="laboratory", category="specimen")
    day.wait_until(lambda: "zone link" in day.sequences["amr2"].grant.reserved)
    day.order("a", "ward", category="medicine")
    day.wait_until(lambda: day.report.waits_for == "grant" and day.radio.orders)
    day.wait(1)
    (first,) = day.radio.orders
    assert max(pose_of(node).x for node in released(first)) < 6
    horizon = [node["nodeId"] for node in first["nodes"] if not node["released"]]
    assert [name for name in horizon if ":" not in name] == ["west", "east", "hall", "ward"]
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    updates = day.radio.orders
    assert [(o["orderId"], o["orderUpdateId"]) for o in updates] == [
        (first["orderId"], number) for number in range(len(updates))
    ]
    assert len(updates) >= 3, "it also waits for the ward's door"
    for before, after in pairwise(updates):
        assert after["nodes"][0] == released(before)[-1]
    assert not day.radio.instants("cancelOrder")
    day.finish()
    assert (day.state("b"), failures(day)) == (DELIVERED, [])


@pytest.mark.parametrize(("follow_lanes", "x"), [(True, 21.65), (False, 21)])
def test_keeps_to_its_side_but_not_in_a_link_or_a_door(follow_lanes, x):
    day = VehicleDay(link(), follow_lanes=follow_lanes)
    day.order("a", "ward", category="medicine")
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    nodes = (node for order in day.radio.orders for node in released(order)[1:-1])
    poses = [pose_of(node) for node in nodes]
    assert {pose.y for pose in poses if 6 <= pose.x <= 17} == {0}
    assert {pose.x for pose in poses if 4 <= pose.y <= 8} == {21}
    assert max(pose.x for pose in poses) == pytest.approx(x)


def test_enters_and_leaves_a_cabin_by_its_exit():
    day = VehicleDay()
    day.order("a", "ward_1")
    day.wait_until(lambda: day.state("a") == DELIVERED)
    landings = day.site.elevators["east"].landings
    edges = [e for o in day.radio.orders for e in pairwise(map(pose_of, o["nodes"]))]
    cabin = Pose(30, 0)
    into, out = (edge for edge in edges if cabin in edge)
    assert into[0].distance_to(landings["G"].exit) < 0.01
    assert out[1].distance_to(landings["1"].exit) < 0.01


@pytest.mark.parametrize("stops_at_nodes", [False, True])
def test_cancelled_request_turns_it_round(stops_at_nodes):
    day = VehicleDay()
    day.vehicle.stops_at_nodes = stops_at_nodes
    carrying(day, "a", "emergency")
    day.wait_until(lambda: day.body.true_pose.y > 3)
    day.fleet.cancel("a", day.now)
    day.finish()
    assert day.state("a") == DeliveryState.CANCELLED
    assert len(day.radio.instants("cancelOrder")) == 1
    assert all(pose_of(order["nodes"][0]).y < 15 for order in day.radio.orders)
    assert failures(day) == []


def test_closure_changes_the_way_to_the_same_goal():
    junctions = {n: {"floor": "G", "x": x, "y": 12} for n, x in (("n1", 6), ("n2", 17))}
    junctions |= {n: {"floor": "G", "x": x, "y": 0} for n, x in (("west", 6), ("east", 17))}
    corridors = [["pharmacy", "west", "east", "laboratory"], ["west", "n1", "n2", "east"]]
    site = link(junctions=junctions, corridors=[*corridors, ["n2", "ward"]], doors=None)
    day = VehicleDay(site)
    carrying(day, "a", "laboratory", category="medicine")
    day.wait_until(
        lambda: any(n["nodeId"] == "east" for o in day.radio.orders for n in released(o))
    )
    day.fleet.set_closed("link", True, None, day.now)
    inside = []
    day.wait_until(
        lambda: (
            inside.append(8 < day.body.true_pose.x < 15 and day.body.true_pose.y < 2)
            or day.state("a") == DELIVERED
        )
    )
    assert not any(inside)


def test_pause_keeps_the_order():
    day = VehicleDay()
    carrying(day, "a", "emergency")
    day.wait_until(lambda: day.body.true_pose.y > 3)
    assert day.clients["tug"].set_paused(True) == ""
    day.wait(1)
    stands = day.body.true_pose
    day.wait(10)
    assert (day.report.state, day.report.detail) == (RobotState.NOT_READY, "the vehicle is paused")
    assert day.body.true_pose == stands
    day.clients["tug"].set_paused(False)
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    assert (len(day.radio.orders), day.radio.instants("cancelOrder")) == (1, [])


def test_long_pause_by_its_button_gives_up_the_order_but_not_the_pause():
    day = VehicleDay()
    carrying(day, "a", "emergency")
    day.wait_until(lambda: day.body.true_pose.y > 3)
    day.vehicle.is_paused = True
    hear = day.vehicle.hear

    def takes_cancel_for_resume(topic, payload):
        day.vehicle.is_paused &= b"cancelOrder" not in payload
        hear(topic, payload)

    day.vehicle.hear = takes_cancel_for_resume
    day.wait(60)
    assert day.radio.instants("cancelOrder")
    assert (day.vehicle.is_paused, len(day.radio.orders)) == (True, 1)
    day.vehicle.is_paused = False
    day.wait_until(lambda: day.state("a") == DELIVERED)


@pytest.mark.parametrize(
    "changes", [{}, {"chargers": {"c": {"place": "emergency", "dock": "d1"}}}], ids=["own", "dock"]
)
def test_charges_and_stops_charging_before_its_next_order(changes):
    robot = tug(robot={"battery": {"charge_hours": 0.1}})
    day = VehicleDay(three_wards(robots={"tug": robot}, **changes))
    day.body.cells.set_charge(0.1, day.now)
    day.order("a", "ward_1")
    day.wait_until(lambda: day.report.state == RobotState.CHARGING and day.vehicle.is_charging)
    assert day.report.battery == pytest.approx(0.1, abs=0.02)
    day.wait_until(lambda: day.state("a") == DELIVERED)
    kinds = [a["actionType"] for a in day.radio.instants("startCharging", "stopCharging")]
    assert (kinds, failures(day)) == (["startCharging", "stopCharging"], [])


def test_tops_up_while_it_rests_at_its_own_charger():
    day = VehicleDay(three_wards(robots={"tug": tug(robot={"battery": {}})}))
    day.body.cells.set_charge(0.6, day.now)
    day.wait(10)
    assert (day.vehicle.is_charging, day.report.state) == (True, RobotState.IDLE)
    day.order("a", "emergency")
    day.finish()
    day.wait(10)
    assert (day.state("a"), day.vehicle.is_charging) == (DELIVERED, True)


def test_sites_actions_load_and_hand_over_each_item():
    day = VehicleDay(three_wards(robots={"tug": tug(actions=ACTIONS)}))
    for name in ("a", "$place"):
        day.order(name, "emergency")
    day.finish()
    done = sorted((a["actionType"], *parameters(a).values()) for a in day.vehicle.done)
    assert done == [
        ("drop", "$place", "at emergency"),
        ("drop", "a", "at emergency"),
        ("pick", "$place", 0.5),
        ("pick", "a", 0.5),
    ]
    assert (day.state("a"), day.state("$place"), failures(day)) == (DELIVERED, DELIVERED, [])


def test_person_confirms_for_a_vehicle_without_actions():
    day = VehicleDay(confirm_at_ward=True)
    day.order("a", "emergency")
    day.wait_until(lambda: "confirm taking out a" in day.report.detail)
    assert day.executors["tug"].confirm("a", day.now) == ["a"]
    day.wait(1)
    assert day.state("a") == DELIVERED


def test_fire_cancels_an_action_and_the_item_is_delivered_afterwards():
    day = VehicleDay(three_wards(robots={"tug": tug(actions=ACTIONS)}))
    day.order("a", "emergency")
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    day.wait(2)
    day.world.fire = True
    day.wait(60)
    assert (day.state("a"), day.report.on_board) == (DeliveryState.ON_BOARD, ("a",))
    day.world.fire = False
    day.finish()
    assert [action["actionType"] for action in day.vehicle.done] == ["pick", "drop"]
    assert day.state("a") == DELIVERED


def in_a_corridor(**robots):
    corridors = [["emergency", "pharmacy", "east"]]
    return VehicleDay(three_wards(robots={"tug": tug(), **robots}, corridors=corridors))


def sides(order):
    """Of an order northwards, in which the right is 1."""
    return [round(pose_of(node).x / 0.65) for node in order["nodes"][1:-1]]


def test_passes_a_robot_that_stands_in_its_lane():
    day = in_a_corridor(amr2={"capacity": 1})
    carrying(day, "a", "emergency", weight=50)
    day.world.robots["amr2"].put("G", Pose(0.65, 15))
    day.world.robots["amr2"].set_active(False)
    day.wait_until(lambda: day.is_doing("tug", TaskKind.DELIVER))
    blocked, passing = day.radio.orders
    assert 13 < pose_of(passing["nodes"][0]).y < 14
    assert (set(sides(blocked)), sides(passing)[0], sides(passing)[-1]) == ({1}, -1, 1)


def test_blocked_vehicle_tries_each_side_in_turn_and_says_why():
    day = in_a_corridor()
    carrying(day, "a", "emergency")
    day.wait_until(lambda: day.body.true_pose.y > 3)
    day.body.quirks.is_blocked = True
    day.body.halt()
    day.wait_until(lambda: len(day.radio.orders) == 3)
    assert [sides(order)[0] for order in day.radio.orders] == [1, -1, 1]
    assert day.report.held_up == "something is in the vehicle's protective field"
