// Which variable to branch on, and how.
//
// The conflict order takes the least ratio of domain size to weighted degree (Boussemart, Hemery,
// Lecoutre and Sais, ECAI 2004), but stays with the variable of the last failed decision for as
// long as that is free (Lecoutre, Sais, Tabary and Vidal, AIJ 2009).
#pragma once

#include "dfbb/arcs/state.hpp"
#include "dfbb/decision.hpp"

namespace costnet::dfbb {

template <class C>
class Brancher {
 public:
  Brancher(State<C>& state, const Options& options) : state_(state), options_(options) {}

  // Some variable must be free. `guide` is the best solution so far, or empty.
  Decision decide(const Assignment& guide) {
    int x = choose_variable();
    const Variable<C>& v = state_.variables[x];
    int value = v.support;
    if (!guide.empty() && v.contains(guide[x])) value = guide[x];
    if (!options_.split || v.size <= kMostUnsplit) return {x, value, value, true};
    sorted_.assign(v.begin(), v.end());
    auto middle = sorted_.begin() + v.size / 2;
    std::nth_element(sorted_.begin(), middle, sorted_.end());
    return {x, 0, *middle - 1, value < *middle};
  }

  void note_conflict(int decided) {
    if (options_.order != Order::kConflict) return;
    if (decided >= 0) last_conflict_ = decided;
    blamed_.clear();
    if (state_.culprit) blamed_.push_back(state_.culprit);
    for (std::size_t i = 0; i < blamed_.size() && i < kMostBlamed; ++i) {
      state_.add_weight(*blamed_[i], 1);
      for (Function<C>* parent : blamed_[i]->parents)
        if (parent) blamed_.push_back(parent);
    }
  }

 private:
  // Looking at every variable at every node would make one dive quadratic on a huge network.
  static constexpr std::size_t kMostCandidates = 2048;
  static constexpr int kMostUnsplit = 10;
  static constexpr std::size_t kMostBlamed = 16;

  int choose_variable() {
    if (options_.order == Order::kDeclared) return first_free();
    if (last_conflict_ >= 0 && state_.is_free(last_conflict_)) return last_conflict_;
    last_conflict_ = -1;
    Span<int> free = state_.free();
    std::size_t count = std::min(free.size(), kMostCandidates);
    state_.budget.spend(2 * count);
    int best = free[0];
    for (std::size_t i = 1; i < count; ++i) {
      const Variable<C>&v = state_.variables[free[i]], &w = state_.variables[best];
      double lead = (v.weight + 1) * w.size - (w.weight + 1) * v.size;
      if (lead > 0 || (lead == 0 && v.highest > w.highest)) best = free[i];
    }
    return best;
  }

  int first_free() {
    state_.save(first_free_);
    while (!state_.is_free(first_free_)) ++first_free_;
    return first_free_;
  }

  State<C>& state_;
  const Options& options_;
  int last_conflict_ = -1;
  int first_free_ = 0;
  std::vector<int> sorted_;
  std::vector<Function<C>*> blamed_;
};

}  // namespace costnet::dfbb
