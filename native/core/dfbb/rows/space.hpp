// Nodes bounded by linear rows: the problem's own, and the at-most-ones that its conflicts hide.
#pragma once

#include "dfbb/rows/system.hpp"
#include "dfbb/space.hpp"

namespace costnet::dfbb {

// Unless it is `forced`, it declines a problem whose joint costs are mostly soft, or very many.
MakeSpace row_spaces(const Problem& problem, Cost upper, const rows::Extra& extra, bool forced);

}  // namespace costnet::dfbb
