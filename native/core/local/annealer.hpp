// Simulated annealing, in runs that grow longer, each from the best solution known.
//
// A change that breaks a few hard constraints comes with its repairs, so that under a permutation
// it is a swap, and in a packing an exchange. What a run ends with is crossed with the best
// solution: each connected part in which the two differ is taken from the better.
#pragma once

#include <array>
#include <optional>

#include "local/landscape.hpp"
#include "shared/control.hpp"

namespace costnet::local {

class Annealer {
 public:
  Annealer(const Problem& problem, Control& control, std::uint64_t seed);

  // Goes on until it has spent so much more. Returns whether it found a better solution.
  bool advance(double work);
  std::uint64_t work() const { return work_ + (land_ ? land_->work : 0); }

 private:
  void begin_run();
  void sweep();
  void end_run();
  void cross(const Assignment& other);
  void go_to(const Assignment& values);
  void offer();
  double mean_rise() const;
  std::uint64_t random();

  const Problem problem_;
  Control& control_;
  const std::vector<Table> tables_;
  std::vector<int> open_;  // variables of more than one value
  std::optional<Landscape> land_;
  std::vector<Landscape::Change> changes_;
  std::array<float, 1024> allowances_;  // quantiles of the rise that a temperature of 1 accepts
  Assignment lowest_;                   // of this run
  Cost lowest_total_ = 0;
  double temperature_ = 0;  // 0 between runs
  double length_ = 2;       // sweeps in which the temperature falls by a factor of e
  double frozen_ = 0;       // sweeps since the cost last changed
  int runs_ = 0;
  bool succeeded_ = false;
  std::uint64_t state_;
  std::uint64_t work_ = 0;
};

}  // namespace costnet::local
