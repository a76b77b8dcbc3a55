import json

import amr_scheduler.msg as msg
import pytest
from ament_index_python.packages import get_package_share_path

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind

UPSTREAM_JAZZY = {
    "nav2_msgs/action/NavigateToPose":
        "a56dba8a3234a1215e610180dc703ae25bbf406dded8b54887891c9732857eab",
    "nav2_msgs/action/NavigateThroughPoses":
        "4e680a34fd27772095da6ffdb32ae348adbc3d948248d38cf8d5ca3fc7a3a6c4",
    "nav2_msgs/srv/LoadMap":
        "eb875de5ea9bb394573effc3f239015b19869dd7a8988136768372c6ef907ec1",
    "nav2_msgs/srv/ClearEntireCostmap":
        "553f54f9cadab44553fdf5627433fcb6701f71c1fc2eb55a7b4a004fdeeab952",
    "nav2_msgs/action/DockRobot":
        "d4398769495d327a0cba210e3cf1055ac742ec8a3eccc683f88b1c730b1d6405",
    "nav2_msgs/action/UndockRobot":
        "fe446bf5f84bbdc08b5a1123365e3c9b1e522e50a412d64c36995f808df915a2",
    "rmf_door_msgs/msg/DoorRequest":
        "3145b5d97064f89b0a0db953b8167ddeeefbc2914c24a603c3bdc51f122f143e",
    "rmf_door_msgs/msg/DoorState":
        "1cb9d98f19c66cbc1f9acb16faaa90c63a7b65021bd26c69958d96f0a0388bb2",
    "rmf_door_msgs/msg/SupervisorHeartbeat":
        "6537eeea544846a14c47bce940894d9c1887c179d698b9cc22855b219b3262b2",
    "rmf_lift_msgs/msg/LiftRequest":
        "e8f1e0aa4d172703d0d7840c1876448c6c5d75ab58955faf7de7dddc17c096ac",
    "rmf_lift_msgs/msg/LiftState":
        "ce0553cd08eeeb321bdae554efdb6d2ebb2be9755df2e34895cbef55b51f4c06",
}  # fmt: skip
# Robots built with a release must go on working, so none of these ever changes.
RELEASED = {
    "amr_scheduler/msg/DeliveryRequest":
        "3447a256e9281231eecf47d2e180471e2af771555e5dce1c83216a89cec5dbc3",
    "amr_scheduler/msg/DeliveryStatus":
        "a91d06aa89e1a0ee8070b031ef337488b7a41a8dca7e80f9b8b122be96a1f349",
    "amr_scheduler/msg/FleetPlan":
        "d978e4fcbb3703a4816be399d4d51107c0e4171fb874e433e1bf2971eef3415a",
    "amr_scheduler/msg/RobotStatus":
        "9e82fe176cadd0320c53789cc4fc082ceb5187e7f387ad3226d7eb46004adf08",
    "amr_scheduler/msg/Task":
        "3e1b795142e1b62a6a72911e5fc8b977a03eaf3d36afb2e671cff8a7f9267b25",
    "amr_scheduler/msg/TaskOutcome":
        "3b8872319979e85eacc613e4893d1829e2cbe37f49be52f931cdc9684b5326f3",
    "amr_scheduler/msg/TaskSequence":
        "a168ec3a4bcba8577dbe06b8d00bbe5ab024b70e69e20c0a151b04cbc8b41be2",
    "amr_scheduler/msg/Trip":
        "5ae2a9172044d0e3616806bc2e232d0cb827573b2c596ec0486a4a21754af5f5",
    "amr_scheduler/srv/CancelDelivery":
        "626ae7fdf52f939276a8fe8fbd356f7835bb323d4abb6a73c5735bcc857579e8",
    "amr_scheduler/srv/ConfirmHandOver":
        "62b63801deaa420ffa8410f3da6e400f40dde87bab2b159589f045e0f5b1eec4",
    "amr_scheduler/srv/SetInService":
        "60f556993f690b36d90ce5f6512b6d150779451950a50d8df2d1a08091e38f84",
    "amr_scheduler/srv/SettleDelivery":
        "c71e8ebec0cfed135ceada90f716cfade546175dbc23ef691f51924120b6049d",
    "amr_scheduler/srv/SimulateFault":
        "c07ea37898668ada15c6e6fadbf6c621fa2165c8c31d22224183d6bc75d602bf",
    "amr_scheduler/srv/SubmitDelivery":
        "2eae45f8db28bf28bc137330cccef4573c59ff58941ad325fa0cb786a6a7ef31",
}  # fmt: skip
HASHES = UPSTREAM_JAZZY | RELEASED


@pytest.mark.parametrize(("name", "digest"), HASHES.items(), ids=HASHES)
def test_type_has_its_upstream_or_released_hash(name, digest):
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
