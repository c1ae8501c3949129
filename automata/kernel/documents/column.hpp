// Many strings in one buffer, so that a value costs its bytes and eight more, and no object.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/arrays.hpp"

namespace msoc::documents {

// The value of `nodes[i]` is the UTF-8 from `offsets[i]` to `offsets[i + 1]`. Append to `data`, then call `close`.
struct Column {
  std::string data;
  std::vector<Id> offsets{0}, nodes;

  void close(Budget& budget, Id node) {
    if (data.size() >= kNone) throw LimitReached("memory");
    push_within(budget, offsets, static_cast<Id>(data.size()));
    push_within(budget, nodes, node);
  }
};

inline void append_utf8(std::string& text, Id code) {
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  text += static_cast<char>(more ? (0xFF80 >> more) | (code >> 6 * more) : code);
  for (int place = more; place-- > 0;) text += static_cast<char>(0x80 | ((code >> 6 * place) & 0x3F));
}

// How many bytes follow this first one of a character.
inline int continuation_count(unsigned char first) { return (first >= 0xC0) + (first >= 0xE0) + (first >= 0xF0); }

// Reads one character and moves `at` past it. Whether it is encoded properly is not checked.
inline Id next_code(std::string_view text, std::size_t& at) {
  const unsigned char first = text[at++];
  int more = continuation_count(first);
  Id code = more ? first & (0x3F >> more) : first;
  for (; more > 0 && at < text.size(); --more) code = code << 6 | (text[at++] & 0x3F);
  return code;
}

inline bool is_blank(char sign) { return sign == ' ' || sign == '\n' || sign == '\t' || sign == '\r'; }
inline bool is_digit(char sign) { return sign >= '0' && sign <= '9'; }

// 16 for what is no digit.
inline Id hexadecimal_digit(char sign) {
  const char lower = static_cast<char>(sign | 0x20);
  return is_digit(sign) ? sign - '0' : lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : 16;
}

}  // namespace msoc::documents
