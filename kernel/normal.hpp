// The standard normal distribution, by table: erfc and exp would be most of a search's time.
#pragma once

#include <array>
#include <cmath>

namespace amr {

// Beyond this many standard deviations, a probability is within 1e-9 of 0 or 1.
constexpr double kCertain = 6.0;

struct Gauss {
  double cdf, density;
};

class GaussTable {
 public:
  GaussTable() {
    for (int i = 0; i < kSize; ++i) {
      const double z = node(i);
      table_[i] = {0.5 * std::erfc(-z / std::sqrt(2.0)), std::exp(-z * z / 2) / kRootOfTwoPi};
    }
  }

  // Taylor series from the nearest node, within 1e-9. Needs |z| <= kCertain.
  Gauss operator()(double z) const {
    const int i = static_cast<int>((z + kCertain) * kSteps + 0.5);
    const double at = node(i), d = z - at;
    const double first = -at * d, second = (at * at - 1) * d * d;
    const double third = (3 - at * at) * at * d * d * d;
    const auto [cdf, density] = table_[i];
    return {cdf + density * d * (1 + first / 2 + second * (1.0 / 6)),
            density * (1 + first + second / 2 + third * (1.0 / 6))};
  }

 private:
  static constexpr int kSteps = 64;
  static constexpr int kSize = 2 * static_cast<int>(kCertain) * kSteps + 1;
  static constexpr double kRootOfTwoPi = 2.5066282746310002;
  static double node(int i) { return i * (1.0 / kSteps) - kCertain; }
  std::array<Gauss, kSize> table_;
};

inline const GaussTable gauss;

struct Normal {
  double mean = 0, variance = 0;

  void operator+=(const Normal& other) {
    mean += other.mean;
    variance += other.variance;
  }

  bool is_clear_of(double limit) const {
    return (mean - limit) * (mean - limit) >= kCertain * kCertain * variance;
  }

  // Becomes the moments of max(this, limit).
  void wait_for(double limit) {
    const double x = mean - limit;
    if (is_clear_of(limit)) {
      if (x <= 0) *this = {limit, 0};
      return;
    }
    const double s = std::sqrt(variance);
    const auto [p, g] = gauss(x / s);
    const double excess = x * p + s * g;
    const double spread = (x * x + variance) * p + x * s * g - excess * excess;
    *this = {limit + excess, spread > 0 ? spread : 0};
  }

  struct Lateness {
    double chance, seconds;
  };

  Lateness after(double limit) const {
    const double x = mean - limit;
    if (is_clear_of(limit)) return x > 0 ? Lateness{1, x} : Lateness{0, 0};
    const double s = std::sqrt(variance);
    const auto [p, g] = gauss(x / s);
    return {p, x * p + s * g};
  }
};

}  // namespace amr
