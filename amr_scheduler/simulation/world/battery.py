"""A simulated robot's battery."""

from __future__ import annotations

from amr_scheduler.hospital.site import Battery


class SimulatedBattery:
    def __init__(self, pack: Battery | None, now: float) -> None:
        self.pack = pack
        """How it really behaves; None if it reports no charge."""
        self._charge, self._since, self._is_docked = 1.0, now, False

    def charge(self, now: float) -> float:
        """It charges while docked, and drains at all other times."""
        if self.pack is None:
            return -1.0
        hours = (now - self._since) / 3600
        change = hours / self.pack.charge_hours if self._is_docked else -hours / self.pack.hours
        return min(1.0, max(0.0, self._charge + change))

    def set_charge(self, charge: float, now: float) -> None:
        self._charge, self._since = charge, now

    def set_docked(self, is_docked: bool, now: float) -> None:
        if self.pack:
            self._charge = self.charge(now)
        self._since, self._is_docked = now, is_docked
