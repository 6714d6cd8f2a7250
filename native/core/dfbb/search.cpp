#include "dfbb/search.hpp"

#include <chrono>
#include <cmath>
#include <thread>

namespace costnet::dfbb {
namespace {

constexpr std::uint64_t kMostBacktracks = 1 << 14;
constexpr double kReplayShare = 0.1;
constexpr double kNearbyShare = 0.1;
constexpr std::chrono::microseconds kNap{50};

}  // namespace

// What one thread works with. It waits here between calls, with all that it has learnt.
struct Search::Worker {
  explicit Worker(Search& search)
      : budget(search.thread_memory_, search.control_),
        incumbent(search.control_, search.problem_, search.workers_.size()) {}

  // Neighbourhoods get a small share of the work, and more for as long as they succeed.
  bool search_nearby() {
    if (nearby_work >= tree_work * kNearbyShare + nearby_credit) return false;
    const std::uint64_t start = budget.work();
    const Cost before = incumbent.cost();
    if (!space->search_nearby(*diver)) return false;
    nearby_work += budget.work() - start;
    if (incumbent.cost() < before) nearby_credit = nearby_work * 1.5 + (budget.work() - start) * 10;
    return true;
  }

  void adapt_backtracks() {
    if (replay_work > tree_work * kReplayShare) {
      backtracks = std::min(2 * backtracks, kMostBacktracks);
    } else if (replay_work < tree_work * kReplayShare / 2) {
      backtracks = std::max<std::uint64_t>(backtracks / 2, 1);
    }
  }

  Budget budget;
  Incumbent incumbent;
  std::unique_ptr<Space> space;
  std::optional<Diver> diver;
  std::uint64_t backtracks = 1;
  std::uint64_t tree_work = 0, replay_work = 0, nearby_work = 0, nearby_credit = 0;

  // These are read by other threads, under the mutex.
  bool hired = false;
  std::optional<Frontier::Node> holds;  // it may be in mid-dive from this between calls
  int restarts = 0;                     // when it took that
  std::uint64_t counted_nodes = 0;
  Effort effort;
};

Search::Search(const Problem& problem, MakeSpace make, Control& control, bool best_first,
               std::size_t memory, int threads)
    : problem_(problem),
      make_(std::move(make)),
      control_(control),
      thread_memory_((best_first ? memory - memory / 4 : memory) / threads),
      threads_(threads),
      frontier_(best_first ? memory / 4 : 0) {
  frontier_.push({0, 0, Frontier::kRoot});
}

Search::~Search() = default;

Search::Worker* Search::hire() {
  std::lock_guard<std::mutex> lock(mutex_);
  auto idle =
      std::find_if(workers_.begin(), workers_.end(), [](auto& w) { return !w->hired && w->holds; });
  if (idle == workers_.end())
    idle = std::find_if(workers_.begin(), workers_.end(), [](auto& w) { return !w->hired; });
  if (idle == workers_.end()) {
    if (workers_.size() == threads_) return nullptr;
    idle = workers_.insert(idle, std::make_unique<Worker>(*this));
  }
  (*idle)->hired = true;
  return idle->get();
}

std::uint64_t Search::advance(double more) {
  Worker* worker = hire();
  if (!worker) return 0;
  const Budget& budget = worker->budget;
  const std::uint64_t start = budget.work();
  // One that was stopped, or failed, in mid-node stays hired and keeps its node open.
  bool is_whole = false;
  try {
    work(*worker, start + more);
    is_whole = true;
  } catch (const Halt&) {
  } catch (...) {
    control_.stop();
    throw;
  }
  std::lock_guard<std::mutex> lock(mutex_);
  worker->effort = {budget.nodes, budget.eliminations, budget.work()};
  worker->hired = !is_whole;
  return budget.work() - start;
}

void Search::work(Worker& worker, double until) {
  if (!worker.space) {
    worker.space = make_(worker.budget, worker.incumbent, nullptr);
    worker.diver.emplace(*worker.space, worker.budget, worker.incumbent, hungry_);
  }
  const Budget& budget = worker.budget;
  std::vector<Decision> decisions;
  do {
    std::uint64_t start = budget.work();
    if (!worker.holds) {
      if (!tighten_root(worker)) return;
      if (!worker.space->is_ready() || worker.search_nearby()) continue;
      if (!take_node(worker, decisions)) return;
      start = budget.work();
      worker.diver->enter(decisions, worker.holds->bound, worker.backtracks);
      worker.replay_work += budget.work() - start;
    }
    const bool has_ended = worker.diver->dive(until);
    worker.tree_work += budget.work() - start;
    if (!has_ended) return;
    worker.adapt_backtracks();
    std::lock_guard<std::mutex> lock(mutex_);
    put_back(worker);
  } while (budget.work() < until);
}

// False if nothing is left to do.
bool Search::tighten_root(Worker& worker) {
  worker.incumbent.catch_up();
  const Cost root = worker.space->tighten_root() ? worker.space->lower() : problem_.top;
  std::lock_guard<std::mutex> lock(mutex_);
  root_bound_ = std::max(root_bound_, root);
  report_bound();
  return root < control_.upper() && !worker.incumbent.is_proved();
}

// With none open, it waits for a thread that is at work to give one up.
bool Search::take_node(Worker& worker, std::vector<Decision>& decisions) {
  std::unique_lock<std::mutex> lock(mutex_);
  while (frontier_.empty()) {
    const bool waits =
        std::any_of(workers_.begin(), workers_.end(), [](auto& w) { return w->hired && w->holds; });
    if (!waits || control_.stopped() || worker.incumbent.is_proved()) return false;
    ++hungry_;
    lock.unlock();
    std::this_thread::sleep_for(kNap);
    lock.lock();
    --hungry_;
  }
  if (!is_part_ && schedule_.take(*worker.space, nodes_)) {
    ++restarts_;
    while (!frontier_.empty()) frontier_.release(frontier_.pop().path);
    frontier_.push({0, 0, Frontier::kRoot});
  }
  worker.holds = frontier_.pop();
  worker.restarts = restarts_;
  frontier_.list(worker.holds->path, decisions);
  return true;
}

// What its dive has left open, unless the search has begun again since.
void Search::put_back(Worker& worker) {
  Frontier::Path path = worker.holds->path;
  int depth = worker.holds->depth;
  worker.holds.reset();
  const Diver::Path none, &left = worker.restarts == restarts_ ? worker.diver->path() : none;
  for (const Diver::Branch& branch : left.branches) {
    ++depth;
    if (branch.open)
      frontier_.push({branch.bound, depth, frontier_.extend(path, branch.decision.opposite())});
    frontier_.release(std::exchange(path, frontier_.extend(path, branch.decision)));
  }
  left.is_open ? frontier_.push({left.bound, depth, path}) : frontier_.release(path);
  nodes_ += worker.budget.nodes - worker.counted_nodes;
  worker.counted_nodes = worker.budget.nodes;
  worker.diver->leave();
  report_bound();
}

void Search::report_bound() {
  if (is_part_) return;
  const Cost upper = control_.upper();
  Cost least = frontier_.least_bound(upper);
  for (const auto& worker : workers_)
    if (worker->holds) least = std::min(least, worker->holds->bound);
  control_.raise_bound(std::min(std::max(least, root_bound_), upper));
}

Cost Search::root_bound() const {
  std::lock_guard<std::mutex> lock(mutex_);
  return root_bound_;
}

bool Search::is_settled() const { return nodes_ > 0 && schedule_.are_over(*workers_[0]->space); }

Effort Search::effort() const {
  std::lock_guard<std::mutex> lock(mutex_);
  Effort sum;
  for (const auto& worker : workers_) {
    sum.nodes += worker->effort.nodes;
    sum.eliminations += worker->effort.eliminations;
    sum.work += worker->effort.work;
  }
  return sum;
}

std::vector<OpenNode> Search::take_nodes() {
  std::lock_guard<std::mutex> lock(mutex_);
  is_part_ = true;
  for (const auto& worker : workers_)
    if (worker->holds) put_back(*worker);
  std::vector<OpenNode> nodes;
  while (!frontier_.empty()) {
    const Frontier::Node node = frontier_.pop();
    if (const Cost bound = std::max(node.bound, root_bound_); bound < control_.upper())
      frontier_.list(node.path, nodes.emplace_back(OpenNode{bound, {}}).decisions);
    frontier_.release(node.path);
  }
  return nodes;
}

void Search::give_nodes(const std::vector<OpenNode>& nodes) {
  std::lock_guard<std::mutex> lock(mutex_);
  for (const auto& [bound, decisions] : nodes) {
    Frontier::Path path = Frontier::kRoot;
    for (const Decision& decision : decisions)
      frontier_.release(std::exchange(path, frontier_.extend(path, decision)));
    frontier_.push({bound, static_cast<int>(decisions.size()), path});
  }
}

}  // namespace costnet::dfbb
