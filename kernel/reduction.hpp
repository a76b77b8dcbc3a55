// Does without one robot after another, where windows are hard and every request has a pickup.
//
// The shortest route's requests are left out, and ruin and recreate tries to bring them back. To
// leave a request out costs more with each iteration that it has been out, so the awkward ones get
// a place first, and push out others that are easier to place (Christiaens and Vanden Berghe,
// 2020).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "changes.hpp"
#include "hard_pair_route.hpp"

namespace amr {

// These three are shares of the mean cost of the way from a pickup to its drop.
constexpr double kFirstAbsence = 10;
constexpr double kAbsenceStep = 0.01;
constexpr double kReductionHeat = 0.5;
constexpr double kLeftOutSeed = 0.5;  // The chance that a ruin begins near a request that is out.

class Reduction {
 public:
  // The requests of a late route begin as left out.
  Reduction(const Plan<HardPairRoute>& plan, Relatives& relatives, std::uint64_t seed)
      : plan_(plan), kept_(plan), random_(seed), changes_(plan_, relatives, random_) {
    const Problem& problem = plan.problem();
    for (int request = 1; request <= problem.size(); ++request) {
      const Request& r = problem.requests[request];
      scale_ += problem.travel_cost * problem.seconds_from(r.origin)[r.place] / problem.size();
    }
    scale_ = std::max(scale_, kTie);
    for (const int robot : plan_.robots()) {
      if (plan_.route(robot).cost() == kInfinity) dissolve(robot);
    }
    begin_attempt();
  }

  Reduction(const Reduction&) = delete;

  // With the fewest robots so far. They are empty until a plan has served every request in time.
  std::vector<Visits> best_routes;
  int fewest_left_out = 0;  // In this attempt.

  void run(int iterations) {
    for (int i = 0; i < iterations && !is_finished_; ++i) {
      plan_.left_out().empty() ? give_up_robot() : iterate();
    }
  }

 private:
  void iterate() {
    const std::vector<int>& out = plan_.left_out();
    const int seed = random_.chance(kLeftOutSeed) ? out[random_.below(count(out))]
                                                  : 1 + random_.below(plan_.problem().size());
    const double limit = plan_.cost() - kReductionHeat * scale_ * std::log(random_.uniform());
    if (changes_.ruin_strings(seed, limit)) {
      kept_.follow(plan_, plan_.changed());
    } else {
      plan_.follow(kept_, plan_.changed());
    }
    plan_.forget_changes();
    plan_.raise_absence_costs(kAbsenceStep * scale_);
    fewest_left_out = std::min(fewest_left_out, count(plan_.left_out()));
  }

  void give_up_robot() {
    best_routes.clear();
    plan_.write(best_routes);
    std::vector<int> busy;
    for (const int robot : plan_.robots()) {
      if (!plan_.route(robot).empty()) busy.push_back(robot);
    }
    if ((is_finished_ = count(busy) <= 1)) return;
    const auto shortest = std::min_element(busy.begin(), busy.end(), [&](int a, int b) {
      return count(plan_.route(a).visits()) < count(plan_.route(b).visits());
    });
    dissolve(*shortest);
    busy.erase(shortest);
    plan_.restrict_to(busy);
    begin_attempt();
  }

  void dissolve(int robot) {
    for (const int visit : plan_.route(robot).visits()) {
      if (visit > kReload) plan_.leave_out(visit);
    }
    plan_.assign(robot, {});
  }

  void begin_attempt() {
    plan_.price_absences(kFirstAbsence * scale_);
    plan_.forget_changes();
    kept_ = plan_;
    fewest_left_out = count(plan_.left_out());
  }

  Plan<HardPairRoute> plan_, kept_;
  Random random_;
  Changes<HardPairRoute> changes_;
  double scale_ = 0;
  bool is_finished_ = false;
};

}  // namespace amr
