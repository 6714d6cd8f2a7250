// Costs in the units of a bound that takes fractions of them.
#pragma once

#include <numeric>

#include "shared/steps.hpp"
#include "shared/tables.hpp"

namespace costnet::dfbb {

// Totals below `upper` come to at most 2^kBits units. Costs are only ever rounded down.
class Units {
 public:
  static constexpr int kBits = 40;

  Units(const Problem& problem, const std::vector<Table>& tables, Cost upper)
      : floor_(problem.constant), upper_(upper) {
    for (const Table& table : tables)
      for (auto cost = table.costs->begin(); step_ != 1 && cost != table.costs->end(); ++cost)
        if (*cost < upper) step_ = std::gcd(step_, *cost);
    step_ = std::max<Cost>(step_, 1);
    shift_ = kBits - (64 - __builtin_clzll(upper / step_ + 1));
  }

  // The same change of units in a certificate. False if it would lose some cost.
  bool record(Steps& steps) const {
    if (shift_ >= 0) steps.write(Steps::kScale, {step_, Cost{1} << shift_});
    return shift_ >= 0;
  }

  // Of an entry below `upper`.
  Cost down(Cost cost) const {
    return shift_ < 0 ? cost / step_ >> -shift_ : cost / step_ << shift_;
  }

  // The least total that is worth so many units, or `upper`.
  Cost up(Cost units) const {
    if (units >= limit(upper_)) return upper_;
    if (units <= 0) return floor_;
    return floor_ + step_ * (shift_ < 0 ? units << -shift_ : ((units - 1) >> shift_) + 1);
  }

  // So many units are worth `upper` or more. It may not be above the first.
  Cost limit(Cost upper) const { return upper <= floor_ ? 0 : down(upper - 1 - floor_) + 1; }

 private:
  Cost floor_, upper_;
  Cost step_ = 0;  // divides every entry
  int shift_;
};

}  // namespace costnet::dfbb
