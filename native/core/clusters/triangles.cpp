#include <numeric>
#include <random>

#include "clusters/choice.hpp"

namespace costnet::clusters {
namespace {

constexpr float kLeastChance = 0.01;
constexpr double kLeastPromise = 3;  // in temperatures: less is only their blur
constexpr std::size_t kMostForAnEdge = 2;

// An edge's table, read from one of its ends.
struct View {
  const Cost* costs;
  std::size_t here, there;
};

View view(const Relaxation& relaxation, int x, const Neighbour& to) {
  const Cost* costs = relaxation.table(relaxation.regions[to.region]);
  if (x < to.variable) return {costs, std::size_t(relaxation.sizes[to.variable]), 1};
  return {costs, 1, std::size_t(relaxation.sizes[x])};
}

struct Belief {
  int a, b;
  float chance;
};

double cost_of_going_on(const std::vector<Belief>& beliefs, View first, View second, int size) {
  double sum = 0;
  for (const auto [a, b, chance] : beliefs) {
    const Cost *left = first.costs + a * first.here, *right = second.costs + b * second.here;
    Cost least = left[0] + right[0];
    for (int c = 1; c < size; ++c)
      least = std::min(least, left[c * first.there] + right[c * second.there]);
    sum += 1.0 * chance * least;
  }
  return sum;
}

}  // namespace

Candidates triangles(Relaxation& relaxation, double temperature, double work,
                     const Control& control) {
  const auto& sizes = relaxation.sizes;
  const double end = relaxation.work + work;
  std::vector<int> order(sizes.size()), edge_to(sizes.size(), -1);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937_64(relaxation.work));
  Candidates all, own;
  std::vector<float> chances;
  std::vector<Belief> beliefs;
  for (int x : order) {
    if (relaxation.work > end || control.stopped()) break;
    for (const auto [z, r] : relaxation.neighbours[x]) edge_to[z] = r;
    for (const auto [y, r] : relaxation.neighbours[x]) {
      if (y < x) continue;
      relaxation.believe(relaxation.regions[r], temperature, chances);
      beliefs.clear();
      for (int i = 0; i < sizes[x] * sizes[y]; ++i)
        if (chances[i] > kLeastChance) beliefs.push_back({i / sizes[y], i % sizes[y], chances[i]});
      relaxation.work += 20 + 2 * chances.size();
      if (beliefs.size() < 2) continue;
      own.clear();
      for (const Neighbour& onward : relaxation.neighbours[y]) {
        const int z = onward.variable;
        ++relaxation.work;
        if (edge_to[z] < 0 || 1.0 * chances.size() * sizes[z] > kMostTripletEntries) continue;
        const double promise = cost_of_going_on(beliefs, view(relaxation, x, {z, edge_to[z]}),
                                                view(relaxation, y, onward), sizes[z]);
        relaxation.work += 10 + beliefs.size() * (2 + sizes[z]);
        if (promise > kLeastPromise * temperature && !relaxation.has_triplet({x, y, z}))
          own.push_back({promise, {x, y, z}});
      }
      const auto last = own.begin() + std::min(own.size(), kMostForAnEdge);
      std::partial_sort(own.begin(), last, own.end(),
                        [](const auto& a, const auto& b) { return a.promise > b.promise; });
      std::move(own.begin(), last, std::back_inserter(all));
    }
    for (const auto [z, r] : relaxation.neighbours[x]) edge_to[z] = -1;
  }
  return all;
}

}  // namespace costnet::clusters
