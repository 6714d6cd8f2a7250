#include "dfbb/rows/space.hpp"

#include <cmath>

#include "dfbb/rows/cuts.hpp"
#include "dfbb/rows/recorder.hpp"

namespace costnet::dfbb {
namespace {

using namespace rows;

constexpr int kSweeps = 8;        // in a round, between which the bound is taken and rows are added
constexpr double kReheating = 3;  // after a decision, since the multipliers then have far to go

// How hard to try for a bound.
struct Care {
  int rounds;
  double cooling;   // in each round, for as long as
  double blur;      // the temperature takes more than this share of the gap
  double patience;  // rounds in which the last one's gain must close the rest
};
constexpr Care kAtRoot{400, 0.9, 0.01, 100};
constexpr Care kAtNode{20, 0.6, 0.15, 5};

constexpr double kMostEntries = 1e6;  // that cost something, with a wide one counted as several

struct Ascent {
  int rounds = 0;
  Cost last = 0;  // the bound of the last round
};
enum class Step { kGoOn, kBranch, kClosed };

struct Node {
  Domains domains;
  Multipliers multipliers;
  double temperature = 0;
  Cost bound = 0;
  Multipliers best;  // if it is recorded: those that give it that bound
};

class RowSpace : public CopyingSpace<Node> {
 public:
  RowSpace(std::shared_ptr<const System> system, Budget& budget, Incumbent& incumbent, Steps* steps)
      : system_(std::move(system)),
        budget_(budget),
        incumbent_(incumbent),
        pruner_(*system_, budget),
        dual_(*system_, budget),
        cuts_(*system_, dual_, budget),
        values_(system_->variables()),
        stakes_(system_->variables()) {
    if (steps) recorder_.emplace(*system_, *steps);
    Node& root = node();
    root.domains = pruner_.whole();
    is_open_ = pruner_.propagate(root.domains);
    for (Cost cost : system_->unary) root.temperature += cost;
    root.temperature = std::max(root.temperature / system_->literals() / 2, 1.0);
  }

  // One round at a time. Its accuracy goes by the gap, so it begins again when that has halved.
  bool tighten_root() override {
    if (is_ready() && limit() - node().bound <= root_gap_ / 2) root_ascent_.emplace();
    if (is_open_ && root_ascent_) {
      const Step step = take_round(kAtRoot, *root_ascent_);
      is_open_ = step != Step::kClosed;
      if (step != Step::kGoOn) root_ascent_.reset();
      root_gap_ = limit() - node().bound;
    }
    return is_open_ && node().bound < limit();
  }
  bool is_ready() const override { return !root_ascent_; }

  void push() override {
    if (depth() == deepest_) {
      budget_.claim(6 * system_->literals() + 2 * sizeof(Multiplier) * node().multipliers.size());
      ++deepest_;
    }
    budget_.spend(system_->literals() / 4 + node().multipliers.size());
    CopyingSpace::push();
  }

  bool apply(const Decision& decision) override {
    const int first = system_->first[decision.variable];
    for (int literal = first; literal < system_->first[decision.variable + 1]; ++literal)
      if (!decision.allows(literal - first)) pruner_.remove(node().domains, literal);
    return true;
  }

  bool propagate() override {
    if (!pruner_.propagate(node().domains)) return false;
    node().temperature = std::min<double>(node().temperature * kReheating, limit());
    Step step = Step::kGoOn;
    for (Ascent ascent; step == Step::kGoOn;) step = take_round(kAtNode, ascent);
    return step == Step::kBranch;
  }

  Cost lower() const override { return system_->units.up(node().bound); }

  // The variable in most doubt, weighed by what the multipliers have staked on it.
  std::optional<Decision> decide() override {
    const auto& [domains, multipliers, temperature, bound, _] = node();
    std::fill(stakes_.begin(), stakes_.end(), temperature);
    for (const auto [row, value] : multipliers) {
      for (const Term& term : row->terms) {
        if (!domains.left[term.literal]) continue;
        const double chance = dual_.chance(term.literal);
        stakes_[term.variable] += 1.0 * value * term.weight * chance * (1 - chance);
      }
      budget_.spend(4 * row->terms.size());
    }
    int best = -1;
    for (int x = 0; x < system_->variables(); ++x)
      if (domains.sizes[x] > 1 && (best < 0 || stakes_[x] > stakes_[best])) best = x;
    if (best >= 0) return Decision{best, likeliest(best), likeliest(best), true};
    round_off();
    if (recorder_) price_in_full();
    return std::nullopt;
  }

  void record_branch(const Decision& decision) override {
    recorder_->branch(decision.variable, decision.first);
  }

  // Where a domain is empty, the checker has seen that too.
  void record_bound() override {
    const std::vector<int>& sizes = node().domains.sizes;
    if (!std::count(sizes.begin(), sizes.end(), 0)) recorder_->price(node().best);
  }

 private:
  Cost limit() const { return system_->units.limit(incumbent_.upper()); }

  int likeliest(int x) const {
    const Domains& domains = node().domains;
    const int* own = &domains.literals[system_->first[x]];
    return *std::min_element(own, own + domains.sizes[x], [&](int a, int b) {
      return dual_.costs[a] < dual_.costs[b];
    }) - system_->first[x];
  }

  void round_off() {
    for (int x = 0; x < system_->variables(); ++x) values_[x] = likeliest(x);
    if (system_->allows(values_)) incumbent_.consider(values_);
    budget_.spend(4 * system_->literals() + 10 * system_->rows.size());
  }

  // With one assignment left, these multipliers give its exact cost.
  void price_in_full() {
    auto holds = [&](const Term& term) { return node().domains.left[term.literal]; };
    node().best.clear();
    for (const Row& row : system_->rows)
      if (std::all_of(row.terms.begin(), row.terms.end(), holds))
        node().best.push_back({&row, row.price});
  }

  // A literal leaves if its cost takes the bound to the limit.
  bool prune(Cost gap) {
    Domains& domains = node().domains;
    bool prunes = false;
    for (int x = 0; x < system_->variables(); ++x) {
      for (int i = 0; i < domains.sizes[x]; ++i) {
        const int literal = domains.literals[system_->first[x] + i];
        if (dual_.costs[literal] >= gap) pruner_.remove(domains, literal), prunes = true;
      }
    }
    if (prunes && recorder_) recorder_->price(node().multipliers);
    return pruner_.propagate(domains);
  }

  Step take_round(const Care& care, Ascent& ascent) {
    budget_.poll();
    auto& [domains, multipliers, temperature, bound, best] = node();
    const int round = ascent.rounds++;
    const Cost now = dual_.evaluate(domains, multipliers), gap = limit() - now;
    if (recorder_ && now > bound) best = multipliers;
    bound = std::max(bound, now);
    if (bound >= limit() || !prune(gap)) return Step::kClosed;
    const double blur = dual_.believe(domains, temperature);
    const double gain = std::abs(now - std::exchange(ascent.last, now));
    const double broken = cuts_.add(domains, multipliers, depth() == 0 && round % 2);
    if (blur < temperature && broken == 0 && round > 0) round_off();
    const bool is_sharp = blur < care.blur * gap;
    const bool is_hopeless = round > 1 && is_sharp && blur + gain * care.patience < gap;
    if (is_hopeless || round == care.rounds) return Step::kBranch;
    dual_.ascend(domains, multipliers, kSweeps);
    if (!is_sharp) temperature = std::max(temperature * care.cooling, 1.0);
    return Step::kGoOn;
  }

  const std::shared_ptr<const System> system_;
  Budget& budget_;
  Incumbent& incumbent_;
  Pruner pruner_;
  Dual dual_;
  Cuts cuts_;
  std::optional<Recorder> recorder_;
  Assignment values_;
  std::vector<double> stakes_;
  std::optional<Ascent> root_ascent_{Ascent{}};
  Cost root_gap_ = 0;
  std::size_t deepest_ = 0;
  bool is_open_;
};

bool suits(const std::vector<Table>& tables, Cost upper, const Extra& extra) {
  double hard = extra.weights.size(), soft = 0;
  for (const auto& [scope, costs] : tables) {
    if (scope.size() < 2) continue;
    const std::size_t size = scope.size() == 2 ? 1 : 2 * scope.size();
    const Cost least = *std::min_element(costs->begin(), costs->end());
    for (Cost cost : *costs) (cost >= upper ? hard : soft) += (cost > least) * size;
    if (hard + soft > kMostEntries + extra.weights.size()) return false;
  }
  return hard > soft;
}

}  // namespace

MakeSpace row_spaces(const Problem& problem, Cost upper, const Extra& extra, bool forced) {
  const std::vector<Table> tables = merged_tables(problem);
  if (!forced && !suits(tables, upper, extra)) return {};
  return [system = std::make_shared<const System>(problem, tables, extra, upper)](
             Budget& budget, Incumbent& incumbent, ByScope* names) -> std::unique_ptr<Space> {
    Steps* steps = names ? &names->draft : nullptr;
    if (steps && !system->units.record(*steps)) return nullptr;
    return std::make_unique<RowSpace>(system, budget, incumbent, steps);
  };
}

}  // namespace costnet::dfbb
