// Depth-first branch and bound below one node, for a limited number of backtracks.
#pragma once

#include <atomic>

#include "dfbb/space.hpp"

namespace costnet::dfbb {

class Diver {
 public:
  struct Branch {
    Decision decision;
    Cost bound;  // of the node that branched
    bool open;   // the opposite decision is still to be searched
  };

  // Where a dive is. Its open branches are all that is left, and the node at its end if that
  // `is_open`. It is empty if the search was completed.
  struct Path {
    std::vector<Branch> branches;
    bool is_open = false;
    Cost bound = 0;  // of that node
  };

  // A dive ends early while `hungry` is above 0, so that an idle thread gets a node.
  Diver(Space& space, Budget& budget, Incumbent& incumbent, const std::atomic<int>& hungry)
      : space_(space), budget_(budget), incumbent_(incumbent), hungry_(hungry) {}

  // From the root, to a node that has this bound. Call `leave` after.
  void enter(const std::vector<Decision>& decisions, Cost bound, std::uint64_t backtracks) {
    space_.push();
    depth_ = 1;
    backtracks_ = backtracks;
    path_.branches.clear();
    path_.bound = bound;
    auto holds = [&](const Decision& decision) { return space_.apply(decision); };
    path_.is_open = bound < incumbent_.upper() &&
                    std::all_of(decisions.begin(), decisions.end(), holds) && space_.propagate();
  }
  void leave() { space_.backtrack(0); }
  const Path& path() const { return path_; }

  // True when the dive has ended. Otherwise it has reached so much work in all, and can go on.
  bool dive(double work) {
    auto& [branches, is_open, bound] = path_;
    do {
      if (const auto decision = is_open ? space_.decide() : std::nullopt) {
        bound = std::max(bound, space_.lower());
        branches.push_back({*decision, bound, true});
        space_.push();
        ++depth_;
      } else {
        is_open = false;
        if (!backtrack() || backtracks_-- == 0 || hungry_.load(std::memory_order_relaxed))
          return true;
        branches.back().decision = branches.back().decision.opposite();
        branches.back().open = false;
        bound = branches.back().bound;
      }
      const Branch& last = branches.back();
      ++budget_.nodes;
      budget_.poll();
      is_open = space_.apply(last.decision) && space_.propagate();
      if (!is_open) space_.note_conflict(last.open ? last.decision.variable : -1);
    } while (budget_.work() < work);
    return false;
  }

 private:
  // Goes back to the node of the last open branch that can still hold a better solution.
  bool backtrack() {
    auto& branches = path_.branches;
    const Cost upper = incumbent_.upper();
    if (incumbent_.is_proved()) throw Halt();
    for (; !branches.empty(); branches.pop_back()) {
      if (!branches.back().open) continue;
      --depth_;
      if (branches.back().bound >= upper) continue;
      space_.backtrack(depth_);
      return true;
    }
    return false;
  }

  Space& space_;
  Budget& budget_;
  Incumbent& incumbent_;
  const std::atomic<int>& hungry_;
  Path path_;
  std::size_t depth_ = 0;
  std::uint64_t backtracks_ = 0;
};

}  // namespace costnet::dfbb
