// The loops that take a kernel through a table, one vector at a time. Plain data, so that the files
// built for wider instruction sets share no inline code with the rest.
#pragma once

#include <cstddef>

namespace costnet {

struct Loop {
  std::size_t count = 1;
  std::size_t table_stride = 0;
  std::size_t part_stride = 0;  // 0 along a dropped axis
};

// The fastest axes of a table form a block that fits one vector, where shuffles relate it to the
// part. An axis that does not fit is cut into chunks, and its remainder makes a second piece.
struct Piece {
  std::size_t table_start = 0;
  std::size_t part_start = 0;
  bool revisits = false;  // the first piece has already written these entries of the part
  unsigned block = 1;     // entries of the table in a vector
  unsigned kept = 1;      // entries of the part in a vector
  // Vectors of lane numbers: part to block, then block to part, then `rotations` along dropped
  // axes, after which each lane holds its minimum. Absent when block == kept.
  const void* shuffles = nullptr;
  unsigned rotations = 0;
  Loop dropped;                 // innermost
  Loop along;                   // around that, over kept entries
  const Loop* outer = nullptr;  // around both, fastest first
  unsigned outer_loops = 0;
};

constexpr unsigned kMaxLoops = 64;
constexpr unsigned kMaxRotations = 12;

template <class T>
struct Kernels {
  unsigned lanes;
  void (*spread)(const Piece&, T* table, const T* part);
  void (*add)(const Piece&, T* table, const T* part);
  void (*subtract)(const Piece&, T* table, const T* part);
  void (*move)(const Piece&, T* table, const T* take, const T* give);
  void (*min_marginal)(const Piece&, const T* table, T* part);
  void (*soft_marginal)(const Piece&, const T* table, T* part, T reach, T lift);
};

template <class T>
const Kernels<T>& portable_kernels();
template <class T>
const Kernels<T>& avx2_kernels();
template <class T>
const Kernels<T>& avx512_kernels();

}  // namespace costnet
