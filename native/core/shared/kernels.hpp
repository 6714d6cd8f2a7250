// The table kernels, for entries of 8, 16, 32 and 64 unsigned bits.
//
// The largest entry, kInfinite, forbids, and nothing makes it finite again. A sum of finite entries
// stops at kInfinite - 1, so it is exact when it fits and a lower bound when it does not.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

namespace costnet {

template <class T>
constexpr T kInfinite = std::numeric_limits<T>::max();

// Kernels may read, but never write, this many bytes beyond the end of any array.
constexpr std::size_t kSlack = 64;

enum class Isa { kPortable, kAvx2, kAvx512 };

// The widest instruction set that this processor has.
Isa best_isa();

struct Axis {
  std::size_t size;
  bool kept;
};

template <class T>
struct Walk;

// How a table, whose last axis is fastest, relates to a *part*: a table over the kept axes alone,
// in the same order. Making one takes a microsecond or so. Any number of threads may use one.
template <class T>
class Projection {
 public:
  explicit Projection(const std::vector<Axis>& axes, Isa isa = best_isa());
  Projection(Projection&&) noexcept;
  Projection& operator=(Projection&&) noexcept;
  ~Projection();

  std::size_t table_size() const;
  std::size_t part_size() const;

  // table = part, repeated along the other axes.
  void spread(T* table, const T* part) const;
  // table += part.
  void add(T* table, const T* part) const;
  // part = the least entries of table over the other axes.
  void min_marginal(const T* table, T* part) const;
  // The same with a smoothed minimum, of entries raised by `lift`: of two that are nearer than
  // `reach`, it is less than the lower by a quarter of the difference. It is only a guide, since it
  // depends on the order in which the entries meet.
  void soft_marginal(const T* table, T* part, T reach, T lift) const;
  // table += give - take, where take is at most the min-marginal. `give` may be null, for zero.
  void move(T* table, const T* take, const T* give) const;

 private:
  std::unique_ptr<Walk<T>> walk_;
};

}  // namespace costnet
