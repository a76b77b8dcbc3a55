// Collects the requests that a change takes out of a plan, and puts them back greedily.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "gaps.hpp"
#include "plan.hpp"
#include "random.hpp"
#include "relatives.hpp"

namespace amr {

constexpr int kGone = std::numeric_limits<int>::min();  // In the place of a visit that is taken.
constexpr double kAloneChance = 0.015;  // That the first request is made to start a new trip.
constexpr int kNearRelatives = 15;
constexpr int kNearRobots = 10;
constexpr int kOtherRobots = 2;
constexpr int kSmallFleet = 50;  // All of it is tried before a request is left out.

// The orders in which requests are put back, each as often as it is drawn.
enum Order { kAny, kHeavy, kFar, kNarrow, kEarly, kLate };
constexpr Order kOrders[] = {kAny, kHeavy,  kHeavy, kFar,   kFar,   kFar, kFar,
                             kFar, kNarrow, kAny,   kEarly, kEarly, kLate};

template <class Route>
class Recreation {
 public:
  Recreation(Plan<Route>& plan, Relatives& relatives, Random& random)
      : plan_(plan),
        problem_(plan.problem()),
        relatives_(relatives),
        random_(random),
        gaps_(plan, &random),
        chosen_(problem_.robots.size()) {}

  void begin() {
    taken_.clear();
    // A route that lacks an item on board keeps its weight for ever, and may then be impossible.
    takes_on_board_ = random_.chance(0.5);
  }

  // Replaces a request's stops by kGone, in a copy of its robot's visits, if it is taken.
  void take(Visits& visits, int index) {
    const int visit = visits[index];
    if (visit == kReload || visit == kGone) return;
    const Request& request = problem_.of(visit);
    if (request.on_board && !takes_on_board_) return;
    taken_.push_back({0, std::abs(visit), plan_.position(visit).robot});
    visits[index] = kGone;
    if (request.has_pickup) visits[plan_.position(-visit).index] = kGone;
  }

  // Returns whether the whole plan costs less than `limit`, and gives up once it cannot.
  bool run(double limit) {
    for (const int request : plan_.left_out()) taken_.push_back({0, request, kNone});
    plan_.forget_left_out();
    double cost = plan_.cost();
    if (taken_.empty()) return cost < limit;
    choose_robots();
    choose_order();
    bool alone = random_.chance(kAloneChance);
    for (const Taken& taken : taken_) {
      if (!(cost < limit)) return false;
      // Its old robot is likely to have a good gap, which spares pricing the others' poor ones.
      if (taken.robot != kNone) {
        std::swap(robots_[0], *std::find(robots_.begin(), robots_.end(), taken.robot));
      }
      if constexpr (Route::kLeavesOut) {
        const double most = std::min(limit - cost, plan_.absence_cost(taken.request));
        if (!gaps_.insert(taken.request, robots_, most)) plan_.leave_out(taken.request);
      } else if (!gaps_.insert(taken.request, robots_, limit - cost, alone)) {
        return false;
      }
      cost = alone || Route::kLeavesOut ? plan_.cost() : cost + gaps_.bound();
      alone = false;
    }
    return plan_.cost() < limit;
  }

 private:
  struct Taken {
    double rank;
    int request, robot;

    bool operator<(const Taken& other) const {
      return std::pair(rank, request) < std::pair(other.rank, other.request);
    }
  };

  // Those that lost a request or serve a close relative, a few by chance, and the idle ones. So an
  // iteration takes no longer in a large fleet.
  void choose_robots() {
    for (const int robot : robots_) chosen_[robot] = false;
    robots_.clear();
    const auto choose = [&](int robot) {
      if (robot != kNone && !std::exchange(chosen_[robot], true)) robots_.push_back(robot);
    };
    for (const Taken& taken : taken_) choose(taken.robot);
    if (Route::kLeavesOut && count(plan_.robots()) <= kSmallFleet) {
      for (const int robot : plan_.robots()) choose(robot);
      return;
    }
    const std::vector<int>& near = relatives_.of(taken_[0].request);
    const int relatives = std::min<int>(count(near), kNearRelatives);
    for (int i = 0; i < relatives && count(robots_) < kNearRobots; ++i) {
      choose(plan_.position(near[i]).robot);
    }
    plan_.distinct_robots(others_);
    for (int i = 0; i < kOtherRobots; ++i) choose(others_[random_.below(count(others_))]);
    for (const int robot : others_) {
      if (plan_.route(robot).empty()) choose(robot);
    }
  }

  void choose_order() {
    const Order order = kOrders[random_.below(std::size(kOrders))];
    for (Taken& taken : taken_) {
      const Request& request = problem_.requests[taken.request];
      // Delivering what is on board makes room for the rest.
      taken.rank = request.on_board ? -kInfinity : rank(request, order);
    }
    std::sort(taken_.begin(), taken_.end());
  }

  double rank(const Request& request, Order order) {
    if (order == kHeavy) return -request.item.weight;
    if (order == kFar) return -problem_.leg(request.origin, request.place).metres;
    if (order == kNarrow) return request.latest - request.opens;
    if (order == kEarly) return request.opens;
    return order == kLate ? -request.opens : random_.uniform();
  }

  Plan<Route>& plan_;
  const Problem& problem_;
  Relatives& relatives_;
  Random& random_;
  Gaps<Route> gaps_;
  bool takes_on_board_ = false;
  std::vector<Taken> taken_;
  std::vector<int> robots_, others_;
  std::vector<char> chosen_;
};

}  // namespace amr
