// Which rows to give a multiplier: those that the beliefs break.
//
// Conflicts hide at-most-one rows, one for each of their cliques (de Givry and Katsirelos, CP
// 2017). There are far too many to list, so they are grown from the likeliest literals.
#pragma once

#include <map>
#include <tuple>

#include "dfbb/rows/dual.hpp"

namespace costnet::dfbb::rows {

class Cuts {
 public:
  Cuts(const System& system, const Dual& dual, Budget& budget)
      : system_(system), dual_(dual), budget_(budget), chances_(system.literals()) {}

  // Returns by how much the new rows are broken, in all. `thorough` also grows triples.
  double add(const Domains& domains, Multipliers& multipliers, bool thorough) {
    ++round_;
    broken_ = 0;
    for (const Multiplier& multiplier : multipliers) listed(*multiplier.row) = round_;
    auto check = [&](const Row& row) {
      budget_.spend(4 + 2 * row.terms.size());
      const double excess = dual_.load(domains, row) - row.capacity;
      if (excess > kLeastExcess) enlist(row, std::min(excess, 1.0), multipliers);
    };
    for (const Row& row : system_.rows) check(row);
    for (const Row* row : grown_triples_) check(*row);
    likely_.clear();
    for (int x = 0; x < system_.variables(); ++x) {
      for (int i = 0; i < domains.sizes[x] && domains.sizes[x] > 1; ++i) {
        const int literal = domains.literals[system_.first[x] + i];
        const double chance = dual_.chance(literal);
        if (chance > kLeastChance) chances_[literal] = chance, likely_.push_back(literal);
      }
      budget_.spend(2 + 2 * domains.sizes[x]);
    }
    for (int literal : likely_) {
      budget_.poll();
      if (chances_[literal] > kLeastSeed) grow_from(literal, domains, multipliers);
      if (thorough) grow_triple_from(literal, domains, multipliers);
    }
    for (int literal : likely_) chances_[literal] = 0;
    return broken_;
  }

 private:
  static constexpr double kLeastExcess = 0.01;
  static constexpr double kLeastTripleExcess = 0.05;
  static constexpr double kLeastChance = 0.002;
  static constexpr double kLeastSeed = 0.01;

  std::uint64_t& listed(const Row& row) {
    if (rounds_.size() <= row.number) rounds_.resize(2 * row.number + 1);
    return rounds_[row.number];
  }

  void enlist(const Row& row, double excess, Multipliers& multipliers) {
    if (multipliers.size() == Dual::kMostRows || std::exchange(listed(row), round_) == round_)
      return;
    multipliers.push_back({&row, 0});
    broken_ += excess;
  }

  // Takes each candidate in turn that excludes all those before it.
  void extend() {
    for (int candidate : candidates_) {
      const auto stranger = std::find_if(clique_.begin(), clique_.end(), [&](int member) {
        return member == candidate || !system_.excludes(candidate, member);
      });
      budget_.spend(10 * (1 + stranger - clique_.begin()));
      if (stranger == clique_.end()) clique_.push_back(candidate);
    }
  }

  // The literals that it excludes, and that pass the test, become candidates.
  template <class Test>
  void add_rivals(int literal, const Domains& domains, Test test) {
    const int x = system_.variable_of[literal];
    for (int other : system_.conflicts[literal])
      if (test(other)) candidates_.push_back(other);
    for (int i = 0; i < domains.sizes[x]; ++i)
      if (const int other = domains.literals[system_.first[x] + i]; test(other))
        candidates_.push_back(other);
    budget_.spend(system_.conflicts[literal].size() + domains.sizes[x] + 10 * candidates_.size());
  }

  void grow_from(int seed, const Domains& domains, Multipliers& multipliers) {
    const auto& around = system_.conflicts[seed];
    auto likelier = [&](int a, int b) { return chances_[a] > chances_[b]; };
    const auto mate = std::min_element(around.begin(), around.end(), likelier);
    if (mate == around.end() || chances_[*mate] == 0) return;
    candidates_.clear();
    add_rivals(seed, domains, [&](int literal) { return chances_[literal] > 0; });
    std::sort(candidates_.begin(), candidates_.end(), likelier);
    clique_ = {*mate, seed};
    extend();
    double excess = -1;
    for (int literal : clique_) excess += chances_[literal];
    if (excess < kLeastExcess) return;
    candidates_.clear();
    add_rivals(seed, domains, [&](int l) { return domains.left[l] && chances_[l] == 0; });
    std::sort(candidates_.begin(), candidates_.end(),
              [&](int a, int b) { return dual_.costs[a] < dual_.costs[b]; });
    extend();
    if (const Row* row = row_of_clique(1)) enlist(*row, excess, multipliers);
  }

  // Null if there is no room for it.
  const Row* row_of_clique(int capacity) {
    std::sort(clique_.begin(), clique_.end());
    budget_.spend(300);
    const auto key = std::pair(clique_, capacity);
    if (auto found = cliques_.find(key); found != cliques_.end()) return &found->second;
    const std::size_t bytes = 200 + clique_.size() * (sizeof(Term) + sizeof(int));
    if (bytes > budget_.room() / 2) return nullptr;
    budget_.claim(bytes);
    Row row{{}, capacity, 0, system_.rows.size() + cliques_.size()};
    for (int literal : clique_) row.terms.push_back({literal, system_.variable_of[literal], 1});
    const Row* made = &cliques_.emplace(key, std::move(row)).first->second;
    if (capacity == 2) grown_triples_.push_back(made);
    return made;
  }

  // At most two literals hold of a set in which no three can.
  bool joins_triples(int candidate) {
    for (std::size_t j = 0; j < clique_.size(); ++j) {
      if (clique_[j] == candidate) return false;
      for (std::size_t i = 0; i < j; ++i) {
        budget_.spend(40);
        if (!system_.excludes(candidate, clique_[i], clique_[j])) return false;
      }
    }
    return true;
  }

  // From the likeliest triple of its own. A fourth literal has to do with one of the first two.
  void grow_triple_from(int seed, const Domains& domains, Multipliers& multipliers) {
    std::pair<int, int> best;
    float most = 0;
    budget_.spend(2 * system_.pairs_against[seed].size());
    for (const auto& [a, b] : system_.pairs_against[seed])
      if (const float both = chances_[a] * chances_[b]; both > most) most = both, best = {a, b};
    if (most == 0) return;
    candidates_.clear();
    for (int literal : {seed, best.first})
      add_rivals(literal, domains, [&](int other) { return domains.left[other]; });
    for (const auto& [a, b] : system_.pairs_against[seed])
      if (a == best.first || b == best.first) candidates_.push_back(a + b - best.first);
    std::sort(candidates_.begin(), candidates_.end(),
              [&](int a, int b) { return std::tie(chances_[b], a) < std::tie(chances_[a], b); });
    clique_ = {seed, best.first, best.second};
    double excess = chances_[seed] + chances_[best.first] + chances_[best.second] - 2;
    for (int candidate : candidates_) {
      if (chances_[candidate] == 0 && excess < kLeastTripleExcess) break;
      if (!joins_triples(candidate)) continue;
      clique_.push_back(candidate);
      excess += chances_[candidate];
    }
    if (excess < kLeastTripleExcess) return;
    if (const Row* row = row_of_clique(2)) enlist(*row, excess, multipliers);
  }

  const System& system_;
  const Dual& dual_;
  Budget& budget_;
  std::map<std::pair<std::vector<int>, int>, Row> cliques_;  // by literals and capacity
  std::vector<const Row*> grown_triples_;
  std::vector<std::uint64_t> rounds_;  // by row: when it last had a multiplier
  std::uint64_t round_ = 0;
  double broken_ = 0;
  std::vector<float> chances_;  // by literal, or 0 if it is unlikely
  std::vector<int> likely_, candidates_, clique_;
};

}  // namespace costnet::dfbb::rows
