// Nodes of a quadratic assignment: all variables differ, and costs are on one or two of them.
#pragma once

#include "dfbb/space.hpp"

namespace costnet::dfbb {

MakeSpace assignment_spaces(const Problem& problem, Cost upper);

}  // namespace costnet::dfbb
