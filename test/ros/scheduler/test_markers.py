import yaml
from amr_scheduler.msg import DeliveryRequest, RobotStatus
from amr_scheduler.srv import SetClosed, SubmitDelivery
from support.nav2 import CLINIC
from visualization_msgs.msg import Marker, MarkerArray

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros.bringup.rviz import write_rviz_config
from amr_scheduler.ros.messages.geometry import to_pose


def test_rviz_is_shown_the_site_the_robots_and_their_routes(graph, tmp_path):
    site = load_site(CLINIC)
    rviz = yaml.safe_load(write_rviz_config(site, tmp_path / "fleet.rviz").read_text())
    rviz = rviz["Visualization Manager"]
    assert rviz["Views"]["Current"]["Focal Point"] == {"X": 10, "Y": 0, "Z": 2}
    graph.start("scheduler", site=str(CLINIC), time_limit=0.05)
    arrays = graph.collect(MarkerArray, rviz["Displays"][0]["Topic"]["Value"])
    statuses = graph.node.create_publisher(RobotStatus, "robot_status", 10)
    status = RobotStatus(name="amr1", floor="G", pose=to_pose(Pose(0, -7)))
    lost = RobotStatus(name="amr2", floor="nowhere", state=RobotStatus.FAULT)
    graph.node.create_timer(0.2, lambda: (statuses.publish(status), statuses.publish(lost)))
    graph.call(SubmitDelivery, "submit_delivery", request=DeliveryRequest(destination="ward_b"))

    def drawn():
        markers = arrays[-1].markers if arrays else []
        return {(m.ns, m.id): m for m in markers if m.action == Marker.ADD}

    graph.wait_until(lambda: ("routes", 0) in drawn())
    markers, everything = drawn(), arrays[-1].markers
    assert len({(m.ns, m.id) for m in everything}) == len(everything)
    assert {m.header.frame_id for m in markers.values()} == {rviz["Global Options"]["Fixed Frame"]}
    assert {*site.places, "main", "amr1: idle"} <= {m.text for m in markers.values()}
    assert markers["robots", 0].pose.position.y == -7
    assert ("robots", 1) not in markers
    assert [(point.x, point.y) for point in markers["pickups", 0].points] == [(0, -7)]
    points = [(p.x, p.y, round(p.z)) for p in markers["routes", 0].points]
    lines = set(zip(points[::2], points[1::2], strict=True))
    # Along the corridors, up the shaft, and into the ward.
    assert {((0, 0, 0), (10, 0, 0)), ((10, 5, 0), (10, 5, 4)), ((20, 0, 4), (20, 7, 4))} <= lines

    assert ("closures", 0) not in markers
    for name in ("ward_b", "main"):
        graph.call(SetClosed, "set_closed", name=name, closed=True)
    graph.wait_until(lambda: len(drawn().get(("closures", 0), Marker()).points) == 12)
    corners = {(p.x, p.y, round(p.z)) for p in drawn()["closures", 0].points}
    assert {(21, 8, 4), (11, 6, 0), (11, 6, 4)} <= corners
