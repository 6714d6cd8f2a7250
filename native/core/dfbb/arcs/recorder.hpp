// Writes what soft arc consistency does as steps of a certificate.
//
// A function's moves are written as one for each variable, when a step comes that rests on them.
#pragma once

#include <utility>

#include "dfbb/arcs/network.hpp"
#include "dfbb/decision.hpp"
#include "shared/steps.hpp"

namespace costnet::dfbb {

template <class C>
class Recorder {
 public:
  Recorder(ByScope& names, const std::vector<Variable<C>>& variables)
      : names_(names), steps_(names.draft), variables_(variables) {
    for (int x = 0; x < int(variables.size()); ++x) unary_.push_back(names.of({x}));
  }

  Name name_of(const std::vector<int>& scope) { return names_.of(scope); }

  // Call it before the function's arcs move cost.
  void watch(Function<C>& f) {
    if (std::exchange(f.is_watched, true)) return;
    watched_.push_back(&f);
    for (const Arc<C>& arc : f)
      before_.insert(before_.end(), arc.moved, arc.moved + variables_[arc.variable].full_size);
  }

  void write_moves() {
    const C* before = before_.data();
    for (Function<C>* f : watched_) {
      f->is_watched = false;
      for (const Arc<C>& arc : *f) {
        const Variable<C>& v = variables_[arc.variable];
        numbers_.clear();
        for (int a = 0; a < v.full_size; ++a, ++before)
          if (v.contains(a)) numbers_.push_back(amount(arc.moved[a] - *before));
        steps_.move(f->name, unary_[arc.variable], {arc.variable},
                    {numbers_.data(), numbers_.size()});
      }
    }
    watched_.clear();
    before_.clear();
  }

  // The values of x that cost `limit` or more are about to leave.
  void remove(int x, C limit) {
    const C* unary = variables_[x].unary;
    list_places(x, [&](int a) { return unary[a] >= limit; });
    if (places_.empty()) return;
    write_moves();
    steps_.write(Steps::kRemove, {unary_[x], x}, places_);
  }

  void branch(const Decision& decision) {
    write_moves();
    list_places(decision.variable, [&](int a) { return decision.allows(a); });
    steps_.write(Steps::kBranch, {decision.variable}, places_);
  }

  // After a decision, the least of x's unary costs joins the bound.
  void settle(int x) { steps_.write(Steps::kJoin, {unary_[x]}); }

  // The function has no variables open but these, and is about to join their table.
  void fold(const Function<C>& f, const std::vector<int>& open) {
    write_moves();
    steps_.write(Steps::kJoin, {name_of(open), f.name});
  }

  // The moves must have been written.
  void eliminate(int x, const std::vector<int>& neighbours) {
    numbers_.assign(1, unary_[x]);
    for (const auto* arcs : {&variables_[x].edges, &variables_[x].hyperedges})
      for (const Arc<C>* arc : *arcs) numbers_.push_back(arc->function->name);
    steps_.write(Steps::kEliminate, {x, 0, 0, name_of(neighbours)}, numbers_);
  }

 private:
  // Only the cost that stands for "forbidden" moves in larger amounts than the checker takes.
  static Cost amount(C moved) {
    return moved > kRemoved<C> / 2 ? -Cost(C(0 - moved)) : Cost(std::min<Wide>(moved, kMostMoved));
  }

  template <class Test>
  void list_places(int x, Test test) {
    const Variable<C>& v = variables_[x];
    places_.clear();
    for (int a = 0, place = 0; a < v.full_size; place += v.contains(a++))
      if (v.contains(a) && test(a)) places_.push_back(place);
  }

  ByScope& names_;
  Steps& steps_;
  const std::vector<Variable<C>>& variables_;
  std::vector<Name> unary_;  // by variable
  std::vector<Function<C>*> watched_;
  std::vector<C> before_;  // what their arcs had moved, one after another
  std::vector<Cost> numbers_, places_;
};

}  // namespace costnet::dfbb
