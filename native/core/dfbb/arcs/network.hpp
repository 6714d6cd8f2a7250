// The variables and functions of the network under search.
//
// The cost type C is unsigned, and so wide that the largest entries of all tables add up within it,
// with a large finite cost standing for "forbidden". Every move keeps the total of each assignment
// and leaves no term negative, so no term and no sum of terms can overflow. Only `Arc::moved` may
// wrap around, and that cancels when it is subtracted. Nothing saturates, so all moves are exact.
#pragma once

#include <cstdint>
#include <vector>

#include "shared/steps.hpp"

namespace costnet::dfbb {

__extension__ using Wide = unsigned __int128;

// The unary cost of a value that has left its domain. It is above every real cost.
template <class C>
constexpr C kRemoved = ~C{0};

template <class C>
struct Function;

// One variable's end of a function.
template <class C>
struct Arc {
  int variable;
  int neighbour;  // of an edge: the variable at the other end
  int witness;    // of an edge: the neighbour's value that last fully supported `Domain::support`
  int position;   // in the variable's list of arcs
  Arc* mate;      // of an edge: the other end
  const C* costs;
  std::size_t stride;  // between values; an edge has a copy of its table for each end, row by row
  C* moved;            // by value: what was projected from the function, less what was extended
  int* supports;       // of an edge between large domains: by value, where its least cost last was
  Function<C>* function;
  std::uint64_t saved;  // the epoch in which `moved` went on the trail

  // Of an edge: the cost now, of value `a` here with value `b` of the neighbour.
  C cost(int a, int b) const { return costs[a * stride + b] - moved[a] - mate->moved[b]; }
};

// An edge has two variables and a hyperedge more. Tables never change: the arcs record the moves.
template <class C>
struct Function {
  Arc<C>* arcs;  // by rising variable
  int arity;
  int index;  // among the hyperedges
  bool attached;
  bool is_watched;  // by a recorder, which calls it by its `name`
  Name name;
  double weight;         // grows with the conflicts that it took part in
  Function* parents[2];  // of an edge made during search: what it was made from

  Arc<C>* begin() const { return arcs; }
  Arc<C>* end() const { return arcs + arity; }

  C cost(const Assignment& values) const {
    if (arity == 2) return arcs->cost(values[arcs->variable], values[arcs->neighbour]);
    std::size_t entry = 0;
    C moved = 0;
    for (const Arc<C>& arc : *this) {
      entry += values[arc.variable] * arc.stride;
      moved += arc.moved[values[arc.variable]];
    }
    return arcs->costs[entry] - moved;
  }
};

// The part of a variable that goes on the trail, together with its unary costs.
template <class C>
struct Domain {
  int size;
  int support;  // a value of unary cost 0; under EDAC, one with a full support on every edge
  C highest;    // no unary cost is above it
};

template <class C>
struct Variable : Domain<C> {
  C* unary;
  int* values;  // the first `size` are the domain
  int full_size;
  int position;  // in the list of free variables
  std::uint64_t saved;
  double weight;               // of its attached functions
  std::vector<Arc<C>*> edges;  // at most one to each neighbour
  std::vector<Arc<C>*> hyperedges;

  const int* begin() const { return values; }
  const int* end() const { return values + this->size; }
  bool contains(int value) const { return unary[value] != kRemoved<C>; }
};

}  // namespace costnet::dfbb
