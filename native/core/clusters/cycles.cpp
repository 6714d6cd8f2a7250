// Each doubtful value is a question, "does its variable take it?", and each edge believes to some
// degree that two answers differ. Round a cycle they differ an even number of times. So a cycle is
// frustrated if an odd set of its edges can be chosen such that the chances that those agree and
// that the others differ add up to less than 1. Shortest paths find one, in a graph that has each
// question twice: once for each parity of the way there.
#include <cmath>
#include <numeric>
#include <queue>
#include <random>

#include "clusters/choice.hpp"

namespace costnet::clusters {
namespace {

constexpr float kLeastDoubt = 0.04;
constexpr float kLongest = 0.9;
constexpr float kLengthOfAnEdge = 0.002;  // so that the shorter of two cycles wins
constexpr int kMostValues = 3;            // of one variable
constexpr int kLeastVisits = 400;         // from one question; one in 2^k gets 2^k times as many
constexpr int kMostFromOne = 2;

class Finder {
 public:
  Finder(Relaxation& relaxation, double temperature) : relaxation_(relaxation) {
    ask(temperature);
    connect(temperature);
    places_.resize(2 * questions_.size());
  }

  Candidates run(double work, const Control& control) {
    const double end = relaxation_.work + work;
    std::vector<int> order(questions_.size());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), std::mt19937_64(relaxation_.work));
    for (std::size_t i = 1; i <= order.size() && relaxation_.work < end && !control.stopped(); ++i)
      search_from(order[i - 1], kLeastVisits * (i & -i));
    return std::move(found_);
  }

 private:
  struct Arc {
    int to;  // twice the question, plus 1 if the parity changes
    float length;
  };
  struct Question {
    int variable, value;
    std::vector<Arc> arcs;
  };
  struct Place {
    int source = -1;
    int previous = -1;
    float distance = 0;
    bool done = false;
  };

  void ask(double temperature) {
    for (std::size_t x = 0; x < relaxation_.sizes.size(); ++x) {
      first_.push_back(questions_.size());
      const int size = relaxation_.sizes[x];
      if (std::pow(size, 3) > kMostTripletEntries) continue;
      relaxation_.believe(relaxation_.regions[x], temperature, chances_);
      float left = 1;
      for (int count = 0; count < kMostValues; ++count) {
        const auto best = std::max_element(chances_.begin(), chances_.end());
        if (*best < kLeastDoubt || (left -= *best) < kLeastDoubt) break;
        questions_.push_back({int(x), int(best - chances_.begin()), {}});
        *best = 0;
      }
    }
    first_.push_back(questions_.size());
  }

  void connect(double temperature) {
    for (std::size_t x = 0; x < relaxation_.sizes.size(); ++x) {
      for (const auto [y, r] : relaxation_.neighbours[x]) {
        if (y < int(x) || first_[x] == first_[x + 1] || first_[y] == first_[y + 1]) continue;
        relaxation_.believe(relaxation_.regions[r], temperature, chances_);
        relaxation_.work += 100 + 5 * chances_.size();
        for (int p = first_[x]; p < first_[x + 1]; ++p)
          for (int q = first_[y]; q < first_[y + 1]; ++q) connect(p, q);
      }
    }
  }

  void connect(int p, int q) {
    const int height = relaxation_.sizes[questions_[p].variable], a = questions_[p].value;
    const int width = relaxation_.sizes[questions_[q].variable], b = questions_[q].value;
    float differ = -2 * chances_[a * width + b];
    for (int i = 0; i < height; ++i) differ += chances_[i * width + b];
    for (int j = 0; j < width; ++j) differ += chances_[a * width + j];
    for (int parity : {0, 1}) {
      const float length = std::max(parity ? 1 - differ : differ, 0.0f) + kLengthOfAnEdge;
      if (length >= kLongest) continue;
      questions_[p].arcs.push_back({2 * q + parity, length});
      questions_[q].arcs.push_back({2 * p + parity, length});
    }
  }

  // Two paths that reach one question with different parities close a frustrated cycle.
  void search_from(int source, std::size_t most_visits) {
    using Item = std::pair<float, int>;
    std::priority_queue<Item, std::vector<Item>, std::greater<>> queue;
    places_[2 * source] = {source};
    queue.push({0, 2 * source});
    for (std::size_t visits = 0, count = 0; !queue.empty() && visits < most_visits; ++visits) {
      const auto [distance, at] = queue.top();
      queue.pop();
      if (std::exchange(places_[at].done, true)) continue;
      if (const Place& twin = places_[at ^ 1]; twin.source == source && twin.done) {
        if (distance + twin.distance < kLongest && close(at, distance + twin.distance) &&
            ++count == kMostFromOne)
          return;
        continue;
      }
      relaxation_.work += 60 + 4 * questions_[at / 2].arcs.size();
      for (const Arc& arc : questions_[at / 2].arcs) {
        const int to = arc.to ^ (at & 1);
        const float further = distance + arc.length;
        if (further >= kLongest || to / 2 == places_[at].previous / 2 - (places_[at].previous < 0))
          continue;
        if (places_[to].source == source && places_[to].distance <= further) continue;
        places_[to] = {source, at, further};
        queue.push({further, to});
      }
    }
  }

  bool close(int end, float length) {
    std::vector<int> there, back;
    for (int at = end; at >= 0; at = places_[at].previous) there.push_back(at);
    for (int at = end ^ 1; at >= 0; at = places_[at].previous) back.push_back(at);
    while (there.size() > 1 && back.size() > 1 && there.end()[-2] == back.end()[-2]) {
      there.pop_back();
      back.pop_back();
    }
    length -= 2 * places_[there.back()].distance;
    Scope cycle;
    for (int at : there) cycle.push_back(questions_[at / 2].variable);
    for (std::size_t i = back.size() - 1; i-- > 1;)
      cycle.push_back(questions_[back[i] / 2].variable);
    Scope sorted = cycle;
    std::sort(sorted.begin(), sorted.end());
    if (cycle.size() < 3 || std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end())
      return false;
    if (cycle.size() == 3 && relaxation_.has_triplet(cycle)) return false;
    if (seen_.insert(std::move(sorted)).second)
      found_.push_back({(1 - length) / std::sqrt(cycle.size()), std::move(cycle)});
    return true;
  }

  Relaxation& relaxation_;
  std::vector<Question> questions_;
  std::vector<int> first_;  // by variable: of its questions
  std::vector<Place> places_;
  std::vector<float> chances_;
  std::set<Scope> seen_;
  Candidates found_;
};

}  // namespace

Candidates cycles(Relaxation& relaxation, double temperature, double work, const Control& control) {
  return Finder(relaxation, temperature).run(work, control);
}

}  // namespace costnet::clusters
