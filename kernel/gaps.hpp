// Finding the cheapest place for a request. Each route says what its gaps cost, exactly or at
// least; the bounds are then priced, the most promising first.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "plan.hpp"
#include "random.hpp"

namespace amr {

constexpr double kBlinkChance = 0.03;  // That a gap is overlooked.
constexpr int kBatch = 2;              // Bounds that are collected before any is priced.
constexpr int kMostUnpriced = 64;

template <class Route>
class Gaps {
 public:
  // With `random`, a gap is overlooked now and then, which varies the outcome.
  explicit Gaps(Plan<Route>& plan, Random* random = nullptr) : plan_(plan), random_(random) {}

  // Inserts the request on one of these robots if that adds less than `limit`.
  // If `alone`, it gets a trip of its own, and a new robot's cost is no objection.
  bool insert(int request, const std::vector<int>& robots, double limit, bool alone = false) {
    request_ = request, bound_ = limit, alone_ = alone, best_ = {};
    for (const int robot : robots) {
      if (!plan_.problem().may_serve(robot, request)) continue;
      plan_.route(robot).find_gaps(request, *this);
      // A first price lets the later routes skip most of their gaps.
      if (count(unpriced_) >= kBatch) price_bounds();
    }
    price_bounds();
    if (best_.robot == kNone) return false;
    if (best_.own_trip) {
      edit(best_).write(visits_);
      plan_.assign(best_.robot, visits_);
    } else {
      plan_.insert(request, best_);
    }
    return true;
  }

  // What the best gap so far adds, which after an insertion is what that has added.
  double bound() const { return bound_; }
  bool alone() const { return alone_; }

  void exactly(double delta, Gap gap) {
    if (delta < bound_ && !(random_ && random_->chance(kBlinkChance))) bound_ = delta, best_ = gap;
  }

  void at_least(double delta, Gap gap) {
    if (!(delta < bound_)) return;
    unpriced_.emplace_back(delta, gap);
    if (count(unpriced_) >= kMostUnpriced) price_bounds();
  }

 private:
  Edit edit(Gap gap) {
    return insertion(plan_.problem(), plan_.route(gap.robot).visits(), request_, gap, middle_);
  }

  void price_bounds() {
    const auto is_lower = [](const auto& a, const auto& b) { return a.first < b.first; };
    while (!unpriced_.empty()) {
      const auto lowest = std::min_element(unpriced_.begin(), unpriced_.end(), is_lower);
      const auto [least, gap] = *lowest;
      if (least >= bound_) break;
      const Route& route = plan_.route(gap.robot);
      const double before = alone_ && route.empty() ? plan_.problem().robot_cost : route.cost();
      exactly(route.price(edit(gap), before + bound_) - before, gap);
      *lowest = unpriced_.back();
      unpriced_.pop_back();
    }
    unpriced_.clear();
  }

  Plan<Route>& plan_;
  Random* random_;
  int request_ = 0;
  double bound_ = 0;
  bool alone_ = false;
  Gap best_;
  std::vector<std::pair<double, Gap>> unpriced_;
  Visits visits_, middle_;
};

}  // namespace amr
