// A network read as a packing: choose items that do not conflict, for the greatest gain.
//
// That is what it is if its only joint costs are forbidden pairs, and each variable has an idle
// value, which is in none of them. An item is a value that costs less than the idle one. Cliques,
// independent sets and auctions are all so.
#pragma once

#include <optional>

#include "shared/tables.hpp"

namespace costnet::dfbb::packing {

using Word = std::uint64_t;

struct Item {
  int variable, value;
  Cost gain;
};

struct Graph {
  // Nothing unless the assignments below `upper` are those of a packing, of modest size.
  static std::optional<Graph> of(const Problem& problem, const std::vector<Table>&, Cost upper);

  const Word* conflicts_of(int item) const { return conflicts.data() + item * words; }

  Cost idle_cost = 0;
  Assignment idle;
  std::vector<Item> items;                // those with the least to gain beside them last
  std::vector<std::vector<int>> item_of;  // by variable and value, or -1
  std::size_t words = 0;                  // in a set of items
  std::vector<Word> conflicts;
};

inline void flip(Word* set, int item) { set[item / 64] ^= Word{1} << item % 64; }
inline bool has(const Word* set, int item) { return set[item / 64] >> item % 64 & 1; }

}  // namespace costnet::dfbb::packing
