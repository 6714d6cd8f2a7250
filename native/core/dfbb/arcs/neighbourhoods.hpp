// Large neighbourhood search: keeps most of the incumbent, and searches a connected part again.
#pragma once

#include <cmath>
#include <random>

#include "dfbb/arcs/state.hpp"
#include "dfbb/diver.hpp"

namespace costnet::dfbb {

template <class C>
class Neighbourhoods {
 public:
  Neighbourhoods(State<C>& state, Incumbent& incumbent)
      : state_(state),
        incumbent_(incumbent),
        random_(incumbent.seed),
        chosen_(state.variables.size()) {}

  // Tries one neighbourhood, from the root. Needs an incumbent, and a free variable.
  void step(Diver& diver) {
    choose();
    Cost before = incumbent_.cost();
    diver.enter(the_rest_fixed(), 0, kBacktracks);
    diver.dive(INFINITY);
    const bool completed = diver.path().branches.empty();
    diver.leave();
    if (incumbent_.cost() < before) return;
    // The size settles where about half of the searches are completed.
    size_ = completed ? size_ * kGrowth : size_ / kGrowth;
    size_ = std::max(kLeastSize, std::min<double>(size_, state_.free().size()));
  }

 private:
  static constexpr double kLeastSize = 4;
  static constexpr double kGrowth = 1.1;
  static constexpr int kBacktracks = 30;
  static constexpr int kSeedTries = 200;

  std::size_t below(std::size_t n) { return random_() % n; }

  // Whether the incumbent pays anything above the root's bound at x.
  bool is_costly(int x) const {
    const Assignment& values = incumbent_.values();
    const Variable<C>& v = state_.variables[x];
    auto costs = [&](const Arc<C>* arc) {
      for (const Arc<C>& other : *arc->function)
        if (!state_.variables[other.variable].contains(values[other.variable])) return true;
      return arc->function->cost(values) != 0;
    };
    return v.unary[values[x]] || std::any_of(v.edges.begin(), v.edges.end(), costs) ||
           std::any_of(v.hyperedges.begin(), v.hyperedges.end(), costs);
  }

  int seed() {
    Span<int> free = state_.free();
    int x = free[below(free.size())];
    for (int i = 0; i < kSeedTries && !is_costly(x); ++i) x = free[below(free.size())];
    return x;
  }

  // Grows a region from a costly variable, by a random variable of its border at a time.
  void choose() {
    std::fill(chosen_.begin(), chosen_.end(), false);
    border_.assign(1, seed());
    for (std::size_t count = 0; count < std::min<std::size_t>(size_, state_.free().size());) {
      if (border_.empty()) border_.push_back(state_.free()[below(state_.free().size())]);
      std::swap(border_[below(border_.size())], border_.back());
      int x = border_.back();
      border_.pop_back();
      if (chosen_[x] || !state_.is_free(x)) continue;
      chosen_[x] = true;
      ++count;
      for (const Arc<C>* arc : state_.variables[x].edges) border_.push_back(arc->neighbour);
      for (const Arc<C>* arc : state_.variables[x].hyperedges)
        for (const Arc<C>& other : *arc->function) border_.push_back(other.variable);
    }
    state_.budget.spend(chosen_.size() + border_.size());
  }

  std::vector<Decision> the_rest_fixed() const {
    std::vector<Decision> decisions;
    for (int x : state_.free()) {
      int value = incumbent_.values()[x];
      if (!chosen_[x] && state_.variables[x].contains(value))
        decisions.push_back({x, value, value, true});
    }
    return decisions;
  }

  State<C>& state_;
  Incumbent& incumbent_;
  std::mt19937 random_;
  double size_ = 10;
  std::vector<bool> chosen_;
  std::vector<int> border_;
};

}  // namespace costnet::dfbb
