// The network at the current node: its changes, the events that they raise, and their undoing.
#pragma once

#include <numeric>

#include "dfbb/arcs/recorder.hpp"
#include "dfbb/arcs/space.hpp"
#include "dfbb/arcs/trail.hpp"
#include "dfbb/queues.hpp"

namespace costnet::dfbb {

// Variables that wait for the propagator.
struct Events {
  explicit Events(std::size_t n) : assigned(n), shrunk(n), raised(n), loosened(n), touched(n) {}

  Queue assigned;  // has one value left
  Queue shrunk;    // lost a value
  Heap raised;     // a value of unary cost 0 became dearer, or left
  Queue loosened;  // may have fewer neighbours
  Queue touched;   // may have a dominated value
};

// Members that return bool return false on a conflict: nothing here costs less than `upper`.
template <class C>
class State {
 public:
  State(Span<int> sizes, Budget& run_budget)
      : budget(run_budget),
        arena(budget),
        variables(sizes.size()),
        events(sizes.size()),
        raised_by(sizes.size()),
        trail_(budget),
        free_(sizes.size()) {
    budget.claim(sizes.size() * kBytesPerVariable);
    for (std::size_t x = 0; x < sizes.size(); ++x) {
      Variable<C>& v = variables[x];
      v.size = v.full_size = sizes[x];
      v.unary = arena.zeroed<C>(v.size);
      v.values = arena.reserve<int>(v.size);
      std::iota(v.values, v.values + v.size, 0);
      free_[x] = v.position = x;
      largest_domain = std::max(largest_domain, v.size);
    }
    node_.free = sizes.size();
  }
  ~State() { budget.release(variables.size() * kBytesPerVariable); }

  Budget& budget;
  Arena arena;
  std::vector<Variable<C>> variables;
  std::vector<Function<C>*> hyperedges;  // by rising second variable
  std::vector<Function<C>*> at_root;     // all that were made there
  int largest_domain = 1;
  C upper = 0;
  Events events;
  std::vector<Function<C>*> raised_by;  // of a raised variable: the one cause, or null
  Function<C>* culprit = nullptr;       // the last function to raise a cost
  std::optional<Recorder<C>> recorder;

  C lower() const { return node_.lower; }
  C gap() const { return upper - node_.lower; }

  // Free variables are neither eliminated, nor assigned and folded into their neighbours.
  Span<int> free() const { return {free_.data(), node_.free}; }
  Span<int> retired() const {
    return {free_.data() + node_.free, free_.size() - node_.free};
  }  // latest first
  bool is_free(int x) const { return static_cast<std::size_t>(variables[x].position) < node_.free; }
  void retire(int x) {
    int last = free_[--node_.free];
    std::swap(free_[variables[x].position], free_[node_.free]);
    std::swap(variables[x].position, variables[last].position);
  }

  // Levels ---------------------------------------------------------------------------------------

  std::size_t depth() const { return levels_.size(); }

  void push() {
    levels_.push_back({node_, trail_.mark(), arena.mark(), relinked_.size()});
    epoch_ = ++epochs_;
  }

  // Undoes all since the push that left `target` levels.
  void backtrack(std::size_t target) {
    if (target == depth()) return;
    const Level& level = levels_[target];
    for (; relinked_.size() > level.relinked; relinked_.pop_back()) toggle(*relinked_.back());
    trail_.undo(level.trail);
    arena.rewind(level.arena);
    node_ = level.node;
    levels_.resize(target);
    epoch_ = target ? ++epochs_ : 0;
    culprit = nullptr;
  }

  // Call these before a change. The root is never restored, so its changes are not saved.
  template <class T>
  void save(T& item) {
    if (epoch_) trail_.save(&item);
  }
  void save(Variable<C>& v) {
    if (v.saved == epoch_ || !epoch_) return;
    v.saved = epoch_;
    trail_.save(static_cast<Domain<C>*>(&v));
    trail_.save(v.unary, v.full_size);
  }
  void save(Arc<C>& arc) {
    if (recorder) recorder->watch(*arc.function);
    if (arc.saved == epoch_ || !epoch_) return;
    arc.saved = epoch_;
    trail_.save(arc.moved, variables[arc.variable].full_size);
  }

  // Unary costs and domains ----------------------------------------------------------------------

  bool add_constant(C cost) { return (node_.lower += cost) < upper; }

  // Gives each value a of x the unary cost cost_of(a), then restores node consistency (NC*): the
  // least cost goes to the lower bound, and values that reach the upper bound leave.
  template <class CostOf>
  bool set_unary(int x, Function<C>* cause, CostOf cost_of) {
    Variable<C>& v = variables[x];
    save(v);
    if (cause) culprit = cause;
    budget.spend(kWorkPerCall + 2 * v.size);
    C* unary = v.unary;
    C least = kRemoved<C>, highest = 0;
    bool raised = false;
    for (int a : v) {
      C cost = cost_of(a);
      raised |= (unary[a] == 0) & (cost != 0);
      unary[a] = cost;
      least = std::min(least, cost);
      highest = std::max(highest, cost);
    }
    if (least == kRemoved<C> || !add_constant(least)) return false;
    if (highest - least >= gap()) {
      highest = drop_values(x, least + gap());
      cause = nullptr;
    }
    if (least)
      for (int a : v) unary[a] -= least;
    v.highest = highest - least;
    node_.highest = std::max(node_.highest, v.highest);
    if (raised) note_raised(x, cause);
    if (unary[v.support])
      v.support = *std::find_if(v.begin(), v.end(), [&](int a) { return unary[a] == 0; });
    events.touched.push(x);
    return true;
  }

  // Keeps the values of x that pass the test.
  template <class Test>
  bool restrict(int x, Test keeps) {
    const C* unary = variables[x].unary;
    return set_unary(x, nullptr, [&](int a) { return keeps(a) ? unary[a] : kRemoved<C>; });
  }
  bool assign(int x, int value) {
    return restrict(x, [&](int a) { return a == value; });
  }

  // Whether the bounds have moved so that some value may have to leave.
  bool needs_pruning() const { return node_.highest >= gap(); }
  void prune() {
    node_.highest = 0;
    budget.spend(node_.free);
    for (int x : free()) {
      Variable<C>& v = variables[x];
      if (v.highest >= gap()) {
        save(v);
        v.highest = drop_values(x, gap());
      }
      node_.highest = std::max(node_.highest, v.highest);
    }
  }

  void note_raised(int x, Function<C>* cause) {
    raised_by[x] = events.raised.contains(x) && raised_by[x] != cause ? nullptr : cause;
    events.raised.push(x);
  }

  // Functions ------------------------------------------------------------------------------------

  // A new function, attached. Its arcs still need their tables.
  Function<C>& add_function(Span<int> scope, double weight) {
    Function<C>& f = *arena.zeroed<Function<C>>(1);
    f.arity = scope.size();
    f.arcs = arena.zeroed<Arc<C>>(f.arity);
    f.weight = weight;
    if (recorder) f.name = recorder->name_of({scope.begin(), scope.end()});
    for (int i = 0; i < f.arity; ++i) {
      Arc<C>& arc = f.arcs[i];
      Variable<C>& v = variables[scope[i]];
      arc.variable = scope[i];
      arc.function = &f;
      arc.moved = arena.zeroed<C>(v.full_size);
      arc.saved = epoch_;
      arc.position = (f.arity == 2 ? v.edges : v.hyperedges).size();
      if (f.arity > 2) continue;
      arc.neighbour = scope[1 - i];
      arc.mate = &f.arcs[1 - i];
      arc.stride = variables[arc.neighbour].full_size;
      if (std::min<std::size_t>(v.full_size, arc.stride) >= kLeastWithSupports)
        arc.supports = arena.zeroed<int>(v.full_size);
    }
    relink(f);
    if (!epoch_) at_root.push_back(&f);
    return f;
  }

  // Its costs stay as they are until it is attached again, by backtracking.
  void detach(Function<C>& f) {
    relink(f);
    for (const Arc<C>& arc : f) {
      if (variables[arc.variable].size == 1) continue;
      if (variables[arc.variable].edges.size() <= 2) events.loosened.push(arc.variable);
      events.touched.push(arc.variable);
    }
  }

  void add_weight(Function<C>& f, double weight) {
    f.weight += weight;
    if (f.attached)
      for (const Arc<C>& arc : f) variables[arc.variable].weight += weight;
  }

 private:
  static constexpr std::size_t kBytesPerVariable = sizeof(Variable<C>) + 160;
  // Below this, scanning a whole table with vectors is quicker than checking supports one by one.
  static constexpr std::size_t kLeastWithSupports = 128;
  static constexpr int kWorkPerCall = 16;

  struct Node {
    C lower = 0;
    C highest = 0;  // no unary cost of a free variable is above it
    std::size_t free = 0;
  };

  struct Level {
    Node node;
    Trail::Mark trail;
    Arena::Mark arena;
    std::size_t relinked;
  };

  // Removes the values that cost `limit` or more, and returns the highest cost left.
  C drop_values(int x, C limit) {
    if (recorder) recorder->remove(x, limit);
    Variable<C>& v = variables[x];
    C highest = 0;
    int size = v.size;
    for (int i = size; i-- > 0;) {
      C& cost = v.unary[v.values[i]];
      if (cost < limit) {
        highest = std::max(highest, cost);
      } else {
        cost = kRemoved<C>;
        std::swap(v.values[i], v.values[--size]);
      }
    }
    if (size < v.size) (size == 1 ? events.assigned : events.shrunk).push(x);
    v.size = size;
    return highest;
  }

  void relink(Function<C>& f) {
    if (epoch_) relinked_.push_back(&f);
    toggle(f);
  }

  // Attaches or detaches. Each exactly undoes the other, down to the order of the lists.
  void toggle(Function<C>& f) {
    f.attached = !f.attached;
    budget.spend(kWorkPerCall);
    for (Arc<C>& arc : f) {
      Variable<C>& v = variables[arc.variable];
      auto& list = f.arity == 2 ? v.edges : v.hyperedges;
      if (f.attached) {
        list.push_back(&arc);
        std::swap(list[arc.position], list.back());
        list.back()->position = list.size() - 1;
        v.weight += f.weight;
      } else {
        (list[arc.position] = list.back())->position = arc.position;
        list.pop_back();
        v.weight -= f.weight;
      }
    }
  }

  Trail trail_;
  Node node_;
  std::vector<int> free_;
  std::vector<Level> levels_;
  std::vector<Function<C>*> relinked_;
  std::uint64_t epoch_ = 0;  // new after each push and backtrack, and 0 at the root
  std::uint64_t epochs_ = 0;
};

}  // namespace costnet::dfbb
