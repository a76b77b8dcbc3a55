"""The scheduler: each callback converts its message, tells the fleet, and publishes the result."""

from __future__ import annotations

from dataclasses import replace
from uuid import uuid4

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from std_srvs.srv import Trigger

import amr_scheduler.msg as msg
import amr_scheduler.srv as srv
from amr_scheduler.fleet.cycle import Proposal
from amr_scheduler.fleet.delivery import DeliveryState
from amr_scheduler.fleet.fleet import Fleet, Receipt
from amr_scheduler.hospital.request import Request
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.its import ITERATIONS
from amr_scheduler.planning.search import ALGORITHMS, Search, Solution
from amr_scheduler.ros import names
from amr_scheduler.ros.geometry import seconds_now
from amr_scheduler.ros.messages import Messages
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.planner_thread import PlannerThread
from amr_scheduler.ros.running import run


class SchedulerNode(Node):
    def __init__(self) -> None:
        super().__init__("scheduler")
        given = Parameters(self)
        site = given.site()
        origin = given.clock_origin(site)
        period = given.number(
            "planning_period", 5.0, 0.01, 86_400, "Seconds between planning cycles."
        )
        timeout = given.number(
            "robot_timeout", 30.0, 0.1, 86_400, "Seconds of silence until a robot is lost."
        )
        level = given.number(
            "service_level", 0.0, 0, 1, "The on-time probability that every request should reach."
        )
        topics = given.texts("request_topics", [names.DELIVERY_REQUESTS], "The topics of requests.")
        self._time_limit = given.number(
            "time_limit", 1.0, 0.001, 3600, "Seconds of wall time for one search."
        )
        self._iterations = given.integer(
            "iterations", ITERATIONS, 1, 10**9, "The most iterations of one search."
        )
        self._search = Search(
            given.text("algorithm", Search.algorithm, "The search.", ALGORITHMS),
            given.integer("seed", 0, 0, 2**31, "The random seed of the first cycle."),
        )
        self._messages = Messages(origin if given.is_simulated else 0.0)
        self._fleet = Fleet(site, timeout, level)
        self._planner = PlannerThread(self, self._on_proposal)
        self._is_cycle_due = False
        self._sequences: dict[str, msg.TaskSequence] = {}
        self._hindrances = self._fleet.hindrances()

        self._to_robots = {
            robot: self.create_publisher(
                msg.TaskSequence, names.task_sequence(robot), names.LATCHED
            )
            for robot in site.robots
        }
        self._statuses = self.create_publisher(
            msg.DeliveryStatus, names.DELIVERY_STATUS, names.BURST
        )
        self._refusals = self.create_publisher(
            msg.DeliveryStatus, names.REFUSED_REQUESTS, names.BURST
        )
        self._plans = self.create_publisher(msg.FleetPlan, names.FLEET_PLAN, names.LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, names.DIAGNOSTICS, 10)
        for topic in topics:
            names.checked(topic, "parameter 'request_topics'")
            self.create_subscription(msg.DeliveryRequest, topic, self._on_request, names.BURST)
        self.create_subscription(
            msg.RobotStatus, names.ROBOT_STATUS, self._on_status, names.FROM_ANY_PUBLISHER
        )
        self.create_service(srv.SubmitDelivery, names.SUBMIT_DELIVERY, self._on_submit)
        self.create_service(srv.CancelDelivery, names.CANCEL_DELIVERY, self._on_cancel)
        self.create_service(Trigger, names.REPLAN, self._on_replan)
        self.create_timer(period, self._fire_cycle)
        self.create_timer(timeout / 30, self._watch)
        self.get_logger().info(f"scheduling {len(site.robots)} robots at {site.name}")

    def destroy_node(self) -> None:
        self._planner.close()
        super().destroy_node()

    def _now(self) -> float:
        return seconds_now(self) + self._messages.origin

    def _on_request(self, message: msg.DeliveryRequest) -> None:
        self._submit(self._messages.from_request(message))

    def _on_submit(
        self, call: srv.SubmitDelivery.Request, answer: srv.SubmitDelivery.Response
    ) -> srv.SubmitDelivery.Response:
        request = self._messages.from_request(call.request)
        status = self._submit(replace(request, id=request.id or f"rq-{uuid4().hex[:12]}")).status
        answer.success = status.state != DeliveryState.REJECTED
        answer.id, answer.reason = status.request.id, "" if answer.success else status.reason
        return answer

    def _on_cancel(
        self, call: srv.CancelDelivery.Request, answer: srv.CancelDelivery.Response
    ) -> srv.CancelDelivery.Response:
        reason = self._fleet.cancel(call.id, self._now())
        self._publish()
        answer.success, answer.reason = reason is None, reason or ""
        return answer

    def _on_replan(self, _: Trigger.Request, answer: Trigger.Response) -> Trigger.Response:
        self._fire_cycle()
        answer.success, answer.message = True, "the new plan will be on fleet_plan"
        return answer

    def _on_status(self, message: msg.RobotStatus) -> None:
        if not self._fleet.report(self._messages.from_robot_status(message), self._now()):
            text = f"ignoring robot {message.name!r:.80}, which is not in the site file"
            self.get_logger().warning(text, throttle_duration_sec=30)
        self._publish()

    def _on_proposal(self, proposal: Proposal | None) -> None:
        if proposal:
            self._fleet.adopt(proposal)
        self._publish()
        if proposal:
            self._publish_plan(proposal.solution)

    def _submit(self, request: Request) -> Receipt:
        now = self._now()
        receipt = self._fleet.submit(request, now)
        if receipt.status.state == DeliveryState.REJECTED:
            self.get_logger().warning(f"rejected {request.id!r:.80}: {receipt.status.reason:.300}")
        if not receipt.is_recorded:
            self._refusals.publish(self._messages.to_delivery_status(receipt.status, now))
        self._publish()
        return receipt

    def _fire_cycle(self) -> None:
        self._is_cycle_due = True
        self._publish()

    def _publish(self) -> None:
        """Publish what has changed, and start a planning cycle if one is called for."""
        now = self._now()
        sequences, statuses = self._fleet.update(now)
        for sequence in sequences:
            self._sequences[sequence.robot] = self._messages.to_sequence(sequence)
            self._to_robots[sequence.robot].publish(self._sequences[sequence.robot])
        for status in statuses:
            self._statuses.publish(self._messages.to_delivery_status(status, now))
        if (self._is_cycle_due or self._fleet.needs_plan) and not self._planner.is_busy:
            self._is_cycle_due = False
            budget = Budget(self._iterations, self._time_limit)
            self._planner.start(self._fleet.snapshot(now), budget, self._search)
            self._search = replace(self._search, seed=self._search.seed + 1)

    def _publish_plan(self, solution: Solution) -> None:
        now = self._now()
        self._plans.publish(
            msg.FleetPlan(
                header=self._messages.header(now),
                sequences=list(self._sequences.values()),
                deliveries=[
                    self._messages.to_delivery_status(s, now) for s in self._fleet.statuses(now)
                ],
                cost=float(self._fleet.cost),
                algorithm=solution.algorithm,
                iterations=solution.iterations,
                solve_time=solution.seconds,
            )
        )

    def _watch(self) -> None:
        self._publish()
        report = DiagnosticArray(header=self._messages.header(self._now()))
        before, self._hindrances = self._hindrances, self._fleet.hindrances()
        for robot, hindrance in self._hindrances.items():
            text = hindrance or "is available"
            if hindrance != before[robot]:
                self.get_logger().info(f"{robot} {text}")
            level = DiagnosticStatus.WARN if hindrance else DiagnosticStatus.OK
            report.status.append(
                DiagnosticStatus(
                    level=level, name=f"scheduler: {robot}", message=text, hardware_id=robot
                )
            )
        self._diagnostics.publish(report)


def main() -> None:
    run(SchedulerNode)
