#include "programs/expressions.hpp"

#include <algorithm>

namespace msoc::programs {
namespace {

bool is_connective(Kind kind) {
  return kind == "~"_kind || kind == "&"_kind || kind == "|"_kind || kind == "=>"_kind || kind == "<=>"_kind;
}

// Of a Claim or a Value.
const Guards& guards_of(const Meaning& argument) {
  const Claim* const claim = std::get_if<Claim>(&argument);
  return claim ? claim->guards : std::get<Value>(argument).guards;
}

bool contains(const std::vector<Id>& list, Id item) { return std::find(list.begin(), list.end(), item) != list.end(); }

}  // namespace

Expressions::Expressions(Budget& budget, Builder& build, bool on_trees, std::size_t largest_inlined,
                         Surroundings& surroundings)
    : operators(budget, build, on_trees),
      scopes(build),
      defaults(build),
      budget_(budget),
      build_(build),
      stack_(budget),
      surroundings_(surroundings),
      largest_inlined_(largest_inlined),
      holds_(build.built_in("holds")),
      equivalent_(build.built_in("equivalent")) {}

Meaning Expressions::meaning(const Node& node) {
  budget_.tick(16);
  if (node.kind == "name"_kind) {
    if (const Named& named = scopes.lookup(node); named.meaning) return *named.meaning;
  }
  ++operators_met_;
  return stack_.deeper([&] { return compound(node); });
}

Meaning Expressions::compound(const Node& node) {
  if (is_connective(node.kind)) {
    Guards guards;
    const Formula formula = combination(node, guards);
    return not_a_variable({formula, build_.distinct(std::move(guards))});
  }
  switch (node.kind) {
    case "ex0"_kind:
    case "ex1"_kind:
    case "ex2"_kind:
    case "all0"_kind:
    case "all1"_kind:
    case "all2"_kind:
      return quantifier(node);
    case "let0"_kind:
    case "let1"_kind:
    case "let2"_kind:
      return let(node);
    case "name"_kind:
    case "call"_kind:
      return name(node);
    default:
      return operation(node);
  }
}

// Nested connectives collect their guards in one list, or each level would copy those of all below it.
Formula Expressions::combination(const Node& node, Guards& guards) {
  Formulas operands;
  for (const Node* part : node.parts) {
    if (is_connective(part->kind)) {
      ++operators_met_;
      operands.push_back(stack_.deeper([&] { return combination(*part, guards); }));
    } else {
      const Claim own = claim(*part);
      operands.push_back(own.formula);
      append(guards, own.guards);
    }
  }
  return operators.connective(node.kind, std::move(operands));
}

// MONA quantifies a Boolean argument unless it is a bare variable, so `b & b` must not fold into `b`.
Claim Expressions::not_a_variable(Claim claim) {
  if (build_.is_call_of(claim.formula, holds_))
    claim.formula = build_.call(equivalent_, {build_.parts(claim.formula)[1]});
  return claim;
}

Meaning Expressions::name(const Node& node) {
  const Named& named = scopes.lookup(node);
  if (!named.definition) throw Mistake{node.place, in_quotes(node.text) + " is not a predicate or a macro"};
  return call(node, *named.definition);
}

Meaning Expressions::operation(const Node& node) {
  Meanings operands;
  for (const Node* part : node.parts) operands.push_back(meaning(*part));
  switch (node.kind) {
    case "->"_kind:
      return operands[0];
    case "import"_kind:
      return surroundings_.imported(node, operands);
    case "export"_kind: {
      const Claim exported = operators.claim(node.body(), operands[0]);
      add_export(node, exported);
      return not_a_variable(exported);
    }
    case "prefix"_kind:
      operators.check_mode(node);
      return not_a_variable(surroundings_.prefix(operators.claim(node.body(), operands[0])));
    default:
      return operators.apply(node, operands);
  }
}

void Expressions::add_export(const Node& node, const Claim& claim) {
  if (written_exports_.insert(&node).second) exports.written.push_back(&node);
  has_export_in_definition_ |= is_defining_;
  if (!is_defining_ && exported_paths_.insert(node.text).second) exports.happened.push_back({&node, claim});
}

// Variables

Meaning Expressions::standing_for(Variable variable, const Node& declared, Guards guards) {
  if (order_of(declared) != Order::kFormula) return Value{variable, std::move(guards)};
  booleans.insert(variable);
  // To MONA, a Boolean with a restriction is a compound formula.
  const bool is_restricted = !declared.parts.empty() && declared.body().kind != "true"_kind;
  return Claim{build_.call(is_restricted ? equivalent_ : holds_, {variable}), std::move(guards)};
}

Guards Expressions::restriction(const Node& declared, Variable variable) {
  if (!declared.parts.empty()) return demands(build_, claim(declared.body()));
  return order_of(declared) == Order::kFormula ? Guards{} : defaults.guards_of(variable);
}

void Expressions::enter(const Node& declared, Variable variable) {
  if (!declared.parts.empty()) scopes.bind(declared, standing_for(variable, declared));
  scopes.bind(declared, standing_for(variable, declared, restriction(declared, variable)));
}

Formula Expressions::equality(Variable variable, const Meaning& argument) {
  if (const Claim* const claim = std::get_if<Claim>(&argument)) {
    return build_.iff(build_.call(holds_, {variable}), claim->formula);
  }
  return operators.terms.atom("=", {{variable}, std::get<Value>(argument)}).formula;
}

Variable Expressions::as_variable(const Meaning& argument) const {
  if (const Claim* const claim = std::get_if<Claim>(&argument)) {
    return build_.is_call_of(claim->formula, holds_) ? build_.parts(claim->formula)[1] : kNone;
  }
  const Value& value = std::get<Value>(argument);
  return value.helpers.empty() && build_.is_variable(value.term) ? value.term : kNone;
}

Claim Expressions::quantifier(const Node& node) {
  const Scopes::Scope scope(scopes, node.variables());
  Variables variables;
  for (const Node* declared : node.variables()) enter(*declared, variables.emplace_back(scopes.variable(*declared)));
  const bool is_universal = node.text.substr(0, 3) == "all";
  Claim result = quantified(build_, variables, claim(node.body()), is_universal);
  if (build_.form(result.formula) >= Form::kExists && inlining_ == 0) origins.emplace(result.formula, node.place);
  return not_a_variable(std::move(result));
}

Claim Expressions::let(const Node& node) {
  Meanings values;
  for (const Node* declared : node.variables()) {
    values.push_back(operators.typed(declared->body(), meaning(declared->body()), order_of(*declared)));
  }
  const Scopes::Scope scope(scopes, node.variables());
  Bindings bindings;
  Guards guards;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const Node& declared = *node.parts[index];
    append(guards, guards_of(values[index]));
    if (const Claim* const value = std::get_if<Claim>(&values[index])) {
      scopes.bind(declared, Claim{value->formula});
    } else {
      const Variable variable = bindings.emplace_back(fresh(declared), values[index]).first;
      scopes.bind(declared, Value{variable, defaults.guards_of(variable)});
    }
  }
  const Claim result = with_values(bindings, claim(node.body()));
  return {result.formula, merged(build_, result.guards, guards)};
}

// As in MONA, this is `ex v: v = t & body`. A value that breaks the restriction of v thus makes it false.
Claim Expressions::with_values(const Bindings& bindings, Claim body) {
  Variables variables;
  Formulas conjuncts;
  for (const auto& [variable, value] : bindings) conjuncts.push_back(equality(variables.emplace_back(variable), value));
  conjuncts.push_back(body.formula);
  body.formula = build_.all_of(std::move(conjuncts));
  return quantified(build_, variables, body);
}

// As if the values were written in the place of the variables.
Claim Expressions::substituted(const Bindings& bindings, Claim body) {
  const auto at_values = [&](Formula formula) {
    Bindings used;
    for (const auto& binding : bindings) {
      if (contains(build_.free(formula), binding.first)) used.push_back(binding);
    }
    return with_values(used, {formula}).formula;
  };
  body.formula = at_values(body.formula);
  for (Formula& guard : body.guards) guard = at_values(guard);
  return body;
}

// Predicates and macros

std::pair<Variable, Guards> Expressions::default_restriction(const Node& node) {
  const Variable variable = fresh(*node.parts[0]);
  const Scopes::Scope scope(scopes, node.variables());
  scopes.bind(*node.parts[0], Value{variable});
  return {variable, demands(build_, claim(node.body()))};
}

Definition Expressions::definition(const Node& node) {
  const bool is_macro = node.kind == "macro"_kind;
  Definition result{&node, {}, {kTrue}, {}, true};
  Actuals actuals;
  // In a macro each parameter carries a guard that always holds, and whose survival shows that it is used.
  Formulas tracers;
  for (const Node* declared : node.variables()) {
    const Variable parameter = result.parameters.emplace_back(scopes.variable(*declared, true));
    defaults.parameters.insert(parameter);
    actuals.push_back({parameter});
    if (is_macro) tracers.push_back(build_.atom("=", {parameter, parameter}));
  }
  const std::size_t start = operators_met_;
  is_defining_ = true;
  const Claim body = body_of(node, actuals, tracers);
  is_defining_ = false;

  result.body.formula = body.formula;
  for (Formula guard : body.guards) {
    if (!contains(tracers, guard)) result.body.guards.push_back(guard);
  }
  result.is_inlined = operators_met_ - start <= largest_inlined_;
  for (std::size_t index = 0; index < actuals.size(); ++index) {
    result.is_strict.push_back(!is_macro || contains(body.guards, tracers[index]));
    if (is_macro || order_of(*node.parts[index]) != Order::kFormula) continue;
    // A Boolean that a restriction mentions must be quantified, as in MONA, for the call to be defined as often.
    for (Formula guard : body.guards) result.is_inlined &= !contains(build_.free(guard), result.parameters[index]);
  }
  return result;
}

Claim Expressions::body_of(const Node& definition, const Actuals& actuals, const Formulas& tracers) {
  const bool is_macro = definition.kind == "macro"_kind;
  const Scopes::Scope scope(scopes, definition.variables(), true);
  for (std::size_t index = 0; index < actuals.size(); ++index) {
    const Node& declared = *definition.parts[index];
    const auto& [variable, inlined] = actuals[index];
    if (variable == kNone) {
      scopes.bind(declared, inlined);
      continue;
    }
    enter(declared, variable);
    // The parameters of a macro have no restriction, not even one that is written down.
    if (is_macro)
      scopes.bind(declared, standing_for(variable, declared, tracers.empty() ? Guards{} : Guards{tracers[index]}));
  }
  return is_macro ? claim(definition.body()) : not_a_variable(claim(definition.body()));
}

Claim Expressions::call(const Node& node, const Definition& definition) {
  const Span<const Node*> parameters = definition.node->variables();
  if (node.parts.size() != parameters.size()) {
    const std::string takes = std::to_string(parameters.size()) + (parameters.size() == 1 ? " argument" : " arguments");
    throw Mistake{node.place, in_quotes(node.text) + " takes " + takes + ", not " + std::to_string(node.parts.size())};
  }
  const bool is_macro = definition.node->kind == "macro"_kind;
  Actuals actuals;
  Bindings bindings;
  Guards guards;
  for (std::size_t index = 0; index < parameters.size(); ++index) {
    const Node &declared = *parameters[index], &given = *node.parts[index];
    const Meaning argument = operators.typed(given, meaning(given), order_of(declared));
    if (definition.is_strict[index]) append(guards, guards_of(argument));
    const Claim* const formula = std::get_if<Claim>(&argument);
    if (const Variable variable = as_variable(argument); variable != kNone) {
      actuals.push_back({variable});
    } else if (definition.is_inlined && formula) {
      actuals.push_back({kNone, Claim{formula->formula}});
    } else if (definition.is_inlined && is_macro) {
      const Value value = operators.terms.shallow(std::get<Value>(argument));
      actuals.push_back({kNone, Value{value.term, {}, value.helpers}});
    } else {
      actuals.push_back({bindings.emplace_back(fresh(declared), argument).first});
      defaults.temporaries.insert(actuals.back().variable);
    }
  }
  // An export in the body happens at the first call. Later ones would export to the same files.
  if (has_export_in_definition_ && !is_defining_ && called_.insert(definition.node).second)
    inlined(definition, actuals);
  Claim result = instance(definition, actuals);
  result.guards = defaults.settled(result.guards);
  if (!bindings.empty()) result = is_macro ? substituted(bindings, result) : with_values(bindings, result);
  return {result.formula, merged(build_, std::move(guards), result.guards)};
}

Claim Expressions::instance(const Definition& definition, const Actuals& actuals) {
  if (std::none_of(actuals.begin(), actuals.end(), [](const Actual& actual) { return actual.variable == kNone; })) {
    Renaming renaming;
    for (std::size_t at = 0; at < actuals.size(); ++at) renaming[definition.parameters[at]] = actuals[at].variable;
    const Formula formula = build_.rename(definition.body.formula, renaming, definition.node->text);
    return {formula, renamed(build_, definition.body.guards, renaming)};
  }
  std::vector<Id> key;
  for (const auto& [variable, inlined] : actuals) {
    key.push_back(variable);
    if (const Claim* const formula = std::get_if<Claim>(&inlined)) key.push_back(formula->formula);
    if (const Value* const value = std::get_if<Value>(&inlined)) append_key(key, *value);
  }
  auto known = instances_.find({definition.node, key});
  if (known == instances_.end())
    known = instances_.emplace(std::pair{definition.node, key}, inlined(definition, actuals)).first;
  return known->second;
}

Claim Expressions::inlined(const Definition& definition, const Actuals& actuals) {
  ++inlining_;
  Claim body = body_of(*definition.node, actuals, {});
  --inlining_;
  return body;
}

}  // namespace msoc::programs
