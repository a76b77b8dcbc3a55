"""The shipped SROS 2 policy, held to what the nodes really use."""

from fnmatch import fnmatchcase
from xml.etree import ElementTree

from support.sites import ROOT, THREE_WARDS, write_site
from support.vehicles import tug

POLICY = ElementTree.parse(ROOT / "config" / "security_policy.xml")
NODES = {
    "scheduler": "scheduler",
    "amr1": "executor_amr1",
    "dashboard": "dashboard",
    "vehicles": "executor_vda5050",
}


def is_allowed(enclave, verb, name, namespace=""):
    profile = POLICY.find(f".//enclave[@path='/{enclave}']//profile")
    patterns = (e.text for rule in profile if rule.get(verb) == "ALLOW" for e in rule)
    full = (p.replace("~", profile.get("node")) for p in patterns)
    return any(fnmatchcase(name, p if p[0] == "/" else f"{namespace}/{p}") for p in full)


def test_each_node_may_do_all_that_it_does(graph, tmp_path, no_broker):
    site, node = str(THREE_WARDS), graph.node
    graph.start("scheduler", site=site)
    graph.start("executor", "executor_amr1", site=site, robot="amr1")
    graph.start("dashboard", site=site, port=0)
    vehicles = {"site": str(write_site(tmp_path, robots={"tug": tug()})), "mqtt_url": no_broker}
    graph.start("executor", "executor_vda5050", navigation="vda5050", **vehicles)
    queries = {
        "publish": node.get_publisher_names_and_types_by_node,
        "subscribe": node.get_subscriber_names_and_types_by_node,
        "reply": node.get_service_names_and_types_by_node,
        "request": node.get_client_names_and_types_by_node,
    }

    def uses():
        return {
            (enclave, verb, name)
            for enclave, own in NODES.items()
            if (own, graph.namespace) in node.get_node_names_and_namespaces()
            for verb, query in queries.items()
            for name, _ in query(own, graph.namespace)
        }

    made_last = {
        ("scheduler", "reply", f"{graph.namespace}/replan"),
        ("amr1", "reply", f"{graph.namespace}/amr1/confirm_hand_over"),
        ("vehicles", "reply", f"{graph.namespace}/tug/confirm_hand_over"),
        ("dashboard", "request", f"{graph.namespace}/find_deliveries"),
    }
    graph.wait_until(lambda: uses() >= made_last)
    assert [use for use in uses() if not is_allowed(*use, graph.namespace)] == []


def test_only_the_pharmacy_publishes_requests_and_no_robot_is_driven_by_another():
    enclaves = [enclave.get("path")[1:] for enclave in POLICY.iter("enclave")]

    def publishers(topic):
        return [enclave for enclave in enclaves if is_allowed(enclave, "publish", topic)]

    assert publishers("/delivery_requests") == ["pharmacy"]
    assert publishers("/amr2/task_sequence") == ["scheduler"]
    assert publishers("/fire_alarm_trigger") == ["fire_alarm"]
    assert publishers("/amr2/goal_pose") == []
