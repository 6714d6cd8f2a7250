// A problem's tables with sorted scopes, and at most one table on each scope.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "shared/problem.hpp"

namespace costnet {

using Costs = std::vector<Cost>;

struct Table {
  std::vector<int> scope;        // rising, and without variables of one value
  std::shared_ptr<Costs> costs;  // last variable fastest; shared only at equal shapes
};

// Makes room for so many entries, each of this cost. A caller may count them, or throw.
using MakeCosts = std::function<std::shared_ptr<Costs>(std::size_t, Cost)>;
std::shared_ptr<Costs> plain_costs(std::size_t entries, Cost fill);

// With the problem's constant, they give every assignment the same cost. They are sorted by scope.
std::vector<Table> merged_tables(const Problem& problem, const MakeCosts& make = plain_costs);
void merge_equal_scopes(std::vector<Table>& tables, Cost top, const MakeCosts& make);

// The table's entries, copied first if they are shared.
Costs& writable(Table& table, const MakeCosts& make);

struct Step {
  std::size_t size;
  std::size_t stride;
};

// Calls visit(entry, offset) for each entry of a table, where each axis moves the offset by a step.
template <class Visit>
void each_entry(const std::vector<Step>& steps, Visit visit) {
  if (steps.empty()) return visit(0, 0);
  std::vector<std::size_t> digits(steps.size());
  const Step last = steps.back();
  for (std::size_t entry = 0, offset = 0;;) {
    for (std::size_t a = 0; a < last.size; ++a) visit(entry++, offset + a * last.stride);
    for (std::size_t axis = steps.size() - 1;;) {
      if (axis-- == 0) return;
      offset += steps[axis].stride;
      if (++digits[axis] < steps[axis].size) break;
      offset -= steps[axis].size * steps[axis].stride;
      digits[axis] = 0;
    }
  }
}

}  // namespace costnet
