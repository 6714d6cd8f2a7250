// Depth-first branch and bound that writes its proof as it goes.
//
// A second branch takes the place of its node, so the root itself narrows, and the steps up to each
// return there prove the bound that the root then has.
#pragma once

#include "dfbb/space.hpp"

namespace costnet::dfbb {

// For one thread at a time. It tells the control of solutions, but of no bound.
class RecordedSearch {
 public:
  // Half of `memory` is for the steps.
  RecordedSearch(const Problem& problem, MakeSpace make, Draft draft, Control& control,
                 std::size_t memory);

  // Spends about so much work, and returns how much. Throws std::bad_alloc beyond its memory, and
  // std::overflow_error if its space cannot record.
  std::uint64_t advance(double work);

  // The steps that stand, from where the last call ended. All of them together prove `bound`.
  std::string take_steps();

  Cost bound = 0;
  Budget budget;

 private:
  void step();
  void visit_root();
  void close_node();

  const Problem problem_;
  const MakeSpace make_;
  const std::size_t most_bytes_;
  Draft draft_;
  ByScope names_;
  Incumbent incumbent_;
  std::unique_ptr<Space> space_;
  std::vector<Decision> firsts_;  // the decisions whose opposites are still to be searched
  std::size_t standing_ = 0, taken_ = 0;
  Restarts restarts_;
  bool is_open_ = true;  // the present node
  bool is_over_ = false;
};

}  // namespace costnet::dfbb
