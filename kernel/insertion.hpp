// Putting a request into a plan.
#pragma once

#include <stdexcept>

#include "plan.hpp"

namespace amr {

constexpr int kPickupLead = 3;  // The most visits between a relocated request's two stops.

// Calls visit(edit, gap, neighbour) for each way to put a request into these visits: anywhere in a
// trip, or on a trip of its own. The neighbour is the request after it, or else the one before.
template <class Visit>
void for_each_insertion(const Problem& problem, const Visits& visits, int request, Visit visit) {
  const int size = count(visits), lead = problem.requests[request].has_pickup ? kPickupLead : 0;
  Visits middle;
  for (int i = 0; i <= size; ++i) {
    const bool starts = i == 0 || visits[i - 1] == kReload;
    const bool ends = i == size || visits[i] == kReload;
    const int neighbour = std::abs(!ends ? visits[i] : !starts ? visits[i - 1] : request);
    const auto offer = [&](Gap gap) {
      visit(insertion(problem, visits, request, gap, middle), gap, neighbour);
    };
    for (int pickup = i; pickup >= std::max(i - lead, 0); --pickup)
      offer({kNone, i, false, pickup});
    if (starts ? !ends : i == size) offer({kNone, i, true});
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
    const int visit = route.visits()[i];
    const Request& request = problem.of(visit);
    late += visit && route.arrival(i).mean > (visit < 0 ? request.load_by : request.latest);
  }
  return late;
}

// With the last load of the trip if that is at the request's origin, and else at the end.
inline std::vector<int> pickups_to_try(const Problem& problem, const Visits& visits, int number) {
  const Request& request = problem.requests[number];
  int last = count(visits) - 1;
  while (last >= 0 && visits[last] > kReload) --last;
  if (request.has_pickup && last >= 0 && problem.place_of(visits[last]) == request.origin) {
    return {last + 1, kNone};
  }
  return {kNone};
}

// Step 4 of the paper's Algorithm 1. With `reloading`, a further trip is tried before a new robot.
template <class Route>
void append_greedily(Plan<Route>& plan, int request, bool reloading) {
  const Problem& problem = plan.problem();
  Visits middle;
  const auto appended = [&](int robot, bool reload, int pickup) {
    const Visits& visits = plan.route(robot).visits();
    const Gap gap{robot, count(visits), reload, pickup == kNone ? count(visits) : pickup};
    return insertion(problem, visits, request, gap, middle);
  };
  const std::vector<int> robots = plan.distinct_robots();
  for (const int robot : robots) {
    const Route& route = plan.route(robot);
    if (route.empty()) continue;
    for (const int pickup : pickups_to_try(problem, route.visits(), request)) {
      const Edit edit = appended(robot, false, pickup);
      Route longer = route;
      longer.assign(edit.result());
      const bool has_room = count(longer.visits()) == edit.size();
      // Waiting for this item to be ready must not make the trip's other items late either.
      if (longer.cost() < kInfinity && (has_room || reloading) &&
          expected_late(problem, longer) <= expected_late(problem, route)) {
        return plan.assign(robot, longer.visits());
      }
    }
  }
  Cheapest cheapest(plan);
  for (const int robot : robots) {
    if (plan.route(robot).empty()) cheapest.offer(robot, appended(robot, false, kNone));
  }
  if (cheapest.apply()) return;
  for (const int robot : robots) {
    for (const bool reload : {false, true}) cheapest.offer(robot, appended(robot, reload, kNone));
  }
  if (!cheapest.apply()) throw std::invalid_argument("a request fits on no robot");
}

}  // namespace amr
