// The kernels, written once over an instruction set `Simd`, which gives a vector type `V`, its
// partial `load` and `store`, and `shuffle` by lane numbers that `prepare` has readied.
#pragma once

#include <cstdint>
#include <cstring>

#include "shared/walk.hpp"

namespace costnet {
namespace {

template <class V>
V least(V a, V b) {
  return a < b ? a : b;
}

template <class V>
V load_whole(const void* from) {
  V v;
  std::memcpy(&v, from, sizeof v);
  return v;
}

// For instruction sets without masked stores: a few stores of fixed size.
template <class V>
void store_bytes(void* to, V v, unsigned bytes) {
  if (bytes == sizeof v) {
    std::memcpy(to, &v, sizeof v);
    return;
  }
  char* out = static_cast<char*>(to);
  const char* in = reinterpret_cast<const char*>(&v);
#pragma GCC unroll 5
  for (unsigned size = sizeof v / 2; size > 0; size /= 2) {
    if (!(bytes & size)) continue;
    std::memcpy(out, in, size);
    out += size;
    in += size;
  }
}

// Calls visit(table offset, part offset, whether that stretch of the part was met before).
template <class Visit>
void each_stretch(const Piece& piece, Visit visit) {
  std::size_t digits[kMaxLoops];
  for (unsigned i = 0; i < piece.outer_loops; ++i) digits[i] = 0;
  std::size_t table = piece.table_start, part = piece.part_start, dropped_steps = piece.revisits;
  for (;;) {
    visit(table, part, dropped_steps != 0);
    unsigned i = 0;
    for (; i < piece.outer_loops && digits[i] + 1 == piece.outer[i].count; ++i) {
      table -= digits[i] * piece.outer[i].table_stride;
      part -= digits[i] * piece.outer[i].part_stride;
      if (!piece.outer[i].part_stride) dropped_steps -= digits[i];
      digits[i] = 0;
    }
    if (i == piece.outer_loops) return;
    ++digits[i];
    table += piece.outer[i].table_stride;
    part += piece.outer[i].part_stride;
    dropped_steps += !piece.outer[i].part_stride;
  }
}

template <class T, class Simd>
struct VectorKernels {
  using V = typename Simd::V;
  static constexpr unsigned kLanes = sizeof(V) / sizeof(T);
  static constexpr T kTop = static_cast<T>(~T{0});

  static V shuffle_at(const Piece& piece, unsigned i) {
    return Simd::prepare(load_whole<V>(static_cast<const T*>(piece.shuffles) + i * kLanes));
  }

  // a + b for a finite a: infinite if b is, and else at most the largest finite entry.
  static V sum(V a, V b) {
    const V finite = V{} + static_cast<T>(kTop - 1);
    return least<V>(a + least<V>(b, ~a), b > finite ? b : finite);
  }

  // table = change(table, first, second), where both parts are repeated along the dropped axes.
  template <class Change>
  static void update(const Piece& piece, T* table, const T* first, const T* second, Change change) {
    const unsigned block = piece.block, kept = piece.kept;
    const Loop along = piece.along, dropped = piece.dropped;
    const V expand = block == kept ? V{} : shuffle_at(piece, 0);
    each_stretch(piece, [=](std::size_t at, std::size_t part, bool) {
      for (std::size_t k = 0; k < along.count; ++k) {
        V a = Simd::load(first + part, kept), b = Simd::load(second + part, kept);
        if (block != kept) {
          a = Simd::shuffle(a, expand);
          b = Simd::shuffle(b, expand);
        }
        T* entry = table + at;
        for (std::size_t d = 0; d < dropped.count; ++d, entry += dropped.table_stride) {
          Simd::store(entry, change(Simd::load(entry, block), a, b), block);
        }
        at += along.table_stride;
        part += along.part_stride;
      }
    });
  }

  static void spread(const Piece& piece, T* table, const T* part) {
    update(piece, table, part, part, [](V, V a, V) { return a; });
  }

  static void add(const Piece& piece, T* table, const T* part) {
    update(piece, table, part, part, [](V t, V a, V) { return t == kTop ? t : sum(t, a); });
  }

  static void subtract(const Piece& piece, T* table, const T* part) {
    update(piece, table, part, part, [](V t, V a, V) { return t == kTop ? t : t - a; });
  }

  static void move(const Piece& piece, T* table, const T* take, const T* give) {
    update(piece, table, take, give, [](V t, V a, V b) { return t == kTop ? t : sum(t - a, b); });
  }

  // `read` is for the table's entries, and `least` joins two.
  template <class Read, class Least>
  static void marginal(const Piece& piece, const T* table, T* out, Read read, Least least) {
    const unsigned block = piece.block, kept = piece.kept, rotations = piece.rotations;
    const Loop along = piece.along, dropped = piece.dropped;
    const V compact = block == kept ? V{} : shuffle_at(piece, 1);
    V turns[kMaxRotations];
    for (unsigned r = 0; r < rotations; ++r) turns[r] = shuffle_at(piece, 2 + r);
    const V* turn = turns;
    each_stretch(piece, [=](std::size_t at, std::size_t part, bool revisit) {
      for (std::size_t k = 0; k < along.count; ++k) {
        const T* entry = table + at;
        V best = read(Simd::load(entry, block));
        for (std::size_t d = 1; d < dropped.count; ++d) {
          best = least(best, read(Simd::load(entry += dropped.table_stride, block)));
        }
        if (block != kept) {
          for (unsigned r = 0; r < rotations; ++r) best = least(best, Simd::shuffle(best, turn[r]));
          best = Simd::shuffle(best, compact);
        }
        if (revisit) best = least(best, Simd::load(out + part, kept));
        Simd::store(out + part, best, kept);
        at += along.table_stride;
        part += along.part_stride;
      }
    });
  }

  static void min_marginal(const Piece& piece, const T* table, T* out) {
    marginal(piece, table, out, [](V v) { return v; }, [](V a, V b) { return least(a, b); });
  }

  static void soft_marginal(const Piece& piece, const T* table, T* out, T reach, T lift) {
    const V range = V{} + reach, raised = V{} + lift;
    marginal(
        piece, table, out, [=](V v) { return sum(raised, v); },
        [=](V a, V b) {
          const V low = least(a, b), distance = (a < b ? b : a) - low;
          return low == kTop ? low : low - least<V>((range - least(distance, range)) >> 2, low);
        });
  }

  static const Kernels<T>& all() {
    static constexpr Kernels<T> kernels{kLanes, spread,       add,          subtract,
                                        move,   min_marginal, soft_marginal};
    return kernels;
  }
};

}  // namespace
}  // namespace costnet

#define COSTNET_DEFINE_KERNELS(name, Simd)       \
  template <class T>                             \
  const Kernels<T>& name() {                     \
    return VectorKernels<T, Simd<T>>::all();     \
  }                                              \
  template const Kernels<std::uint8_t>& name();  \
  template const Kernels<std::uint16_t>& name(); \
  template const Kernels<std::uint32_t>& name(); \
  template const Kernels<std::uint64_t>& name();
