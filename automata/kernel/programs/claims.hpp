// MONA's three-valued logic, on top of two-valued formulas.
//
// Besides true and false, a formula may be *undefined*. An atom is undefined where one of its variables breaks its
// restriction. A connective is undefined as soon as an operand is. A quantifier passes over the values at which its
// body is undefined, and is undefined itself if none is left.
//
// So the places where a formula is defined are given by a list of *guards*, which travel up unchanged until a
// quantifier binds one of their variables. There they relativise the quantifier, and leave behind the guard that its
// range is not empty. For example, `all1 x where x < y: x in X` is `forall x. x < y -> x in X` with the guard `exists
// x. x < y`.
#pragma once

#include <array>

#include "programs/formulas.hpp"

namespace msoc::programs {

using Guards = Formulas;

// Has the value of `formula` where all of `guards` hold, and is undefined elsewhere.
struct Claim {
  Formula formula;
  Guards guards{};
};

inline void append(std::vector<Id>& list, const std::vector<Id>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

inline Guards merged(Builder& build, Guards first, const Guards& second) {
  append(first, second);
  return build.distinct(std::move(first));
}

// Guards that hold exactly where the claim is true.
Guards demands(Builder& build, const Claim& claim);

Guards renamed(Builder& build, Guards guards, const Renaming& renaming);

Claim quantified(Builder& build, const Variables& variables, const Claim& body, bool is_universal = false);

// The restrictions that `defaultwhere1` and `defaultwhere2` give to variables without a where clause.
//
// On a parameter of a predicate, MONA applies the default only if the argument is a declared variable, not if it is a
// compound term: in m2l-str, `p(x + 1)` is defined at the last position. The guard of such a parameter is therefore
// *provisional* until the argument is known, which may be several calls further out. A provisional guard is a call of
// the default's predicate, with the restricted variable first.
class Defaults {
 public:
  explicit Defaults(Builder& build) : build_(build) {}

  // `guards` restrict `variable`, which stands for any other of its kind.
  void declare(Variable variable, Guards guards);
  Guards guards_of(Variable variable);
  // Drops or confirms each provisional guard whose variable is no longer a parameter.
  Guards settled(const Guards& guards);

  std::unordered_set<Variable> parameters;
  std::unordered_set<Variable> temporaries;  // the variables that name compound arguments

 private:
  struct Default {
    Predicate predicate = kNone;
    Variables parameters{};
    Guards guards{};
  };

  Builder& build_;
  std::array<Default, 2> defaults_;  // of positions, and of sets
};

}  // namespace msoc::programs
