// A join graph's bound as steps of a certificate.
//
// They hold only what has moved along the links. The checker eliminates each mini-bucket anew, and
// its messages are then at least the graph's, so its search drops every state that ours would.
#include <stdexcept>

#include "buckets/minibucket/join_graph.hpp"

namespace costnet::minibucket {

Steps JoinGraph::steps(Cost claimed) const {
  __extension__ using Wide = __int128;
  Steps out;
  if (claimed <= scale.floor) return out;
  // The checker rounds nothing away, so its units may be finer than ours.
  const Cost finer = scale.divisor / scale.step;
  const Wide slack =
      Wide{(claimed - 1 - scale.floor) / scale.step} * scale.multiplier - Wide{units} * finer;
  const Cost most = split_buckets && slack >= 0 ? slack + 1 : 0;
  if (split_buckets) out.write(Steps::kScale, {scale.step, scale.multiplier});
  auto own = [&](int m) { return draft_->fresh + 2 * m; };
  auto message = [&](int m) { return own(m) + 1; };
  Wide moved = 0;
  std::vector<Cost> numbers;
  for (const Bucket& bucket : buckets) {
    for (int m = bucket.first + 1; m < bucket.last; ++m) {
      std::vector<int> variables = linked_scope(minis[m]);
      const Cost* flow = flows(minis[m]);
      numbers.assign(flow, flow + std::size_t(entries_of(variables)));
      for (Cost& amount : numbers)
        amount = std::clamp<Wide>(Wide{amount} * finer, -kMostMoved, kMostMoved);
      for (int& b : variables) b = buckets[b].variable;
      moved += out.move(own(m), own(minis[m].link), variables, {numbers.data(), numbers.size()});
      if (moved >= kMostMoved) throw std::overflow_error("large moves");
    }
    for (int m = bucket.first; m < bucket.last; ++m) {
      numbers.assign(1, own(m));
      for (int f : minis[m].functions) numbers.push_back(draft_->names[f]);
      for (int child : minis[m].children) numbers.push_back(message(child));
      out.write(Steps::kEliminate, {bucket.variable, most, own(m), message(m)}, numbers);
    }
  }
  if (most > 0) {
    numbers.clear();
    for (int x = 0; x < problem.variables(); ++x)
      if (bucket_of[x] < 0) numbers.push_back(x);
    for (const Bucket& bucket : buckets) numbers.push_back(bucket.variable);
    out.write(Steps::kLayers, {}, numbers);
  }
  return out;
}

}  // namespace costnet::minibucket
