#include "local/annealer.hpp"

#include <cmath>

namespace costnet::local {
namespace {

constexpr int kMostRepairs = 3;
constexpr double kMolten = 0.1;  // of the rises offered: while more is accepted, it cools quickly
constexpr double kQuickCooling = 0.85;
constexpr double kLengthening = 1.3;
constexpr double kLongest = 1e5;
constexpr double kFrozenSweeps = 4;
constexpr double kFrozenShare = 0.1;   // of the length
constexpr double kColdest = 0.1;       // no whole cost is accepted below it
constexpr std::size_t kMostTries = 8;  // of one variable's values, in a sweep

}  // namespace

Annealer::Annealer(const Problem& problem, Control& control, std::uint64_t seed)
    : problem_(problem), control_(control), tables_(merged_tables(problem)), state_(seed) {
  for (int x = 0; x < problem.variables(); ++x)
    if (problem.sizes[x] > 1) open_.push_back(x);
  for (std::size_t i = 0; i < allowances_.size(); ++i)
    allowances_[i] = -std::log((i + 0.5) / allowances_.size());
  work_ = 200 * problem.functions();
}

// SplitMix64.
std::uint64_t Annealer::random() {
  std::uint64_t z = state_ += 0x9E3779B97F4A7C15;
  z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
  z = (z ^ z >> 27) * 0x94D049BB133111EB;
  return z ^ z >> 31;
}

bool Annealer::advance(double more) {
  const double end = work() + more;
  while (work() < end && !control_.stopped() && control_.bound() < control_.upper()) {
    if (temperature_ == 0) begin_run();
    sweep();
    if (temperature_ < kColdest || frozen_ > kFrozenSweeps + kFrozenShare * length_) end_run();
  }
  return std::exchange(succeeded_, false);
}

void Annealer::begin_run() {
  const auto best = control_.best_below(problem_.top);
  const Cost upper = best ? best->first + 1 : problem_.top;
  // A lower bar makes dear entries hard, and so gives them repairs.
  if (!land_ || upper < land_->upper - land_->upper / 8) {
    work_ = work();
    Assignment start = best ? best->second : Assignment(problem_.variables());
    land_.emplace(problem_, tables_, upper, start);
  } else if (best) {
    go_to(best->second);
  }
  // Every other run starts cooler, and so stays near the best solution.
  temperature_ = std::max(mean_rise(), 1.0) / (++runs_ % 2 ? 1 : 4 << random() % 4);
  length_ = std::min(length_ * kLengthening, kLongest);
  frozen_ = 0;
  lowest_.clear();
}

double Annealer::mean_rise() const {
  double sum = 0, count = 0;
  for (int x : open_) {
    for (int a = 0; a < problem_.sizes[x]; ++a) {
      const Cost penalty = land_->penalty, delta = std::abs(land_->delta(x, a));
      const Cost rise = std::abs(delta - (delta + penalty / 2) / penalty * penalty);
      sum += rise;
      count += rise > 0;
    }
  }
  return count ? sum / count : 1;
}

void Annealer::sweep() {
  Landscape& land = *land_;
  const Cost half = land.penalty / 2, hopeless = kMostRepairs * land.penalty + half;
  double offered = 0, accepted = 0;
  ++frozen_;
  for (int x : open_) {
    const std::uint64_t others = land.sizes[x] - 1;
    for (std::size_t tries = std::min(others, kMostTries); tries-- > 0;) {
      const std::uint64_t bits = random();
      int a = (bits >> 32) * others >> 32;
      a += a >= land.values[x];
      Cost delta = land.delta(x, a);
      work_ += 5;
      if (delta > hopeless) continue;
      changes_.assign(1, {x, a});
      if (delta > half && (delta = land.with_repairs(x, a, changes_)) > half) continue;
      const double allowed = temperature_ * allowances_[bits % allowances_.size()];
      offered += std::max<Cost>(delta, 0);
      // Ties are not always taken, or a plateau would only swing to and fro.
      if (delta > allowed || (delta == 0 && bits >> 16 & 1)) continue;
      const Cost before = land.total;
      for (auto& [y, value] : changes_) land.set(y, std::exchange(value, land.values[y]));
      if (land.total - before > allowed) {
        for (auto change = changes_.rbegin(); change != changes_.rend(); ++change)
          land.set(change->variable, change->value);
      }
      accepted += std::max<Cost>(land.total - before, 0);
      if (land.total != before) frozen_ = 0;
    }
  }
  work_ += 20;
  temperature_ *= accepted > kMolten * offered ? kQuickCooling : std::exp(-1 / length_);
  if (lowest_.empty() || land.total < lowest_total_) {
    lowest_ = land.values;
    lowest_total_ = land.total;
  }
}

void Annealer::end_run() {
  temperature_ = 0;
  cross(lowest_);
  if (const auto best = control_.best_below(problem_.top)) cross(best->second);
  offer();
}

void Annealer::go_to(const Assignment& values) {
  for (int x : open_)
    if (land_->values[x] != values[x]) land_->set(x, values[x]);
}

void Annealer::cross(const Assignment& other) {
  Landscape& land = *land_;
  const Assignment own = land.values;
  std::vector<char> seen(own.size());
  std::vector<int> part;
  auto meet = [&](int y) {
    if (own[y] != other[y] && !std::exchange(seen[y], true)) part.push_back(y);
  };
  for (int x : open_) {
    part.clear();
    meet(x);
    const Cost before = land.total;
    for (std::size_t i = 0; i < part.size(); ++i) {
      land.set(part[i], other[part[i]]);
      land.each_neighbour(part[i], meet);
    }
    for (std::size_t i = land.total > before ? part.size() : 0; i-- > 0;)
      land.set(part[i], own[part[i]]);
  }
  work_ += 10 * own.size();
}

void Annealer::offer() {
  work_ += 4 * problem_.scopes.size();
  const Cost cost = problem_.cost(land_->values);
  succeeded_ |= cost < control_.upper();
  control_.offer(cost, land_->values);
}

}  // namespace costnet::local
