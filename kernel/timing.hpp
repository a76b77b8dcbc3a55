// The stochastic model's steps for one robot; planning/timetable.py is the readable original.
#pragma once

#include <algorithm>
#include <cmath>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

class Timing {
 protected:
  Timing(const Problem& problem, int robot)
      : problem_(&problem), body_(&problem.robots[robot]), robot_(robot) {}

  struct Progress {
    Normal time;
    double travel, penalty;
    int place, period;
  };

  // What a trip takes from the depot.
  struct Cargo {
    Hold loaded, left;  // All that is on board as the trip sets out, and as it ends.
    double ready;
    int items;
    int end;  // One past the last visit that the trip has room for.
    bool fits;
  };

  struct Visited {
    Normal arrival;
    double wait, lateness;
  };

  Progress start() const { return {body_->free, 0, 0, body_->place, 0}; }

  // Whether all that follows will be the same.
  static bool is_same(const Progress& a, const Progress& b) {
    const double apart =
        std::abs(a.time.mean - b.time.mean) + std::abs(a.time.variance - b.time.variance);
    return a.place == b.place && apart < 1e-9;
  }

  double spent(const Progress& now) const {
    return problem_->travel_cost * now.travel + now.penalty;
  }

  Cargo cargo_from(const Edit& edit, int begin, const Hold& carried) const {
    Cargo cargo{carried, carried, -kInfinity, 0, begin, true};
    // An item from the depot is on board beside all that the trip holds until it is dropped.
    Hold peak = carried;
    for (const int size = edit.size(); cargo.end < size; ++cargo.end) {
      const int visit = edit[cargo.end];
      if (visit == kReload) break;
      const Request& request = problem_->of(visit);
      if (visit < 0) {
        cargo.fits &= body_->fits(cargo.left, request);
        cargo.left += request.item;
        peak.cover(cargo.left);
      } else if (request.on_board | request.has_pickup) {
        cargo.left -= request.item;
      } else {
        if (!body_->fits(peak, request)) {
          if (cargo.end > begin) break;
          cargo.fits = false;
        }
        peak += request.item, cargo.loaded += request.item;
        cargo.ready = std::max(cargo.ready, request.ready);
        ++cargo.items;
      }
    }
    return cargo;
  }

  // Whether both take as long to load.
  bool load_alike(const Cargo& a, const Cargo& b) const {
    const bool counts = problem_->item.mean > 0 || problem_->item.variance > 0;
    return a.ready == b.ready && (counts ? a.items == b.items : !a.items == !b.items);
  }

  double seconds(const Period& period, const Leg& leg) const {
    return period.seconds(leg, body_->slowness);
  }

  double variance(const Leg& leg) const {
    return leg.variance + leg.metres * leg.metres * body_->metre_variance;
  }

  void drive(Progress& now, int place) const {
    const Leg& leg = problem_->leg(now.place, place);
    const double departure = now.time.mean;
    const Period* period = &problem_->periods[now.period];
    while (period->end <= departure) ++period;
    double elapsed = 0, left = 1;
    double whole = seconds(*period, leg);
    while (left * whole > period->end - departure - elapsed) {
      const double available = period->end - departure - elapsed;
      left -= available / whole;
      elapsed += available;
      whole = seconds(*++period, leg);
    }
    elapsed += left * whole;
    now.time += {elapsed, variance(leg)};
    now.travel += elapsed;
    now.place = place;
    now.period = static_cast<int>(period - problem_->periods.data());
  }

  Visited load(Progress& now, int place, double ready, const Normal& first, int items) const {
    drive(now, place);
    const Normal arrival = now.time;
    now.time.wait_for(ready);
    const double wait = now.time.mean - arrival.mean;
    now.time += first;
    now.time += {(items - 1) * problem_->item.mean, (items - 1) * problem_->item.variance};
    return {arrival, wait, 0};
  }

  Visited load(Progress& now, const Cargo& cargo) const {
    if (!cargo.items) return {now.time, 0, 0};
    return load(now, kDepot, cargo.ready, problem_->load, cargo.items);
  }

  double lateness_cost(const Request& request, const Normal& arrival, double latest) const {
    const auto [chance, seconds] = arrival.after(latest);
    const double missing = chance - problem_->tolerated_late;
    return request.late_cost * chance + request.late_second_cost * seconds +
           (missing > 0 ? problem_->shortfall_cost * (1 + missing) : 0);
  }

  double lateness_cost(const Request& request, const Normal& arrival) const {
    return lateness_cost(request, arrival, request.latest);
  }

  Visited drop(Progress& now, const Request& request, bool is_further) const {
    drive(now, request.place);
    const Normal arrival = now.time;
    const double lateness = lateness_cost(request, arrival);
    now.time.wait_for(request.earliest);
    const double wait = now.time.mean - arrival.mean;
    now.penalty += lateness + request.second_cost * (now.time.mean - request.opens);
    now.penalty += request.slip_cost * std::max(now.time.mean - request.estimate, 0.0);
    now.time += is_further ? request.further : request.service;
    return {arrival, wait, lateness};
  }

  // Pickups in a row at one place are one load, which the first of them is charged with.
  Visited pick_up(Progress& now, const Edit& edit, int index, Span trip) const {
    const Request& first = problem_->of(edit[index]);
    const auto is_here = [&](int i) {
      return edit[i] < 0 && problem_->of(edit[i]).origin == first.origin;
    };
    if (index > trip.begin && is_here(index - 1)) return {now.time, 0, 0};
    int end = index;
    double ready = -kInfinity;
    while (end < trip.end && is_here(end)) ready = std::max(ready, problem_->of(edit[end++]).ready);
    const Visited visited = load(now, first.origin, ready, first.loading, end - index);
    for (int i = index; i < end; ++i) {
      const Request& request = problem_->of(edit[i]);
      now.penalty += lateness_cost(request, visited.arrival, request.load_by);
    }
    return visited;
  }

  // Whether a trip begins within the stop at which the robot has been handing over.
  bool goes_on_serving(const Cargo& cargo, bool is_first) const {
    return is_first && !cargo.items && body_->has_served;
  }

  struct Setting {
    Span trip;
    bool goes_on_serving;
  };

  Visited visit(Progress& now, const Edit& edit, int index, Setting setting) const {
    const int number = edit[index];
    if (number < 0) return pick_up(now, edit, index, setting.trip);
    const Request& request = problem_->requests[number];
    const bool is_further =
        request.place == now.place &&
        (index > setting.trip.begin ? edit[index - 1] > 0 : setting.goes_on_serving);
    return drop(now, request, is_further);
  }

  const Problem* problem_;
  const Robot* body_;
  int robot_;
};

}  // namespace amr
