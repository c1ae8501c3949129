// Expressions are read by precedence climbing: Pratt, "Top down operator precedence" (1973).
#include "programs/syntax.hpp"

namespace msoc::programs {
namespace {

// How tightly an operator binds.
enum Level {
  kLoosest,
  kEquivalence,
  kImplication,
  kDisjunction,
  kConjunction,
  kNegation,
  kMembership,
  kComparison,
  kExtremum,
  kUnion,
  kIntersection,
  kDifference,
  kSum,
  kProduct,
  kPostfix
};

// kLoosest unless the token is an operator that follows an operand.
Level level_of(Kind kind) {
  switch (kind) {
    case "<=>"_kind:
      return kEquivalence;
    case "=>"_kind:
      return kImplication;
    case "|"_kind:
      return kDisjunction;
    case "&"_kind:
      return kConjunction;
    case "in"_kind:
    case "notin"_kind:
    case "sub"_kind:
      return kMembership;
    case "="_kind:
    case "~="_kind:
    case "<"_kind:
    case "<="_kind:
    case ">"_kind:
    case ">="_kind:
      return kComparison;
    case "union"_kind:
      return kUnion;
    case "inter"_kind:
      return kIntersection;
    case "\\"_kind:
      return kDifference;
    case "+"_kind:
    case "-"_kind:
      return kSum;
    case "*"_kind:
    case "/"_kind:
    case "%"_kind:
      return kProduct;
    case "."_kind:
    case "^"_kind:
      return kPostfix;
    default:
      return kLoosest;
  }
}

// "var1" for ex1, let1 or defaultwhere1, and so on.
Kind variables_of(const Node& binder) {
  return binder.text.back() == '0' ? "var0"_kind : binder.text.back() == '1' ? "var1"_kind : "var2"_kind;
}

}  // namespace

// Reads one file.
class Parser {
 public:
  Parser(Syntax& syntax, std::string_view text, Id file)
      : syntax_(syntax), lexer_(text, file), token_(lexer_.next()), next_(lexer_.next()) {}

  // Whether the file states one.
  bool read_mode() {
    if (!is_mode(token_.kind)) return false;
    if (token_.place.file > 0) throw Mistake{token_.place, "an included file must not state a mode"};
    syntax_.mode = advance().text;
    expect(";");
    return true;
  }

  void read_declarations(const Syntax::Include& include) {
    while (token_.kind != "end"_kind) {
      if (accept("include"_kind)) {
        const Place place = token_.place;
        const std::string_view name = string();
        expect(";");
        include(place, name);
        continue;
      }
      if (declares_variable(token_.kind)) {
        variables(advance().kind, syntax_.declarations);
      } else {
        syntax_.declarations.push_back(declaration());
      }
      expect(";");
    }
  }

  // Where the last token ends.
  Place end() const { return token_.place; }

 private:
  using Parts = std::vector<const Node*>;

  Token advance() {
    syntax_.budget_.tick(8);
    return std::exchange(token_, std::exchange(next_, lexer_.next()));
  }

  bool accept(Kind kind) { return token_.kind == kind && (advance(), true); }

  Token expect(std::string_view kind) {
    if (token_.kind == kind_of(kind)) return advance();
    const bool is_class = kind == "name" || kind == "number" || kind == "string";
    throw unexpected(is_class ? "a " + std::string(kind) : in_quotes(kind));
  }

  Mistake unexpected(const std::string& wanted) const {
    const std::string found = token_.kind == "end"_kind ? "the end of the file" : in_quotes(token_.text);
    if (const std::string construct(refused_construct(token_.kind)); !construct.empty()) {
      return {token_.place, "MONA's " + construct + " are not supported (found " + found + ")"};
    }
    const char* advice = is_mode(token_.kind) ? "the mode must be the first thing in the file" : "";
    return {token_.place, "expected " + wanted + ", found " + found, advice};
  }

  std::string_view string() { return unquoted(expect("string")); }

  Node* node(const Token& token, Parts parts = {}) {
    return &syntax_.nodes_.emplace_back(Node{token.kind, token.place, token.text, std::move(parts)});
  }

  // A node of this kind for the name that comes next.
  Node* named(Kind kind) {
    Node* const found = node(expect("name"));
    found->kind = kind;
    return found;
  }

  const Node* declaration() {
    Node* found = nullptr;
    switch (token_.kind) {
      case "allpos"_kind:
      case "lastpos"_kind:
        return named(advance().kind);
      case "const"_kind:
      case "pred"_kind:
      case "macro"_kind:
        found = named(advance().kind);
        if (found->kind != "const"_kind && accept("("_kind) && !accept(")"_kind)) parameters(found->parts);
        expect("=");
        break;
      case "defaultwhere1"_kind:
      case "defaultwhere2"_kind:
        found = node(advance());
        expect("(");
        found->parts.push_back(named(variables_of(*found)));
        expect(")");
        expect("=");
        break;
      case "verify"_kind:
      case "assert"_kind:
      case "execute"_kind:
        found = node(advance());
        found->text = found->kind == "verify"_kind && token_.kind == "string"_kind ? string() : "";
        break;
      default:
        found = node({"formula"_kind, token_.place, ""});
    }
    found->parts.push_back(expression());
    return found;
  }

  void parameters(Parts& found) {
    do {
      if (!declares_variable(token_.kind)) throw unexpected("var0, var1 or var2");
      variables(advance().kind, found, true);
    } while (accept(","_kind));
    expect(")");
  }

  // Names with their where clauses, up to a comma that no name follows.
  void variables(Kind kind, Parts& found, bool are_parameters = false) {
    do {
      Node* const variable = named(kind);
      if (token_.kind == "where"_kind && kind == "var0"_kind && are_parameters) {
        throw Mistake{token_.place, "a Boolean parameter cannot have a where clause"};
      }
      if (accept("where"_kind)) variable->parts.push_back(expression());
      found.push_back(variable);
    } while (!declares_variable(next_.kind) && accept(","_kind));
  }

  // Reads as far as the operators bind more tightly than `floor`.
  Node* expression(int floor = kLoosest) {
    return syntax_.stack_.deeper([&] {
      Node* found = operand();
      while (level_of(token_.kind) > floor) found = operation_on(found);
      return found;
    });
  }

  Node* operation_on(const Node* left) {
    Node* const found = node(advance(), {left});
    const Level level = level_of(found->kind);
    if (found->kind == "."_kind) found->text = expect("number").text;
    if (level == kPostfix) return found;
    const bool groups_to_the_right = level <= kImplication;
    const Node* const right = expression(level - groups_to_the_right);
    if (level == kSum && right->kind == "%"_kind) {
      found->kind = found->kind == "+"_kind ? "+%"_kind : "-%"_kind;
      found->parts.insert(found->parts.end(), right->parts.begin(), right->parts.end());
      return found;
    }
    found->parts.push_back(right);
    while ((level == kDisjunction || level == kConjunction) && accept(found->kind)) {
      found->parts.push_back(expression(level));
    }
    return found;
  }

  Node* operand() {
    switch (token_.kind) {
      case "("_kind:
        return parenthesized();
      case "~"_kind:
        return prefixed(kNegation);
      case "min"_kind:
      case "max"_kind:
        return prefixed(kExtremum);
      case "-"_kind:
        token_.kind = "negative"_kind;
        return prefixed(kPostfix);
      case "name"_kind:
        return next_.kind == "("_kind ? call() : node(advance());
      case "number"_kind:
      case "true"_kind:
      case "false"_kind:
        return node(advance());
      case "empty"_kind:
      case "root"_kind:
        return next_.kind == "("_kind ? function() : node(advance());
      case "restrict"_kind:
      case "prefix"_kind:
      case "export"_kind:
        return function();
      case "ex0"_kind:
      case "ex1"_kind:
      case "ex2"_kind:
      case "all0"_kind:
      case "all1"_kind:
      case "all2"_kind:
        return quantifier();
      case "let0"_kind:
      case "let1"_kind:
      case "let2"_kind:
        return let();
      case "import"_kind:
        return imported();
      case "{"_kind:
        return collection();
      default:
        throw unexpected("a formula or a term");
    }
  }

  Node* parenthesized() {
    advance();
    Node* const inner = expression();
    expect(")");
    // `t + (n % m)` must not pass for `t + n % m`.
    if (inner->kind == "%"_kind) inner->kind = "(%)"_kind;
    return inner;
  }

  Node* prefixed(Level level) {
    Node* const found = node(advance());
    found->parts.push_back(expression(level));
    return found;
  }

  Node* call() {
    // pconst is no keyword: it may name anything, yet a call of it is always MONA's own function.
    if (token_.text == "pconst") {
      token_.kind = "pconst"_kind;
      return function();
    }
    Node* const found = named("call"_kind);
    expect("(");
    if (accept(")"_kind)) return found;
    do found->parts.push_back(expression());
    while (accept(","_kind));
    expect(")");
    return found;
  }

  // One of MONA's own, which has one argument.
  Node* function() {
    Node* const found = node(advance());
    expect("(");
    if (found->kind == "export"_kind) {
      found->text = string();
      expect(",");
    }
    found->parts.push_back(expression());
    // A second argument names a universe, and the message should say so.
    if (found->kind == "root"_kind && accept(","_kind)) throw unexpected("')'");
    expect(")");
    return found;
  }

  Node* quantifier() {
    Node* const found = node(advance());
    variables(variables_of(*found), found->parts);
    expect(":");
    found->parts.push_back(expression());
    return found;
  }

  Node* let() {
    Node* const found = node(advance());
    do {
      Node* const variable = named(variables_of(*found));
      expect("=");
      variable->parts.push_back(expression(kMembership));
      found->parts.push_back(variable);
    } while (accept(","_kind));
    expect("in");
    found->parts.push_back(expression());
    return found;
  }

  Node* imported() {
    Node* const found = node(advance());
    expect("(");
    found->text = string();
    while (accept(","_kind)) {
      Node* const argument = named("->"_kind);
      expect("->");
      argument->parts.push_back(named("name"_kind));
      found->parts.push_back(argument);
    }
    expect(")");
    return found;
  }

  Node* collection() {
    Node* const found = node(advance());
    if (accept("}"_kind)) return found;
    do {
      Node* element = expression();
      if (token_.kind == ","_kind && next_.kind == "..."_kind) {
        advance();
        element = node(advance(), {element});
        expect(",");
        element->parts.push_back(expression());
      }
      found->parts.push_back(element);
    } while (accept(","_kind));
    expect("}");
    return found;
  }

  Syntax& syntax_;
  Lexer lexer_;
  Token token_, next_;
};

void Syntax::parse(std::string text, const Include& include) {
  const Id file = static_cast<Id>(texts_.size());
  Parser parser(*this, texts_.emplace_back(std::move(text)), file);
  if (parser.read_mode() && is_m2l()) Parser(*this, kM2l, file).read_declarations(include);
  const std::size_t implied = declarations.size();
  parser.read_declarations(include);
  if (file == 0 && declarations.size() == implied) {
    throw Mistake{parser.end(), "this MONA program has no formula or declaration"};
  }
}

}  // namespace msoc::programs
