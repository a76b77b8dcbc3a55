"""Our nodes as separate processes, and a plain rclpy client beside them."""

import os
import time
from itertools import count
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile

from amr_scheduler.ros.bringup.nodes import NodeSpec
from amr_scheduler.ros.bringup.processes import NodeProcess, stop

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
_NAMESPACES = (f"/fleet_{number}" for number in count())


def avoid_shared_memory():
    """Fast DDS can go on writing to a killed process's shared memory, where nobody reads."""
    if "fastrtps" in rclpy.get_rmw_implementation_identifier():
        profile = Path(__file__).with_name("udp_on_loopback.xml")
        os.environ["FASTRTPS_DEFAULT_PROFILES_FILE"] = str(profile)
        os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"


class Graph:
    def __init__(self, folder):
        self.folder, self.namespace, self.processes = folder, next(_NAMESPACES), []
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context)
        self.node = rclpy.create_node("client", namespace=self.namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)

    def start(self, executable, name=None, **parameters):
        spec = NodeSpec(executable, name or executable, parameters)
        self.processes.append(NodeProcess(spec, self.folder, self.namespace))
        return self.processes[-1]

    def collect(self, kind, topic, qos=5000):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def wait_until(self, condition, seconds=90):
        deadline = time.monotonic() + seconds
        while not (result := condition()):
            assert time.monotonic() < deadline, [node.log.read_text() for node in self.processes]
            self.executor.spin_once(0.05)
        return result

    def call(self, kind, service, **fields):
        # A call can be lost to a server that was only just found, or only just killed.
        client, calls = self.node.create_client(kind, service), []
        self.wait_until(client.service_is_ready)

        def send():
            calls.append(client.call_async(kind.Request(**fields)))

        send()
        again = self.node.create_timer(2.0, send)
        answer = self.wait_until(lambda: next((c.result() for c in calls if c.done()), None))
        self.node.destroy_timer(again)
        return answer

    def close(self):
        stop(self.processes)
        self.executor.shutdown()
        self.node.destroy_node()
        self.context.shutdown()
