// A network read as unary costs and linear rows over its literals, the pairs (variable, value).
#pragma once

#include <optional>

#include "dfbb/units.hpp"

namespace costnet::dfbb::rows {

// Rows that the problem's tables do not hold: see compiler/network/flat.py.
struct Extra {
  Span<std::int64_t> starts;
  Span<int> variables, values;
  Span<Cost> weights, capacities;
};

struct Term {
  int literal, variable;
  Cost weight;  // above 0
};

// The weights of the literals that hold add up to at most the capacity. A soft row may go 1 beyond.
struct Row {
  std::vector<Term> terms;  // by rising literal
  Cost capacity;
  Cost price = 0;  // of going beyond, or 0 if it is hard
  std::size_t number = 0;
};

// Calls visit(first, last) for the terms of each variable.
template <class T, class Visit>
void each_variable(const T* first, const T* end, Visit visit) {
  for (const T* last = first; first != end; first = last) {
    while (last != end && last->variable == first->variable) ++last;
    visit(first, last);
  }
}

// A forbidden pair is a conflict. Any other entry that costs something is a row of its own.
struct System {
  System(const Problem& problem, const std::vector<Table>& tables, const Extra&, Cost upper);

  int variables() const { return first.size() - 1; }
  int literals() const { return first.back(); }
  bool excludes(int a, int b) const {
    return variable_of[a] == variable_of[b] ||
           std::binary_search(conflicts[a].begin(), conflicts[a].end(), b);
  }
  bool excludes(int a, int b, int c) const {
    return excludes(a, b) || excludes(a, c) || excludes(b, c) ||
           std::binary_search(pairs_against[a].begin(), pairs_against[a].end(),
                              std::pair(std::min(b, c), std::max(b, c)));
  }
  bool allows(const Assignment& values) const;

  Units units;
  Cost constant = 0;
  std::vector<int> first;  // by variable, and one more: its first literal
  std::vector<int> variable_of;
  Costs unary;
  std::vector<char> possible;
  std::vector<std::vector<int>> conflicts;                      // by literal, rising
  std::vector<std::vector<std::pair<int, int>>> pairs_against;  // likewise, of forbidden triples
  std::vector<Row> rows;
  std::vector<std::vector<int>> hard_rows_of;  // by variable

 private:
  void add_table(const Problem& problem, const Table& table, Cost upper);
};

}  // namespace costnet::dfbb::rows
