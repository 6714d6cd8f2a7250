// Makes a problem smaller before any engine sees it.
#pragma once

#include <vector>

#include "shared/control.hpp"
#include "shared/steps.hpp"

namespace costnet {

// Removes the values that hard arc consistency rules out. With `eliminate` it also eliminates the
// variables whose message is small, which keeps the optimum but not the other solutions. Variables
// keep their numbers: one that is gone has a single value.
class Simplified {
 public:
  // `fixed` is empty, or gives each variable a value or -1. With none fixed, a `draft` gets the
  // steps, and then stands for the smaller problem.
  Simplified(const Problem& problem, const Assignment& fixed, bool eliminate,
             const Control& control, Draft* draft = nullptr);

  // An assignment of the original problem that costs the same.
  Assignment restore(Assignment values) const;

  std::vector<int> sizes, scopes;
  std::vector<std::int64_t> scope_start{0}, table_start;
  std::vector<Cost> costs;
  Cost constant;

 private:
  struct Table {
    std::vector<int> scope;
    std::vector<Cost> costs;
    const Cost* shared = nullptr;  // the problem's own entries, while they are unchanged
    bool gone = false;

    const Cost* entries() const { return shared ? shared : costs.data(); }
  };
  struct Choice {
    int variable;
    std::vector<int> context, best;
  };

  void prune_values(const Assignment& fixed, const Control& control);
  void record_removal(int f, int v, const std::vector<char>& left, const std::vector<char>& kept);
  void record_elimination(int v, bool has_message);
  void restrict_tables();
  void eliminate_variables(const Control& control);
  bool try_eliminate(int v, double most);
  void pack();

  const Problem problem_;
  Draft* draft_;                          // its names go with `tables_`
  std::vector<std::vector<int>> values_;  // by variable: those left
  std::vector<Table> tables_;
  std::vector<std::vector<int>> tables_of_;
  std::vector<Choice> choices_;
};

}  // namespace costnet
