#include <nanobind/nanobind.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include "scanner.hpp"

namespace nb = nanobind;
using namespace costnet::scan;

namespace {

struct Reader : Scanner {
  using Scanner::Scanner;
  std::vector<std::int32_t> sizes;
};

Wide wide(const std::string& digits) { return Scanner(digits).number("a number"); }

template <class T>
nb::bytes take(std::vector<T>& items) {
  const std::vector<T> taken = std::move(items);
  return nb::bytes(reinterpret_cast<const char*>(taken.data()), taken.size() * sizeof(T));
}

}  // namespace

// Numbers that may pass 64 bits cross as text.
NB_MODULE(_scan, m) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  nb::exception<Malformed>(m, "Malformed");
  nb::class_<Reader>(m, "Scanner")
      .def(nb::init<std::string_view>(), nb::keep_alive<1, 2>())
      .def_prop_ro("line", [](const Reader& r) { return r.line(); })
      .def("go_to", [](Reader& r, const Reader& other) { r.go_to(other); })
      .def("at_end", [](Reader& r) { return r.at_end(); })
      .def("word", [](Reader& r, const char* what) { return r.word(what); })
      .def_rw("sizes", &Reader::sizes)
      .def(
          "functions",
          [](Reader& r, std::int64_t count, const std::string& top, std::size_t most) {
            return r.functions(count, r.sizes, wide(top), most);
          },
          Unlocked())
      .def(
          "clauses",
          [](Reader& r, std::int64_t count, bool weighted, const std::string& top,
             std::int64_t most_variables) {
            r.most_variables = most_variables;
            return r.clauses(count, weighted, wide(top));
          },
          Unlocked())
      .def_ro("scope", &Reader::scope)
      .def_ro("at_keyword", &Reader::at_keyword)
      .def_ro("clauses_read", &Reader::clauses_read)
      .def_ro("variables", &Reader::variables)
      .def_prop_ro("values_held", [](const Reader& r) { return r.tables.values.size(); })
      .def("take", [](Reader& r) {
        Tables& t = r.tables;
        return nb::make_tuple(take(t.scope_start), take(t.scopes), take(t.defaults),
                              take(t.cost_start), take(t.costs), take(t.values), take(t.lines));
      });
}
