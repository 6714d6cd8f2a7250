#include "local/landscape.hpp"

#include <unordered_map>
#include <utility>

namespace costnet::local {
namespace {

constexpr int kBits = 34;  // of a scaled cost, so that no sum of them overflows
constexpr int kWorkPerTable = 3;

}  // namespace

Landscape::Landscape(const Problem& problem, const std::vector<Table>& tables, Cost most,
                     const Assignment& start)
    : sizes(problem.sizes), upper(most), values(start), edges_(sizes.size()), ends_(sizes.size()) {
  int shift = 0;
  while (upper >> shift >> kBits) ++shift;
  penalty = 2 * (upper >> shift) + 1;
  for (int size : sizes) {
    first_.push_back(sums_.size());
    sums_.resize(sums_.size() + size);
  }
  std::unordered_map<const Costs*, std::size_t> stored;
  for (const auto& [scope, source] : tables) {
    const auto [place, is_new] = stored.try_emplace(source.get(), costs_.size());
    const std::size_t first = place->second, size = source->size();
    for (std::size_t i = 0; is_new && i < size; ++i)
      costs_.push_back((*source)[i] >= upper ? penalty : (*source)[i] >> shift);
    work += 50 + 2 * size * is_new;
    if (scope.size() != 2) {
      add_wide(scope, first);
      continue;
    }
    const std::size_t height = sizes[scope[0]], width = sizes[scope[1]];
    for (std::size_t i = 0; is_new && i < size; ++i)
      costs_.push_back(costs_[first + i % height * width + i / height]);
    add_edge(scope[0], scope[1], first);
    add_edge(scope[1], scope[0], first + size);
    total += costs_[first + values[scope[0]] * width + values[scope[1]]];
  }
}

void Landscape::add_edge(int x, int y, std::size_t rows) {
  edges_[x].push_back({y, sizes[y], first_[y], rows});
  for (int b = 0; b < sizes[y]; ++b)
    sums_[first_[y] + b] += costs_[rows + values[x] * sizes[y] + b];
}

void Landscape::add_wide(const std::vector<int>& scope, std::size_t first) {
  Wide table{{}, first};
  std::size_t stride = 1;
  for (auto x = scope.rbegin(); x != scope.rend(); stride *= sizes[*x++]) {
    table.axes.push_back({*x, stride});
    table.at += values[*x] * stride;
    if (scope.size() > 1) ends_[*x].push_back({int(wide_.size()), stride});
  }
  total += costs_[table.at];
  for (const auto [x, step] : table.axes)
    for (int a = 0; a < sizes[x]; ++a)
      sums_[first_[x] + a] += costs_[table.at + (a - values[x]) * step];
  if (scope.size() > 1) wide_.push_back(std::move(table));
}

void Landscape::set(int x, int a) {
  total += delta(x, a);
  const int old = std::exchange(values[x], a);
  for (const Edge& edge : edges_[x]) {
    const Cost* __restrict before = &costs_[edge.rows + old * edge.width];
    const Cost* __restrict after = &costs_[edge.rows + a * edge.width];
    Cost* __restrict sums = &sums_[edge.sums];
    for (int b = 0; b < edge.width; ++b) sums[b] += after[b] - before[b];
    work += kWorkPerTable + edge.width / 2;
  }
  for (const End& end : ends_[x]) {
    Wide& table = wide_[end.table];
    const std::size_t before = table.at, after = table.at += (a - old) * end.stride;
    for (const auto [y, stride] : table.axes) {
      if (y == x) continue;
      Cost* sums = &sums_[first_[y]];
      std::size_t offset = -values[y] * stride;
      for (int b = 0; b < sizes[y]; ++b, offset += stride)
        sums[b] += costs_[after + offset] - costs_[before + offset];
      work += kWorkPerTable + sizes[y];
    }
  }
}

Cost Landscape::with_repairs(int x, int a, std::vector<Change>& changes) {
  Cost sum = delta(x, a), least = 0;
  Change best{};
  // The table's entries for y's values start at `before` now, and at `after` once x has changed.
  auto consider = [&](int y, std::size_t before, std::size_t after, std::size_t stride) {
    const Cost* sums = &sums_[first_[y]];
    auto cost = [&](int b) {
      return sums[b] + costs_[after + b * stride] - costs_[before + b * stride];
    };
    const Cost now = cost(values[y]);
    for (int b = 0; b < sizes[y]; ++b)
      if (const Cost change = cost(b) - now; change < least) least = change, best = {y, b};
    work += 10 + 2 * sizes[y];
  };
  auto adopt = [&] {
    changes.push_back(best);
    sum += least;
    return std::exchange(least, 0) < -penalty / 2;
  };
  for (const Edge& edge : edges_[x]) {
    if (sum < penalty / 2) return sum;
    work += 2;
    const std::size_t after = edge.rows + a * edge.width;
    if (costs_[after + values[edge.neighbour]] != penalty) continue;
    consider(edge.neighbour, edge.rows + values[x] * edge.width, after, 1);
    if (!adopt()) return penalty;
  }
  for (const End& end : ends_[x]) {
    if (sum < penalty / 2) return sum;
    work += 2;
    const Wide& table = wide_[end.table];
    const std::size_t after = table.at + (a - values[x]) * end.stride;
    if (costs_[after] != penalty) continue;
    for (const auto [y, stride] : table.axes)
      if (y != x) consider(y, table.at - values[y] * stride, after - values[y] * stride, stride);
    if (!adopt()) return penalty;
  }
  return sum;
}

}  // namespace costnet::local
