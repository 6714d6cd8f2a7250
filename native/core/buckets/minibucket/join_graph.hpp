// Mini-buckets that agree with each other (Ihler, Flerova, Dechter and Otten, UAI 2012).
//
// Each mini-bucket holds one table, and no entry is negative. For every assignment below the
// ceiling, the bound plus its entries is at most its cost, in scaled units: sweeps only move costs.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "shared/buffer.hpp"
#include "shared/control.hpp"
#include "shared/kernels.hpp"
#include "shared/steps.hpp"
#include "shared/team.hpp"

namespace costnet::minibucket {

// Buckets, by rising position in the order. The first is a table's slowest axis.
using Scope = std::vector<int>;

Scope unite(const Scope& a, const Scope& b);

struct MiniBucket {
  Scope scope;  // its own bucket, then the scope of its message
  std::size_t entries = 1;
  std::size_t offset = 0;  // of its table in the pool, in bytes
  int side = -1;
  int parent = -1;    // the mini-bucket that takes its message
  double splits = 0;  // mini-buckets of split buckets, here and below
  std::vector<int> functions;
  std::vector<int> children;
  int link = -1;         // the earlier mini-bucket of its bucket with which it is matched
  std::size_t flow = 0;  // where the amounts that it has given to that one begin, among all
};

struct Bucket {
  int variable = 0;
  int size = 0;
  int first = 0;  // its mini-buckets are first..last-1
  int last = 0;
};

struct Shape {
  double entries = 0;  // no mini-bucket is larger, unless one function is
  int variables = 0;   // likewise
  // By variable, or empty. No mini-bucket has variables of two sides; -1 is of none.
  std::vector<int> sides;
};

enum class Precision {
  kNarrow,  // the narrowest entries that lose little
  kExact,   // nothing is rounded or cut off below the ceiling
};

// Scaled units for costs: (cost - floor) / divisor * multiplier, rounded down.
struct Scale {
  Cost floor = 0;
  Cost divisor = 1;
  Cost multiplier = 1;
  Cost step = 1;  // every total is the floor plus a multiple of this

  std::uint64_t down(Cost above_floor) const { return above_floor / divisor * multiplier; }
  double level(std::uint64_t units) const { return floor + 1.0 * units / multiplier * divisor; }
  // The least total that is worth so many units or more, or `ceiling`.
  Cost up(std::uint64_t units, Cost ceiling) const;
};

class JoinGraph {
 public:
  // Lays the graph out. It has no tables until `load`. Totals from `ceiling` up are forbidden.
  // With a `draft`, it keeps account of its moves.
  JoinGraph(const Problem& problem, const std::vector<int>& order, const Shape& shape,
            Precision precision, Cost ceiling, const Draft* draft = nullptr);
  ~JoinGraph();

  // These return false if they were stopped. The graph is then fit only to be thrown away.
  bool load(Team& team, const Control& control);
  // With a `reach` above 0, costs that are nearer than that have a smoothed minimum.
  bool forward(bool match, double reach, Team& team, const Control& control);
  bool backward(double reach, Team& team, const Control& control);

  Cost bound() const { return scale.up(units, ceiling); }
  double bytes() const;
  Scope scope_of(int function) const;

  // Those that go on from the draft to a bound: its own, or one that a search of it has shown. With
  // no split bucket it needs no tables. Throws std::overflow_error if its moves are too large.
  Steps steps(Cost claimed) const;
  bool is_recorded() const { return draft_.has_value(); }
  Cost* flows(const MiniBucket& mini) const {
    return is_recorded() ? flows_.data() + mini.flow : nullptr;
  }

  template <class T>
  T* table(const MiniBucket& mini) const {
    return reinterpret_cast<T*>(pool_.data() + mini.offset);
  }

  const Problem problem;
  const Cost ceiling;
  std::vector<Bucket> buckets;
  std::vector<MiniBucket> minis;
  std::vector<int> bucket_of;  // by variable; -1 if it has one value
  std::vector<Cost> floors;    // by function: its least entry, which the tables leave out
  Scale scale;
  int entry_bytes = 4;
  double entries = 0;  // in all tables
  std::size_t largest = 1;
  int split_buckets = 0;
  std::uint64_t units = 0;  // the bound above the floor
  bool in_debt = false;     // smoothing has taken it below that, so `units` is too high to add to

  struct Sweeper {
    virtual ~Sweeper() = default;
    virtual bool load(Team&, const Control&) = 0;
    virtual bool forward(bool match, double reach, Team&, const Control&) = 0;
    virtual bool backward(double reach, Team&, const Control&) = 0;
  };

 private:
  struct Item;
  void choose_scale(Precision precision);
  void partition(int bucket, std::vector<Item>& items, const Shape& shape);
  void link(const Bucket& bucket);
  Scope linked_scope(const MiniBucket& mini) const;
  double entries_of(const Scope& scope) const;

  std::optional<Draft> draft_;
  std::size_t flow_count_ = 0;
  Buffer<Cost> flows_;
  std::size_t pool_bytes_ = 0;
  Buffer<char> pool_;
  std::unique_ptr<Sweeper> sweeper_;
};

std::unique_ptr<JoinGraph::Sweeper> make_sweeper(JoinGraph& graph);

}  // namespace costnet::minibucket
