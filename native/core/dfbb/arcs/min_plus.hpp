// The inner loop of arc consistency, on vectors chosen at run time.
#pragma once

#include <cstddef>

namespace costnet::dfbb {

// least[a] = the least, over i < count, of costs[rows[i] * width + a] + shifts[i] - moved[a], for
// each a < width. It may read and write up to kSlack bytes beyond a row, `moved` and `least`.
template <class C>
using MinPlus = void (*)(const C* costs, std::size_t width, const int* rows, const C* shifts,
                         int count, const C* moved, C* least);

template <class C>
struct RowKernel {
  MinPlus<C> min_plus;
  int lanes;
};

// The widest for this processor. C is one of the three cost types.
template <class C>
RowKernel<C> best_row_kernel();

}  // namespace costnet::dfbb
