#include "buckets/minibucket/join_graph.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>
#include <unordered_map>

namespace costnet::minibucket {
namespace {

// With costs of a few steps, 16 bits hold both a fine fraction of a step and any gap worth closing.
constexpr Cost kNarrowSteps = 4;
constexpr Cost kNarrowUnits = 2048;
constexpr Cost kMostMultiplier = 1 << 16;
constexpr double kBytesPerMini = 600;
constexpr double kBytesPerFlow = 24;  // with the steps that are being written, and the last ones

void intersect(const Scope& one, const Scope& other, Scope& shared) {
  shared.clear();
  std::set_intersection(one.begin(), one.end(), other.begin(), other.end(),
                        std::back_inserter(shared));
}

}  // namespace

// A function, or the message of a mini-bucket.
struct JoinGraph::Item {
  Scope scope;
  int function;
  int sender;
};

Scope unite(const Scope& a, const Scope& b) {
  Scope both;
  both.reserve(a.size() + b.size());
  std::set_union(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(both));
  return both;
}

Cost Scale::up(std::uint64_t units, Cost ceiling) const {
  __extension__ using Wide = unsigned __int128;
  Wide above = (Wide{units} + multiplier - 1) / multiplier * divisor;
  above = (above + step - 1) / step * step;
  return std::min<Wide>(floor + above, ceiling);
}

JoinGraph::JoinGraph(const Problem& source, const std::vector<int>& order, const Shape& shape,
                     Precision precision, Cost most, const Draft* draft)
    : problem(source), ceiling(std::min(most, source.top)), bucket_of(source.variables(), -1) {
  if (draft) draft_ = *draft;
  for (int v : order) {
    if (problem.sizes[v] == 1) continue;
    bucket_of[v] = buckets.size();
    buckets.push_back({v, problem.sizes[v]});
  }
  choose_scale(precision);
  std::vector<std::vector<Item>> items(buckets.size());
  for (int f = 0; f < problem.functions(); ++f) {
    if (Scope scope = scope_of(f); !scope.empty()) items[scope[0]].push_back({scope, f, -1});
  }
  for (std::size_t b = 0; b < buckets.size(); ++b) {
    partition(b, items[b], shape);
    items[b] = std::vector<Item>();
    link(buckets[b]);
    for (int m = buckets[b].first; m < buckets[b].last; ++m) {
      MiniBucket& mini = minis[m];
      mini.entries = entries_of(mini.scope);
      mini.offset = pool_bytes_;
      pool_bytes_ += (mini.entries * entry_bytes + 63) / 64 * 64;
      entries += mini.entries;
      largest = std::max(largest, mini.entries);
      mini.flow = flow_count_;
      if (draft && mini.link >= 0) flow_count_ += entries_of(linked_scope(mini));
      if (mini.scope.size() > 1) {
        items[mini.scope[1]].push_back({{mini.scope.begin() + 1, mini.scope.end()}, -1, m});
      }
    }
  }
}

JoinGraph::~JoinGraph() = default;

Scope JoinGraph::scope_of(int function) const {
  Scope scope;
  for (int v : problem.scope(function)) {
    if (bucket_of[v] >= 0) scope.push_back(bucket_of[v]);
  }
  std::sort(scope.begin(), scope.end());
  return scope;
}

double JoinGraph::entries_of(const Scope& scope) const {
  double product = 1;
  for (int b : scope) product *= buckets[b].size;
  return product;
}

Scope JoinGraph::linked_scope(const MiniBucket& mini) const {
  Scope shared;
  intersect(mini.scope, minis[mini.link].scope, shared);
  return shared;
}

double JoinGraph::bytes() const {
  return pool_bytes_ + kBytesPerMini * minis.size() + kBytesPerFlow * flow_count_;
}

void JoinGraph::choose_scale(Precision precision) {
  Cost step = draft_ && !draft_->is_exact, most = 0, floor = problem.constant;
  std::unordered_map<const Cost*, std::pair<std::size_t, Cost>> known;  // tables are shared
  for (int f = 0; f < problem.functions(); ++f) {
    const Span<Cost> table = problem.table(f);
    auto& [size, least] = known[table.first];
    if (size != table.size()) {
      size = table.size();
      least = *std::min_element(table.begin(), table.end());
      for (Cost cost : table) {
        if (cost >= ceiling || cost == least) continue;
        if (step != 1) step = std::gcd(step, cost - least);
        most = std::max(most, cost - least);
      }
    }
    floors.push_back(least);
    floor = add_costs(floor, least, problem.top);
  }
  scale.floor = std::min(floor, ceiling);
  scale.step = scale.divisor = step = std::max<Cost>(step, 1);
  const Cost steps = (ceiling - scale.floor) / step + 1;
  const Cost room = Cost{1} << 31;  // searches add scaled units in 32 bits
  if (precision == Precision::kNarrow && most / step <= kNarrowSteps &&
      steps < room / kNarrowUnits) {
    entry_bytes = 2;
    scale.multiplier = kNarrowUnits / std::max<Cost>(most / step, 1);
  } else if (precision == Precision::kExact && steps > room / 256) {
    entry_bytes = 8;
    scale.multiplier = std::clamp<Cost>((Cost{1} << 62) / steps, 1, kMostMultiplier);
  } else if (steps <= room) {
    scale.multiplier = std::min(room / steps, kMostMultiplier);
  } else {
    scale.divisor *= steps / room + 1;
  }
}

// Widest first, each into the mini-bucket that it makes grow least.
void JoinGraph::partition(int b, std::vector<Item>& items, const Shape& shape) {
  std::stable_sort(items.begin(), items.end(), [&](const Item& x, const Item& y) {
    return entries_of(x.scope) > entries_of(y.scope);
  });
  Bucket& bucket = buckets[b];
  bucket.first = minis.size();
  for (Item& item : items) {
    int side = -1, best = -1;
    for (std::size_t i = 0; i < item.scope.size() && !shape.sides.empty(); ++i) {
      side = std::max(side, shape.sides[buckets[item.scope[i]].variable]);
    }
    double least = 0;
    for (int m = bucket.first; m < static_cast<int>(minis.size()) && least != 1; ++m) {
      const Scope& scope = minis[m].scope;
      if (side >= 0 && minis[m].side >= 0 && minis[m].side != side) continue;
      double growth = 1;
      int count = scope.size();
      for (int other : item.scope) {
        if (std::binary_search(scope.begin(), scope.end(), other)) continue;
        growth *= buckets[other].size;
        ++count;
      }
      const bool fits = growth * entries_of(scope) <= shape.entries && count <= shape.variables;
      if ((fits || growth == 1) && (best < 0 || growth < least)) best = m, least = growth;
    }
    if (best < 0) {
      best = minis.size();
      minis.emplace_back();
    }
    MiniBucket& mini = minis[best];
    if (least != 1) mini.scope = unite(mini.scope, item.scope);
    mini.side = std::max(mini.side, side);
    if (item.sender < 0) {
      mini.functions.push_back(item.function);
    } else {
      mini.children.push_back(item.sender);
      mini.splits += minis[item.sender].splits;
      minis[item.sender].parent = best;
    }
  }
  bucket.last = minis.size();
}

// Each mini-bucket is linked to the earlier one with which it shares most.
void JoinGraph::link(const Bucket& bucket) {
  if (bucket.last - bucket.first < 2) return;
  ++split_buckets;
  constexpr int kMostCandidates = 64;
  Scope shared;
  for (int m = bucket.first; m < bucket.last; ++m) {
    MiniBucket& mini = minis[m];
    mini.splits += 1;
    double most = 0;
    for (int other = std::max(bucket.first, m - kMostCandidates); other < m; ++other) {
      intersect(mini.scope, minis[other].scope, shared);
      if (entries_of(shared) > most) mini.link = other, most = entries_of(shared);
    }
  }
}

bool JoinGraph::load(Team& team, const Control& control) {
  pool_ = Buffer<char>(pool_bytes_);
  flows_ = Buffer<Cost>(flow_count_);
  std::fill_n(flows_.data(), flow_count_, 0);
  sweeper_ = make_sweeper(*this);
  return sweeper_->load(team, control);
}

bool JoinGraph::forward(bool match, double reach, Team& team, const Control& control) {
  return sweeper_->forward(match, reach, team, control);
}

bool JoinGraph::backward(double reach, Team& team, const Control& control) {
  return sweeper_->backward(reach, team, control);
}

}  // namespace costnet::minibucket
