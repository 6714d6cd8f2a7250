// An assignment, and what each single change to it would cost.
#pragma once

#include "shared/tables.hpp"

namespace costnet::local {

// Costs are scaled down where they are large, and an entry from `upper` up becomes `penalty`. So
// they only guide: a solution is costed again from the problem.
class Landscape {
 public:
  struct Change {
    int variable, value;
  };

  Landscape(const Problem& problem, const std::vector<Table>& tables, Cost upper,
            const Assignment& start);

  Cost delta(int x, int a) const { return sums_[first_[x] + a] - sums_[first_[x] + values[x]]; }
  void set(int x, int a);

  // Adds, for each table that x = a would break, the best change to another of its variables.
  // Returns the cost of the whole, as if those did not touch each other; `penalty` if none helps.
  Cost with_repairs(int x, int a, std::vector<Change>& changes);

  // Calls visit(y) for each variable that shares a table with x, perhaps more than once.
  template <class Visit>
  void each_neighbour(int x, Visit visit) const {
    for (const Edge& edge : edges_[x]) visit(edge.neighbour);
    for (const End& end : ends_[x])
      for (const Axis& axis : wide_[end.table].axes) visit(axis.variable);
  }

  const Span<int> sizes;
  const Cost upper;
  Cost penalty;
  Assignment values;
  Cost total = 0;
  std::uint64_t work = 0;

 private:
  struct Edge {
    int neighbour, width;
    std::size_t sums;  // the neighbour's
    std::size_t rows;  // by this variable's value, and then the neighbour's
  };
  struct Axis {
    int variable;
    std::size_t stride;
  };
  struct Wide {
    std::vector<Axis> axes;
    std::size_t at;  // the present entry
  };
  struct End {
    int table;
    std::size_t stride;
  };

  void add_edge(int x, int y, std::size_t rows);
  void add_wide(const std::vector<int>& scope, std::size_t first);

  Costs costs_;
  std::vector<std::size_t> first_;
  Costs sums_;  // by variable and value: of its tables, with the other variables as they are
  std::vector<std::vector<Edge>> edges_;
  std::vector<std::vector<End>> ends_;
  std::vector<Wide> wide_;
};

}  // namespace costnet::local
