// Dead-end elimination (Goldstein, 1994; de Givry, Prestwich and O'Sullivan, CP 2013).
//
// A value may go if changing it to the variable's support never makes a solution dearer. That
// keeps an optimum of the node, but not all of them.
#pragma once

#include "dfbb/arcs/state.hpp"

namespace costnet::dfbb {

template <class C>
class Dominance {
 public:
  explicit Dominance(State<C>& state)
      : state_(state), variables_(state.variables), values_(variables_.size()) {}

  // Tries every value at the root, and the dearest one below it.
  bool revise(int x) {
    const Variable<C>& v = variables_[x];
    if (!state_.is_free(x) || v.size == 1) return true;
    dominated_.clear();
    if (state_.depth() == 0) {
      for (int b : v)
        if (b != v.support && dominates(x, v.support, b)) dominated_.push_back(b);
    } else {
      int dearest = v.values[v.values[0] == v.support];
      for (int b : v)
        if (v.unary[b] > v.unary[dearest]) dearest = b;
      if (dominates(x, v.support, dearest)) dominated_.push_back(dearest);
    }
    if (dominated_.empty()) return true;
    std::sort(dominated_.begin(), dominated_.end());
    return state_.restrict(
        x, [&](int b) { return !std::binary_search(dominated_.begin(), dominated_.end(), b); });
  }

 private:
  static constexpr std::size_t kMostTuples = 64;

  bool dominates(int x, int a, int b) {
    const Variable<C>& v = variables_[x];
    C lead = v.unary[b] - v.unary[a];
    C room = state_.gap() - v.unary[b];  // a function that costs this much rules b out anyway
    for (const Arc<C>* arc : v.edges) {
      C loss = 0;
      state_.budget.spend(4 + variables_[arc->neighbour].size);
      for (int c : variables_[arc->neighbour]) {
        loss = std::max(loss, loss_of(arc->cost(a, c), arc->cost(b, c), room));
        if (loss > lead) return false;
      }
      lead -= loss;
    }
    for (const Arc<C>* arc : v.hyperedges) {
      C loss = worst_loss(*arc, a, b, room, lead);
      if (loss > lead) return false;
      lead -= loss;
    }
    return true;
  }

  static C loss_of(C with_a, C with_b, C room) {
    return with_b < room && with_a > with_b ? with_a - with_b : 0;
  }

  // Stops at the first loss above `lead`.
  C worst_loss(const Arc<C>& arc, int a, int b, C room, C lead) {
    const Function<C>& f = *arc.function;
    std::size_t tuples = 1;
    for (const Arc<C>& other : f)
      if (&other != &arc) tuples *= variables_[other.variable].size;
    if (tuples > kMostTuples) return kRemoved<C>;
    C loss = 0;
    for (unsigned tuple = 0; tuple < tuples && loss <= lead; ++tuple) {
      state_.budget.spend(8 * f.arity);
      unsigned rest = tuple;
      for (const Arc<C>& other : f) {
        if (&other == &arc) continue;
        const Variable<C>& y = variables_[other.variable];
        values_[other.variable] = y.values[rest % y.size];
        rest /= y.size;
      }
      values_[arc.variable] = a;
      C with_a = f.cost(values_);
      values_[arc.variable] = b;
      loss = std::max(loss, loss_of(with_a, f.cost(values_), room));
    }
    return loss;
  }

  State<C>& state_;
  std::vector<Variable<C>>& variables_;
  Assignment values_;
  std::vector<int> dominated_;
};

}  // namespace costnet::dfbb
