#include "buckets/andor/search.hpp"

#include <cmath>
#include <deque>
#include <numeric>

#include "buckets/andor/merger.hpp"

namespace costnet::andor {
namespace {

using minibucket::Locator;

constexpr std::size_t kBlock = 1024;  // states in one task

// What is left of a state: its node, and the residual of the best whole path through it.
struct Fate {
  std::uint32_t node = kNone;
  Residual through = 0;
};
using Fates = std::vector<Fate>;  // by state, or empty if none is left

template <int W>
class Search {
 public:
  Search(const JoinGraph& graph, const PseudoTree& tree, const Pass& pass, Team& team,
         const Control& control)
      : graph_(graph),
        tree_(tree),
        pass_(pass),
        team_(team),
        control_(control),
        merger_(team),
        slack_(graph.scale.down(pass.budget - graph.scale.floor) - graph.units) {}

  Outcome run() {
    States root(1);
    root[root.size++] = {};
    enter(tree_.root(), std::move(root));
    while (!frames_.empty()) {
      if (control_.stopped()) return {};
      if (out_.survivors.bytes() > pass_.memory / 2)
        return {{}, 0, 0, out_.states, out_.widest, true};
      Frame& frame = frames_.back();
      frame.pieces ? next_piece(frame) : next_child(frame);
    }
    if (fates_.empty()) out_.survivors = {};
    out_.level = out_.whole_below = pass_.budget + 1;
    if (dropped_ != kNone) {
      out_.whole_below = graph_.scale.up(graph_.units + dropped_, out_.whole_below);
      out_.level = graph_.scale.level(graph_.units + dropped_);
    }
    return std::move(out_);
  }

 private:
  using States = Run<State<W>>;

  // The search of one bucket's subtree for a batch of contexts. It leaves their fates in `fates_`.
  struct Frame {
    int bucket;
    States states;
    std::size_t count;       // of the states
    std::size_t mark;        // the survivors' nodes when it began
    std::size_t pieces = 0;  // the size of one, if the states are searched piece by piece
    std::size_t step = 0;    // children, or states, that have been begun
    std::size_t bytes = 0;
    Run<Arc> arcs;  // to the states of the child under way
    // Only with several children. A candidate's origin is its state and value, and an arc's is then
    // its candidate. `sides` holds a node for each candidate, child after child.
    std::vector<State<W>> candidates;
    std::vector<std::uint32_t> sides;
    Fates fates;  // of the pieces so far
  };

  // How many states a layer of this bucket may have, so that those below it fit in memory too.
  std::size_t room(int bucket) const {
    const PseudoTree::Node& node = tree_.nodes[bucket];
    const double size = node.size, spare = std::max(pass_.memory / 2 - held_, 0.0);
    const double passing =
        size * (4 * sizeof(State<W>) + 4 * node.children.size() + 2 * sizeof(Arc));
    const double kept = (pass_.complete ? size * sizeof(State<W>) : 0) + size * sizeof(Arc);
    return std::clamp(spare / (passing + kept * std::sqrt(node.height)), 1.0, (kNone - 1) / size);
  }

  void enter(int bucket, States states) {
    Frame& frame = frames_.emplace_back();
    frame.bucket = bucket;
    frame.count = states.size;
    frame.states = std::move(states);
    frame.mark = out_.survivors.nodes();
    const std::size_t most = std::min(pass_.width, room(bucket));
    if (pass_.complete && frame.count > most + most / 8) frame.pieces = most;
    account(frame);
  }

  void account(Frame& frame) {
    held_ -= frame.bytes;
    frame.bytes = frame.states.bytes() + frame.arcs.bytes() + 4 * frame.sides.capacity() +
                  frame.candidates.capacity() * sizeof(State<W>) +
                  frame.fates.size() * sizeof(Fate);
    held_ += frame.bytes;
  }

  void leave(Frame& frame) {
    if (fates_.empty()) {  // so nothing refers to what its subtree has made
      out_.survivors.starts.resize(frame.mark + 1);
      out_.survivors.words.resize(out_.survivors.starts.back());
    }
    held_ -= frame.bytes;
    frames_.pop_back();
  }

  void next_piece(Frame& frame) {
    if (frame.step > 0 && !fates_.empty()) {
      frame.fates.resize(frame.count);
      std::copy(fates_.begin(), fates_.end(), frame.fates.begin() + frame.step - fates_.size());
    }
    if (frame.step == frame.count) {
      fates_ = std::move(frame.fates);
      return leave(frame);
    }
    const std::size_t size = std::min(frame.pieces, frame.count - frame.step);
    States piece(size);
    std::copy_n(frame.states.begin() + frame.step, piece.size = size, piece.begin());
    frame.step += size;
    enter(frame.bucket, std::move(piece));
  }

  void next_child(Frame& frame) {
    const std::vector<int>& children = tree_.nodes[frame.bucket].children;
    if (frame.step > 0 && fates_.empty()) return leave(frame);
    if (frame.step > 0 && frame.step == children.size()) return finish(frame);
    const int child = children.empty() ? -1 : children[frame.step];
    const Key<W> mask =
        child < 0 ? Key<W>{} : minibucket::mask_of<W>(tree_.bits, tree_.nodes[child].context);
    if (children.size() <= 1) {
      merger_.open(frame.count * std::min(tree_.nodes[frame.bucket].size, 8), mask);
      expand(frame, [&](int member, const State<W>& next) { merger_.add(member, next); });
    } else {
      frame.step == 0 ? list_candidates(frame) : absorb_side(frame);
      merger_.open(frame.candidates.size(), mask);
      in_blocks(frame.candidates.size(), [&](std::uint32_t i, int member) {
        const State<W>& candidate = frame.candidates[i];
        if (candidate.residual != kNone)
          merger_.add(member, {candidate.key, candidate.residual, i});
      });
    }
    const std::size_t fits = child < 0 || pass_.complete ? SIZE_MAX : room(child);
    const std::size_t width = child < 0 || pass_.complete ? SIZE_MAX : std::min(pass_.width, fits);
    const Residual before = dropped_;
    States states;
    merger_.close(width, states, frame.arcs, dropped_);
    out_.cramped |= dropped_ < before && fits < pass_.width;
    out_.states += frame.arcs.size;
    out_.widest = std::max(out_.widest, states.size);
    ++frame.step;
    account(frame);
    if (states.size == 0) {
      fates_.clear();
      leave(frame);
    } else if (child < 0) {
      fates_.assign(1, {0, states[0].residual});
      finish(frame);
    } else {
      enter(child, std::move(states));
    }
  }

  template <class Visit>
  void in_blocks(std::size_t count, Visit visit) {
    team_.run((count + kBlock - 1) / kBlock, [&](std::size_t block, int member) {
      if (control_.stopped()) return;
      const std::size_t end = std::min(count, (block + 1) * kBlock);
      for (std::size_t i = block * kBlock; i < end; ++i) visit(i, member);
    });
  }

  void list_candidates(Frame& frame) {
    std::vector<std::vector<State<W>>> lists(team_.size());
    expand(frame, [&](int member, const State<W>& next) { lists[member].push_back(next); });
    for (auto& list : lists)
      frame.candidates.insert(frame.candidates.end(), list.begin(), list.end());
    frame.sides.resize(frame.candidates.size() * (tree_.nodes[frame.bucket].children.size() - 1));
  }

  void absorb_side(Frame& frame) {
    std::uint32_t* nodes = frame.sides.data() + (frame.step - 1) * frame.candidates.size();
    for (State<W>& candidate : frame.candidates) candidate.residual = kNone;
    each_surviving_arc(frame, [&](const Arc& arc, Fate fate) {
      frame.candidates[arc.origin].residual = fate.through;
      nodes[arc.origin] = fate.node;
    });
  }

  template <class Visit>
  void each_surviving_arc(const Frame& frame, Visit visit) const {
    for (const Arc& arc : frame.arcs) {
      const Fate fate = fates_[arc.to];
      if (fate.node != kNone && arc.excess <= slack_ - fate.through) {
        visit(arc, Fate{fate.node, fate.through + arc.excess});
      }
    }
  }

  template <class Emit>
  void expand(Frame& frame, Emit emit) {
    graph_.entry_bytes == 2 ? expand<std::uint16_t>(frame, emit)
                            : expand<std::uint32_t>(frame, emit);
    frame.states = {};
  }

  // Emits each value of each state that stays within the slack.
  template <class T, class Emit>
  void expand(const Frame& frame, Emit emit) {
    const int b = frame.bucket, size = tree_.nodes[b].size;
    minis_.clear();
    if (b != tree_.root()) {
      minis_.resize(graph_.buckets[b].last - graph_.buckets[b].first);
      std::iota(minis_.begin(), minis_.end(), graph_.buckets[b].first);
    }
    locator_.prepare(graph_, tree_.bits, minis_, frame.count);
    values_.clear();
    for (int a = 0; a < size; ++a) values_.push_back(minibucket::deposit<W>(tree_.bits[b], a));
    const std::size_t block = std::max<std::size_t>(1, 2 * kBlock / size);
    team_.run((frame.count + block - 1) / block, [&](std::size_t task, int member) {
      if (control_.stopped()) return;
      const std::size_t first = task * block, count = std::min(block, frame.count - first);
      const State<W>* states = frame.states.begin() + first;
      Scratch& scratch = scratch_[member];
      scratch.sums.resize(count * size);
      scratch.offsets.resize(count);
      std::uint64_t* sums = scratch.sums.data();
      auto* offsets = scratch.offsets.data();
      for (int a = 0; a < size; ++a) {
        for (std::size_t i = 0; i < count; ++i) sums[a * count + i] = states[i].residual;
      }
      // Table by table, so that the loads do not wait for each other.
      for (std::size_t m = 0; m < minis_.size(); ++m) {
        const std::size_t group = m / Locator<W>::kLanes, lane = m % Locator<W>::kLanes;
        for (std::size_t i = 0; lane == 0 && i < count; ++i)
          offsets[i] = locator_.locate(group, states[i].key);
        const minibucket::MiniBucket& mini = graph_.minis[minis_[m]];
        for (int a = 0; a < size; ++a) {
          const T* table = graph_.table<T>(mini) + a * (mini.entries / size);
          for (std::size_t i = 0; i < count; ++i) {
            const T entry = table[offsets[i][lane]];
            sums[a * count + i] += entry | (entry == kInfinite<T> ? kNone : 0);
          }
        }
      }
      scratch.kept.resize(count + 1);
      for (int a = 0; a < size; ++a, sums += count) {
        std::uint32_t* end = scratch.kept.data();
        for (std::uint32_t i = 0; i < count; ++i) *end = i, end += sums[i] <= slack_;
        for (const std::uint32_t* i = scratch.kept.data(); i != end; ++i) {
          emit(member, State<W>{states[*i].key | values_[a], Residual(sums[*i]),
                                std::uint32_t((first + *i) * size + a)});
        }
      }
    });
  }

  // Makes a node of each state that has a choice left.
  void finish(Frame& frame) {
    const PseudoTree::Node& bucket = tree_.nodes[frame.bucket];
    const bool has_sides = bucket.children.size() > 1;
    choices_.clear();
    each_surviving_arc(frame, [&](const Arc& arc, Fate fate) {
      choices_.push_back(
          {has_sides ? frame.candidates[arc.origin].origin : arc.origin, arc.origin, fate});
    });
    std::sort(choices_.begin(), choices_.end(),
              [](const Choice& x, const Choice& y) { return x.origin < y.origin; });
    fates_.assign(choices_.empty() ? 0 : frame.count, Fate{});
    Survivors& survivors = out_.survivors;
    for (const Choice& choice : choices_) {
      Fate& fate = fates_[choice.origin / bucket.size];
      if (fate.node == kNone) {
        fate = {std::uint32_t(survivors.nodes()), choice.fate.through};
        survivors.starts.emplace_back();
      }
      fate.through = std::min(fate.through, choice.fate.through);
      survivors.words.push_back(choice.origin % bucket.size);
      for (std::size_t c = 0; c + 1 < bucket.children.size(); ++c) {
        survivors.words.push_back(frame.sides[c * frame.candidates.size() + choice.candidate]);
      }
      if (!bucket.children.empty()) survivors.words.push_back(choice.fate.node);
      survivors.starts.back() = survivors.words.size();
    }
    leave(frame);
  }

  struct Choice {
    std::uint32_t origin, candidate;
    Fate fate;
  };
  struct alignas(64) Scratch {
    std::vector<std::uint64_t> sums;
    std::vector<typename Locator<W>::Offsets> offsets;
    std::vector<std::uint32_t> kept;
  };

  const JoinGraph& graph_;
  const PseudoTree& tree_;
  const Pass& pass_;
  Team& team_;
  const Control& control_;
  Merger<W> merger_;
  const Residual slack_;
  Residual dropped_ = kNone;
  double held_ = 0;
  std::deque<Frame> frames_;
  Fates fates_;
  Outcome out_;
  Locator<W> locator_;
  std::vector<int> minis_;
  std::vector<Key<W>> values_;
  std::vector<Choice> choices_;
  std::vector<Scratch> scratch_{std::size_t(team_.size())};
};

}  // namespace

Outcome search(const JoinGraph& graph, const PseudoTree& tree, const Pass& asked, Team& team,
               const Control& control) {
  Pass pass = asked;
  pass.budget = std::min(pass.budget, graph.ceiling - 1);
  pass.memory = std::min(pass.memory, 0x1p36);  // survivors are numbered in 32 bits
  if (graph.bound() > pass.budget || graph.in_debt) return {{}, graph.bound(), 1.0 * graph.bound()};
  if (tree.key_bits <= 64) return Search<1>(graph, tree, pass, team, control).run();
  if (tree.key_bits <= 128) return Search<2>(graph, tree, pass, team, control).run();
  if (tree.key_bits <= 256) return Search<4>(graph, tree, pass, team, control).run();
  if (tree.key_bits <= 1024) return Search<16>(graph, tree, pass, team, control).run();
  return Search<kMostKeyBits / 64>(graph, tree, pass, team, control).run();
}

}  // namespace costnet::andor
