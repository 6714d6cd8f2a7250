// The costs of a quadratic assignment, and the moves that raise their bound.
//
// Once row i has column a, the other rows share out the other columns: a linear assignment, whose
// value is moved to (i, a). One more over those gives the bound of Gilmore and Lawler. Spreading
// what is left back over the pairs, and going round again, raises it further (Hahn and Grant,
// Operations Research 1998).
#pragma once

#include <memory>

#include "dfbb/assignment/hungarian.hpp"
#include "dfbb/units.hpp"

namespace costnet::dfbb::assignment {

// An entry this large is beyond every limit. Larger ones are cut down to it, so no sum overflows.
constexpr Cost kForbidden = Cost{1} << (Units::kBits + 6);

// A permutation costs `bound`, the `linear` entries of its places, and the entries of each ordered
// pair of them. No entry is negative.
class Matrices {
 public:
  Matrices() = default;
  explicit Matrices(int rows);

  // Of place (i, a) with place (j, b), which shares neither its row nor its column.
  Cost& pair(int i, int a, int j, int b) const {
    return block(i, a)[(j - (j > i)) * (size - 1) + b - (b > a)];
  }

  // Row i takes column a, and both leave.
  void assign(int i, int a);
  void reduce_linear(Hungarian& hungarian);
  // One round of moves. Places that reach `limit` with the bound are forbidden.
  void ascend(Cost limit, Hungarian& hungarian);

  int size = 0;
  Cost bound = 0;
  Costs linear;

 private:
  Cost* block(int i, int a) const { return pairs_->data() + (i * size + a) * block_size(); }
  std::size_t block_size() const { return (size - 1) * (size - 1); }
  void spread(Cost limit);

  std::shared_ptr<Costs> pairs_;  // a copy shares them until it changes them
};

}  // namespace costnet::dfbb::assignment
