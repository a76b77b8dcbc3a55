"""Normally distributed times."""

from __future__ import annotations

import math

from amr_scheduler.values import value

# Further than this many standard deviations from a limit, the far side of it is lost in rounding.
_CERTAIN = 8.0


@value
class Normal:
    """A moment or a duration in seconds. Sums treat their terms as independent."""

    mean: float
    variance: float = 0.0

    @property
    def sd(self) -> float:
        return math.sqrt(self.variance)

    def __add__(self, other: Normal) -> Normal:
        return Normal(self.mean + other.mean, self.variance + other.variance)

    def __mul__(self, terms: int) -> Normal:
        """Return the sum of so many like this one."""
        return Normal(terms * self.mean, terms * self.variance)

    def at_least(self, limit: float) -> Normal:
        """Return the moments of ``max(self, limit)``, after Nadarajah and Kotz."""
        # Relative to the limit, because squaring a large time would destroy the variance.
        x, s = self.mean - limit, self.sd
        if abs(x) >= _CERTAIN * s:
            return self if x > 0 else Normal(limit)
        p, g = _below(x / s), _density(x / s)
        excess = x * p + s * g
        return Normal(limit + excess, max(0.0, (x * x + s * s) * p + x * s * g - excess * excess))

    def chance_after(self, limit: float) -> float:
        """Return the probability of exceeding ``limit``. Exactly at the limit is not after it."""
        x, s = self.mean - limit, self.sd
        if abs(x) >= _CERTAIN * s:
            return float(x > 0)
        return _below(x / s)

    def expected_after(self, limit: float) -> float:
        """Return the expected seconds by which ``limit`` is exceeded."""
        return self.at_least(limit).mean - limit if self.chance_after(limit) else 0.0


def _below(z: float) -> float:
    return math.erfc(-z / math.sqrt(2)) / 2


def _density(z: float) -> float:
    return math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
