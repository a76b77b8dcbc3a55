"""Tells which problem a VRPLIB file poses, from the names of its keys and sections."""

from __future__ import annotations

from collections.abc import Collection, Mapping

SOLVED = (
    "solve takes Solomon tables, Li & Lim tables, and multi-trip VRPLIB files with time windows, "
    "one depot, like vehicles and EUC_2D coordinates"
)

_ADDITIONS = {
    "a distance matrix": ("EDGE_WEIGHT_SECTION", "EDGE_WEIGHT_FORMAT"),
    "pickups": ("PICKUP_AND_DELIVERY_SECTION", "BACKHAUL_SECTION", "LINEHAUL_SECTION"),
    "optional customers": ("PRIZE_SECTION", "MUTUALLY_EXCLUSIVE_GROUP_SECTION"),
    "several depots": ("VEHICLES_DEPOT_SECTION",),
    "unlike vehicles": (
        "CAPACITY_SECTION",
        "VEHICLES_FIXED_COST_SECTION",
        "VEHICLES_UNIT_DISTANCE_COST_SECTION",
        "VEHICLES_ALLOWED_CLIENTS_SECTION",
    ),
    "limits on routes": (
        "DISTANCE",
        "VEHICLES_MAX_DISTANCE",
        "VEHICLES_MAX_DURATION",
        "VEHICLES_MAX_RELOADS",
    ),
}
_WINDOWS, _RELOADS = "TIME_WINDOW_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"


def other_variant(names: Collection[str], values: Mapping[str, str]) -> str | None:
    """Describe the file's problem, unless it is the one that is solved."""
    additions = [what for what, signs in _ADDITIONS.items() if any(n in names for n in signs)]
    distances = values.get("EDGE_WEIGHT_TYPE", "EUC_2D")
    if distances not in ("EUC_2D", "EXPLICIT"):
        additions.append(f"{distances[:40]} distances")
    elif distances == "EXPLICIT" and "a distance matrix" not in additions:
        additions.append("a distance matrix")
    if _RELOADS in names and _WINDOWS in names and not additions:
        return None
    if _RELOADS in names:
        kind = f"a multi-trip problem{'' if _WINDOWS in names else ' without time windows'}"
    elif _WINDOWS in names:
        kind = "a single-trip problem with time windows (VRPTW)"
    elif any(name.startswith(("CAPACITY", "DEMAND")) for name in names):
        kind = "a capacitated problem (CVRP) without time windows or reloads"
    else:
        kind = "a travelling salesman problem (TSP)"
    declared = f", of TYPE {values['TYPE'][:40]!r}" if values.get("TYPE") else ""
    return kind + declared + (f", with {' and '.join(additions)}" if additions else "")
