// The names that are visible in a MONA expression.
#pragma once

#include <map>
#include <tuple>

#include "programs/operators.hpp"

namespace msoc::programs {

// A predicate or macro. `body` is its meaning in terms of `parameters` and of global variables.
struct Definition {
  const Node* node;
  Variables parameters;
  Claim body;
  // By parameter, whether an undefined argument makes the call undefined: always in a predicate, if used in a macro.
  std::vector<bool> is_strict;
  // Whether the body is translated anew for compound arguments. Otherwise those get a quantified variable.
  bool is_inlined;
};

// A predicate or macro has neither until the defaults are known. Before that, only integers can refer to it.
struct Named {
  std::optional<Meaning> meaning{};
  std::optional<Definition> definition{};
  std::size_t declaration = 0;  // the number of the one that made it global
};

class Scopes {
  using Names = std::unordered_map<std::string_view, Named>;

 public:
  // Holds these variables, until it is destroyed. In the body of a predicate, no other local name is visible.
  class Scope {
   public:
    Scope(Scopes& scopes, Span<const Node*> variables, bool is_body = false);
    Scope(const Scope&) = delete;
    ~Scope();

   private:
    Scopes& scopes_;
    std::size_t depth_;
    std::optional<Names> hidden_;
    std::unordered_map<std::string_view, std::optional<Meaning>> shadowed_;
  };

  explicit Scopes(Builder& build) : build_(build) {}

  const Named& lookup(const Node& name) const;
  void bind(const Node& variable, Meaning meaning) { locals_[variable.text].meaning = std::move(meaning); }

  // Binders that declare the same name at the same depth get the same variable, like de Bruijn's levels. So nothing is
  // captured, and yet a formula that is written twice becomes one row. Parameters have the depth 0.
  Variable variable(const Node& declared, bool is_parameter = false);
  std::size_t depth_of(Variable variable) const { return depths_.count(variable) ? depths_.at(variable) : 0; }

  Names globals;
  std::size_t horizon = 0;  // a global name is visible if the number of its declaration is below this

 private:
  Builder& build_;
  Names locals_;
  std::size_t depth_ = 0;
  std::map<std::tuple<std::size_t, Kind, std::string_view>, Variable> variables_;
  std::unordered_map<Variable, std::size_t> depths_;
};

}  // namespace msoc::programs
