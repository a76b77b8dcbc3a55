// A faster evaluator for no variance and hard windows, where every request has a pickup.
//
// Its routes are never late, which rules out most pairs of gaps at once. Instead, a search may leave
// requests out, at a price.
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

  // Takes these visits, without reloads. The cost is infinite if one is late or overloads the robot.
  void assign(const Visits& visits) {
    visits_.clear();
    nodes_.assign(1, start());
    double travel = 0;
    bool feasible = true;
    for (const int visit : visits) {
      if (visit == kReload) continue;
      visits_.push_back(visit);
      Node node = node_of(visit);
      feasible &= follow(nodes_.back(), node);
      travel += node.leg;
      nodes_.push_back(node);
    }
    Node home{kDepot, -kNever, kNever, 0, 0};
    follow(nodes_.back(), home);
    nodes_.push_back(home);
    for (int i = count(nodes_) - 2; i >= 0; --i) {
      const Node& next = nodes_[i + 1];
      nodes_[i].latest = std::min(nodes_[i].latest, next.latest - next.leg - nodes_[i].service);
    }
    cost_ = feasible ? problem_->travel_cost * (travel + home.leg) : kInfinity;
  }

  double price(const Edit& edit, double) const {
    Node last = start();
    double travel = 0;
    for (int i = 0, size = edit.size(); i < size; ++i) {
      if (edit[i] == kReload) continue;
      Node node = node_of(edit[i]);
      if (!follow(last, node)) return kInfinity;
      travel += node.leg, last = node;
    }
    return problem_->travel_cost * (travel + problem_->seconds_from(kDepot)[last.place]);
  }

  // Tells `gaps` the cost of each place for this request that is below its bound.
  template <class Gaps>
  void find_gaps(int number, Gaps& gaps) const {
    const Node pickup = node_of(-number), drop = node_of(number);
    const double* from_pickup = problem_->seconds_from(pickup.place);
    const double* from_drop = problem_->seconds_from(drop.place);
    const double room = problem_->robots[robot_].capacity - pickup.load;
    const double rate = problem_->travel_cost, loaded = pickup.earliest + pickup.service;
    const int last = count(visits_);
    int i = 0;
    while (nodes_[i + 1].latest < loaded) ++i;
    for (; i <= last && nodes_[i].leaves <= pickup.latest; ++i) {
      const Node &before = nodes_[i], &after = nodes_[i + 1];
      const double there = from_pickup[before.place], arrives = before.leaves + there;
      double leg = from_pickup[after.place];
      double leaves = std::max(arrives, pickup.earliest) + pickup.service;
      const double detour = there + leg - after.leg;
      if ((arrives > pickup.latest) | (leaves + leg > after.latest) | (before.load > room) |
          (rate * detour >= gaps.bound())) {
        continue;
      }
      int place = pickup.place;
      for (int j = i;; ++j) {
        const Node& next = nodes_[j + 1];
        const double reaches = leaves + from_drop[place], onwards = from_drop[next.place];
        // A further stop on the way cannot make it sooner.
        if (reaches > drop.latest) break;
        const double cost = rate * (detour + from_drop[place] + onwards - leg);
        if ((cost < gaps.bound()) &
            (std::max(reaches, drop.earliest) + drop.service + onwards <= next.latest)) {
          gaps.exactly(cost, {robot_, j, false, i});
        }
        if (j == last || next.load > room) break;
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
    double earliest, latest;  // In a route, `latest` keeps the later visits on time too.
    double service, load;     // In a route, `load` is all that is on board on leaving.
    double leg = 0, leaves = 0;
  };

  Node start() const { return {kDepot, -kNever, kNever, 0, 0, 0, problem_->robots[robot_].free.mean}; }

  Node node_of(int visit) const {
    const Request& r = problem_->of(visit);
    if (visit < 0) return {r.origin, r.ready, r.load_by - kMargin, r.loading.mean, r.item.weight};
    return {r.place, r.earliest, r.latest - kMargin, r.service.mean, -r.item.weight};
  }

  bool follow(const Node& last, Node& node) const {
    node.leg = problem_->seconds_from(last.place)[node.place];
    node.leaves = std::max(last.leaves + node.leg, node.earliest) + node.service;
    node.load += last.load;
    return last.leaves + node.leg <= node.latest + kMargin &&
           node.load <= problem_->robots[robot_].capacity;
  }

  const Problem* problem_;
  int robot_;
  Visits visits_;
  std::vector<Node> nodes_;
  double cost_;
};

}  // namespace amr
