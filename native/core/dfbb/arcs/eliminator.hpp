// Elimination of variables with fewer than three neighbours, during search (Larrosa, CP 2000).
#pragma once

#include "dfbb/arcs/edges.hpp"

namespace costnet::dfbb {

template <class C>
class Eliminator {
 public:
  Eliminator(State<C>& state, Edges<C>& edges)
      : state_(state), variables_(state.variables), edges_(edges), values_(variables_.size()) {}

  // Replaces x and its functions by one function of its neighbours, if it has few enough.
  bool try_eliminate(int x) {
    const Variable<C>& v = variables_[x];
    if (!state_.is_free(x) || v.size == 1 || !find_neighbours(x) || !is_affordable(v)) return true;
    ++state_.budget.eliminations;
    if (state_.recorder) state_.recorder->write_moves();  // while x still has all their values
    // Having no neighbours is not enough: an edge to an assigned variable may not be folded yet.
    if (v.edges.empty() && v.hyperedges.empty()) return state_.assign(x, v.support);
    minimise(x);
    if (state_.recorder) state_.recorder->eliminate(x, neighbours_);
    const Bucket& bucket = take_bucket(x);
    Function<C>*first = bucket.functions[0], *last = bucket.functions[bucket.size - 1];
    if (neighbours_.empty()) return state_.add_constant(message_[0]);
    if (neighbours_.size() == 2) {
      edges_.add(neighbours_[0], neighbours_[1], message_.data(), first,
                 last == first ? nullptr : last);
      return true;
    }
    const C *cost = message_.data(), *unary = variables_[neighbours_[0]].unary;
    return state_.set_unary(neighbours_[0], first, [&](int b) { return unary[b] + *cost++; });
  }

  // Gives the eliminated variables their best values, given those of all the others.
  void recover(Assignment& values) const {
    for (const Bucket* bucket = last_; bucket; bucket = bucket->previous) {
      const Variable<C>& v = variables_[bucket->variable];
      C least = kRemoved<C>;
      int best = 0;
      for (int a : v) {
        values[bucket->variable] = a;
        C cost = v.unary[a];
        for (int i = 0; i < bucket->size; ++i) cost += bucket->functions[i]->cost(values);
        if (cost < least) least = cost, best = a;
      }
      values[bucket->variable] = best;
    }
  }

 private:
  static constexpr std::size_t kMostHyperedges = 16;
  static constexpr double kMostEntries = 1 << 24;
  static constexpr double kMostBytesAtRoot = 1 << 22;

  // Detached functions keep their costs, and an eliminated variable its domain, so this is enough.
  struct Bucket {
    const Bucket* previous;
    int variable;
    int size;
    Function<C>** functions;
  };

  // False if there are more than two.
  bool find_neighbours(int x) {
    const Variable<C>& v = variables_[x];
    if (v.edges.size() > 2 || v.hyperedges.size() > kMostHyperedges) return false;
    neighbours_.clear();
    auto meet = [&](int y) {
      values_[y] = variables_[y].values[0];
      if (y != x && variables_[y].size > 1 &&
          !std::count(neighbours_.begin(), neighbours_.end(), y))
        neighbours_.push_back(y);
      return neighbours_.size() <= 2;
    };
    for (const Arc<C>* arc : v.edges) meet(arc->neighbour);
    for (const Arc<C>* arc : v.hyperedges)
      for (const Arc<C>& other : *arc->function)
        if (!meet(other.variable)) return false;
    if (neighbours_.size() == 2 && neighbours_[0] > neighbours_[1])
      std::swap(neighbours_[0], neighbours_[1]);
    return true;
  }

  bool is_affordable(const Variable<C>& v) const {
    if (neighbours_.size() < 2) return true;
    const Variable<C>&y = variables_[neighbours_[0]], &z = variables_[neighbours_[1]];
    double bytes = 2.0 * y.full_size * z.full_size * sizeof(C);
    // The root must not depend on the memory at hand: every thread and worker needs the same one.
    const double most_bytes = state_.depth() ? state_.budget.room() / 16 : kMostBytesAtRoot;
    return 1.0 * v.size * y.size * z.size <= kMostEntries && bytes < most_bytes;
  }

  // Sets message_ to the least cost of x and its functions, for each pair of neighbours' values.
  // A missing neighbour counts as one of a single value.
  void minimise(int x) {
    const Variable<C>& v = variables_[x];
    auto size_of = [&](std::size_t i) -> std::size_t {
      return i < neighbours_.size() ? variables_[neighbours_[i]].size : 1;
    };
    auto choose = [&](std::size_t i, std::size_t position) {
      if (i < neighbours_.size())
        values_[neighbours_[i]] = variables_[neighbours_[i]].values[position];
    };
    std::size_t height = size_of(0), width = size_of(1);
    state_.budget.spend(64 + v.size * height * width * (1 + 8 * v.hyperedges.size()));
    message_.assign(height * width, kRemoved<C>);
    for (int a : v) {
      values_[x] = a;
      first_.assign(height, v.unary[a]);
      second_.assign(width, 0);
      for (const Arc<C>* arc : v.edges) {
        const Variable<C>& y = variables_[arc->neighbour];
        if (y.size == 1) {
          for (C& cost : first_) cost += arc->cost(a, y.values[0]);
        } else {
          C* cost = arc->neighbour == neighbours_[0] ? first_.data() : second_.data();
          for (int b : y) *cost++ += arc->cost(a, b);
        }
      }
      for (std::size_t i = 0; i < height; ++i) {
        C* least = &message_[i * width];
        if (v.hyperedges.empty()) {
          for (std::size_t j = 0; j < width; ++j)
            least[j] = std::min<C>(least[j], first_[i] + second_[j]);
          continue;
        }
        choose(0, i);
        for (std::size_t j = 0; j < width; ++j) {
          choose(1, j);
          C cost = first_[i] + second_[j];
          for (const Arc<C>* arc : v.hyperedges) cost += arc->function->cost(values_);
          least[j] = std::min(least[j], cost);
        }
      }
    }
  }

  const Bucket& take_bucket(int x) {
    const Variable<C>& v = variables_[x];
    int size = v.edges.size() + v.hyperedges.size();
    auto** functions = state_.arena.template reserve<Function<C>*>(size);
    for (int i = 0; i < size; ++i) {
      functions[i] = (v.edges.empty() ? v.hyperedges : v.edges).back()->function;
      state_.detach(*functions[i]);
    }
    state_.retire(x);
    state_.save(last_);
    last_ = new (state_.arena.template reserve<Bucket>(1)) Bucket{last_, x, size, functions};
    return *last_;
  }

  State<C>& state_;
  std::vector<Variable<C>>& variables_;
  Edges<C>& edges_;
  const Bucket* last_ = nullptr;
  std::vector<int> neighbours_;
  Assignment values_;
  std::vector<C> first_;
  std::vector<C> second_;
  std::vector<C> message_;
};

}  // namespace costnet::dfbb
