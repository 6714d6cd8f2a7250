#include <nanobind/stl/tuple.h>

#include "clusters/choice.hpp"
#include "shared/python.hpp"

using namespace costnet;
using namespace costnet::clusters;

namespace {

// The arrays of a `Flat` whose top is the ceiling times the factor. Tables of zeros are left out.
auto arrays_of(const Relaxation& relaxation) {
  std::vector<std::int64_t> scope_start{0}, table_start;
  std::vector<int> scopes;
  Costs costs;
  const Cost gap = relaxation.gap(), top = relaxation.ceiling * relaxation.factor;
  for (const Region& region : relaxation.regions) {
    if (relaxation.is_idle(region)) continue;
    const Cost *first = relaxation.table(region), *last = first + region.entries;
    scopes.insert(scopes.end(), region.scope.begin(), region.scope.end());
    scope_start.push_back(scopes.size());
    table_start.push_back(costs.size());
    for (; first != last; ++first) costs.push_back(*first >= gap ? top : std::min(*first, top));
  }
  return std::tuple(to_numpy(std::move(scope_start)), to_numpy(std::move(scopes)),
                    to_numpy(std::move(table_start)), to_numpy(std::move(costs)));
}

void decode(const Relaxation& relaxation, Control& control) {
  const Assignment values = relaxation.decode();
  control.offer(relaxation.problem.cost(values), values);
}

template <Candidates (*find)(Relaxation&, double, double, const Control&)>
int add(Relaxation& relaxation, double temperature, double work, double entries,
        const Control& control) {
  return add_best(relaxation, find(relaxation, temperature, work, control), entries);
}

}  // namespace

NB_MODULE(_clusters, m) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  nb::module_::import_("costnet.native._base");
  nb::class_<Relaxation>(m, "Relaxation")
      .def(
          "__init__",
          [](Relaxation* self, nb::handle flat, Cost ceiling, Cost factor, const Draft* draft) {
            const Problem problem = borrow_problem(flat);
            nb::gil_scoped_release unlocked;
            new (self) Relaxation(problem, ceiling, factor, draft);
          },
          nb::keep_alive<1, 2>(), nb::arg(), nb::arg(), nb::arg(),
          nb::arg("draft").none() = nb::none())
      .def("draft", &Relaxation::draft, Unlocked())
      .def("sweep", &Relaxation::sweep, Unlocked())
      .def("settle", &Relaxation::settle, Unlocked())
      .def("add_cycle", &Relaxation::add_cycle)
      .def("add_triangles", &add<triangles>, Unlocked())
      .def("add_cycles", &add<cycles>, Unlocked())
      .def("blur", &Relaxation::blur, Unlocked())
      .def("decode", &decode, Unlocked())
      .def("arrays", &arrays_of)
      .def_prop_ro("entries", &Relaxation::entries)
      .def_prop_ro("bound", &Relaxation::bound)
      .def_ro("factor", &Relaxation::factor)
      .def_ro("ceiling", &Relaxation::ceiling)
      .def_ro("floor", &Relaxation::floor)
      .def_ro("work", &Relaxation::work);
}
