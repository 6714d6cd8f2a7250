#include "dfbb/arcs/tables.hpp"

namespace costnet::dfbb {
namespace {

// Larger tables take too long to project on every pair of their variables.
constexpr std::size_t kMostProjected = 400;

class Preparer {
 public:
  Preparer(const Problem& problem, Budget& budget, ByScope* names)
      : problem_(problem), budget_(budget), names_(names) {}

  std::vector<Table> run() {
    tables_ = merged_tables(problem_, make_);
    project_on_pairs();
    merge_equal_scopes(tables_, problem_.top, make_);
    return std::move(tables_);
  }

 private:
  std::shared_ptr<Costs> make_costs(std::size_t entries, Cost fill) {
    budget_.poll();
    budget_.spend(entries);
    budget_.claim(entries * sizeof(Cost));
    return {new Costs(entries, fill), [&budget = budget_](Costs* costs) {
              budget.release(costs->size() * sizeof(Cost));
              delete costs;
            }};
  }

  // Arc consistency passes costs between tables through single variables only. Where tables share
  // two, what each says about the pair is put in one binary table, so that it adds up.
  void project_on_pairs() {
    std::vector<std::pair<int, int>> pairs;
    auto each_pair = [](const Table& table, auto visit) {
      if (table.scope.size() > 2 && table.costs->size() > kMostProjected) return;
      for (std::size_t j = 1; j < table.scope.size(); ++j)
        for (std::size_t i = 0; i < j; ++i) visit(table.scope[i], table.scope[j]);
    };
    for (const Table& table : tables_)
      each_pair(table, [&](int x, int y) { pairs.emplace_back(x, y); });
    std::sort(pairs.begin(), pairs.end());

    std::vector<Table> projections;
    for (Table& table : tables_) {
      if (table.scope.size() < 3) continue;
      each_pair(table, [&](int x, int y) {
        auto [first, last] = std::equal_range(pairs.begin(), pairs.end(), std::make_pair(x, y));
        if (last - first < 2) return;
        if (auto costs = project(table, x, y)) projections.push_back({{x, y}, costs});
      });
    }
    std::move(projections.begin(), projections.end(), std::back_inserter(tables_));
  }

  // Takes the min-marginal on (x, y) out of the table. Null if it is all zero.
  std::shared_ptr<Costs> project(Table& table, int x, int y) {
    std::size_t width = problem_.sizes[y];
    std::vector<Step> steps;
    for (int v : table.scope)
      steps.push_back({static_cast<std::size_t>(problem_.sizes[v]), v == x ? width : v == y});
    auto marginal = make_costs(problem_.sizes[x] * width, problem_.top);
    Costs& least = *marginal;
    each_entry(steps, [&](std::size_t entry, std::size_t at) {
      least[at] = std::min(least[at], (*table.costs)[entry]);
    });
    budget_.spend(table.costs->size());
    if (*std::max_element(least.begin(), least.end()) == 0) return nullptr;
    if (names_)
      names_->draft.move(names_->of(table.scope), names_->of({x, y}), {x, y},
                         {least.data(), least.size()});
    Costs& costs = writable(table, make_);
    each_entry(steps, [&](std::size_t entry, std::size_t at) {
      if (costs[entry] < problem_.top) costs[entry] -= least[at];
    });
    return marginal;
  }

  const Problem& problem_;
  Budget& budget_;
  ByScope* names_;
  std::vector<Table> tables_;
  const MakeCosts make_ = [this](std::size_t size, Cost fill) { return make_costs(size, fill); };
};

}  // namespace

std::vector<Table> prepare_tables(const Problem& problem, Budget& budget, ByScope* names) {
  return Preparer(problem, budget, names).run();
}

}  // namespace costnet::dfbb
