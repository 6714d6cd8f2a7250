#include "shared/steps.hpp"

namespace costnet {

void Steps::write(Kind kind, std::initializer_list<Cost> head, const std::vector<Cost>& tail) {
  Cost bits = 0;
  for (Cost number : head) bits |= number < 0 ? ~number : number;
  for (Cost number : tail) bits |= number < 0 ? ~number : number;
  const int width = bits <= INT8_MAX ? 1 : bits <= INT16_MAX ? 2 : bits <= INT32_MAX ? 4 : 8;
  const std::size_t count = head.size() + tail.size(), start = bytes.size();
  bytes.resize(start + 6 + count * width);
  char* out = &bytes[start];
  auto put = [&out](std::uint64_t number, int size) {
    for (int i = 0; i < size; ++i) *out++ = number >> 8 * i;
  };
  put(kind, 1);
  put(width, 1);
  put(count, 4);
  for (Cost number : head) put(number, width);
  for (Cost number : tail) put(number, width);
}

Cost Steps::move(Name from, Name to, const std::vector<int>& variables, Span<Cost> amounts) {
  Cost largest = 0;
  for (Cost amount : amounts) largest = std::max(largest, std::abs(std::max(amount, -INT64_MAX)));
  if (largest == 0) return 0;
  std::vector<Cost> tail(variables.begin(), variables.end());
  tail.insert(tail.end(), amounts.begin(), amounts.end());
  write(kMove, {from, to, Cost(variables.size())}, tail);
  return largest;
}

ByScope::ByScope(const Problem& problem, Draft& steps) : draft(steps) {
  for (int f = 0; f < problem.functions(); ++f) {
    std::vector<int> scope;
    for (int x : problem.scope(f))
      if (problem.sizes[x] > 1) scope.push_back(x);
    std::sort(scope.begin(), scope.end());
    const auto [found, is_new] = names_.try_emplace(scope, draft.names[f]);
    if (!is_new) draft.write(Steps::kJoin, {found->second, draft.names[f]});
  }
}

Name ByScope::of(const std::vector<int>& scope) {
  const auto [found, is_new] = names_.try_emplace(scope, draft.fresh);
  draft.fresh += is_new;
  return found->second;
}

}  // namespace costnet
