"""The names and the QoS of our topics and services. All but the last two are relative."""

from rclpy.exceptions import InvalidTopicNameException
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.validate_topic_name import validate_topic_name

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.orders import Verb

DELIVERY_REQUESTS = "delivery_requests"
DELIVERY_STATUS = "delivery_status"
REFUSED_REQUESTS = "refused_requests"
ROBOT_STATUS = "robot_status"
FLEET_PLAN = "fleet_plan"
PLAN_MARKERS = "plan_markers"
SUBMIT_DELIVERY = "submit_delivery"
CANCEL_DELIVERY = "cancel_delivery"
SETTLE_DELIVERY = "settle_delivery"
SET_IN_SERVICE = "set_in_service"
SET_CLOSED = "set_closed"
FIND_DELIVERIES = "find_deliveries"
REPLAN = "replan"
SIMULATE_FAULT = "simulate_fault"

LIFT_REQUESTS = "lift_requests"
SUPERVISED_LIFT_REQUESTS = "adapter_lift_requests"
LIFT_STATES = "lift_states"
DOOR_REQUESTS = "door_requests"
SUPERVISED_DOOR_REQUESTS = "adapter_door_requests"
DOOR_STATES = "door_states"
DOOR_HEARTBEAT = "door_supervisor_heartbeat"
FIRE_ALARM = "fire_alarm_trigger"

# Under a robot's Nav2 namespace.
NAVIGATE_TO_POSE = "navigate_to_pose"
NAVIGATE_THROUGH_POSES = "navigate_through_poses"
DOCK_ROBOT = "dock_robot"
UNDOCK_ROBOT = "undock_robot"
GOAL_POSE = "goal_pose"
NAVIGATOR_STATE = "bt_navigator/get_state"
AMCL_POSE = "amcl_pose"
NOMOTION_UPDATE = "request_nomotion_update"
MAP = "map"
BATTERY_STATE = "battery_state"
INITIAL_POSE = "initialpose"
LOAD_MAP = "map_server/load_map"
CLEAR_COSTMAPS = (
    "global_costmap/clear_entirely_global_costmap",
    "local_costmap/clear_entirely_local_costmap",
)
MAP_FRAME = "map"

DIAGNOSTICS = "/diagnostics"
CLOCK = "/clock"

CALLS = QoSProfile(depth=500)
"""For services. With the default depth, the eleventh call that waits drops the first."""
BURST = QoSProfile(depth=5000)
RELIABLE = QoSProfile(depth=100)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
FROM_ANY_PUBLISHER = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)


def orders(verb: Verb) -> str:
    """A service for each, so that a security policy can allow one and not the others."""
    return f"orders/{verb.value}"


def task_sequence(robot: str) -> str:
    return checked(f"{robot}/task_sequence", f"robots.{robot}")


def confirm_hand_over(robot: str) -> str:
    return checked(f"{robot}/confirm_hand_over", f"robots.{robot}")


def under(namespace: str, name: str) -> str:
    prefix = namespace if namespace.endswith("/") or not namespace else f"{namespace}/"
    return checked(prefix + name, f"namespace {namespace!r}")


def checked(topic: str, key: str) -> str:
    try:
        validate_topic_name(topic)
    except InvalidTopicNameException as error:
        raise InputError(
            f"{key}: {topic!r} is not a ROS name; use letters, digits and underscores, "
            "and begin with a letter"
        ) from error
    return topic
