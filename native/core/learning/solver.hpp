// Satisfiability by learning a clause from each conflict (Marques-Silva and Sakallah, 1999), with
// two watched literals and the variables of the last conflict first (Biere and Froehlich, SAT
// 2015).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "shared/control.hpp"

namespace costnet::learning {

// Twice the variable, plus 1 if it is negated.
using Literal = int;

class Solver {
 public:
  explicit Solver(int variables);

  // Before the search. No variable may occur twice.
  void add(const std::vector<Literal>& clause);
  // Whether the clauses can all hold, or nothing if so much more work does not tell.
  std::optional<bool> solve(double work, const Control& control);

  bool holds(Literal literal) const { return values_[literal] > 0; }
  std::uint64_t work = 0;
  std::uint64_t conflicts = 0;

 private:
  static constexpr int kNone = -1;

  struct Clause {
    std::vector<Literal> literals;  // the first two are watched
    int glue;                       // levels among them when it was learnt, or 0 if it was given
  };
  struct Watch {
    int clause;
    Literal blocker;
  };
  struct Variable {
    int level = 0;
    int reason = kNone;
    int earlier = kNone, later = kNone;  // in the order of their last conflicts
    std::uint64_t stamp = 0;
    bool negated = true;  // when it last had a value
    bool seen = false;
  };

  int attach(Clause clause);
  void assign(Literal literal, int reason);
  int propagate();
  void learn(int conflict);
  void move_to_front(int variable);
  void backtrack(std::size_t level);
  void restart();

  std::vector<Clause> clauses_;
  std::vector<std::vector<Watch>> watches_;  // by literal
  std::vector<signed char> values_;          // by literal
  std::vector<Variable> variables_;
  std::vector<Literal> trail_;
  std::vector<std::size_t> levels_;
  std::size_t propagated_ = 0;
  int front_ = kNone;
  int next_ = kNone;  // all variables later than it have a value
  std::uint64_t stamps_ = 0;
  std::uint64_t next_restart_ = 0;
  std::size_t learnt_ = 0, most_learnt_ = 4000;
  bool is_refuted_ = false;
};

}  // namespace costnet::learning
