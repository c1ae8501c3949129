#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <climits>

#include "dfa/example.hpp"
#include "dfa/operations.hpp"
#include "support/python.hpp"

namespace msoc {
namespace {

using namespace dfa;
using Ids = std::vector<Id>;

Operand operand(const Dfa& dfa, bool negated, const Ids& levels, Id variables, bool may_project) {
  require(levels.size() == dfa.variables && variables <= kMaxVariables, "wrong number of variables");
  Id next = 0;
  for (Id level : levels) {
    if (may_project && level == kNone) continue;
    require(next <= level && level < variables, "the levels must increase");
    next = level + 1;
  }
  return {dfa, negated, levels};
}

// An automaton, whether it is negated, and its levels in any order.
using Layer = std::tuple<const Dfa*, bool, Ids>;

Operand word_operand(const Layer& layer) {
  const auto& [dfa, negated, levels] = layer;
  require(dfa && dfa->is_word() && levels.size() == dfa->variables, "not an automaton on words with its levels");
  return {*dfa, negated, levels};
}

const Dfa& rejecting(const Dfa& dfa) {
  require(!dfa.states[kSink].accepting, "the sink must reject");
  return dfa;
}

auto binary(Connective connective) {
  return [connective](Budget& budget, const Dfa& a, bool negate_a, const Ids& levels_a, const Dfa& b, bool negate_b,
                      const Ids& levels_b, Id variables, const Options* options) {
    require(a.is_word() == b.is_word(), "one automaton is on words and the other on trees");
    Dfa pairs = product(budget, operand(a, negate_a, levels_a, variables, false),
                        operand(b, negate_b, levels_b, variables, false), connective, variables);
    return minimize(budget, std::move(pairs), options ? options->moore_rounds : kMooreRounds);
  };
}

// The layout is that of `Tables` in automata/tables.py.
nb::tuple tables_of(const Dfa& dfa) {
  Ids nodes, states, cells;
  for (const Node& node : dfa.nodes) nodes.insert(nodes.end(), {node.variable, node.low, node.high});
  for (const State& state : dfa.states) {
    states.insert(states.end(), {state.classes[kLeft], state.classes[kRight], state.accepting});
  }
  for (const Cell& cell : dfa.rows.cells) cells.insert(cells.end(), {cell.other, cell.edge});
  return nb::make_tuple(to_array(nodes), to_array(states), to_array(dfa.rows.starts), to_array(cells),
                        dfa.right_classes, dfa.variables, dfa.nil);
}

void restore(Dfa* self, const std::tuple<IdArray, IdArray, IdArray, IdArray, Id, Id, Id>& tables) {
  const Span<Id> nodes = view(std::get<0>(tables)), states = view(std::get<1>(tables));
  const Span<Id> starts = view(std::get<2>(tables)), cells = view(std::get<3>(tables));
  Dfa dfa{{}, {}, {{starts.begin(), starts.end()}, {}}, std::get<4>(tables), std::get<5>(tables), std::get<6>(tables)};
  for (std::size_t at = 0; at + 3 <= nodes.size(); at += 3)
    dfa.nodes.push_back({nodes[at], nodes[at + 1], nodes[at + 2]});
  for (std::size_t at = 0; at + 3 <= states.size(); at += 3) {
    dfa.states.push_back({{states[at], states[at + 1]}, states[at + 2] != 0});
  }
  for (std::size_t at = 0; at + 2 <= cells.size(); at += 2) dfa.rows.cells.push_back({cells[at], cells[at + 1]});
  dfa.validate();
  new (self) Dfa(std::move(dfa));
}

void read_options(Options* self, nb::handle options) {
  new (self) Options{};
#define MSOC_READ(name) self->name = nb::cast<std::size_t>(options.attr(#name))
  MSOC_READ(subset_growth);
  MSOC_READ(simulation_steps);
  MSOC_READ(backward_work);
  MSOC_READ(most_tests);
  MSOC_READ(moore_rounds);
#undef MSOC_READ
}

// The product of two automata whose tracks are named by variables, each in the order of `places`. Gives the result and
// its tracks.
nb::tuple product_by_tracks(Budget& budget, const Dfa& a, bool negate_a, nb::tuple tracks_a, const Dfa& b,
                            bool negate_b, nb::tuple tracks_b, nb::handle places, bool is_iff, const Options& options) {
  const nb::tuple* const given[] = {&tracks_a, &tracks_b};
  const Id letters = a.variables - static_cast<Id>(tracks_a.size());
  require(letters <= a.variables, "more tracks than variables");
  std::array<Ids, 2> levels{Ids(letters), Ids(letters)};
  for (Ids& own : levels) std::iota(own.begin(), own.end(), 0);
  const auto next_track = [&](int side) { return (*given[side])[levels[side].size() - letters]; };
  const auto next_place = [&](int side) {
    return levels[side].size() - letters < given[side]->size() ? nb::cast<int>(places[next_track(side)]) : INT_MAX;
  };
  nb::list tracks;
  Id variables = letters;
  for (int waiting[] = {next_place(0), next_place(1)}, place; (place = std::min(waiting[0], waiting[1])) < INT_MAX;
       ++variables) {
    tracks.append(next_track(waiting[0] != place));
    for (int side : {0, 1}) {
      if (waiting[side] != place) continue;
      levels[side].push_back(variables);
      waiting[side] = next_place(side);
    }
  }
  const auto operation = binary(is_iff ? Connective::kIff : Connective::kAnd);
  return nb::make_tuple(without_gil([&] {
                          return operation(budget, a, negate_a, levels[0], b, negate_b, levels[1], variables, &options);
                        }),
                        nb::tuple(tracks));
}

void bind_operations(nb::module_& module) {
  module.attr("NONE") = kNone;

  nb::class_<Dfa>(module, "Dfa")
      .def_prop_ro("state_count", [](const Dfa& dfa) { return dfa.states.size(); })
      .def_prop_ro("node_count", [](const Dfa& dfa) { return dfa.nodes.size(); })
      .def_prop_ro("size", &Dfa::size)
      .def_prop_ro("sink_accepts", [](const Dfa& dfa) { return dfa.states[kSink].accepting; })
      .def_prop_ro("is_constant", [](const Dfa& dfa) { return dfa.nil == kSink; })
      .def_prop_ro("returns_to_nil", &Dfa::returns_to_nil)
      .def("tables", &tables_of)
      .def("__getstate__", &tables_of)
      .def("__setstate__", &restore);

  nb::class_<Options>(module, "Options").def("__init__", &read_options);

  for (const auto& [name, connective] : {std::pair{"conjoin", Connective::kAnd}, {"equate", Connective::kIff}}) {
    const nb::arg given;
    module.def(name, binary(connective), given, given, given, given, given, given, given, given,
               nb::arg("options") = nb::none(), WithoutGil());
  }
  module.def("product", &product_by_tracks);
  module.def(
      "project",
      [](Budget& budget, const Dfa& dfa, bool negated, const Ids& levels, Id variables, bool padded,
         const Options& options) {
        const Padding padding = !padded ? Padding::kNowhere : dfa.is_word() ? Padding::kAbove : Padding::kBelow;
        return project(budget, operand(dfa, negated, levels, variables, true), variables, padding, options);
      },
      WithoutGil());
  module.def(
      "build",
      [](Budget& budget, Id variables, const std::vector<Gate>& gates, const std::vector<std::array<Id, 4>>& rows,
         const Ids& accepting, bool is_word) {
        require(variables <= kMaxVariables, "too many variables");
        std::vector<Rule> rules;
        for (const auto& row : rows) rules.push_back({row[0], row[1], row[2], row[3]});
        return build(budget, variables, gates, rules, accepting, is_word);
      },
      WithoutGil());
  module.def(
      "substitute",
      [](Budget& budget, const Dfa& dfa, const Ids& replacements, Id variables) {
        require(replacements.size() == dfa.variables && variables <= kMaxVariables, "wrong number of variables");
        return substitute(budget, dfa, replacements, variables);
      },
      WithoutGil());
  module.def(
      "future_value_on_zeros",
      [](Budget& budget, const Layer& layer) { return future_value_on_zeros(budget, word_operand(layer)); },
      WithoutGil());
  module.def(
      "substitute_futures",
      [](Budget& budget, const Layer& outer, const std::vector<Layer>& layers, Id variables, const Options& options) {
        std::vector<Operand> definitions;
        for (const Layer& layer : layers) definitions.push_back(word_operand(layer));
        return substitute_futures(budget, word_operand(outer), definitions, variables, options);
      },
      WithoutGil());
  module.def("with_rejecting_sink", &with_rejecting_sink, WithoutGil());
  module.def("minimize", &minimize, WithoutGil());
  module.def(
      "smallest_example",
      [](Budget& budget, const Dfa& dfa, bool has_helpers, std::size_t max_nodes) {
        std::vector<std::tuple<bool, bool, Ids>> nodes;
        if (auto tree = smallest_example(budget, rejecting(dfa), has_helpers, max_nodes)) {
          for (LabelledNode& node : *tree) nodes.emplace_back(node.has_left, node.has_right, std::move(node.ones));
        }
        return nodes;
      },
      WithoutGil());
}

}  // namespace

void bind_dfa(nb::module_ module) { bind_operations(module); }

}  // namespace msoc
