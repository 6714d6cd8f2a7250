// What a running engine shares with the outside: bounds, the incumbent, and the order to stop.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <utility>

#include "shared/problem.hpp"

namespace costnet {

// Every member may be called from any thread.
class Control {
 public:
  using Solution = std::pair<Cost, Assignment>;

  // It also stops when `parent` does. With a `factor`, it is a view of the parent for a problem in
  // which each assignment costs so many times as much, or is within that factor of `top`: the two
  // then share all their news. `top` is a multiple of the factor, and may be below the parent's.
  explicit Control(Cost top, Control* parent = nullptr, Cost factor = 0)
      : parent_(parent), factor_(factor), top_(top), upper_(top) {}

  void stop() { stopped_.store(true, std::memory_order_relaxed); }
  bool stopped() const {
    return stopped_.load(std::memory_order_relaxed) || (parent_ && parent_->stopped());
  }

  // Only solutions below this matter: one of about this cost is known here or elsewhere, or it is
  // top. It may fall at any moment.
  Cost upper() const {
    if (!factor_) return upper_.load();
    return std::max<Cost>((std::min(parent_->upper(), top_ / factor_) - 1) * factor_ + 1, 0);
  }
  void lower_upper(Cost cost) {
    if (factor_) return parent_->lower_upper(in_parent(cost));
    for (Cost old = upper_.load(); cost < old && !upper_.compare_exchange_weak(old, cost);) {
    }
  }

  // No solution costs less. A search that finds nothing below upper() raises it to upper().
  Cost bound() const {
    return factor_ ? std::min(parent_->bound(), top_ / factor_) * factor_ : bound_.load();
  }
  void raise_bound(Cost cost) {
    if (factor_) parent_->raise_bound(in_parent(cost));
    for (Cost old = bound_.load(); cost > old && !bound_.compare_exchange_weak(old, cost);) {
    }
  }
  // The best bound that was raised through this very object.
  Cost own_bound() const { return factor_ ? in_parent(bound_.load()) : bound_.load(); }

  // Ignored unless it is the best so far. Offer a solution before the bound that proves it.
  void offer(Cost cost, const Assignment& assignment) {
    if (!factor_) return keep(cost, assignment, true);
    if (cost <= top_ - factor_) parent_->offer(cost / factor_, assignment);
  }
  // A solution from elsewhere, for a search to look near.
  void suggest(Cost cost, const Assignment& assignment) { keep(cost, assignment, false); }

  // The best solution offered, unless it has been taken before.
  std::optional<Solution> take_solution() {
    std::lock_guard<std::mutex> lock(mutex_);
    return std::exchange(fresh_, false) ? best_ : std::nullopt;
  }

  // The best solution offered or suggested, if it costs less than `cost`.
  std::optional<Solution> best_below(Cost cost) const {
    if (factor_) {
      auto best = parent_->best_below(in_parent(cost));
      if (best) best->first *= factor_;
      return best;
    }
    std::lock_guard<std::mutex> lock(mutex_);
    return best_ && best_->first < cost ? best_ : std::nullopt;
  }

 private:
  Cost in_parent(Cost cost) const { return (std::min(cost, top_) + factor_ - 1) / factor_; }

  void keep(Cost cost, const Assignment& assignment, bool fresh) {
    std::lock_guard<std::mutex> lock(mutex_);
    if (cost >= (best_ ? best_->first : top_)) return;
    best_ = {cost, assignment};
    fresh_ = fresh;
    lower_upper(cost);
  }

  Control* parent_;
  const Cost factor_;
  const Cost top_;
  std::atomic<bool> stopped_{false};
  std::atomic<Cost> upper_;
  std::atomic<Cost> bound_{0};
  mutable std::mutex mutex_;
  std::optional<Solution> best_;
  bool fresh_ = false;
};

}  // namespace costnet
