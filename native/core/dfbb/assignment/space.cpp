#include "dfbb/assignment/space.hpp"

#include <cmath>
#include <numeric>

#include "dfbb/assignment/matrices.hpp"

namespace costnet::dfbb {
namespace {

using namespace assignment;

constexpr int kMostRounds = 30;
constexpr double kPatience = 5;  // rounds in which the last one's gain must close the gap
constexpr int kRootEffort = 10;  // times both of those
constexpr int kSpare = -1;       // a row that only makes the matrix square

struct Node {
  Matrices matrices;
  std::vector<int> rows, columns;  // the variable or the value of each
  Assignment values;
  // It goes on branching on one row or one column, with no rounds between, until that has a place.
  int row = -1, column = -1;
};

struct Root {
  Units units;
  Node node;
};

bool all_differ(const Problem& problem, const std::vector<Table>& tables, Cost upper, int rows) {
  int pairs = 0;
  for (const auto& [scope, costs] : tables) {
    if (scope.size() > 2) return false;
    if (scope.size() < 2) continue;
    const int width = problem.sizes[scope[1]];
    for (int a = 0; a < std::min(problem.sizes[scope[0]], width); ++a)
      if ((*costs)[a * width + a] < upper) return false;
    ++pairs;
  }
  return pairs == rows * (rows - 1) / 2;
}

std::optional<Root> read(const Problem& problem, Cost upper) {
  Node node;
  int size = 0;
  std::vector<int> row_of;
  for (int x = 0; x < problem.variables(); ++x) {
    row_of.push_back(node.rows.size());
    if (problem.sizes[x] > 1) node.rows.push_back(x);
    size = std::max(size, problem.sizes[x]);
  }
  const int rows = node.rows.size();
  if (rows < 2 || (size = std::max(size, rows)) > kMostSize) return std::nullopt;
  const std::vector<Table> tables = merged_tables(problem);
  if (!all_differ(problem, tables, upper, rows)) return std::nullopt;

  const Units units(problem, tables, upper);
  Matrices& matrices = node.matrices = Matrices(size);
  for (int i = 0; i < rows; ++i)
    for (int a = problem.sizes[node.rows[i]]; a < size; ++a)
      matrices.linear[i * size + a] = kForbidden;
  for (const auto& [scope, costs] : tables) {
    for (std::size_t at = 0; at < costs->size(); ++at) {
      const Cost cost = (*costs)[at] < upper ? units.down((*costs)[at]) : kForbidden;
      if (scope.empty()) {
        matrices.bound = cost;
      } else if (scope.size() == 1) {
        matrices.linear[row_of[scope[0]] * size + at] = cost;
      } else if (const int width = problem.sizes[scope[1]]; at / width != at % width) {
        matrices.pair(row_of[scope[0]], at / width, row_of[scope[1]], at % width) = cost;
      }
    }
  }
  node.rows.resize(size, kSpare);
  node.columns.resize(size);
  std::iota(node.columns.begin(), node.columns.end(), 0);
  node.values.resize(problem.variables());
  return Root{units, std::move(node)};
}

class AssignmentSpace : public CopyingSpace<Node> {
 public:
  AssignmentSpace(const Root& root, Budget& budget, Incumbent& incumbent)
      : units_(root.units), budget_(budget), incumbent_(incumbent) {
    budget.claim(std::pow(root.node.matrices.size + 2, 5) * sizeof(Cost) / 3);
    node() = root.node;
  }

  bool tighten_root() override {
    return std::exchange(is_new_, false) ? ascend(kRootEffort) : node().matrices.bound < limit();
  }

  bool apply(const Decision& decision) override {
    Node& here = node();
    const int i = index(here.rows, decision.variable), a = index(here.columns, decision.first);
    const int size = here.matrices.size;
    if (!decision.inside) {
      here.matrices.linear[i * size + a] = kForbidden;
      if (i != here.row && a != here.column) here.row = here.column = -1;
      return true;
    }
    if (here.matrices.bound + here.matrices.linear[i * size + a] >= limit()) return false;
    here.matrices.assign(i, a);
    here.values[decision.variable] = decision.first;
    here.rows.erase(here.rows.begin() + i);
    here.columns.erase(here.columns.begin() + a);
    here.row = here.column = -1;
    budget_.spend(std::pow(size, 4));
    return true;
  }

  bool propagate() override {
    Node& here = node();
    if (here.row < 0 && here.column < 0) return ascend(1);
    here.matrices.reduce_linear(hungarian_);
    budget_.spend(20 * here.matrices.linear.size());
    return here.matrices.bound < limit();
  }

  Cost lower() const override { return units_.up(node().matrices.bound); }

  std::optional<Decision> decide() override {
    Node& here = node();
    const int size = here.matrices.size;
    if (size == 0 || here.rows[0] == kSpare) {
      incumbent_.consider(here.values);
      return std::nullopt;
    }
    if (here.row < 0 && here.column < 0) choose_line();
    int best = here.row < 0 ? here.column : here.row * size;
    for (int k = 0, at = best; k < size; ++k, at += here.row < 0 ? size : 1)
      if (here.matrices.linear[at] < here.matrices.linear[best]) best = at;
    const int value = here.columns[best % size];
    return Decision{here.rows[best / size], value, value, true};
  }

 private:
  static int index(const std::vector<int>& list, int item) {
    return std::find(list.begin(), list.end(), item) - list.begin();
  }

  Cost limit() const { return units_.limit(incumbent_.upper()); }

  bool ascend(int effort) {
    Matrices& matrices = node().matrices;
    matrices.reduce_linear(hungarian_);
    for (int round = 0; round < effort * kMostRounds && matrices.bound < limit(); ++round) {
      budget_.poll();
      const Cost before = matrices.bound;
      matrices.ascend(limit(), hungarian_);
      budget_.spend(100 + 12 * std::pow(matrices.size, 4));
      if (round > 0 && (matrices.bound - before) * kPatience * effort < limit() - matrices.bound)
        break;
    }
    return matrices.bound < limit();
  }

  // The line whose places leave the least of the gap. A column is one only if no row is spare.
  void choose_line() {
    Node& here = node();
    const int size = here.matrices.size;
    const double gap = std::max<Cost>(limit() - here.matrices.bound, 1);
    std::vector<double> burdens(2 * size);
    for (int p = 0; p < size * size; ++p) {
      const double left = std::max(1 - here.matrices.linear[p] / gap, 0.0);
      burdens[p / size] += left * left;
      burdens[size + p % size] += left * left;
    }
    const int spare = index(here.rows, kSpare), lines = spare < size ? spare : 2 * size;
    const int line = std::min_element(burdens.begin(), burdens.begin() + lines) - burdens.begin();
    (line < size ? here.row : here.column) = line % size;
  }

  const Units units_;
  Budget& budget_;
  Incumbent& incumbent_;
  Hungarian hungarian_;
  bool is_new_ = true;
};

}  // namespace

MakeSpace assignment_spaces(const Problem& problem, Cost upper) {
  auto root = read(problem, upper);
  if (!root) return {};
  return [root = *std::move(root)](Budget& budget, Incumbent& incumbent, ByScope* names) {
    return names ? nullptr : std::make_unique<AssignmentSpace>(root, budget, incumbent);
  };
}

}  // namespace costnet::dfbb
