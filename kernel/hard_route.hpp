// A faster evaluator for no variance, hard windows and loads at the depot. An insertion is O(1).
//
// A search may pass through routes that are late, at a price: the robot goes back in time to the
// deadline, and pays for that warp (Nagata, Bräysy and Dullaert, 2010).
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

class HardRoute {
 public:
  static constexpr bool kLeavesOut = false;

  HardRoute(const Problem& problem, int robot, double warp_cost)
      : problem_(&problem), robot_(robot), warp_cost_(warp_cost) {
    assign({});
  }

  const Visits& visits() const { return visits_; }
  bool empty() const { return visits_.empty(); }
  double cost() const { return cost_; }
  double warp() const { return nodes_.back().clock.warp; }

  // Takes these visits, without empty trips. The cost is infinite if a trip is overloaded.
  void assign(const Visits& visits) {
    // Written in place, which is much quicker than to grow the vectors visit by visit.
    visits_.resize(visits.size());
    nodes_.resize(visits.size() + 2);
    trips_.clear();
    int size = 0, place = kDepot;
    double travel = 0;
    const auto put = [&](int node, int to, double earliest, double latest, double service) {
      Node& at = nodes_[node];
      at.place = to, at.earliest = earliest, at.latest = latest, at.service = service;
      travel += at.leg = problem_->seconds_from(to)[std::exchange(place, to)];
    };
    for (int i = 0; i < count(visits); ++i) {
      if (visits[i] == kReload) continue;
      if (size) visits_[size++] = kReload;
      const int begin = size;
      double room = capacity(), ready = -kNever;
      put(begin, kDepot, ready, kNever, 0);
      for (; i < count(visits) && visits[i] != kReload; ++i) {
        const Request& request = problem_->requests[visits_[size++] = visits[i]];
        put(size, request.place, request.earliest, request.latest, request.service.mean);
        room -= request.item.weight, ready = std::max(ready, request.ready);
      }
      nodes_[begin].earliest = ready;
      trips_.push_back({begin, size, room});
    }
    if (!size) put(0, kDepot, -kNever, kNever, 0);
    put(size + 1, kDepot, -kNever, kNever, 0);
    visits_.resize(size);
    nodes_.resize(size + 2);
    travel_ = travel;
    retime(0, count(nodes_) - 1);
  }

  // Puts a request into the trip that has the gap, without rebuilding the route.
  void insert(int number, Gap gap) {
    const int index = gap.index;
    const Request& request = problem_->requests[number];
    const double* seconds = problem_->seconds_from(request.place);
    Trip* trip = &trips_.back();
    for (; trip->begin > index; --trip) ++trip->begin, ++trip->end;
    ++trip->end;
    load(*trip, request);
    const double to = seconds[nodes_[index].place], on = seconds[nodes_[index + 1].place];
    travel_ += to + on - nodes_[index + 1].leg;
    nodes_[index + 1].leg = on;
    visits_.insert(visits_.begin() + index, number);
    nodes_.insert(nodes_.begin() + index + 1,
                  {request.place, to, request.earliest, request.latest, request.service.mean});
    retime(trip->begin, index + 1);
  }

  // Returns the cost after an edit that adds one whole trip between two reloads.
  double price(const Edit& edit, double) const {
    const int at = edit.from ? edit.from + 1 : 0;
    Clock clock = back_at(at);
    double weight = 0, travel = 0;
    for (int i = 0; i < edit.length; ++i) {
      if (edit.middle[i] == kReload) continue;
      weight += problem_->requests[edit.middle[i]].item.weight;
      clock.now = std::max(clock.now, problem_->requests[edit.middle[i]].ready);
    }
    int place = kDepot;
    for (int i = 0; i < edit.length; ++i) {
      if (edit.middle[i] == kReload) continue;
      const Request& request = problem_->requests[edit.middle[i]];
      const double leg = problem_->seconds_from(place)[request.place];
      clock.pass({request.place, leg, request.earliest, request.latest, request.service.mean});
      travel += leg, place = request.place;
    }
    const double back = problem_->seconds_from(kDepot)[place];
    if (weight > capacity()) return kInfinity;
    return cost_ + problem_->travel_cost * (travel + back) +
           added_warp_cost(clock, back, nodes_[at]);
  }

  // Tells `gaps` the cost of each place for this request that is below its bound.
  template <class Gaps>
  void find_gaps(int number, Gaps& gaps) const {
    const Request& request = problem_->requests[number];
    const double* seconds = problem_->seconds_from(request.place);
    const auto warp_between = [&](Clock clock, int place, const Node& next) {
      clock.pass(
          {request.place, seconds[place], request.earliest, request.latest, request.service.mean});
      return added_warp_cost(clock, seconds[next.place], next);
    };
    for (const Trip& trip : trips_) {
      const Node& depot = nodes_[trip.begin];
      const double too_late = std::max(request.ready - std::max(depot.clock.now, depot.safe_until),
                                       depot.clock.now + seconds[kDepot] - request.latest);
      if ((request.item.weight > trip.room) | (warp_cost_ * too_late >= gaps.bound()) |
          gaps.alone())
        continue;
      for (int i = trip.begin; i <= trip.end; ++i) {
        const Node &before = nodes_[i], &next = nodes_[i + 1];
        const double detour =
            problem_->travel_cost * (seconds[before.place] + seconds[next.place] - next.leg);
        if (detour >= gaps.bound()) continue;
        Clock clock = before.clock;
        if (request.ready > depot.clock.now) {
          clock = {request.ready, depot.clock.warp};
          for (int k = trip.begin + 1; k <= i; ++k) clock.pass(nodes_[k]);
        }
        gaps.exactly(detour + warp_between(clock, before.place, next), {robot_, i, false});
      }
    }
    const double detour = 2 * problem_->travel_cost * seconds[kDepot];
    for (int t = 0; t <= count(trips_) && detour < gaps.bound(); ++t) {
      if (request.item.weight > capacity()) return;
      const int at = t ? trips_[t - 1].end + 1 : 0;
      Clock clock = back_at(at);
      clock.now = std::max(clock.now, request.ready);
      gaps.exactly(detour + warp_between(clock, kDepot, nodes_[at]),
                   {robot_, std::min(at, count(visits_)), true});
    }
  }

 private:
  struct Node;

  struct Clock {
    double now, warp;

    void pass(const Node& node) {
      now += node.leg;
      warp += positive(now - node.latest);
      now = std::max(std::min(now, node.latest), node.earliest) + node.service;
    }
  };

  // The depot at the start, each visit, and the depot at the end. At the depot, `earliest` is when
  // the next trip's items are ready.
  struct Node {
    int place;
    double leg, earliest, latest, service;
    Clock clock{};                          // On leaving.
    double safe_until = 0, warp_after = 0;  // From here on. A later arrival adds to that warp.
  };

  struct Trip {
    int begin, end;
    double room;
  };

  // Compilers turn max(value, 0) into a branch, which would often be mispredicted.
  static double positive(double value) { return 0.5 * (value + std::abs(value)); }

  double capacity() const { return problem_->robots[robot_].capacity; }

  Clock back_at(int node) const {
    if (node == 0) return {problem_->robots[robot_].free.mean, 0};
    return {nodes_[node - 1].clock.now + nodes_[node].leg, nodes_[node - 1].clock.warp};
  }

  double added_warp_cost(Clock clock, double leg, const Node& next) const {
    return warp_cost_ *
           (clock.warp + positive(clock.now + leg - next.safe_until) + next.warp_after - warp());
  }

  void load(Trip& trip, const Request& request) {
    trip.room -= request.item.weight;
    nodes_[trip.begin].earliest = std::max(nodes_[trip.begin].earliest, request.ready);
  }

  // Only the nodes from `first` to `last` have changed.
  void retime(int first, int last) {
    Clock clock = first ? nodes_[first - 1].clock : back_at(0);
    for (int i = first; i < count(nodes_); ++i) {
      clock.pass(nodes_[i]);
      nodes_[i].clock = clock;
    }
    double safe_until = kNever, warp_after = 0;
    if (last + 1 < count(nodes_)) {
      safe_until = nodes_[last + 1].safe_until - nodes_[last + 1].leg;
      warp_after = nodes_[last + 1].warp_after;
    }
    for (int i = last; i >= 0; --i) {
      Node& node = nodes_[i];
      safe_until = std::min(node.latest, safe_until - node.service);
      node.warp_after = warp_after += positive(node.earliest - safe_until);
      node.safe_until = std::max(safe_until, node.earliest);
      safe_until = node.safe_until - node.leg;
    }
    cost_ = problem_->travel_cost * travel_ + warp_cost_ * clock.warp;
    for (const Trip& trip : trips_) {
      if (trip.room < 0) cost_ = kInfinity;
    }
  }

  const Problem* problem_;
  int robot_;
  double warp_cost_;
  Visits visits_;
  std::vector<Node> nodes_;
  std::vector<Trip> trips_;
  double travel_, cost_;
};

}  // namespace amr
