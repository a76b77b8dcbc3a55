// Improves a plan with shortlisted trips: again and again, the requests of a few related trips are
// partitioned anew.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "partition.hpp"
#include "roster.hpp"
#include "stopwatch.hpp"
#include "trip_pool.hpp"

namespace amr {

constexpr int kSmallRegion = 30;  // A region's limit is drawn from this many requests upwards.
constexpr int kRegionLinks = 20;
constexpr int kLinkChoice = 150;  // A link is among so many of a request's most promising trips.

class Recombination {
 public:
  // `trips` are those of a plan that serves each request once.
  Recombination(const Shortlist& list, std::vector<LooseTrip> trips, std::uint64_t seed)
      : list_(list), first_(std::move(trips)), random_(seed), partition_(work_) {
    for (const LooseTrip& trip : first_) plan_.push_back(&trip);
  }

  Recombination(const Recombination&) = delete;

  // Returns cheaper routes, or none.
  std::vector<Visits> run(Work most, double seconds) {
    const Stopwatch watch;
    // By then, each request has been in about a dozen regions.
    const int patience = 1 + size() / 4;
    for (int vain = 0; vain < patience && work_ < most && watch.seconds() < seconds; ++vain) {
      choose_region();
      if (!region_.empty() && partition_region()) vain = -1;
    }
    return routes_;
  }

 private:
  using Trips = std::vector<const LooseTrip*>;

  int size() const { return list_.problem->size(); }

  // Grows from one trip of the plan, by those that a shortlisted trip links it to.
  void choose_region() {
    work_ += size();
    owners_.resize(size());
    for (const LooseTrip* trip : plan_) {
      for (const int request : trip->visits) owners_[row_of(request)] = trip;
    }
    region_.clear();
    in_region_.assign(size(), kNone);
    const int most = kSmallRegion + random_.below(Partition::kMostRows - kSmallRegion + 1);
    const auto take = [&](int row) {
      const Visits& visits = owners_[row]->visits;
      if (in_region_[row] != kNone || count(region_) + count(visits) > most) return;
      for (const int request : visits) {
        in_region_[row_of(request)] = count(region_);
        region_.push_back(row_of(request));
      }
    };
    take(random_.below(size()));
    for (int i = 0; i < kRegionLinks && !region_.empty(); ++i) {
      const std::vector<int>& links = list_.serving[region_[random_.below(count(region_))]];
      if (links.empty()) continue;
      const int link = links[random_.below(std::min(count(links), kLinkChoice))];
      for (const int request : list_.trips[link].visits) take(row_of(request));
    }
  }

  Trips shortlisted_in_region() {
    Trips trips;
    for (const int row : region_) {
      work_ += 2 * count(list_.beginning[row]);
      for (const int j : list_.beginning[row]) {
        int signs = 0;
        for (const int request : list_.trips[j].visits) signs |= in_region_[row_of(request)];
        if (signs >= 0) trips.push_back(&list_.trips[j]);
      }
    }
    std::sort(trips.begin(), trips.end());
    return trips;
  }

  bool partition_region() {
    const auto local_row = [&](int request) { return in_region_[row_of(request)]; };
    Trips offered = shortlisted_in_region(), kept;
    double upper = 0;
    for (const LooseTrip* trip : plan_) {
      if (local_row(trip->visits[0]) == kNone) {
        kept.push_back(trip);
        continue;
      }
      upper += trip->cost;
      if (std::find(offered.begin(), offered.end(), trip) == offered.end()) offered.push_back(trip);
    }
    Columns columns;
    for (const LooseTrip* trip : offered) columns.add(trip->visits, trip->cost, local_row);
    Prices prices;
    for (const int row : region_) prices.push_back(list_.prices[row]);

    bool improved = false;
    partition_.search(columns, prices, upper, [&](const std::vector<int>& chosen) {
      Trips trips = kept;
      for (const int j : chosen) trips.push_back(offered[j]);
      std::vector<Visits> routes = roster(*list_.problem, trips, random_, work_);
      if (routes.empty()) return false;
      plan_ = std::move(trips), routes_ = std::move(routes);
      return improved = true;
    });
    return improved;
  }

  const Shortlist& list_;
  const std::vector<LooseTrip> first_;
  Random random_;
  Work work_ = 0;
  Partition partition_;
  Trips plan_, owners_;
  std::vector<Visits> routes_;
  std::vector<int> region_, in_region_;  // The rows, and each row's index among them.
};

}  // namespace amr
