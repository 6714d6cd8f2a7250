// The smoothed cost moves. They are all in integers, so every machine makes the same ones.
#include <cmath>

#include "clusters/relaxation.hpp"

namespace costnet::clusters {
namespace {

constexpr double kSoftRange = 7;  // temperatures: costs further apart have a plain minimum
constexpr Cost kLikely = 5;       // temperatures above the least cost
constexpr Cost kRestless = 32;    // a region sleeps if its moves are below a temperature over this
constexpr int kLongestNap = 8;
constexpr int kWorkPerLink = 6;

// Arithmetic modulo 2^64, which `settle` checks afterwards.
Cost plus(Cost a, Cost b) { return std::uint64_t(a) + std::uint64_t(b); }
Cost minus(Cost a, Cost b) { return std::uint64_t(a) - std::uint64_t(b); }

}  // namespace

// The smoothed minimum of a and b is the plain one less T log(1 + exp(-|a - b| / T)).
void Relaxation::set_temperature(double temperature) {
  heat_ = std::clamp(temperature, 1.0, 0x1p55);
  for (shift_ = 0; std::ldexp(kSoftSteps, shift_) < kSoftRange * heat_;) ++shift_;
  for (int i = 0; i + 1 < kSoftSteps; ++i)
    softening_[i] = heat_ * std::log1p(std::exp(-std::ldexp(i + 0.5, shift_) / heat_));
}

// The region and those that contain it all take the mean of their marginals, and go a little beyond
// it, which spreads news across the network far sooner. Returns whether that moved much.
template <std::size_t kEntries>
bool Relaxation::agree(Region& region) {
  const std::size_t size = kEntries ? kEntries : region.entries, count = region.links.size();
  if (marginals_.size() < size * (count + 1)) marginals_.resize(size * (count + 1));
  Cost* __restrict own = costs_.data() + region.first;
  Cost* __restrict mean = marginals_.data();
  Cost* __restrict marginal = mean + size;
  const int shift = shift_;
  const Cost heat = heat_, *softening = softening_.data();
  auto soft_min = [=](Cost a, Cost b) {
    const Cost least = std::min(a, b);
    const std::uint64_t distance = minus(std::max(a, b), least);
    return minus(least, softening[std::min<std::uint64_t>(distance >> shift, kSoftSteps - 1)]);
  };
  const Cost own_least = *std::min_element(own, own + size);
  for (std::size_t c = 0; c < size; ++c) mean[c] = minus(own[c], own_least);
  for (const Link& link : region.links) {
    const std::uint32_t* starts = link.layout->starts.data();
    const auto& steps = link.layout->steps;
    const Cost* table = costs_.data() + link.first;
    for (std::size_t c = 0; c < size; ++c) marginal[c] = table[starts[c]];
    for (std::size_t s = 1; s < steps.size(); ++s) {
      const Cost* row = table + steps[s];
      for (std::size_t c = 0; c < size; ++c) marginal[c] = soft_min(marginal[c], row[starts[c]]);
    }
    Cost least = marginal[0];
    for (std::size_t c = 1; c < size; ++c) least = std::min(least, marginal[c]);
    for (std::size_t c = 0; c < size; ++c)
      mean[c] = plus(mean[c], marginal[c] = minus(marginal[c], least));
    marginal += size;
    work += kWorkPerLink + size * (2 + 3 * steps.size()) / 2;
  }
  const double share = 1.0 / (count + 1);
  for (std::size_t c = 0; c < size; ++c) mean[c] = mean[c] * share;
  marginal = mean + size;
  bool restless = false;
  for (const Link& link : region.links) {
    for (std::size_t c = 0; c < size; ++c) {
      const Cost move = minus(mean[c], marginal[c]), near = std::clamp(move, -heat, heat);
      restless |=
          (std::min(mean[c], marginal[c]) < kLikely * heat) & (std::abs(near) * kRestless > heat);
      marginal[c] = plus(move, near - (near >> 2));
      own[c] = minus(own[c], marginal[c]);
    }
    for (std::size_t c = 0; c < size && draft_; ++c)
      flows_[link.flow + c] = plus(flows_[link.flow + c], marginal[c]);
    const std::uint32_t* starts = link.layout->starts.data();
    for (std::uint32_t step : link.layout->steps) {
      Cost* row = costs_.data() + link.first + step;
      for (std::size_t c = 0; c < size; ++c) row[starts[c]] = plus(row[starts[c]], marginal[c]);
    }
    marginal += size;
  }
  return restless;
}

void Relaxation::sweep(int sweeps, double temperature, const Control& control) {
  set_temperature(temperature);
  std::vector<Region*> linked;
  for (Region& region : regions)
    if (!region.links.empty()) linked.push_back(&region);
  for (int sweep = 0; sweep < sweeps && !control.stopped(); ++sweep) {
    for (Region* region : linked) {
      if (region->asleep-- > 0) continue;
      const bool restless = region->entries == 2   ? agree<2>(*region)
                            : region->entries == 4 ? agree<4>(*region)
                                                   : agree<0>(*region);
      region->asleep = region->nap = restless ? 0 : std::min(2 * region->nap + 1, kLongestNap);
    }
    work += 4 * linked.size();
  }
}

}  // namespace costnet::clusters
