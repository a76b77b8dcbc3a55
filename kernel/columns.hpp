// The columns of a set partitioning problem, and prices for its rows.
#pragma once

#include <algorithm>
#include <vector>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

using Prices = std::vector<double>;

// Sets of rows, each with a cost. Loops over them are much quicker if they are in order of size.
class Columns {
 public:
  struct Rows {
    const int *first, *last;

    const int* begin() const { return first; }
    const int* end() const { return last; }
    int size() const { return static_cast<int>(last - first); }
  };

  int size() const { return count(costs_); }
  Rows operator[](int j) const { return {rows_.data() + ends_[j], rows_.data() + ends_[j + 1]}; }

  template <class Row>
  void add(const Visits& requests, double cost, Row row_of) {
    for (const int request : requests) rows_.push_back(row_of(request));
    ends_.push_back(count(rows_));
    costs_.push_back(cost);
  }

  double reduced_cost(int j, const Prices& prices) const {
    double cost = costs_[j];
    for (const int row : (*this)[j]) cost -= prices[row];
    return cost;
  }

 private:
  std::vector<int> rows_, ends_{0};
  std::vector<double> costs_;
};

// Raises the Lagrangian bound along a running mean of its subgradients, and returns it. `upper` is
// the cost of a known partition.
inline double improve_prices(const Columns& columns, Prices& prices, double upper, int steps) {
  constexpr double kFirstPace = 0.08, kLeastPace = 0.003, kMostPace = 2;
  constexpr double kFaster = 1.2, kSlower = 0.8;
  constexpr double kNewest = 0.07;  // Its weight in the mean.
  const int size = count(prices);
  Prices trial = prices, lack(size), direction(size);
  double best = -kInfinity, pace = kFirstPace;
  for (int step = 0; step < steps && best < upper - kTie; ++step) {
    double bound = 0;
    for (int row = 0; row < size; ++row) bound += trial[row], lack[row] = 1;
    for (int j = 0; j < columns.size(); ++j) {
      const double reduced = columns.reduced_cost(j, trial);
      if (reduced >= 0) continue;
      bound += reduced;
      for (const int row : columns[j]) --lack[row];
    }
    pace = std::clamp(pace * (bound > best ? kFaster : kSlower), kLeastPace, kMostPace);
    if (bound > best) best = bound, prices = trial;
    double norm = kTie;
    for (int row = 0; row < size; ++row) {
      direction[row] += (step ? kNewest : 1) * (lack[row] - direction[row]);
      norm += direction[row] * direction[row];
    }
    const double length = pace * (upper - best) / norm;
    for (int row = 0; row < size; ++row) trial[row] = prices[row] + length * direction[row];
  }
  return best;
}

}  // namespace amr
