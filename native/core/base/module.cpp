#include <nanobind/stl/tuple.h>

#include <numeric>

#include "base/graph.hpp"
#include "base/simplify.hpp"
#include "shared/kernels.hpp"
#include "shared/python.hpp"

using namespace costnet;

namespace {

// The kernels by themselves, for their twins in the tests and for the benchmarks.
template <class T>
void bind_projection(nb::module_& m, const char* name) {
  using Array = nb::ndarray<T, nb::ndim<1>, nb::c_contig>;
  using P = Projection<T>;
  static constexpr auto entries = [](const Array& array, std::size_t size) {
    if (array.size() < size + kSlack / sizeof(T)) throw nb::value_error("the array is too short");
    return array.data();
  };
  nb::class_<P>(m, name)
      .def("__init__",
           [](P* self, const std::vector<std::pair<std::size_t, bool>>& shape, Isa isa) {
             if (isa > best_isa()) throw nb::value_error("this processor lacks those instructions");
             std::vector<Axis> axes;
             for (auto [size, kept] : shape) axes.push_back({size, kept});
             new (self) P(axes, isa);
           })
      .def("spread",
           [](const P& p, Array table, Array part) {
             p.spread(entries(table, p.table_size()), entries(part, p.part_size()));
           })
      .def("add",
           [](const P& p, Array table, Array part) {
             p.add(entries(table, p.table_size()), entries(part, p.part_size()));
           })
      .def("min_marginal",
           [](const P& p, Array table, Array part) {
             p.min_marginal(entries(table, p.table_size()), entries(part, p.part_size()));
           })
      .def("soft_marginal",
           [](const P& p, Array table, Array part, T reach, T lift) {
             p.soft_marginal(entries(table, p.table_size()), entries(part, p.part_size()), reach,
                             lift);
           })
      .def("take",
           [](const P& p, Array table, Array take) {
             p.move(entries(table, p.table_size()), entries(take, p.part_size()), nullptr);
           })
      .def("move", [](const P& p, Array table, Array take, Array give) {
        p.move(entries(table, p.table_size()), entries(take, p.part_size()),
               entries(give, p.part_size()));
      });
}

}  // namespace

NB_MODULE(_base, m) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;

  nb::class_<Control>(m, "Control")
      .def(nb::init<Cost>())
      .def(nb::init<Cost, Control*>(), nb::keep_alive<1, 3>())
      .def(nb::init<Cost, Control*, Cost>(), nb::keep_alive<1, 3>())
      .def("stop", &Control::stop)
      .def_prop_ro("stopped", &Control::stopped)
      .def_prop_ro("upper", &Control::upper)
      .def("lower_upper", &Control::lower_upper)
      .def_prop_ro("bound", &Control::bound)
      .def("raise_bound", &Control::raise_bound)
      .def_prop_ro("own_bound", &Control::own_bound)
      .def("best_below", &Control::best_below)
      .def("offer", &Control::offer)
      .def("suggest", &Control::suggest)
      .def("take_solution", &Control::take_solution);

  nb::class_<Graph>(m, "Graph")
      .def("__init__",
           [](Graph* self, nb::handle flat) {
             const Problem problem = borrow_problem(flat);
             nb::gil_scoped_release unlocked;
             new (self) Graph(problem);
           })
      .def(
          "measure",
          [](const Graph& graph, const Variables& order) {
            const OrderCost cost = measure_order(graph, order);
            return std::tuple(cost.width, cost.entries, cost.largest);
          },
          Unlocked())
      .def_ro("neighbours", &Graph::neighbours)
      .def("components", &components, Unlocked())
      .def("greedy_order", &greedy_order, Unlocked())
      .def("sweep_order", &sweep_order, Unlocked());

  nb::class_<Draft>(m, "Draft")
      .def("__init__",
           [](Draft* self, int functions) {
             new (self) Draft{{}, std::vector<Name>(functions), functions};
             std::iota(self->names.begin(), self->names.end(), 0);
           })
      .def_rw("names", &Draft::names)
      .def("copy", [](const Draft& draft) { return draft; })
      .def("take", [](Draft& draft) { return to_bytes(std::exchange(draft.bytes, {})); });

  nb::class_<Simplified>(m, "Simplified")
      .def(
          "__init__",
          [](Simplified* self, nb::handle flat, const Assignment& fixed, bool eliminate,
             const Control& control, Draft* draft) {
            const Problem problem = borrow_problem(flat);
            nb::gil_scoped_release unlocked;
            new (self) Simplified(problem, fixed, eliminate, control, draft);
          },
          nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("restore", &Simplified::restore)
      .def_ro("constant", &Simplified::constant)
      .def("take", [](Simplified& s) {
        return std::tuple(to_numpy(std::move(s.sizes)), to_numpy(std::move(s.scope_start)),
                          to_numpy(std::move(s.scopes)), to_numpy(std::move(s.table_start)),
                          to_numpy(std::move(s.costs)));
      });

  nb::enum_<Isa>(m, "Isa")
      .value("portable", Isa::kPortable)
      .value("avx2", Isa::kAvx2)
      .value("avx512", Isa::kAvx512);
  m.def("best_isa", &best_isa);
  bind_projection<std::uint8_t>(m, "Projection8");
  bind_projection<std::uint16_t>(m, "Projection16");
  bind_projection<std::uint32_t>(m, "Projection32");
  bind_projection<std::uint64_t>(m, "Projection64");
}
