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
  double travel() const { return end_.travel; }
  double warp() const { return 0; }
  const Normal& arrival(int position) const { return steps_[position].arrival; }

  // Takes these visits, without empty trips and with the paper's repair: a reload goes before the
  // first request that overloads a trip. The cost is infinite if a request fits in no trip.
  void assign(const Visits& visits) {
    // Only the trips that differ are timed again, and those after them until the route catches up.
    const int same_start =
        std::mismatch(visits.begin(), visits.end(), visits_.begin(), visits_.end()).first -
        visits.begin();
    const int same_end =
        std::mismatch(visits.rbegin(), visits.rend(), visits_.rbegin(), visits_.rend()).first -
        visits.rbegin();
    const bool reusable = cost_ < kInfinity && !empty();
    const int first = reusable && same_start ? steps_[same_start - 1].trip : 0;
    const int from = first ? trips_[first].begin - 1 : 0;
    const int shift = count(visits) - count(visits_);
    static thread_local Timing fresh;
    fresh.visits.clear(), fresh.steps.clear(), fresh.trips.clear();

    const Edit source{visits, 0, 0};
    Progress now = first ? trips_[first].before : start();
    bool feasible = true;
    for (int i = from; i < source.size();) {
      if (source[i] == kReload) {
        ++i;
        continue;
      }
      const int number = first + count(fresh.trips);
      if (number > 0) {
        fresh.visits.push_back(kReload);
        fresh.steps.push_back({now, back_at_depot(now), number - 1});
      }
      const Cargo cargo = cargo_from(source, i, now.carried);
      const int begin = from + count(fresh.visits);
      feasible &= cargo.fits;
      Trip trip{begin, begin + cargo.end - i, cargo, now, now};
      load(now, cargo);
      trip.loaded = now;
      fresh.trips.push_back(trip);
      if (reusable && i >= count(visits) - same_end && i - shift >= from) {
        const int old = steps_[i - shift].trip;
        if (trips_[old].begin == i - shift && is_same(now, trips_[old].loaded)) {
          return splice(fresh, first, from, old, now, feasible);
        }
      }
      for (; i < cargo.end; ++i) {
        const Request& request = problem_->requests[source[i]];
        feasible &= problem_->may_serve(robot_, source[i]);
        drive(now, request.place);
        const Normal arrival = now.time;
        const double lateness = serve(now, request);
        fresh.visits.push_back(source[i]);
        fresh.steps.push_back({now, arrival, number, lateness});
      }
    }
    drive(now, kDepot);
    fresh.steps.push_back({now, now.time, first + count(fresh.trips) - 1});
    splice(fresh, first, from, kNone, now, feasible);
  }

  void insert(int request, int index) {
    static thread_local Visits visits;
    Edit{visits_, index, index, &request, 1}.write(visits);
    assign(visits);
  }

  // Returns the cost after an edit of this route's visits, repaired as by assign(). Gives up with
  // infinity as soon as that cost is not expected to be below `bound`.
  double price(const Edit& edit, double bound) const {
    const int size = edit.size(), unedited = edit.from + edit.length, shift = edit.shift();
    for (int i = 0; i < edit.length; ++i) {
      if (!problem_->may_serve(robot_, edit.middle[i])) return kInfinity;
    }
    Progress now = start();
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
          if (is_same(now, was)) return least + rest;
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

  // Tells `gaps` what each place for this request costs at least. These bounds take an insertion
  // to save nothing, and legs to be symmetric. Where that is untrue, they only hide a gap.
  template <class Gaps>
  void find_gaps(int number, Gaps& gaps) const {
    const Request& request = problem_->requests[number];
    const double capacity = problem_->robots[robot_].capacity + kWeightTolerance;
    for (const Trip& trip : trips_) {
      const Normal& soonest = trip.before.time;
      if (soonest.mean > request.latest && lateness_cost(request, soonest) >= gaps.bound()) return;
      // Neither this trip nor one before it can wait for the item.
      const double held =
          request.on_board ? 0 : request.ready + problem_->load.mean - trip.loaded.time.mean;
      const double holding = delay_cost(trip.begin, {held, 0});
      if (holding >= gaps.bound()) continue;
      gaps.at_least(own_trip_cost(request, trip.before, &trip, gaps.bound()),
                    {robot_, trip.begin, true});
      const double weight = trip.before.carried + trip.cargo.weight + request.weight;
      if (!gaps.alone() && (request.on_board || weight <= capacity))
        gaps_in(trip, request, std::max(held, 0.0), holding, gaps);
    }
    const Progress last = empty() ? start() : steps_[count(visits_) - 1].after;
    const double fixed = empty() && !gaps.alone() ? problem_->robot_cost : 0;
    gaps.at_least(fixed + own_trip_cost(request, last, nullptr, gaps.bound() - fixed),
                  {robot_, count(visits_), true});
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
    Progress before, loaded;
  };

  struct Step {
    Progress after;
    Normal arrival;
    int trip;
    double lateness = 0;
    // What arriving here later does: beyond `slack`, the visit at `critical` is probably late, and
    // each second costs `rate` on requests that are late or pressing already.
    int critical = kNone;
    double slack = kInfinity, rate = 0;
  };

  Normal back_at_depot(Progress now) const {
    drive(now, kDepot);
    return now.time;
  }

  struct Timing {
    Visits visits;
    std::vector<Step> steps;
    std::vector<Trip> trips;
  };

  Progress start() const {
    const Robot& robot = problem_->robots[robot_];
    return {robot.free, 0, 0, robot.carried, robot.place, 0};
  }

  static bool is_same(const Progress& a, const Progress& b) {
    return a.place == b.place && std::abs(a.time.mean - b.time.mean) +
                                         std::abs(a.time.variance - b.time.variance) +
                                         std::abs(a.carried - b.carried) <
                                     kSame;
  }

  template <class Item>
  static void replace(std::vector<Item>& items, int from, int to, const std::vector<Item>& others) {
    const int more = count(others) - (to - from);
    if (more > 0) items.insert(items.begin() + to, more, others[0]);
    if (more < 0) items.erase(items.begin() + to + more, items.begin() + to);
    std::copy(others.begin(), others.end(), items.begin() + from);
  }

  // Puts newly timed visits in place, from trip `first` and visit `from` on. Unless it is kNone,
  // the route goes on as it did from the loading of trip `rest`, which is now at `loaded`.
  void splice(const Timing& fresh, int first, int from, int rest, const Progress& loaded,
              bool feasible) {
    const int to = rest == kNone ? count(steps_) : trips_[rest].begin;
    if (rest != kNone) {
      const Progress was = trips_[rest].loaded;
      const auto carry_over = [&](Progress& progress) {
        progress.travel += loaded.travel - was.travel;
        progress.penalty += loaded.penalty - was.penalty;
      };
      const int more_trips = first + count(fresh.trips) - 1 - rest;
      const int more_visits = from + count(fresh.visits) - to;
      for (int i = to; i < count(steps_); ++i) {
        carry_over(steps_[i].after);
        steps_[i].trip += more_trips;
        steps_[i].critical += more_visits;
      }
      for (int t = rest + 1; t < count(trips_); ++t) {
        carry_over(trips_[t].before), carry_over(trips_[t].loaded);
        trips_[t].begin += more_visits, trips_[t].end += more_visits;
      }
    }
    replace(visits_, from, std::min(to, count(visits_)), fresh.visits);
    replace(steps_, from, to, fresh.steps);
    replace(trips_, first, rest == kNone ? count(trips_) : rest + 1, fresh.trips);
    find_slack(from + count(fresh.visits));
    end_ = steps_.back().after;
    cost_ = feasible ? spent(end_) + (empty() ? 0 : problem_->robot_cost) : kInfinity;
  }

  void find_slack(int end) {
    for (int i = end - 1; i >= 0; --i) {
      Step& step = steps_[i];
      const Step& next = steps_[i + 1];
      const Request& request = problem_->requests[visits_[i]];
      const double busy = visits_[i] == kReload ? problem_->load.mean : request.service.mean;
      const Progress& done = visits_[i] == kReload ? trips_[next.trip].loaded : step.after;
      const double wait = std::max(done.time.mean - busy - step.arrival.mean, 0.0);
      step.critical = next.critical;
      step.slack = next.slack + wait;
      step.rate = wait < 1 ? next.rate + request.second_cost : 0;
      if (visits_[i] == kReload) continue;
      const double slack = request.latest - step.arrival.mean;
      if (slack < 0) {
        step.rate += request.late_second_cost;
      } else if (slack < step.slack) {
        step.critical = i;
        step.slack = slack;
      }
    }
  }

  // The least that it costs to reach a visit later by this much.
  double delay_cost(int index, Normal delay) const {
    const Step& step = steps_[index];
    if (delay.mean <= 0) return 0;
    if (delay.mean <= step.slack) return step.rate * delay.mean;
    const Step& critical = steps_[step.critical];
    const Request& request = problem_->requests[visits_[step.critical]];
    const Normal arrival{request.latest + delay.mean - step.slack,
                         critical.arrival.variance + delay.variance};
    return step.rate * delay.mean + lateness_cost(request, arrival) - critical.lateness;
  }

  double own_trip_cost(const Request& request, Progress now, const Trip* next, double bound) const {
    if (request.on_board || (next && !next->cargo.loads)) return 0;
    const Leg& leg = problem_->leg(request.place, kDepot);
    const double seconds = problem_->periods[now.period].seconds(leg);
    if (2 * seconds * problem_->travel_cost >= bound) return kInfinity;
    load(now, {0, 0, request.ready, true, true});
    const double before = spent(now);
    drive(now, request.place);
    serve(now, request);
    drive(now, kDepot);
    if (!next) return spent(now) - before;
    const double delay = now.time.mean + problem_->load.mean - next->loaded.time.mean;
    return spent(now) - before + delay_cost(next->begin, {delay, now.time.variance});
  }

  // The trip leaves `held` seconds later for this item, which costs at least `holding`.
  template <class Gaps>
  void gaps_in(const Trip& trip, const Request& request, double held, double holding,
               Gaps& gaps) const {
    for (int i = trip.begin; i <= trip.end; ++i) {
      const Progress& before = i == trip.begin ? trip.loaded : steps_[i - 1].after;
      const Period& period = problem_->periods[before.period];
      const int place = i == trip.end ? kDepot : steps_[i].after.place;
      const Leg &to = problem_->leg(request.place, before.place),
                &on = problem_->leg(request.place, place);
      const double direct = period.seconds(problem_->leg(before.place, place));
      double least = problem_->travel_cost * (period.seconds(to) + period.seconds(on) - direct);
      if (held > 0 && i > trip.begin) {
        const double service = problem_->requests[visits_[i - 1]].service.mean;
        held = std::max(held - (before.time.mean - service - steps_[i - 1].arrival.mean), 0.0);
      }
      if (least + holding >= gaps.bound()) continue;
      const Normal arrival{before.time.mean + held + period.seconds(to),
                           before.time.variance + to.variance};
      const double start = std::max(arrival.mean, request.earliest);
      if (arrival.mean > request.latest) least += lateness_cost(request, arrival);
      least += request.second_cost * (start - request.opens);
      if (least + holding >= gaps.bound()) continue;
      const Normal delay{start + request.service.mean + period.seconds(on) - steps_[i].arrival.mean,
                         to.variance + request.service.variance + on.variance};
      gaps.at_least(least + std::max(holding, delay_cost(i, delay)), {robot_, i, false});
    }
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
    now.time += request.service;
    if (request.on_board) now.carried -= request.weight;
    return lateness;
  }

  const Problem* problem_;
  int robot_;
  Visits visits_;
  std::vector<Step> steps_;  // Each visit, then the return. A reload is of the trip that it ends.
  std::vector<Trip> trips_;
  Progress end_;
  double cost_ = kInfinity;
};

}  // namespace amr
