// A trip apart from any route, where windows are hard and all robots alike.
#pragma once

#include <algorithm>
#include <vector>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

struct LooseTrip {
  Visits visits;
  double cost = 0;
  double last_start = kNever, first_return = 0;
  double duration = 0;  // Without waiting.

  // Takes these visits. Returns false if they are late whenever they leave, or too heavy.
  bool assign(const Problem& problem, const Visits& source, Span trip) {
    visits.assign(source.begin() + trip.begin, source.begin() + trip.end);
    double now = problem.robots[0].free.mean, room = problem.robots[0].capacity, travel = 0;
    for (const int number : visits) {
      now = std::max(now, problem.requests[number].ready);
      room -= problem.requests[number].item.weight;
    }
    last_start = kNever, duration = 0;
    int place = kDepot;
    for (const int number : visits) {
      const Request& request = problem.requests[number];
      const double leg = problem.seconds_from(place)[request.place];
      now += leg, travel += leg, duration += leg;
      if (now > request.latest) return false;
      last_start = std::min(last_start, request.latest - duration);
      now = std::max(now, request.earliest) + request.service.mean;
      duration += request.service.mean, place = request.place;
    }
    const double back = problem.seconds_from(kDepot)[place];
    cost = problem.travel_cost * (travel + back);
    first_return = now + back, duration += back;
    return room >= 0;
  }

  // Whether it can take the place of another with the same requests, in any route and at no loss.
  bool dominates(const LooseTrip& other) const {
    return cost <= other.cost && last_start >= other.last_start &&
           first_return <= other.first_return && duration <= other.duration;
  }
};

template <class Visit>
void for_each_trip(const Visits& visits, Visit visit) {
  for (int i = 0; i < count(visits); ++i) {
    const Span trip = trip_around(visits, i);
    if (trip.end > trip.begin) visit(trip);
    i = trip.end;
  }
}

// Returns none unless every trip is possible.
inline std::vector<LooseTrip> loosen(const Problem& problem, const std::vector<Visits>& routes) {
  std::vector<LooseTrip> trips;
  bool possible = true;
  for (const Visits& route : routes) {
    for_each_trip(
        route, [&](Span trip) { possible &= trips.emplace_back().assign(problem, route, trip); });
  }
  if (!possible) trips.clear();
  return trips;
}

}  // namespace amr
