#include <nanobind/stl/optional.h>
#include <nanobind/stl/variant.h>

#include "support/python.hpp"
#include "weighted/growth.hpp"
#include "weighted/terms.hpp"
#include "weighted/values.hpp"
#include "weighted/words.hpp"

namespace msoc::weighted {
namespace {

std::string_view text_of(const nb::bytes& bytes) { return {bytes.c_str(), bytes.size()}; }

// A method that copies the field into a new array.
template <typename Owner>
auto array_of(std::vector<Id> Owner::* field) {
  return [field](const Owner& owner) { return to_array(owner.*field); };
}

template <typename Code>
nb::object word_value(const Automaton& automaton, Id leaf, const IdArray& letters,
                      const nb::ndarray<const Code, nb::ndim<1>, nb::c_contig, nb::device::cpu>& codes,
                      Budget& budget) {
  const Span<Code> word{codes.data(), codes.data() + codes.size()};
  const auto value = without_gil([&] { return value_of_word(automaton, leaf, view(letters), word, budget); });
  return value ? nb::object(to_bytes(*value)) : nb::none();
}

// The inverse of the constructor, for an automaton that the kernel has built itself.
nb::tuple listing_of(const Automaton& automaton) {
  std::vector<Id> letters, children, targets, weight_ids;
  for (Id each = 0; each < automaton.size(); ++each) {
    letters.push_back(automaton.transitions[each].letter);
    children.insert(children.end(), automaton.children[each].begin(), automaton.children[each].end());
    targets.push_back(automaton.transitions[each].target);
    weight_ids.push_back(automaton.transitions[each].weight_id);
  }
  nb::list weights;
  for (const Natural& weight : automaton.weights) weights.append(to_bytes(weight));
  return nb::make_tuple(to_array(letters), to_array(children), to_array(targets), to_array(weight_ids),
                        to_array(automaton.final_weight_ids), weights);
}

void bind_automata(nb::module_& module) {
  nb::class_<Automaton>(module, "Automaton")
      .def("__init__",
           [](Automaton* self, Id states, const IdArray& ranks, const IdArray& letters, const IdArray& children,
              const IdArray& targets, const IdArray& weight_ids, const IdArray& final_states, const nb::list& weights,
              Budget& budget) {
             Listing listing{states,        view(ranks),      view(letters),      view(children),
                             view(targets), view(weight_ids), view(final_states), {}};
             for (nb::handle weight : weights) {
               listing.weights.push_back(Natural::from_bytes(text_of(nb::cast<nb::bytes>(weight))));
             }
             without_gil([&] { new (self) Automaton(std::move(listing), budget); });
           })
      .def("value_of_word", &word_value<std::uint8_t>)
      .def("value_of_word", &word_value<Id>)
      .def("useful_parts",
           [](const Automaton& automaton) {
             std::vector<Id> states, origins, children;
             for (Id state = 0; state < automaton.states; ++state) {
               if (automaton.useful[state]) states.push_back(state);
             }
             for (Id each = 0; each < automaton.size(); ++each) {
               origins.push_back(automaton.transitions[each].origin);
               children.insert(children.end(), automaton.children[each].begin(), automaton.children[each].end());
             }
             return nb::make_tuple(to_array(states), to_array(origins), to_array(children));
           })
      .def("listing", &listing_of);

  nb::class_<Trie>(module, "Trie")
      .def("__init__", [](Trie* self, const Automaton& automaton, const IdArray& names,
                          Budget& budget) { without_gil([&] { new (self) Trie(automaton, view(names), budget); }); })
      .def("value",
           [](const Trie& trie, const IdArray& names, const IdArray& codes, const IdArray& arities, Budget& budget) {
             const FlatTree tree{view(names), view(codes), view(arities)};
             return to_bytes(without_gil([&] { return value_of(trie, tree, budget); }));
           })
      .def("maximum", [](const Trie& trie, Budget& budget) {
        const Maximum found = without_gil([&] { return find_maximum(trie, budget); });
        return nb::make_tuple(to_bytes(found.value), to_array(found.tree));
      });
}

void bind_growth(nb::module_& module) {
  nb::class_<HeavyCycle>(module, "HeavyCycle")
      .def_ro("kind", &HeavyCycle::kind)
      .def_ro("state", &HeavyCycle::state)
      .def("context", array_of(&HeavyCycle::context))
      .def("witness", array_of(&HeavyCycle::witness));

  nb::class_<Degrees>(module, "Degrees")
      .def("of_states",
           [](const Degrees& degrees) {
             nb::list list;
             for (const auto& degree : degrees.of_states) {
               list.append(degree ? nb::object(to_bytes(*degree)) : nb::object(nb::none()));
             }
             return list;
           })
      .def("critical", array_of(&Degrees::critical))
      .def("barbells", array_of(&Degrees::barbells))
      .def("witness", array_of(&Degrees::witness));

  module.def("find_growth", &find_growth, WithoutGil());
  module.def("find_heavy_cycle", &find_heavy_cycle, WithoutGil());
  module.def("find_ambiguous_tree", [](const Automaton& automaton, Budget& budget) {
    return to_array(without_gil([&] { return find_ambiguous_tree(automaton, budget); }));
  });
}

void bind_terms(nb::module_& module) {
  nb::class_<Scan>(module, "Scan")
      .def_ro("problem", &Scan::problem)
      .def_ro("offset", &Scan::offset)
      .def("spellings", array_of(&Scan::spellings))
      .def("first_nodes", array_of(&Scan::first_nodes))
      .def("codes", array_of(&Scan::codes))
      .def("arities", array_of(&Scan::arities));

  module.def("scan_term", [](const nb::bytes& bytes, Budget& budget) {
    return without_gil([&, text = text_of(bytes)] { return scan_term(text, budget); });
  });
  module.def("node_offset", [](const nb::bytes& bytes, Id node, Budget& budget) {
    return without_gil([&, text = text_of(bytes)] { return node_offset(text, node, budget); });
  });
}

}  // namespace
}  // namespace msoc::weighted

void msoc::bind_weighted(nb::module_ module) {
  weighted::bind_automata(module);
  weighted::bind_growth(module);
  weighted::bind_terms(module);
}
