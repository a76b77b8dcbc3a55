// A faster evaluator for no variance and hard windows, where every request has a pickup.
//
// Its routes are never late, which rules out most pairs of gaps at once. Instead, a search may
// leave requests out, at a price.
#pragma once

#include <algorithm>
#include <vector>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

class HardPairRoute {
 public:
  static constexpr bool kLeavesOut = true;

  HardPairRoute(const Problem& problem, int robot) : problem_(&problem), robot_(robot) {
    assign({});
  }

  const Visits& visits() const { return visits_; }
  bool empty() const { return visits_.empty(); }
  double cost() const { return cost_; }
  double warp() const { return 0; }

  // Takes these visits, without reloads. The cost is infinite if one is late or overloads the
  // robot.
  void assign(const Visits& visits) {
    visits_.clear();
    nodes_.assign(1, start());
    for (const int visit : visits) {
      if (visit == kReload) continue;
      visits_.push_back(visit);
      nodes_.push_back(node_of(visit));
    }
    nodes_.push_back({kDepot, -kNever, kNever, 0, 0});
    retime(1, count(nodes_) - 1);
  }

  void insert(int request, Gap gap) {
    visits_.insert(visits_.begin() + gap.index, request);
    visits_.insert(visits_.begin() + gap.pickup, -request);
    nodes_.insert(nodes_.begin() + gap.index + 1, node_of(request));
    nodes_.insert(nodes_.begin() + gap.pickup + 1, node_of(-request));
    retime(gap.pickup + 1, gap.index + 3);
  }

  double price(const Edit& edit, double) const {
    Node last = start();
    for (int i = 0, size = edit.size(); i < size; ++i) {
      if (edit[i] == kReload) continue;
      Node node = node_of(edit[i]);
      if (!follow(last, node)) return kInfinity;
      last = node;
    }
    return problem_->travel_cost * (last.travel + problem_->seconds_from(kDepot)[last.place]);
  }

  // Tells `gaps` the cost of each place for this request that is below its bound.
  template <class Gaps>
  void find_gaps(int number, Gaps& gaps) const {
    const Node pickup = node_of(-number), drop = node_of(number);
    const double* from_pickup = problem_->seconds_from(pickup.place);
    const double* from_drop = problem_->seconds_from(drop.place);
    const double room = problem_->robots[robot_].capacity - pickup.change;
    const double rate = problem_->travel_cost, loaded = pickup.earliest + pickup.service;
    const int last = count(visits_);
    // The least that the drop adds in each gap or a later one. It is found when first needed.
    static thread_local std::vector<double> least;
    int known = last + 1;
    const auto least_from = [&](int gap) {
      if (known > last) least.resize(last + 2), least[last + 1] = kInfinity;
      for (; known > gap; --known) {
        const Node &before = nodes_[known - 1], &next = nodes_[known];
        const double there = from_drop[before.place], onwards = from_drop[next.place];
        const bool fits = fits_between(before.leaves + there, drop, onwards, next);
        least[known - 1] = std::min(least[known], fits ? there + onwards - next.leg : kInfinity);
      }
      return least[gap];
    };
    int i = 0;
    while (nodes_[i + 1].safe_until < loaded) ++i;
    for (; i <= last && nodes_[i].leaves <= pickup.latest; ++i) {
      const Node &before = nodes_[i], &after = nodes_[i + 1];
      const double there = from_pickup[before.place], arrives = before.leaves + there;
      double leg = from_pickup[after.place];
      const double detour = there + leg - after.leg;
      if (!fits_between(arrives, pickup, leg, after) | (before.load > room) |
          (rate * detour >= gaps.bound())) {
        continue;
      }
      double leaves = std::max(arrives, pickup.earliest) + pickup.service;
      for (int j = i, place = pickup.place;; ++j) {
        const Node& next = nodes_[j + 1];
        const double reaches = leaves + from_drop[place], onwards = from_drop[next.place];
        // A further stop on the way cannot make it sooner.
        if (reaches > drop.latest) break;
        const double cost = rate * (detour + from_drop[place] + onwards - leg);
        if ((cost < gaps.bound()) & fits_between(reaches, drop, onwards, next)) {
          gaps.exactly(cost, {robot_, j, false, i});
        }
        if (j == last || next.load > room || rate * (detour + least_from(j + 1)) >= gaps.bound()) {
          break;
        }
        leaves = std::max(leaves + leg, next.earliest) + next.service;
        place = next.place, leg = nodes_[j + 2].leg;
      }
    }
  }

 private:
  // Sums in another order differ by rounding, and must not make a route late.
  static constexpr double kMargin = 1e-10;

  // The depot at the start, each visit, and the depot at the end.
  struct Node {
    int place;
    double earliest, latest, service, change;
    double leaves = 0, load = 0, leg = 0, travel = 0;
    double safe_until = kNever;  // The last arrival that keeps the later visits on time too.
  };

  static bool fits_between(double arrives, const Node& node, double onwards, const Node& next) {
    return (arrives <= node.latest) &
           (std::max(arrives, node.earliest) + node.service + onwards <= next.safe_until);
  }

  Node start() const { return {kDepot, -kNever, kNever, 0, 0, problem_->robots[robot_].free.mean}; }

  Node node_of(int visit) const {
    const Request& r = problem_->of(visit);
    if (visit < 0) return {r.origin, r.ready, r.load_by - kMargin, r.loading.mean, r.item.weight};
    return {r.place, r.earliest, r.latest - kMargin, r.service.mean, -r.item.weight};
  }

  bool follow(const Node& last, Node& node) const {
    node.leg = problem_->seconds_from(last.place)[node.place];
    node.travel = last.travel + node.leg;
    node.leaves = std::max(last.leaves + node.leg, node.earliest) + node.service;
    node.load = last.load + node.change;
    return (last.leaves + node.leg <= node.latest + kMargin) &
           (node.load <= problem_->robots[robot_].capacity);
  }

  // Only the nodes from `first` to `last` are new, or have a new one before them.
  void retime(int first, int last) {
    bool feasible = true;
    for (int i = first; i < count(nodes_); ++i) feasible &= follow(nodes_[i - 1], nodes_[i]);
    for (int i = last - 1; i > 0; --i) {
      const Node& next = nodes_[i + 1];
      Node& node = nodes_[i];
      node.safe_until = std::min(node.latest, next.safe_until - next.leg - node.service);
    }
    cost_ = feasible ? problem_->travel_cost * nodes_.back().travel : kInfinity;
  }

  const Problem* problem_;
  int robot_;
  Visits visits_;
  std::vector<Node> nodes_;
  double cost_;
};

}  // namespace amr
