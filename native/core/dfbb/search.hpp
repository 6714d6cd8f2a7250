// Hybrid best-first search (Allouche, de Givry, Katsirelos, Schiex and Zytnicki, CP 2015).
//
// A thread takes an open node, replays its decisions, dives for a while, and puts back the branches
// that the dive left open. The least bound among the open nodes is the global bound.
//
// A replayed node can hold dominated solutions that its first visit had removed, and its recorded
// bound need not hold for those. It does hold for an optimum that was kept, which is enough.
#pragma once

#include <mutex>

#include "dfbb/diver.hpp"
#include "dfbb/frontier.hpp"

namespace costnet::dfbb {

struct OpenNode {
  Cost bound;
  std::vector<Decision> decisions;
};

struct Effort {
  std::uint64_t nodes = 0, eliminations = 0, work = 0;
};

// All members may be called from several threads at once.
class Search {
 public:
  // `memory` is for the open nodes and so many threads.
  Search(const Problem& problem, MakeSpace make, Control& control, bool best_first,
         std::size_t memory, int threads);
  ~Search();

  // Lends it the calling thread for about so much work, and returns the work that was spent.
  // Throws std::bad_alloc if the network and one branch exceed a thread's memory.
  std::uint64_t advance(double work);

  Effort effort() const;
  Cost root_bound() const;
  // Whether its root is done and its first decisions will stand. No thread may be at work.
  bool is_settled() const;

  // Hands all open nodes over, or takes some on, while no thread is at work. From then on it has
  // only a part of the tree, and tells the control of no bound.
  std::vector<OpenNode> take_nodes();
  void give_nodes(const std::vector<OpenNode>& nodes);

 private:
  struct Worker;

  Worker* hire();
  void work(Worker& worker, double until);
  bool tighten_root(Worker& worker);
  bool take_node(Worker& worker, std::vector<Decision>& decisions);
  void put_back(Worker& worker);
  void report_bound();

  const Problem problem_;
  const MakeSpace make_;
  Control& control_;
  const std::size_t thread_memory_;
  const std::size_t threads_;
  mutable std::mutex mutex_;
  Frontier frontier_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::atomic<int> hungry_{0};
  Cost root_bound_ = 0;
  std::uint64_t nodes_ = 0;
  Restarts schedule_;
  int restarts_ = 0;
  bool is_part_ = false;
};

}  // namespace costnet::dfbb
