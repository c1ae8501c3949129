// Translates a whole MONA program: its declarations, and what they assume of its free variables. The structures here
// are those of msoc/mona/program.py, which explains their fields.
#pragma once

#include "programs/expressions.hpp"

namespace msoc::programs {

struct FreeVariable {
  Variable variable;
  Order order;
};

// The main formula, or one that the program verifies or exports.
struct Goal {
  const Node* node;  // null for the main formula
  std::vector<FreeVariable> variables;
  Formula assumption, claim;
};

struct Program {
  Goal main;
  Variable allpos, lastpos;  // or kNone
  std::vector<Goal> verifications, exports;
  std::vector<const Node*> written_exports;
  std::unordered_map<Formula, Place> origins;
};

// The automaton in the file of an `import`, as two predicates that the caller has numbered. The parameters of each are
// the word's positions, if it `reads_positions`, and then a set for each of its variables.
struct Imported {
  std::vector<std::string> names;
  std::vector<Order> orders;
  bool reads_positions;
  Id accepts, is_defined;
};

// Reads the file of that name, for the `import` at that place.
using Import = std::function<Imported(Place, std::string_view)>;

// See Expressions for `largest_inlined`.
Program translate(Budget& budget, const Syntax& syntax, Builder& build, const Import& import,
                  std::size_t largest_inlined);

}  // namespace msoc::programs
