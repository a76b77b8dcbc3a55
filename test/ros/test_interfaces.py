import json

import amr_scheduler.msg as msg
import pytest
from ament_index_python.packages import get_package_share_path

from amr_scheduler.fleet.delivery import DeliveryState
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind

UPSTREAM_JAZZY = {
    "nav2_msgs/action/NavigateToPose":
        "a56dba8a3234a1215e610180dc703ae25bbf406dded8b54887891c9732857eab",
    "nav2_msgs/srv/LoadMap":
        "eb875de5ea9bb394573effc3f239015b19869dd7a8988136768372c6ef907ec1",
    "nav2_msgs/srv/ClearEntireCostmap":
        "553f54f9cadab44553fdf5627433fcb6701f71c1fc2eb55a7b4a004fdeeab952",
    "rmf_lift_msgs/msg/LiftRequest":
        "e8f1e0aa4d172703d0d7840c1876448c6c5d75ab58955faf7de7dddc17c096ac",
    "rmf_lift_msgs/msg/LiftState":
        "ce0553cd08eeeb321bdae554efdb6d2ebb2be9755df2e34895cbef55b51f4c06",
}  # fmt: skip


@pytest.mark.parametrize(("name", "digest"), UPSTREAM_JAZZY.items(), ids=UPSTREAM_JAZZY)
def test_outside_type_has_the_upstream_hash(name, digest):
    package, _, path = name.partition("/")
    description = json.loads((get_package_share_path(package) / f"{path}.json").read_text())
    assert {"type_name": name, "hash_string": f"RIHS01_{digest}"} in description["type_hashes"]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (Priority, msg.DeliveryRequest),
        (DeliveryState, msg.DeliveryStatus),
        (RobotState, msg.RobotStatus),
        (ElevatorPhase, msg.RobotStatus),
        (TaskKind, msg.Task),
    ],
)
def test_enum_has_its_messages_constants(values, message):
    assert [getattr(message, value.name) for value in values] == list(values)
