// Old contents of memory, to be put back on backtracking.
#pragma once

#include <cstring>
#include <vector>

#include "dfbb/arcs/arena.hpp"

namespace costnet::dfbb {

class Trail {
  struct Entry;

 public:
  struct Mark {
    Entry* last;
    Arena::Mark arena;
  };

  explicit Trail(Budget& budget) : arena_(budget) {}

  Mark mark() const { return {last_, arena_.mark()}; }

  template <class T>
  void save(T* items, std::size_t count = 1) {
    std::size_t bytes = count * sizeof(T);
    char* memory = arena_.reserve<char>(sizeof(Entry) + bytes);
    last_ = new (memory) Entry{last_, items, bytes};
    std::memcpy(memory + sizeof(Entry), items, bytes);
  }

  void undo(Mark mark) {
    for (; last_ != mark.last; last_ = last_->previous)
      std::memcpy(last_->place, last_ + 1, last_->bytes);
    arena_.rewind(mark.arena);
  }

 private:
  // The saved bytes follow it.
  struct Entry {
    Entry* previous;
    void* place;
    std::size_t bytes;
  };

  Arena arena_;
  Entry* last_ = nullptr;
};

}  // namespace costnet::dfbb
