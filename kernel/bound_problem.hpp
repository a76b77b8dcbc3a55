// Reads and checks a problem that Python gives.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <tuple>

#include "edit.hpp"
#include "relatives.hpp"

namespace py = pybind11;

namespace amr {

template <class Number>
using Array = py::array_t<Number, py::array::c_style>;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

inline double number(py::handle object, const char* name) {
  return object.attr(name).cast<double>();
}

inline Normal normal(py::handle object, const char* name) {
  const py::object value = object.attr(name);
  return {number(value, "mean"), number(value, "variance")};
}

// A problem that keeps the array of its legs alive.
struct BoundProblem : Problem {
  explicit BoundProblem(py::handle source) : array(source.attr("legs").cast<Array<double>>()) {
    require(array.ndim() == 3 && array.shape(0) > 0 && array.shape(0) == array.shape(1) &&
                array.shape(2) == 4,
            "legs must have the shape (places, places, 4)");
    legs = reinterpret_cast<const Leg*>(array.data());
    places = array.shape(0);
    require(std::all_of(array.data(), array.data() + array.size(),
                        [](double value) { return value >= 0 && value < kInfinity; }),
            "legs must be finite, and not negative");
    for (const py::handle period : source.attr("periods")) {
      periods.push_back({number(period, "end"), number(period, "pace"), number(period, "ride")});
    }
    require(!periods.empty() && periods.back().end == kInfinity, "the last period must not end");
    const double pace_variance = number(source, "pace_variance");
    for (const py::handle robot : source.attr("robots")) add_robot(robot, pace_variance);
    group_categories(source.attr("apart"));
    requests.emplace_back();
    for (const py::handle request : source.attr("requests")) add_request(request);
    bar_robots(source);
    sort_robots_into_kinds();
    item = normal(source, "item");
    load = normal(source, "load");
    robot_cost = number(source, "robot_cost");
    travel_cost = number(source, "travel_cost");
    tolerated_late = 1 - number(source, "service_level");
    shortfall_cost = number(source, "shortfall_cost");
    hard_windows = source.attr("hard_windows").cast<bool>();
    if (hard_windows) tabulate_seconds();
    relatives.emplace(*this);
  }

  // The evaluators for hard windows know none of the additions for hospitals.
  void tabulate_seconds() {
    bool plain = periods.size() == 1 && barred.empty() && groups.empty() &&
                 load.mean + load.variance + item.mean + item.variance == 0 &&
                 (has_pickups || robot_cost == 0);
    for (const Robot& robot : robots) {
      plain &= robot.place == kDepot && robot.home == kDepot && robot.free.variance == 0 &&
               robot.slowness == 1 && robot.slots == kNoLimit;
    }
    for (int number = 1; number <= size(); ++number) {
      Request& request = requests[number];
      request.ready = std::max(request.ready, -kNever);
      request.earliest = std::max(request.earliest, -kNever);
      request.latest = std::min(request.latest, kNever);
      request.load_by = std::min(request.load_by, kNever);
      plain &= request.service.variance + request.loading.variance + request.second_cost == 0 &&
               request.has_pickup == has_pickups && request.further.mean == request.service.mean;
    }
    for (std::size_t i = 0; i < places * places; ++i) {
      seconds.push_back(periods[0].seconds(legs[i]));
      plain &=
          legs[i].variance == 0 && seconds[i] == periods[0].seconds(leg(i % places, i / places));
    }
    require(plain, "hard windows need symmetric legs, no variance and no hospital additions");
  }

  BoundProblem(const BoundProblem&) = delete;

  int place(py::handle object, const char* name) const {
    const auto index = object.attr(name).cast<std::size_t>();
    require(index < places, "a place is not among the legs");
    return static_cast<int>(index);
  }

  void add_robot(py::handle source, double pace_variance) {
    const double slowness = 1 / number(source, "speed");
    require(slowness > 0 && slowness < kInfinity, "a robot's speed must be above 0");
    robots.push_back({number(source, "capacity") + kWeightTolerance,
                      source.attr("slots").cast<std::optional<int>>().value_or(kNoLimit),
                      place(source, "place"), place(source, "home"), normal(source, "free"),
                      source.attr("has_served").cast<bool>(), slowness,
                      pace_variance * (slowness * slowness - 1)});
  }

  // Categories that are apart from the same ones share a byte of a hold.
  void group_categories(py::handle source) {
    std::map<std::set<std::string>, int> numbers;
    std::map<std::string, std::set<std::string>> others;
    for (const py::handle name : source) {
      auto& names = others[name.cast<std::string>()];
      for (const py::handle other : source[name]) names.insert(other.cast<std::string>());
      if (!names.empty()) numbers.emplace(names, count(numbers));
    }
    require(count(numbers) <= kMostGroups, "too many groups of categories are kept apart");
    for (const auto& [name, names] : others) {
      if (names.empty()) continue;
      // A byte that is half full takes no more, so it never runs over.
      Group& group = groups[name] = {in_group(numbers[names], 1), in_group(numbers[names], 0x80)};
      for (const std::string& other : names) {
        require(others.count(other) && others[other].count(name), "apart must hold both ways");
        group.apart |= in_group(numbers[others[other]], 0xff);
      }
    }
  }

  void add_request(py::handle source) {
    Request& r = requests.emplace_back();
    r.place = place(source, "place"), r.origin = place(source, "origin");
    r.robot = source.attr("robot").cast<std::optional<int>>().value_or(kNone);
    r.on_board = source.attr("on_board").cast<bool>();
    r.has_pickup = source.attr("has_pickup").cast<bool>();
    r.item.weight = number(source, "weight"), r.item.slots = source.attr("slots").cast<int>();
    r.ready = number(source, "ready"), r.load_by = number(source, "load_by");
    r.earliest = number(source, "earliest"), r.latest = number(source, "latest");
    r.opens = number(source, "opens");
    r.service = normal(source, "service"), r.loading = normal(source, "loading");
    r.further = source.attr("further").is_none() ? r.service : normal(source, "further");
    r.late_cost = number(source, "late_cost");
    r.late_second_cost = number(source, "late_second_cost");
    r.second_cost = number(source, "second_cost");
    r.estimate = number(source, "estimate"), r.slip_cost = number(source, "slip_cost");
    const auto group = groups.find(source.attr("category").cast<std::string>());
    if (group != groups.end()) r.item.groups = group->second.one, r.apart = group->second.apart;
    require(r.robot >= (r.on_board ? 0 : kNone) && r.robot < count(robots),
            "a request is tied to a robot that does not exist");
    require(r.opens < kInfinity &&
                std::isfinite(r.service.mean + r.further.mean + r.loading.mean) &&
                !std::isnan(r.ready) && !std::isnan(r.load_by) && !std::isnan(r.earliest) &&
                !std::isnan(r.latest) && !std::isnan(r.estimate),
            "a request's times must be numbers");
    if (r.on_board) robots[r.robot].carried += r.item;
    has_pickups |= r.has_pickup;
  }

  void bar_robots(py::handle source) {
    std::vector<std::string> categories(1);
    for (const py::handle request : source.attr("requests")) {
      categories.push_back(request.attr("category").cast<std::string>());
    }
    int robot = 0;
    for (const py::handle entry : source.attr("robots")) {
      const auto carries = entry.attr("carries").cast<std::optional<std::set<std::string>>>();
      const auto allowed = entry.attr("places").cast<std::optional<std::set<int>>>();
      const bool picks_up = entry.attr("picks_up").cast<bool>();
      for (int number = 1; number <= size(); ++number) {
        const Request& r = requests[number];
        const bool is_able =
            r.on_board ||
            ((picks_up || !r.has_pickup) && (!carries || carries->count(categories[number])) &&
             (!allowed || (allowed->count(r.origin) && allowed->count(r.place))));
        if (is_able && (r.robot == kNone || r.robot == robot)) continue;
        barred.resize(robots.size() * requests.size());
        barred[robot * requests.size() + number] = true;
      }
      ++robot;
    }
  }

  void sort_robots_into_kinds() {
    using Key = std::tuple<double, int, int, int, double, double, double, bool, std::vector<char>>;
    std::map<Key, int> kinds;
    for (int i = 0; i < count(robots); ++i) {
      Robot& r = robots[i];
      const std::size_t columns = barred.size() / robots.size();
      const std::vector<char> row(barred.begin() + i * columns, barred.begin() + (i + 1) * columns);
      const Key key{r.capacity,      r.slots,    r.place,      r.home, r.free.mean,
                    r.free.variance, r.slowness, r.has_served, row};
      r.kind = kinds.emplace(key, i).first->second;
    }
  }

  struct Group {
    Groups one, apart;
  };

  static constexpr int kNoLimit = std::numeric_limits<int>::max();
  Array<double> array;
  std::map<std::string, Group> groups;
  std::optional<Relatives> relatives;
};

}  // namespace amr
