// What a robot has on board.
#pragma once

#include <algorithm>
#include <cmath>

namespace amr {

// A byte for each group of categories that is kept apart from another.
__extension__ using Groups = unsigned __int128;
constexpr int kMostGroups = sizeof(Groups);

constexpr Groups in_group(int group, unsigned char byte) { return Groups{byte} << 8 * group; }

struct Hold {
  Groups groups = 0;  // Each byte counts items.
  double weight = 0;
  int slots = 0;

  void operator+=(const Hold& item) {
    groups += item.groups, weight += item.weight, slots += item.slots;
  }

  void operator-=(const Hold& item) {
    groups -= item.groups, weight -= item.weight, slots -= item.slots;
  }

  bool operator==(const Hold& other) const {
    return groups == other.groups && slots == other.slots && std::abs(weight - other.weight) < 1e-9;
  }

  // Grows until whatever fits beside this fits beside the other too.
  void cover(const Hold& other) {
    groups |= other.groups;
    weight = std::max(weight, other.weight), slots = std::max(slots, other.slots);
  }
};

}  // namespace amr
