// Existential arc consistency (de Givry, Heras, Zytnicki and Larrosa, IJCAI 2005).
//
// Each variable needs one value of unary cost 0 with a full support on every edge. If it has none,
// giving full supports to all of its values raises the lower bound. No two of its edges lead to the
// same neighbour, so no unary cost is counted on twice.
#pragma once

#include "dfbb/arcs/edges.hpp"

namespace costnet::dfbb {

template <class C>
class Existential {
 public:
  Existential(State<C>& state, Edges<C>& edges)
      : state_(state),
        variables_(state.variables),
        edges_(edges),
        raised_(variables_.size()),
        doubtful_(variables_.size()) {}

  void note_raised(int x) { raised_.push(x); }
  bool idle() const { return raised_.empty() && doubtful_.empty(); }
  void clear() {
    raised_.clear();
    doubtful_.clear();
  }

  bool step() {
    while (!raised_.empty()) doubt_around(raised_.pop());
    if (doubtful_.empty()) return true;
    int x = doubtful_.pop();
    if (!state_.is_free(x) || find_support(x)) return true;
    for (Arc<C>* arc : variables_[x].edges)
      if (!edges_.support_fully(*arc)) return false;
    state_.note_raised(x, nullptr);
    return true;
  }

 private:
  void doubt_around(int y) {
    if (!state_.is_free(y)) return;
    doubtful_.push(y);
    for (Arc<C>* arc : variables_[y].edges)
      if (!is_supported(*arc->mate, variables_[arc->neighbour].support))
        doubtful_.push(arc->neighbour);
  }

  bool is_supported(Arc<C>& arc, int a) {
    const Variable<C>& y = variables_[arc.neighbour];
    auto supports = [&](int b) { return (y.unary[b] | arc.cost(a, b)) == 0; };
    state_.budget.spend(4);
    if (supports(arc.witness)) return true;
    state_.budget.spend(y.size);
    const int* found = std::find_if(y.begin(), y.end(), supports);
    if (found == y.end()) return false;
    arc.witness = *found;
    return true;
  }

  bool find_support(int x) {
    Variable<C>& v = variables_[x];
    Arc<C>* hardest = nullptr;  // an edge that failed one value is likely to fail the next
    auto is_support = [&](int a) {
      if (hardest && !is_supported(*hardest, a)) return false;
      for (Arc<C>* arc : v.edges) {
        if (is_supported(*arc, a)) continue;
        hardest = arc;
        return false;
      }
      return true;
    };
    if (is_support(v.support)) return true;
    for (int a : v) {
      if (v.unary[a] || a == v.support || !is_support(a)) continue;
      state_.save(v);
      v.support = a;
      return true;
    }
    return false;
  }

  State<C>& state_;
  std::vector<Variable<C>>& variables_;
  Edges<C>& edges_;
  Queue raised_;
  Queue doubtful_;
};

}  // namespace costnet::dfbb
