// A change to one route, which can be priced without being made.
#pragma once

#include <vector>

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

  Visits result() const {
    Visits edited(size());
    for (int i = 0; i < size(); ++i) edited[i] = (*this)[i];
    return edited;
  }
};

}  // namespace amr
