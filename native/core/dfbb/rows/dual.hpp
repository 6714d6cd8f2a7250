// The Lagrangian bound: a row's multiplier adds to the costs of its literals, and the same is taken
// off for its capacity. That is exact in integers, for any multipliers at all.
//
// They are chosen in floating point. Each variable believes in its literals by their costs, at some
// temperature, and each multiplier in turn moves until its row holds on average.
#pragma once

#include "dfbb/rows/domains.hpp"

namespace costnet::dfbb::rows {

struct Multiplier {
  const Row* row;
  Cost value;
};
using Multipliers = std::vector<Multiplier>;

class Dual {
 public:
  static constexpr std::size_t kMostRows = 1 << 17;  // with multipliers, so that no sum overflows

  Dual(const System& system, Budget& budget);

  // Sets `costs`, whose least is 0 for each variable, and returns the bound.
  Cost evaluate(const Domains& domains, const Multipliers& multipliers);
  // Sets the beliefs from `costs`, and returns their mean cost.
  double believe(const Domains& domains, double temperature);
  // Changes the multipliers and the beliefs, and drops the rows that end with none.
  void ascend(const Domains& domains, Multipliers& multipliers, int sweeps);

  double chance(int literal) const {
    return odds_[literal] / totals_[system_.variable_of[literal]];
  }
  double load(const Domains& domains, const Row& row) const;

  Costs costs;  // by literal

 private:
  // How far a multiplier has fallen in this call, and may: as a factor on the odds of its literals.
  struct Pair {
    int a, x, b, y;
    double factor, most;
    Multiplier* multiplier;
  };
  struct Open {
    int literal, variable;
    double weight;  // at most 1
  };
  // The same as a logarithm.
  struct Long {
    std::size_t first, last;
    double capacity, scale, fall, least, most;
    Multiplier* multiplier;
  };

  void enlist(const Domains& domains, Multiplier& multiplier);
  void balance(Pair& pair);
  void balance(Long& row);

  const System& system_;
  Budget& budget_;
  double temperature_ = 1;
  std::vector<double> odds_;    // by literal
  std::vector<double> totals_;  // by variable
  std::vector<Pair> pairs_;
  std::vector<Long> longs_;
  std::vector<Open> open_;
};

}  // namespace costnet::dfbb::rows
