#include "learning/solver.hpp"
#include "shared/python.hpp"
#include "shared/tables.hpp"

using namespace costnet;
using namespace costnet::learning;

namespace {

// A clause against each entry that by itself takes the total to `upper`. No clause asks for a value
// but the one that asks for some, so a variable may have several, and then any of them will do.
class Refuter {
 public:
  Refuter(const Problem& problem, Cost upper)
      : problem_(problem), upper_(upper), first_(firsts(problem)), solver(first_.back()) {
    std::vector<Literal> clause;
    if (problem.constant >= upper) solver.add(clause);
    for (int x = 0; x < problem.variables(); ++x) {
      clause.clear();
      for (int a = 0; a < problem.sizes[x]; ++a) clause.push_back(literal(x, a));
      if (problem.sizes[x] != 2) solver.add(clause);
    }
    for (const auto& [scope, costs] : merged_tables(problem)) {
      clause.resize(scope.size());
      for (std::size_t at = 0; at < costs->size(); ++at) {
        if ((*costs)[at] < upper - problem.constant) continue;
        for (std::size_t i = scope.size(), rest = at; i-- > 0; rest /= problem.sizes[scope[i]])
          clause[i] = literal(scope[i], rest % problem.sizes[scope[i]]) ^ 1;
        solver.add(clause);
      }
    }
  }

  // True once it has raised the bound to `upper`, or offered an assignment with no such entry.
  bool advance(double work, Control& control) {
    const std::optional<bool> satisfiable = solver.solve(work, control);
    if (!satisfiable) return false;
    if (!*satisfiable) return control.raise_bound(upper_), true;
    Assignment values(problem_.variables());
    for (int x = 0; x < problem_.variables(); ++x)
      while (!solver.holds(literal(x, values[x]))) ++values[x];
    control.offer(problem_.cost(values), values);
    return true;
  }

 private:
  static std::vector<int> firsts(const Problem& problem) {
    std::vector<int> first{0};
    for (int size : problem.sizes) first.push_back(first.back() + (size == 2 ? 1 : size));
    return first;
  }

  Literal literal(int x, int a) const {
    return problem_.sizes[x] == 2 ? 2 * first_[x] + !a : 2 * (first_[x] + a);
  }

  const Problem problem_;
  const Cost upper_;
  const std::vector<int> first_;

 public:
  Solver solver;
};

}  // namespace

NB_MODULE(_learning, m) {
  nb::module_::import_("costnet.native._base");
  nb::class_<Refuter>(m, "Refuter")
      .def(
          "__init__",
          [](Refuter* self, nb::handle flat, Cost upper) {
            const Problem problem = borrow_problem(flat);
            nb::gil_scoped_release unlocked;
            new (self) Refuter(problem, upper);
          },
          nb::keep_alive<1, 2>())
      .def("advance", &Refuter::advance, nb::call_guard<nb::gil_scoped_release>())
      .def_prop_ro("work", [](const Refuter& refuter) { return refuter.solver.work; })
      .def_prop_ro("conflicts", [](const Refuter& refuter) { return refuter.solver.conflicts; });
}
