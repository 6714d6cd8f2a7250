#include "dfbb/recorded_search.hpp"

#include <stdexcept>

namespace costnet::dfbb {
namespace {

constexpr std::uint64_t kWorkPerByte = 4;

}  // namespace

RecordedSearch::RecordedSearch(const Problem& problem, MakeSpace make, Draft draft,
                               Control& control, std::size_t memory)
    : budget(memory / 2, control),
      problem_(problem),
      make_(std::move(make)),
      most_bytes_(memory / 4),  // a string that grows is held twice
      draft_(std::move(draft)),
      names_(problem_, draft_),
      incumbent_(control, problem_, 0) {}

std::uint64_t RecordedSearch::advance(double work) {
  const std::uint64_t start = budget.work();
  try {
    if (!space_ && !is_over_ && !(space_ = make_(budget, incumbent_, &names_)))
      throw std::overflow_error("this bound cannot be recorded");
    while (!is_over_ && budget.work() < start + work) {
      const std::size_t before = draft_.bytes.size();
      step();
      if (draft_.bytes.size() > before) budget.spend(kWorkPerByte * (draft_.bytes.size() - before));
      if (taken_ + draft_.bytes.size() > most_bytes_) throw std::bad_alloc();
    }
  } catch (const Halt&) {
    is_over_ = true;
  }
  return budget.work() - start;
}

void RecordedSearch::step() {
  budget.poll();
  incumbent_.catch_up();
  if (firsts_.empty() && is_open_) visit_root();
  if (is_open_ && !space_->is_ready()) return;
  const auto decision = is_open_ ? space_->decide() : std::nullopt;
  if (!decision) return close_node();
  space_->record_branch(*decision);
  firsts_.push_back(*decision);
  space_->push();
  ++budget.nodes;
  is_open_ = space_->apply(*decision) && space_->propagate();
  if (!is_open_) space_->note_conflict(decision->variable);
}

void RecordedSearch::visit_root() {
  is_open_ = space_->tighten_root();
  if (is_open_ && space_->lower() > bound) {
    space_->record_bound();
    bound = std::min(space_->lower(), incumbent_.upper());
  }
  standing_ = draft_.bytes.size();
}

void RecordedSearch::close_node() {
  space_->record_bound();
  if (firsts_.empty()) {
    standing_ = draft_.bytes.size();
    bound = incumbent_.upper();
    is_over_ = true;
  } else if (restarts_.take(*space_, budget.nodes)) {
    draft_.bytes.resize(standing_);
    firsts_.clear();
    space_->backtrack(0);
    is_open_ = true;
  } else {
    draft_.write(Steps::kClose);
    const Decision second = firsts_.back().opposite();
    firsts_.pop_back();
    space_->backtrack(firsts_.size());
    ++budget.nodes;
    is_open_ = space_->apply(second) && space_->propagate();
    if (!is_open_) space_->note_conflict(-1);
  }
}

std::string RecordedSearch::take_steps() {
  std::string steps = draft_.bytes.substr(0, standing_);
  draft_.bytes.erase(0, standing_);
  taken_ += std::exchange(standing_, 0);
  return steps;
}

}  // namespace costnet::dfbb
