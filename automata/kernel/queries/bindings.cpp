#include <nanobind/stl/optional.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <set>

#include "queries/bulk.hpp"
#include "queries/counting.hpp"
#include "queries/pruning.hpp"
#include "support/python.hpp"

namespace msoc::queries {
namespace {

using Ids = std::vector<Id>;
using Column = nb::ndarray<std::int32_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

const Dfa& rejecting(const Dfa& dfa) {
  require(!dfa.states[kSink].accepting, "the sink must reject");
  return dfa;
}

Span<Id> checked_levels(const Specialized& operand, const Ids& levels, Id variables) {
  require(levels.size() == operand.variables && variables <= kMaxVariables, "wrong number of variables");
  const bool increase = std::adjacent_find(levels.begin(), levels.end(), std::greater_equal<>()) == levels.end();
  require(increase && (levels.empty() || levels.back() < variables), "the levels must increase");
  return levels;
}

void bind_encodings(nb::module_& module) {
  module.def("first_misfit", [](IdArray labels, IdArray arities, const Ids& ranks) -> std::optional<std::size_t> {
    require(labels.size() == arities.size(), "not a tree");
    for (std::size_t node = 0; node < labels.size(); ++node) {
      if (ranks.at(labels.data()[node]) != arities.data()[node]) return node;
    }
    return std::nullopt;
  });
  module.def("encode_curried", [](Budget& budget, IdArray labels, IdArray arities, const Ids& symbols, Id helper) {
    return to_array(without_gil([&] { return encode_curried(budget, view(labels), view(arities), symbols, helper); }));
  });
  module.def("encode_siblings", [](Budget& budget, IdArray labels, IdArray arities, const Ids& symbols) {
    return to_array(without_gil([&] { return encode_siblings(budget, view(labels), view(arities), symbols); }));
  });
  module.def("arities", [](IdArray symbols) {
    Ids arities(symbols.size());
    std::transform(symbols.data(), symbols.data() + symbols.size(), arities.begin(), arity_of);
    return to_array(arities);
  });
  nb::class_<BinaryTree>(module, "BinaryTree")
      .def("__init__", [](BinaryTree* self, Budget& budget, IdArray symbols, std::vector<std::vector<bool>> codes,
                          bool has_helpers) {
        without_gil([&] { new (self) BinaryTree(budget, view(symbols), std::move(codes), has_helpers); });
      });
}

void bind_counting(nb::module_& module) {
  nb::class_<LetterClasses>(module, "LetterClasses")
      .def(nb::init<Budget&, const Dfa&, Id, bool>(), WithoutGil())
      .def("__len__", &LetterClasses::size)
      .def("class_of", &LetterClasses::class_of)
      .def("member", &LetterClasses::member);

  module.def("counting_automaton", [](Budget& budget, const Dfa& dfa, const LetterClasses& letters) {
    return without_gil([&] { return counting_automaton(budget, rejecting(dfa), letters); });
  });
  module.def(
      "successors", [](Budget& budget, const Dfa& dfa, const LetterClasses& letters, Id letter, Id left, Id right) {
        require(letter < letters.size(), "no such letter");
        auto side = [&](Id state, int which) { return dfa.states.at(state == kNone ? dfa.nil : state).classes[which]; };
        Ids states;
        std::set<Edge> seen{kToSink};
        for (Ids open{letters.follow(dfa.nodes, dfa.rows.at(side(left, kLeft), side(right, kRight)), letter)};
             !open.empty();) {
          budget.tick(4);
          const Edge edge = open.back();
          open.pop_back();
          if (!seen.insert(edge).second) continue;
          if (is_leaf(edge)) {
            states.push_back(index_of(edge));
          } else {
            open.insert(open.end(), {dfa.nodes[index_of(edge)].low, dfa.nodes[index_of(edge)].high});
          }
        }
        return states;
      });
  module.def("accepts", [](const Dfa& dfa, Id state) { return dfa.states.at(state).accepting; });
  module.def("prune", [](Budget& budget, const Dfa& dfa, const LetterClasses& letters, Id bits, std::size_t fillers) {
    Pruned found = without_gil([&] { return prune(budget, rejecting(dfa), letters, bits, fillers); });
    return nb::make_tuple(found.degree ? nb::object(to_bytes(*found.degree)) : nb::none(), std::move(found.dfa));
  });
}

void bind_specialized(nb::module_& module) {
  nb::enum_<Combination>(module, "Combination")
      .value("AND", Combination::kAnd)
      .value("AND_NOT", Combination::kAndNot)
      .value("OR", Combination::kOr)
      .value("XOR", Combination::kXor);

  nb::class_<Specialized>(module, "Specialized")
      .def("__init__",
           [](Specialized* self, Budget& budget, std::shared_ptr<const BinaryTree> tree, const Dfa& dfa) {
             without_gil([&] { new (self) Specialized(specialize(budget, tree, rejecting(dfa))); });
           })
      .def_prop_ro("is_empty", [](const Specialized& own) { return own.table(own.table_of[0]).size() == 0; })
      .def_ro("states", &Specialized::states)
      .def(
          "combine",
          [](const Specialized& a, Budget& budget, const Ids& levels_a, const Specialized& b, const Ids& levels_b,
             Combination combination, Id variables) {
            return combine(budget, a, checked_levels(a, levels_a, variables), b, checked_levels(b, levels_b, variables),
                           combination, variables);
          },
          WithoutGil())
      .def(
          "project", [](const Specialized& own, Budget& budget, Id variable) { return project(budget, own, variable); },
          WithoutGil())
      .def(
          "fix",
          [](const Specialized& own, Budget& budget, Id variable, const Ids& nodes) {
            return fix(budget, own, variable, nodes);
          },
          WithoutGil())
      .def("count", [](const Specialized& own, Budget& budget) {
        return to_bytes(without_gil([&] { return count(budget, own); }));
      });
}

// The methods keep the GIL, which is what stops two threads from advancing one listing at once.
void bind_results(nb::module_& module) {
  nb::class_<Results>(module, "Results")
      .def("__init__",
           [](Results* self, Budget& budget, const Specialized& automaton, const Ids& columns, bool backwards) {
             without_gil([&] { new (self) Results(budget, automaton, columns, backwards); });
           })
      .def("fill",
           [](Results& results, const std::vector<Column>& columns, std::size_t start, std::size_t rows) {
             std::vector<std::int32_t*> places;
             for (const Column& column : columns) {
               require(start <= column.size() && rows <= column.size() - start, "a column is too short");
               places.push_back(column.data() + start);
             }
             return fill_columns(results, places, rows);
           })
      .def("size", &Results::size)
      .def("sets", &next_sets)
      .def("lines", [](Results& results, std::vector<std::string> frame, std::string separator,
                       std::vector<bool> is_boolean, std::size_t rows, std::size_t size) {
        std::string text;
        const LineFormat format{std::move(frame), std::move(separator), std::move(is_boolean)};
        const std::size_t written = write_lines(results, format, rows, size, text);
        return nb::make_tuple(text, written);
      });
}

}  // namespace
}  // namespace msoc::queries

void msoc::bind_queries(nb::module_ module) {
  queries::bind_encodings(module);
  queries::bind_counting(module);
  queries::bind_specialized(module);
  queries::bind_results(module);
}
