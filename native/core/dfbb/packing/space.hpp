// Nodes of a packing, bounded by covering its items with cliques of conflicts.
#pragma once

#include "dfbb/space.hpp"

namespace costnet::dfbb {

MakeSpace packing_spaces(const Problem& problem, Cost upper);

}  // namespace costnet::dfbb
