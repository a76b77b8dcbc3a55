"""Fits Nav2's stock parameters to our Gazebo robot."""

from __future__ import annotations

from amr_scheduler.hospital.site import Site
from amr_scheduler.ros.bringup.nav2_parameters import COSTMAPS, Nav2Parameters
from amr_scheduler.ros.bringup.nav2_safety import add_slow_zones, set_size
from amr_scheduler.worlds.models.robot import TOP_SPEED

CONTROLLER = "nav2_regulated_pure_pursuit_controller"
NO_BONDS = {"bond_timeout": 0.0, "bond_heartbeat_period": 0.0}
"""At a launch's end the servers drop their bonds first, which their managers take for a crash.

The managers read no parameter file. All are one process, which the launch watches anyway.
"""
_COST_SCALING = 3.0
_SIGHT = 5.0
"""Metres within which obstacles are marked: two oncoming robots replan twice before they meet."""
_CRUISE = 1.1
"""Cruising speed over mean speed, which turns and stops lower. An assumption."""


def cruising_speed(pace: float) -> float:
    """Return the speed for a pace in seconds per metre, as far as the robot can do it."""
    return min(TOP_SPEED, _CRUISE / pace)


def fit_to_robot(parameters: Nav2Parameters, site: Site, robot: str) -> None:
    size, speed = site.robots[robot].size, cruising_speed(site.pace_of(robot))
    set_size(parameters, size)
    add_slow_zones(parameters, size, site.side)
    # The wheels hardly slip. With the stock noise, the pose would wander along bare corridors.
    parameters.of("amcl").update({f"alpha{n}": 0.05 for n in range(1, 6)})
    # Several robots share one computer. Each tick of the tree is a message to the executor.
    parameters.be_patient()
    parameters.of("bt_navigator").update(wait_for_service_timeout=10000, bt_loop_duration=50)
    _fit_costmaps(parameters)
    _fit_controller(parameters, speed)
    smoother = parameters.of("velocity_smoother")
    smoother["max_velocity"] = [speed, *smoother["max_velocity"][1:]]


def _fit_costmaps(parameters: Nav2Parameters) -> None:
    for costmap in COSTMAPS:
        own = parameters.of(costmap)
        parameters.of(costmap, "inflation_layer")["cost_scaling_factor"] = _COST_SCALING
        for layer in own["plugins"]:
            for source in own[layer].get("observation_sources", "").split():
                # A ray that meets nothing must clear too, or a robot that has left stays marked.
                own[layer][source].update(
                    obstacle_max_range=_SIGHT, raytrace_max_range=_SIGHT + 1, inf_is_valid=True
                )
    parameters.of(COSTMAPS[0]).update(width=5, height=5)
    parameters.of(COSTMAPS[1]).update(update_frequency=2.0)


def _fit_controller(parameters: Nav2Parameters, speed: float) -> None:
    server = parameters.of("controller_server")
    # Not the stock MPPI, which simulates 2,000 trajectories a cycle and is tuned for 0.5 m/s.
    server["FollowPath"] = {
        "plugin": f"{CONTROLLER}::RegulatedPurePursuitController",
        "desired_linear_vel": speed,
        "use_velocity_scaled_lookahead_dist": True,
        "lookahead_time": 1.0,
        "min_lookahead_dist": 0.4,
        "max_lookahead_dist": 1.0,
        "approach_velocity_scaling_dist": 1.0,
        "min_approach_linear_velocity": 0.1,
        "rotate_to_heading_angular_vel": 1.0,
        "inflation_cost_scaling_factor": _COST_SCALING,
        "transform_tolerance": 0.5,
    }
    # Behind another robot it stands and waits for the next path, instead of failing at once.
    server.update(failure_tolerance=5.0, costmap_update_timeout=2.0)
    parameters.of("controller_server", "progress_checker").update(
        required_movement_radius=min(0.5, speed), movement_time_allowance=20.0
    )
    # Near enough to the middle of a small cabin to turn in it.
    parameters.of("controller_server", "general_goal_checker")["xy_goal_tolerance"] = 0.15
