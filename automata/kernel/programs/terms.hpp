// MONA's positions and sets. What our terms cannot express is named by a *helper*, a variable that is bound around each
// atom. For example, `x + 1 in X` becomes `exists y. next(x, y) & y in X`.
#pragma once

#include <cstdint>
#include <optional>

#include "programs/claims.hpp"

namespace msoc::programs {

// A position or a set: `term`, once its helpers are bound. It is defined where `guards` hold.
struct Value {
  Term term;
  Guards guards{};
  Variables helpers{};
};

// An element of a set in braces: one position, or those from `first` to `last`.
struct Element {
  Value first;
  std::optional<Value> last{};
};

using Values = std::vector<Value>;

// A sequence that equal values share, as a key of a table.
void append_key(std::vector<Id>& key, const Value& value);

class Terms {
 public:
  Terms(Budget& budget, Builder& build) : build_(build), applications_(budget) {}

  Claim atom(std::string_view relation, Values values);
  Formula call(Predicate predicate, const Values& values);

  // A function is a predicate whose last parameter is the result.
  Value apply(Predicate function, Values values = {});
  // The built-in function of that name which has a number built in, as "shift" and 2 stand for x + 2.
  Predicate function(std::string_view name, std::int64_t number);
  Value number(std::int64_t value) { return apply(function("number", value)); }
  // Applies a function of one position to a position, or to each member of a set.
  Value move(Predicate function, const Value& value);
  Value operation(std::string_view name, const Value& left, const Value& right);
  Value collection(const std::vector<Element>& elements);
  // Names nested set operations, which would double in size each time that a macro uses them twice.
  Value shallow(const Value& value);

 private:
  // The values' terms, guards and helpers, each one after the other.
  struct Joined {
    std::vector<Term> terms;
    Guards guards;
    Variables helpers;
  };

  Joined joined(const Values& values);
  Formula with_helpers_bound(Formula formula, const Variables& helpers);
  Value helper(Variable variable, Formula definition, Guards guards);
  Value named(const Value& value);

  Builder& build_;
  // The formula that each helper alone satisfies. It mentions no other helper.
  std::unordered_map<Variable, Formula> definitions_;
  SequenceTable applications_;
  Values results_;  // by application
};

}  // namespace msoc::programs
