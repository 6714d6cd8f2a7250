// The cost moves of a join graph. A bucket touches only its own tables and those of its children,
// so buckets that do not depend on each other run at once, and the result is always the same.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "buckets/minibucket/join_graph.hpp"
#include "buckets/minibucket/schedule.hpp"
#include "buckets/minibucket/soft_moves.hpp"

namespace costnet::minibucket {
namespace {

constexpr double kEntriesWorthSharing = 4096;  // in the average bucket

template <class T>
class Sweeps : public JoinGraph::Sweeper {
 public:
  explicit Sweeps(JoinGraph& graph)
      : graph_(graph),
        minis_(graph.minis),
        parts_(minis_.size()),
        up_(graph.buckets.size()),
        down_(graph.buckets.size()),
        shared_(graph.entries > kEntriesWorthSharing * graph.buckets.size()) {
    const int last = graph.buckets.size() - 1;
    for (std::size_t m = 0; m < minis_.size(); ++m) {
      const MiniBucket& mini = minis_[m];
      const Scope message(mini.scope.begin() + 1, mini.scope.end());
      parts_[m].out = projection(mini.scope, message);
      if (mini.link >= 0) {
        parts_[m].here = projection(mini.scope, minis_[mini.link].scope);
        parts_[m].there = projection(minis_[mini.link].scope, mini.scope);
      }
      if (mini.parent < 0) continue;
      parts_[m].in = projection(minis_[mini.parent].scope, message);
      up_.depend(mini.scope[1], mini.scope[0]);
      down_.depend(last - mini.scope[0], last - mini.scope[1]);
    }
  }

  bool load(Team& team, const Control& control) override {
    prepare(team);
    Team alone(1);
    (shared_ ? team : alone).run(minis_.size(), [&](std::size_t m, int member) {
      if (!control.stopped()) fill(minis_[m], moves_[member].first.data());
    });
    return !control.stopped();
  }

  bool forward(bool matching, double reach, Team& team, const Control& control) override {
    return pass(up_, reach, team, control, [&](int b, auto& moves) {
      const Bucket& bucket = graph_.buckets[b];
      for (int m = bucket.first; m < bucket.last; ++m) {
        for (int child : minis_[m].children) moves.send(out(child), in(child));
      }
      if (matching) match(bucket, moves);
      for (int m = bucket.first; m < bucket.last; ++m) {
        if (minis_[m].parent < 0) moves.send(out(m), {});
      }
    });
  }

  bool backward(double reach, Team& team, const Control& control) override {
    return pass(down_, reach, team, control, [&](int task, auto& moves) {
      const Bucket& bucket = graph_.buckets[graph_.buckets.size() - 1 - task];
      match(bucket, moves);
      for (int m = bucket.first; m < bucket.last; ++m) hand_down(minis_[m], moves);
    });
  }

 private:
  using Part = const Projection<T>*;
  static constexpr T kTop = kInfinite<T>;

  struct Parts {
    Part out = nullptr;    // from its table to its message
    Part in = nullptr;     // from its parent's table to its message
    Part here = nullptr;   // from its table to what it shares with its link
    Part there = nullptr;  // from its link's table to the same
  };

  End<T> end(Part part, int m) const { return {part, graph_.table<T>(minis_[m])}; }
  End<T> out(int m) const { return end(parts_[m].out, m); }
  End<T> in(int m) const { return end(parts_[m].in, minis_[m].parent); }

  void prepare(const Team& team) {
    while (static_cast<int>(moves_.size()) < team.size())
      moves_.emplace_back(graph_.largest, graph_.is_recorded());
  }

  template <class Job>
  bool pass(const Schedule& schedule, double reach, Team& team, const Control& control, Job job) {
    prepare(team);
    reach *= 1.0 * graph_.scale.multiplier / graph_.scale.divisor;
    const bool done = schedule.run(team, shared_, control, [&](int task, int member) {
      if (reach < 1) return job(task, moves_[member]);
      SoftMoves<T> soft(moves_[member], reach);
      job(task, soft);
    });
    for (Moves<T>& moves : moves_) balance_ += std::exchange(moves.gained, 0);
    balance_ = std::min(balance_, Balance{1} << 80);
    graph_.units = std::clamp<Balance>(balance_, 0, UINT64_MAX);
    graph_.in_debt = balance_ < 0;
    return done;
  }

  std::vector<Axis> axes(const Scope& scope, const Scope& kept) const {
    std::vector<Axis> result;
    for (int b : scope) {
      const bool keeps = std::binary_search(kept.begin(), kept.end(), b);
      if (result.empty() || result.back().kept != keeps) result.push_back({1, keeps});
      result.back().size *= graph_.buckets[b].size;
    }
    return result;
  }

  Part projection(const Scope& scope, const Scope& kept) {
    const std::vector<Axis> runs = axes(scope, kept);
    std::vector<std::size_t> key;
    for (const Axis& run : runs) key.push_back(2 * run.size + run.kept);
    return &projections_.try_emplace(std::move(key), runs).first->second;
  }

  // The function's scaled table, with its axes in the order of `scope`.
  void gather(int f, const Scope& scope, T* out) const {
    const Problem& problem = graph_.problem;
    const Span<int> variables = problem.scope(f);
    std::vector<std::size_t> strides(scope.size()), digits(scope.size());
    std::size_t entries = 1;
    for (std::size_t i = variables.size(); i-- > 0; entries *= problem.sizes[variables[i]]) {
      const int b = graph_.bucket_of[variables[i]];
      if (b >= 0)
        strides[std::lower_bound(scope.begin(), scope.end(), b) - scope.begin()] = entries;
    }
    const Cost* source = problem.table(f).first;
    const Cost floor = graph_.floors[f], range = graph_.ceiling - graph_.scale.floor;
    const Scale scale = graph_.scale;
    for (std::size_t i = 0; i < entries; ++i) {
      const Cost cost = *source - floor;
      if (*source >= graph_.ceiling || cost >= range) {
        out[i] = kTop;
      } else {
        out[i] = scale.divisor == 1 ? cost * scale.multiplier : scale.down(cost);
      }
      for (std::size_t a = scope.size(); a-- > 0; digits[a] = 0) {
        source += strides[a];
        if (++digits[a] < static_cast<std::size_t>(graph_.buckets[scope[a]].size)) break;
        source -= digits[a] * strides[a];
      }
    }
  }

  void fill(const MiniBucket& mini, T* part) const {
    T* table = graph_.table<T>(mini);
    std::fill_n(table, mini.entries, 0);
    for (int f : mini.functions) {
      const Scope scope = graph_.scope_of(f);
      gather(f, scope, part);
      Projection<T>(axes(mini.scope, scope)).add(table, part);
    }
  }

  // Linked mini-buckets come to agree on the variables that they share.
  template <class AnyMoves>
  void match(const Bucket& bucket, AnyMoves& moves) const {
    for (int m = bucket.first + 1; m < bucket.last; ++m)
      moves.match(end(parts_[m].here, m), end(parts_[m].there, minis_[m].link),
                  graph_.flows(minis_[m]));
  }

  // The children share out the min-marginals, by the split mini-buckets below each, and the parent
  // gives up what it hands over. A subtree with no split is exact already, and gets nothing.
  template <class AnyMoves>
  void hand_down(const MiniBucket& mini, AnyMoves& moves) const {
    double left = 0;
    for (int c : mini.children) left += std::sqrt(minis_[c].splits);
    for (int c : mini.children) {
      const double weight = std::sqrt(minis_[c].splits);
      if (weight > 0) moves.hand(in(c), out(c), left - weight > 0.5 ? weight / left : 1);
      left -= weight;
    }
  }

  JoinGraph& graph_;
  const std::vector<MiniBucket>& minis_;
  std::vector<Parts> parts_;
  std::map<std::vector<std::size_t>, Projection<T>> projections_;
  std::vector<Moves<T>> moves_;  // by thread
  Balance balance_ = 0;
  Schedule up_, down_;
  bool shared_;
};

}  // namespace

std::unique_ptr<JoinGraph::Sweeper> make_sweeper(JoinGraph& graph) {
  if (graph.entry_bytes == 2) return std::make_unique<Sweeps<std::uint16_t>>(graph);
  if (graph.entry_bytes == 4) return std::make_unique<Sweeps<std::uint32_t>>(graph);
  return std::make_unique<Sweeps<std::uint64_t>>(graph);
}

}  // namespace costnet::minibucket
