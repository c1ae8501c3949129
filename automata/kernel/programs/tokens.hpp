// The tokens of a MONA program. This folder reads such programs, in the order tokens, syntax, expressions, program. The
// result is a table of two-valued formulas (formulas.hpp).
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "support/arrays.hpp"

namespace msoc::programs {

// The kind of a token or of a syntax node. It is a hash of a spelling, so that code can say `case "<=>"_kind`. A
// keyword or a sign is its own kind. The other tokens are a "name", a "number", a "string" or the "end".
enum class Kind : std::uint64_t {};

constexpr Kind kind_of(std::string_view spelling) {
  std::uint64_t hash = 0;
  for (char sign : spelling) hash = hash * 1099511628211ULL + static_cast<unsigned char>(sign);
  return Kind{hash};
}

constexpr Kind operator""_kind(const char* spelling, std::size_t size) { return kind_of({spelling, size}); }

// The files are numbered in the order in which they are read. An offset counts characters, as Python does.
struct Place {
  Id file, offset;
};

// An error in the program. If the name `misspelt` is not known, `known` has the names that might have been meant.
struct Mistake {
  Place place;
  std::string cause;
  std::string advice{};
  std::string misspelt{};
  std::vector<std::string> known{};
};

inline std::string in_quotes(std::string_view text) { return "'" + std::string(text) + "'"; }

struct Token {
  Kind kind;
  Place place;
  std::string_view text;
};

bool is_mode(Kind kind);

// If the token belongs to a part of MONA that is not read, the name of that part, such as "guides". Otherwise empty.
std::string_view refused_construct(Kind kind);

// The text of a string without its quotes. Throws if the file had a byte there that is not UTF-8.
std::string_view unquoted(const Token& string);

class Lexer {
 public:
  // The text is UTF-8, in which a byte of the file that was not UTF-8 stands as a lone surrogate.
  Lexer(std::string_view text, Id file) : text_(text), place_{file, 0}, after_last_(place_) {}

  Token next();

 private:
  std::string_view take(std::size_t bytes);
  void skip_blanks_and_comments();
  std::size_t length_of_word() const;
  std::size_t length_of_string() const;

  std::string_view text_;  // what is left
  Place place_;
  Place after_last_;  // where a message about the end of the file points
};

}  // namespace msoc::programs
