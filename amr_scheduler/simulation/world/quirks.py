"""What a simulated robot does wrong, as real ones under Nav2 have been seen to."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass
class Quirks:
    is_blocked: bool = False
    """Every new goal is aborted."""
    is_wedged: bool = False
    """It does not move for a new goal, and Nav2 never gives up."""
    rejects: bool = False
    """It seems active, and takes no goal."""
    has_broken_maps: bool = False
    marks_doors: bool = False
    """An elevator's open door stays closed in its costmaps until they are cleared."""
    lags: bool = False
    """Its pose is behind at the end of a drive, until the localiser is asked for a new one."""
    abort_seconds: float = 0.0
    """The mean time after which a goal is aborted for no reason, as on a loaded computer."""
    cancel_seconds: float = 0.0
    map_seconds: float = 0.0
    short_metres: float = 0.0
    """By which a goal that succeeds is missed."""
    battery_reading: float | None = None
    """What its battery's driver says, whatever the charge."""
    strays: bool = False
    """It takes the shortest path whatever the via poses, as when they lie behind an obstacle."""
