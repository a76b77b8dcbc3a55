// Lower bounds on what an insertion into a Route costs, so that few need to be priced.
//
// They take an insertion to save nothing, and legs to be symmetric. Where that is untrue, they hide
// a gap, and never misprice one.
#pragma once

#include <algorithm>

#include "route.hpp"

namespace amr {

template <class Gaps>
void Route::find_gaps(int number, Gaps& gaps) const {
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
    if (gaps.alone() || (!request.on_board && weight > capacity)) continue;
    gaps_in(trip, request, std::max(held, 0.0), holding, gaps);
  }
  const Progress last = empty() ? start() : steps_[count(visits_) - 1].after;
  const double fixed = empty() && !gaps.alone() ? problem_->robot_cost : 0;
  gaps.at_least(fixed + own_trip_cost(request, last, nullptr, gaps.bound() - fixed),
                {robot_, count(visits_), true});
}

inline void Route::find_slack(int end) {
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
inline double Route::delay_cost(int index, Normal delay) const {
  const Step& step = steps_[index];
  if (delay.mean <= 0) return 0;
  if (delay.mean <= step.slack) return step.rate * delay.mean;
  const Step& critical = steps_[step.critical];
  const Request& request = problem_->requests[visits_[step.critical]];
  const Normal arrival{request.latest + delay.mean - step.slack,
                       critical.arrival.variance + delay.variance};
  return step.rate * delay.mean + lateness_cost(request, arrival) - critical.lateness;
}

inline double Route::own_trip_cost(const Request& request, Progress now, const Trip* next,
                                   double bound) const {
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
void Route::gaps_in(const Trip& trip, const Request& request, double held, double holding,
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

}  // namespace amr
