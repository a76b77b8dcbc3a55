"""Learns how long things take, starting from the site file's guesses. See docs/operations.md."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple

import numpy as np

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import peak_at
from amr_scheduler.hospital.site import Peak, Site
from amr_scheduler.protocol import Task, TaskKind

WINDOW = 200
"""Only this many of the newest observations count, so estimates follow a changing building."""
PRIOR = 4.0
"""The site file's value counts as this many observations."""
CLIP = 5.0
"""Observations are pulled in to this many robust standard deviations from the median."""
SHORTEST_DRIVE = 15.0
"""Metres. On a shorter drive, starting and stopping say more than the pace does."""
LONGEST_QUEUE = 300.0
"""Seconds. A longer wait for other robots is a fault's, and counts as this."""

_QUEUE = "queue"
_MAD_TO_SD = 1.4826
_FEW = 5


class Estimate(NamedTuple):
    quantity: str
    period: str
    guess: Normal
    learned: Normal
    observations: int


@dataclass
class LearnedTimes:
    observations: dict[str, list[float]] = field(default_factory=dict)
    """By quantity and period."""
    count: int = 0
    """How many there have ever been."""

    def observe(self, site: Site, task: Task, started: float, finished: float) -> None:
        seconds, peak = finished - started, peak_at(site, started)
        if task.kind == TaskKind.NAVIGATE and task.metres >= SHORTEST_DRIVE:
            quantity, value = "pace", max(seconds - site.manoeuvre.mean, seconds / 2) / task.metres
        elif task.kind == TaskKind.ELEVATOR:
            # All but the moving: the queue of our own robots, the call, the doors, the new map.
            levels = site.levels_between(task.from_floor, task.floor)
            moving = levels * (peak.ride if peak else site.ride.mean)
            moving += task.metres * self._pace(site, peak).learned.mean
            quantity, value = f"wait at {task.elevator}", max(0.0, seconds - moving)
        elif task.kind == TaskKind.LOAD:
            quantity = "load" if task.place == site.depot else "pickup"
            item = self._estimate("item", peak, site.item).learned.mean if site.item else 0.0
            value = max(0.0, seconds - (len(task.requests) - 1) * item)
        elif task.kind == TaskKind.DELIVER:
            quantity, value = "item" if task.is_further else "service", seconds
        else:
            return
        if seconds > 0:
            values = self.observations.setdefault(_key(quantity, peak), [])
            values.append(round(value, 3))
            del values[:-WINDOW]
            self.count += 1

    def observe_queue(self, seconds: float) -> None:
        """Take in how long a drive stood for other robots. Most do not, so none is an outlier."""
        if seconds >= 1 or _QUEUE in self.observations:
            values = self.observations.setdefault(_QUEUE, [0.0] * min(self.count, WINDOW))
            values.append(round(min(seconds, LONGEST_QUEUE), 3))
            del values[:-WINDOW]

    @property
    def queue(self) -> Normal:
        values = np.array([*self.observations.get(_QUEUE, ()), *[0.0] * int(PRIOR)])
        return Normal(float(values.mean()), float(values.var()))

    def applied_to(self, site: Site, now: float) -> Site:
        """Return the site with each period's pace, and the other times of the period of ``now``."""
        paces = [self._pace(site, peak) for peak in (None, *site.peaks)]
        current = peak_at(site, now)
        spread = self._pace(site, current).learned.variance
        guesses = self._handling(site).items()
        handling = {name: self._estimate(name, current, guess).learned for name, guess in guesses}
        return replace(
            site,
            pace=Normal(paces[0].learned.mean, spread),
            peaks=tuple(
                replace(p, pace=e.learned.mean) for p, e in zip(site.peaks, paces[1:], strict=True)
            ),
            manoeuvre=site.manoeuvre + self.queue,
            load=handling["load"],
            service=handling["service"],
            pickup=handling.get("pickup"),
            item=handling.get("item"),
            elevators={
                name: replace(e, wait=self._estimate(f"wait at {name}", current, e.wait).learned)
                for name, e in site.elevators.items()
            },
        )

    def estimates(self, site: Site) -> list[Estimate]:
        guesses = self._handling(site)
        guesses |= {f"wait at {name}": elevator.wait for name, elevator in site.elevators.items()}
        periods, queues = (None, *site.peaks), len(self.observations.get(_QUEUE, ()))
        return [
            *[Estimate(_QUEUE, "all day", Normal(0.0), self.queue, queues)] * bool(queues),
            *(self._pace(site, peak) for peak in periods),
            *(
                self._estimate(name, peak, guess)
                for name, guess in guesses.items()
                for peak in periods
            ),
        ]

    def _handling(self, site: Site) -> dict[str, Normal]:
        guesses = {"load": site.load, "service": site.service}
        if site.pickup or any(key.startswith("pickup,") for key in self.observations):
            guesses["pickup"] = site.pickup or site.load
        return guesses | ({"item": site.item} if site.item else {})

    def _pace(self, site: Site, peak: Peak | None) -> Estimate:
        return self._estimate(
            "pace", peak, replace(site.pace, mean=peak.pace) if peak else site.pace
        )

    def _estimate(self, quantity: str, peak: Peak | None, guess: Normal) -> Estimate:
        values = self.observations.get(_key(quantity, peak), [])
        return Estimate(quantity, _period(peak), guess, blend(guess, values), len(values))


def blend(guess: Normal, observations: list[float]) -> Normal:
    """Return the distribution of the next observation."""
    if not observations:
        return guess
    values = np.array(observations)
    # A few observations cannot show which of them is the outlier; the guess has to.
    centre = median(observations) if len(values) >= _FEW else guess.mean
    scatter = _MAD_TO_SD * median(np.abs(values - centre).tolist()) if len(values) >= _FEW else 0.0
    reach = CLIP * max(scatter, guess.sd, 0.05 * centre)
    values = values.clip(centre - reach, centre + reach)
    weight = PRIOR + len(values)
    mean = (PRIOR * guess.mean + float(values.sum())) / weight
    squares = PRIOR * (guess.variance + (guess.mean - mean) ** 2) + float(
        ((values - mean) ** 2).sum()
    )
    # The mean is uncertain too.
    return Normal(mean, squares / weight * (1 + 1 / weight))


def _period(peak: Peak | None) -> str:
    if peak is None:
        return "off-peak"
    return "-".join(f"{int(t) // 3600:02}:{int(t) % 3600 // 60:02}" for t in (peak.begin, peak.end))


def _key(quantity: str, peak: Peak | None) -> str:
    return f"{quantity}, {_period(peak)}"
