"""What the scheduler and the executors tell each other, as plain values.

Each class mirrors the message of the same name in ``msg/``, where its fields are described.
None stands for a time that the message leaves at zero.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.values import value

PICKUPS = "pickups"
"""The ability to load, and to hand back, away from the depot."""
ZONES = "zones"
"""The ability to drive only as far as a ``Grant`` allows, and to stand aside in a fire."""
DOORS = "doors"
DOCKS = "docks"
FOR_GRANT = "grant"
_NOWHERE = Pose()


class TaskKind(IntEnum):
    LOAD = 0
    NAVIGATE = 1
    ELEVATOR = 2
    DELIVER = 3
    UNLOAD = 4
    CHARGE = 5


_MOVES = TaskKind.NAVIGATE, TaskKind.ELEVATOR
_HAND_OVERS = TaskKind.DELIVER, TaskKind.UNLOAD


class RobotState(IntEnum):
    IDLE = 0
    WORKING = 1
    CHARGING = 2
    NOT_READY = 3
    FAULT = 4


class ElevatorPhase(IntEnum):
    NONE = 0
    QUEUING = 1
    CALLING = 2
    INSIDE = 3


@value
class Task:
    kind: TaskKind
    place: str
    floor: str
    pose: Pose
    id: str = ""
    requests: tuple[str, ...] = ()
    elevator: str = ""
    from_floor: str = ""
    from_cabin: Pose = _NOWHERE
    to_cabin: Pose = _NOWHERE
    not_before: float | None = None
    duration: float = 0.0
    duration_sd: float = 0.0
    eta: float | None = None
    eta_sd: float = 0.0
    on_time: float = 1.0
    metres: float = 0.0
    """To be driven, over the robot's speed. It is for learning, and not in the message."""
    is_further: bool = False
    """A hand-over that follows another at the same stop. It is not in the message either."""
    is_trial: bool = False
    """A drive that only shows whether the robot can move. Nor is this in the message."""
    charger: str = ""
    dock: str = ""
    """Of a CHARGE task at a shared charger, or of the drive there. Keys of ``extra``."""

    @property
    def action(self) -> tuple[object, ...]:
        """What the robot is to do, estimates aside. A task whose action changes is a new task."""
        where = self.place, self.floor, self.from_floor, self.charger
        return self.kind, *where, frozenset(self.requests)

    @property
    def moves(self) -> bool:
        return self.kind in _MOVES

    @property
    def sets_out_later(self) -> bool:
        return self.moves and self.not_before is not None

    @property
    def hands_over(self) -> bool:
        return self.kind in _HAND_OVERS


@value
class Trip:
    tasks: tuple[Task, ...]
    weight: float = 0.0


@value
class Grant:
    """How far a robot may drive. In the message, these are keys of its sequence's ``extra``."""

    number: int
    """Grows whenever ``reserved``, the stand or ``closed`` changes."""
    reserved: tuple[str, ...] = ()
    """What it holds, such as ``zone link``, ``door icu``, ``elevator east`` or ``place icu``."""
    floor: str = ""
    pose: Pose | None = None
    """The stand, where the grant ends. With None, the robot stays where it is."""
    arrives: str = ""
    """The place or elevator that the stand counts as. If empty, a drive waits there."""
    closed: tuple[str, ...] = ()
    """The zones and doors that ways go round."""
    waits_for: str = ""
    behind: tuple[str, ...] = ()
    """What it needs to go further, and the robots that have that or come first."""
    fire: bool = False
    task: str = ""
    """The id of the drive that ``arrives`` speaks of."""


@value
class TaskSequence:
    robot: str
    stamp: float
    revision: int
    trips: tuple[Trip, ...] = ()
    load_until: float | None = None
    elevator_grant: str = ""
    status_stamp: float | None = None
    taken_off: tuple[str, ...] = ()
    withdrawn: tuple[str, ...] = ()
    """Items of the load under way that nobody wants any more. In the message, keys of ``extra``."""
    grant: Grant | None = None
    """None from a scheduler that reserves nothing but elevators."""

    @property
    def tasks(self) -> list[Task]:
        return [task for trip in self.trips for task in trip.tasks]


@dataclass(frozen=True)
class TaskOutcome:
    task: str
    requests: tuple[str, ...]
    success: bool
    started: float | None = None
    finished: float | None = None
    reason: str = ""
    skipped: bool = False
    door: str = ""
    """The one that did not open. In the message it is a key of ``extra``."""

    @property
    def cause(self) -> str:
        """The reason of a failure, fit to be part of a message."""
        return self.reason[:300] or "no reason given"


@value
class RobotStatus:
    name: str
    stamp: float | None = None
    floor: str = ""
    pose: Pose = field(default_factory=Pose)
    battery: float = -1.0
    state: RobotState = RobotState.IDLE
    revision: int = 0
    task: str = ""
    elevator_phase: ElevatorPhase = ElevatorPhase.NONE
    on_board: tuple[str, ...] = ()
    outcomes: tuple[TaskOutcome, ...] = ()
    detail: str = ""
    held_up: str = ""
    """Why its drive has not been getting anywhere. In the message it is a key of ``extra``."""
    abilities: tuple[str, ...] = ()
    """What its executor can do beyond the work of release 1.0. A key of ``extra`` too."""
    grant: int = 0
    """The number of the grant that it keeps to. A key of ``extra`` too."""
    waits_for: str = ""
    """While it stands in a drive: ``grant``, or a door's key. A key of ``extra`` too."""
    warning: str = ""
    """What a person should look into, though it may go on working. A key of ``extra`` too."""


@dataclass(frozen=True)
class ElevatorState:
    """What an elevator tells both of them."""

    elevator: str
    floor: str
    destination: str = ""
    doors_open: bool = False
    moving: bool = False
    session: str = ""
    outage: str = ""
    """``fire``, ``offline`` or ``emergency``; empty while robots may use it."""
    floors: tuple[str, ...] = ()
    """Those that it says it serves; empty if it does not say."""

    @property
    def open_floor(self) -> str:
        """Where it stands with open doors, or ''. On the way, ``floor`` is the nearest one."""
        return self.floor if self.doors_open and not self.moving else ""


def stops_in(tasks: Sequence[Task]) -> Iterator[tuple[int, Task]]:
    """Yield the tasks at which a way ends, with their indices: the robot works or rests there."""
    for index, task in enumerate(tasks):
        after = tasks[index + 1] if index + 1 < len(tasks) else None
        if after is None or after.sets_out_later or not task.moves:
            yield index, task
