// The module amr_scheduler.planning._kernel. Its types are in _kernel.pyi.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <map>
#include <stdexcept>
#include <tuple>

#include "annealing.hpp"
#include "hard_route.hpp"
#include "insertion.hpp"
#include "neighbourhoods.hpp"
#include "plan.hpp"
#include "route.hpp"

namespace py = pybind11;
using namespace amr;
using namespace py::literals;

namespace {

template <class Number>
using Array = py::array_t<Number, py::array::c_style>;
using WithoutGil = py::call_guard<py::gil_scoped_release>;

void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

double number(py::handle object, const char* name) { return object.attr(name).cast<double>(); }

Normal normal(py::handle object, const char* name) {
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
                          number(source, "second_cost")};
    require(request.robot >= (request.on_board ? 0 : kNone) && request.robot < count(robots),
            "a request is tied to a robot that does not exist");
    require(request.opens < kInfinity && std::isfinite(request.service.mean) &&
                !std::isnan(request.ready) && !std::isnan(request.earliest) &&
                !std::isnan(request.latest),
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

template <class Route>
void require_requests(const Plan<Route>& plan, const std::vector<int>& requests, bool planned) {
  std::vector<bool> seen(plan.problem().requests.size());
  for (const int request : requests) {
    require(request >= 1 && request <= plan.problem().size(), "no request has that number");
    require(!seen[request], "a request is named twice");
    require((plan.position(request).robot != kNone) == planned,
            planned ? "a request is not in the plan" : "a request is in the plan already");
    seen[request] = true;
  }
}

template <class Route, class... Options>
Plan<Route> make_plan(const BoundProblem& problem, const std::vector<Visits>& routes,
                      Options... options) {
  require(routes.size() <= problem.robots.size(), "there are more routes than robots");
  Plan<Route> plan(problem, options...);
  for (int robot = 0; robot < count(routes); ++robot) {
    Visits requests = routes[robot];
    requests.erase(std::remove(requests.begin(), requests.end(), kReload), requests.end());
    require_requests(plan, requests, false);
    plan.assign(robot, routes[robot]);
  }
  return plan;
}

template <class Route>
void bind_plan(py::module_& module, const char* name) {
  using Bound = Plan<Route>;
  py::class_<Bound>(module, name)
      .def(py::init(&make_plan<Route>), py::keep_alive<1, 2>())
      .def_property_readonly("cost", &Bound::cost)
      .def_property_readonly("travel",
                             [](const Bound& plan) {
                               double seconds = 0;
                               for (const int robot : plan.robots())
                                 seconds += plan.route(robot).travel();
                               return seconds;
                             })
      .def_property_readonly(
          "problem",
          [](const Bound& plan) { return &static_cast<const BoundProblem&>(plan.problem()); },
          py::return_value_policy::reference)
      .def("routes",
           [](const Bound& plan) {
             std::vector<Visits> routes;
             for (int robot = 0; robot < count(plan.problem().robots); ++robot) {
               routes.push_back(plan.route(robot).visits());
             }
             return routes;
           })
      .def("violating",
           [](const Bound& plan, double chance) {
             std::vector<int> requests;
             for (int request = 1; request <= plan.problem().size(); ++request) {
               const auto [robot, index] = plan.position(request);
               const double latest = plan.problem().requests[request].latest;
               if (robot != kNone &&
                   plan.route(robot).arrival(index).after(latest).chance > chance) {
                 requests.push_back(request);
               }
             }
             return requests;
           })
      .def(
          "append_greedily",
          [](Bound& plan, const std::vector<int>& requests, bool reloading) {
            require_requests(plan, requests, false);
            for (const int request : requests) append_greedily(plan, request, reloading);
          },
          WithoutGil())
      .def(
          "insert_cheapest",
          [](Bound& plan, const std::vector<int>& requests) {
            require_requests(plan, requests, false);
            Gaps<Route> gaps(plan);
            for (const int request : requests) {
              require(gaps.insert(request, plan.distinct_robots(), kInfinity),
                      "a request fits on no robot");
            }
          },
          WithoutGil())
      .def("scan",
           [](const Bound& plan, Operator kind, const std::vector<int>& requests, bool guided,
              const Array<std::int32_t>& tabu, int iteration) {
             const py::ssize_t size = count(plan.problem().requests);
             require(tabu.ndim() == 2 && tabu.shape(0) == size && tabu.shape(1) == size,
                     "the tabu matrix needs a row and a column for each request, and for 0");
             require_requests(plan, requests, true);
             Scan<Route> scan(plan, {tabu.data(), static_cast<std::size_t>(size), iteration},
                              guided);
             {
               py::gil_scoped_release released;
               scan.run(kind, requests);
             }
             const auto found = [](const Move& move) {
               return move.routes.empty() ? std::nullopt : std::optional(move);
             };
             return std::pair(found(scan.best), found(scan.best_allowed));
           })
      .def("apply", [](Bound& plan, const Move& move) {
        for (const auto& [robot, visits] : move.routes) plan.assign(robot, visits);
      });
}

using Routes = std::vector<Visits>;

Outcome anneal_routes(BoundProblem& problem, const Routes& routes, const std::vector<int>& robots,
                      const Routes& donor, double warp_cost, int iterations, double temperature,
                      double seconds, std::uint64_t seed) {
  for (const int robot : robots) {
    require(robot >= 0 && robot < count(problem.robots), "no robot has that index");
  }
  const auto run = [&](auto make) {
    auto plan = make(routes);
    const auto other = make(donor);
    const int planned = count(plan.requests());
    plan.restrict_to(robots);
    require(count(plan.requests()) == planned, "a robot that is left out has a route");
    require(donor.empty() || (planned == problem.size() && count(other.requests()) == planned),
            "a donor and its receiver must both have every request");
    const Stretch stretch{iterations, temperature, seconds, seed};
    return Annealing(plan, *problem.relatives, stretch).run(donor.empty() ? nullptr : &other);
  };
  if (!problem.hard_windows)
    return run([&](const Routes& r) { return make_plan<Route>(problem, r); });
  return run([&](const Routes& r) { return make_plan<HardRoute>(problem, r, warp_cost); });
}

}  // namespace

PYBIND11_MODULE(_kernel, module) {
  py::class_<BoundProblem>(module, "Problem").def(py::init<py::handle>());
  py::enum_<Operator>(module, "Operator")
      .value("SWAP", Operator::kSwap)
      .value("TWO_OPT", Operator::kTwoOpt)
      .value("RELOCATION", Operator::kRelocation);
  py::class_<Move>(module, "Move")
      .def_readonly("delta", &Move::delta)
      .def_readonly("requests", &Move::requests);
  bind_plan<Route>(module, "Plan");
  py::class_<Outcome>(module, "Outcome")
      .def_readonly("routes", &Outcome::routes)
      .def_readonly("cost", &Outcome::cost)
      .def_readonly("mean_cost", &Outcome::mean_cost)
      .def_readonly("best_routes", &Outcome::best_routes)
      .def_readonly("best_cost", &Outcome::best_cost)
      .def_readonly("iterations", &Outcome::iterations)
      .def_readonly("warped_share", &Outcome::warped_share);
  module.def("anneal", &anneal_routes, WithoutGil(), "problem"_a, "routes"_a, "robots"_a, "donor"_a,
             "warp_cost"_a, "iterations"_a, "temperature"_a, "seconds"_a, "seed"_a);
}
