"""Deliveries and robots as the journal stores them, by these fields' names.

A new field needs a default. Renaming or removing one needs a new format and a migration.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields

from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.life import Stage
from amr_scheduler.fleet.deliveries.status import Ending
from amr_scheduler.fleet.robots.robot import Memory
from amr_scheduler.fleet.traffic.holdings import Holdings
from amr_scheduler.hospital.request import Request

# By whether it is stranded, recalled and loaded.
_STAGES = {
    (False, False, False): Stage.PLANNED,
    (False, False, True): Stage.ON_BOARD,
    (False, True, False): Stage.WITHDRAWN,
    (False, True, True): Stage.RETURNING,
    (True, False, False): Stage.STRANDED_PLANNED,
    (True, False, True): Stage.STRANDED_ON_BOARD,
    (True, True, False): Stage.STRANDED_WITHDRAWN,
    (True, True, True): Stage.STRANDED_RETURNING,
}


@dataclass(frozen=True)
class DeliveryRecord:
    request: Request
    received: float
    deadline: float
    robot: str
    loaded: bool
    stranded: bool
    failed_loads: int
    recall: Ending | None
    ending: Ending | None
    ended: float | None
    eta: float | None
    on_time: float
    promised: float | None
    waits_for: str
    offered_to: str = ""
    """Not used: the robots' task books tell."""
    failed_drives: int = 0
    retry: float | None = None
    hand_backs: int = 0
    first_eta: float | None = None
    failed_returns: int = 0
    stage: str = ""
    """The name of one that the other fields cannot tell."""
    quoted: float | None = None
    custody: Custody = field(default_factory=Custody)

    @classmethod
    def of(cls, delivery: Delivery) -> DeliveryRecord:
        same = {name: getattr(delivery, name) for name in _SAME}
        stage = delivery.stage.name if delivery.stage in (Stage.HANDING_BACK, Stage.HELD) else ""
        return cls(stage=stage, loaded=delivery.is_loaded, stranded=delivery.is_stranded, **same)

    def delivery(self) -> Delivery:
        stage = _STAGES[self.stranded, self.recall is not None, self.loaded]
        if self.stage:
            stage = Stage[self.stage]
        elif self.ending:
            stage = Stage.ENDED
        elif stage == Stage.PLANNED and not self.robot:
            stage = Stage.QUEUED
        return Delivery(stage=stage, **{name: getattr(self, name) for name in _SAME})


_SAME = [each.name for each in fields(Delivery) if each.name not in ("stage", "offered_to")]


@dataclass(frozen=True, kw_only=True)
class RobotRecord(Memory):
    trips: list[list[str]]
    on_board: tuple[str, ...]
    has_grant: bool
    """Of an elevator. Only a record without ``held`` needs it."""
    held: Holdings | None = None

    @property
    def facts(self) -> tuple[object, ...]:
        """Differs when a write is due; that is not for every new pose or estimate."""
        entries = [(name, e.withdrawn, e.leased, e.void) for name, e in self.book.entries.items()]
        rest = [value for name, value in vars(self).items() if name not in ("book", "status")]
        return self.book.revision, entries, self.status.task, *rest
