// Memory that is given back in the reverse order of its allocation, as the search backtracks.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "dfbb/budget.hpp"
#include "shared/buffer.hpp"

namespace costnet::dfbb {

// What it holds never moves, and a vector load that begins inside it may run past its end.
class Arena {
 public:
  struct Mark {
    std::size_t block = 0;
    std::size_t used = 0;
  };

  explicit Arena(Budget& budget) : budget_(budget) {}
  ~Arena() {
    for (const auto& block : blocks_) budget_.release(block.size());
  }

  Mark mark() const { return top_; }
  void rewind(Mark mark) { top_ = mark; }

  // Not initialised.
  template <class T>
  T* reserve(std::size_t count) {
    std::size_t bytes = (count * sizeof(T) + kAlignment - 1) / kAlignment * kAlignment;
    while (top_.block < blocks_.size() && top_.used + bytes > blocks_[top_.block].size())
      top_ = {top_.block + 1, 0};
    if (top_.block == blocks_.size()) {
      std::size_t size = std::max(bytes, kFirstBlock << std::min(blocks_.size(), kDoublings));
      budget_.claim(size);
      blocks_.emplace_back(size);
    }
    top_.used += bytes;
    return reinterpret_cast<T*>(blocks_[top_.block].data() + top_.used - bytes);
  }

  template <class T>
  T* zeroed(std::size_t count) {
    T* items = reserve<T>(count);
    std::uninitialized_value_construct_n(items, count);
    return items;
  }

 private:
  static constexpr std::size_t kAlignment = 16;
  static constexpr std::size_t kFirstBlock = 16 << 10;
  static constexpr std::size_t kDoublings = 8;

  Budget& budget_;
  std::vector<Buffer<char>> blocks_;
  Mark top_;
};

}  // namespace costnet::dfbb
