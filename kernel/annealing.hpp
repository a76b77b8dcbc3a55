// A stretch of simulated annealing at one temperature. planning/searches/population.py steers many
// of them.
#pragma once

#include <cmath>
#include <cstdint>
#include <vector>

#include "changes.hpp"
#include "stopwatch.hpp"

namespace amr {

// The chance of each change in an iteration. The first two take the place of ruining strings.
constexpr double kTransplantChance = 0.04;
constexpr double kEmptyChance = 0.15;  // Divided by the length of the route.
constexpr double kExchangeChance = 0.25;
constexpr double kCrossChance = 0.3;
// A request that is left out costs this share of the temperature more with each iteration.
constexpr double kImpatience = 0.1;

struct Stretch {
  int iterations;
  double temperature, seconds;
  std::uint64_t seed;
  bool notes_trips;
};

struct Outcome {
  std::vector<Visits> routes,
      best_routes;  // The best are empty if all were late for a hard window.
  double cost = 0, best_cost = kInfinity;
  double mean_cost = 0, warped_share = 0;  // Over the iterations.
  int iterations = 0;
  Visits trips;  // Those that it has made on the way, if it was to note them.
};

template <class Route>
class Annealing {
 public:
  Annealing(const Plan<Route>& plan, Relatives& relatives, Stretch stretch)
      : plan_(plan),
        kept_(plan),
        requests_(plan.requests()),
        stretch_(stretch),
        random_(stretch.seed),
        changes_(plan_, relatives, random_) {}

  Outcome run(const Plan<Route>* donor) {
    const Stopwatch watch;
    const auto has_time = [&] { return watch.seconds() < stretch_.seconds; };
    keep();
    int& done = outcome_.iterations;
    for (; done < stretch_.iterations && (done % 16 || has_time()); ++done) {
      if (!requests_.empty()) iterate(donor);
      if (Route::kLeavesOut && warped_) {
        plan_.raise_absence_costs(kImpatience * stretch_.temperature);
        outcome_.cost = plan_.cost();
      }
      outcome_.mean_cost += outcome_.cost;
      outcome_.warped_share += warped_;
    }
    outcome_.mean_cost = done ? outcome_.mean_cost / done : outcome_.cost;
    outcome_.warped_share /= std::max(done, 1);
    plan_.write(outcome_.routes);
    return outcome_;
  }

 private:
  void iterate(const Plan<Route>* donor) {
    const int seed = any(requests_);
    const auto length = [&] { return count(plan_.route(plan_.position(seed).robot).visits()); };
    if (donor && random_.chance(kTransplantChance)) {
      settle(changes_.transplant(seed, *donor, limit()));
    } else if (!Route::kLeavesOut && plan_.problem().robot_cost > 0 &&
               random_.chance(kEmptyChance / length())) {
      settle(changes_.empty_robot(seed, limit()));
    } else {
      settle(changes_.ruin_strings(seed, limit()));
    }
    if (!Route::kLeavesOut && random_.chance(kExchangeChance)) {
      // Mostly with a robot in use, of which a large fleet may have few.
      const int other =
          random_.chance(0.2) ? any(plan_.robots()) : plan_.position(any(requests_)).robot;
      const int giver = any(requests_);
      settle(changes_.exchange_trips(giver, other, limit()));
    }
    if (random_.chance(kCrossChance)) {
      const int crossed = any(requests_);
      settle(changes_.cross_routes(crossed, limit()));
    }
  }

  int any(const std::vector<int>& values) { return values[random_.below(count(values))]; }

  // The Metropolis rule, drawn in advance so that a change can give up early.
  double limit() {
    return outcome_.cost - stretch_.temperature * std::log(random_.uniform()) + kTie;
  }

  void note_trips() {
    for (const int robot : plan_.changed()) {
      const Visits& visits = plan_.route(robot).visits();
      const Edit edit = difference(kept_.route(robot).visits(), visits);
      if (edit.from == edit.to && !edit.length) continue;
      const int begin = trip_around(visits, edit.from).begin;
      const int end = trip_around(visits, edit.from + edit.length).end;
      outcome_.trips.insert(outcome_.trips.end(), visits.begin() + begin, visits.begin() + end);
      outcome_.trips.push_back(kReload);
    }
  }

  void settle(bool accepted) {
    if (accepted && stretch_.notes_trips) note_trips();
    accepted ? keep() : plan_.follow(kept_, plan_.changed());
    plan_.forget_changes();
  }

  void keep() {
    kept_.follow(plan_, plan_.changed());
    outcome_.cost = plan_.cost();
    warped_ = plan_.is_warped();
    if (outcome_.cost < outcome_.best_cost - kTie && !warped_) {
      outcome_.best_cost = outcome_.cost;
      plan_.write(outcome_.best_routes);
    }
  }

  Plan<Route> plan_, kept_;
  const std::vector<int> requests_;
  const Stretch stretch_;
  Random random_;
  Changes<Route> changes_;
  Outcome outcome_;
  bool warped_ = false;
};

}  // namespace amr
