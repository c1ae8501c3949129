#include "programs/program.hpp"

#include <algorithm>

namespace msoc::programs {
namespace {

class Translation final : public Surroundings {
 public:
  Translation(Budget& budget, const Syntax& syntax, Builder& build, const Import& import, std::size_t largest_inlined)
      : syntax_(syntax),
        build_(build),
        import_(import),
        expressions_(budget, build, syntax.is_on_trees(), largest_inlined, *this),
        scopes_(expressions_.scopes) {}

  // In two passes, because a default restriction also applies to what stands before it.
  Program run() {
    declare_names();
    std::vector<Claim> formulas;
    std::vector<std::pair<const Node*, Claim>> verified;
    Guards restricted, asserted;
    std::size_t variables_met = 0;
    for (std::size_t number = 0; number < syntax_.declarations.size(); ++number) {
      const Node& node = *syntax_.declarations[number];
      scopes_.horizon = number + declares_variable(node.kind);
      if (declares_variable(node.kind)) {
        const Variable variable = variables_[variables_met++].variable;
        const Guards own = expressions_.restriction(node, variable);
        append(restricted, restrictions_[variable] = own);
      } else if (node.kind == "pred"_kind || node.kind == "macro"_kind) {
        scopes_.globals.at(node.text).definition = expressions_.definition(node);
      } else if (node.kind == "formula"_kind) {
        formulas.push_back(expressions_.claim(node.body()));
      } else if (node.kind == "assert"_kind) {
        append(asserted, demands(build_, expressions_.claim(node.body())));
      } else if (node.kind == "verify"_kind) {
        verified.emplace_back(&node, expressions_.claim(node.body()));
      } else if (node.kind == "execute"_kind) {
        expressions_.claim(node.body());
      }
    }

    const Guards assumed = merged(build_, merged(build_, confinement(), restricted), asserted);
    Program program{goal(nullptr, assumed, formulas), allpos_, lastpos_, {}, {}, expressions_.exports.written, {}};
    for (const FreeVariable& free : variables_) {
      if (free.variable != allpos_) program.main.variables.push_back(free);
    }
    for (const auto& [node, claim] : verified) program.verifications.push_back(goal(node, assumed, {claim}));
    for (const auto& [node, claim] : expressions_.exports.happened) program.exports.push_back(exported(node, claim));
    program.origins = std::move(expressions_.origins);
    return program;
  }

  // Some continuation of the word makes the claim true. The continued variables keep their restrictions.
  Claim prefix(const Claim& claim) override {
    const Variable word = positions();
    Guards conditions = demands(build_, claim);
    conditions = merged(build_, conditions, restrictions_within(conditions));
    const Variable position = build_.fresh("", false);
    const auto marks = [&](Variable variable) {
      return build_.atom(build_.is_set(variable) ? "in" : "=", {position, variable});
    };
    Renaming continued;
    Variables bound;
    Formulas conjuncts;
    for (Variable old : build_.free(build_.all_of(conditions))) {
      if (expressions_.booleans.count(old)) continue;
      if (old == word) conditions.push_back(is_prefix_closed(word));
      continued[old] = bound.emplace_back(build_.fresh(build_.text(old), build_.is_set(old)));
      const Formula before = marks(old), agree = build_.iff(before, marks(bound.back()));
      conjuncts.push_back(build_.forall({position}, build_.implies(marks(word), agree)));
    }
    append(conjuncts, renamed(build_, conditions, continued));
    const Formula formula = build_.exists(bound, build_.all_of(conjuncts));
    return {formula, {build_.any_of({formula, build_.all_of(claim.guards)})}};
  }

  Claim imported(const Node& node, const Meanings& arguments) override {
    if (syntax_.is_on_trees()) throw Mistake{node.place, "'import' is supported only in the modes ws1s and m2l-str"};
    const Imported automaton = import_(node.place, node.text);
    const std::vector<std::size_t> given = arguments_by_variable(node, automaton.names);
    Values sets;
    if (automaton.reads_positions) sets.push_back({positions()});
    Guards guards;
    Variables booleans;
    Formulas equalities;
    for (std::size_t at = 0; at < given.size(); ++at) {
      const Meaning argument =
          expressions_.operators.typed(node.parts[given[at]]->body(), arguments[given[at]], automaton.orders[at]);
      if (const Value* const value = std::get_if<Value>(&argument)) {
        sets.push_back(build_.is_set(value->term) ? *value : expressions_.operators.terms.collection({{*value}}));
        append(guards, value->guards);
        continue;
      }
      sets.push_back({expressions_.as_variable(argument)});
      if (sets.back().term == kNone) {
        sets.back().term = booleans.emplace_back(build_.fresh("", true));
        equalities.push_back(expressions_.equality(booleans.back(), argument));
      }
      append(guards, std::get<Claim>(argument).guards);
    }
    const auto holds = [&](Id predicate) {
      const Formula call =
          expressions_.operators.terms.call(build_.row(Form::kImported, std::to_string(predicate)), sets);
      return build_.exists(booleans, build_.all_of(merged(build_, equalities, {call})));
    };
    const Formula accepts = holds(automaton.accepts);
    return {accepts, merged(build_, guards, {holds(automaton.is_defined)})};
  }

 private:
  // For each variable of an imported automaton, the number of the part of `node` that gives its value.
  static std::vector<std::size_t> arguments_by_variable(const Node& node, const std::vector<std::string>& names) {
    const std::string file(node.text);
    std::unordered_map<std::string_view, std::size_t> parts;
    for (const Node* part : node.parts) {
      if (std::find(names.begin(), names.end(), part->text) == names.end()) {
        throw Mistake{part->place, file + " has no variable " + in_quotes(part->text), "", std::string(part->text),
                      names};
      }
      if (!parts.emplace(part->text, parts.size()).second)
        throw Mistake{part->place, in_quotes(part->text) + " is given twice"};
    }
    std::vector<std::size_t> given;
    for (const std::string& name : names) {
      if (!parts.count(name)) {
        throw Mistake{node.place, "the variable " + in_quotes(name) + " of " + file + " is not given",
                      "add " + name + " -> ..."};
      }
      given.push_back(parts[name]);
    }
    return given;
  }

  void declare_names() {
    std::map<Kind, std::pair<Variable, Guards>> defaults;
    bool has_definitions = false;
    for (std::size_t number = 0; number < syntax_.declarations.size(); ++number) {
      const Node& node = *syntax_.declarations[number];
      scopes_.horizon = number;
      if (declares_variable(node.kind)) {
        const Variable variable = build_.variable(node.text, order_of(node) != Order::kPosition);
        declare(node, expressions_.standing_for(variable, node));
        variables_.push_back({variable, order_of(node)});
      } else if (node.kind == "const"_kind) {
        declare(node, expressions_.operators.integer(node.body(), expressions_.meaning(node.body())));
      } else if (node.kind == "pred"_kind || node.kind == "macro"_kind) {
        declare(node, std::nullopt);
        has_definitions = true;
      } else if (node.kind == "allpos"_kind || node.kind == "lastpos"_kind) {
        declare_extent(node);
      } else if (node.kind == "defaultwhere1"_kind || node.kind == "defaultwhere2"_kind) {
        const std::string keyword(node.text);
        if (defaults.count(node.kind)) throw Mistake{node.place, keyword + " is already declared", implied_by_mode()};
        if (has_definitions) throw Mistake{node.place, keyword + " must come before all predicates and macros"};
        defaults[node.kind] = expressions_.default_restriction(node);
      }
    }
    for (const auto& [kind, restriction] : defaults)
      expressions_.defaults.declare(restriction.first, restriction.second);
  }

  void declare(const Node& node, std::optional<Meaning> meaning) {
    if (!scopes_.globals.emplace(node.text, Named{std::move(meaning), std::nullopt, scopes_.horizon}).second) {
      throw Mistake{node.place, in_quotes(node.text) + " is already declared",
                    node.text == "$" ? implied_by_mode() : ""};
    }
  }

  std::string implied_by_mode() const {
    return syntax_.is_m2l() ? std::string(syntax_.mode) + " stands for: " + std::string(kM2l) : "";
  }

  void declare_extent(const Node& node) {
    const bool is_last = node.kind == "lastpos"_kind;
    if (allpos_ != kNone || lastpos_ != kNone)
      throw Mistake{node.place, "allpos or lastpos is already declared", implied_by_mode()};
    if (is_last && syntax_.is_on_trees())
      throw Mistake{node.place, "a tree has no last position", "use allpos with a var2"};
    const Value* const value = std::get_if<Value>(&*scopes_.lookup(node).meaning);
    if (!value || build_.is_set(value->term) == is_last) {
      const std::string keyword = is_last ? "lastpos" : "allpos",
                        order = described(is_last ? Order::kPosition : Order::kSet);
      throw Mistake{node.place, "type error: " + keyword + " needs a variable that is " + order};
    }
    (is_last ? lastpos_ : allpos_) = value->term;
  }

  // The variable for all positions of the word. Without allpos, the word gets one of its own.
  Variable positions() {
    if (allpos_ == kNone) allpos_ = build_.variable(kSerialMark + std::string("positions"), true);
    return allpos_;
  }

  Formula is_prefix_closed(Variable set) { return build_.call(build_.built_in("prefix_closed"), {set}); }

  // With allpos or lastpos, the free variables lie in the word or tree that it describes.
  Guards confinement() {
    Variables confined;
    for (const auto& [variable, order] : variables_) {
      if (order != Order::kFormula && variable != allpos_) confined.push_back(variable);
    }
    Guards guards;
    if (allpos_ != kNone) {
      guards.push_back(is_prefix_closed(allpos_));
      for (Variable each : confined) guards.push_back(build_.atom(build_.is_set(each) ? "sub" : "in", {each, allpos_}));
      confined = {allpos_};
    }
    if (lastpos_ == kNone) return guards;
    const Variable member = build_.fresh("", false), members = build_.fresh("", true);
    const Formula is_member = build_.atom("in", {member, members});
    const Formula is_bounded =
        build_.forall({member}, build_.implies(is_member, build_.atom("<=", {member, lastpos_})));
    for (Variable each : confined) {
      if (build_.is_set(each)) {
        guards.push_back(build_.rename(is_bounded, {{members, each}}, "lastpos"));
      } else if (each != lastpos_) {
        guards.push_back(build_.atom("<=", {each, lastpos_}));
      }
    }
    return guards;
  }

  Goal goal(const Node* node, Guards assumed, const std::vector<Claim>& claims) {
    Formulas conjuncts;
    for (const Claim& claim : claims) {
      append(assumed, claim.guards);
      conjuncts.push_back(claim.formula);
    }
    return {node, {}, build_.all_of(std::move(assumed)), build_.all_of(std::move(conjuncts))};
  }

  // Unlike the other goals, an export is restricted only by the variables that it mentions.
  Goal exported(const Node* node, const Claim& claim) {
    const Guards restrictions = restrictions_within(merged(build_, claim.guards, {claim.formula}));
    Goal result = goal(node, merged(build_, claim.guards, restrictions), {claim});
    Variables mentioned = merged(build_, build_.free(result.assumption), build_.free(result.claim));
    std::sort(mentioned.begin(), mentioned.end(), [&](Variable a, Variable b) {
      return std::pair{scopes_.depth_of(a), a} < std::pair{scopes_.depth_of(b), b};
    });
    for (Variable each : mentioned) {
      const Order order = expressions_.booleans.count(each) ? Order::kFormula
                          : build_.is_set(each)             ? Order::kSet
                                                            : Order::kPosition;
      if (each != allpos_) result.variables.push_back({each, order});
    }
    return result;
  }

  // Those of the global variables in the formulas, and of the variables in those restrictions.
  Guards restrictions_within(Formulas pending) {
    std::map<Variable, Guards> found;
    while (!pending.empty()) {
      const Variables& mentioned = build_.free(pending.back());
      pending.pop_back();
      for (Variable each : mentioned) {
        if (restrictions_.count(each) && found.emplace(each, restrictions_[each]).second) append(pending, found[each]);
      }
    }
    Guards all;
    for (const auto& [variable, guards] : found) append(all, guards);
    return build_.distinct(std::move(all));
  }

  const Syntax& syntax_;
  Builder& build_;
  const Import& import_;
  Expressions expressions_;
  Scopes& scopes_;
  std::vector<FreeVariable> variables_;
  std::unordered_map<Variable, Guards> restrictions_;
  Variable allpos_ = kNone, lastpos_ = kNone;
};

}  // namespace

Program translate(Budget& budget, const Syntax& syntax, Builder& build, const Import& import,
                  std::size_t largest_inlined) {
  return Translation(budget, syntax, build, import, largest_inlined).run();
}

}  // namespace msoc::programs
