// At most one item of a clique is chosen, so a share of gain that all its items give up is counted
// once. On bit sets this is the colouring bound of clique solvers (Tomita and Seki, DMTCS 2003; San
// Segundo, Rodriguez-Losada and Jimenez, 2011), with each gain split among several cliques.
#include "dfbb/packing/space.hpp"

#include "dfbb/packing/graph.hpp"

namespace costnet::dfbb {
namespace {

using namespace packing;

// The items that were covered no later than this one gain at most so much together.
struct Covered {
  int item;
  Cost gain;
};

struct Node {
  std::vector<Word> open;
  Cost cost = 0;           // with the items chosen so far, and no more
  std::size_t chosen = 0;  // how many
  // The items that it may branch on lie in `covers_` from `first` to `last`. Up to `end`, that list
  // belongs to it and to the nodes above it.
  std::size_t first = 0, last = 0, end = 0;
  bool is_covered = false;
};

class PackingSpace : public CopyingSpace<Node> {
 public:
  PackingSpace(std::shared_ptr<const Graph> graph, Budget& budget, Incumbent& incumbent,
               Steps* steps)
      : graph_(std::move(graph)),
        budget_(budget),
        incumbent_(incumbent),
        steps_(steps),
        chosen_(graph_->items.size()),
        left_(chosen_.size()) {
    budget.claim(chosen_.size() * chosen_.size() * sizeof(Covered) / 8);
    node().open.resize(graph_->words);
    node().cost = graph_->idle_cost;
    for (std::size_t i = 0; i < chosen_.size(); ++i) flip(node().open.data(), i);
    if (steps_) steps_->write(Steps::kRows);
  }

  bool tighten_root() override { return propagate(); }

  bool apply(const Decision& decision) override {
    Node& here = node();
    const int item = graph_->item_of[decision.variable][decision.first];
    flip(here.open.data(), item);
    // Without its last item, a cover still holds, but its cliques are no longer at hand to record.
    here.is_covered &= !steps_ && !decision.inside && here.last > here.first &&
                       covers_[here.last - 1].item == item;
    here.last -= here.is_covered;
    if (!decision.inside) return true;
    for (std::size_t w = 0; w < graph_->words; ++w) here.open[w] &= ~graph_->conflicts_of(item)[w];
    here.cost -= graph_->items[item].gain;
    chosen_[here.chosen++] = item;
    return true;
  }

  bool propagate() override {
    if (!node().is_covered) cover([](Cost) {});
    budget_.spend(60);
    return lower() < incumbent_.upper();
  }

  Cost lower() const override {
    const Node& here = node();
    return here.cost - (here.last > here.first ? covers_[here.last - 1].gain : 0);
  }

  std::optional<Decision> decide() override {
    const Node& here = node();
    if (here.last > here.first) {
      const Item& item = graph_->items[covers_[here.last - 1].item];
      return Decision{item.variable, item.value, item.value, true};
    }
    Assignment values = graph_->idle;
    for (std::size_t i = 0; i < here.chosen; ++i)
      values[graph_->items[chosen_[i]].variable] = graph_->items[chosen_[i]].value;
    incumbent_.improve(here.cost, std::move(values));
    return std::nullopt;
  }

  void record_branch(const Decision& decision) override {
    steps_->write(Steps::kBranch, {decision.variable, decision.first});
  }

  void record_bound() override {
    std::vector<Cost> prices, literals;
    cover([&](Cost share) {
      literals.clear();
      for (int item : clique_)
        literals.insert(literals.end(), {graph_->items[item].variable, graph_->items[item].value});
      const Cost row = prices.size() / 2;
      if (clique_.size() > 1) steps_->write(Steps::kRow, {row, 1}, literals);
      if (clique_.size() > 1) prices.insert(prices.end(), {row, share});
    });
    steps_->write(Steps::kPrice, {}, prices);
  }

 private:
  // Items that together cannot beat the incumbent are left out of the list. With only those open,
  // `lower` is no bound on the node, but it is not below the incumbent either.
  template <class OnClique>
  void cover(OnClique on_clique) {
    Node& here = node();
    const Graph& graph = *graph_;
    const std::size_t words = graph.words;
    const Cost needed = here.cost - incumbent_.upper();
    covers_.resize(here.first = here.end);
    uncovered_ = here.open;
    candidates_.resize(words);
    Word *uncovered = uncovered_.data(), *candidates = candidates_.data();
    for (std::size_t w = 0; w < words; ++w) {
      for (Word bits = uncovered[w]; bits; bits &= bits - 1) {
        const int item = 64 * w + __builtin_ctzll(bits);
        left_[item] = graph.items[item].gain;
      }
    }
    Cost total = 0;
    for (std::size_t start = 0; start < words; start += !uncovered[start]) {
      if (!uncovered[start]) continue;
      std::copy(uncovered + start, uncovered + words, candidates + start);
      clique_.clear();
      Cost share = INT64_MAX;
      for (std::size_t w = start; w < words; ++w) {
        while (candidates[w]) {
          const int item = 64 * w + __builtin_ctzll(candidates[w]);
          const Word* conflicts = graph.conflicts_of(item);
          for (std::size_t k = w; k < words; ++k) candidates[k] &= conflicts[k];
          clique_.push_back(item);
          share = std::min(share, left_[item]);
        }
      }
      total += share;
      on_clique(share);
      for (int item : clique_) {
        if (left_[item] -= share) continue;
        flip(uncovered, item);
        if (total > needed) covers_.push_back({item, total});
      }
      budget_.spend(10 + clique_.size() * (6 + words / 2));
    }
    here.last = here.end = covers_.size();
    here.is_covered = true;
  }

  const std::shared_ptr<const Graph> graph_;
  Budget& budget_;
  Incumbent& incumbent_;
  Steps* steps_;
  std::vector<int> chosen_, clique_;
  std::vector<Covered> covers_;
  std::vector<Word> uncovered_, candidates_;
  Costs left_;  // by item: the gain that no clique has taken yet
};

}  // namespace

MakeSpace packing_spaces(const Problem& problem, Cost upper) {
  auto found = Graph::of(problem, merged_tables(problem), upper);
  if (!found) return {};
  return [graph = std::make_shared<const Graph>(std::move(*found))](
             Budget& budget, Incumbent& incumbent, ByScope* names) {
    return std::make_unique<PackingSpace>(graph, budget, incumbent,
                                          names ? &names->draft : nullptr);
  };
}

}  // namespace costnet::dfbb
