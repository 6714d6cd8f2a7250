// The open nodes of the search, each kept as the decisions that lead to it.
#pragma once

#include <deque>
#include <queue>
#include <tuple>
#include <vector>

#include "dfbb/decision.hpp"
#include "shared/problem.hpp"

namespace costnet::dfbb {

// Gives the node of least bound first, and the deepest among equals. Once its memory is used up,
// new nodes go on a stack that is emptied first, which is depth-first search and does not grow.
class Frontier {
 public:
  // A path from the root. Paths share their beginnings.
  using Path = int;
  static constexpr Path kRoot = -1;

  struct Node {
    Cost bound;
    int depth;
    Path path;

    bool operator<(const Node& other) const {
      return std::tie(other.bound, depth, path) < std::tie(bound, other.depth, other.path);
    }
  };

  explicit Frontier(std::size_t memory)
      : capacity_(std::min(memory / (sizeof(Link) + sizeof(Node) + sizeof(Path)), kMostLinks)) {}

  bool empty() const { return heap_.empty() && stack_.empty(); }
  bool is_best_first() const { return stack_.empty() && links_.size() - spare_.size() < capacity_; }

  Cost least_bound(Cost upper) const {
    if (!heap_.empty()) upper = std::min(upper, heap_.top().bound);
    return stack_.empty() ? upper : std::min(upper, least_.back());
  }

  // The node takes over the caller's hold on its path, and `pop` hands it back.
  void push(const Node& node) {
    if (is_best_first()) return heap_.push(node);
    least_.push_back(stack_.empty() ? node.bound : std::min(node.bound, least_.back()));
    stack_.push_back(node);
  }
  Node pop() {
    Node node = stack_.empty() ? heap_.top() : stack_.back();
    stack_.empty() ? heap_.pop() : (stack_.pop_back(), least_.pop_back());
    return node;
  }

  // The caller holds the new path until it releases it.
  Path extend(Path parent, Decision decision) {
    if (parent != kRoot) ++links_[parent].holders;
    if (spare_.empty()) {
      spare_.push_back(links_.size());
      links_.emplace_back();
    }
    Path path = spare_.back();
    spare_.pop_back();
    links_[path] = {decision, parent, 1};
    return path;
  }
  void release(Path path) {
    for (; path != kRoot && --links_[path].holders == 0; path = links_[path].parent)
      spare_.push_back(path);
  }

  void list(Path path, std::vector<Decision>& decisions) const {
    decisions.clear();
    for (; path != kRoot; path = links_[path].parent) decisions.push_back(links_[path].decision);
    std::reverse(decisions.begin(), decisions.end());
  }

 private:
  static constexpr std::size_t kMostLinks = 1 << 30;

  struct Link {
    Decision decision;
    Path parent;
    int holders;
  };

  std::size_t capacity_;
  std::deque<Link> links_;
  std::deque<Path> spare_;
  std::priority_queue<Node, std::deque<Node>> heap_;
  std::vector<Node> stack_;
  std::vector<Cost> least_;  // the least bound on the stack, up to each node
};

}  // namespace costnet::dfbb
