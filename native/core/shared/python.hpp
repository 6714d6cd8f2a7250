// For module.cpp files only: how a `Flat` crosses from Python, and arrays go back.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "shared/control.hpp"
#include "shared/problem.hpp"

namespace costnet {

namespace nb = nanobind;

template <class T>
Span<T> borrow(nb::handle array) {
  auto view = nb::cast<nb::ndarray<const T, nb::ndim<1>, nb::c_contig>>(array, false);
  return {view.data(), view.size()};
}

// Call it with the GIL held, and keep `flat` alive for as long as the problem is in use.
inline Problem borrow_problem(nb::handle flat) {
  return {borrow<int>(flat.attr("sizes")),  borrow<std::int64_t>(flat.attr("scope_start")),
          borrow<int>(flat.attr("scopes")), borrow<std::int64_t>(flat.attr("table_start")),
          borrow<Cost>(flat.attr("costs")), nb::cast<Cost>(flat.attr("constant")),
          nb::cast<Cost>(flat.attr("top"))};
}

inline nb::bytes to_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

template <class T>
nb::ndarray<nb::numpy, T, nb::ndim<1>> to_numpy(std::vector<T> values) {
  auto* held = new std::vector<T>(std::move(values));
  nb::capsule owner(held, [](void* p) noexcept { delete static_cast<std::vector<T>*>(p); });
  return {held->data(), {held->size()}, owner};
}

}  // namespace costnet
