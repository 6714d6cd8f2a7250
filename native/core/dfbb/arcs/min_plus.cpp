#include "dfbb/arcs/min_plus.hpp"

#include <cstring>

#include "dfbb/arcs/network.hpp"
#include "shared/kernels.hpp"

namespace costnet::dfbb {
namespace {

// Inlined into each caller below, so that it is compiled for that caller's instruction set.
template <class C, std::size_t kBytes>
[[gnu::always_inline]] inline void min_plus(const C* costs, std::size_t width, const int* rows,
                                            const C* shifts, int count, const C* moved, C* least) {
  typedef C Vector __attribute__((vector_size(kBytes)));
  for (std::size_t a = 0; a < width; a += kBytes / sizeof(C)) {
    Vector best = ~Vector{}, taken, row;
    std::memcpy(&taken, moved + a, kBytes);
    for (int i = 0; i < count; ++i) {
      std::memcpy(&row, costs + rows[i] * width + a, kBytes);
      row = row + shifts[i] - taken;
      best = row < best ? row : best;
    }
    std::memcpy(least + a, &best, kBytes);
  }
}

template <class C, class... Arguments>
void portable(Arguments... arguments) {
  min_plus<C, 16>(arguments...);
}

#ifdef __x86_64__
template <class C, class... Arguments>
[[gnu::target("avx2")]] void avx2(Arguments... arguments) {
  min_plus<C, 32>(arguments...);
}

template <class C, class... Arguments>
[[gnu::target("avx512f")]] void avx512(Arguments... arguments) {
  min_plus<C, 64>(arguments...);
}
#endif

}  // namespace

template <class C>
RowKernel<C> best_row_kernel() {
#ifdef __x86_64__
  if constexpr (sizeof(C) < sizeof(Wide)) {
    if (best_isa() == Isa::kAvx512) return {avx512<C>, 64 / sizeof(C)};
    if (best_isa() == Isa::kAvx2) return {avx2<C>, 32 / sizeof(C)};
  }
#endif
  return {portable<C>, 16 / sizeof(C)};
}

template RowKernel<std::uint32_t> best_row_kernel();
template RowKernel<std::uint64_t> best_row_kernel();
template RowKernel<Wide> best_row_kernel();

}  // namespace costnet::dfbb
