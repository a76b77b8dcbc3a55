// Putting a request into a plan.
#pragma once

#include <stdexcept>

#include "plan.hpp"

namespace amr {

// Calls visit(edit, neighbour) for each way to put a request into these visits: anywhere in a
// trip, or on a trip of its own. The neighbour is the request after it, or else the one before.
template <class Visit>
void for_each_insertion(const Visits& visits, int request, Visit visit) {
  const int own_trip[] = {kReload, request, kReload};
  const int size = count(visits);
  for (int i = 0; i <= size; ++i) {
    const bool starts = i == 0 || visits[i - 1] == kReload;
    const bool ends = i == size || visits[i] == kReload;
    const int neighbour = !ends ? visits[i] : !starts ? visits[i - 1] : request;
    visit(Edit{visits, i, i, own_trip + 1, 1}, neighbour);
    if (starts && !ends) visit(Edit{visits, i, i, own_trip + 1, 2}, neighbour);
    if (i == size && !starts) visit(Edit{visits, i, i, own_trip, 2}, neighbour);
  }
}

// Remembers the cheapest of the edits that it is offered.
template <class Route>
class Cheapest {
 public:
  explicit Cheapest(Plan<Route>& plan) : plan_(plan) {}

  void offer(int robot, const Edit& edit) {
    const Route& route = plan_.route(robot);
    const double delta = route.price(edit, route.cost() + delta_) - route.cost();
    if (delta < delta_) {
      delta_ = delta;
      robot_ = robot;
      visits_ = edit.result();
    }
  }

  bool apply() {
    if (robot_ != kNone) plan_.assign(robot_, visits_);
    return robot_ != kNone;
  }

 private:
  Plan<Route>& plan_;
  double delta_ = kInfinity;
  int robot_ = kNone;
  Visits visits_;
};

template <class Route>
int expected_late(const Problem& problem, const Route& route) {
  int late = 0;
  for (int i = 0; i < count(route.visits()); ++i) {
    const int request = route.visits()[i];
    late += request != kReload && route.arrival(i).mean > problem.requests[request].latest;
  }
  return late;
}

// Step 4 of the paper's Algorithm 1. With `reloading`, a further trip is tried before a new robot.
template <class Route>
void append_greedily(Plan<Route>& plan, int request, bool reloading) {
  const Problem& problem = plan.problem();
  const int after_reload[] = {kReload, request};
  const auto appended = [&](int robot, bool reload) {
    const Visits& visits = plan.route(robot).visits();
    return Edit{visits, count(visits), count(visits), after_reload + !reload, 1 + reload};
  };
  const std::vector<int> robots = plan.distinct_robots();
  for (const int robot : robots) {
    const Route& route = plan.route(robot);
    if (route.empty()) continue;
    Route longer = route;
    longer.assign(appended(robot, false).result());
    const bool has_room = count(longer.visits()) == count(route.visits()) + 1;
    // Waiting for this item to be ready must not make the trip's other items late either.
    if (longer.cost() < kInfinity && (has_room || reloading) &&
        expected_late(problem, longer) <= expected_late(problem, route)) {
      return plan.assign(robot, longer.visits());
    }
  }
  Cheapest cheapest(plan);
  for (const int robot : robots) {
    if (plan.route(robot).empty()) cheapest.offer(robot, appended(robot, false));
  }
  if (cheapest.apply()) return;
  for (const int robot : robots) {
    for (const bool reload : {false, true}) cheapest.offer(robot, appended(robot, reload));
  }
  if (!cheapest.apply()) throw std::invalid_argument("a request fits on no robot");
}

}  // namespace amr
