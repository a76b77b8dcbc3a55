// The kernel's copy of planning/problem.py, which describes the fields.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <limits>
#include <vector>

#include "hold.hpp"
#include "normal.hpp"

namespace amr {

constexpr int kDepot = 0;
constexpr int kReload = 0;
constexpr int kNone = -1;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNever = 1e18;  // Stands for infinity where a difference of two would be NaN.
constexpr double kWeightTolerance = 1e-9;
constexpr double kTie = 1e-7;  // Costs that differ by less are equal.

struct Leg {
  double metres, levels, wait, variance;
};

struct Period {
  double end, pace, ride;

  double seconds(const Leg& leg, double slowness = 1) const {
    return leg.metres * slowness * pace + leg.levels * ride + leg.wait;
  }
};

struct Request {
  int place = kDepot, origin = kDepot;
  int robot = kNone;
  // At most one holds. With neither, it is loaded at the depot when its trip begins.
  bool on_board = false, has_pickup = false;
  Hold item;
  double ready = 0, earliest = 0, latest = 0, opens = 0;
  Normal service, further;
  double late_cost = 0, late_second_cost = 0, second_cost = 0;
  double estimate = kInfinity, slip_cost = 0;
  Groups apart = 0;  // The bits of a hold's groups that rule it out.
  Normal loading;
  double load_by = kInfinity;
};

struct Robot {
  double capacity;  // With the tolerance.
  int slots, place, home;
  Normal free;
  bool has_served;
  double slowness, metre_variance;  // The second is what its speed adds for a square metre.
  Hold carried{};                   // At the start.
  int kind = 0;                     // Robots of one kind are interchangeable.

  bool fits(const Hold& hold, const Request& request) const {
    return (hold.weight + request.item.weight <= capacity) &
           (hold.slots + request.item.slots <= slots) & !(hold.groups & request.apart);
  }
};

struct Problem {
  const Leg* legs;  // Owned by Python.
  std::size_t places;
  std::vector<Period> periods;
  std::vector<Request> requests;  // From index 1.
  std::vector<Robot> robots;
  Normal load, item;
  double robot_cost, travel_cost, tolerated_late, shortfall_cost;
  bool hard_windows, has_pickups = false;
  std::vector<char> barred;     // By robot and request. It is empty if all may serve all.
  std::vector<double> seconds;  // Of each leg, if windows are hard.

  const Leg& leg(int from, int to) const { return legs[from * places + to]; }
  const double* seconds_from(int place) const { return &seconds[place * places]; }
  int size() const { return static_cast<int>(requests.size()) - 1; }

  const Request& of(int visit) const { return requests[std::abs(visit)]; }
  int place_of(int visit) const { return visit < 0 ? of(visit).origin : of(visit).place; }

  // What a visit adds to the number of items that have been picked up, and not yet dropped.
  int picked_up(int visit) const { return visit < 0 ? 1 : -of(visit).has_pickup; }

  bool may_serve(int robot, int visit) const {
    return barred.empty() || !barred[robot * requests.size() + std::abs(visit)];
  }
};

}  // namespace amr
