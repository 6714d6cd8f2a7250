// The best solution that one thread of a search knows.
#pragma once

#include <tuple>
#include <utility>

#include "shared/control.hpp"

namespace costnet::dfbb {

class Incumbent {
 public:
  Incumbent(Control& control, const Problem& problem, int thread)
      : seed(thread), control_(control), problem_(problem), cost_(problem.top) {}

  const int seed;  // so that no two threads search near it in the same way

  Cost cost() const { return cost_; }
  const Assignment& values() const { return values_; }
  Cost upper() const { return control_.upper(); }
  bool is_proved() const { return control_.bound() >= upper(); }

  void improve(Cost cost, Assignment values) {
    cost_ = cost;
    values_ = std::move(values);
    control_.offer(cost, values_);
  }

  // For an assignment whose cost the search does not know exactly.
  void consider(const Assignment& values) {
    if (const Cost cost = problem_.cost(values); cost < upper()) improve(cost, values);
  }

  // Takes over a better solution that another thread or engine has found.
  void catch_up() {
    if (auto other = control_.best_below(cost_)) std::tie(cost_, values_) = std::move(*other);
  }

 private:
  Control& control_;
  const Problem& problem_;
  Cost cost_;
  Assignment values_;
};

}  // namespace costnet::dfbb
