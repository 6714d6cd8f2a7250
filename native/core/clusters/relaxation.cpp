#include "clusters/relaxation.hpp"

#include <cmath>
#include <stdexcept>

namespace costnet::clusters {
namespace {

__extension__ using Wide = __int128;

constexpr Wide kRoom = Wide{1} << 62;
constexpr std::size_t kMostPaired = 4;  // a wider table meets the others in single variables only
constexpr Cost kForbiddenGaps = 4;      // so that it still forbids after it has been shared out
constexpr double kUnlikely = 12;        // temperatures above the least cost
constexpr int kWorkPerRegion = 25;

}  // namespace

Relaxation::Relaxation(const Problem& source, Cost most, Cost multiplier, const Draft* draft)
    : problem(source),
      sizes(problem.sizes),
      factor(multiplier),
      ceiling(std::min(most, problem.top)),
      neighbours(sizes.size()) {
  if (Wide{ceiling} * factor * kForbiddenGaps >= kRoom) throw std::overflow_error("large costs");
  if (draft) {
    names_.emplace(problem, draft_.emplace(*draft));
    draft_->write(Steps::kScale, {1, factor});
  }
  for (int x = 0; x < problem.variables(); ++x) add_region({x});
  Wide constant = problem.constant, total = 0;
  for (const Table& given : merged_tables(problem)) {
    const Scope& scope = given.scope;
    if (scope.empty()) {
      constant += given.costs->front();
      continue;
    }
    const int r = scope.size() == 1   ? scope[0]
                  : scope.size() == 2 ? edge(scope[0], scope[1])
                                      : add_region(scope);
    for (std::size_t j = 0; j < scope.size() && scope.size() > 2; ++j) {
      if (scope.size() > kMostPaired) link(scope[j], r);
      for (std::size_t i = 0; i < j && scope.size() <= kMostPaired; ++i)
        link(edge(scope[i], scope[j]), r);
    }
    if (scope.size() == 3) triplets_.insert(scope);
    Cost *costs = costs_.data() + regions[r].first, highest = 0;
    for (Cost cost : *given.costs) {
      if (draft && cost >= ceiling) forbidden_.push_back(costs - costs_.data());
      highest = std::max(highest, *costs++ = std::min(cost, ceiling) * factor);
    }
    total += highest;
  }
  if (total >= kRoom) throw std::overflow_error("large costs");
  floor = std::min<Wide>(constant, ceiling) * factor;
  settle(ceiling);
}

int Relaxation::add_region(const Scope& scope) {
  Region& region = regions.emplace_back();
  region.scope = scope;
  region.first = costs_.size();
  if (names_) region.name = names_->of(scope);
  for (int x : scope) region.entries *= sizes[x];
  costs_.resize(costs_.size() + region.entries);
  work += 20 * kWorkPerRegion + region.entries;
  return regions.size() - 1;
}

int Relaxation::edge(int x, int y) {
  auto [found, is_new] = edges_.try_emplace(std::uint64_t(x) << 32 | y);
  if (!is_new) return found->second;
  const int r = found->second = add_region({x, y});
  link(x, r);
  link(y, r);
  neighbours[x].push_back({y, r});
  neighbours[y].push_back({x, r});
  return r;
}

void Relaxation::link(int small, int large) {
  const Scope& kept = regions[small].scope;
  std::vector<int> key;
  std::vector<Step> inner, outer;
  std::size_t stride = regions[large].entries;
  for (int x : regions[large].scope) {
    const bool keeps = std::binary_search(kept.begin(), kept.end(), x);
    key.push_back(keeps ? sizes[x] : -sizes[x]);
    (keeps ? inner : outer).push_back({std::size_t(sizes[x]), stride /= sizes[x]});
  }
  Layout& layout = layouts_[key];
  if (layout.starts.empty()) {
    each_entry(inner, [&](std::size_t, std::size_t at) { layout.starts.push_back(at); });
    each_entry(outer, [&](std::size_t, std::size_t at) { layout.steps.push_back(at); });
  }
  regions[small].links.push_back(
      {regions[large].first, &layout, regions[large].name, flows_.size()});
  if (draft_) flows_.resize(flows_.size() + regions[small].entries);
  regions[small].nap = regions[small].asleep = 0;
}

bool Relaxation::has_triplet(Scope scope) const {
  std::sort(scope.begin(), scope.end());
  return triplets_.count(scope);
}

// It cuts off every other corner, round after round, so that no cost has far to go. A corner whose
// chord is there already goes first.
std::size_t Relaxation::add_cycle(Scope cycle) {
  const std::size_t before = entries();
  auto corner = [&](std::size_t i) {
    return Scope{cycle[i % cycle.size()], cycle[(i + 1) % cycle.size()],
                 cycle[(i + 2) % cycle.size()]};
  };
  auto has_chord = [&](const Scope& three) {
    const auto [x, y] = std::minmax(three[0], three[2]);
    return edges_.count(std::uint64_t(x) << 32 | y);
  };
  for (std::size_t at = 0; cycle.size() >= 3;) {
    std::size_t ahead = 0;
    while (ahead < cycle.size() && !has_chord(corner(at + ahead))) ++ahead;
    Scope three = corner(at += ahead);
    cycle.erase(cycle.begin() + (at = (at + 1) % cycle.size()));
    std::sort(three.begin(), three.end());
    if (!triplets_.insert(three).second) continue;
    const int r = add_region(three);
    link(edge(three[0], three[1]), r);
    link(edge(three[0], three[2]), r);
    link(edge(three[1], three[2]), r);
  }
  return entries() - before;
}

// The moves were made modulo 2^64. Totals that agree so and are all within range are equal.
void Relaxation::settle(Cost most) {
  Wide least_total = floor, range = 0;
  for (const Region& region : regions) {
    Cost* costs = costs_.data() + region.first;
    const auto [low, high] = std::minmax_element(costs, costs + region.entries);
    const Cost least = *low;
    least_total += least;
    if ((range += Wide{*high} - least) >= kRoom) throw std::overflow_error("large moves");
    for (std::size_t i = 0; i < region.entries; ++i) costs[i] -= least;
  }
  if (least_total <= -kRoom / 8 || least_total >= kRoom) throw std::overflow_error("large moves");
  floor = least_total;
  ceiling = std::min(ceiling, most);
  work += 2 * entries() + kWorkPerRegion * regions.size();
  const Cost limit = gap();
  if (limit <= 0) return;
  const Cost forbidden =
      std::min<Wide>(Wide{limit} * kForbiddenGaps, kRoom / 4 / (regions.size() + 1));
  if (forbidden <= limit) return;
  // A certificate has only the sums of the moves, so it does not see what was too dear on the way.
  if (draft_) {
    for (std::size_t entry : forbidden_) costs_[entry] = forbidden;
  } else {
    for (Cost& cost : costs_) cost = cost >= limit ? forbidden : cost;
  }
}

Draft Relaxation::draft() const {
  Draft out{*draft_, {}, draft_->fresh, /*is_exact=*/false};
  Wide moved = 0;
  for (const Region& region : regions) {
    for (const Link& link : region.links)
      moved += out.move(region.name, link.name, region.scope, {&flows_[link.flow], region.entries});
    if (!is_idle(region)) out.names.push_back(region.name);
  }
  if (moved >= kMostMoved) throw std::overflow_error("large moves");
  out.settle();
  return out;
}

void Relaxation::believe(const Region& region, double temperature,
                         std::vector<float>& chances) const {
  chances.resize(region.entries);
  const Cost* costs = table(region);
  const float coldness = 1 / temperature;
  float sum = 0;
  for (std::size_t i = 0; i < region.entries; ++i) {
    const float height = costs[i] * coldness;
    sum += chances[i] = height < kUnlikely ? std::exp(-height) : 0;
  }
  for (float& chance : chances) chance /= sum;
}

double Relaxation::blur(double temperature) const {
  std::vector<float> chances;
  double sum = 0;
  for (const Region& region : regions) {
    believe(region, temperature, chances);
    for (std::size_t i = 0; i < region.entries; ++i) sum += 1.0 * chances[i] * table(region)[i];
  }
  return sum;
}

Assignment Relaxation::decode() const {
  Assignment values(sizes.size(), -1);
  std::vector<int> queue;
  std::vector<char> queued(sizes.size());
  std::vector<double> costs;
  for (std::size_t start = 0, next = 0; start < sizes.size(); ++start) {
    if (!std::exchange(queued[start], true)) queue.push_back(start);
    for (; next < queue.size(); ++next) {
      const int x = queue[next];
      costs.assign(table(regions[x]), table(regions[x]) + sizes[x]);
      for (const auto [y, r] : neighbours[x]) {
        if (!std::exchange(queued[y], true)) queue.push_back(y);
        for (int a = 0; values[y] >= 0 && a < sizes[x]; ++a)
          costs[a] +=
              table(regions[r])[x < y ? a * sizes[y] + values[y] : values[y] * sizes[x] + a];
      }
      values[x] = std::min_element(costs.begin(), costs.end()) - costs.begin();
    }
  }
  return values;
}

}  // namespace costnet::clusters
