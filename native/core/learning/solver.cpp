#include "learning/solver.hpp"

namespace costnet::learning {
namespace {

constexpr std::uint64_t kConflictsBetweenRestarts = 50;
constexpr std::size_t kMostLearnt = 200000;

}  // namespace

Solver::Solver(int count) : watches_(2 * count), values_(2 * count), variables_(count) {
  for (int v = count; v-- > 0;) move_to_front(v);
  next_ = front_;
}

void Solver::add(const std::vector<Literal>& clause) {
  if (clause.size() > 1) {
    attach({clause, 0});
  } else if (clause.empty() || values_[clause[0]] < 0) {
    is_refuted_ = true;
  } else if (!holds(clause[0])) {
    assign(clause[0], kNone);
  }
}

int Solver::attach(Clause clause) {
  const int number = clauses_.size();
  for (int i : {0, 1}) watches_[clause.literals[i]].push_back({number, clause.literals[1 - i]});
  work += 50 + clause.literals.size();
  learnt_ += clause.glue > 0;
  clauses_.push_back(std::move(clause));
  return number;
}

void Solver::assign(Literal literal, int reason) {
  values_[literal] = 1;
  values_[literal ^ 1] = -1;
  Variable& variable = variables_[literal / 2];
  variable.level = levels_.size();
  variable.reason = reason;
  variable.negated = literal & 1;
  trail_.push_back(literal);
}

// Returns a clause that is false, or kNone.
int Solver::propagate() {
  while (propagated_ < trail_.size()) {
    const Literal lost = trail_[propagated_++] ^ 1;
    auto& watches = watches_[lost];
    work += 30 + 8 * watches.size();
    for (std::size_t i = watches.size(); i-- > 0;) {
      if (holds(watches[i].blocker)) continue;
      const int number = watches[i].clause;
      auto& literals = clauses_[number].literals;
      if (literals[0] == lost) std::swap(literals[0], literals[1]);
      if (holds(watches[i].blocker = literals[0])) continue;
      const auto other = std::find_if(literals.begin() + 2, literals.end(),
                                      [&](Literal literal) { return values_[literal] >= 0; });
      if (other != literals.end()) {
        std::swap(literals[1], *other);
        watches_[literals[1]].push_back(watches[i]);
        watches[i] = watches.back();
        watches.pop_back();
      } else if (values_[literals[0]] < 0) {
        return number;
      } else {
        assign(literals[0], number);
      }
    }
  }
  return kNone;
}

// Resolves until one literal of this level is left, and goes back to where that one is implied.
void Solver::learn(int conflict) {
  std::vector<Literal> learnt{0};
  std::vector<int> seen;
  auto at = trail_.end();
  auto of = [&](Literal literal) -> Variable& { return variables_[literal / 2]; };
  for (int open = 0, reason = conflict;; reason = of(*at).reason) {
    for (Literal literal : clauses_[reason].literals) {
      if (of(literal).level == 0 || std::exchange(of(literal).seen, true)) continue;
      seen.push_back(literal / 2);
      of(literal).level == int(levels_.size()) ? void(++open) : learnt.push_back(literal);
    }
    while (!of(*--at).seen) {
    }
    if (--open == 0) break;
  }
  learnt[0] = *at ^ 1;
  auto is_implied = [&](Literal literal) {
    if (of(literal).reason == kNone) return false;
    const auto& causes = clauses_[of(literal).reason].literals;
    return std::all_of(causes.begin(), causes.end(),
                       [&](Literal cause) { return of(cause).seen || of(cause).level == 0; });
  };
  learnt.erase(std::remove_if(learnt.begin() + 1, learnt.end(), is_implied), learnt.end());
  std::sort(learnt.begin() + 1, learnt.end(),
            [&](Literal a, Literal b) { return of(a).level > of(b).level; });
  int glue = 1;
  for (std::size_t i = 1; i < learnt.size(); ++i)
    glue += of(learnt[i]).level != of(learnt[i - 1]).level;

  std::sort(seen.begin(), seen.end(),
            [&](int a, int b) { return variables_[a].stamp < variables_[b].stamp; });
  for (int v : seen) variables_[v].seen = false, move_to_front(v);
  work += 100 * seen.size();
  backtrack(learnt.size() > 1 ? of(learnt[1]).level : 0);
  const Literal implied = learnt[0];
  assign(implied, learnt.size() > 1 ? attach({std::move(learnt), glue}) : kNone);
}

void Solver::move_to_front(int v) {
  Variable& variable = variables_[v];
  variable.stamp = ++stamps_;
  if (v == front_) return;
  if (variable.earlier != kNone) variables_[variable.earlier].later = variable.later;
  if (variable.later != kNone) variables_[variable.later].earlier = variable.earlier;
  if (front_ != kNone) variables_[front_].later = v;
  variable.earlier = std::exchange(front_, v);
  variable.later = kNone;
}

void Solver::backtrack(std::size_t level) {
  if (level == levels_.size()) return;
  for (; trail_.size() > levels_[level]; trail_.pop_back()) {
    const int v = trail_.back() / 2;
    values_[2 * v] = values_[2 * v + 1] = 0;
    if (variables_[v].stamp > variables_[next_].stamp) next_ = v;
  }
  propagated_ = trail_.size();
  levels_.resize(level);
}

// It also forgets the worse half of the learnt clauses, when they are too many. What has a value
// without a decision never needs its reason.
void Solver::restart() {
  backtrack(0);
  next_restart_ = conflicts + kConflictsBetweenRestarts;
  if (learnt_ < most_learnt_) return;
  most_learnt_ = std::min(most_learnt_ + most_learnt_ / 8, kMostLearnt);
  std::vector<Clause> old = std::exchange(clauses_, {});
  std::stable_sort(old.begin(), old.end(), [](auto& a, auto& b) { return a.glue < b.glue; });
  old.resize(old.size() - std::exchange(learnt_, 0) / 2);
  for (auto& watches : watches_) watches.clear();
  for (Clause& clause : old) attach(std::move(clause));
  propagated_ = 0;
}

std::optional<bool> Solver::solve(double more, const Control& control) {
  for (const double end = work + more; !is_refuted_;) {
    if (work > end || control.stopped()) return std::nullopt;
    if (const int conflict = propagate(); conflict != kNone) {
      ++conflicts;
      levels_.empty() ? void(is_refuted_ = true) : learn(conflict);
    } else if (trail_.size() == variables_.size()) {
      return true;
    } else if (conflicts >= next_restart_) {
      restart();
    } else {
      while (values_[2 * next_]) next_ = variables_[next_].earlier;
      levels_.push_back(trail_.size());
      assign(2 * next_ + variables_[next_].negated, kNone);
    }
  }
  return false;
}

}  // namespace costnet::learning
