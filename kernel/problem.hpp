// The kernel's copy of planning/problem.py, which describes the fields.
#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "normal.hpp"

namespace amr {

constexpr int kDepot = 0;
constexpr int kReload = 0;
constexpr int kNone = -1;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kWeightTolerance = 1e-9;
constexpr double kTie = 1e-7;  // Costs that differ by less are equal.

struct Leg {
  double metres, levels, wait, variance;
};

struct Period {
  double end, pace, ride;

  double seconds(const Leg& leg) const { return leg.metres * pace + leg.levels * ride + leg.wait; }
};

struct Request {
  int place = kDepot;
  int robot = kNone;
  bool on_board = false;
  double weight = 0, ready = 0, earliest = 0, latest = 0, opens = 0;
  Normal service;
  double late_cost = 0, late_second_cost = 0, second_cost = 0;
  double estimate = kInfinity, slip_cost = 0;
};

struct Robot {
  double capacity;
  int place;
  Normal free;
  double carried = 0;  // The weight on board at the start.
  int kind = 0;        // Robots of one kind are interchangeable.
};

struct Problem {
  const Leg* legs;  // Owned by Python.
  std::size_t places;
  std::vector<Period> periods;
  std::vector<Request> requests;  // From index 1.
  std::vector<Robot> robots;
  Normal load;
  double robot_cost, travel_cost, tolerated_late, shortfall_cost;
  bool hard_windows;
  std::vector<double> seconds;  // Of each leg, if windows are hard.

  const Leg& leg(int from, int to) const { return legs[from * places + to]; }
  const double* seconds_from(int place) const { return &seconds[place * places]; }
  int size() const { return static_cast<int>(requests.size()) - 1; }

  bool may_serve(int robot, int request) const {
    return requests[request].robot == kNone || requests[request].robot == robot;
  }
};

}  // namespace amr
