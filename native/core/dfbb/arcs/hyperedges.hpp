// Soft arc consistency on functions of more than two variables.
#pragma once

#include "dfbb/arcs/edges.hpp"

namespace costnet::dfbb {

template <class C>
class Hyperedges {
 public:
  Hyperedges(State<C>& state, Edges<C>& edges, Consistency consistency)
      : state_(state), variables_(state.variables), edges_(edges), consistency_(consistency) {}

  // With two open variables or fewer, the function is folded into an edge, unary costs or the
  // bound. With more, its costs and theirs are moved as far towards the first of them as they go.
  bool revise(Function<C>& f) {
    std::size_t entries = find_open(f);
    if (open_.size() <= 2) return fold(f, entries);
    if (open_.size() == 3)
      for (Arc<C>* arc : open_) state_.events.loosened.push(arc->variable);
    if (consistency_ == Consistency::kNode || entries > kMostEntries) return true;
    gather<true>(f, entries);
    find_marginals(entries);
    bool separable = std::equal(costs_.begin(), costs_.begin() + entries, taken_.begin());
    if (!move_marginals(f)) return false;
    if (separable) state_.detach(f);
    return true;
  }

 private:
  // A larger table waits until the search has narrowed it.
  static constexpr std::size_t kMostEntries = 1 << 14;

  std::size_t find_open(Function<C>& f) {
    open_.clear();
    std::size_t entries = 1;
    for (Arc<C>& arc : f) {
      if (variables_[arc.variable].size == 1) continue;
      open_.push_back(&arc);
      entries *= variables_[arc.variable].size;
    }
    return entries;
  }

  // Sets costs_ to the function over the present domains, plus the unary costs if kUnary.
  template <bool kUnary>
  void gather(const Function<C>& f, std::size_t entries) {
    if (offsets_.size() < entries) {
      offsets_.resize(entries);
      taken_.resize(entries);
      costs_.resize(2 * entries);
      marginals_.resize(entries);
    }
    state_.budget.spend(32 + 6 * entries);
    C* costs = costs_.data();
    std::size_t* offsets = offsets_.data();
    offsets[0] = costs[0] = 0;
    for (const Arc<C>& arc : f) {
      const Variable<C>& v = variables_[arc.variable];
      if (v.size > 1) continue;
      offsets[0] += v.values[0] * arc.stride;
      costs[0] -= arc.moved[v.values[0]];
    }
    std::size_t count = 1;
    for (std::size_t axis = open_.size(); axis-- > 0;) {
      const Arc<C>& arc = *open_[axis];
      const Variable<C>& v = variables_[arc.variable];
      for (std::size_t i = v.size; i-- > 0;) {
        int a = v.values[i];
        std::size_t step = a * arc.stride;
        C shift = (kUnary ? v.unary[a] : 0) - arc.moved[a];
        for (std::size_t j = 0; j < count; ++j) {
          offsets[i * count + j] = offsets[j] + step;
          costs[i * count + j] = costs[j] + shift;
        }
      }
      count *= v.size;
    }
    for (std::size_t j = 0; j < entries; ++j) costs[j] += f.arcs->costs[offsets[j]];
  }

  bool fold(Function<C>& f, std::size_t entries) {
    gather<false>(f, entries);
    state_.detach(f);
    if (state_.recorder) {
      std::vector<int> open;
      for (const Arc<C>* arc : open_) open.push_back(arc->variable);
      state_.recorder->fold(f, open);
    }
    if (open_.size() == 2) {
      edges_.add(open_[0]->variable, open_[1]->variable, costs_.data(), &f, nullptr);
      return true;
    }
    state_.culprit = &f;
    if (open_.empty()) return state_.add_constant(costs_[0]);
    const C *cost = costs_.data(), *unary = variables_[open_[0]->variable].unary;
    return state_.set_unary(open_[0]->variable, &f, [&](int a) { return unary[a] + *cost++; });
  }

  // Takes the min-marginal of each axis in turn out of costs_, in time linear in its size: the
  // table is first minimised over its last axis again and again, and each axis then reads the
  // smallest of those tables that still has it. Leaves the sum of the marginals in taken_.
  void find_marginals(std::size_t entries) {
    C* table = costs_.data();
    for (std::size_t axis = open_.size() - 1; axis > 0; --axis) {
      int size = variables_[open_[axis]->variable].size;
      C* smaller = table + entries;
      entries /= size;
      for (std::size_t j = 0; j < entries; ++j) {
        C least = table[j * size];
        for (int i = 1; i < size; ++i) least = std::min(least, table[j * size + i]);
        smaller[j] = least;
      }
      table = smaller;
    }
    C *marginal = marginals_.data(), *taken = taken_.data();
    std::copy_n(table, entries, marginal);
    std::copy_n(table, entries, taken);
    marginal += entries;
    for (std::size_t axis = 1; axis < open_.size(); ++axis) {
      const Variable<C>& v = variables_[open_[axis]->variable];
      int size = v.size;
      table -= entries * size;
      for (int i = 0; i < size; ++i) {
        C least = consistency_ == Consistency::kDirectional ? v.unary[v.values[i]] : kRemoved<C>;
        for (std::size_t j = 0; j < entries; ++j)
          least = std::min<C>(least, table[j * size + i] - taken[j]);
        marginal[i] = least;
      }
      for (std::size_t j = entries; j-- > 0;)
        for (int i = size; i-- > 0;) taken[j * size + i] = taken[j] + marginal[i];
      entries *= size;
      marginal += size;
    }
  }

  // The marginals become the unary costs. All arcs move first, since each counts on the others.
  bool move_marginals(Function<C>& f) {
    const C* marginal = marginals_.data();
    changed_.clear();
    for (Arc<C>* arc : open_) {
      const Variable<C>& v = variables_[arc->variable];
      if (std::equal(v.begin(), v.end(), marginal,
                     [&](int a, C cost) { return cost == v.unary[a]; })) {
        marginal += v.size;
        continue;
      }
      changed_.emplace_back(arc->variable, marginal);
      state_.save(*arc);
      for (int a : v) arc->moved[a] += *marginal++ - v.unary[a];
    }
    return std::all_of(changed_.begin(), changed_.end(), [&](auto change) {
      return state_.set_unary(change.first, &f, [&](int) { return *change.second++; });
    });
  }

  State<C>& state_;
  std::vector<Variable<C>>& variables_;
  Edges<C>& edges_;
  Consistency consistency_;
  std::vector<Arc<C>*> open_;  // to variables of more than one value
  std::vector<std::size_t> offsets_;
  std::vector<C> costs_;
  std::vector<C> taken_;
  std::vector<C> marginals_;  // of each open arc in turn, in the order of its domain
  std::vector<std::pair<int, const C*>> changed_;  // variables, with their marginals
};

}  // namespace costnet::dfbb
