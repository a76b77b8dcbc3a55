// One robot's route under the stochastic model; planning/timetable.py is the readable original.
//
// The route keeps its progress after every visit. So an edit is priced from where it begins, and
// only until it has caught up with the unedited route or cannot beat a bound.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

class Route {
 public:
  Route(const Problem& problem, int robot) : problem_(&problem), robot_(robot) { assign({}); }

  const Visits& visits() const { return visits_; }
  bool empty() const { return visits_.empty(); }
  double cost() const { return cost_; }
  const Normal& arrival(int position) const { return steps_[position].arrival; }

  // Takes these visits, without empty trips and with the paper's repair: a reload goes before the
  // first request that overloads a trip. The cost is infinite if a request fits in no trip.
  void assign(const Visits& visits) {
    const Edit source{visits, 0, 0};
    const Robot& robot = problem_->robots[robot_];
    Progress now{robot.free, 0, 0, robot.carried, robot.place, 0};
    bool feasible = true;
    visits_.clear();
    steps_.clear();
    trips_.clear();
    for (int i = 0; i < source.size();) {
      if (source[i] == kReload) {
        ++i;
        continue;
      }
      if (!visits_.empty()) {
        visits_.push_back(kReload);
        steps_.push_back({now, {}, count(trips_) - 1});
      }
      const Cargo cargo = cargo_from(source, i, now.carried);
      feasible &= cargo.fits;
      trips_.push_back({count(visits_), count(visits_) + cargo.end - i, cargo, now});
      load(now, cargo);
      for (; i < cargo.end; ++i) {
        const Request& request = problem_->requests[source[i]];
        feasible &= problem_->may_serve(robot_, source[i]);
        drive(now, request.place);
        const Normal arrival = now.time;
        serve(now, request);
        visits_.push_back(source[i]);
        steps_.push_back({now, arrival, count(trips_) - 1});
      }
    }
    drive(now, kDepot);
    end_ = now;
    cost_ = feasible ? spent(now) + (empty() ? 0 : problem_->robot_cost) : kInfinity;
  }

  // Returns the cost after an edit of this route's visits, repaired as by assign(). Gives up with
  // infinity as soon as that cost is not expected to be below `bound`.
  double price(const Edit& edit, double bound) const {
    const int size = edit.size(), unedited = edit.from + edit.length, shift = edit.shift();
    for (int i = 0; i < edit.length; ++i) {
      if (!problem_->may_serve(robot_, edit.middle[i])) return kInfinity;
    }
    const Robot& robot = problem_->robots[robot_];
    Progress now{robot.free, 0, 0, robot.carried, robot.place, 0};
    int i = 0;
    const Trip* first = nullptr;
    if (!empty()) {
      // From the trip before the edit, which a removed reload may join to the next.
      const int before = std::max(edit.from - 1, 0);
      first = &trips_[steps_[before].trip + (visits_[before] == kReload)];
      i = first->begin;
      now = first->before;
    }
    bool used = i > 0;
    while (i < size) {
      if (edit[i] == kReload) {
        ++i;
        first = nullptr;
        continue;
      }
      used = true;
      const Cargo cargo = cargo_from(edit, i, now.carried);
      if (!cargo.fits) return kInfinity;
      const int kept = std::min(edit.from, cargo.end);
      if (first && kept > i && cargo.ready == first->cargo.ready &&
          cargo.loads == first->cargo.loads) {
        now = steps_[kept - 1].after;
        i = kept;
      } else {
        load(now, cargo);
      }
      first = nullptr;
      for (; i < cargo.end; ++i) {
        const Request& request = problem_->requests[edit[i]];
        drive(now, request.place);
        serve(now, request);
        double least = problem_->robot_cost + spent(now);
        if (i >= unedited && trips_[steps_[i - shift].trip].end == cargo.end - shift) {
          const Progress& was = steps_[i - shift].after;
          const double later = now.time.mean - was.time.mean;
          const double rest = spent(end_) - spent(was);
          if (std::abs(later) + std::abs(now.time.variance - was.time.variance) +
                  std::abs(now.carried - was.carried) <
              kSame) {
            return least + rest;
          }
          // Being later is taken to cost no less. A peak that ends, or a smaller variance, can
          // make that slightly untrue; it then hides a move, and never misprices one.
          least += later >= 0 ? rest : problem_->travel_cost * (end_.travel - was.travel);
        }
        if (least >= bound) return kInfinity;
      }
    }
    drive(now, kDepot);
    return spent(now) + (used ? problem_->robot_cost : 0);
  }

 private:
  static constexpr double kSame = 1e-9;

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

  struct Trip {
    int begin, end;
    Cargo cargo;
    Progress before;
  };

  struct Step {
    Progress after;
    Normal arrival;
    int trip;
  };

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

  void serve(Progress& now, const Request& request) const {
    const auto [chance, seconds] = now.time.after(request.latest);
    now.time.wait_for(request.earliest);
    now.penalty += request.late_cost * chance + request.late_second_cost * seconds +
                   request.second_cost * (now.time.mean - request.opens);
    const double missing = chance - problem_->tolerated_late;
    if (missing > 0) now.penalty += problem_->shortfall_cost * (1 + missing);
    now.time += request.service;
    if (request.on_board) now.carried -= request.weight;
  }

  const Problem* problem_;
  int robot_;
  Visits visits_;
  std::vector<Step> steps_;  // One for each visit. A reload belongs to the trip that it ends.
  std::vector<Trip> trips_;
  Progress end_;
  double cost_;
};

}  // namespace amr
