// The dual of a linear relaxation with clusters, kept as an equivalent network.
//
// A region is a table over a few variables. Sweeps move cost between a region and those that
// contain it, until their smoothed min-marginals agree. Plain min-marginals would stall at a corner
// of the bound; smoothed ones reach its top as the temperature falls (Johnson, Malioutov and
// Willsky, Allerton 2007). Smoothing only chooses the moves: each adds to one table the very
// integers that it takes from another.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <set>
#include <unordered_map>

#include "shared/control.hpp"
#include "shared/steps.hpp"
#include "shared/tables.hpp"

namespace costnet::clusters {

using Scope = std::vector<int>;

// Entry `c` of a region lies in one that contains it at starts[c] + step, for each of the steps.
struct Layout {
  std::vector<std::uint32_t> starts, steps;
};

struct Link {
  std::size_t first;  // of the larger region's table
  const Layout* layout;
  Name name;         // of that table, if moves are recorded
  std::size_t flow;  // and where the amounts that it has been given begin, among all
};

struct Region {
  Scope scope;
  std::size_t first = 0;
  std::size_t entries = 1;
  std::vector<Link> links;  // to the regions that contain it
  int nap = 0;              // sweeps that it last sat out, for having nothing to move
  int asleep = 0;
  Name name = 0;
};

struct Neighbour {
  int variable;
  int region;
};

// After `settle`, no entry is negative, and an assignment's entries and `floor` add up to `factor`
// times its cost, or else it reaches the ceiling, and they the `gap`. The first regions are the
// variables.
class Relaxation {
 public:
  // Throws std::overflow_error, as `settle` does. With a `draft`, it keeps account of its moves.
  Relaxation(const Problem& problem, Cost ceiling, Cost factor, const Draft* draft = nullptr);

  void sweep(int sweeps, double temperature, const Control& control);

  // Moves each table's least entry to the floor, and forbids what reaches the ceiling, which may
  // only fall. Throws std::overflow_error if the moves cannot be vouched for; it is useless then.
  void settle(Cost ceiling);

  // Covers a cycle of variables with triplets. Returns the entries that this added.
  std::size_t add_cycle(Scope cycle);
  bool has_triplet(Scope scope) const;

  // The region's distribution at this temperature.
  void believe(const Region& region, double temperature, std::vector<float>& chances) const;
  // The mean cost of those distributions above the floor: what smoothing takes from the bound.
  double blur(double temperature) const;
  // Each variable in turn takes the value that suits its neighbours so far.
  Assignment decode() const;

  // The steps from the draft to the regions that are not idle. Throws std::overflow_error.
  Draft draft() const;

  bool is_idle(const Region& region) const {
    return *std::max_element(table(region), table(region) + region.entries) == 0;
  }
  const Cost* table(const Region& region) const { return costs_.data() + region.first; }
  std::size_t entries() const { return costs_.size(); }
  Cost bound() const { return std::min((floor + factor - 1) / factor, ceiling); }
  // An entry this large is in no assignment below the ceiling.
  Cost gap() const { return (ceiling - 1) * factor + 1 - floor; }

  const Problem problem;
  const Span<int> sizes;
  const Cost factor;
  Cost ceiling;
  Cost floor = 0;
  std::vector<Region> regions;
  std::vector<std::vector<Neighbour>> neighbours;  // by variable: its regions of two
  std::uint64_t work = 0;

 private:
  static constexpr int kSoftSteps = 1024;

  int add_region(const Scope& scope);
  int edge(int x, int y);
  void link(int small, int large);
  void set_temperature(double temperature);
  template <std::size_t kEntries>
  bool agree(Region& region);

  Costs costs_;
  std::optional<Draft> draft_;
  std::optional<ByScope> names_;
  Costs flows_;
  std::vector<std::size_t> forbidden_;  // the entries that were so from the start
  std::unordered_map<std::uint64_t, int> edges_;
  std::set<Scope> triplets_;
  std::map<std::vector<int>, Layout> layouts_;
  Costs marginals_;
  Cost heat_ = 0;  // the temperature, in whole units
  int shift_ = 0;
  std::array<Cost, kSoftSteps> softening_{};  // by the distance of two costs, shifted
};

}  // namespace costnet::clusters
