#include "shared/tables.hpp"

#include <map>

namespace costnet {
namespace {

// Smaller tables are quicker to copy than to look up.
constexpr std::size_t kLeastShared = 64;

using Shared = std::map<std::vector<std::size_t>, std::shared_ptr<Costs>>;

Table sorted_table(const Problem& problem, int f, Shared& shared, const MakeCosts& make) {
  Span<int> scope = problem.scope(f);
  std::vector<std::pair<int, std::size_t>> axes;
  std::size_t entries = 1;
  for (std::size_t i = scope.size(); i-- > 0; entries *= problem.sizes[scope[i]])
    if (problem.sizes[scope[i]] > 1) axes.emplace_back(scope[i], entries);
  std::sort(axes.begin(), axes.end());

  Table table;
  std::vector<Step> steps;
  std::vector<std::size_t> layout{static_cast<std::size_t>(problem.table_start[f])};
  for (auto [variable, stride] : axes) {
    table.scope.push_back(variable);
    steps.push_back({static_cast<std::size_t>(problem.sizes[variable]), stride});
    if (entries >= kLeastShared) layout.insert(layout.end(), {steps.back().size, stride});
  }
  auto& costs = entries >= kLeastShared ? shared[layout] : table.costs;
  if (!costs) {
    costs = make(entries, 0);
    Span<Cost> source = problem.table(f);
    each_entry(steps, [&](std::size_t entry, std::size_t at) { (*costs)[entry] = source[at]; });
  }
  table.costs = costs;
  return table;
}

}  // namespace

std::shared_ptr<Costs> plain_costs(std::size_t entries, Cost fill) {
  return std::make_shared<Costs>(entries, fill);
}

Costs& writable(Table& table, const MakeCosts& make) {
  if (table.costs.use_count() > 1) {
    auto copy = make(table.costs->size(), 0);
    *copy = *table.costs;
    table.costs = copy;
  }
  return *table.costs;
}

void merge_equal_scopes(std::vector<Table>& tables, Cost top, const MakeCosts& make) {
  std::stable_sort(tables.begin(), tables.end(),
                   [](const Table& a, const Table& b) { return a.scope < b.scope; });
  std::vector<Table> merged;
  for (Table& table : tables) {
    if (merged.empty() || merged.back().scope != table.scope) {
      merged.push_back(std::move(table));
      continue;
    }
    Costs& sum = writable(merged.back(), make);
    for (std::size_t i = 0; i < sum.size(); ++i) sum[i] = add_costs(sum[i], (*table.costs)[i], top);
  }
  tables = std::move(merged);
}

std::vector<Table> merged_tables(const Problem& problem, const MakeCosts& make) {
  std::vector<Table> tables;
  Shared shared;
  for (int f = 0; f < problem.functions(); ++f)
    tables.push_back(sorted_table(problem, f, shared, make));
  shared.clear();
  merge_equal_scopes(tables, problem.top, make);
  return tables;
}

}  // namespace costnet
