// A change to one route, which can be priced without being made.
#pragma once

#include <algorithm>
#include <vector>

#include "problem.hpp"

namespace amr {

// A request's number is its drop, and the negative of it is its pickup. kReload is between trips.
using Visits = std::vector<int>;

template <class Container>
int count(const Container& container) {
  return static_cast<int>(container.size());
}

// Reads as `visits` with those in [from, to) replaced by `length` others.
struct Edit {
  const Visits& visits;
  int from, to;
  const int* middle = nullptr;
  int length = 0;

  int shift() const { return length - (to - from); }
  int size() const { return count(visits) + shift(); }

  int operator[](int i) const {
    return i < from ? visits[i] : i < from + length ? middle[i - from] : visits[i - shift()];
  }

  void write(Visits& edited) const {
    edited.resize(size());
    auto out = std::copy_n(visits.begin(), from, edited.begin());
    std::copy(visits.begin() + to, visits.end(), std::copy_n(middle, length, out));
  }

  Visits result() const {
    Visits edited;
    write(edited);
    return edited;
  }
};

// Returns the shortest edit that turns these visits into the others.
inline Edit difference(const Visits& visits, const Visits& edited) {
  const int from =
      std::mismatch(visits.begin(), visits.end(), edited.begin(), edited.end()).first -
      visits.begin();
  const int same_end =
      std::mismatch(visits.rbegin(), visits.rend() - from, edited.rbegin(), edited.rend() - from)
          .first -
      visits.rbegin();
  return {visits, from, count(visits) - same_end, edited.data() + from,
          count(edited) - same_end - from};
}

struct Span {
  int begin, end;
};

inline Span trip_around(const Visits& visits, int index) {
  Span trip{index, index};
  while (trip.begin > 0 && visits[trip.begin - 1] != kReload) --trip.begin;
  while (trip.end < count(visits) && visits[trip.end] != kReload) ++trip.end;
  return trip;
}

// The same, with the further trips that hold the other stop of any of its requests.
inline Span trips_around(const Problem& problem, const Visits& visits, int index) {
  if (!problem.has_pickups) return trip_around(visits, index);
  Span trips{0, 0};
  for (int picked = 0; trips.end < count(visits); ++trips.end) {
    picked += problem.picked_up(visits[trips.end]);
    if (visits[trips.end] != kReload || picked) continue;
    if (trips.end >= index) break;
    trips.begin = trips.end + 1;
  }
  return trips;
}

// Whether no request has one stop before `index`, and the other from there on.
inline bool may_cut(const Problem& problem, const Visits& visits, int index) {
  int picked = 0;
  for (int i = 0; problem.has_pickups && i < index; ++i) picked += problem.picked_up(visits[i]);
  return !picked;
}

constexpr int kAhead = -1;  // A pickup before the first trip is loaded.

// A place for a request: before the visit at `index`, in its trip or on a new one. In a trip, a
// pickup goes before the visit at `pickup`.
struct Gap {
  int robot = kNone, index = 0;
  bool own_trip = false;
  int pickup = 0;
};

// The edit lasts as long as `middle` is left alone.
inline Edit insertion(const Problem& problem, const Visits& visits, int request, Gap gap,
                      Visits& middle) {
  const bool is_last = gap.own_trip && gap.index == count(visits);
  int from = gap.index;
  middle.clear();
  if (is_last) middle.push_back(kReload);
  if (problem.requests[request].has_pickup) {
    middle.push_back(-request);
    if (gap.pickup == kAhead) middle.push_back(kReload);
    if (!gap.own_trip) from = std::max(gap.pickup, 0);
    middle.insert(middle.end(), visits.begin() + from, visits.begin() + gap.index);
  }
  middle.push_back(request);
  if (gap.own_trip && !is_last) middle.push_back(kReload);
  return {visits, from, gap.index, middle.data(), count(middle)};
}

}  // namespace amr
