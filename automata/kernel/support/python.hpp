// What the binding files share. No other kernel file includes Python or nanobind.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <vector>

#include "support/arrays.hpp"
#include "support/numbers.hpp"

namespace msoc {

namespace nb = nanobind;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <typename Work>
auto without_gil(Work work) {
  const nb::gil_scoped_release released;
  return work();
}

// An array("I") seen in place.
using IdArray = nb::ndarray<const Id, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

inline Span<Id> view(const IdArray& ids) { return {ids.data(), ids.data() + ids.size()}; }

// A new array("I"), copied once. Needs the GIL.
inline nb::object to_array(Span<Id> ids) {
  nb::object array = nb::module_::import_("array").attr("array")("I");
  if (ids.empty()) return array;
  char* const data = const_cast<char*>(reinterpret_cast<const char*>(ids.begin()));
  const nb::object bytes = nb::steal(PyMemoryView_FromMemory(data, ids.size() * sizeof(Id), PyBUF_READ));
  if (!bytes) throw nb::python_error();
  array.attr("frombytes")(bytes);
  return array;
}

// Little-endian. Needs the GIL.
inline nb::bytes to_bytes(const Natural& number) {
  const std::string bytes = number.to_bytes();
  return nb::bytes(bytes.data(), bytes.size());
}

void bind_dfa(nb::module_ module);
void bind_weighted(nb::module_ module);
void bind_mona(nb::module_ module);
void bind_programs(nb::module_ module);
void bind_shared(nb::module_ module);
void bind_queries(nb::module_ module);

}  // namespace msoc
