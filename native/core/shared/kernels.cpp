// Turns the axes of a projection into loops and shuffles for the chosen instruction set.
#include "shared/kernels.hpp"

#include <algorithm>
#include <utility>

#include "shared/walk.hpp"

namespace costnet {

template <class T>
struct Walk {
  const Kernels<T>* kernels;
  std::size_t table_size = 1;
  std::size_t part_size = 1;
  unsigned piece_count = 0;
  Piece pieces[2];
  std::vector<Loop> loops[2];
  std::vector<T> shuffles[2];
};

namespace {

template <class T>
const Kernels<T>& kernels_for([[maybe_unused]] Isa isa) {
#ifdef __x86_64__
  if (isa == Isa::kAvx512) return avx512_kernels<T>();
  if (isa == Isa::kAvx2) return avx2_kernels<T>();
#endif
  return portable_kernels<T>();
}

template <class T>
void plan_shuffles(const std::vector<Loop>& block, unsigned lanes, Piece& piece,
                   std::vector<T>& shuffles) {
  for (const Loop& axis : block) {
    piece.block *= axis.count;
    if (axis.part_stride) piece.kept *= axis.count;
  }
  if (piece.block == piece.kept) return;
  shuffles.assign(2 * lanes, 0);
  for (const Loop& axis : block) {
    const unsigned stride = axis.table_stride, span = stride * axis.count;
    for (unsigned lane = stride; lane < span; ++lane) {
      shuffles[lane] = shuffles[lane - stride] + axis.part_stride;
    }
    for (unsigned turn = 1; !axis.part_stride && turn < axis.count; turn *= 2, ++piece.rotations) {
      shuffles.resize(shuffles.size() + lanes);
      T* rotation = shuffles.data() + shuffles.size() - lanes;
      for (unsigned start = 0; start < piece.block; start += span) {
        for (unsigned i = 0, from = turn * stride; i < span; ++i) {
          rotation[start + i] = start + from;
          if (++from == span) from = 0;
        }
      }
    }
  }
  for (unsigned lane = 0; lane < piece.block; ++lane) shuffles[lanes + shuffles[lane]] = lane;
  piece.shuffles = shuffles.data();
}

// Takes the two direct loops out of `loops`, and leaves the outer ones.
void plan_loops(std::vector<Loop>& loops, Piece& piece) {
  auto along = std::find_if(loops.begin(), loops.end(), [](Loop l) { return l.part_stride; });
  if (along != loops.end()) {
    piece.along = *along;
    loops.erase(along);
  }
  auto dropped = std::find_if(loops.begin(), loops.end(), [](Loop l) { return !l.part_stride; });
  if (dropped != loops.end()) {
    piece.dropped = *dropped;
    // Each step along a slow axis is a stream of its own, and prefetchers follow only a few.
    if (piece.along.count > 1 && dropped->table_stride > piece.along.table_stride) {
      piece.dropped.count = 8;
      while (dropped->count % piece.dropped.count) --piece.dropped.count;
    }
    dropped->count /= piece.dropped.count;
    dropped->table_stride *= piece.dropped.count;
    if (dropped->count == 1) loops.erase(dropped);
  }
  piece.outer = loops.data();
  piece.outer_loops = loops.size();
}

}  // namespace

Isa best_isa() {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw")) return Isa::kAvx512;
  if (__builtin_cpu_supports("avx2")) return Isa::kAvx2;
#endif
  return Isa::kPortable;
}

template <class T>
Projection<T>::Projection(const std::vector<Axis>& axes, Isa isa)
    : walk_(std::make_unique<Walk<T>>()) {
  Walk<T>& walk = *walk_;
  walk.kernels = &kernels_for<T>(isa);
  std::vector<Loop> runs;  // neighbouring axes of one kind act as one; fastest first
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    if (axis->size == 1) continue;
    if (runs.empty() || (runs.back().part_stride != 0) != axis->kept) {
      runs.push_back({1, walk.table_size, axis->kept ? walk.part_size : 0});
    }
    runs.back().count *= axis->size;
    walk.table_size *= axis->size;
    if (axis->kept) walk.part_size *= axis->size;
  }
  if (runs.empty()) runs.push_back({1, 1, 1});

  const unsigned lanes = walk.kernels->lanes;
  auto cut = runs.begin();
  while (cut + 1 != runs.end() && cut->table_stride * cut->count <= lanes) ++cut;
  const std::size_t chunk = std::min(cut->count, lanes / cut->table_stride);
  const std::size_t chunks = cut->count / chunk, rest = cut->count % chunk;
  for (unsigned p = 0; p < (rest ? 2 : 1); ++p, ++walk.piece_count) {
    Piece& piece = walk.pieces[p];
    std::vector<Loop> block(runs.begin(), cut + 1);
    block.back().count = p == 0 ? chunk : rest;
    plan_shuffles(block, lanes, piece, walk.shuffles[p]);
    if (p == 1) {
      piece.table_start = chunks * chunk * cut->table_stride;
      piece.part_start = chunks * chunk * cut->part_stride;
      piece.revisits = !cut->part_stride;
    } else if (chunks > 1) {
      walk.loops[p].push_back({chunks, chunk * cut->table_stride, chunk * cut->part_stride});
    }
    walk.loops[p].insert(walk.loops[p].end(), cut + 1, runs.end());
    plan_loops(walk.loops[p], piece);
  }
}

template <class T>
Projection<T>::Projection(Projection&&) noexcept = default;
template <class T>
Projection<T>& Projection<T>::operator=(Projection&&) noexcept = default;
template <class T>
Projection<T>::~Projection() = default;

template <class T>
std::size_t Projection<T>::table_size() const {
  return walk_->table_size;
}

template <class T>
std::size_t Projection<T>::part_size() const {
  return walk_->part_size;
}

template <class T>
void Projection<T>::spread(T* table, const T* part) const {
  for (unsigned p = 0; p < walk_->piece_count; ++p) {
    walk_->kernels->spread(walk_->pieces[p], table, part);
  }
}

template <class T>
void Projection<T>::add(T* table, const T* part) const {
  for (unsigned p = 0; p < walk_->piece_count; ++p) {
    walk_->kernels->add(walk_->pieces[p], table, part);
  }
}

template <class T>
void Projection<T>::min_marginal(const T* table, T* part) const {
  for (unsigned p = 0; p < walk_->piece_count; ++p) {
    walk_->kernels->min_marginal(walk_->pieces[p], table, part);
  }
}

template <class T>
void Projection<T>::soft_marginal(const T* table, T* part, T reach, T lift) const {
  for (unsigned p = 0; p < walk_->piece_count; ++p) {
    walk_->kernels->soft_marginal(walk_->pieces[p], table, part, reach, lift);
  }
}

template <class T>
void Projection<T>::move(T* table, const T* take, const T* give) const {
  for (unsigned p = 0; p < walk_->piece_count; ++p) {
    if (give) {
      walk_->kernels->move(walk_->pieces[p], table, take, give);
    } else {
      walk_->kernels->subtract(walk_->pieces[p], table, take);
    }
  }
}

template class Projection<std::uint8_t>;
template class Projection<std::uint16_t>;
template class Projection<std::uint32_t>;
template class Projection<std::uint64_t>;

}  // namespace costnet
