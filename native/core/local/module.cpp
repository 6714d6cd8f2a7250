#include "local/annealer.hpp"
#include "shared/python.hpp"

using namespace costnet;
using namespace costnet::local;

NB_MODULE(_local, m) {
  nb::module_::import_("costnet.native._base");
  nb::class_<Annealer>(m, "Annealer")
      .def(
          "__init__",
          [](Annealer* self, nb::handle flat, Control& control, std::uint64_t seed) {
            const Problem problem = borrow_problem(flat);
            nb::gil_scoped_release unlocked;
            new (self) Annealer(problem, control, seed);
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("advance", &Annealer::advance, nb::call_guard<nb::gil_scoped_release>())
      .def_prop_ro("work", &Annealer::work);
}
