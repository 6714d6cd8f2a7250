#include <nanobind/stl/unique_ptr.h>

#include "buckets/andor/search.hpp"
#include "buckets/hyb/hybrid.hpp"
#include "shared/python.hpp"

using namespace costnet;
using minibucket::JoinGraph;

namespace {

using Unlocked = nb::call_guard<nb::gil_scoped_release>;
using Variables = std::vector<int>;

struct Found {
  andor::Outcome outcome;
  andor::Solutions solutions;
};

std::optional<std::string> hex(const std::optional<Natural>& number) {
  return number ? std::optional(number->hex()) : std::nullopt;
}

void bind_join_graph(nb::module_& m) {
  nb::class_<Team>(m, "Team").def(nb::init<int>());
  nb::class_<JoinGraph>(m, "JoinGraph")
      .def(
          "__init__",
          [](JoinGraph* self, nb::handle flat, const Variables& order, double entries,
             int variables, Variables sides, bool exact, Cost ceiling, const Draft* draft) {
            const Problem problem = borrow_problem(flat);
            nb::gil_scoped_release unlocked;
            using minibucket::Precision;
            new (self) JoinGraph(problem, order, {entries, variables, std::move(sides)},
                                 exact ? Precision::kExact : Precision::kNarrow, ceiling, draft);
          },
          nb::keep_alive<1, 2>(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg(),
          nb::arg(), nb::arg("draft").none() = nb::none())
      .def("steps",
           [](const JoinGraph& graph, Cost claimed) {
             Steps steps;
             {
               nb::gil_scoped_release unlocked;
               steps = graph.steps(claimed);
             }
             return to_bytes(steps.bytes);
           })
      .def("load", &JoinGraph::load, Unlocked())
      .def("forward", &JoinGraph::forward, Unlocked())
      .def("backward", &JoinGraph::backward, Unlocked())
      .def_prop_ro("bound", &JoinGraph::bound)
      .def_prop_ro("level", [](const JoinGraph& g) { return g.scale.level(g.units); })
      .def_prop_ro("step", [](const JoinGraph& g) { return g.scale.step; })
      .def_prop_ro("bytes", &JoinGraph::bytes)
      .def_prop_ro("minis", [](const JoinGraph& g) { return g.minis.size(); })
      .def_ro("in_debt", &JoinGraph::in_debt)
      .def_ro("entry_bytes", &JoinGraph::entry_bytes)
      .def_ro("entries", &JoinGraph::entries)
      .def_ro("largest", &JoinGraph::largest)
      .def_ro("split_buckets", &JoinGraph::split_buckets);
}

void bind_andor(nb::module_& m) {
  using namespace andor;
  nb::class_<PseudoTree>(m, "PseudoTree").def(nb::init<const JoinGraph&>(), Unlocked());
  nb::class_<Found>(m, "Found")
      .def_prop_ro("cost", [](const Found& f) { return f.solutions.cost(); })
      .def_prop_ro("whole_below", [](const Found& f) { return f.outcome.whole_below; })
      .def_prop_ro("level", [](const Found& f) { return f.outcome.level; })
      .def_prop_ro("states", [](const Found& f) { return f.outcome.states; })
      .def_prop_ro("widest", [](const Found& f) { return f.outcome.widest; })
      .def_prop_ro("cramped", [](const Found& f) { return f.outcome.cramped; })
      .def(
          "count", [](const Found& f, const Control& c) { return hex(f.solutions.count(c)); },
          Unlocked())
      .def(
          "best",
          [](const Found& f, std::size_t k, const Control& c) { return f.solutions.best(k, c); },
          Unlocked())
      .def("next_optima", [](Found& f, std::size_t k) { return f.solutions.next_optima(k); });
  m.def(
      "search",
      [](const JoinGraph& graph, const PseudoTree& tree, Cost budget, std::size_t width,
         bool complete, double memory, Team& team, const Control& control) {
        Outcome outcome = search(graph, tree, {budget, width, complete, memory}, team, control);
        Solutions solutions(graph, tree, std::move(outcome.survivors), control);
        if (control.stopped()) outcome.whole_below = 0;
        return std::unique_ptr<Found>(new Found{std::move(outcome), std::move(solutions)});
      },
      Unlocked(), nb::keep_alive<0, 2>());
}

void bind_hyb(nb::module_& m) {
  using hyb::Report;
  nb::class_<Report>(m, "HybridReport")
      .def_ro("finished", &Report::finished)
      .def_ro("nodes", &Report::nodes)
      .def_ro("entries", &Report::entries)
      .def_prop_ro("count", [](const Report& report) { return report.count.hex(); });
  m.def(
      "hybrid",
      [](const JoinGraph& graph, Variables sides, Variables image, bool count, double memory,
         Control& control) { return hyb::search(graph, {sides, image, count, memory}, control); },
      Unlocked());
}

}  // namespace

NB_MODULE(_buckets, m) {
  nb::module_::import_("costnet.native._base");
  bind_join_graph(m);
  bind_andor(m);
  bind_hyb(m);
}
