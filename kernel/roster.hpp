// Shares loose trips out among the robots, so that none is late.
#pragma once

#include <algorithm>
#include <vector>

#include "loose_trip.hpp"
#include "partition.hpp"
#include "random.hpp"

namespace amr {

constexpr int kRosterAttempts = 20;

// Returns the routes, or none if it finds no way. Trips choose a robot in turn, and one that gets
// none in time has an earlier turn in the next attempt.
inline std::vector<Visits> roster(const Problem& problem,
                                  const std::vector<const LooseTrip*>& trips, Random& random,
                                  Work& work) {
  struct Turn {
    double rank;
    const LooseTrip* trip;
    int robot;
  };
  std::vector<Turn> turns;
  for (const LooseTrip* trip : trips) {
    turns.push_back(
        {(trip->last_start + trip->first_return - trip->duration / 2) / 2, trip, kNone});
  }
  std::vector<double> free;
  for (int attempt = 0; attempt < kRosterAttempts; ++attempt) {
    std::stable_sort(turns.begin(), turns.end(),
                     [](const Turn& a, const Turn& b) { return a.rank < b.rank; });
    free.assign(std::min(problem.robots.size(), trips.size()), problem.robots[0].free.mean);
    work += count(turns) * (10 + count(free)) / 4;
    bool on_time = true;
    for (auto& [rank, trip, robot] : turns) {
      // The last to be free of those that would not hold it up, or else the first.
      const double by = std::min(trip->first_return - trip->duration, trip->last_start);
      robot = 0;
      for (int other = 1; other < count(free); ++other) {
        const bool is_sooner = free[other] < free[robot];
        if (free[robot] > by ? is_sooner : !is_sooner && free[other] <= by) robot = other;
      }
      if (free[robot] <= trip->last_start) {
        free[robot] = std::max(free[robot] + trip->duration, trip->first_return);
      } else {
        rank -= trip->duration * random.uniform() / 2, on_time = false;
      }
    }
    if (!on_time) continue;
    std::vector<Visits> routes(problem.robots.size());
    for (const Turn& turn : turns) {
      Visits& route = routes[turn.robot];
      if (!route.empty()) route.push_back(kReload);
      route.insert(route.end(), turn.trip->visits.begin(), turn.trip->visits.end());
    }
    return routes;
  }
  return {};
}

}  // namespace amr
