#include "programs/claims.hpp"

#include <algorithm>

namespace msoc::programs {

Guards demands(Builder& build, const Claim& claim) {
  const Span<Formula> conjuncts = build.parts(claim.formula);
  const bool is_conjunction = build.form(claim.formula) == Form::kAnd;
  return merged(build, claim.guards,
                is_conjunction ? Guards(conjuncts.begin(), conjuncts.end()) : Guards{claim.formula});
}

Guards renamed(Builder& build, Guards guards, const Renaming& renaming) {
  for (Formula& guard : guards) guard = build.rename(guard, renaming, "where");
  return guards;
}

Claim quantified(Builder& build, const Variables& variables, const Claim& body, bool is_universal) {
  if (body.guards.empty())
    return {is_universal ? build.forall(variables, body.formula) : build.exists(variables, body.formula)};
  std::unordered_map<Variable, std::size_t> ranks;
  for (std::size_t at = 0; at < variables.size(); ++at) ranks[variables[at]] = at + 1;
  // By the rank of the last of the variables that they mention, or 0.
  std::vector<Guards> waiting(variables.size() + 1);
  const auto file = [&](Formula guard) {
    std::size_t rank = 0;
    for (Variable variable : build.free(guard)) {
      if (const auto found = ranks.find(variable); found != ranks.end()) rank = std::max(rank, found->second);
    }
    waiting[rank].push_back(guard);
    return rank;
  };

  Guards within;
  for (Formula guard : body.guards) {
    if (file(guard) > 0) within.push_back(guard);
  }
  const Formula formula = is_universal ? build.forall(variables, build.implies(build.all_of(within), body.formula))
                                       : build.exists(variables, build.all_of(merged(build, within, {body.formula})));

  // For each variable, last first, the guards on it become the one guard that some value satisfies them.
  for (std::size_t rank = variables.size(); rank > 0; --rank) {
    if (waiting[rank].empty()) continue;
    // One name for all, so that the many quantifiers with the same range leave a single guard.
    const Variable some = build.variable(kSerialMark + std::string("00"), build.is_set(variables[rank - 1]));
    file(build.exists({some}, build.all_of(renamed(build, waiting[rank], {{variables[rank - 1], some}}))));
  }
  return {formula, build.distinct(waiting[0])};
}

void Defaults::declare(Variable variable, Guards guards) {
  const Formula body = build_.all_of(guards);
  const Variables own = merged(build_, {variable}, build_.free(body));
  const bool is_set = build_.is_set(variable);
  defaults_[is_set] = {build_.defined(is_set ? "defaultwhere2" : "defaultwhere1", own, body), own, std::move(guards)};
}

Guards Defaults::guards_of(Variable variable) {
  const Default& own = defaults_[build_.is_set(variable)];
  if (own.predicate == kNone) return {};
  Variables arguments = own.parameters;
  arguments[0] = variable;
  return settled({build_.call(own.predicate, arguments)});
}

Guards Defaults::settled(const Guards& guards) {
  Guards result;
  for (Formula guard : guards) {
    const auto own = std::find_if(defaults_.begin(), defaults_.end(),
                                  [&](const Default& each) { return build_.is_call_of(guard, each.predicate); });
    const Variable variable = own == defaults_.end() ? kNone : build_.parts(guard)[1];
    if (variable == kNone || parameters.count(variable)) {
      result.push_back(guard);
    } else if (!temporaries.count(variable)) {
      append(result, renamed(build_, own->guards, {{own->parameters[0], variable}}));
    }
  }
  return build_.distinct(std::move(result));
}

}  // namespace msoc::programs
