#include "documents/json.hpp"

#include <map>

namespace msoc::documents {
namespace {

constexpr Id kRoot = 0, kItem = 1, kFirstKey = 2;

struct Fault {
  const char* kind;
};

class Scanner {
 public:
  Scanner(Budget& budget, std::string_view text, std::size_t start, bool with_text, bool with_types)
      : budget_(budget), text_(text), at_(start), with_text_(with_text), with_types_(with_types) {}

  JsonShape scan() && {
    try {
      skip_blanks();
      read_value(kRoot);
      while (!open_.empty()) read_in_container();
    } catch (const Fault& fault) {
      shape_.fault = fault.kind;
    }
    shape_.end = at_;
    shape_.keys += shape_.keys.empty() ? "[]" : "]";
    return std::move(shape_);
  }

 private:
  struct Container {
    Id node;
    char closer;
  };

  // Reads the next child of the innermost open container, or its end.
  void read_in_container() {
    const auto [node, closer] = open_.back();
    const bool may_go_on = shape_.arities[node] == 0 || take_sign(',');
    if (take_sign(closer)) return open_.pop_back();
    if (!may_go_on) throw Fault{closer == ']' ? "]" : "}"};
    ++shape_.arities[node];
    read_value(closer == ']' ? kItem : read_key());
  }

  Id read_key() {
    if (peek() != '"') throw Fault{"key"};
    const std::string_view key = read_string();
    const auto [entry, is_new] = key_codes_.try_emplace(key, static_cast<Id>(kFirstKey + key_codes_.size()));
    if (is_new) shape_.keys.append(shape_.keys.empty() ? "[\"" : ",\"").append(key) += '"';
    skip_blanks();
    if (!take_sign(':')) throw Fault{"colon"};
    return entry->second;
  }

  void read_value(Id code) {
    budget_.tick(8);
    const Id node = static_cast<Id>(shape_.codes.size());
    push_within(budget_, shape_.codes, code);
    push_within(budget_, shape_.arities, Id{0});
    const char initial = peek();
    if (with_types_) {
      shape_.types.data += type_of(initial);
      shape_.types.close(budget_, node);
    }
    if (initial == '[' || initial == '{') {
      push_within(budget_, open_, Container{node, initial == '[' ? ']' : '}'});
      ++at_;
    } else if (const std::string_view scalar = initial == '"' ? read_string() : read_literal();
               with_text_ && !scalar.empty()) {
      append_unescaped(shape_.scalars.data, scalar);
      shape_.scalars.close(budget_, node);
    }
    skip_blanks();
  }

  // Returns what is between the quotes.
  std::string_view read_string() {
    const std::size_t start = ++at_;
    for (unsigned char sign; (sign = peek()) != '"';) {
      if (sign == '\\') {
        skip_escape();
      } else if (sign >= ' ') {
        ++at_;
      } else if (sign == '\n' || sign == '\r' || at_ == text_.size()) {
        at_ = start - 1;
        throw Fault{"string"};
      } else {
        throw Fault{"control"};
      }
    }
    budget_.tick((at_ - start) / 8);
    return text_.substr(start, at_++ - start);
  }

  void skip_escape() {
    const bool is_code = peek(1) == 'u';
    bool is_valid = is_code || is_one_of(peek(1), "\"\\/bfnrt");
    for (int place = 2; is_code && place < 6; ++place) is_valid &= is_one_of(peek(place), "0123456789abcdefABCDEF");
    if (!is_valid) throw Fault{"escape"};
    at_ += is_code ? 6 : 2;
  }

  std::string_view read_literal() {
    const std::size_t start = at_;
    if (is_digit(peek(peek() == '-'))) {
      at_ += peek() == '-';
      if (!take("0")) skip_digits(0);
      if (peek() == '.') skip_digits(1);
      if (is_one_of(peek(), "eE")) skip_digits(1 + is_one_of(peek(1), "+-"));
    } else if (!(take("true") || take("false") || take("null") || take("NaN") || take("Infinity") ||
                 take("-Infinity"))) {
      throw Fault{"value"};
    }
    return text_.substr(start, at_ - start);
  }

  // Moves over `before` characters and the digits after them, if there is a digit.
  void skip_digits(std::size_t before) {
    if (!is_digit(peek(before))) return;
    for (at_ += before; is_digit(peek());) ++at_;
  }

  void skip_blanks() {
    for (char sign;;) {
      while ((sign = peek()) == ' ' || sign == '\n' || sign == '\t' || sign == '\r') ++at_;
      if (sign != '/') return;
      budget_.tick();
      if (take("//")) {
        while (at_ < text_.size() && peek() != '\n' && peek() != '\r') ++at_;
      } else if (peek(1) != '*') {
        return;
      } else if (const std::size_t end = text_.find("*/", at_ + 2); end != text_.npos) {
        at_ = end + 2;
      } else {
        throw Fault{"comment"};
      }
    }
  }

  bool take_sign(char sign) {
    if (peek() != sign) return false;
    ++at_;
    skip_blanks();
    return true;
  }

  bool take(std::string_view word) {
    if (text_.substr(at_, word.size()) != word) return false;
    at_ += word.size();
    return true;
  }

  // Is 0 past the end.
  char peek(std::size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }

  static bool is_one_of(char sign, std::string_view signs) { return signs.find(sign) != signs.npos; }

  static const char* type_of(char initial) {
    if (is_one_of(initial, "{[\"")) return initial == '{' ? "object" : initial == '[' ? "array" : "string";
    return initial == 'n' ? "null" : is_one_of(initial, "tf") ? "boolean" : "number";
  }

  // The escapes have been checked. A lone surrogate is encoded like any other code.
  static void append_unescaped(std::string& out, std::string_view string) {
    auto code_at = [&](std::size_t at) {
      Id code = 0;
      for (char digit : string.substr(at + 2, 4)) code = code * 16 + hexadecimal_digit(digit);
      return code;
    };
    for (std::size_t at; (at = string.find('\\')) != string.npos; string.remove_prefix(at)) {
      out.append(string.substr(0, at));
      if (string[at + 1] != 'u') {
        out += "\"\\/\b\f\n\r\t"[std::string_view("\"\\/bfnrt").find(string[at + 1])];
        at += 2;
        continue;
      }
      Id code = code_at(at);
      at += 6;
      if (code >> 10 == 0x36 && string.substr(at, 2) == "\\u" && code_at(at) >> 10 == 0x37) {
        code = 0x10000 + ((code & 0x3FF) << 10 | (code_at(at) & 0x3FF));
        at += 6;
      }
      append_utf8(out, code);
    }
    out.append(string);
  }

  Budget& budget_;
  const std::string_view text_;
  std::size_t at_;
  const bool with_text_, with_types_;
  JsonShape shape_;
  std::vector<Container> open_;
  // Ordered, so that no choice of keys can make it quadratic.
  std::map<std::string_view, Id> key_codes_;
};

}  // namespace

JsonShape scan_json(Budget& budget, std::string_view text, std::size_t start, bool with_text, bool with_types) {
  require(start <= text.size(), "the start is past the end");
  return Scanner(budget, text, start, with_text, with_types).scan();
}

}  // namespace msoc::documents
