// Random changes to a plan. annealing.hpp decides which are kept.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "plan.hpp"
#include "random.hpp"
#include "recreation.hpp"
#include "relatives.hpp"

namespace amr {

struct Strings {
  int most, longest;
  double spare_chance;  // That the middle of a string stays.
  int apart;            // The fewest visits between the seeds of two in one trip.
};

constexpr Strings kStrings{4, 7, 0.6, std::numeric_limits<int>::max() / 2};
// Where a route is one long trip, and each string takes as many stops again from elsewhere in it.
constexpr Strings kPairStrings{3, 30, 0, 20};
constexpr double kMergeChance = 0.05;  // That a ruined trip is joined to the next.
constexpr int kCrossRelatives = 15;
constexpr int kMostTransplanted = 6;
constexpr double kRemnant = 0.4;  // A trip that loses this share to a transplant is dissolved.

// Each change starts at a seed request, and is given the cost that the plan must end below. It
// returns false as soon as that is out of reach, and leaves the plan for its caller to restore.
template <class Route>
class Changes {
 public:
  Changes(Plan<Route>& plan, Relatives& relatives, Random& random)
      : plan_(plan),
        problem_(plan.problem()),
        relatives_(relatives),
        random_(random),
        recreation_(plan, relatives, random),
        marks_(plan.problem().requests.size()) {}

  // Ruin and recreate, after Christiaens and Vanden Berghe (2020): a string of visits is taken out
  // of each of a few trips near the seed, and its requests are put back one by one.
  bool ruin_strings(int seed, double limit) {
    begin();
    int strings = 1 + random_.below(kRuin.most);
    // A single string mostly goes back where it was.
    strings += strings == 1 && random_.chance(0.7);
    for (const int request : relatives_.of(seed)) {
      const auto [robot, index] = plan_.position(either_stop(request));
      if (robot == kNone || is_marked(request)) continue;
      visits_ = plan_.route(robot).visits();
      const Span trip = trip_around(visits_, index);
      mark(visits_,
           {std::max(trip.begin, index - kRuin.apart), std::min(trip.end, index + kRuin.apart)});
      take_string(trip, index);
      if (trip.end < count(visits_) && random_.chance(kMergeChance)) visits_[trip.end] = kGone;
      close_up(robot);
      if (--strings == 0) break;
    }
    return recreation_.run(limit);
  }

  // Takes everything from the seed's robot, which saves its cost if the others can do the work.
  bool empty_robot(int seed, double limit) {
    begin();
    const int robot = plan_.position(seed).robot;
    visits_ = plan_.route(robot).visits();
    for (int i = 0; i < count(visits_); ++i) recreation_.take(visits_, i);
    close_up(robot);
    return recreation_.run(limit);
  }

  // The seed's trip goes to another robot, perhaps for one of its trips, and perhaps with all that
  // follows on both routes.
  bool exchange_trips(int seed, int other, double limit) {
    const auto [robot, index] = plan_.position(seed);
    if (robot == other) return false;
    const Visits &a = plan_.route(robot).visits(), &b = plan_.route(other).visits();
    Span given = trips_around(problem_, a, index);
    Span taken = trips_around(problem_, b, random_.below(count(b) + 1));
    if (random_.chance(0.5))
      taken.begin = taken.end = random_.chance(0.5) ? taken.begin : taken.end;
    if (random_.chance(0.5)) given.end = count(a), taken.end = count(b);
    with_trips(a, given, b, taken).write(visits_);
    with_trips(b, taken, a, given).write(second_);
    return assign_both(robot, other, limit);
  }

  // The seed is followed by a relative and the rest of its route, and the other way round.
  bool cross_routes(int seed, double limit) {
    const std::vector<int>& near = relatives_.of(seed);
    const int relative = near[random_.below(std::min<int>(count(near), kCrossRelatives))];
    const auto [robot, i] = plan_.position(seed);
    const auto [other, j] = plan_.position(problem_.of(relative).has_pickup ? -relative : relative);
    if (robot == kNone || other == kNone || other == robot) return false;
    const Visits &a = plan_.route(robot).visits(), &b = plan_.route(other).visits();
    if (!may_cut(problem_, a, i + 1) || !may_cut(problem_, b, j)) return false;
    Edit{a, i + 1, count(a), b.data() + j, count(b) - j}.write(visits_);
    Edit{b, j, count(b), a.data() + i + 1, count(a) - i - 1}.write(second_);
    return assign_both(robot, other, limit);
  }

  // Takes over a few trips from another plan of the same requests, the seed's first.
  bool transplant(int seed, const Plan<Route>& donor, double limit) {
    begin();
    if (!choose_trips(seed, donor)) return false;
    for (const int robot : plan_.robots()) make_room(robot);
    for (const auto& [robot, trip] : trips_) {
      if (!insert_trip(donor.route(robot).visits(), trip, limit)) return false;
    }
    return recreation_.run(limit);
  }

 private:
  static constexpr Strings kRuin = Route::kLeavesOut ? kPairStrings : kStrings;

  void begin() {
    ++mark_;
    recreation_.begin();
  }

  int either_stop(int request) {
    return problem_.requests[request].has_pickup && random_.chance(0.5) ? -request : request;
  }

  bool is_marked(int visit) const { return visit != kReload && marks_[std::abs(visit)] == mark_; }

  void mark(const Visits& visits, Span trip) {
    for (int i = trip.begin; i < trip.end; ++i) marks_[std::abs(visits[i])] = mark_;
  }

  void take_string(Span trip, int index) {
    const int size = trip.end - trip.begin;
    const int length = 1 + random_.below(std::min<int>(size, kRuin.longest));
    const bool spares = length > 1 && length < size && random_.chance(kRuin.spare_chance);
    const int spared = spares ? 1 + random_.below(size - length) : 0;
    const int before_spared = spares ? 1 + random_.below(length - 1) : length;
    const int lowest = std::max(trip.begin, index - length - spared + 1);
    const int highest = std::min(index, trip.end - length - spared);
    const int from = lowest + random_.below(highest - lowest + 1);
    for (int i = 0; i < length; ++i) {
      recreation_.take(visits_, from + i + (i < before_spared ? 0 : spared));
    }
  }

  void close_up(int robot) {
    visits_.erase(std::remove(visits_.begin(), visits_.end(), kGone), visits_.end());
    plan_.assign(robot, visits_);
  }

  bool assign_both(int robot, int other, double limit) {
    plan_.assign(robot, visits_);
    plan_.assign(other, second_);
    return plan_.cost() < limit;
  }

  // Replaces some of a route's trips by some of another's. The edit lasts until the next call.
  Edit with_trips(const Visits& own, Span replaced, const Visits& other, Span trips) {
    middle_.assign(trips.end - trips.begin + 2, kReload);
    std::copy(other.begin() + trips.begin, other.begin() + trips.end, middle_.begin() + 1);
    return {own, replaced.begin, replaced.end, middle_.data(), count(middle_)};
  }

  // Each further trip holds a request that the earlier ones would leave behind.
  bool choose_trips(int seed, const Plan<Route>& donor) {
    const int most = 1 + random_.below(kMostTransplanted);
    trips_.clear();
    left_.assign(1, seed);
    for (int next = 0; next < count(left_) && count(trips_) < most; ++next) {
      std::swap(left_[next], left_[next + random_.below(count(left_) - next)]);
      if (is_marked(left_[next])) continue;
      const auto [robot, index] = donor.position(left_[next]);
      if (robot == kNone) return false;
      const Visits& given = donor.route(robot).visits();
      const Span trip = trips_around(problem_, given, index);
      trips_.emplace_back(robot, trip);
      mark(given, trip);
      for (int i = trip.begin; i < trip.end; ++i) {
        if (given[i] <= kReload) continue;
        const auto [own, at] = plan_.position(given[i]);
        if (own == kNone) return false;
        const Visits& visits = plan_.route(own).visits();
        for (auto [k, end] = trip_around(visits, at); k < end; ++k) {
          if (visits[k] > kReload && !is_marked(visits[k])) left_.push_back(visits[k]);
        }
      }
    }
    return count(left_) > 1;
  }

  void make_room(int robot) {
    const Visits& visits = plan_.route(robot).visits();
    const auto marked = [&](int visit) { return is_marked(visit); };
    if (std::none_of(visits.begin(), visits.end(), marked)) return;
    visits_ = visits;
    for (int first = 0; first < count(visits);) {
      const int end = trip_around(visits, first).end;
      const int lost = std::count_if(visits.begin() + first, visits.begin() + end, marked);
      for (int i = first; i < end; ++i) {
        if (marked(visits[i])) {
          visits_[i] = kGone;
        } else if (lost >= kRemnant * (end - first)) {
          recreation_.take(visits_, i);
        }
      }
      first = end + 1;
    }
    close_up(robot);
  }

  bool insert_trip(const Visits& source, Span trip, double limit) {
    double bound = limit - plan_.cost();
    int best = kNone;
    for (const int robot : plan_.distinct_robots()) {
      const Route& route = plan_.route(robot);
      const Visits& visits = route.visits();
      for (int i = 0; i <= count(visits); ++i) {
        if (i > 0 && i < count(visits) && visits[i] != kReload) continue;
        const Edit edit = with_trips(visits, {i, i}, source, trip);
        const double delta = route.price(edit, route.cost() + bound) - route.cost();
        // A trip often fits in several places at the same cost, and any of them should be tried.
        if (delta < bound - kTie || (delta < bound + kTie && random_.chance(0.4))) {
          bound = delta, best = robot;
          edit.write(visits_);
        }
      }
    }
    if (best != kNone) plan_.assign(best, visits_);
    return best != kNone;
  }

  Plan<Route>& plan_;
  const Problem& problem_;
  Relatives& relatives_;
  Random& random_;
  Recreation<Route> recreation_;
  std::vector<int> marks_;
  int mark_ = 0;
  std::vector<std::pair<int, Span>> trips_;  // The donor's robots and trips.
  std::vector<int> left_;
  Visits visits_, second_, middle_;
};

}  // namespace amr
