// The trips that annealing has come across, and which of them are promising.
#pragma once

#include <algorithm>
#include <cstdint>
#include <unordered_map>
#include <utility>
#include <vector>

#include "columns.hpp"
#include "loose_trip.hpp"
#include "random.hpp"

namespace amr {

// For each request: the trips that the pool keeps after pricing, and those that are shortlisted.
constexpr int kPooled = 80;
constexpr int kShortlisted = 30;
constexpr int kPoolPriceSteps = 100;

inline int row_of(int request) { return request - 1; }

struct Shortlist {
  const Problem* problem;
  Prices prices;
  std::vector<LooseTrip> trips;  // In order of size.
  // By row: the trips that serve it, the most promising first, and those that begin with it.
  std::vector<std::vector<int>> serving, beginning;
};

class TripPool {
 public:
  explicit TripPool(const Problem& problem) : problem_(problem) {}

  const Problem& problem() const { return problem_; }
  int size() const { return count(trips_); }

  void collect(const Visits& visits) {
    for_each_trip(visits, [&](Span trip) {
      if (offered_.assign(problem_, visits, trip)) add(offered_);
    });
  }

  // Prices the requests, and forgets the trips that cost most above their requests' prices. `plan`
  // serves each request once.
  Shortlist shortlist(const std::vector<LooseTrip>& plan) {
    double upper = 0;
    for (const LooseTrip& trip : plan) add(trip), upper += trip.cost;
    std::stable_sort(trips_.begin(), trips_.end(), [](const LooseTrip& a, const LooseTrip& b) {
      return a.visits.size() < b.visits.size();
    });
    Columns columns;
    for (const LooseTrip& trip : trips_) columns.add(trip.visits, trip.cost, row_of);
    if (prices_.empty()) guess_prices();
    improve_prices(columns, prices_, upper, kPoolPriceSteps);

    std::vector<std::pair<double, int>> ranked;
    for (int j = 0; j < size(); ++j) ranked.emplace_back(columns.reduced_cost(j, prices_), j);
    std::sort(ranked.begin(), ranked.end());
    std::vector<int> ranks(size());
    for (int rank = 0; rank < size(); ++rank) ranks[ranked[rank].second] = rank;
    Shortlist list = best_of(ranks);
    forget_worst(ranks);
    return list;
  }

 private:
  // The same for any order of the same requests.
  static std::uint64_t key(const LooseTrip& trip) {
    std::uint64_t sum = 0;
    for (const int request : trip.visits) sum += scrambled(request);
    return sum;
  }

  void add(const LooseTrip& trip) {
    const std::uint64_t own = key(trip);
    // The first in the pool, since libraries list equal keys in different orders.
    int worse = size();
    for (auto [entry, end] = by_key_.equal_range(own); entry != end; ++entry) {
      const LooseTrip& known = trips_[entry->second];
      if (known.dominates(trip)) return;
      if (trip.dominates(known)) worse = std::min(worse, entry->second);
    }
    if (worse < size()) {
      trips_[worse] = trip;
      return;
    }
    by_key_.emplace(own, size());
    trips_.push_back(trip);
  }

  // Each request's least share of a trip's cost, by distance and weight. From prices that are too
  // high, the steps would be slow to recover.
  void guess_prices() {
    const auto part = [&](int number) {
      const Request& request = problem_.requests[number];
      return (1 + problem_.seconds_from(kDepot)[request.place]) *
             (0.05 + request.item.weight / problem_.robots[0].capacity);
    };
    prices_.assign(problem_.size(), kInfinity);
    for (const LooseTrip& trip : trips_) {
      double whole = 0;
      for (const int request : trip.visits) whole += part(request);
      for (const int request : trip.visits) {
        double& price = prices_[row_of(request)];
        price = std::min(price, trip.cost * part(request) / whole);
      }
    }
  }

  Shortlist best_of(const std::vector<int>& ranks) const {
    const std::vector<std::vector<int>> none(problem_.size());
    Shortlist list{&problem_, prices_, {}, none, none};
    std::vector<int> by_rank(std::min(size(), kShortlisted * problem_.size()));
    for (int j = 0; j < size(); ++j) {
      if (ranks[j] >= count(by_rank)) continue;
      by_rank[ranks[j]] = count(list.trips);
      list.trips.push_back(trips_[j]);
    }
    for (const int j : by_rank) {
      const Visits& visits = list.trips[j].visits;
      list.beginning[row_of(visits[0])].push_back(j);
      for (const int request : visits) list.serving[row_of(request)].push_back(j);
    }
    return list;
  }

  void forget_worst(const std::vector<int>& ranks) {
    std::vector<LooseTrip> all = std::exchange(trips_, {});
    by_key_.clear();
    for (int j = 0; j < count(all); ++j) {
      if (ranks[j] >= kPooled * problem_.size()) continue;
      by_key_.emplace(key(all[j]), size());
      trips_.push_back(std::move(all[j]));
    }
  }

  const Problem& problem_;
  std::vector<LooseTrip> trips_;
  std::unordered_multimap<std::uint64_t, int> by_key_;
  Prices prices_;
  LooseTrip offered_;
};

}  // namespace amr
