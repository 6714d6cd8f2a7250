#include "base/simplify.hpp"

#include <algorithm>
#include <deque>
#include <numeric>
#include <unordered_map>
#include <utility>

namespace costnet {
namespace {

constexpr double kSmallMessage = 16;
constexpr double kMostBucketEntries = 1 << 20;
constexpr std::size_t kMostTables = 64;

// Steps through the tuples below `sizes`, last fastest. False after the last.
bool next_tuple(std::vector<int>& digits, const std::vector<int>& sizes) {
  for (std::size_t a = digits.size(); a-- > 0; digits[a] = 0) {
    if (++digits[a] < sizes[a]) return true;
  }
  return false;
}

template <class Scope, class Sizes>
std::vector<int> shape_of(const Scope& scope, const Sizes& sizes) {
  std::vector<int> shape;
  for (int v : scope) shape.push_back(sizes[v]);
  return shape;
}

}  // namespace

Simplified::Simplified(const Problem& problem, const Assignment& fixed, bool eliminate,
                       const Control& control, Draft* draft)
    : constant(problem.constant),
      problem_(problem),
      draft_(draft),
      values_(problem.variables()),
      tables_of_(problem.variables()) {
  for (int f = 0; f < problem.functions(); ++f) {
    for (int v : problem.scope(f)) tables_of_[v].push_back(f);
  }
  prune_values(fixed, control);
  if (constant < problem.top) restrict_tables();
  if (constant < problem.top && eliminate) eliminate_variables(control);
  pack();
}

void Simplified::prune_values(const Assignment& fixed, const Control& control) {
  std::vector<std::vector<char>> left, supported;
  for (int size : problem_.sizes) left.emplace_back(size, true);
  for (std::size_t v = 0; v < fixed.size(); ++v) {
    for (int a = 0; fixed[v] >= 0 && a < problem_.sizes[v]; ++a) left[v][a] = a == fixed[v];
  }
  std::deque<int> queue(problem_.functions());
  std::iota(queue.begin(), queue.end(), 0);
  std::vector<char> queued(queue.size(), true);
  for (; !queue.empty() && constant < problem_.top && !control.stopped(); queue.pop_front()) {
    const int f = queue.front();
    const Span<Cost> table = problem_.table(f);
    if (std::find(table.begin(), table.end(), problem_.top) == table.end()) continue;
    queued[f] = false;
    const Span<int> scope = problem_.scope(f);
    const std::vector<int> shape = shape_of(scope, problem_.sizes);
    supported.resize(scope.size());
    for (std::size_t a = 0; a < scope.size(); ++a) supported[a].assign(shape[a], false);
    std::vector<int> digits(scope.size());
    const Cost* cost = table.begin();
    do {
      bool allowed = *cost++ < problem_.top;
      for (std::size_t a = 0; allowed && a < scope.size(); ++a) allowed = left[scope[a]][digits[a]];
      for (std::size_t a = 0; allowed && a < scope.size(); ++a) supported[a][digits[a]] = true;
    } while (next_tuple(digits, shape));
    for (std::size_t a = 0; a < scope.size(); ++a) {
      if (supported[a] == left[scope[a]]) continue;
      if (draft_) record_removal(f, scope[a], left[scope[a]], supported[a]);
      left[scope[a]] = supported[a];
      if (!std::count(supported[a].begin(), supported[a].end(), true)) constant = problem_.top;
      for (int g : tables_of_[scope[a]]) {
        if (g != f && !std::exchange(queued[g], true)) queue.push_back(g);
      }
    }
  }
  for (int v = 0; v < problem_.variables(); ++v) {
    for (int a = 0; a < problem_.sizes[v]; ++a) {
      if (left[v][a]) values_[v].push_back(a);
    }
    if (constant == problem_.top) values_[v].assign(1, 0);
    sizes.push_back(values_[v].size());
  }
}

void Simplified::record_removal(int f, int v, const std::vector<char>& left,
                                const std::vector<char>& kept) {
  std::vector<Cost> places;
  for (std::size_t a = 0, place = 0; a < left.size(); place += left[a++])
    if (left[a] && !kept[a]) places.push_back(place);
  draft_->write(Steps::kRemove, {draft_->names[f], v}, places);
}

void Simplified::record_elimination(int v, bool has_message) {
  std::vector<Cost> parts;
  for (int t : tables_of_[v]) parts.push_back(draft_->names[t]);
  if (!parts.empty()) draft_->write(Steps::kEliminate, {v, 0, 0, draft_->fresh}, parts);
  if (has_message) draft_->names.push_back(draft_->fresh);
  ++draft_->fresh;
}

void Simplified::restrict_tables() {
  for (int f = 0; f < problem_.functions(); ++f) {
    const Span<int> scope = problem_.scope(f);
    const std::vector<int> shape = shape_of(scope, sizes);
    Table& table = tables_.emplace_back();
    for (int v : scope) {
      if (sizes[v] > 1) table.scope.push_back(v);
    }
    Span<Cost> entries = problem_.table(f);
    if (shape == shape_of(scope, problem_.sizes)) {
      table.shared = entries.first;
    } else {
      std::vector<int> digits(scope.size());
      do {
        std::size_t at = 0;
        for (std::size_t a = 0; a < scope.size(); ++a) {
          at = at * problem_.sizes[scope[a]] + values_[scope[a]][digits[a]];
        }
        table.costs.push_back(entries[at]);
      } while (next_tuple(digits, shape));
      entries = {table.costs.data(), table.costs.size()};
    }
    table.gone = std::equal(entries.begin() + 1, entries.end(), entries.begin());
    if (table.gone) constant = add_costs(constant, entries[0], problem_.top);
  }
}

void Simplified::eliminate_variables(const Control& control) {
  std::deque<int> queue(sizes.size());
  std::iota(queue.begin(), queue.end(), 0);
  for (; !queue.empty() && !control.stopped(); queue.pop_front()) {
    if (sizes[queue.front()] == 1 || !try_eliminate(queue.front(), kSmallMessage)) continue;
    queue.insert(queue.end(), choices_.back().context.begin(), choices_.back().context.end());
  }
}

// Only where the graph grows no denser: two neighbours at most, or all within one table.
bool Simplified::try_eliminate(int v, double most) {
  std::vector<int>& own = tables_of_[v];
  if (own.size() > kMostTables && !tables_[own.back()].gone) return false;
  own.erase(std::remove_if(own.begin(), own.end(), [&](int t) { return tables_[t].gone; }),
            own.end());
  if (own.size() > kMostTables) return false;
  std::vector<int> scope;
  std::size_t widest = 0;
  for (int t : own) {
    widest = std::max(widest, tables_[t].scope.size());
    double entries = 1;
    for (int u : tables_[t].scope) {
      entries *= sizes[u];
      if (u != v && !std::count(scope.begin(), scope.end(), u)) scope.push_back(u);
    }
    most = std::max(most, 2 * entries);
  }
  double entries = 1;
  for (int u : scope) entries *= sizes[u];
  if (scope.size() > 2 && scope.size() >= widest) return false;
  if (entries > most || entries * sizes[v] > kMostBucketEntries) return false;

  Table message{scope, {}};
  Choice& choice = choices_.emplace_back(Choice{v, scope, {}});
  const std::vector<int> shape = shape_of(scope, sizes);
  std::vector<int> digits(scope.size());
  std::vector<Cost> sums(sizes[v]);
  do {
    std::fill(sums.begin(), sums.end(), 0);
    for (int t : own) {
      std::size_t at = 0, step = 0;
      for (int u : tables_[t].scope) {
        at = at * sizes[u] +
             (u == v ? 0 : digits[std::find(scope.begin(), scope.end(), u) - scope.begin()]);
        step = u == v ? 1 : step * sizes[u];
      }
      const Cost* costs = tables_[t].entries() + at;
      for (int a = 0; a < sizes[v]; ++a)
        sums[a] = add_costs(sums[a], costs[a * step], problem_.top);
    }
    const auto best = std::min_element(sums.begin(), sums.end());
    message.costs.push_back(*best);
    choice.best.push_back(best - sums.begin());
  } while (next_tuple(digits, shape));
  if (draft_) record_elimination(v, !scope.empty());
  for (int t : own) tables_[t] = {{}, {}, nullptr, true};
  sizes[v] = 1;
  if (scope.empty()) constant = add_costs(constant, message.costs[0], problem_.top);
  for (int u : scope) tables_of_[u].push_back(tables_.size());
  if (!scope.empty()) tables_.push_back(std::move(message));
  return true;
}

void Simplified::pack() {
  std::unordered_map<const Cost*, std::pair<std::size_t, std::size_t>> stored;
  for (const Table& table : tables_) {
    if (table.gone) continue;
    if (draft_) draft_->names[table_start.size()] = draft_->names[&table - tables_.data()];
    std::size_t entries = 1;
    for (int v : table.scope) entries *= sizes[v];
    scopes.insert(scopes.end(), table.scope.begin(), table.scope.end());
    scope_start.push_back(scopes.size());
    auto& [start, size] = stored[table.entries()];
    if (size < entries) {
      start = costs.size(), size = entries;
      costs.insert(costs.end(), table.entries(), table.entries() + entries);
    }
    table_start.push_back(start);
  }
  if (draft_) draft_->names.resize(table_start.size()), draft_->settle();
  tables_ = std::vector<Table>();
  tables_of_ = std::vector<std::vector<int>>();
}

Assignment Simplified::restore(Assignment values) const {
  for (auto choice = choices_.rbegin(); choice != choices_.rend(); ++choice) {
    std::size_t at = 0;
    for (int u : choice->context) at = at * values_[u].size() + values[u];
    values[choice->variable] = choice->best[at];
  }
  for (std::size_t v = 0; v < values.size(); ++v) values[v] = values_[v][values[v]];
  return values;
}

}  // namespace costnet
