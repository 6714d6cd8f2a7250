#include "dfbb/rows/dual.hpp"

#include <cmath>

namespace costnet::dfbb::rows {
namespace {

__extension__ using Wide = __int128;

constexpr double kMostLoad = 0x1p44;  // a multiplier times a weight
constexpr double kFarthest = 60;  // temperatures: a dearer literal is believed as if it were there
constexpr double kLeastRest =
    1e-9;                           // of a variable's odds, when those of one literal are taken off
constexpr double kLongestStep = 8;  // in temperatures
constexpr double kMostRatio = 4e4;  // of a pair, whose step is then as long
constexpr double kOverRelaxation = 1.3;
const double kLeastOdds = std::exp(-kFarthest);

}  // namespace

Dual::Dual(const System& system, Budget& budget)
    : costs(system.literals()),
      system_(system),
      budget_(budget),
      odds_(system.literals()),
      totals_(system.variables()) {}

Cost Dual::evaluate(const Domains& domains, const Multipliers& multipliers) {
  costs = system_.unary;
  Wide bound = system_.constant;
  std::size_t work = costs.size() / 4;
  for (const auto [row, value] : multipliers) {
    for (const Term& term : row->terms) costs[term.literal] += value * term.weight;
    bound -= Wide{value} * row->capacity;
    work += 4 + row->terms.size();
  }
  for (int x = 0; x < system_.variables(); ++x) {
    const Span<int> own{&domains.literals[system_.first[x]], std::size_t(domains.sizes[x])};
    Cost least = INT64_MAX;
    for (int literal : own) least = std::min(least, costs[literal]);
    for (int literal : own) costs[literal] -= least;
    bound += least;
    work += 8 + 2 * own.size();
  }
  budget_.spend(work);
  return std::clamp<Wide>(bound, -(Cost{1} << 60), Cost{1} << 60);
}

double Dual::believe(const Domains& domains, double temperature) {
  temperature_ = temperature;
  const float coldness = 1 / temperature;
  double mean = 0;
  for (int x = 0; x < system_.variables(); ++x) {
    double total = 0, sum = 0;
    for (int i = 0; i < domains.sizes[x]; ++i) {
      const int literal = domains.literals[system_.first[x] + i];
      const float height = costs[literal] * coldness;
      total += odds_[literal] = height < kFarthest ? std::exp(-height) : kLeastOdds;
      sum += odds_[literal] * costs[literal];
    }
    mean += sum / (totals_[x] = total);
    budget_.spend(8 + 4 * domains.sizes[x]);
  }
  return mean;
}

double Dual::load(const Domains& domains, const Row& row) const {
  double sum = 0;
  for (const Term& term : row.terms)
    if (domains.left[term.literal])
      sum += term.weight * odds_[term.literal] / totals_[term.variable];
  return sum;
}

// Keeps what is still open of the row. One that can no longer be broken loses its multiplier.
void Dual::enlist(const Domains& domains, Multiplier& multiplier) {
  const Row& row = *multiplier.row;
  const std::size_t start = open_.size();
  Cost capacity = row.capacity, most = 0, heaviest = 1;
  each_variable(row.terms.data(), row.terms.data() + row.terms.size(), [&](auto first, auto last) {
    const bool is_fixed = domains.sizes[first->variable] == 1;
    Cost own = 0;
    for (; first != last; ++first) {
      heaviest = std::max(heaviest, first->weight);
      if (!domains.left[first->literal]) continue;
      own = std::max(own, first->weight);
      if (!is_fixed) open_.push_back({first->literal, first->variable, double(first->weight)});
    }
    is_fixed ? capacity -= own : most += own;
  });
  budget_.spend(20 + 4 * row.terms.size());
  const double scale = temperature_ / heaviest, room = multiplier.value / scale;
  const double highest = row.price ? row.price : std::floor(kMostLoad / heaviest);
  if (most <= capacity || capacity < 0) {
    multiplier.value = capacity < 0 ? highest : 0;
  } else if (const Open* two = &open_[start];
             open_.size() == start + 2 && capacity == 1 && heaviest == 1 && !row.price) {
    pairs_.push_back({two[0].literal, two[0].variable, two[1].literal, two[1].variable, 1,
                      room < 80 ? std::exp(float(room)) : 1e35, &multiplier});
  } else {
    for (std::size_t i = start; i < open_.size(); ++i) open_[i].weight /= heaviest;
    return longs_.push_back({start, open_.size(), 1.0 * capacity / heaviest, scale, 0,
                             std::max(room - highest / scale, -kFarthest),
                             std::min(room, kFarthest), &multiplier});
  }
  open_.resize(start);
}

// The two are as likely as not to hold together when the product of their odds is 1. It goes half
// as far again, which spreads news sooner.
void Dual::balance(Pair& pair) {
  double &a = odds_[pair.a], &b = odds_[pair.b], &x = totals_[pair.x], &y = totals_[pair.y];
  const double not_a = std::max(x - a, x * kLeastRest), not_b = std::max(y - b, y * kLeastRest);
  const float ratio = std::clamp(not_a * not_b / (a * b), 1 / kMostRatio, kMostRatio);
  const float root = std::sqrt(ratio);
  const double step = std::min<double>(root * std::sqrt(root), pair.most / pair.factor);
  pair.factor *= step;
  x = not_a + (a *= step);
  y = not_b + (b *= step);
}

// Newton's step on the ratio of what pushes the load up to what holds it down. Unlike one on their
// difference, it is still right when every variable is all but sure.
void Dual::balance(Long& row) {
  const Open *begin = open_.data() + row.first, *end = open_.data() + row.last;
  double excess = -row.capacity, up = 0, down = 0, up_spread = 0, down_spread = 0;
  each_variable(begin, end, [&](auto first, auto last) {
    const double unit = 1 / totals_[first->variable];
    double mean = 0, square = 0, most = 0;
    for (; first != last; ++first) {
      const double part = first->weight * odds_[first->literal] * unit;
      mean += part, square += part * first->weight, most = std::max(most, first->weight);
    }
    const double spread = std::max(square - mean * mean, 0.0);
    if (2 * mean > most) {
      const double blur = most * kLeastRest;
      excess += most, down += std::max(most - mean, blur), down_spread += std::max(spread, blur);
    } else {
      up += mean, up_spread += spread;
    }
  });
  up += std::max(excess, 0.0) + kLeastOdds;
  down += std::max(-excess, 0.0) + kLeastOdds;
  if (up < down && row.fall >= row.most) return;
  const double slope = up_spread / up + down_spread / down + kLeastOdds;
  double step = std::log(down / up) / slope;
  // A small slope will have grown by the time it gets there.
  const double longest =
      std::min(kLongestStep, 1 + std::abs(step) * slope - std::log(std::min(slope, 1.0)) / 2);
  step = std::clamp(kOverRelaxation * step, -longest, longest);
  step = std::clamp(step, row.least - row.fall, row.most - row.fall);
  row.fall += step;
  const double full = std::exp(float(step));
  each_variable(begin, end, [&](auto first, auto last) {
    double &total = totals_[first->variable], before = 0, after = 0;
    for (; first != last; ++first) {
      before += odds_[first->literal];
      after += odds_[first->literal] *= first->weight == 1 ? full : std::exp(step * first->weight);
    }
    total = std::max(total - before, total * kLeastRest) + after;
  });
}

void Dual::ascend(const Domains& domains, Multipliers& multipliers, int sweeps) {
  pairs_.clear();
  longs_.clear();
  open_.clear();
  for (Multiplier& multiplier : multipliers) enlist(domains, multiplier);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (Pair& pair : pairs_) balance(pair);
    for (Long& row : longs_) balance(row);
  }
  budget_.spend((sweeps + 1) * (10 * pairs_.size() + 60 * longs_.size() + 6 * open_.size()));
  // What is not a number, after odds have run out of range, changes nothing.
  auto lower = [](Multiplier& multiplier, double fall, double highest) {
    const double value = multiplier.value - fall;
    if (std::isfinite(value)) multiplier.value = std::clamp(value, 0.0, highest);
  };
  for (const Pair& pair : pairs_) {
    const bool is_gone = pair.factor > pair.most * 0.999 && pair.most < 1e35;
    lower(*pair.multiplier, is_gone ? kMostLoad : temperature_ * std::log(pair.factor), kMostLoad);
  }
  for (const Long& row : longs_) {
    const Cost price = row.multiplier->row->price;
    lower(*row.multiplier, row.fall * row.scale,
          price ? price : kMostLoad * row.scale / temperature_);
  }
  multipliers.erase(std::remove_if(multipliers.begin(), multipliers.end(),
                                   [](const Multiplier& m) { return m.value == 0; }),
                    multipliers.end());
}

}  // namespace costnet::dfbb::rows
