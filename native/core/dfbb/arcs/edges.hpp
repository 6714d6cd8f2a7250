// Soft arc consistency on binary functions (Larrosa and Schiex, IJCAI 2003).
//
// A value's *support* on an edge is a value of the neighbour with which the edge costs 0. A *full
// support* has unary cost 0 as well.
#pragma once

#include "dfbb/arcs/min_plus.hpp"
#include "dfbb/arcs/state.hpp"
#include "shared/kernels.hpp"

namespace costnet::dfbb {

template <class C>
class Edges {
 public:
  Edges(State<C>& state, Consistency consistency)
      : state_(state),
        variables_(state.variables),
        both_ways_(consistency >= Consistency::kFullDirectional),
        kernel_(best_row_kernel<C>()),
        shifts_(state.arena.template reserve<C>(state.largest_domain)),
        least_(state.arena.template reserve<C>(state.largest_domain + kSlack / sizeof(C))) {}

  // The arc's variable has one value left: the edge becomes unary costs of the neighbour.
  bool fold(Arc<C>& arc) {
    state_.detach(*arc.function);
    const Variable<C>& y = variables_[arc.neighbour];
    int a = variables_[arc.variable].values[0];
    if (is_zero(arc, a)) return true;
    if (state_.recorder) state_.recorder->fold(*arc.function, {arc.neighbour});
    const C *row = arc.costs + a * arc.stride, *moved = arc.mate->moved, *unary = y.unary;
    C taken = arc.moved[a];
    return state_.set_unary(arc.neighbour, arc.function,
                            [=](int b) { return unary[b] + (row[b] - taken - moved[b]); });
  }

  // Gives each value of the arc's variable a support.
  bool support(Arc<C>& arc) { return !find_least<false>(arc) || project(arc); }

  // Gives each value of the arc's variable a full support. All of the neighbour's unary costs are
  // extended into the edge, and what was not needed is projected back.
  bool support_fully(Arc<C>& arc) {
    if (!find_least<true>(arc)) return true;
    Arc<C>& mate = *arc.mate;
    Variable<C>& y = variables_[arc.neighbour];
    state_.save(mate);
    for (int b : y) mate.moved[b] -= y.unary[b];
    if (!project(arc)) return false;
    find_least<false>(mate);
    state_.save(mate);  // a recorder may have written the extension by now
    bool gains = false;
    for (int b : y) {
      if (!both_ways_) least_[b] = std::min(least_[b], y.unary[b]);
      mate.moved[b] += least_[b];
      gains |= least_[b] > y.unary[b];
    }
    if (gains)
      return state_.set_unary(arc.neighbour, arc.function, [&](int b) { return least_[b]; });
    state_.save(y);
    for (int b : y) y.unary[b] = least_[b];
    return true;
  }

  // An edge that costs nothing any more does not make its variables neighbours.
  void detach_if_zero(Arc<C>& arc) {
    const Variable<C>& x = variables_[arc.variable];
    if (std::all_of(x.begin(), x.end(), [&](int a) { return is_zero(arc, a); }))
      state_.detach(*arc.function);
  }

  // Adds a table over the present domains of x < y, y fastest, to the edge between them.
  void add(int x, int y, const C* costs, Function<C>* parent, Function<C>* other_parent) {
    const Variable<C>&vx = variables_[x], &vy = variables_[y];
    std::size_t entries = std::size_t(vx.size) * vy.size;
    if (std::all_of(costs, costs + entries, [](C cost) { return cost == 0; })) return;
    Arc<C>* old = find(x, y);
    if (old) state_.detach(*old->function);
    double weight = std::max(parent->weight, other_parent ? other_parent->weight : 0);
    if (old) weight += old->function->weight;
    int scope[] = {x, y};
    Function<C>& f = state_.add_function({scope, 2}, weight);
    f.parents[0] = parent;
    f.parents[1] = other_parent ? other_parent : old ? old->function : nullptr;

    std::size_t height = vx.full_size, width = vy.full_size;
    C* rows = state_.arena.template reserve<C>(2 * height * width);
    C* columns = rows + height * width;
    for (int a : vx)
      for (int b : vy)
        rows[a * width + b] = columns[b * height + a] = *costs++ + (old ? old->cost(a, b) : 0);
    f.arcs[0].costs = rows;
    f.arcs[1].costs = columns;
    state_.budget.spend(4 * entries);
    fresh.push_back(&f);
  }

  std::vector<Function<C>*> fresh;  // made by `add`, and not yet consistent

 private:
  Arc<C>* find(int x, int y) const {
    if (variables_[x].edges.size() <= variables_[y].edges.size()) {
      for (Arc<C>* arc : variables_[x].edges)
        if (arc->neighbour == y) return arc;
    } else {
      for (Arc<C>* arc : variables_[y].edges)
        if (arc->neighbour == x) return arc->mate;
    }
    return nullptr;
  }

  bool is_zero(const Arc<C>& arc, int a) const {
    for (int b : variables_[arc.neighbour])
      if (arc.cost(a, b)) return false;
    return true;
  }

  bool project(Arc<C>& arc) {
    state_.save(arc);
    C *moved = arc.moved, *unary = variables_[arc.variable].unary, *least = least_;
    return state_.set_unary(arc.variable, arc.function, [=](int a) {
      moved[a] += least[a];
      return unary[a] + least[a];
    });
  }

  // Sets least_ to each value's least cost on the edge, with the neighbour's unary cost if kFull.
  // Returns whether any is above 0.
  template <bool kFull>
  bool find_least(Arc<C>& arc) {
    const Variable<C>&x = variables_[arc.variable], &y = variables_[arc.neighbour];
    const C* far = arc.mate->moved;
    auto shift = [&](int b) -> C { return (kFull ? y.unary[b] : 0) - far[b]; };
    C any = 0;
    if (!arc.supports && x.size > 2 && x.size * kernel_.lanes > x.full_size) {
      for (int i = 0; i < y.size; ++i) shifts_[i] = shift(y.values[i]);
      kernel_.min_plus(arc.mate->costs, x.full_size, y.values, shifts_, y.size, arc.moved, least_);
      for (int a : x) any |= least_[a];
      state_.budget.spend(8 + x.size + y.size * (2 + x.full_size / 16));
      return any;
    }
    std::size_t work = 8;
    for (int a : x) {
      const C* row = arc.costs + a * arc.stride;
      C taken = arc.moved[a], least = kRemoved<C>;
      if (!arc.supports) {
        for (int b : y) least = std::min<C>(least, row[b] + shift(b) - taken);
        work += y.size;
      } else {
        int& best = arc.supports[a];
        if (y.contains(best)) least = row[best] + shift(best) - taken;
        for (const int* b = y.begin(); least && b != y.end(); ++b, ++work)
          if (C cost = row[*b] + shift(*b) - taken; cost < least) least = cost, best = *b;
      }
      any |= least_[a] = least;
    }
    state_.budget.spend(work + x.size);
    return any;
  }

  State<C>& state_;
  std::vector<Variable<C>>& variables_;
  bool both_ways_;
  RowKernel<C> kernel_;
  C* shifts_;
  C* least_;  // by value
};

}  // namespace costnet::dfbb
