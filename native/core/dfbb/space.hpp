// A way to bound the nodes of a search: what the search needs of it.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "dfbb/budget.hpp"
#include "dfbb/decision.hpp"
#include "dfbb/incumbent.hpp"
#include "shared/steps.hpp"

namespace costnet::dfbb {

class Diver;

// One thread's present node. Members that return bool return false if nothing in the node costs
// less than the incumbent; only `backtrack` may follow that.
class Space {
 public:
  virtual ~Space() = default;

  // Bounds the root. It is called again, at the root, whenever the search comes back there.
  virtual bool tighten_root() = 0;
  // False while it wants more calls of that before any search.
  virtual bool is_ready() const { return true; }

  virtual void push() = 0;
  // Undoes all since the push that left `depth` levels.
  virtual void backtrack(std::size_t depth) = 0;

  // Any number of decisions, and then `propagate`, make a node.
  virtual bool apply(const Decision& decision) = 0;
  virtual bool propagate() = 0;
  virtual Cost lower() const = 0;

  // Nothing if the node is solved. Its solution has then been given to the incumbent.
  virtual std::optional<Decision> decide() = 0;

  // `decided` is the variable whose first branch failed, or -1.
  virtual void note_conflict(int /*decided*/) {}
  // Whether conflicts change its decisions, so that it pays to begin again.
  virtual bool learns() const { return false; }
  // From the root, searches one neighbourhood of the incumbent. False if it has none.
  virtual bool search_nearby(Diver& /*diver*/) { return false; }

  // A space that records writes all that it does, but for these two steps, which it is asked for:
  // a branch from the present node, and what gives that node its bound, or rules it out.
  virtual void record_branch(const Decision& /*decision*/) {}
  virtual void record_bound() {}
};

// Early decisions were made before any conflict had shown which variables matter, so the search of
// a space that learns begins again each time that its nodes double, up to a point.
class Restarts {
 public:
  bool are_over(const Space& space) const { return next_ >= kLast || !space.learns(); }

  // Whether to begin again now. If so, the caller must.
  bool take(const Space& space, std::uint64_t nodes) {
    if (nodes <= next_ || are_over(space)) return false;
    next_ = 2 * nodes;
    return true;
  }

 private:
  static constexpr std::uint64_t kFirst = 100, kLast = 10000;  // in nodes
  std::uint64_t next_ = kFirst;
};

// Every space that it makes has the same root, wherever and whenever, so that one may go on from
// another's open nodes. It is empty if the bound does not suit the problem. With the names of a
// certificate's tables it records, or returns null if it cannot.
using MakeSpace = std::function<std::unique_ptr<Space>(Budget&, Incumbent&, ByScope*)>;

// A space that keeps a copy of its node at each level.
template <class Node>
class CopyingSpace : public Space {
 public:
  void push() override {
    if (++depth_ == nodes_.size()) nodes_.emplace_back();
    nodes_[depth_] = nodes_[depth_ - 1];
  }
  void backtrack(std::size_t depth) override { depth_ = depth; }

 protected:
  Node& node() { return nodes_[depth_]; }
  const Node& node() const { return nodes_[depth_]; }
  std::size_t depth() const { return depth_; }

 private:
  std::vector<Node> nodes_{1};
  std::size_t depth_ = 0;
};

}  // namespace costnet::dfbb
