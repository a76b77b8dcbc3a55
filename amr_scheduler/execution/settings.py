"""What can be set on an executor. Times are seconds on the node's clock."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    status_period: float = 1.0
    """Also the time between repeated elevator requests and initial poses."""
    idle_period: float = 0.0
    """Between statuses while no task is under way, if that is longer. Only simulations set it."""
    attempts: int = 3
    """Goals in a row without progress before a drive may fail."""
    blocked_timeout: float = 120.0
    """Seconds without progress before it may."""
    retry_delay: float = 5.0
    reply_timeout: float = 30.0
    elevator_timeout: float = 300.0
    door_timeout: float = 60.0
    dock_timeout: float = 180.0
    pose_tolerance: float = 0.5
    """Metres from a cabin's centre, or from an initial pose, within which a pose is right."""
    near_enough: float = 1.5
    """Metres from its goal within which a failed drive counts, as when another robot is there."""
    follow_lanes: bool = True
    is_supervised: bool = False
    """Elevator requests go through Open-RMF's lift supervisor."""
    confirm_at_depot: bool = False
    confirm_at_ward: bool = False
    confirm_timeout: float = 300.0
    vehicle_timeout: float = 10.0
    """Seconds that a VDA 5050 vehicle has to answer."""
