#include "programs/terms.hpp"

#include <algorithm>

namespace msoc::programs {
namespace {

// A set operation with more helpers is named by one, or each step of a long union would copy those of all before it.
constexpr std::size_t kMostHelpers = 16;

}  // namespace

void append_key(std::vector<Id>& key, const Value& value) {
  append(key, {value.term, static_cast<Id>(value.guards.size()), static_cast<Id>(value.helpers.size())});
  append(key, value.guards);
  append(key, value.helpers);
}

Terms::Joined Terms::joined(const Values& values) {
  Joined all;
  for (const Value& value : values) {
    all.terms.push_back(value.term);
    append(all.guards, value.guards);
    append(all.helpers, value.helpers);
  }
  return {std::move(all.terms), build_.distinct(std::move(all.guards)), build_.distinct(std::move(all.helpers))};
}

Formula Terms::with_helpers_bound(Formula formula, const Variables& helpers) {
  if (helpers.empty()) return formula;
  Formulas conjuncts;
  for (Variable each : helpers) conjuncts.push_back(definitions_.at(each));
  conjuncts.push_back(formula);
  return build_.exists(helpers, build_.all_of(std::move(conjuncts)));
}

Value Terms::helper(Variable variable, Formula definition, Guards guards) {
  definitions_[variable] = definition;
  return {variable, std::move(guards), {variable}};
}

Claim Terms::atom(std::string_view relation, Values values) {
  Joined all = joined(values);
  // `y = x + 1` needs no helper: y can stand in for it.
  if (relation == "=" && values[0].helpers.size() + values[1].helpers.size() == 1 && build_.is_variable(all.terms[0]) &&
      build_.is_variable(all.terms[1])) {
    const Variable gone = all.helpers[0], kept = all.terms[all.terms[0] == gone];
    return {build_.rename(definitions_.at(gone), {{gone, kept}}, "term"), std::move(all.guards)};
  }
  return {with_helpers_bound(build_.atom(relation, all.terms), all.helpers), std::move(all.guards)};
}

Formula Terms::call(Predicate predicate, const Values& values) {
  const Joined all = joined(values);
  return with_helpers_bound(build_.call(predicate, all.terms), all.helpers);
}

Value Terms::apply(Predicate function, Values values) {
  std::vector<Id> key{function};
  for (const Value& value : values) append_key(key, value);
  const Id application = applications_.intern(key);
  if (application == results_.size()) {
    const Variable result = build_.fresh("", build_.form(function) == Form::kImage);
    values.push_back({result});
    results_.push_back(helper(result, call(function, values), joined(values).guards));
  }
  return results_[application];
}

Predicate Terms::function(std::string_view name, std::int64_t number) {
  return build_.built_in(std::string(name) + " " + std::to_string(number));
}

Value Terms::move(Predicate function, const Value& value) {
  if (build_.is_set(value.term)) function = build_.row(Form::kImage, "", {&function, &function + 1});
  return apply(function, {value});
}

Value Terms::operation(std::string_view name, const Value& left, const Value& right) {
  const Joined all = joined({left, right});
  const Value value{build_.row(Form::kSetOperation, name, all.terms), all.guards, all.helpers};
  return value.helpers.size() > kMostHelpers ? named(value) : value;
}

Value Terms::shallow(const Value& value) {
  const auto is_operation = [&](Term term) { return build_.form(term) == Form::kSetOperation; };
  const Span<Term> operands = build_.parts(value.term);
  return std::any_of(operands.begin(), operands.end(), is_operation) ? named(value) : value;
}

Value Terms::named(const Value& value) {
  const Variable result = build_.fresh("", true);
  return helper(result, atom("=", {{result}, value}).formula, value.guards);
}

Value Terms::collection(const std::vector<Element>& elements) {
  Values plain;
  for (const Element& element : elements) {
    if (!element.last && element.first.helpers.empty()) plain.push_back(element.first);
  }
  if (plain.size() == elements.size()) {
    const Joined all = joined(plain);
    return {build_.row(Form::kSetLiteral, "", all.terms), all.guards};
  }
  // One helper for the whole set: with one for each element, an atom could have exponentially many states.
  const Variable result = build_.fresh("", true);
  const Value member{build_.fresh("", false)};
  Formulas cases;
  Guards guards;
  for (const auto& [first, last] : elements) {
    const Claim from = last ? atom("<=", {first, member}) : atom("=", {member, first});
    const Claim to = last ? atom("<=", {member, *last}) : Claim{kTrue};
    cases.push_back(build_.all_of({from.formula, to.formula}));
    append(guards, from.guards);
    append(guards, to.guards);
  }
  const Formula is_in = build_.atom("in", {member.term, result});
  const Formula definition = build_.forall({member.term}, build_.iff(is_in, build_.any_of(std::move(cases))));
  return helper(result, definition, build_.distinct(std::move(guards)));
}

}  // namespace msoc::programs
