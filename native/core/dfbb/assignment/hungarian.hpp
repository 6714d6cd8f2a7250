// The linear assignment problem, by shortest augmenting paths (Jonker and Volgenant, 1987).
#pragma once

#include <array>

#include "shared/problem.hpp"

namespace costnet::dfbb::assignment {

constexpr int kMostSize = 40;

// Takes from each row and each column of a square matrix as much as it can in all, and returns
// that. No entry is left negative, and row `row_of[j]` has a 0 in column j.
class Hungarian {
 public:
  Cost reduce(Cost* matrix, int size) {
    std::fill_n(row_of.begin(), size, -1);
    std::fill_n(columns_.begin(), size, INT64_MAX);
    for (int i = 0; i < size; ++i) {
      const Cost* row = matrix + i * size;
      rows_[i] = *std::min_element(row, row + size);
      for (int j = 0; j < size; ++j) columns_[j] = std::min(columns_[j], row[j] - rows_[i]);
    }
    int waiting[kMostSize], count = 0;
    for (int i = 0; i < size; ++i) {
      int j = 0;
      while (j < size && (row_of[j] >= 0 || matrix[i * size + j] != rows_[i] + columns_[j])) ++j;
      (j < size ? row_of[j] : waiting[count++]) = i;
    }
    while (count > 0) augment(matrix, size, waiting[--count]);
    Cost total = 0;
    for (int i = 0; i < size; ++i) {
      total += rows_[i] + columns_[i];
      for (int j = 0; j < size; ++j) matrix[i * size + j] -= rows_[i] + columns_[j];
    }
    return total;
  }

  std::array<int, kMostSize> row_of;

 private:
  void augment(const Cost* matrix, int size, int start) {
    Cost distance[kMostSize], reach = 0;
    int previous[kMostSize], order[kMostSize];  // the first `done` of the order are final
    for (int j = 0; j < size; ++j) distance[j] = INT64_MAX, order[j] = j;
    int done = 0, last = -1;
    for (int i = start; i >= 0; i = row_of[last]) {
      const Cost *row = matrix + i * size, base = reach - rows_[i];
      int nearest = done;
      reach = INT64_MAX;
      for (int k = done; k < size; ++k) {
        const int j = order[k];
        const Cost further = base + row[j] - columns_[j];
        previous[j] = further < distance[j] ? last : previous[j];
        distance[j] = std::min(distance[j], further);
        nearest = distance[j] < reach ? k : nearest;
        reach = std::min(reach, distance[j]);
      }
      std::swap(order[done], order[nearest]);
      last = order[done++];
    }
    rows_[start] += reach;
    for (int k = 0; k + 1 < done; ++k) {
      columns_[order[k]] -= reach - distance[order[k]];
      rows_[row_of[order[k]]] += reach - distance[order[k]];
    }
    for (; last >= 0; last = previous[last])
      row_of[last] = previous[last] < 0 ? start : row_of[previous[last]];
  }

  std::array<Cost, kMostSize> rows_, columns_;
};

}  // namespace costnet::dfbb::assignment
