#include "programs/operators.hpp"

#include <algorithm>
#include <cstdlib>

namespace msoc::programs {
namespace {

constexpr Integer kLargestInteger = (Integer{1} << 31) - 1;

Integer in_range(const Node& node, Integer number) {
  if (std::abs(number) <= kLargestInteger) return number;
  const std::string largest = std::to_string(kLargestInteger);
  throw Mistake{node.place, "this integer is beyond " + largest + ", the largest in MONA's language"};
}

// A sign of MONA, our relation for it, and the orders of its sides. Without orders, the sides must be alike.
struct Comparison {
  Kind sign;
  std::string_view relation;
  std::optional<Order> left, right;
  bool is_swapped = false, is_negated = false;
};

constexpr Comparison kComparisons[] = {
    {"in"_kind, "in", Order::kPosition, Order::kSet},
    {"notin"_kind, "in", Order::kPosition, Order::kSet, false, true},
    {"sub"_kind, "sub", Order::kSet, Order::kSet},
    {"="_kind, "=", std::nullopt, std::nullopt},
    {"~="_kind, "=", std::nullopt, std::nullopt, false, true},
    {"<"_kind, "<", Order::kPosition, Order::kPosition},
    {"<="_kind, "<=", Order::kPosition, Order::kPosition},
    {">"_kind, "<", Order::kPosition, Order::kPosition, true},
    {">="_kind, "<=", Order::kPosition, Order::kPosition, true},
};

}  // namespace

std::string described(Order order) {
  return order == Order::kFormula ? "a formula" : order == Order::kPosition ? "a position" : "a set";
}

Mistake Operators::mismatch(const Node& node, const Meaning& meaning, const std::string& wanted) const {
  const Value* const value = std::get_if<Value>(&meaning);
  const Order found = std::holds_alternative<Claim>(meaning) ? Order::kFormula
                      : value                                ? order_of(*value)
                                                             : Order::kPosition;
  const std::string subject = node.kind == "name"_kind || node.kind == "number"_kind ? in_quotes(node.text) : "this";
  return {node.place, "type error: " + subject + " is " + described(found) + ", but " + wanted + " is needed here"};
}

Claim Operators::claim(const Node& node, Meaning meaning) const {
  if (Claim* const found = std::get_if<Claim>(&meaning)) return std::move(*found);
  throw mismatch(node, meaning, described(Order::kFormula));
}

Value Operators::value(const Node& node, Meaning meaning, std::optional<Order> order) {
  if (Value* const found = std::get_if<Value>(&meaning); found && (!order || order == order_of(*found))) {
    return std::move(*found);
  }
  if (!std::holds_alternative<Integer>(meaning) || order == Order::kSet) {
    throw mismatch(node, meaning, order ? described(*order) : "a position or a set");
  }
  if (on_trees) throw Mistake{node.place, "a number is not a position in a tree", "write root, root.0, root.1, ..."};
  return terms.number(natural(node, meaning));
}

Meaning Operators::typed(const Node& node, Meaning meaning, Order order) {
  if (order == Order::kFormula) return claim(node, std::move(meaning));
  return value(node, std::move(meaning), order);
}

Integer Operators::integer(const Node& node, const Meaning& meaning) const {
  if (const Integer* const found = std::get_if<Integer>(&meaning)) return *found;
  throw mismatch(node, meaning, "an integer constant");
}

Integer Operators::natural(const Node& node, const Meaning& meaning) const {
  const Integer number = integer(node, meaning);
  if (number < 0) throw Mistake{node.place, "this is " + std::to_string(number) + ", but it must not be negative"};
  return number;
}

void Operators::check_mode(const Node& node) const {
  const auto is_among = [&](std::initializer_list<Kind> kinds) {
    return std::find(kinds.begin(), kinds.end(), node.kind) != kinds.end();
  };
  if (on_trees
          ? is_among({"+"_kind, "-"_kind, "+%"_kind, "-%"_kind, "min"_kind, "max"_kind, "pconst"_kind, "prefix"_kind})
          : is_among({"."_kind, "^"_kind, "root"_kind})) {
    const std::string modes = on_trees ? "ws1s and m2l-str" : "ws2s and m2l-tree";
    throw Mistake{node.place,
                  in_quotes(node.kind == "."_kind ? "." : node.text) + " exists only in the modes " + modes};
  }
}

Formula Operators::connective(Kind kind, Formulas operands) {
  if (kind == "&"_kind) return build_.all_of(std::move(operands));
  if (kind == "|"_kind) return build_.any_of(std::move(operands));
  if (kind == "~"_kind) return build_.negation(operands[0]);
  return kind == "=>"_kind ? build_.implies(operands[0], operands[1]) : build_.iff(operands[0], operands[1]);
}

Meaning Operators::apply(const Node& node, const Meanings& operands) {
  if (std::optional<Claim> compared = comparison(node, operands)) return std::move(*compared);
  switch (node.kind) {
    case "number"_kind: {
      Integer number = 0;
      for (char digit : node.text) number = in_range(node, 10 * number + (digit - '0'));
      return number;
    }
    case "+"_kind:
    case "-"_kind:
      if (!std::holds_alternative<Integer>(operands[0])) break;
      [[fallthrough]];
    case "*"_kind:
    case "/"_kind:
    case "negative"_kind:
      return in_range(node, arithmetic(node, operands));
    case "true"_kind:
      return Claim{kTrue};
    case "false"_kind:
      return Claim{kFalse};
    case "restrict"_kind:
      return Claim{kTrue, demands(build_, claim(node.body(), operands[0]))};
    case "empty"_kind:
      if (operands.empty()) break;
      return terms.atom("empty", {value(node.body(), operands[0], Order::kSet)});
    default:
      break;
  }
  check_mode(node);
  return term(node, operands);
}

std::optional<Claim> Operators::comparison(const Node& node, const Meanings& operands) {
  for (const Comparison& each : kComparisons) {
    if (each.sign != node.kind) continue;
    Values sides{value(*node.parts[0], operands[0], each.left)};
    sides.push_back(value(*node.parts[1], operands[1], each.right.value_or(order_of(sides[0]))));
    if (each.is_swapped) std::swap(sides[0], sides[1]);
    Claim atom = terms.atom(each.relation, std::move(sides));
    if (each.is_negated) atom.formula = build_.negation(atom.formula);
    return atom;
  }
  return std::nullopt;
}

Integer Operators::arithmetic(const Node& node, const Meanings& operands) const {
  const Integer left = integer(*node.parts[0], operands[0]);
  if (node.kind == "negative"_kind) return -left;
  const Integer right = integer(*node.parts[1], operands[1]);
  if (node.kind != "/"_kind)
    return node.kind == "+"_kind ? left + right : node.kind == "-"_kind ? left - right : left * right;
  if (right == 0) throw Mistake{node.place, "division by zero"};
  return left / right;
}

Meaning Operators::term(const Node& node, const Meanings& operands) {
  const auto operand = [&](std::size_t index, std::optional<Order> order = std::nullopt) {
    return value(*node.parts[index], operands[index], order);
  };
  const auto steps = [&] { return integer(*node.parts[1], operands[1]) * (node.text == "+" ? 1 : -1); };
  std::vector<Element> elements;
  switch (node.kind) {
    case "+"_kind:
    case "-"_kind:
      return steps() == 0 ? operand(0) : terms.move(terms.function("shift", steps()), operand(0));
    case "+%"_kind:
    case "-%"_kind: {
      const Predicate shift = terms.function("modular_shift", steps());
      return terms.apply(shift, {operand(0, Order::kPosition), operand(2, Order::kPosition)});
    }
    case "."_kind: {
      if (node.text.find_first_not_of("01") != node.text.npos) {
        throw Mistake{node.place, "only the digits 0 and 1 may follow '.', not " + std::string(node.text)};
      }
      Value reached = operand(0);
      for (char digit : node.text) reached = terms.move(terms.function("child", digit - '0'), reached);
      return reached;
    }
    case "^"_kind:
      return terms.move(build_.built_in("parent"), operand(0));
    case "root"_kind:
      if (!operands.empty()) operand(0);
      return terms.number(0);
    case "min"_kind:
    case "max"_kind:
      return terms.apply(build_.built_in(node.text), {operand(0, Order::kSet)});
    case "union"_kind:
    case "inter"_kind:
    case "\\"_kind: {
      const Value left = operand(0, Order::kSet);
      return terms.operation(node.kind == "\\"_kind ? "minus" : node.text, left, operand(1, Order::kSet));
    }
    case "..."_kind: {
      const Value first = operand(0, Order::kPosition);
      return Element{first, operand(1, Order::kPosition)};
    }
    case "{"_kind:
    case "empty"_kind:
      for (std::size_t index = 0; index < operands.size(); ++index) {
        const Element* const interval = std::get_if<Element>(&operands[index]);
        elements.push_back(interval ? *interval : Element{operand(index, Order::kPosition)});
      }
      return terms.collection(elements);
    case "pconst"_kind:
      for (Integer bits = natural(node.body(), operands[0]), place = 0; bits > 0; bits /= 2, ++place) {
        if (bits % 2) elements.push_back({terms.number(place)});
      }
      return terms.collection(elements);
    default:
      throw Mistake{node.place, "'%' is allowed only in the forms t + n % m and t - n % m"};
  }
}

}  // namespace msoc::programs
