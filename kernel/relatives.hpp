// For each request, the others that are nearest in place and time.
#pragma once

#include <algorithm>
#include <mutex>
#include <utility>
#include <vector>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

// What a second between two windows counts, beside a second of travel.
constexpr double kApart = 0.4;
constexpr double kHardApart = 0.02;

// Lists are made when first asked for, by any thread: a short search needs few of them.
class Relatives {
 public:
  explicit Relatives(const Problem& problem)
      : problem_(problem), lists_(problem.requests.size()), made_(problem.requests.size()) {}

  // Begins with the request itself.
  const std::vector<int>& of(int request) {
    std::call_once(made_[request], [&] { make(request); });
    return lists_[request];
  }

 private:
  static constexpr int kLength = 500;

  void make(int number) {
    const Request& a = problem_.requests[number];
    const double weight = problem_.hard_windows ? kHardApart : kApart;
    std::vector<std::pair<double, int>> all;
    for (int other = 1; other <= problem_.size(); ++other) {
      const Request& b = problem_.requests[other];
      const double apart = std::max({0.0, a.opens - b.latest, b.opens - a.latest});
      const Period& period = problem_.periods[0];
      const double seconds = period.seconds(problem_.leg(a.place, b.place)) +
                             period.seconds(problem_.leg(a.origin, b.origin));
      all.emplace_back(other == number ? -1 : seconds + weight * apart, other);
    }
    const auto end = all.begin() + std::min(kLength, count(all));
    std::nth_element(all.begin(), end - 1, all.end());
    std::sort(all.begin(), end);
    for (auto i = all.begin(); i != end; ++i) lists_[number].push_back(i->second);
  }

  const Problem& problem_;
  std::vector<std::vector<int>> lists_;
  std::vector<std::once_flag> made_;
};

}  // namespace amr
