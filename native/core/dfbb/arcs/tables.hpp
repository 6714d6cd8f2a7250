// The problem's tables, made ready for local consistency.
#pragma once

#include <vector>

#include "dfbb/budget.hpp"
#include "shared/steps.hpp"
#include "shared/tables.hpp"

namespace costnet::dfbb {

// The same cost for every assignment, with at most one table on each scope.
std::vector<Table> prepare_tables(const Problem& problem, Budget& budget, ByScope* names);

}  // namespace costnet::dfbb
