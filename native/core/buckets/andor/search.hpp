// One pass of AND/OR search, a whole layer of contexts at a time.
//
// Going down, it keeps each context once, with the least residual of the paths to it, and only
// while that is within the slack. A bucket's smaller subtrees are solved first, for all of their
// contexts at once, and their residuals are added before the largest goes on. Coming back up, it
// keeps the choices that some whole solution within the slack passes through.
#pragma once

#include "buckets/andor/solutions.hpp"

namespace costnet::andor {

struct Pass {
  Cost budget = 0;        // every solution up to this cost is wanted
  std::size_t width = 0;  // of the beam
  // A layer that is wider is searched piece by piece, instead of being cut to its best.
  bool complete = false;
  double memory = 0;
};

struct Outcome {
  Survivors survivors;
  Cost whole_below = 0;  // no solution that costs less was lost
  double level = 0;      // the same before it is rounded up, if any solution was lost
  std::uint64_t states = 0;
  std::size_t widest = 0;
  bool cramped = false;  // memory, and not the beam's width, made it lose solutions
};

// The graph's last sweep must have been a plain forward one.
Outcome search(const JoinGraph& graph, const PseudoTree& tree, const Pass& pass, Team& team,
               const Control& control);

}  // namespace costnet::andor
