#include <nanobind/stl/tuple.h>

#include "dfbb/arcs/space.hpp"
#include "dfbb/assignment/space.hpp"
#include "dfbb/packing/space.hpp"
#include "dfbb/recorded_search.hpp"
#include "dfbb/rows/space.hpp"
#include "dfbb/search.hpp"
#include "shared/python.hpp"

using namespace costnet;
using namespace costnet::dfbb;
using namespace nb::literals;

namespace {

using Unlocked = nb::call_guard<nb::gil_scoped_release>;
using PlainNode = std::pair<Cost, std::vector<std::tuple<int, int, int, bool>>>;

struct Bound {
  Problem problem;
  MakeSpace make;
  std::shared_ptr<BlamePool> blame = std::make_shared<BlamePool>();
};

template <class Make>
std::optional<Bound> bound_of(nb::handle flat, Make make) {
  const Problem problem = borrow_problem(flat);
  nb::gil_scoped_release unlocked;
  Bound bound{problem, {}};
  bound.make = make(bound);
  return bound.make ? std::optional(std::move(bound)) : std::nullopt;
}

std::vector<double> blame_of(const Bound& bound) {
  std::lock_guard<std::mutex> lock(bound.blame->mutex);
  return bound.blame->weights;
}

void set_blame(Bound& bound, std::vector<double> weights) {
  std::lock_guard<std::mutex> lock(bound.blame->mutex);
  bound.blame->weights = std::move(weights);
}

void bind_bounds(nb::module_& m) {
  nb::class_<Bound>(m, "Bound").def_prop_rw("blame", &blame_of, &set_blame);
  m.def(
      "arcs",
      [](nb::handle flat, Cost upper, int consistency, int order, bool eliminate, bool dominance,
         bool split, bool neighbourhoods, int greedy) {
        const Options options{Consistency(consistency), Order(order), eliminate, dominance, split,
                              neighbourhoods,           greedy};
        return bound_of(flat,
                        [&](Bound& b) { return arc_spaces(b.problem, upper, options, b.blame); });
      },
      nb::keep_alive<0, 1>(), "flat"_a, "upper"_a, nb::kw_only(), "consistency"_a, "order"_a,
      "eliminate"_a, "dominance"_a, "split"_a, "neighbourhoods"_a, "greedy"_a);
  m.def(
      "cliques",
      [](nb::handle flat, Cost upper) {
        return bound_of(flat, [&](Bound& b) { return packing_spaces(b.problem, upper); });
      },
      nb::keep_alive<0, 1>());
  m.def(
      "assignment",
      [](nb::handle flat, Cost upper) {
        return bound_of(flat, [&](Bound& b) { return assignment_spaces(b.problem, upper); });
      },
      nb::keep_alive<0, 1>());
  m.def(
      "rows",
      [](nb::handle flat, Cost upper, nb::handle own, bool forced) {
        const rows::Extra extra{borrow<std::int64_t>(own.attr("starts")),
                                borrow<int>(own.attr("variables")), borrow<int>(own.attr("values")),
                                borrow<Cost>(own.attr("weights")),
                                borrow<Cost>(own.attr("capacities"))};
        return bound_of(flat,
                        [&](Bound& b) { return row_spaces(b.problem, upper, extra, forced); });
      },
      nb::keep_alive<0, 1>());
}

std::vector<PlainNode> take_nodes(Search& search) {
  std::vector<PlainNode> nodes;
  for (const OpenNode& node : search.take_nodes()) {
    nodes.push_back({node.bound, {}});
    for (const auto [x, first, last, inside] : node.decisions)
      nodes.back().second.emplace_back(x, first, last, inside);
  }
  return nodes;
}

void give_nodes(Search& search, const std::vector<PlainNode>& given) {
  std::vector<OpenNode> nodes;
  for (const auto& [bound, decisions] : given) {
    nodes.push_back({bound, {}});
    for (const auto& [x, first, last, inside] : decisions)
      nodes.back().decisions.push_back({x, first, last, inside});
  }
  search.give_nodes(nodes);
}

void bind_recorded_search(nb::module_& m) {
  using Recorded = RecordedSearch;
  nb::class_<Recorded>(m, "RecordedSearch")
      .def(
          "__init__",
          [](Recorded* self, const Bound& bound, Control& control, const Draft& draft,
             std::size_t memory) {
            new (self) Recorded(bound.problem, bound.make, draft, control, memory);
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("advance", &Recorded::advance, Unlocked())
      .def("take_steps", [](Recorded& search) { return to_bytes(search.take_steps()); })
      .def_ro("root_bound", &Recorded::bound)
      .def_prop_ro("nodes", [](const Recorded& search) { return search.budget.nodes; })
      .def_prop_ro("eliminations", [](const Recorded& s) { return s.budget.eliminations; });
}

}  // namespace

NB_MODULE(_dfbb, m) {
  nb::module_::import_("costnet.native._base");
  bind_bounds(m);
  bind_recorded_search(m);
  nb::class_<Search>(m, "Search")
      .def(
          "__init__",
          [](Search* self, const Bound& bound, Control& control, bool best_first,
             std::size_t memory, int threads) {
            new (self) Search(bound.problem, bound.make, control, best_first, memory, threads);
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("advance", &Search::advance, Unlocked())
      .def("take_nodes", &take_nodes, Unlocked())
      .def("give_nodes", &give_nodes, Unlocked())
      .def_prop_ro("root_bound", &Search::root_bound)
      .def_prop_ro("is_settled", &Search::is_settled)
      .def_prop_ro("nodes", [](const Search& search) { return search.effort().nodes; })
      .def_prop_ro("eliminations", [](const Search& s) { return s.effort().eliminations; })
      .def_prop_ro("work", [](const Search& search) { return search.effort().work; });
}
