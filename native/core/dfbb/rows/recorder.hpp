// Writes multipliers as steps of a certificate. The checker prunes and propagates by itself.
#pragma once

#include "dfbb/rows/dual.hpp"
#include "shared/steps.hpp"

namespace costnet::dfbb::rows {

class Recorder {
 public:
  Recorder(const System& system, Steps& steps) : system_(system), steps_(steps) {
    steps.write(Steps::kRows);
  }

  void branch(int variable, int value) { steps_.write(Steps::kBranch, {variable, value}); }

  void price(const Multipliers& multipliers) {
    std::vector<Cost> prices;
    for (const auto [row, value] : multipliers)
      if (value > 0) prices.insert(prices.end(), {name_of(*row), value});
    steps_.write(Steps::kPrice, {}, prices);
  }

 private:
  // It states a row when that first has a price.
  Name name_of(const Row& row) {
    if (names_.size() <= row.number) names_.resize(2 * row.number + 1);
    Name& name = names_[row.number];
    if (name > 0) return name;
    std::vector<Cost> literals;
    for (const auto [literal, x, weight] : row.terms)
      literals.insert(literals.end(), {x, literal - system_.first[x]});
    steps_.write(Steps::kRow, {name = ++stated_, row.capacity}, literals);
    return name;
  }

  const System& system_;
  Steps& steps_;
  std::vector<Name> names_;  // by row, or 0
  Name stated_ = 0;
};

}  // namespace costnet::dfbb::rows
