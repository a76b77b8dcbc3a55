// Reads and checks a problem that Python gives.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <map>
#include <optional>
#include <stdexcept>
#include <tuple>

#include "hard_route.hpp"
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
    for (const py::handle robot : source.attr("robots")) {
      robots.push_back({number(robot, "capacity"), place(robot), normal(robot, "free")});
    }
    requests.emplace_back();
    for (const py::handle request : source.attr("requests")) add_request(request);
    sort_robots_into_kinds();
    load = normal(source, "load");
    robot_cost = number(source, "robot_cost");
    travel_cost = number(source, "travel_cost");
    tolerated_late = 1 - number(source, "service_level");
    shortfall_cost = number(source, "shortfall_cost");
    hard_windows = source.attr("hard_windows").cast<bool>();
    if (hard_windows) tabulate_seconds();
    relatives.emplace(*this);
  }

  // HardRoute knows none of the additions for hospitals.
  void tabulate_seconds() {
    bool plain = periods.size() == 1 && load.mean == 0 && load.variance == 0 && robot_cost == 0;
    for (const Robot& robot : robots) plain &= robot.place == kDepot && robot.free.variance == 0;
    for (Request& request : requests) {
      request.ready = std::max(request.ready, -kNever);
      request.earliest = std::max(request.earliest, -kNever);
      request.latest = std::min(request.latest, kNever);
      plain &= request.robot == kNone && request.service.variance == 0 && request.second_cost == 0;
    }
    for (std::size_t i = 0; i < places * places; ++i) {
      seconds.push_back(periods[0].seconds(legs[i]));
      plain &=
          legs[i].variance == 0 && seconds[i] == periods[0].seconds(leg(i % places, i / places));
    }
    require(plain, "hard windows need symmetric legs, no variance and no hospital additions");
  }

  BoundProblem(const BoundProblem&) = delete;

  int place(py::handle object) const {
    const auto index = object.attr("place").cast<std::size_t>();
    require(index < places, "a place is not among the legs");
    return static_cast<int>(index);
  }

  void add_request(py::handle source) {
    const Request request{place(source),
                          source.attr("robot").cast<std::optional<int>>().value_or(kNone),
                          source.attr("on_board").cast<bool>(),
                          number(source, "weight"),
                          number(source, "ready"),
                          number(source, "earliest"),
                          number(source, "latest"),
                          number(source, "opens"),
                          normal(source, "service"),
                          number(source, "late_cost"),
                          number(source, "late_second_cost"),
                          number(source, "second_cost"),
                          number(source, "estimate"),
                          number(source, "slip_cost")};
    require(request.robot >= (request.on_board ? 0 : kNone) && request.robot < count(robots),
            "a request is tied to a robot that does not exist");
    require(request.opens < kInfinity && std::isfinite(request.service.mean) &&
                !std::isnan(request.ready) && !std::isnan(request.earliest) &&
                !std::isnan(request.latest) && !std::isnan(request.estimate),
            "a request's times must be numbers");
    if (request.on_board) robots[request.robot].carried += request.weight;
    requests.push_back(request);
  }

  void sort_robots_into_kinds() {
    std::map<std::tuple<double, int, double, double>, int> kinds;
    for (int i = 0; i < count(robots); ++i) {
      Robot& robot = robots[i];
      const auto key =
          std::tuple(robot.capacity, robot.place, robot.free.mean, robot.free.variance);
      robot.kind = kinds.emplace(key, i).first->second;
    }
    // A robot to which a request is tied is like no other.
    for (const Request& request : requests) {
      if (request.robot != kNone) robots[request.robot].kind = count(robots) + request.robot;
    }
  }

  Array<double> array;
  std::optional<Relatives> relatives;
};

}  // namespace amr
