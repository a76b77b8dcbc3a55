"""Where a robot stands in a fire if the scheduler does not say."""

from __future__ import annotations

from collections.abc import Iterator

from amr_scheduler.execution.driving.clearance import Clearance
from amr_scheduler.execution.driving.ways import Ways
from amr_scheduler.execution.locating import Fix
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.stands import AT_STAND, Stands

_TRIED, _SHARES = 40, 4


def own_refuges(site: Site, robot: str, fix: Fix, ways: Ways, clearance: Clearance) -> list[Pose]:
    """Return some, the best first. The way to each enters no passage that the robot is not in."""
    inside = clearance.passages_within(0.0)

    def is_at_hand(pose: Pose) -> bool:
        crossed = {crossing.passage for crossing in clearance.crossings(pose)}
        return bool(clearance.path(pose)) and crossed <= inside

    poses = list(_candidates(site, robot, fix, ways, clearance))
    # Between two passages, it leaves through those that it holds.
    return [*filter(is_at_hand, poses)] or [*filter(clearance.may_reach, poses)]


def _candidates(
    site: Site, robot: str, fix: Fix, ways: Ways, clearance: Clearance
) -> Iterator[Pose]:
    plan, grant, home = ways.plan(fix.floor), clearance.grant, site.home(robot)
    if plan is None or fix.pose is None:
        return
    stands, bay = Stands(site, fix.floor, plan), site.goal(home, robot)
    if home.floor == fix.floor and fix.pose.distance_to(bay) <= AT_STAND:
        yield bay
    for refuge in stands.refuges(fix.pose):
        # Each robot takes another, so that they need not agree.
        yield from (stand.pose for stand in refuge[list(site.robots).index(robot) :][:1])
    if grant and not grant.arrives and clearance.stand:
        yield clearance.stand
    # Another robot may have been granted a spot, and few go for the same lay-bys.
    shares = min(len(site.robots), _SHARES)
    own = set(stands.lay_bys[list(site.robots).index(robot) % shares :: shares])
    near = stands.around(fix.pose)
    yield from (stand.pose for stand in sorted(near[:_TRIED], key=lambda stand: stand not in own))
