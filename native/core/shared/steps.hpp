// The steps of a certificate, as docs/certificates.md defines them, and the names of its tables.
//
// An engine keeps its tables at or below the checker's, but for constants: it may lower an entry
// without saying so. It may raise only those that the checker already holds to be forbidden.
#pragma once

#include <initializer_list>
#include <map>
#include <string>

#include "shared/problem.hpp"

namespace costnet {

using Name = int;

// An entry that is so large forbids, and the checker's stay forbidden while no more has moved.
constexpr Cost kMostMoved = Cost{1} << 60;

class Steps {
 public:
  enum Kind : char {
    kScale = 1,
    kJoin,
    kMove,
    kEliminate,
    kRemove,
    kLayers,
    kRows = 8,
    kRow,
    kPrice,
    kBranch,
    kClose
  };

  void write(Kind kind, std::initializer_list<Cost> head = {}, const std::vector<Cost>& tail = {});
  // The amounts are over the variables, the last fastest. Returns the largest, without its sign.
  Cost move(Name from, Name to, const std::vector<int>& variables, Span<Cost> amounts);
  // Every table gives up its least entry, and forbids what is then beyond the gap.
  void settle() { write(kScale, {1, 1}); }

  std::string bytes;
};

// Steps that go on from a problem, each function of which is a settled table of the checker's.
struct Draft : Steps {
  std::vector<Name> names;  // by function
  Name fresh = 0;           // no table has this name, or a higher one
  bool is_exact = true;     // the checker's entries are the problem's own, unless they forbid
};

// One table for each scope, as `merged_tables` has them.
class ByScope {
 public:
  // Joins the functions that have the same scope.
  ByScope(const Problem& problem, Draft& draft);

  // The scope is rising, and has no variable of one value.
  Name of(const std::vector<int>& scope);

  Draft& draft;

 private:
  std::map<std::vector<int>, Name> names_;
};

}  // namespace costnet
