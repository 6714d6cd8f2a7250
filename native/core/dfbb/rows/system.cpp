#include "dfbb/rows/system.hpp"

namespace costnet::dfbb::rows {

System::System(const Problem& problem, const std::vector<Table>& tables, const Extra& extra,
               Cost upper)
    : units(problem, tables, upper), first{0}, hard_rows_of(problem.variables()) {
  for (int x = 0; x < problem.variables(); ++x) {
    variable_of.insert(variable_of.end(), problem.sizes[x], x);
    first.push_back(variable_of.size());
  }
  unary.resize(literals());
  possible.resize(literals(), true);
  conflicts.resize(literals());
  pairs_against.resize(literals());
  for (const Table& table : tables) add_table(problem, table, upper);
  for (auto& list : conflicts) std::sort(list.begin(), list.end());
  for (auto& list : pairs_against) std::sort(list.begin(), list.end());
  for (std::size_t r = 0; r < extra.capacities.size(); ++r) {
    Row& row = rows.emplace_back(Row{{}, extra.capacities[r]});
    for (auto at = extra.starts[r]; at < extra.starts[r + 1]; ++at) {
      const int x = extra.variables[at];
      row.terms.push_back({first[x] + extra.values[at], x, extra.weights[at]});
    }
    std::sort(row.terms.begin(), row.terms.end(),
              [](const Term& a, const Term& b) { return a.literal < b.literal; });
  }
  for (std::size_t r = 0; r < rows.size(); ++r) {
    rows[r].number = r;
    if (rows[r].price) continue;
    const Term* terms = rows[r].terms.data();
    each_variable(terms, terms + rows[r].terms.size(),
                  [&](const Term* own, const Term*) { hard_rows_of[own->variable].push_back(r); });
  }
}

void System::add_table(const Problem& problem, const Table& table, Cost upper) {
  const Costs& costs = *table.costs;
  const Cost least = *std::min_element(costs.begin(), costs.end());
  constant = std::min(constant + (least < upper ? units.down(least) : units.limit(upper)),
                      units.limit(upper));
  std::vector<Term> terms(table.scope.size());
  for (std::size_t at = 0; at < costs.size() && least < upper; ++at) {
    const bool is_hard = costs[at] >= upper;
    const Cost price = is_hard ? 0 : units.down(costs[at] - least);
    if (!is_hard && price == 0) continue;
    for (std::size_t i = terms.size(), rest = at; i-- > 0; rest /= problem.sizes[table.scope[i]]) {
      const int x = table.scope[i];
      terms[i] = {first[x] + static_cast<int>(rest % problem.sizes[x]), x, 1};
    }
    if (terms.size() == 1) {
      unary[terms[0].literal] = price;
      possible[terms[0].literal] = !is_hard;
    } else if (terms.size() == 2 && is_hard) {
      conflicts[terms[0].literal].push_back(terms[1].literal);
      conflicts[terms[1].literal].push_back(terms[0].literal);
    } else {
      rows.push_back({terms, static_cast<Cost>(terms.size() - 1), price});
      for (int i = 0; i < 3 && terms.size() == 3 && is_hard; ++i)
        pairs_against[terms[i].literal].push_back(
            {terms[i == 0].literal, terms[2 - (i == 2)].literal});
    }
  }
}

bool System::allows(const Assignment& values) const {
  return std::all_of(rows.begin(), rows.end(), [&](const Row& row) {
    Cost load = 0;
    for (const Term& term : row.terms)
      load += term.literal == first[term.variable] + values[term.variable] ? term.weight : 0;
    return row.price || load <= row.capacity;
  });
}

}  // namespace costnet::dfbb::rows
