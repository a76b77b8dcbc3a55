// The module amr_scheduler.planning._kernel. Its types are in _kernel.pyi.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "annealing.hpp"
#include "bound_problem.hpp"
#include "hard_pair_route.hpp"
#include "hard_route.hpp"
#include "insertion.hpp"
#include "neighbourhoods.hpp"
#include "plan.hpp"
#include "recombination.hpp"
#include "reduction.hpp"
#include "route_bounds.hpp"

using namespace amr;
using namespace py::literals;

namespace {

using WithoutGil = py::call_guard<py::gil_scoped_release>;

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

void require_pickups(const Problem& problem, const Visits& visits) {
  const char* message = "a request from elsewhere than the depot needs one pickup, before its drop";
  std::set<int> picked;
  for (const int visit : visits) {
    require(visit >= -problem.size(), "no request has that number");
    if (visit < 0) require(problem.of(visit).has_pickup && picked.insert(-visit).second, message);
    if (visit > 0 && problem.of(visit).has_pickup) require(picked.erase(visit), message);
  }
  require(picked.empty(), message);
}

template <class Route, class... Options>
Plan<Route> make_plan(const BoundProblem& problem, const std::vector<Visits>& routes,
                      Options... options) {
  require(routes.size() <= problem.robots.size(), "there are more routes than robots");
  Plan<Route> plan(problem, options...);
  for (int robot = 0; robot < count(routes); ++robot) {
    Visits requests;
    std::copy_if(routes[robot].begin(), routes[robot].end(), std::back_inserter(requests),
                 [](int visit) { return visit > kReload; });
    require_requests(plan, requests, false);
    require_pickups(problem, routes[robot]);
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
      .def_property_readonly("travel", &Bound::travel)
      .def_property_readonly(
          "problem",
          [](const Bound& plan) { return &static_cast<const BoundProblem&>(plan.problem()); },
          py::return_value_policy::reference)
      .def("routes",
           [](const Bound& plan) {
             std::vector<Visits> routes;
             plan.write(routes);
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
                      double seconds, std::uint64_t seed, bool notes_trips) {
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
    const Stretch stretch{iterations, temperature, seconds, seed, notes_trips};
    return Annealing(plan, *problem.relatives, stretch).run(donor.empty() ? nullptr : &other);
  };
  if (problem.hard_windows && problem.has_pickups) {
    return run([&](const Routes& r) {
      auto plan = make_plan<HardPairRoute>(problem, r);
      plan.price_absences(warp_cost);
      for (int request = 1; request <= problem.size(); ++request) {
        if (plan.position(request).robot == kNone) plan.leave_out(request);
      }
      return plan;
    });
  }
  if (problem.hard_windows) {
    return run([&](const Routes& r) { return make_plan<HardRoute>(problem, r, warp_cost); });
  }
  return run([&](const Routes& r) { return make_plan<Route>(problem, r); });
}

std::unique_ptr<Reduction> make_reduction(BoundProblem& problem, const Routes& routes,
                                          std::uint64_t seed) {
  require(problem.hard_windows && problem.has_pickups, "it needs hard windows and pickups");
  const auto plan = make_plan<HardPairRoute>(problem, routes);
  require(count(plan.requests()) == problem.size(), "the routes must have every request");
  return std::make_unique<Reduction>(plan, *problem.relatives, seed);
}

TripPool make_pool(const BoundProblem& problem) {
  const auto is_alike = [](const Robot& robot) { return robot.kind == 0; };
  require(problem.hard_windows && !problem.has_pickups && !problem.robots.empty() &&
              std::all_of(problem.robots.begin(), problem.robots.end(), is_alike),
          "it needs hard windows, no pickups, and robots that are alike");
  return TripPool(problem);
}

void collect(TripPool& pool, const Outcome& outcome) {
  const auto is_known = [&](int visit) { return visit >= 0 && visit <= pool.problem().size(); };
  require(std::all_of(outcome.trips.begin(), outcome.trips.end(), is_known),
          "no request has that number");
  pool.collect(outcome.trips);
}

// Rounding may make a trip late here that was just on time in its route. There are then none.
std::vector<LooseTrip> whole_plan(const Problem& problem, const Routes& routes) {
  const auto plan = make_plan<HardRoute>(static_cast<const BoundProblem&>(problem), routes, 0.0);
  require(count(plan.requests()) == problem.size(), "the routes must have every request");
  return loosen(problem, routes);
}

std::optional<Shortlist> shortlist(TripPool& pool, const Routes& routes) {
  const std::vector<LooseTrip> trips = whole_plan(pool.problem(), routes);
  return trips.empty() ? std::nullopt : std::optional(pool.shortlist(trips));
}

Routes recombine(const Shortlist& list, const Routes& routes, Work work, double seconds,
                 std::uint64_t seed) {
  std::vector<LooseTrip> trips = whole_plan(*list.problem, routes);
  if (trips.empty()) return routes;
  const Routes cheaper = Recombination(list, std::move(trips), seed).run(work, seconds);
  return cheaper.empty() ? routes : cheaper;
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
  py::class_<Reduction>(module, "Reduction")
      .def(py::init(&make_reduction), py::keep_alive<1, 2>())
      .def_readonly("best_routes", &Reduction::best_routes)
      .def_readonly("fewest_left_out", &Reduction::fewest_left_out)
      .def("run", &Reduction::run, WithoutGil());
  py::class_<Shortlist>(module, "Shortlist")
      .def("recombine", &recombine, WithoutGil(), "routes"_a, "work"_a, "seconds"_a, "seed"_a);
  py::class_<TripPool>(module, "TripPool")
      .def(py::init(&make_pool), py::keep_alive<1, 2>())
      .def("collect", &collect)
      .def("shortlist", &shortlist, py::keep_alive<0, 1>());
  module.def("anneal", &anneal_routes, WithoutGil(), "problem"_a, "routes"_a, "robots"_a, "donor"_a,
             "warp_cost"_a, "iterations"_a, "temperature"_a, "seconds"_a, "seed"_a,
             "notes_trips"_a = false);
}
