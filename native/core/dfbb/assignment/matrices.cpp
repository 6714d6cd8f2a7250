#include "dfbb/assignment/matrices.hpp"

namespace costnet::dfbb::assignment {

Matrices::Matrices(int rows)
    : size(rows), linear(size * size), pairs_(plain_costs(linear.size() * block_size(), 0)) {}

void Matrices::assign(int i, int a) {
  Matrices next(size - 1);
  next.bound = std::min(bound + linear[i * size + a], kForbidden);
  Cost *place = next.linear.data(), *out = next.pairs_->data();
  for (int j = 0; j < size; ++j) {
    for (int b = 0; b < size && j != i; ++b) {
      if (b == a) continue;
      *place++ = std::min(linear[j * size + b] + pair(i, a, j, b) + pair(j, b, i, a), kForbidden);
      const int row = i - (i > j), column = a - (a > b);
      const Cost* in = block(j, b);
      for (int k = 0; k < size - 1; ++k, in += size - 1) {
        if (k == row) continue;
        for (int c = 0; c < size - 2; ++c) *out++ = in[c + (c >= column)];
      }
    }
  }
  *this = std::move(next);
}

void Matrices::reduce_linear(Hungarian& hungarian) {
  bound = std::min(bound + hungarian.reduce(linear.data(), size), kForbidden);
  for (Cost& cost : linear) cost = std::min(cost, kForbidden);
}

// Each place hands its cost to its pairs, and the two orders of a pair then share theirs evenly.
void Matrices::spread(Cost limit) {
  const Cost gap = limit - bound;
  Cost shares[kMostSize * kMostSize];
  for (int p = 0; p < size * size; ++p) {
    shares[p] = linear[p] >= gap ? kForbidden : linear[p] / (size - 1);
    linear[p] = linear[p] >= gap ? kForbidden : linear[p] % (size - 1);
  }
  for (int i = 0; i < size; ++i) {
    for (int j = i + 1; j < size; ++j) {
      for (int a = 0; a < size; ++a) {
        Cost* row = block(i, a) + (j - 1) * (size - 1);
        for (int b = 0; b < size; ++b) {
          if (b == a) continue;
          Cost &here = row[b - (b > a)], &there = block(j, b)[i * (size - 1) + a - (a > b)];
          const Cost sum = here + there + shares[i * size + a] + shares[j * size + b];
          here = sum >= gap ? kForbidden : sum / 2;
          there = sum >= gap ? kForbidden : sum - sum / 2;
        }
      }
    }
  }
}

void Matrices::ascend(Cost limit, Hungarian& hungarian) {
  if (size > 1) {
    if (pairs_.use_count() > 1) pairs_ = std::make_shared<Costs>(*pairs_);
    spread(limit);
    for (int p = 0; p < size * size; ++p) {
      if (linear[p] == kForbidden) continue;
      Cost* own = block(p / size, p % size);
      linear[p] = std::min(linear[p] + hungarian.reduce(own, size - 1), kForbidden);
    }
  }
  reduce_linear(hungarian);
}

}  // namespace costnet::dfbb::assignment
