"""The scheduler: each callback converts its message, tells the fleet, and publishes the result."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.node import Node
from rclpy.task import Future
from rmf_lift_msgs.msg import LiftState
from std_srvs.srv import Trigger

import amr_scheduler.msg as msg
from amr_scheduler.execution.elevator_states import ElevatorStates
from amr_scheduler.fleet.alerts import Check, Level
from amr_scheduler.fleet.deliveries.admission import Receipt
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.learning.demand import History, arrivals_of
from amr_scheduler.fleet.plans.cycle import Proposal
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import MAX_REQUESTS
from amr_scheduler.planning.search import ALGORITHMS, Search, Solution
from amr_scheduler.ros import names
from amr_scheduler.ros.fire_alarm import FireAlarm
from amr_scheduler.ros.messages.diagnostics import to_diagnostics
from amr_scheduler.ros.messages.extra import to_extra
from amr_scheduler.ros.messages.fleet import Messages, custody_of
from amr_scheduler.ros.messages.geometry import from_time, seconds_now
from amr_scheduler.ros.messages.lifts import from_lift_state
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.ros.scheduler.confirmations import ConfirmationRelay
from amr_scheduler.ros.scheduler.markers import PlanMarkers
from amr_scheduler.ros.scheduler.planner_thread import PlannerThread
from amr_scheduler.ros.scheduler.rest import Rest
from amr_scheduler.ros.scheduler.services import serve_journal, serve_orders, serve_submissions

_GRACE = 0.1
"""Seconds of publishing without a pause, after which changes are published together."""


class SchedulerNode(Node):
    def __init__(self) -> None:
        super().__init__("scheduler")
        given = Parameters(self)
        self._site = site = given.site()
        origin, settings = given.clock_origin(site), _fleet_settings(given)
        period = given.number("planning_period", 5.0, 0.01, 86_400, "Seconds between cycles.")
        topics = given.texts("request_topics", [names.DELIVERY_REQUESTS], "The topics of requests.")
        search, budget = _search(given), _budget(given)
        history = _history(given, site)
        self._messages = Messages(origin if given.is_simulated else 0.0)
        self._to_robots = {
            robot: self.create_publisher(
                msg.TaskSequence, names.task_sequence(robot), names.LATCHED
            )
            for robot in site.robots
        }
        self._journal = Journal(given.journal())
        self._fleet = Fleet(site, settings, self._now(), self._journal, history=history)
        self._planner = PlannerThread(self, self._fleet, search, budget, self._on_cycle_done)
        self._rest = Rest(self, 1.0, self._on_rested, _GRACE)
        self._elevators = ElevatorStates()
        self._has_clock = self._has_news = False
        self._sequences: dict[str, msg.TaskSequence] = {}
        self._deliveries: dict[str, msg.DeliveryStatus] = {}
        self._logged: dict[str, str] = {}
        self._unpublished_orders: list[Future] = []

        self._statuses = self.create_publisher(
            msg.DeliveryStatus, names.DELIVERY_STATUS, names.BURST
        )
        self._refusals = self.create_publisher(
            msg.DeliveryStatus, names.REFUSED_REQUESTS, names.BURST
        )
        self._plans = self.create_publisher(msg.FleetPlan, names.FLEET_PLAN, names.LATCHED)
        self._diagnostics = self.create_publisher(DiagnosticArray, names.DIAGNOSTICS, 10)
        self._markers = PlanMarkers(self, site, lambda: self._fleet.closed)
        for topic in topics:
            names.checked(topic, "parameter 'request_topics'")
            self.create_subscription(msg.DeliveryRequest, topic, self._on_request, names.BURST)
        any_publisher = names.FROM_ANY_PUBLISHER
        self.create_subscription(
            msg.RobotStatus, names.ROBOT_STATUS, self._on_status, any_publisher
        )
        lift_states = given.lift_state_topic()
        self.create_subscription(LiftState, lift_states, self._on_elevator, any_publisher)
        FireAlarm(self, given.fire_alarm_topic(), self._on_fire)
        serve_submissions(self, self._messages, self._submit)
        serve_orders(self, self._fleet, self._messages, self._now, self._publish_order)
        serve_journal(self, self._fleet, self._journal, self._messages, self._now)
        ConfirmationRelay(
            self, site, self._fleet.confirmations, self._messages, self._now, self._publish
        )
        self.create_service(Trigger, names.REPLAN, self._on_replan)
        self.create_timer(period, self._start_cycle_soon)
        self.create_timer(settings.robot_timeout / 30, self._watch)
        self.get_logger().info(
            f"scheduling {len(site.robots)} robots at {site.name}, "
            f"with {self._fleet.open_count} open requests"
        )

    def destroy_node(self) -> None:
        self._planner.close()
        self._journal.close()
        super().destroy_node()

    def _now(self) -> float:
        return seconds_now(self) + self._messages.origin

    def _on_request(self, message: msg.DeliveryRequest) -> None:
        self._submit(self._messages.from_request(message), custody_of(message))

    def _on_replan(self, _: Trigger.Request, answer: Trigger.Response) -> Trigger.Response:
        self._start_cycle()
        answer.success, answer.message = True, "the new plan will be on fleet_plan"
        return answer

    def _on_status(self, message: msg.RobotStatus) -> None:
        # Until a simulated clock's first message, outcomes would be dated at its zero.
        if not seconds_now(self) and message.header.stamp.sec:
            return
        status = self._messages.from_robot_status(message)
        if self._fleet.report(status, self._now()):
            self._markers.statuses[status.name] = status
        else:
            text = f"ignoring robot {message.name!r:.80}, which is not in the site file"
            self.get_logger().warning(text, throttle_duration_sec=30)
        self._publish_soon()

    def _on_elevator(self, message: LiftState) -> None:
        state, now = from_lift_state(message), self._now()
        if state.elevator not in self._site.elevators:
            return
        is_fresh = self._elevators.hear(state, from_time(message.lift_time), now)
        if self._fleet.report_elevator(state, now, is_fresh=is_fresh):
            self._publish_soon()

    def _on_fire(self, is_on: bool) -> None:
        self._fleet.set_fire(is_on, self._now())
        self._start_cycle()

    def _on_cycle_done(self, proposal: Proposal | None) -> None:
        self._publish()
        if proposal:
            self._publish_plan(proposal.solution)

    def _submit(self, request: Request, custody: Custody) -> Receipt:
        now = self._now()
        receipt = self._fleet.submit(request, now, custody)
        self._log_rejection(receipt)
        if not receipt.is_recorded:
            self._refusals.publish(self._messages.to_delivery_status(receipt.status, now))
        self._publish_soon()
        return receipt

    def _log_rejection(self, receipt: Receipt) -> None:
        if (status := receipt.status).state == DeliveryState.REJECTED:
            self.get_logger().warning(f"rejected {status.request.id!r:.80}: {status.reason:.300}")

    def _start_cycle(self) -> None:
        self._planner.is_due = True
        self._publish()

    def _start_cycle_soon(self) -> None:
        self._planner.is_due = True
        self._publish_soon()

    async def _publish_order(self) -> None:
        self._start_cycle_soon()
        if self._has_news:
            self._unpublished_orders.append(published := Future(executor=self.executor))
            await published

    def _publish_soon(self) -> None:
        """Publish for at most half of the time, so that the other half works off any backlog.

        Answering each stale status in full would keep the node behind for ever, with its robots
        lost and found in turn.
        """
        self._has_news = self._rest.is_on
        if not self._rest.is_on:
            with self._rest.afterwards():
                self._publish()

    def _on_rested(self) -> None:
        if self._has_news:
            self._publish_soon()

    def _publish(self) -> None:
        """Publish what has changed, and see to the planning cycle."""
        now = self._now()
        if not self._has_clock:
            # A simulated clock reads zero until its first message, and then jumps.
            self._has_clock = seconds_now(self) > 0
            self._fleet.start_listening(now)
        sequences, statuses = self._fleet.update(now)
        for sequence in sequences:
            self._markers.sequences[sequence.robot] = sequence
            self._sequences[sequence.robot] = self._messages.to_sequence(sequence)
            self._to_robots[sequence.robot].publish(self._sequences[sequence.robot])
        for status in statuses:
            self._deliveries[status.request.id] = self._messages.to_delivery_status(status, now)
            self._statuses.publish(self._deliveries[status.request.id])
        while self._unpublished_orders:
            self._unpublished_orders.pop().set_result(None)
        self._planner.attend(now)

    def _publish_plan(self, solution: Solution) -> None:
        now, fleet = self._now(), self._fleet
        current = fleet.current(now)
        self._deliveries = {
            name: told for name, told in self._deliveries.items() if name in current
        }
        self._plans.publish(
            msg.FleetPlan(
                header=self._messages.header(now),
                sequences=list(self._sequences.values()),
                deliveries=list(self._deliveries.values()),
                cost=float(fleet.cost),
                algorithm=solution.algorithm,
                iterations=solution.iterations,
                solve_time=solution.seconds,
                diagnostics=to_diagnostics(self._checks(now), fleet.estimates()),
                clock_origin=self._messages.origin,
                timezone=getattr(self._site.timezone, "key", ""),
                extra=to_extra(closed=fleet.closed, out_of_service=fleet.out_of_service),
            )
        )

    def _checks(self, now: float) -> list[Check]:
        checks = self._fleet.checks(now)
        # One that was killed before this one started is never discovered.
        if self.count_publishers(self._plans.topic_name) > 1:
            text = "is not the only one in this namespace, so robots get orders from both; stop one"
            return [Check("scheduler", Level.ERROR, text), *checks]
        return [Check("scheduler", Level.OK, "is the only one"), *checks]

    def _watch(self) -> None:
        now = self._now()
        for receipt in self._fleet.place_rounds(now) if self._has_clock else ():
            self._log_rejection(receipt)
        self._publish_soon()
        checks = self._checks(now)
        for subject, level, message in checks:
            # At the start, robots that have yet to report are no news.
            if self._logged.setdefault(subject, "" if level == Level.ERROR else message) != message:
                self._logged[subject] = message
                if level == Level.OK:
                    self.get_logger().info(f"{subject}: {message}")
                else:
                    self.get_logger().warning(f"{subject}: {message}")
        statuses = to_diagnostics(checks, self._fleet.estimates())
        self._diagnostics.publish(
            DiagnosticArray(header=self._messages.header(now), status=statuses)
        )


def _fleet_settings(given: Parameters) -> FleetSettings:
    usual = FleetSettings()
    return FleetSettings(
        given.number(
            "robot_timeout",
            usual.robot_timeout,
            0.1,
            86_400,
            "Seconds of silence until a robot is lost.",
        ),
        given.number(
            "service_level", 0.0, 0, 1, "The on-time probability that every request should reach."
        ),
        given.integer(
            "max_open_requests",
            usual.max_open_requests,
            1,
            MAX_REQUESTS,
            "Further requests are rejected.",
        ),
        given.flag(
            "learn_times", usual.learn_times, "Learn how long things take from the robots' reports."
        ),
        given.flag(
            "learn_demand", usual.learn_demand, "Plan for what past days lead it to expect."
        ),
    )


def _history(given: Parameters, site: Site) -> History:
    paths = given.texts("history", [""], "Request files of past days, to learn the demand from.")
    past = (load_requests(Path(path).expanduser(), site) for path in paths if path)
    return [arrivals_of(days.requests, days.start) for days in past]


def _search(given: Parameters) -> Search:
    return Search(
        given.text("algorithm", Search.algorithm, "The search.", ALGORITHMS),
        given.integer("seed", 0, 0, 2**31, "The random seed of the first cycle."),
        given.integer("threads", 1, 1, 256, "Threads to search with."),
    )


def _budget(given: Parameters) -> Callable[[], Budget]:
    seconds = given.number("time_limit", 1.0, 0.001, 3600, "Seconds of wall time for one search.")
    iterations = given.integer(
        "iterations", 0, 0, 10**9, "The most iterations of one search; 0 for no limit."
    )
    return lambda: Budget(iterations or None, seconds)


def main() -> None:
    # A callback gives up the interpreter many times, and by default waits 5 ms to get it back
    # from the planner.
    sys.setswitchinterval(0.0005)
    run(SchedulerNode)
