// Which clusters to add. Both ways read the relaxation's beliefs, so it must have been settled.
#pragma once

#include "clusters/relaxation.hpp"

namespace costnet::clusters {

struct Candidate {
  double promise;
  Scope cycle;
};
using Candidates = std::vector<Candidate>;

// Triangles whose edges believe in pairs of values that no third value goes with (after Sontag,
// Meltzer, Globerson, Jaakkola and Weiss, UAI 2008). The promise is the mean cost of going on.
Candidates triangles(Relaxation& relaxation, double temperature, double work, const Control&);

// Frustrated cycles of any length: their edges believe in an odd number of disagreements (Barahona
// and Mahjoub, Mathematical Programming 1986; Sontag, Choe and Li, UAI 2012).
Candidates cycles(Relaxation& relaxation, double temperature, double work, const Control&);

// Adds the most promising, until they have taken so many entries. Returns how many it added.
inline int add_best(Relaxation& relaxation, Candidates candidates, double entries) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.promise > b.promise; });
  int count = 0;
  for (const Candidate& candidate : candidates) {
    if (entries <= 0) break;
    const std::size_t added = relaxation.add_cycle(candidate.cycle);
    entries -= added;
    count += added > 0;
  }
  return count;
}

// A cluster of more entries takes longer to sweep than it is worth.
constexpr double kMostTripletEntries = 1 << 15;

}  // namespace costnet::clusters
