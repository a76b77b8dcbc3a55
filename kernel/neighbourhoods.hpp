// The neighbourhoods of swap*, 2-opt* and relocation*. planning/searches/its.py chooses among their
// moves.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "insertion.hpp"
#include "plan.hpp"

namespace amr {

enum class Operator { kSwap, kTwoOpt, kRelocation };

struct Move {
  double delta = kInfinity;
  std::pair<int, int> requests;  // Its key in the tabu matrix.
  std::vector<std::pair<int, Visits>> routes;
};

// A square matrix of the iterations until which moves are tabu.
struct Tabu {
  const std::int32_t* until;
  std::size_t columns;
  int iteration;

  bool forbids(int a, int b) const { return until[a * columns + b] > iteration; }
};

template <class Route>
class Scan {
 public:
  // If `guided`, only the moves that the paper's Propositions 1 and 2 favour are tried.
  Scan(const Plan<Route>& plan, Tabu tabu, bool guided)
      : plan_(plan), problem_(plan.problem()), tabu_(tabu), guided_(guided) {}

  Move best, best_allowed;

  // Tries the operator's moves on each of these requests.
  void run(Operator kind, const std::vector<int>& requests) {
    robots_ = plan_.distinct_robots();
    done_.assign(problem_.requests.size(), false);
    without_.assign(problem_.requests.size(), std::nullopt);
    for (const int request : requests) {
      if (kind == Operator::kSwap) swaps(request);
      if (kind == Operator::kTwoOpt) reversals(request);
      if (kind == Operator::kRelocation) relocations(request);
      done_[request] = !guided_;
    }
  }

 private:
  using Change = std::pair<int, const Edit&>;

  void swaps(int a) {
    const int robot = plan_.position(a).robot, i = plan_.position(a).index;
    const Route& route = plan_.route(robot);
    for (int b = 1; b <= problem_.size(); ++b) {
      if (b == a || done_[b] || (guided_ && !is_due_later(b, a))) continue;
      const auto [other, j] = plan_.position(b);
      if (other == kNone) continue;
      if (other == robot && has_pickup(a, b)) {
        const Edit edit = exchanged(route.visits(), a, b, stretch_);
        offer(route.price(edit, route.cost() + bound(a, b)) - route.cost(), a, b, {{robot, edit}});
        continue;
      }
      if (other == robot) {
        const auto [from, last] = std::minmax(i, j);
        stretch_.assign(route.visits().begin() + from, route.visits().begin() + last + 1);
        std::swap(stretch_.front(), stretch_.back());
        offer_stretch(robot, from, a, b);
        continue;
      }
      // A route costs no less with a request exchanged than with it removed.
      const Route& second = plan_.route(other);
      const double before = route.cost() + second.cost(), limit = before + bound(a, b);
      if (cost_without(a) + cost_without(b) >= limit) continue;
      if (!problem_.may_serve(robot, b) || !problem_.may_serve(other, a)) continue;
      const Edit here = has_pickup(a, b) ? exchanged(route.visits(), a, b, stretch_)
                                         : Edit{route.visits(), i, i + 1, &b, 1};
      const Edit there = has_pickup(a, b) ? exchanged(second.visits(), a, b, other_stretch_)
                                          : Edit{second.visits(), j, j + 1, &a, 1};
      const double cost = route.price(here, limit - cost_without(b));
      if (cost == kInfinity) continue;
      offer(cost + second.price(there, limit - cost) - before, a, b,
            {{robot, here}, {other, there}});
    }
  }

  void reversals(int a) {
    const int robot = plan_.position(a).robot, i = plan_.position(a).index;
    const Visits& visits = plan_.route(robot).visits();
    double opens = problem_.requests[a].opens;
    for (int j = i + 1; j < count(visits); ++j) {
      const int b = std::abs(visits[j]);
      if (b == kReload) continue;
      if (guided_ && problem_.requests[b].opens >= opens) break;
      opens = problem_.requests[b].opens;
      stretch_.assign(visits.rend() - j - 1, visits.rend() - i);
      for (int& visit : stretch_) {
        // A request with both stops in the stretch is still picked up first.
        const int partner = problem_.of(visit).has_pickup ? plan_.position(-visit).index : kNone;
        if (partner >= i && partner <= j) visit = -visit;
      }
      offer_stretch(robot, i, a, b);
    }
  }

  void relocations(int a) {
    const int robot = plan_.position(a).robot;
    const Route& route = plan_.route(robot);
    Route shorter = route;
    const Edit removal = without(a);
    shorter.assign(removal.result());
    if (shorter.cost() == kInfinity) return;
    const double saving = route.cost() - shorter.cost();
    for (const int other : robots_) {
      if (!problem_.may_serve(other, a)) continue;
      const Route& target = other == robot ? shorter : plan_.route(other);
      for_each_insertion(problem_, target.visits(), a, [&](const Edit& edit, Gap gap, int b) {
        const bool in_front = gap.index < count(edit.visits) && edit.visits[gap.index] == b;
        if (guided_ && !(in_front && is_due_later(b, a))) return;
        const double even = target.cost() + saving;
        const double delta = target.price(edit, even + bound(a, b)) - even;
        if (other == robot) return offer(delta, a, b, {{robot, edit}});
        offer(delta, a, b, {{robot, removal}, {other, edit}});
      });
    }
  }

  bool has_pickup(int a, int b) const {
    return problem_.requests[a].has_pickup || problem_.requests[b].has_pickup;
  }

  // Each takes the other's stops. A pickup that finds none to take goes just before its drop.
  Edit exchanged(const Visits& visits, int a, int b, Visits& edited) const {
    edited.clear();
    for (const int visit : visits) {
      const int own = std::abs(visit), other = own == a ? b : own == b ? a : own;
      const bool had = problem_.requests[own].has_pickup, has = problem_.requests[other].has_pickup;
      if (has && (visit < 0 || !had)) edited.push_back(-other);
      if (visit >= 0) edited.push_back(other);
    }
    return difference(visits, edited);
  }

  Edit without(int request) const {
    const auto [robot, drop] = plan_.position(request);
    const Visits& visits = plan_.route(robot).visits();
    if (!problem_.requests[request].has_pickup) return {visits, drop, drop + 1};
    const int pickup = plan_.position(-request).index;
    return {visits, pickup, drop + 1, &visits[pickup + 1], drop - pickup - 1};
  }

  bool is_due_later(int a, int b) const {
    return problem_.requests[a].latest > problem_.requests[b].latest;
  }

  double cost_without(int request) {
    if (!without_[request]) {
      const Route& route = plan_.route(plan_.position(request).robot);
      const double cost = route.price(without(request), kInfinity);
      without_[request] = cost == kInfinity ? 0 : cost;
    }
    return *without_[request];
  }

  double bound(int a, int b) const { return tabu_.forbids(a, b) ? best.delta : best_allowed.delta; }

  void offer_stretch(int robot, int from, int a, int b) {
    const Route& route = plan_.route(robot);
    const Edit edit{route.visits(), from, from + count(stretch_), stretch_.data(), count(stretch_)};
    offer(route.price(edit, route.cost() + bound(a, b)) - route.cost(), a, b, {{robot, edit}});
  }

  void offer(double delta, int a, int b, std::initializer_list<Change> changes) {
    // Moves that change nothing, such as renaming two robots, would fill every iteration.
    if (!(delta < bound(a, b)) || std::abs(delta) < kTie) return;
    Move move{delta, {a, b}, {}};
    for (const auto& [robot, edit] : changes) move.routes.emplace_back(robot, edit.result());
    if (!tabu_.forbids(a, b)) best_allowed = move;
    if (delta < best.delta) best = std::move(move);
  }

  const Plan<Route>& plan_;
  const Problem& problem_;
  const Tabu tabu_;
  const bool guided_;
  std::vector<int> robots_;
  std::vector<bool> done_;  // All of their swaps have been tried.
  std::vector<std::optional<double>> without_;
  Visits stretch_, other_stretch_;
};

}  // namespace amr
