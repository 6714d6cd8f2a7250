// The same moves by smoothed marginals. They lower the bound for a while, but do not stall at a
// corner of it, so plain moves afterwards reach higher than they could alone.
#pragma once

#include "buckets/minibucket/moves.hpp"

namespace costnet::minibucket {

// A smoothed marginal can be below 0, so all of them here are raised by `lift_`.
template <class T>
class SoftMoves {
 public:
  SoftMoves(Moves<T>& plain, double reach)
      : plain_(plain), reach_(std::min<double>(reach, kTop / 32)), lift_(kLift * reach_) {}

  void send(End<T> from, End<T> to) { to.table ? hand(from, to, 1) : plain_.send(from, to); }

  void match(End<T> a, End<T> b, Cost* flow) {
    const std::size_t size = a.part->part_size();
    T *first = plain_.first.data(), *second = plain_.second.data();
    a.part->soft_marginal(a.table, first, reach_, lift_);
    b.part->soft_marginal(b.table, second, reach_, lift_);
    plain_.temper(first, size), plain_.temper(second, size);
    T* mean = plain_.mean(size, 0);
    // Where the mean has been rounded down, the larger marginal keeps the odd unit.
    on_widest([=] {
      for (std::size_t i = 0; i < size; ++i) {
        const T x = first[i], y = second[i], odd = (x ^ y) & 1;
        first[i] = x > y ? x - odd : x;
        second[i] = x > y ? y : y - odd;
      }
    });
    plain_.record_match(flow, size);
    plain_.settle(mean, size, 2);
    replace(a, first, mean, plain_.fourth.data());
    replace(b, second, mean, first);
  }

  void hand(End<T> from, End<T> to, double share) {
    const std::size_t size = from.part->part_size();
    T *marginal = plain_.first.data(), *handed = plain_.second.data(), *kept = plain_.third.data();
    from.part->soft_marginal(from.table, marginal, reach_, lift_);
    plain_.temper(marginal, size);
    std::copy_n(marginal, size, handed);
    plain_.take_share(handed, size, share);
    on_widest([=] {
      for (std::size_t i = 0; i < size; ++i) kept[i] = marginal[i] - handed[i];
    });
    replace(from, marginal, kept, kept);
    plain_.settle(handed, size);
    to.part->add(to.table, handed);
  }

 private:
  static constexpr T kTop = kInfinite<T>;
  static constexpr T kLift = 4;  // reaches: as much as smoothing takes from 2^16 equal entries

  // Takes the marginal out of the table, and puts `target` in. It writes over the marginal and
  // `room`. No entry becomes negative, since the marginal less the lift is at most the least.
  void replace(End<T> end, T* marginal, const T* target, T* room) {
    const std::size_t size = end.part->part_size();
    const T lift = lift_;
    on_widest([=] {
      for (std::size_t i = 0; i < size; ++i) {
        const T raised = std::min<T>(target[i], kTop - 1 - lift) + lift;
        const T common = std::min(raised, marginal[i]);
        room[i] = target[i] == kTop ? kTop : raised - common;
        marginal[i] -= common;
      }
    });
    end.part->move(end.table, marginal, room);
    plain_.gained -= lift;
  }

  Moves<T>& plain_;
  const T reach_, lift_;
};

}  // namespace costnet::minibucket
