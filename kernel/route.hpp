// One robot's route under the stochastic model.
//
// The route keeps its progress after every visit. So an edit is priced from where it begins, and
// only until it has caught up with the unedited route or cannot beat a bound.
#pragma once

#include <algorithm>
#include <vector>

#include "edit.hpp"
#include "timing.hpp"

namespace amr {

class Route : private Timing {
 public:
  static constexpr bool kLeavesOut = false;

  Route(const Problem& problem, int robot) : Timing(problem, robot) { assign({}); }

  const Visits& visits() const { return visits_; }
  bool empty() const { return visits_.empty(); }
  double cost() const { return cost_; }
  double travel() const { return end_.travel; }
  double warp() const { return 0; }
  const Normal& arrival(int position) const { return steps_[position].visited.arrival; }

  // Takes these visits, without empty trips and with the paper's repair: a reload goes before the
  // first request that overloads a trip. The cost is infinite if that makes no room for one.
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
    static thread_local Section fresh;
    fresh.visits.clear();
    fresh.steps.clear();
    fresh.trips.clear();

    const Edit source{visits, 0, 0};
    Progress now = first ? trips_[first].before : start();
    Hold carried = carried_into(first);
    bool feasible = true;
    for (int i = from; i < source.size();) {
      if (source[i] == kReload) {
        ++i;
        continue;
      }
      const int number = first + count(fresh.trips);
      const Cargo cargo = cargo_from(source, i, carried);
      const Progress before = now;
      const Visited loading = load(now, cargo);
      if (number > 0) {
        fresh.visits.push_back(kReload);
        fresh.steps.push_back({before, loading, number - 1});
      }
      const int begin = from + count(fresh.visits);
      feasible &= cargo.fits;
      fresh.trips.push_back({cargo, begin, begin + cargo.end - i, before, now, loading});
      if (reusable && i >= count(visits) - same_end && i - shift >= from) {
        const int old = steps_[i - shift].trip;
        const Trip& was = trips_[old];
        if (was.begin == i - shift && is_same(now, was.loaded) &&
            was.cargo.loaded == cargo.loaded && (!body_->has_served || (number && old))) {
          return splice(fresh, first, from, old, now, feasible);
        }
      }
      const Setting setting{{i, cargo.end}, goes_on_serving(cargo, number == 0)};
      for (; i < cargo.end; ++i) {
        feasible &= problem_->may_serve(robot_, source[i]);
        const Visited visited = visit(now, source, i, setting);
        fresh.visits.push_back(source[i]);
        fresh.steps.push_back({now, visited, number});
      }
      carried = cargo.left;
    }
    drive(now, body_->home);
    fresh.steps.push_back({now, {now.time, 0, 0}, first + count(fresh.trips) - 1});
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
    Hold carried = body_->carried;
    int i = 0;
    const Trip* first = nullptr;
    if (!empty()) {
      // From the trip before the edit, which a removed reload may join to the next.
      const int before = std::max(edit.from - 1, 0);
      const int number = steps_[before].trip + (visits_[before] == kReload);
      first = &trips_[number];
      i = first->begin, now = first->before, carried = carried_into(number);
    }
    bool used = i > 0;
    while (i < size) {
      if (edit[i] == kReload) {
        ++i;
        first = nullptr;
        continue;
      }
      const Cargo cargo = cargo_from(edit, i, carried);
      if (!cargo.fits) return kInfinity;
      const Setting setting{{i, cargo.end}, goes_on_serving(cargo, !used)};
      used = true, carried = cargo.left;
      int kept = std::min(edit.from, cargo.end);
      // The edit may change the load that the pickups before it are part of.
      while (kept > i && edit[kept - 1] < 0) --kept;
      if (first && kept > i && load_alike(cargo, first->cargo)) {
        now = steps_[kept - 1].after;
        i = kept;
      } else {
        load(now, cargo);
      }
      first = nullptr;
      for (; i < cargo.end; ++i) {
        visit(now, edit, i, setting);
        double least = problem_->robot_cost + spent(now);
        const Trip* old = i >= unedited ? &trips_[steps_[i - shift].trip] : nullptr;
        if (old && old->end == cargo.end - shift) {
          const Progress& was = steps_[i - shift].after;
          const double later = now.time.mean - was.time.mean;
          const double rest = spent(end_) - spent(was);
          if (is_same(now, was) && old->cargo.left == carried) return least + rest;
          // Being later is taken to cost no less. A peak that ends, or a smaller variance, can
          // make that slightly untrue; it then hides a move, and never misprices one.
          least += later >= 0 ? rest : problem_->travel_cost * (end_.travel - was.travel);
        }
        if (least >= bound) return kInfinity;
      }
    }
    drive(now, body_->home);
    return spent(now) + (used ? problem_->robot_cost : 0);
  }

  // Tells `gaps` what each place for this request costs at least. It is in route_bounds.hpp.
  template <class Gaps>
  void find_gaps(int number, Gaps& gaps) const;

 private:
  struct Trip {
    Cargo cargo;
    int begin, end;
    Progress before, loaded;
    Visited loading;
  };

  struct Step {
    Progress after;
    Visited visited;
    int trip;
    // What arriving here later does: beyond `slack`, the visit at `critical` is probably late, and
    // each second costs `rate` on requests that are late or pressing already.
    int critical = kNone;
    double slack = kInfinity, rate = 0;
  };

  struct Section {
    Visits visits;
    std::vector<Step> steps;
    std::vector<Trip> trips;
  };

  const Hold& carried_into(int trip) const {
    return trip ? trips_[trip - 1].cargo.left : body_->carried;
  }

  void find_holds() {
    holds_.resize(steps_.size());
    for (const Trip& trip : trips_) {
      holds_[trip.begin] = trip.cargo.loaded;
      for (int i = trip.begin; i < trip.end; ++i) {
        Hold& hold = holds_[i + 1] = holds_[i];
        const Hold& item = problem_->of(visits_[i]).item;
        visits_[i] < 0 ? hold += item : hold -= item;
      }
    }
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
  void splice(const Section& fresh, int first, int from, int rest, const Progress& loaded,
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
    if (problem_->has_pickups) find_holds();
    end_ = steps_.back().after;
    cost_ = feasible ? spent(end_) + (empty() ? 0 : problem_->robot_cost) : kInfinity;
  }

  // The leg that leads to a visit, for putting a stop on it.
  struct Approach {
    const Progress& from;
    int place, step;  // Past a reload at which nothing is loaded, they are the next visit's.
  };

  Approach approach(const Trip& trip, int index) const;
  void find_slack(int end);
  double delay_cost(int index, Normal delay) const;
  double own_trip_cost(const Request& request, Progress now, const Trip* next, double bound) const;
  double drop_cost(const Request& request, const Approach& leg, int from, const Normal& leaves,
                   double holding, double bound) const;
  template <class Gaps>
  void drop_gaps(const Trip& trip, const Request& request, double held, double holding,
                 Gaps& gaps) const;
  template <class Gaps>
  void pair_gaps(const Trip& trip, const Request& request, int pickup, Gaps& gaps) const;

  Visits visits_;
  std::vector<Step> steps_;  // Each visit, then the return. A reload is of the trip that it ends.
  std::vector<Trip> trips_;
  std::vector<Hold> holds_;  // On the way to each step, if the problem has pickups.
  Progress end_;
  double cost_ = kInfinity;
};

}  // namespace amr
