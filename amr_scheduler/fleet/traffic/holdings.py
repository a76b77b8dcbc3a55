"""What one robot holds. Nothing leaves it until the robot knows, and is seen to be clear."""

from __future__ import annotations

from collections.abc import Container, Mapping
from dataclasses import dataclass, field

from amr_scheduler.hospital.stands import Stand


@dataclass
class Withdrawn:
    number: int
    """Of the first grant without it."""
    stand: Stand | None = None


@dataclass
class Holdings:
    number: int = 0
    """Of its newest grant."""
    stand: Stand | None = None
    way: dict[str, str] = field(default_factory=dict)
    """The passages and elevators up to the stand, as in ``Needs``."""
    way_out: dict[str, str] = field(default_factory=dict)
    out: Stand | None = None
    """From a stand in a passage: the passages to a stand outside, and that."""
    withdrawn: dict[str, Withdrawn] = field(default_factory=dict)
    ends: dict[str, str] = field(default_factory=dict)
    """The end by which it leaves each zone that others may follow it through."""

    @property
    def listed(self) -> dict[str, Stand | None]:
        """The keys that its grant has."""
        stands = {stand.key: stand for stand in (self.stand, self.out) if stand and stand.key}
        return {**dict.fromkeys(self.way | self.way_out), **stands}

    @property
    def keys(self) -> set[str]:
        return {*self.listed, *self.withdrawn}

    def change(
        self,
        stand: Stand | None,
        way: Mapping[str, str],
        out: Stand | None = None,
        way_out: Mapping[str, str] | None = None,
    ) -> bool:
        """List these instead, and tell whether that is a change."""
        before, was = self.listed, self.stand
        self.stand, self.way, self.out, self.way_out = stand, dict(way), out, dict(way_out or {})
        after = self.listed
        self.ends = {key: end for key, end in (self.ends | self.way).items() if end}
        if was == stand and before.keys() == after.keys():
            return False
        self.number += 1
        self.withdrawn = {key: old for key, old in self.withdrawn.items() if key not in after}
        self.withdrawn |= {
            k: Withdrawn(self.number, s) for k, s in before.items() if k not in after
        }
        return True

    def release(self, keys: Container[str]) -> None:
        self.withdrawn = {key: old for key, old in self.withdrawn.items() if key not in keys}
        self.ends = {key: end for key, end in self.ends.items() if key in self.keys}
