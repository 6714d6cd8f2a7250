// The subproblem I_k of Larrosa, Morancho and Niso (JAIR 2005, section 6).
#pragma once

#include "dfbb/arcs/brancher.hpp"
#include "dfbb/arcs/propagator.hpp"

namespace costnet::dfbb {

// The first `count` variables that a dive assigns, or fewer if it meets a dead end. The dive's
// settings are its own, so that every configuration is given the same subproblem.
template <class C>
std::vector<Decision> greedy_decisions(State<C>& state, std::size_t count) {
  Options options;
  options.consistency = Consistency::kFullDirectional;
  options.order = Order::kDegree;
  Propagator<C> propagator(state, options);
  Brancher<C> brancher(state, options);
  auto take = [&](const Decision& decision) {
    return state.restrict(decision.variable, [&](int a) { return decision.allows(a); }) &&
           propagator.propagate();
  };
  std::vector<Decision> fixed;
  for (bool consistent = propagator.propagate(); consistent;) {
    while (fixed.size() < count && fixed.size() < state.retired().size()) {
      int x = state.retired().end()[-1 - static_cast<std::ptrdiff_t>(fixed.size())];
      int value = state.variables[x].values[0];
      fixed.push_back({x, value, value, true});
    }
    if (fixed.size() == count || state.free().size() == 0) break;
    Decision decision = brancher.decide({});
    state.push();
    if (take(decision)) continue;
    propagator.forget_events();
    state.backtrack(state.depth() - 1);
    consistent = take(decision.opposite());
  }
  return fixed;
}

}  // namespace costnet::dfbb
