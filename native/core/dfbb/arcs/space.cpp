#include "dfbb/arcs/space.hpp"

#include "dfbb/arcs/blame.hpp"
#include "dfbb/arcs/greedy.hpp"
#include "dfbb/arcs/load.hpp"
#include "dfbb/arcs/neighbourhoods.hpp"

namespace costnet::dfbb {
namespace {

struct Root {
  const Problem& problem;
  Cost upper;
  const Options& options;
  std::vector<Table> tables;
  std::shared_ptr<BlamePool> blame;
  ByScope* names;

  template <class C>
  bool load(State<C>& state, C forbidden) const {
    state.upper = upper;
    return state.add_constant(problem.constant) &&
           Loader<C>(state, problem.top, forbidden).load(tables);
  }
};

template <class C>
class ArcSpace : public Space {
 public:
  ArcSpace(const Root& root, C forbidden, Budget& budget, Incumbent& incumbent)
      : options_(root.options),
        incumbent_(incumbent),
        state_(root.problem.sizes, budget),
        brancher_(state_, options_),
        neighbourhoods_(state_, incumbent),
        root_upper_(root.upper) {
    if (root.names) state_.recorder.emplace(*root.names, state_.variables);
    std::vector<Decision> fixed;
    if (options_.greedy > 0) {
      State<C> trial(root.problem.sizes, budget);
      if (root.load(trial, forbidden)) fixed = greedy_decisions(trial, options_.greedy);
    }
    if (!root.load(state_, forbidden)) return;
    for (const Decision& decision : fixed)
      if (!state_.assign(decision.variable, decision.first)) return;
    propagator_.emplace(state_, options_);
    is_open_ = propagator_->propagate();
    blame_.emplace(state_, root.blame);
  }

  // Dominance stays out of this, as it could remove the very optimum that an open node has kept.
  bool tighten_root() override {
    state_.upper = incumbent_.upper();
    if (is_open_ && std::exchange(root_upper_, state_.upper) != state_.upper)
      is_open_ = propagator_->propagate(/*keep_all=*/true);
    if (is_open_) blame_->exchange();
    if (state_.recorder) state_.recorder->write_moves();  // a restart goes back to here
    return is_open_;
  }

  void push() override { state_.push(); }
  void backtrack(std::size_t depth) override { state_.backtrack(depth); }

  // A decision on a variable that the root has since eliminated is dropped: the node only grows.
  bool apply(const Decision& decision) override {
    const int x = decision.variable;
    state_.upper = incumbent_.upper();
    if (!state_.is_free(x) && state_.variables[x].size > 1) return true;
    if (state_.recorder) state_.recorder->settle(x);
    if (state_.lower() < state_.upper &&
        state_.restrict(x, [&](int a) { return decision.allows(a); }))
      return true;
    propagator_->forget_events();
    return false;
  }

  bool propagate() override { return propagator_->propagate(); }
  Cost lower() const override { return state_.lower(); }

  std::optional<Decision> decide() override {
    if (state_.free().size() > 0) return brancher_.decide(incumbent_.values());
    incumbent_.improve(state_.lower(), propagator_->solution());
    return std::nullopt;
  }

  void note_conflict(int decided) override { brancher_.note_conflict(decided); }
  bool learns() const override { return options_.order == Order::kConflict; }

  bool search_nearby(Diver& diver) override {
    if (!options_.neighbourhoods || incumbent_.values().empty() || state_.free().size() == 0)
      return false;
    neighbourhoods_.step(diver);
    return true;
  }

  void record_branch(const Decision& decision) override { state_.recorder->branch(decision); }
  void record_bound() override { state_.recorder->write_moves(); }

 private:
  const Options options_;
  Incumbent& incumbent_;
  State<C> state_;
  Brancher<C> brancher_;
  Neighbourhoods<C> neighbourhoods_;
  std::optional<Propagator<C>> propagator_;
  std::optional<Blame<C>> blame_;
  C root_upper_;  // with which the root was last propagated
  bool is_open_ = false;
};

}  // namespace

MakeSpace arc_spaces(const Problem& problem, Cost upper, const Options& options,
                     std::shared_ptr<BlamePool> blame) {
  return [=](Budget& budget, Incumbent& incumbent, ByScope* names) -> std::unique_ptr<Space> {
    if (names && (options.dominance || options.greedy)) return nullptr;
    const Root root{problem, upper, options, prepare_tables(problem, budget, names), blame, names};
    auto make = [&](auto forbidden) -> std::unique_ptr<Space> {
      return std::make_unique<ArcSpace<decltype(forbidden)>>(root, forbidden, budget, incumbent);
    };
    const Extent extent(problem, root.tables, budget);
    if (auto forbidden = extent.forbidden<std::uint32_t>()) return make(forbidden);
    if (auto forbidden = extent.forbidden<std::uint64_t>()) return make(forbidden);
    return make(extent.forbidden<Wide>());
  };
}

}  // namespace costnet::dfbb
