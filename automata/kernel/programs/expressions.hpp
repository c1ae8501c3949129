// Translates MONA's expressions: names, and all that binds them (quantifiers, lets, predicates and macros).
//
// A Boolean variable is a set, which is read only through the predicate "holds". Global variables carry no guards here,
// since their restrictions are assumed for the whole program.
#pragma once

#include "programs/scopes.hpp"

namespace msoc::programs {

// What needs to know the whole program.
class Surroundings {
 public:
  virtual ~Surroundings() = default;
  // `prefix(claim)`.
  virtual Claim prefix(const Claim& claim) = 0;
  // An `import`, from the meanings of its arguments.
  virtual Claim imported(const Node& node, const Meanings& arguments) = 0;
};

// The `export`s met so far. As in MONA, the first one to a file counts, and one in a predicate or macro happens when
// that is called.
struct Exports {
  struct Happened {
    const Node* node;
    Claim claim;
  };

  std::vector<const Node*> written;  // whether they happen or not
  std::vector<Happened> happened;
};

class Expressions {
 public:
  // A body with more than `largest_inlined` operators, its own inlined calls included, is not translated anew for
  // compound arguments. Nested calls would otherwise take exponential time.
  Expressions(Budget& budget, Builder& build, bool on_trees, std::size_t largest_inlined, Surroundings& surroundings);

  Meaning meaning(const Node& node);
  Claim claim(const Node& node) { return operators.claim(node, meaning(node)); }
  Definition definition(const Node& node);
  // The variable and the guards of a `defaultwhere`. No default may be in force yet, since none applies within another.
  std::pair<Variable, Guards> default_restriction(const Node& node);

  // What the name of a variable means.
  Meaning standing_for(Variable variable, const Node& declared, Guards guards = {});
  // From the where clause, for which the variable must be in scope, or else from the default.
  Guards restriction(const Node& declared, Variable variable);
  // That the variable has the value of a Claim or a Value.
  Formula equality(Variable variable, const Meaning& argument);
  // kNone unless the Claim or the Value is just a variable.
  Variable as_variable(const Meaning& argument) const;

  Operators operators;
  Scopes scopes;
  Defaults defaults;
  Exports exports;
  std::unordered_set<Variable> booleans;
  std::unordered_map<Formula, Place> origins;  // of quantifiers, for messages

 private:
  // What takes the place of a parameter: a variable, or else what is inlined, without its guards.
  struct Actual {
    Variable variable;
    Meaning inlined{Integer{0}};
  };

  using Actuals = std::vector<Actual>;
  // Variables, each with the Claim or the Value that it is to equal.
  using Bindings = std::vector<std::pair<Variable, Meaning>>;

  Meaning compound(const Node& node);
  Formula combination(const Node& node, Guards& guards);
  Claim not_a_variable(Claim claim);
  Meaning name(const Node& node);
  Meaning operation(const Node& node);
  void add_export(const Node& node, const Claim& claim);

  Variable fresh(const Node& declared) { return build_.fresh(declared.text, order_of(declared) != Order::kPosition); }
  void enter(const Node& declared, Variable variable);
  Claim quantifier(const Node& node);
  Claim let(const Node& node);
  Claim with_values(const Bindings& bindings, Claim body);
  Claim substituted(const Bindings& bindings, Claim body);

  Claim call(const Node& node, const Definition& definition);
  Claim instance(const Definition& definition, const Actuals& actuals);
  Claim inlined(const Definition& definition, const Actuals& actuals);
  Claim body_of(const Node& definition, const Actuals& actuals, const Formulas& tracers);

  Budget& budget_;
  Builder& build_;
  Stack stack_;
  Surroundings& surroundings_;
  const std::size_t largest_inlined_;
  // The second has the same meaning, for a formula that must not pass for a bare variable.
  const Predicate holds_, equivalent_;
  std::size_t operators_met_ = 0;
  std::size_t inlining_ = 0;  // while this is positive, the nodes at hand were met before
  bool is_defining_ = false, has_export_in_definition_ = false;
  std::unordered_set<const Node*> called_, written_exports_;
  std::unordered_set<std::string_view> exported_paths_;
  std::map<std::pair<const Node*, std::vector<Id>>, Claim> instances_;
};

}  // namespace msoc::programs
