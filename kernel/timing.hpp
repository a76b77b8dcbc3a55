// The stochastic model's steps for one robot; planning/timetable.py is the readable original.
#pragma once

#include <algorithm>
#include <cmath>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

class Timing {
 protected:
  Timing(const Problem& problem, int robot) : problem_(&problem), robot_(robot) {}

  struct Progress {
    Normal time;
    double travel, penalty, carried;
    int place, period;
  };

  struct Cargo {
    int end;  // One past the last visit that the trip has room for.
    double weight, ready;
    bool loads, fits;
  };

  Progress start() const {
    const Robot& robot = problem_->robots[robot_];
    return {robot.free, 0, 0, robot.carried, robot.place, 0};
  }

  // Whether all that follows will be the same.
  static bool is_same(const Progress& a, const Progress& b) {
    const double apart =
        std::abs(a.time.mean - b.time.mean) + std::abs(a.time.variance - b.time.variance);
    return a.place == b.place && apart + std::abs(a.carried - b.carried) < 1e-9;
  }

  double spent(const Progress& now) const {
    return problem_->travel_cost * now.travel + now.penalty;
  }

  Cargo cargo_from(const Edit& edit, int begin, double carried) const {
    const double room = problem_->robots[robot_].capacity - carried + kWeightTolerance;
    Cargo cargo{begin, 0, -kInfinity, false, true};
    for (const int size = edit.size(); cargo.end < size && edit[cargo.end] != kReload;
         ++cargo.end) {
      const Request& request = problem_->requests[edit[cargo.end]];
      if (request.on_board) continue;
      if (cargo.weight + request.weight > room) {
        if (cargo.end > begin) break;
        cargo.fits = false;
      }
      cargo.weight += request.weight;
      cargo.ready = std::max(cargo.ready, request.ready);
      cargo.loads = true;
    }
    return cargo;
  }

  void drive(Progress& now, int place) const {
    const Leg& leg = problem_->leg(now.place, place);
    const double departure = now.time.mean;
    const Period* period = &problem_->periods[now.period];
    while (period->end <= departure) ++period;
    double elapsed = 0, left = 1;
    double whole = period->seconds(leg);
    while (left * whole > period->end - departure - elapsed) {
      const double available = period->end - departure - elapsed;
      left -= available / whole;
      elapsed += available;
      whole = (++period)->seconds(leg);
    }
    elapsed += left * whole;
    now.time += {elapsed, leg.variance};
    now.travel += elapsed;
    now.place = place;
    now.period = static_cast<int>(period - problem_->periods.data());
  }

  void load(Progress& now, const Cargo& cargo) const {
    if (!cargo.loads) return;
    drive(now, kDepot);
    now.time.wait_for(cargo.ready);
    now.time += problem_->load;
  }

  double lateness_cost(const Request& request, const Normal& arrival) const {
    const auto [chance, seconds] = arrival.after(request.latest);
    const double missing = chance - problem_->tolerated_late;
    return request.late_cost * chance + request.late_second_cost * seconds +
           (missing > 0 ? problem_->shortfall_cost * (1 + missing) : 0);
  }

  // Returns the cost of the request's lateness.
  double serve(Progress& now, const Request& request) const {
    const double lateness = lateness_cost(request, now.time);
    now.time.wait_for(request.earliest);
    now.penalty += lateness + request.second_cost * (now.time.mean - request.opens);
    now.penalty += request.slip_cost * std::max(now.time.mean - request.estimate, 0.0);
    now.time += request.service;
    if (request.on_board) now.carried -= request.weight;
    return lateness;
  }

  Normal back_at_depot(Progress now) const {
    drive(now, kDepot);
    return now.time;
  }

  const Problem* problem_;
  int robot_;
};

}  // namespace amr
