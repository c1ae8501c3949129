#include "programs/scopes.hpp"

#include <algorithm>

namespace msoc::programs {

Scopes::Scope::Scope(Scopes& scopes, Span<const Node*> variables, bool is_body)
    : scopes_(scopes), depth_(scopes.depth_) {
  for (const Node* variable : variables) {
    const auto outer = scopes.locals_.find(variable->text);
    if (!shadowed_.emplace(variable->text, outer == scopes.locals_.end() ? std::nullopt : outer->second.meaning)
             .second) {
      throw Mistake{variable->place, in_quotes(variable->text) + " is declared twice in this list"};
    }
  }
  if (is_body) hidden_ = std::exchange(scopes.locals_, {});
}

Scopes::Scope::~Scope() {
  scopes_.depth_ = depth_;
  if (hidden_) {
    scopes_.locals_ = std::move(*hidden_);
    return;
  }
  for (auto& [name, meaning] : shadowed_) {
    if (meaning) {
      scopes_.locals_.at(name).meaning = std::move(meaning);
    } else {
      scopes_.locals_.erase(name);
    }
  }
}

const Named& Scopes::lookup(const Node& name) const {
  if (const auto local = locals_.find(name.text); local != locals_.end()) return local->second;
  const auto global = globals.find(name.text);
  if (global == globals.end() || global->second.declaration >= horizon) {
    Mistake mistake{name.place, in_quotes(name.text) + " is not declared", "", std::string(name.text)};
    for (const auto& [text, named] : locals_) mistake.known.emplace_back(text);
    for (const auto& [text, named] : globals) {
      if (named.declaration < horizon) mistake.known.emplace_back(text);
    }
    throw mistake;
  }
  if (!global->second.meaning && !global->second.definition) {
    throw Mistake{name.place,
                  "type error: " + in_quotes(name.text) + " is a predicate or macro, which does not fit here"};
  }
  return global->second;
}

Variable Scopes::variable(const Node& declared, bool is_parameter) {
  const std::size_t depth = is_parameter ? 0 : ++depth_;
  const auto [known, is_new] = variables_.try_emplace({depth, declared.kind, declared.text}, kNone);
  if (is_new) {
    known->second = build_.fresh(declared.text, order_of(declared) != Order::kPosition);
    depths_[known->second] = depth;
  }
  return known->second;
}

}  // namespace msoc::programs
