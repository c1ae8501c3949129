#include "documents/bindings.hpp"

#include <nanobind/stl/array.h>
#include <nanobind/stl/set.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

#include "documents/grammar.hpp"
#include "documents/json.hpp"
#include "documents/testing.hpp"
#include "documents/xml.hpp"

namespace msoc::documents {
namespace {

using Codes = nb::ndarray<Id, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using NameSet = std::set<std::string, std::less<>>;

std::string_view text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }
nb::bytes bytes_of(const std::string& text) { return nb::bytes(text.data(), text.size()); }

// Each part is freed once it is copied, which keeps the peak of memory low.
nb::object moved_array(std::vector<Id>& ids) { return to_array(std::exchange(ids, {})); }

nb::tuple moved_column(Column& column) {
  const nb::bytes data = bytes_of(column.data);
  std::string().swap(column.data);
  return nb::make_tuple(data, moved_array(column.offsets), moved_array(column.nodes));
}

void bind_scanners(nb::module_& module) {
  module.def("scan_json", [](Budget& budget, nb::bytes text, std::size_t start, bool with_text, bool with_types) {
    const std::string_view whole = text_of(text);
    JsonShape shape = without_gil([&] { return scan_json(budget, whole, start, with_text, with_types); });
    return nb::make_tuple(shape.fault.c_str(), shape.end, moved_array(shape.codes), moved_array(shape.arities),
                          bytes_of(shape.keys), moved_column(shape.scalars), moved_column(shape.types));
  });
  module.def("scan_xml",
             [](Budget& budget, nb::bytes prolog, nb::bytes text, std::size_t start, bool all_nodes, bool with_text,
                const std::vector<std::string>& attributes, const std::vector<std::string>& tokenized) -> nb::object {
               const std::string_view before = text_of(prolog), body = text_of(text).substr(start);
               const XmlRequest request{all_nodes, with_text, NameSet(attributes.begin(), attributes.end()),
                                        NameSet(tokenized.begin(), tokenized.end())};
               std::optional<XmlShape> shape = without_gil([&] { return scan_xml(budget, before, body, request); });
               if (!shape) return nb::none();
               nb::list names, columns, unchecked;
               for (const auto& [kind, uri, written] : shape->names) {
                 names.append(nb::make_tuple(static_cast<Id>(kind), bytes_of(uri), bytes_of(written)));
               }
               for (auto& [name, column] : shape->attributes)
                 columns.append(nb::make_tuple(bytes_of(name), moved_column(column)));
               for (const std::string& name : shape->unchecked) unchecked.append(bytes_of(name));
               return nb::make_tuple(unchecked, names, moved_array(shape->codes), moved_array(shape->arities),
                                     moved_column(shape->texts), columns);
             });
}

void bind_testing(nb::module_& module) {
  nb::class_<TextTest>(module, "TextTest").def("__init__", [](TextTest* self, std::string relation, nb::bytes operand) {
    new (self) TextTest{std::move(relation), std::string(text_of(operand))};
  });
  nb::class_<NumberTest>(module, "NumberTest").def(nb::init<std::string, double>());
  nb::class_<PatternTest>(module, "PatternTest")
      .def(nb::init<std::vector<Id>, std::vector<Id>, std::vector<bool>, std::vector<bool>>());

  module.def("split_codes", [](Budget& budget, Codes codes, Id count, nb::bytes data, IdArray nodes, IdArray starts,
                               IdArray ends, const Test& test, bool outcome) {
    const Spans values{text_of(data), view(nodes), view(starts), view(ends)};
    return without_gil([&] { return split_codes(budget, codes.data(), codes.size(), count, values, test, outcome); });
  });
  module.def("own_texts", [](Budget& budget, nb::bytes data, IdArray offsets, IdArray owners, bool joined) {
    const std::string_view text = text_of(data);
    Column column = without_gil([&] { return own_texts(budget, text, view(offsets), view(owners), joined); });
    return moved_column(column);
  });
  module.def("string_values", [](Budget& budget, IdArray arities, IdArray owners, IdArray offsets) {
    auto found = without_gil([&] { return string_values(budget, view(arities), view(owners), view(offsets)); });
    return nb::make_tuple(moved_array(found.nodes), moved_array(found.starts), moved_array(found.ends));
  });
  module.def("recode", [](Codes codes, const std::vector<Id>& images) {
    std::transform(codes.data(), codes.data() + codes.size(), codes.data(), [&](Id code) { return images.at(code); });
  });
  module.def("compact", [](Codes codes, Id count) {
    std::vector<Id> images(count, kNone), origins;
    std::transform(codes.data(), codes.data() + codes.size(), codes.data(), [&](Id code) {
      if (images.at(code) == kNone) images[code] = static_cast<Id>(origins.size()), origins.push_back(code);
      return images[code];
    });
    return origins;
  });
}

void bind_grammar(nb::module_& module) {
  using Numbers = std::vector<Id>;
  nb::class_<Grammar>(module, "Grammar")
      .def(nb::init<Budget&, Numbers, Numbers, std::vector<Numbers>, std::vector<std::vector<Grammar::Edge>>,
                    std::vector<bool>>(),
           WithoutGil())
      .def("reduced",
           [](const Grammar& grammar, Budget& budget, const Numbers& kinds, const Lists& wider) {
             const Reduced found = without_gil([&] { return grammar.reduced(budget, kinds, wider); });
             return nb::make_tuple(found.moves, found.nullable);
           })
      .def("run",
           [](const Grammar& grammar, Budget& budget, IdArray codes, IdArray arities,
              const std::vector<Numbers>& allowed) -> nb::object {
             auto found = without_gil([&] { return grammar.run(budget, view(codes), view(arities), allowed); });
             return found ? nb::object(nb::make_tuple(moved_array((*found)[0]), moved_array((*found)[1]))) : nb::none();
           });
}

}  // namespace
}  // namespace msoc::documents

void msoc::bind_documents(nb::module_ module) {
  documents::bind_scanners(module);
  documents::bind_testing(module);
  documents::bind_grammar(module);
}
