// Lower bounds on what an insertion into a Route costs, so that few need to be priced.
//
// They take an insertion to save nothing, and legs to be symmetric. Where that is untrue, they hide
// a gap, and never misprice one.
#pragma once

#include <algorithm>

#include "route.hpp"

namespace amr {

constexpr int kLongestCarry = 30;  // The most visits that are tried between a pickup and its drop.

template <class Gaps>
void Route::find_gaps(int number, Gaps& gaps) const {
  const Request& request = problem_->requests[number];
  for (int t = 0; t < count(trips_); ++t) {
    const Trip& trip = trips_[t];
    const Normal& soonest = trip.before.time;
    if (soonest.mean > request.latest && lateness_cost(request, soonest) >= gaps.bound()) return;
    // Neither this trip nor one before it can wait for the item.
    const int waiting = request.has_pickup ? trip.end : trip.begin;
    const double could = request.has_pickup ? steps_[waiting].visited.arrival.mean
                                            : trip.loaded.time.mean - problem_->load.mean;
    const double held = request.on_board ? 0 : request.ready - could;
    const double holding = delay_cost(waiting, {held, 0});
    if (holding >= gaps.bound()) continue;
    if (request.on_board || body_->fits(carried_into(t), request)) {
      gaps.at_least(own_trip_cost(request, trip.before, &trip, gaps.bound()),
                    {robot_, trip.begin, true});
    }
    if (gaps.alone()) continue;
    if (request.has_pickup) {
      const int first = t == 0 && trip.cargo.items ? kAhead : trip.begin;
      for (int pickup = first; pickup <= trip.end; ++pickup) pair_gaps(trip, request, pickup, gaps);
    } else if (request.on_board || body_->fits(trip.cargo.loaded, request)) {
      drop_gaps(trip, request, std::max(held, 0.0), holding, gaps);
    }
  }
  const Progress last = empty() ? start() : steps_[count(visits_) - 1].after;
  const double fixed = empty() && !gaps.alone() ? problem_->robot_cost : 0;
  gaps.at_least(fixed + own_trip_cost(request, last, nullptr, gaps.bound() - fixed),
                {robot_, count(visits_), true});
}

inline Route::Approach Route::approach(const Trip& trip, int index) const {
  const Progress& from = index == trip.begin ? trip.loaded : steps_[index - 1].after;
  if (index < trip.end || index == count(visits_)) return {from, steps_[index].after.place, index};
  if ((&trip + 1)->cargo.items) return {from, kDepot, index};
  return {from, steps_[index + 1].after.place, index + 1};
}

inline void Route::find_slack(int end) {
  for (int i = end - 1; i >= 0; --i) {
    Step& step = steps_[i];
    const Step& next = steps_[i + 1];
    const Request& request = problem_->requests[std::max(visits_[i], kReload)];
    step.critical = next.critical;
    step.slack = next.slack + step.visited.wait;
    step.rate = step.visited.wait < 1 ? next.rate + request.second_cost : 0;
    if (visits_[i] <= kReload) continue;
    const double slack = request.latest - step.visited.arrival.mean;
    if (slack < 0) {
      step.rate += request.late_second_cost;
    } else if (slack < step.slack) {
      step.critical = i;
      step.slack = slack;
    }
  }
}

// The least that it costs to reach a visit later by this much.
inline double Route::delay_cost(int index, Normal delay) const {
  const Step& step = steps_[index];
  if (delay.mean <= 0) return 0;
  if (delay.mean <= step.slack) return step.rate * delay.mean;
  const Visited& critical = steps_[step.critical].visited;
  const Request& request = problem_->requests[visits_[step.critical]];
  const Normal arrival{request.latest + delay.mean - step.slack,
                       critical.arrival.variance + delay.variance};
  return step.rate * delay.mean + lateness_cost(request, arrival) - critical.lateness;
}

inline double Route::own_trip_cost(const Request& request, Progress now, const Trip* next,
                                   double bound) const {
  if (request.on_board) return 0;
  const bool reloads = next && next->cargo.items;
  const Step& step = steps_[next ? next->begin : count(visits_)];
  const int target = reloads ? kDepot : step.after.place;
  const Period& period = problem_->periods[now.period];
  const auto between = [&](int a, int b) { return seconds(period, problem_->leg(a, b)); };
  const double carrying = between(request.place, request.origin);
  const double detour = target == request.origin
                            ? 2 * carrying
                            : between(now.place, request.origin) + carrying +
                                  between(request.place, target) - between(now.place, target);
  if (detour * problem_->travel_cost >= bound) return kInfinity;
  const Visited& was = reloads ? next->loading : step.visited;
  const double before = spent(now) + problem_->travel_cost * (was.arrival.mean - now.time.mean);
  load(now, request.origin, request.ready, request.has_pickup ? request.loading : problem_->load, 1);
  drop(now, request, false);
  drive(now, target);
  if (!next) return spent(now) - before;
  const double delay = now.time.mean - was.arrival.mean - (reloads ? was.wait : 0);
  return spent(now) - before + delay_cost(next->begin, {delay, now.time.variance});
}

// The least that a drop on this leg adds, for a robot that leaves the place `from` at that time.
// What has been delayed before it costs at least `holding`.
inline double Route::drop_cost(const Request& request, const Approach& leg, int from,
                               const Normal& leaves, double holding, double bound) const {
  const Period& period = problem_->periods[leg.from.period];
  const Leg &to = problem_->leg(request.place, from), &on = problem_->leg(request.place, leg.place);
  const double there = seconds(period, to), onwards = seconds(period, on);
  double least =
      problem_->travel_cost * (there + onwards - seconds(period, problem_->leg(from, leg.place)));
  if (least + holding >= bound) return kInfinity;
  const Normal arrival{leaves.mean + there, leaves.variance + variance(to)};
  const double start = std::max(arrival.mean, request.earliest);
  if (arrival.mean > request.latest) least += lateness_cost(request, arrival);
  least += request.second_cost * (start - request.opens);
  if (least + holding >= bound) return kInfinity;
  // Beside another drop at its place, one of the two is a further item.
  const bool joins = request.place == from || request.place == leg.place;
  const Normal& service =
      joins && request.further.mean < request.service.mean ? request.further : request.service;
  const Normal delay{start + service.mean + onwards - steps_[leg.step].visited.arrival.mean,
                     variance(to) + service.variance + variance(on)};
  return least + std::max(holding, delay_cost(leg.step, delay));
}

// The trip leaves `held` seconds later for this item, which costs at least `holding`.
template <class Gaps>
void Route::drop_gaps(const Trip& trip, const Request& request, double held, double holding,
                      Gaps& gaps) const {
  const bool must_fit = problem_->has_pickups && !request.on_board;
  for (int i = trip.begin; i <= trip.end; ++i) {
    if (must_fit && !body_->fits(holds_[i], request)) return;
    if (i > trip.begin) held = std::max(held - steps_[i - 1].visited.wait, 0.0);
    const Approach leg = approach(trip, i);
    const Normal leaves{leg.from.time.mean + held, leg.from.time.variance};
    gaps.at_least(drop_cost(request, leg, leg.from.place, leaves, holding, gaps.bound()),
                  {robot_, i, false});
  }
}

template <class Gaps>
void Route::pair_gaps(const Trip& trip, const Request& request, int pickup, Gaps& gaps) const {
  const bool is_ahead = pickup == kAhead;
  if (!body_->fits(is_ahead ? body_->carried : holds_[pickup], request)) return;
  const Approach leg = is_ahead ? Approach{trip.before, kDepot, 0} : approach(trip, pickup);
  const Period& period = problem_->periods[leg.from.period];
  const double there = seconds(period, problem_->leg(request.origin, leg.from.place));
  const double onwards = seconds(period, problem_->leg(request.origin, leg.place));
  const double detour =
      problem_->travel_cost *
      (there + onwards - seconds(period, problem_->leg(leg.from.place, leg.place)));
  if (detour >= gaps.bound()) return;

  const auto is_loaded_here = [&](int i) {
    return i >= trip.begin && i < trip.end && visits_[i] < 0 &&
           steps_[i].after.place == request.origin;
  };
  // Anywhere in a load is the same as at its end.
  if (is_loaded_here(pickup)) return;
  const Normal& loading = is_loaded_here(pickup - 1) ? problem_->item : request.loading;
  const double arrives = leg.from.time.mean + there;
  const Normal leaves{std::max(arrives, request.ready) + loading.mean,
                      loading.variance + (arrives > request.ready ? leg.from.time.variance : 0)};
  const Visited& was = is_ahead ? trip.loading : steps_[leg.step].visited;
  double held = leaves.mean + onwards - was.arrival.mean - (is_ahead ? was.wait : 0);
  const double holding = delay_cost(leg.step, {held, 0});
  if (detour + holding >= gaps.bound()) return;

  // At either end of a trip, a trip of its own is the same, and keeps trips short.
  const bool is_at_start = pickup == trip.begin && !trip.cargo.items && leg.place != request.place;
  if (!is_ahead && !is_at_start && pickup < trip.end) {
    const double bound = gaps.bound() - detour;
    gaps.at_least(detour + drop_cost(request, leg, request.origin, leaves, holding, bound),
                  {robot_, pickup, false, pickup});
  }
  const int last = std::min(pickup + kLongestCarry, count(visits_));
  for (int i = pickup + 1; i <= last && body_->fits(holds_[i], request); ++i) {
    if (i <= leg.step && !is_ahead) continue;
    if (i > 0) held -= steps_[i - 1].visited.wait;
    const Approach later = approach(trips_[steps_[i].trip], i);
    const Normal goes{later.from.time.mean + std::max(held, 0.0), later.from.time.variance};
    const double bound = gaps.bound() - detour;
    if (goes.mean > request.latest && lateness_cost(request, goes) + holding >= bound) return;
    gaps.at_least(detour + drop_cost(request, later, later.from.place, goes, holding, bound),
                  {robot_, i, false, pickup});
  }
}

}  // namespace amr
