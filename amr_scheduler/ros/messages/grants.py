"""A grant, to and from the keys of its sequence's ``extra``."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from diagnostic_msgs.msg import KeyValue

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import Grant
from amr_scheduler.ros.messages.extra import to_extra, value_of, values_of

_SINGLE = ("grant", "stand", "stand_floor", "drive", "arrives", "waits_for", "fire")
_KEYS = {*_SINGLE, "reserved", "closed", "behind"}


def to_grant_keys(grant: Grant | None) -> list[KeyValue]:
    if grant is None:
        return []
    pose = grant.pose
    return to_extra(
        grant=str(grant.number),
        reserved=grant.reserved,
        stand_floor=grant.floor,
        stand="" if pose is None else " ".join(repr(float(n)) for n in (pose.x, pose.y, pose.yaw)),
        drive=grant.task,
        arrives=grant.arrives,
        closed=grant.closed,
        waits_for=grant.waits_for,
        behind=grant.behind,
        fire="true" if grant.fire else "",
    )


def from_grant_keys(extra: Sequence[KeyValue]) -> Grant | None:
    """Raise ``ValueError`` for a malformed one: a guess, or no grant at all, could allow more."""
    if not any(pair.key in _KEYS for pair in extra):
        return None
    for key in _SINGLE:
        if len(values_of(extra, key)) > 1:
            raise ValueError(f"its extra has the key {key!r} more than once")
    text, floor = value_of(extra, "grant"), value_of(extra, "stand_floor")
    if (number := grant_number(text)) is None:
        raise ValueError(f"its grant must be a whole number, not {text!r:.80}")
    pose = _stand(value_of(extra, "stand"))
    if pose is not None and not floor:
        raise ValueError("its stand has no stand_floor")
    return Grant(
        number=number,
        reserved=values_of(extra, "reserved"),
        floor=floor,
        pose=pose,
        task=value_of(extra, "drive"),
        arrives=value_of(extra, "arrives"),
        closed=values_of(extra, "closed"),
        waits_for=value_of(extra, "waits_for"),
        behind=values_of(extra, "behind"),
        fire=value_of(extra, "fire") not in ("", "false"),
    )


def grant_number(text: str) -> int | None:
    return int(text) if re.fullmatch(r"[0-9]{1,20}", text.strip()) else None


def _stand(text: str) -> Pose | None:
    if not text:
        return None
    try:
        numbers = [float(part) for part in text.split()]
    except ValueError:
        numbers = []
    if len(numbers) != 3 or not all(map(math.isfinite, numbers)):
        raise ValueError(f"its stand must be three numbers, x y yaw, not {text!r:.80}")
    return Pose(*numbers)
