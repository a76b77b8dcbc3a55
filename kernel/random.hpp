// Random choices. The standard distributions differ between libraries, and so would the plans.
#pragma once

#include <cstdint>

namespace amr {

inline std::uint64_t scrambled(std::uint64_t z) {
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  return (z ^ z >> 27) * 0x94d049bb133111eb;
}

// SplitMix64 (Steele, Lea and Flood, 2014). The Mersenne Twister took 4% of a search.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  double uniform() { return (next() + 0.5) / 4294967296.0; }
  int below(int limit) { return static_cast<int>(next() * std::uint64_t(limit) >> 32); }
  bool chance(double probability) { return uniform() < probability; }

 private:
  std::uint32_t next() { return scrambled(state_ += 0x9e3779b97f4a7c15) >> 32; }

  std::uint64_t state_;
};

}  // namespace amr
