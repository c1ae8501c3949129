// The syntax trees of a MONA program. Formulas, terms and integers share one grammar, and types are checked later.
#pragma once

#include <deque>
#include <functional>

#include "programs/tokens.hpp"
#include "support/stack.hpp"

namespace msoc::programs {

// An expression or a declaration. Its kind and its text are mostly those of the keyword or sign at its place.
//
//   var0, var1, var2, const    The text is the name. The only part, if any, is the where clause or the value.
//   ex, all, let, pred, macro  The parts are such variables, and then the body. So too for defaultwhere1 and 2.
//   name, call, pred, macro    The text is the name. So too for allpos and lastpos.
//   number, .                  The text is the digits.
//   import, export, verify     The text is the string. The parts of import are `->` nodes, with a name and one part.
//   &, |                       There are two parts or more.
//   +%, -%, negative           These stand for `t + n % m`, `t - n % m` and `-n`.
struct Node {
  Kind kind;
  Place place;
  std::string_view text;
  std::vector<const Node*> parts{};

  // The variables that it binds, and what they are bound in.
  Span<const Node*> variables() const { return {parts.data(), parts.data() + parts.size() - 1}; }
  const Node& body() const { return *parts.back(); }
};

// What a variable or an expression stands for. MONA numbers these 0, 1 and 2.
enum class Order { kFormula, kPosition, kSet };

inline bool declares_variable(Kind kind) { return kind == "var0"_kind || kind == "var1"_kind || kind == "var2"_kind; }

inline Order order_of(const Node& variable) {
  return variable.kind == "var0"_kind ? Order::kFormula : variable.kind == "var1"_kind ? Order::kPosition : Order::kSet;
}

// The two m2l modes are ws1s and ws2s with these declarations in front.
constexpr std::string_view kM2l = "var2 $; allpos $; defaultwhere1(p) = p in $; defaultwhere2(P) = P sub $;";

// A program's declarations, with those of the included files in their place.
class Syntax {
 public:
  // Is called at an `include` with the name of the file, and calls `parse` on it unless it has been read.
  using Include = std::function<void(Place, std::string_view)>;

  explicit Syntax(Budget& budget) : budget_(budget), stack_(budget) {}

  // Adds the declarations of the next file. Only the first may state a mode.
  void parse(std::string text, const Include& include);

  std::string_view mode = "ws1s";
  std::vector<const Node*> declarations;

  bool is_m2l() const { return mode[0] == 'm'; }
  bool is_on_trees() const { return mode == "ws2s" || mode == "m2l-tree"; }

 private:
  friend class Parser;

  Budget& budget_;
  Stack stack_;
  std::deque<std::string> texts_;
  std::deque<Node> nodes_;
};

}  // namespace msoc::programs
