// Runs the techniques on the waiting events, cheapest first, until none has more to do.
//
// Directional consistency moves costs towards the variables declared first.
#pragma once

#include "dfbb/arcs/dominance.hpp"
#include "dfbb/arcs/eliminator.hpp"
#include "dfbb/arcs/existential.hpp"
#include "dfbb/arcs/hyperedges.hpp"

namespace costnet::dfbb {

template <class C>
class Propagator {
 public:
  Propagator(State<C>& state, const Options& options)
      : state_(state),
        events_(state.events),
        options_(options),
        edges_(state, options.consistency),
        hyperedges_(state, edges_, options.consistency),
        existential_(state, edges_),
        eliminator_(state, edges_),
        dominance_(state),
        waiting_(state.hyperedges.size()) {
    for (int x : state.free()) {
      (state.variables[x].size == 1 ? events_.assigned : events_.shrunk).push(x);
      state.note_raised(x, nullptr);
      events_.loosened.push(x);
      events_.touched.push(x);
    }
  }

  // False on a conflict. `keep_all` keeps every solution below the upper bound, dominated or not.
  bool propagate(bool keep_all = false) {
    patience_ = kPatience * (state_.variables.size() + 10);
    bool consistent = state_.lower() < state_.upper;
    for (bool done = false; consistent && !done;) {
      state_.budget.poll();
      if (!events_.assigned.empty()) {
        consistent = on_assigned(events_.assigned.pop());
      } else if (!edges_.fresh.empty()) {
        consistent = on_fresh_edge();
      } else if (!events_.shrunk.empty()) {
        consistent = on_shrunk(events_.shrunk.pop());
      } else if (is_hyperedge_next()) {
        Function<C>& f = *state_.hyperedges[waiting_.pop()];
        consistent = !f.attached || hyperedges_.revise(f);
      } else if (!events_.raised.empty()) {
        consistent = on_raised(events_.raised.pop());
      } else if (state_.needs_pruning()) {
        state_.prune();
      } else if (options_.eliminate && !events_.loosened.empty()) {
        consistent = eliminate_all();
      } else if (!existential_.idle()) {
        consistent = existential_.step();
      } else if (options_.dominance && !keep_all && !events_.touched.empty()) {
        consistent = dominance_.revise(events_.touched.pop());
      } else {
        done = true;
      }
    }
    forget_events();
    return consistent;
  }

  void forget_events() {
    for (Queue* queue : {&events_.assigned, &events_.shrunk, &events_.loosened, &events_.touched})
      queue->clear();
    events_.raised.clear();
    waiting_.clear();
    existential_.clear();
    edges_.fresh.clear();
  }

  // Once no variable is free: an assignment that costs the lower bound.
  Assignment solution() const {
    Assignment values;
    for (const Variable<C>& v : state_.variables) values.push_back(v.values[0]);
    eliminator_.recover(values);
    return values;
  }

 private:
  // Costs can circle in steps that are tiny beside the gap, so the moves that feed each other are
  // limited to so many a variable. Stopping early only weakens the bound.
  static constexpr std::size_t kPatience = 50;

  bool at_least(Consistency level) const { return options_.consistency >= level; }

  // A hyperedge waits until the costs of all its variables but the first have arrived.
  bool is_hyperedge_next() const {
    return !waiting_.empty() &&
           (events_.raised.empty() ||
            state_.hyperedges[waiting_.top()]->arcs[1].variable > events_.raised.top());
  }

  void wake_hyperedges(int x, const Function<C>* except = nullptr) {
    for (const Arc<C>* arc : state_.variables[x].hyperedges)
      if (arc->function != except) waiting_.push(arc->function->index);
  }

  bool on_assigned(int x) {
    if (!state_.is_free(x)) return true;
    state_.retire(x);
    wake_hyperedges(x);
    for (auto& arcs = state_.variables[x].edges; !arcs.empty();)
      if (!edges_.fold(*arcs.back())) return false;
    return true;
  }

  bool on_fresh_edge() {
    Function<C>& f = *edges_.fresh.back();
    edges_.fresh.pop_back();
    if (!f.attached || !at_least(Consistency::kDirectional)) return true;
    if (!edges_.support_fully(f.arcs[0])) return false;
    if (at_least(Consistency::kFullDirectional) && !edges_.support(f.arcs[1])) return false;
    edges_.detach_if_zero(f.arcs[0]);
    if (f.attached && at_least(Consistency::kExistential))
      for (const Arc<C>& arc : f) existential_.note_raised(arc.variable);
    return true;
  }

  // Earlier neighbours have full supports, which only a `raised` event can take away.
  bool on_shrunk(int x) {
    if (!state_.is_free(x)) return true;
    wake_hyperedges(x);
    auto& arcs = state_.variables[x].edges;
    for (std::size_t i = arcs.size(); i-- > 0;) {
      Arc<C>& arc = *arcs[i];
      if (arc.neighbour > x && at_least(Consistency::kFullDirectional) &&
          !edges_.support(*arc.mate))
        return false;
      edges_.detach_if_zero(arc);
    }
    return true;
  }

  bool on_raised(int x) {
    if (!state_.is_free(x) || !at_least(Consistency::kDirectional)) return true;
    if (patience_ == 0) return true;
    --patience_;
    wake_hyperedges(x, state_.raised_by[x]);
    if (at_least(Consistency::kExistential)) existential_.note_raised(x);
    for (Arc<C>* arc : state_.variables[x].edges)
      if (arc->neighbour < x && !edges_.support_fully(*arc->mate)) return false;
    return true;
  }

  // All at once, since to propagate after each would take quadratic time on a chain.
  bool eliminate_all() {
    while (!events_.loosened.empty()) {
      state_.budget.poll();
      if (!eliminator_.try_eliminate(events_.loosened.pop())) return false;
    }
    return true;
  }

  State<C>& state_;
  Events& events_;
  const Options& options_;
  Edges<C> edges_;
  Hyperedges<C> hyperedges_;
  Existential<C> existential_;
  Eliminator<C> eliminator_;
  Dominance<C> dominance_;
  Heap waiting_;  // hyperedges
  std::size_t patience_ = 0;
};

}  // namespace costnet::dfbb
