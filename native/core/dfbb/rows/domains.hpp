// The literals that are left at a node, and what the hard rows and conflicts then rule out.
#pragma once

#include "dfbb/budget.hpp"
#include "dfbb/queues.hpp"
#include "dfbb/rows/system.hpp"

namespace costnet::dfbb::rows {

struct Domains {
  std::vector<int> literals;  // each variable's own, of which the first `sizes[x]` are left
  std::vector<int> sizes;
  std::vector<char> left;  // by literal
};

class Pruner {
 public:
  Pruner(const System& system, Budget& budget)
      : system_(system), budget_(budget), changed_(system.variables()), rows_(system.rows.size()) {}

  // Before any propagation.
  Domains whole() {
    Domains domains{
        std::vector<int>(system_.literals()), {}, std::vector<char>(system_.literals(), 1)};
    std::iota(domains.literals.begin(), domains.literals.end(), 0);
    for (int x = 0; x < system_.variables(); ++x) {
      domains.sizes.push_back(system_.first[x + 1] - system_.first[x]);
      changed_.push(x);
    }
    for (std::size_t r = 0; r < system_.rows.size(); ++r)
      if (!system_.rows[r].price) rows_.push(r);
    for (int literal : domains.literals)
      if (!system_.possible[literal]) remove(domains, literal);
    return domains;
  }

  void remove(Domains& domains, int literal) {
    if (std::exchange(domains.left[literal], false)) changed_.push(system_.variable_of[literal]);
  }

  // False if no assignment is left.
  bool propagate(Domains& domains) {
    bool consistent = true;
    while (consistent && !(changed_.empty() && rows_.empty())) {
      consistent = changed_.empty() ? revise(domains, system_.rows[rows_.pop()])
                                    : on_changed(domains, changed_.pop());
    }
    changed_.clear();
    rows_.clear();
    return consistent;
  }

 private:
  bool on_changed(Domains& domains, int x) {
    int* own = &domains.literals[system_.first[x]];
    budget_.spend(10 + domains.sizes[x] + system_.hard_rows_of[x].size());
    domains.sizes[x] =
        std::remove_if(own, own + domains.sizes[x], [&](int l) { return !domains.left[l]; }) - own;
    for (int r : system_.hard_rows_of[x]) rows_.push(r);
    if (domains.sizes[x] == 1) {
      budget_.spend(2 * system_.conflicts[*own].size());
      for (int other : system_.conflicts[*own]) remove(domains, other);
    }
    return domains.sizes[x] > 0;
  }

  static Cost least_load(const Domains& domains, const Term* first, const Term* last) {
    int count = 0;
    Cost least = INT64_MAX;
    for (const Term* term = first; term != last; ++term)
      if (domains.left[term->literal]) ++count, least = std::min(least, term->weight);
    return count == domains.sizes[first->variable] ? least : 0;
  }

  bool revise(Domains& domains, const Row& row) {
    const Term *begin = row.terms.data(), *end = begin + row.terms.size();
    budget_.spend(10 + 6 * row.terms.size());
    Cost slack = row.capacity;
    each_variable(begin, end,
                  [&](auto first, auto last) { slack -= least_load(domains, first, last); });
    if (slack < 0) return false;
    each_variable(begin, end, [&](auto first, auto last) {
      const Cost most = slack + least_load(domains, first, last);
      for (; first != last; ++first)
        if (first->weight > most) remove(domains, first->literal);
    });
    return true;
  }

  const System& system_;
  Budget& budget_;
  Queue changed_, rows_;
};

}  // namespace costnet::dfbb::rows
