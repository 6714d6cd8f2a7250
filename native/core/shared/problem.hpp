// The C++ view of a `Flat`: see compiler/network/flat.py for what its arrays promise.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace costnet {

using Cost = std::int64_t;
using Assignment = std::vector<int>;

// The checked add. Both costs lie in 0..top, and top is below 2^62, so the sum cannot overflow.
inline Cost add_costs(Cost a, Cost b, Cost top) { return std::min(a + b, top); }

template <class T>
struct Span {
  const T* first = nullptr;
  std::size_t count = 0;

  const T* begin() const { return first; }
  const T* end() const { return first + count; }
  std::size_t size() const { return count; }
  const T& operator[](std::size_t i) const { return first[i]; }
};

// Borrows its arrays.
struct Problem {
  Span<int> sizes;
  Span<std::int64_t> scope_start;
  Span<int> scopes;
  Span<std::int64_t> table_start;
  Span<Cost> costs;
  Cost constant = 0;
  Cost top = 1;

  int variables() const { return static_cast<int>(sizes.size()); }
  int functions() const { return static_cast<int>(table_start.size()); }
  Span<int> scope(int f) const {
    return {scopes.first + scope_start[f],
            static_cast<std::size_t>(scope_start[f + 1] - scope_start[f])};
  }
  Span<Cost> table(int f) const {
    std::size_t entries = 1;
    for (int v : scope(f)) entries *= sizes[v];
    return {costs.first + table_start[f], entries};
  }

  Cost entry(int f, const Assignment& assignment) const {
    std::size_t index = 0;
    for (int v : scope(f)) index = index * sizes[v] + assignment[v];
    return costs[table_start[f] + index];
  }
  Cost cost(const Assignment& assignment) const {
    Cost sum = constant;
    for (int f = 0; f < functions() && sum < top; ++f)
      sum = add_costs(sum, entry(f, assignment), top);
    return sum;
  }
};

}  // namespace costnet
