// Set partitioning of a few dozen rows, by branch and bound on reduced costs.
#pragma once

#include <algorithm>
#include <bitset>
#include <cstdint>
#include <utility>
#include <vector>

#include "columns.hpp"

namespace amr {

// Counted rather than timed, so that a search repeats. One unit is a look at one column.
using Work = std::int64_t;

class Partition {
 public:
  static constexpr int kMostRows = 64;

  explicit Partition(Work& work) : work_(work) {}

  // Offers `accept` the columns of partitions that cost less than `upper`, and than the last that
  // it has accepted. It gives up after a fixed amount of work.
  template <class Accept>
  void search(const Columns& columns, Prices prices, double upper, Accept accept) {
    work_ += kPriceSteps * columns.size();
    if (improve_prices(columns, prices, upper, kPriceSteps) >= upper - kLeastGain) return;
    // Once no reduced cost is negative, that of a part of a partition bounds the whole.
    for (int j = 0; j < columns.size(); ++j) {
      const double reduced = columns.reduced_cost(j, prices);
      if (reduced >= 0) continue;
      for (const int row : columns[j]) prices[row] += reduced / columns[j].size();
    }
    room_ = upper - kLeastGain;
    for (const double price : prices) room_ -= price;
    open_cheap(columns, prices);
    limit_ = work_ + kMostWork;
    branch({0, count(open_)}, ~Mask{0} >> (kMostRows - count(prices)), 0, accept);
  }

 private:
  using Mask = std::uint64_t;

  static constexpr int kPriceSteps = 20;
  static constexpr Work kMostWork = 100'000;
  static constexpr double kLeastGain = 1e-4;

  struct Open {
    Mask rows;
    double reduced;
    float share;  // Of the reduced cost, for each row.
    int column;
  };

  void open_cheap(const Columns& columns, const Prices& prices) {
    open_.clear();
    for (int j = 0; j < columns.size(); ++j) {
      const double reduced = columns.reduced_cost(j, prices);
      if (reduced >= room_) continue;
      Mask rows = 0;
      for (const int row : columns[j]) rows |= Mask{1} << row;
      open_.push_back({rows, reduced, static_cast<float>(reduced / columns[j].size()), j});
    }
    std::sort(open_.begin(), open_.end(), [](const Open& a, const Open& b) {
      return std::pair(a.share, a.column) < std::pair(b.share, b.column);
    });
  }

  // Returns the row with the fewest of these columns, or none if they cannot cover all in `room`.
  Mask scarcest(Span open, Mask rows, double room) const {
    // Each row's count is in binary, down its bit of these words. The last word is for overflow.
    constexpr int kDigits = 6;
    Mask digits[kDigits + 1] = {}, covered = 0;
    for (int i = open.begin; i < open.end; ++i) {
      Mask carry = open_[i].rows;
      // A row's first column is the one that costs it least.
      if (const Mask first = carry & ~covered) {
        room -= open_[i].share * std::bitset<kMostRows>(first).count();
        covered |= first;
      }
      for (int d = 0; d < kDigits; ++d) carry &= std::exchange(digits[d], digits[d] ^ carry);
      digits[kDigits] |= carry;
    }
    if (covered != rows || room <= 0) return 0;
    for (int d = kDigits; d >= 0; --d) {
      if (rows & ~digits[d]) rows &= ~digits[d];
    }
    return rows & -rows;
  }

  // The columns that remain for a branch are stacked on those of its parent.
  template <class Accept>
  void branch(Span open, Mask rows, double spent, Accept& accept) {
    if (!rows) {
      if (accept(chosen_)) room_ = spent - kLeastGain;
      return;
    }
    const Mask row = scarcest(open, rows, room_ - spent);
    if (!row) return;
    const int size = open.end - open.begin;
    if (count(open_) < open.end + size) open_.resize(open.end + size);
    for (int i = open.begin; i < open.end && work_ < limit_; ++i) {
      const Open taken = open_[i];
      const double left = room_ - spent - taken.reduced;
      if (!(taken.rows & row) || left <= 0) continue;
      int end = open.end;
      for (int k = open.begin; k < open.end; ++k) {
        open_[end] = open_[k];
        end += !(open_[k].rows & taken.rows) & (open_[k].reduced < left);
      }
      work_ += 10 + size / 4 + end - open.end;
      chosen_.push_back(taken.column);
      branch({open.end, end}, rows & ~taken.rows, spent + taken.reduced, accept);
      chosen_.pop_back();
    }
  }

  Work& work_;
  Work limit_ = 0;
  double room_ = 0;  // What the reduced costs of a partition must stay below.
  std::vector<Open> open_;
  std::vector<int> chosen_;
};

}  // namespace amr
