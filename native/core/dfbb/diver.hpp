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

  // Where a dive stopped. Its open branches are all that is left, and if it `paused`, the node at
  // its end. It is empty if the search was completed.
  struct Path {
    std::vector<Branch> branches;
    bool paused = false;
  };

  // A dive pauses while `hungry` is above 0, so that an idle thread gets a node.
  Diver(Space& space, Budget& budget, Incumbent& incumbent, const std::atomic<int>& hungry)
      : space_(space), budget_(budget), incumbent_(incumbent), hungry_(hungry) {}

  // From the root. Call `leave` after.
  bool enter(const std::vector<Decision>& decisions) {
    space_.push();
    depth_ = 1;
    for (const Decision& decision : decisions)
      if (!space_.apply(decision)) return false;
    return space_.propagate();
  }
  void leave() { space_.backtrack(0); }

  // Searches below a consistent node that has this bound. It also pauses at so much work in all.
  const Path& dive(Cost bound, std::uint64_t backtracks, double work) {
    auto& branches = path_.branches;
    branches.clear();
    path_.paused = false;
    for (bool consistent = true;;) {
      std::optional<Decision> decision;
      if (consistent) decision = space_.decide();
      if (decision) {
        bound = std::max(bound, space_.lower());
        branches.push_back({*decision, bound, true});
        // A first descent goes on however long it takes, or a huge network would get no solution.
        if (budget_.work() > work && has_backtracked_) return path_.paused = true, path_;
        space_.push();
        ++depth_;
      } else {
        has_backtracked_ = true;
        if (!backtrack() || backtracks-- == 0 || hungry_.load(std::memory_order_relaxed))
          return path_;
        branches.back().decision = branches.back().decision.opposite();
        branches.back().open = false;
        bound = branches.back().bound;
      }
      const Branch& last = branches.back();
      ++budget_.nodes;
      budget_.poll();
      consistent = space_.apply(last.decision) && space_.propagate();
      if (!consistent) space_.note_conflict(last.open ? last.decision.variable : -1);
    }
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
  bool has_backtracked_ = false;
};

}  // namespace costnet::dfbb
