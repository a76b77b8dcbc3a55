// Every robot's route, and where each request is in them.
#pragma once

#include <vector>

#include "edit.hpp"
#include "problem.hpp"

namespace amr {

struct Position {
  int robot = kNone, index = 0;
};

template <class Route>
class Plan {
 public:
  explicit Plan(const Problem& problem) : problem_(&problem), positions_(problem.requests.size()) {
    for (int robot = 0; robot < count(problem.robots); ++robot)
      routes_.emplace_back(problem, robot);
  }

  const Problem& problem() const { return *problem_; }
  const Route& route(int robot) const { return routes_[robot]; }
  Position position(int request) const { return positions_[request]; }

  double cost() const {
    double total = 0;
    for (const Route& route : routes_) total += route.cost();
    return total;
  }

  void assign(int robot, const Visits& visits) {
    for (const int request : routes_[robot].visits()) {
      if (positions_[request].robot == robot) positions_[request] = {};
    }
    routes_[robot].assign(visits);
    int index = 0;
    for (const int request : routes_[robot].visits()) positions_[request] = {robot, index++};
  }

  // The robots worth trying: those in use, and one idle robot of each kind.
  std::vector<int> distinct_robots() const {
    std::vector<int> robots;
    std::vector<bool> has_idle(2 * routes_.size());
    for (int robot = 0; robot < count(routes_); ++robot) {
      if (routes_[robot].empty()) {
        if (has_idle[problem_->robots[robot].kind]) continue;
        has_idle[problem_->robots[robot].kind] = true;
      }
      robots.push_back(robot);
    }
    return robots;
  }

 private:
  const Problem* problem_;
  std::vector<Route> routes_;
  std::vector<Position> positions_;
};

}  // namespace amr
