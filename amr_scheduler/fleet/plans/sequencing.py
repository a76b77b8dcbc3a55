"""Issues the robots' task sequences, and keeps the newest of each."""

from __future__ import annotations

from collections.abc import Mapping

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.plans.itineraries import Itineraries
from amr_scheduler.fleet.plans.timetable_tasks import into_trips, task_at
from amr_scheduler.fleet.plans.trial_drive import trial_drive
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.robots.tracker import NEAR
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.spots import with_own_poses
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.fleet.traffic.traveller import Traveller
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.passages import passage_keys
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import Task, TaskKind, TaskSequence
from amr_scheduler.values import changed


class Sequencer:
    def __init__(
        self,
        robots: Mapping[str, FleetRobot],
        deliveries: Deliveries,
        itineraries: Itineraries,
        traffic: Traffic,
        to_do: ToDo,
    ) -> None:
        self._robots, self._deliveries, self._itineraries = robots, deliveries, itineraries
        self._traffic, self._to_do = traffic, to_do
        self._sequences: dict[str, TaskSequence] = {}
        self._costs = dict.fromkeys(robots, 0.0)
        self._unsent: set[str] = set()

    @property
    def cost(self) -> float:
        return sum(self._costs.values())

    def is_due_a_lease(self, robot: FleetRobot, lease: float) -> bool:
        """Tell whether a fresh status would extend its lease by a third or more."""
        if not (robot.book.revision and robot.contact.has_reported):
            return False
        sequence = self._sequences.get(robot.name)
        given, earned = sequence.load_until if sequence else None, robot.contact.load_until
        return given is None or earned is None or not 0 <= earned - given < lease / 3

    def catch_up(self, now: float) -> None:
        """Work out the sequences that are outdated, and grant the moves that are free."""
        for name in self._to_do.robots_to_sequence():
            if self._is_ours_to_direct(robot := self._robots[name]):
                self._sequences[name] = self._issue(robot, now)
            self._unsent.add(name)
            self._to_do.show_to_traffic(name)
        reservations = self._traffic.reservations
        for name in self._to_do.robots_to_show():
            reservations.see(self._traveller(self._robots[name], now), now)
        self._unsent.update(reservations.assign(now))
        self._to_do.save(*self._unsent)

    def send(self, now: float) -> list[TaskSequence]:
        """Return the sequences that have yet to be published."""
        names, self._unsent = sorted(self._unsent), set()
        return [self._granted(self._sequences[n], now) for n in names if n in self._sequences]

    def _granted(self, sequence: TaskSequence, now: float) -> TaskSequence:
        reservations, name = self._traffic.reservations, sequence.robot
        grant, elevator = reservations.grant(name), reservations.elevator_of(name)
        drive = next((task for task in sequence.tasks if task.id == grant.task), None)
        is_at_a_spot = drive and grant.arrives in self._traffic.ways.site.elevators
        if drive and is_at_a_spot and grant.pose and grant.pose != drive.pose:
            # For an executor that reads no grants.
            drive = changed(drive, pose=grant.pose)
            self._robots[name].book.note_pose(drive)
            trips = (
                changed(trip, tasks=tuple(drive if t.id == drive.id else t for t in trip.tasks))
                for trip in sequence.trips
            )
            self._sequences[name] = sequence = changed(sequence, trips=tuple(trips))
        return changed(sequence, stamp=now, elevator_grant=elevator, grant=grant)

    def _traveller(self, robot: FleetRobot, now: float) -> Traveller:
        cargo, contact = self._deliveries.cargo(robot.name), robot.contact
        return Traveller(
            robot.tracker.status,
            robot.book.listed,
            is_stuck=robot.fitness.is_stuck,
            is_lost=contact.is_lost,
            is_silent=contact.is_silent(now),
            is_urgent=any(d.request.priority == Priority.STAT and not d.goes_back for d in cargo),
        )

    def _way_to_refuge(self, robot: FleetRobot, now: float) -> list[Task]:
        """An executor that keeps to grants needs no task for that."""
        traveller, travel = self._traveller(robot, now), self._traffic.ways.intact
        stand = None if traveller.obeys else self._traffic.reservations.shelter(traveller, now)
        at = stand and travel.nearest(stand.floor, stand.pose)
        if (
            not (stand and at)
            or robot.tracker.task
            or traveller.pose.distance_to(stand.pose) <= NEAR
        ):
            return []
        robot.refuge = stand.pose
        return [changed(task_at(travel.site, TaskKind.NAVIGATE, at), pose=stand.pose)]

    def _is_ours_to_direct(self, robot: FleetRobot) -> bool:
        """A robot that the journal does not know keeps its old sequence until it is fit."""
        if robot.book.revision:
            return robot.contact.has_reported or robot.contact.is_lost
        # It could not pass a zone or a door on a grant that nobody renews.
        if robot.tracker.status.grant and passage_keys(self._traffic.ways.site):
            return True
        has_items = self._deliveries.on_board(robot.name) or robot.taken_off
        return robot.fitness.hindrance is None or robot.fitness.only_charges or bool(has_items)

    def _issue(self, robot: FleetRobot, now: float) -> TaskSequence:
        book, status, tasks = robot.book, robot.tracker.status, self._tasks(robot, now)
        # A robot that has run out of work may be better placed for what others have yet to load.
        if book.order and not tasks and self._deliveries.open:
            self._to_do.plan()
        robot.issue(tasks, now)
        self._deliveries.offer(robot.name, robot.offered, now)
        listed = book.listed
        return TaskSequence(
            robot.name,
            now,
            book.revision,
            into_trips(_on_its_clock(listed, robot.contact.clock.error), self._weight_of),
            robot.contact.load_until,
            status_stamp=status.stamp,
            taken_off=tuple(sorted(robot.taken_off)),
            withdrawn=self._deliveries.withdrawn(robot.name),
        )

    def _tasks(self, robot: FleetRobot, now: float) -> list[Task]:
        name, tracker, traffic = robot.name, robot.tracker, self._traffic
        tasks: list[Task] = []
        tracker.delay = (
            traffic.expected_wait(name)
            if tracker.task and tracker.task.kind == TaskKind.NAVIGATE
            else Normal(0.0)
        )
        if itinerary := self._itineraries.of(robot, now):
            tasks, self._costs[name] = itinerary
        under_way = tracker.task_with_estimate(now)
        if traffic.ways.is_on_fire:
            return [under_way] if under_way else self._way_to_refuge(robot, now)
        if trial := trial_drive(robot, tasks, traffic.ways.intact, now):
            return [trial]
        tasks = with_own_poses(traffic.ways.site, name, tasks)
        tasks = traffic.departures.stagger(name, under_way, tracker.since, tasks, now)
        return [under_way, *tasks] if under_way else tasks

    def _weight_of(self, name: str) -> float:
        delivery = self._deliveries.open.get(name)
        return delivery.request.weight if delivery else 0.0


def _on_its_clock(tasks: list[Task], error: float) -> list[Task]:
    """Estimates stay on the scheduler's, since they are for people."""
    if not error:
        return tasks
    return [changed(task, not_before=task.not_before and task.not_before + error) for task in tasks]
