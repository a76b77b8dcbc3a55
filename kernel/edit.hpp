// A change to one route, which can be priced without being made.
#pragma once

#include <algorithm>
#include <vector>

#include "problem.hpp"

namespace amr {

using Visits = std::vector<int>;  // Request numbers, with kReload between trips.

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

struct Span {
  int begin, end;
};

inline Span trip_around(const Visits& visits, int index) {
  Span trip{index, index};
  while (trip.begin > 0 && visits[trip.begin - 1] != kReload) --trip.begin;
  while (trip.end < count(visits) && visits[trip.end] != kReload) ++trip.end;
  return trip;
}

// A place for a request: before the visit at `index`, in its trip or on a new one.
struct Gap {
  int robot = kNone, index = 0;
  bool own_trip = false;
};

}  // namespace amr
