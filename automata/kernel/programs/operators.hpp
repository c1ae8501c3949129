// The types and meanings of MONA's operators: everything that binds no name.
#pragma once

#include <variant>

#include "programs/syntax.hpp"
#include "programs/terms.hpp"

namespace msoc::programs {

// An integer stays one for as long as only integers are combined: `1 - 2 + 5` is 4, though `x - 2` stops at 0.
using Integer = std::int64_t;
using Meaning = std::variant<Claim, Value, Element, Integer>;
using Meanings = std::vector<Meaning>;

// "a formula", "a position" or "a set".
std::string described(Order order);

class Operators {
 public:
  Operators(Budget& budget, Builder& build, bool on_trees) : terms(budget, build), on_trees(on_trees), build_(build) {}

  // These check the type of the meaning of `node`.
  Claim claim(const Node& node, Meaning meaning) const;
  // Of the given order, or else of either.
  Value value(const Node& node, Meaning meaning, std::optional<Order> order = std::nullopt);
  // A Claim or a Value.
  Meaning typed(const Node& node, Meaning meaning, Order order);
  Integer integer(const Node& node, const Meaning& meaning) const;

  void check_mode(const Node& node) const;
  // The meaning of `node`, from those of its parts.
  Meaning apply(const Node& node, const Meanings& operands);
  Formula connective(Kind kind, Formulas operands);

  Terms terms;
  const bool on_trees;

 private:
  Order order_of(const Value& value) const { return build_.is_set(value.term) ? Order::kSet : Order::kPosition; }
  Mistake mismatch(const Node& node, const Meaning& meaning, const std::string& wanted) const;
  Integer natural(const Node& node, const Meaning& meaning) const;
  std::optional<Claim> comparison(const Node& node, const Meanings& operands);
  Integer arithmetic(const Node& node, const Meanings& operands) const;
  Meaning term(const Node& node, const Meanings& operands);

  Builder& build_;
};

}  // namespace msoc::programs
