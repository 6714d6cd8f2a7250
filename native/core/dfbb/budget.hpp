// What one thread of a search has spent, and may spend: work and memory.
#pragma once

#include <new>

#include "shared/control.hpp"

namespace costnet::dfbb {

// Unwinds a search that was told to stop, or has a proof. All that was proved has been reported by
// then.
struct Halt {};

// Work counts table entries read, roughly. Unlike time, it is the same on every run.
class Budget {
 public:
  Budget(std::size_t memory, const Control& control) : control_(control), memory_(memory) {}

  std::uint64_t nodes = 0;
  std::uint64_t eliminations = 0;

  std::uint64_t work() const { return work_; }
  void spend(std::uint64_t work) { work_ += work; }
  void poll() const {
    if (control_.stopped()) throw Halt();
  }

  std::size_t room() const { return memory_ - bytes_; }
  void claim(std::size_t bytes) {
    if (bytes > room()) throw std::bad_alloc();
    bytes_ += bytes;
  }
  void release(std::size_t bytes) { bytes_ -= bytes; }

 private:
  const Control& control_;
  const std::size_t memory_;
  std::uint64_t work_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace costnet::dfbb
