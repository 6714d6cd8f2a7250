// From prepared tables to the state at the root, in the narrowest cost type that is safe.
#pragma once

#include <unordered_map>

#include "dfbb/arcs/state.hpp"
#include "dfbb/arcs/tables.hpp"

namespace costnet::dfbb {

// How large the total of an assignment can be.
class Extent {
 public:
  Extent(const Problem& problem, const std::vector<Table>& tables, Budget& budget)
      : top_(problem.top), finite_(problem.constant) {
    for (const Table& table : tables) {
      budget.poll();
      Cost largest = 0;
      bool forbids = false;
      for (Cost cost : *table.costs) {
        forbids |= cost == top_;
        largest = std::max(largest, cost == top_ ? 0 : cost);
      }
      finite_ += largest;
      forbidding_ += forbids;
    }
  }

  // The largest cost that can stand for "forbidden" in C, or 0 if C is too narrow. Any from top up
  // is right, but a larger one still forbids after moves have taken some of it away.
  template <class C>
  C forbidden() const {
    Wide most = kRemoved<C> / 2;
    if (finite_ >= most || Wide(top_) >= most) return 0;
    if (forbidding_ == 0) return top_;
    Wide share = (most - finite_) / forbidding_;
    return share >= kMargin * top_ ? share : 0;
  }

 private:
  static constexpr Wide kMargin = 4;

  Cost top_;
  Wide finite_;
  std::size_t forbidding_ = 0;
};

template <class C>
class Loader {
 public:
  Loader(State<C>& state, Cost top, C forbidden)
      : state_(state), top_(top), forbidden_(forbidden) {}

  // False on a conflict.
  bool load(const std::vector<Table>& tables) {
    for (const Table& table : tables) {
      state_.budget.poll();
      if (table.scope.size() >= 2) {
        add_function(table);
      } else if (table.scope.empty()) {
        if (!state_.add_constant(convert(table.costs->front()))) return false;
      } else if (!state_.set_unary(table.scope[0], nullptr,
                                   [&](int a) { return convert((*table.costs)[a]); })) {
        return false;
      }
    }
    auto& hyperedges = state_.hyperedges;
    std::stable_sort(hyperedges.begin(), hyperedges.end(),
                     [](auto* f, auto* g) { return f->arcs[1].variable < g->arcs[1].variable; });
    for (std::size_t i = 0; i < hyperedges.size(); ++i) hyperedges[i]->index = i;
    return true;
  }

 private:
  C convert(Cost cost) const { return cost == top_ ? forbidden_ : cost; }

  void add_function(const Table& table) {
    const std::vector<Cost>& source = *table.costs;
    Function<C>& f = state_.add_function({table.scope.data(), table.scope.size()}, 1);
    C* unshared = nullptr;
    C*& costs = table.costs.use_count() > 1 ? shared_[&source] : unshared;
    if (!costs) {
      costs = state_.arena.template reserve<C>(source.size() * (f.arity == 2 ? 2 : 1));
      std::transform(source.begin(), source.end(), costs, [&](Cost c) { return convert(c); });
      if (f.arity == 2) transpose(costs, f.arcs[1].stride, f.arcs[0].stride, costs + source.size());
      state_.budget.spend(source.size());
    }
    if (f.arity == 2) {
      f.arcs[0].costs = costs;
      f.arcs[1].costs = costs + source.size();
      return;
    }
    std::size_t stride = source.size();
    for (Arc<C>& arc : f) {
      arc.costs = costs;
      arc.stride = stride /= state_.variables[arc.variable].full_size;
    }
    state_.hyperedges.push_back(&f);
  }

  static void transpose(const C* from, std::size_t rows, std::size_t columns, C* to) {
    for (std::size_t a = 0; a < rows; ++a)
      for (std::size_t b = 0; b < columns; ++b) to[b * rows + a] = from[a * columns + b];
  }

  State<C>& state_;
  Cost top_;
  C forbidden_;
  std::unordered_map<const std::vector<Cost>*, C*> shared_;
};

}  // namespace costnet::dfbb
