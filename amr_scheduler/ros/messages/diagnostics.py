"""The fleet's checks and learned times as diagnostics."""

from __future__ import annotations

from collections.abc import Sequence

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from amr_scheduler.fleet.alerts import Check
from amr_scheduler.fleet.learning.times import Estimate

PREFIX = "scheduler: "
LEARNED_TIMES = f"{PREFIX}learned times"


def to_diagnostics(
    checks: Sequence[Check], estimates: Sequence[Estimate]
) -> list[DiagnosticStatus]:
    observations = sum(estimate.observations for estimate in estimates)
    learned = DiagnosticStatus(
        name=LEARNED_TIMES,
        message=f"from {observations} observations" if estimates else "learning is switched off",
        values=[KeyValue(key=f"{e.quantity}, {e.period}", value=_describe(e)) for e in estimates],
    )
    return [
        *(
            DiagnosticStatus(level=bytes([level]), name=PREFIX + subject, message=message)
            for subject, level, message in checks
        ),
        learned,
    ]


def _describe(estimate: Estimate) -> str:
    unit = "s/m" if estimate.quantity == "pace" else "s"
    learned, guess = (
        f"{t.mean:.3g} ± {t.sd:.2g} {unit}" for t in (estimate.learned, estimate.guess)
    )
    return f"{learned} from {estimate.observations} observations; site file: {guess}"
