// Every robot's route, and where each request is in them.
#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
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
  template <class... Options>
  explicit Plan(const Problem& problem, Options... options)
      : problem_(&problem),
        middle_(problem.size()),
        positions_(2 * problem.size() + 1),
        robots_(problem.robots.size()),
        costs_(problem.robots.size()),
        idle_(problem.robots.size(), true) {
    std::iota(robots_.begin(), robots_.end(), 0);
    for (const int robot : robots_) {
      costs_[robot] = routes_.emplace_back(problem, robot, options...).cost();
    }
  }

  const Problem& problem() const { return *problem_; }
  const Route& route(int robot) const { return routes_[robot]; }
  Position position(int visit) const { return positions_[middle_ + visit]; }

  // The robots that count, and that may be given work.
  const std::vector<int>& robots() const { return robots_; }
  void restrict_to(const std::vector<int>& robots) { robots_ = robots; }

  std::vector<int> requests() const {
    std::vector<int> requests = left_out_;
    for (const int robot : robots_) {
      for (const int visit : routes_[robot].visits()) {
        if (visit > kReload) requests.push_back(visit);
      }
    }
    return requests;
  }

  double cost() const {
    double total = 0;
    for (const int robot : robots_) total += costs_[robot];
    for (const int request : left_out_) total += absence_cost(request);
    return total;
  }

  double travel() const {
    double total = 0;
    for (const int robot : robots_) total += routes_[robot].travel();
    return total;
  }

  bool is_warped() const {
    return !left_out_.empty() ||
           std::any_of(robots_.begin(), robots_.end(),
                       [&](int robot) { return routes_[robot].warp() > 0; });
  }

  void write(std::vector<Visits>& routes) const {
    routes.resize(routes_.size());
    for (const int robot : robots_) routes[robot] = routes_[robot].visits();
  }

  void assign(int robot, const Visits& visits) {
    release(robot);
    routes_[robot].assign(visits);
    record(robot);
    note_change(robot);
  }

  // Adds a request to one of a robot's trips.
  void insert(int robot, int request, int index) {
    routes_[robot].insert(request, index);
    record(robot);
    note_change(robot);
  }

  // Where routes are never late, a plan may lack requests instead. `costs` must outlive it.
  void price_absences(const std::vector<double>& costs) { absence_costs_ = &costs; }
  double absence_cost(int request) const { return (*absence_costs_)[request]; }
  const std::vector<int>& left_out() const { return left_out_; }
  void leave_out(int request) { left_out_.push_back(request); }
  void forget_left_out() { left_out_.clear(); }

  // The robots that were assigned to since the changes were last forgotten.
  const std::vector<int>& changed() const { return changed_; }
  void forget_changes() { changed_.clear(); }

  // Copies these robots' routes from another plan.
  void follow(const Plan& other, const std::vector<int>& robots) {
    for (const int robot : robots) {
      release(robot);
      routes_[robot] = other.routes_[robot];
      record(robot);
    }
    if constexpr (Route::kLeavesOut) left_out_ = other.left_out_;
  }

  // The robots worth trying: those in use, and an idle one wherever the kind changes.
  void distinct_robots(std::vector<int>& robots) const {
    robots.clear();
    int kind = kNone;
    for (const int robot : robots_) {
      const int own = problem_->robots[robot].kind;
      if (!idle_[robot] || std::exchange(kind, own) != own) robots.push_back(robot);
    }
  }

  std::vector<int> distinct_robots() const {
    std::vector<int> robots;
    distinct_robots(robots);
    return robots;
  }

 private:
  void note_change(int robot) {
    if (std::find(changed_.begin(), changed_.end(), robot) == changed_.end())
      changed_.push_back(robot);
  }

  void release(int robot) {
    Position* positions = &positions_[middle_];
    for (const int visit : routes_[robot].visits()) {
      if (positions[visit].robot == robot) positions[visit] = {};
    }
  }

  void record(int robot) {
    int index = 0;
    Position* positions = &positions_[middle_];
    for (const int visit : routes_[robot].visits()) positions[visit] = {robot, index++};
    costs_[robot] = routes_[robot].cost();
    idle_[robot] = index == 0;
  }

  const Problem* problem_;
  int middle_;  // Of the positions: pickups come before it.
  std::vector<Route> routes_;
  std::vector<Position> positions_;
  std::vector<int> robots_, changed_, left_out_;
  std::vector<double> costs_;
  std::vector<char> idle_;
  const std::vector<double>* absence_costs_ = nullptr;
};

}  // namespace amr
