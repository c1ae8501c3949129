// Evaluates one test on many values, and splits the nodes' letters by its outcome.
//
// It says the same as ValueTest.holds in automata/documents/tests.py, which serves single values.
#pragma once

#include <variant>

#include "documents/column.hpp"

namespace msoc::documents {

// The value of `nodes[i]` is the UTF-8 from `starts[i]` to `ends[i]`. Values may overlap, but start in order.
struct Spans {
  std::string_view data;
  Span<Id> nodes, starts, ends;
};

// The relation is one of: present, =, !=, starts, ends, contains.
struct TextTest {
  std::string relation, operand;
};

// The relation is one of: =, !=, <, <=, >, >=.
struct NumberTest {
  std::string relation;
  double operand;
};

// A WordAutomaton of automata/regular.py, with its rows one after the other.
struct PatternTest {
  std::vector<Id> cuts, moves;
  std::vector<bool> accepting, settled;
};

using Test = std::variant<TextTest, NumberTest, PatternTest>;

// Each node with a value on which the test has this `outcome` gets a new code, one for each old code. The old ones are
// below `count`, and the new ones start there. Returns the old code of each new one.
std::vector<Id> split_codes(Budget& budget, Id* codes, std::size_t size, Id count, const Spans& values,
                            const Test& test, bool outcome);

// For each owner of some of the texts, in order: all of them `joined`, or else the first.
Column own_texts(Budget& budget, std::string_view data, Span<Id> offsets, Span<Id> owners, bool joined);

struct StringValues {
  std::vector<Id> nodes, starts, ends;
};

// The nodes that have text in them or below them, with its span. Text i belongs to `owners[i]`, and lies from
// `offsets[i]` to `offsets[i + 1]`.
StringValues string_values(Budget& budget, Span<Id> arities, Span<Id> owners, Span<Id> offsets);

}  // namespace msoc::documents
