#include "programs/tokens.hpp"

#include <algorithm>
#include <unordered_set>

namespace msoc::programs {
namespace {

bool is_keyword(std::string_view word) {
  static const std::unordered_set<std::string_view> keywords{
      "all0",    "all1",     "all2",          "allpos",        "assert",        "const",    "const_tree", "empty",
      "ex0",     "ex1",      "ex2",           "execute",       "export",        "false",    "guide",      "import",
      "in",      "include",  "inter",         "lastpos",       "let0",          "let1",     "let2",       "macro",
      "max",     "min",      "notin",         "pred",          "prefix",        "restrict", "root",       "sometype",
      "sub",     "succ",     "tree",          "tree_root",     "true",          "type",     "union",      "universe",
      "var0",    "var1",     "var2",          "variant",       "verify",        "where",    "ws1s",       "ws2s",
      "m2l-str", "m2l-tree", "defaultwhere1", "defaultwhere2", "in_state_space"};
  return keywords.count(word) > 0;
}

bool starts_with(std::string_view text, std::string_view start) { return text.substr(0, start.size()) == start; }
bool is_digit(char sign) { return '0' <= sign && sign <= '9'; }
bool is_alphanumeric(char sign) { return is_digit(sign) || sign == '_' || ('a' <= (sign | 32) && (sign | 32) <= 'z'); }
bool is_in_word(char sign) { return is_alphanumeric(sign) || sign == '\'' || sign == '$' || sign == '@'; }
bool starts_character(char byte) { return (byte & 0xC0) != 0x80; }

struct Character {
  char32_t code;
  std::size_t bytes;
};

Character first_character(std::string_view text) {
  Character found{static_cast<unsigned char>(text[0]), 1};
  while (found.bytes < text.size() && !starts_character(text[found.bytes])) ++found.bytes;
  if (found.bytes > 1) found.code &= 0x7F >> found.bytes;
  for (std::size_t at = 1; at < found.bytes; ++at) found.code = found.code << 6 | (text[at] & 0x3F);
  return found;
}

// Unicode's spaces, and the invisible signs that text brings along from web pages and word processors.
bool is_blank(char32_t code) {
  if (code < 0x80) return (9 <= code && code <= 13) || (0x1C <= code && code <= ' ');
  const std::u32string_view others = U"\x85\xA0\xAD\x1680\x2028\x2029\x202F\x205F\x2060\x3000\xFEFF";
  return (0x2000 <= code && code <= 0x200F) || others.find(code) != others.npos;
}

// Besides ", the typographic quotes that a word processor puts in its place.
bool opens_string(char32_t code) {
  return code == '"' || code == 0x201C || code == 0x201D || code == 0x201E || code == 0xAB;
}
bool closes_string(char32_t opening, char32_t code) {
  return code == '"' || (opening != '"' && (code == 0x201C || code == 0x201D || code == 0xBB));
}

std::size_t length_of_sign(std::string_view text) {
  if (std::string_view("&|(){}[],;:^+*/%\\").find(text[0]) != text.npos) return 1;
  for (std::string_view sign : {"<=>", "...", "=>", "->", "<=", ">=", "~=", "<", ">", "=", "~", ".", "-"}) {
    if (text[0] == sign[0] && starts_with(text, sign)) return sign.size();
  }
  return 0;
}

}  // namespace

bool is_mode(Kind kind) {
  return kind == "ws1s"_kind || kind == "ws2s"_kind || kind == "m2l-str"_kind || kind == "m2l-tree"_kind;
}

std::string_view refused_construct(Kind kind) {
  switch (kind) {
    case "guide"_kind:
    case "in_state_space"_kind:
      return "guides";
    case "universe"_kind:
    case "["_kind:
      return "universes";
    case "type"_kind:
    case "tree"_kind:
    case "tree_root"_kind:
    case "const_tree"_kind:
    case "sometype"_kind:
    case "variant"_kind:
    case "succ"_kind:
      return "recursive types";
    default:
      return "";
  }
}

std::string_view unquoted(const Token& string) {
  std::string_view rest = string.text.substr(first_character(string.text).bytes);
  const char* const start = rest.data();
  for (Place place = string.place;;) {
    const auto [code, bytes] = first_character(rest);
    ++place.offset;
    // Python says which byte that was.
    if (0xDC80 <= code && code <= 0xDCFF) throw Mistake{place, ""};
    if (bytes == rest.size()) return {start, static_cast<std::size_t>(rest.data() - start)};
    rest.remove_prefix(bytes);
  }
}

std::string_view Lexer::take(std::size_t bytes) {
  const std::string_view taken = text_.substr(0, bytes);
  text_.remove_prefix(taken.size());
  place_.offset += static_cast<Id>(std::count_if(taken.begin(), taken.end(), starts_character));
  return taken;
}

void Lexer::skip_blanks_and_comments() {
  while (!text_.empty()) {
    if (const Character next = first_character(text_); is_blank(next.code)) {
      take(next.bytes);
    } else if (next.code == '#') {
      take(text_.find('\n'));
    } else if (next.code == '/' && starts_with(text_, "/*")) {
      const std::size_t end = text_.find("*/", 2);
      if (end == text_.npos) throw Mistake{place_, "this comment is never closed"};
      take(end + 2);
    } else {
      return;
    }
  }
}

std::size_t Lexer::length_of_word() const {
  for (std::string_view mode : {"m2l-str", "m2l-tree"}) {
    const bool ends_there = text_.size() <= mode.size() || !is_alphanumeric(text_[mode.size()]);
    if (text_[0] == 'm' && ends_there && starts_with(text_, mode)) return mode.size();
  }
  return static_cast<std::size_t>(std::find_if_not(text_.begin(), text_.end(), is_in_word) - text_.begin());
}

std::size_t Lexer::length_of_string() const {
  auto [opening, length] = first_character(text_);
  while (length < text_.size() && text_[length] != '\n') {
    const Character next = first_character(text_.substr(length));
    length += next.bytes;
    if (closes_string(opening, next.code)) return length;
  }
  throw Mistake{place_, "this string is not closed on its line"};
}

Token Lexer::next() {
  skip_blanks_and_comments();
  if (text_.empty()) return {"end"_kind, after_last_, ""};
  Token token{"string"_kind, place_, ""};
  if (is_in_word(text_[0])) {
    token.text = take(length_of_word());
    const bool is_number = std::all_of(token.text.begin(), token.text.end(), is_digit);
    token.kind = is_number ? "number"_kind : is_keyword(token.text) ? kind_of(token.text) : "name"_kind;
  } else if (const std::size_t length = length_of_sign(text_)) {
    token.text = take(length);
    token.kind = kind_of(token.text);
  } else if (const Character first = first_character(text_); opens_string(first.code)) {
    token.text = take(length_of_string());
  } else {
    throw Mistake{place_, "unexpected character " + in_quotes(text_.substr(0, first.bytes))};
  }
  after_last_ = place_;
  return token;
}

}  // namespace msoc::programs
