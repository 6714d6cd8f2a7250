// The three cost moves between two tables, by their min-marginals. One thread's, with its scratch.
#pragma once

#include <algorithm>

#include "shared/buffer.hpp"
#include "shared/kernels.hpp"
#include "shared/problem.hpp"
#include "shared/widest.hpp"

namespace costnet::minibucket {

__extension__ using Balance = __int128;

// A table, and how it relates to the variables over which cost moves.
template <class T>
struct End {
  const Projection<T>* part;
  T* table;
};

template <class T>
class alignas(64) Moves {
 public:
  Moves(std::size_t size, bool is_recorded)
      : first(size), second(size), third(size), fourth(size), is_recorded_(is_recorded) {}

  // The whole marginal leaves, for `to` unless that has no table.
  void send(End<T> from, End<T> to) {
    from.part->min_marginal(from.table, first.data());
    from.part->move(from.table, first.data(), nullptr);
    settle(first.data(), from.part->part_size());
    if (to.table) to.part->add(to.table, first.data());
  }

  // Both take the mean of their marginals. What `a` gives is added to `flow`, if it is recorded.
  void match(End<T> a, End<T> b, Cost* flow) {
    const std::size_t size = a.part->part_size();
    a.part->min_marginal(a.table, first.data());
    b.part->min_marginal(b.table, second.data());
    temper(first.data(), size), temper(second.data(), size);
    a.part->move(a.table, first.data(), mean(size, 0));
    record_match(flow, size);
    b.part->move(b.table, second.data(), mean(size, 1));
  }

  // A share of the marginal, up to 1, leaves.
  void hand(End<T> from, End<T> to, double share) {
    from.part->min_marginal(from.table, first.data());
    temper(first.data(), from.part->part_size());
    take_share(first.data(), from.part->part_size(), share);
    from.part->move(from.table, first.data(), nullptr);
    to.part->add(to.table, first.data());
  }

  // A certificate moves only numbers, and elimination alone spreads what is forbidden. So where it
  // is recorded, a forbidding marginal gives no more than the largest finite one could.
  void temper(T* part, std::size_t size) const {
    if (!is_recorded_) return;
    on_widest([=] {
      for (std::size_t i = 0; i < size; ++i) part[i] = std::min<T>(part[i], kTop - 1);
    });
  }

  // The marginal `first` has become `third`.
  void record_match(Cost* flow, std::size_t size) const {
    if (!is_recorded_) return;
    const T *before = first.data(), *after = third.data();
    on_widest([=] {
      for (std::size_t i = 0; i < size; ++i) flow[i] += Cost(before[i]) - Cost(after[i]);
    });
  }

  // The mean of `first` and `second`, in `third`. One table takes it rounded down and the other
  // rounded up, so nothing is lost.
  T* mean(std::size_t size, T up) {
    T *a = first.data(), *b = second.data(), *out = third.data();
    on_widest([=] {
      for (std::size_t i = 0; i < size; ++i) {
        const T x = a[i], y = b[i], half = (x & y) + ((x ^ y) >> 1) + ((x ^ y) & up);
        out[i] = std::max(x, y) == kTop ? kTop : half;
      }
    });
    return out;
  }

  // The part's least entry joins the bound, so that entries stay small: once for each of the
  // tables that is to get it.
  void settle(T* part, std::size_t size, int tables = 1) {
    T least = kTop;
    on_widest([&least, part, size] {
      T low = kTop;
      for (std::size_t i = 0; i < size; ++i) low = std::min(low, part[i]);
      least = low;
      for (std::size_t i = 0; i < size; ++i) part[i] = part[i] == kTop ? kTop : part[i] - low;
    });
    gained += least == kTop ? Balance{1} << 80 : Balance{least} * tables;
  }

  // It rounds to the nearest: always rounding down stalls the sweeps.
  static void take_share(T* part, std::size_t size, double share) {
    if (share == 1) return;
    const auto factor = static_cast<std::uint16_t>(std::min(share * 65536, 65535.0));
    on_widest([=] {
      for (std::size_t i = 0; i < size; ++i) {
        T taken = (static_cast<std::uint32_t>(part[i] & 0xFFFF) * factor + 32768) >> 16;
        if constexpr (sizeof(T) > 2) taken += (part[i] >> 16) * factor;
        part[i] = part[i] == kTop ? kTop : taken;
      }
    });
  }

  static constexpr T kTop = kInfinite<T>;

  Buffer<T> first, second, third, fourth;
  Balance gained = 0;  // for the bound

 private:
  bool is_recorded_;
};

}  // namespace costnet::minibucket
