#include "dfbb/packing/graph.hpp"

namespace costnet::dfbb::packing {
namespace {

constexpr std::size_t kMostItems = 5000;
constexpr Cost kMostCost = Cost{1} << 62;

struct Clash {
  int x, a, y, b;
};

void connect(Graph& graph, const std::vector<Clash>& clashes) {
  graph.conflicts.assign(graph.items.size() * graph.words, 0);
  for (std::size_t i = 0; i < graph.items.size(); ++i)
    graph.item_of[graph.items[i].variable][graph.items[i].value] = i;
  auto join = [&](int i, int j) {
    if (i >= 0 && j >= 0 && i != j) flip(&graph.conflicts[i * graph.words], j);
  };
  for (const auto [x, a, y, b] : clashes) {
    join(graph.item_of[x][a], graph.item_of[y][b]);
    join(graph.item_of[y][b], graph.item_of[x][a]);
  }
  for (std::size_t i = 0; i < graph.items.size(); ++i)
    for (int sibling : graph.item_of[graph.items[i].variable]) join(i, sibling);
}

// The weighted form of the degeneracy order.
void sort_items(Graph& graph) {
  const int count = graph.items.size();
  std::vector<double> reach(count);
  std::vector<int> left;
  for (int i = 0; i < count; ++i) {
    left.push_back(i);
    for (int j = 0; j < count; ++j)
      reach[i] += has(graph.conflicts_of(i), j) ? 0 : graph.items[j].gain;
  }
  std::vector<Item> sorted(count);
  while (!left.empty()) {
    const auto least = std::min_element(left.begin(), left.end(),
                                        [&](int i, int j) { return reach[i] < reach[j]; });
    const int item = *least;
    left.erase(least);
    sorted[left.size()] = graph.items[item];
    for (int j : left) reach[j] -= has(graph.conflicts_of(item), j) ? 0 : graph.items[item].gain;
  }
  graph.items = std::move(sorted);
}

}  // namespace

std::optional<Graph> Graph::of(const Problem& problem, const std::vector<Table>& tables,
                               Cost upper) {
  Graph graph;
  graph.idle_cost = problem.constant;
  std::vector<Costs> unary;
  std::vector<std::vector<char>> clashing;
  for (int size : problem.sizes) {
    unary.emplace_back(size);
    clashing.emplace_back(size);
    graph.item_of.emplace_back(size, -1);
  }
  std::vector<Clash> clashes;
  for (const auto& [scope, costs] : tables) {
    if (scope.size() == 1) {
      unary[scope[0]] = *costs;
      continue;
    }
    const Cost least = *std::min_element(costs->begin(), costs->end());
    graph.idle_cost = add_costs(graph.idle_cost, least, problem.top);
    for (std::size_t i = 0; i < costs->size(); ++i) {
      if ((*costs)[i] == least) continue;
      if ((*costs)[i] < upper || scope.size() > 2) return std::nullopt;
      const int x = scope[0], y = scope[1], a = i / problem.sizes[y], b = i % problem.sizes[y];
      clashes.push_back({x, a, y, b});
      clashing[x][a] = clashing[y][b] = true;
    }
  }
  for (int x = 0; x < problem.variables(); ++x) {
    int idle = -1;
    for (int a = 0; a < problem.sizes[x]; ++a)
      if (!clashing[x][a] && (idle < 0 || unary[x][a] < unary[x][idle])) idle = a;
    if (idle < 0 || (graph.idle_cost += unary[x][idle]) >= kMostCost) return std::nullopt;
    graph.idle.push_back(idle);
    for (int a = 0; a < problem.sizes[x]; ++a)
      if (unary[x][a] < unary[x][idle]) graph.items.push_back({x, a, unary[x][idle] - unary[x][a]});
  }
  if (graph.items.size() > kMostItems) return std::nullopt;
  graph.words = graph.items.size() / 64 + 1;
  connect(graph, clashes);
  sort_items(graph);
  connect(graph, clashes);
  return graph;
}

}  // namespace costnet::dfbb::packing
