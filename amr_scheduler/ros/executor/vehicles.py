"""The VDA 5050 vehicles of one executor process, on one connection to their broker."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from rclpy.node import Node
from std_srvs.srv import SetBool

from amr_scheduler.execution.vda5050.client import VehicleClient
from amr_scheduler.hospital.floor_plan import FloorPlans
from amr_scheduler.ros import names
from amr_scheduler.ros.broker import Broker, Change
from amr_scheduler.ros.broker_parameters import BrokerParameters
from amr_scheduler.ros.executor.parameters import ExecutorParameters
from amr_scheduler.ros.executor.steady_time import seconds_on, steady_clock


class Vehicles:
    def __init__(
        self,
        node: Node,
        given: ExecutorParameters,
        broker: BrokerParameters,
        floor_plans: FloorPlans,
        step: Callable[..., None],
    ) -> None:
        """``step`` takes the names of the robots to which something has happened."""
        self.clients = {
            robot: VehicleClient(
                given.site, robot, given.settings, broker.prefix, self._publish, floor_plans
            )
            for robot in given.floors
        }
        self._node, self._step, self._steady, self._url = node, step, steady_clock(node), broker.url
        self._owners = {t: robot for robot, client in self.clients.items() for t in client.topics}
        for robot in self.clients:
            service = names.checked(f"{robot}/set_paused", f"robots.{robot}")
            node.create_service(SetBool, service, partial(self._on_pause, robot))
        news = node.create_guard_condition(self._on_news)
        self._broker = Broker(broker, self._owners, news.trigger)

    def close(self) -> None:
        for client in self.clients.values():
            client.shut_down()
        self._broker.close()

    def _publish(self, topic: str, payload: bytes) -> None:
        self._broker.publish(topic, payload)

    def _on_news(self) -> None:
        now, touched = seconds_on(self._steady), set[str]()
        for news in self._broker.take():
            if isinstance(news, Change):
                touched.update(self.clients)
                for client in self.clients.values():
                    client.set_broker(news.fault)
                if not news.fault:
                    self._node.get_logger().info(f"connected to {self._url}")
            else:
                touched.add(robot := self._owners[news.topic])
                self.clients[robot].hear(
                    news.topic, news.payload, now, is_retained=news.is_retained
                )
        if touched:
            self._step(*touched)

    def _on_pause(
        self, robot: str, call: SetBool.Request, answer: SetBool.Response
    ) -> SetBool.Response:
        answer.message = self.clients[robot].set_paused(call.data)
        answer.success = not answer.message
        self._step(robot)
        return answer
