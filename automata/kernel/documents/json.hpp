// Scans JSON (RFC 8259) for its shape, at any depth. It also takes comments, trailing commas, NaN and Infinity.
#pragma once

#include "documents/column.hpp"

namespace msoc::documents {

struct JsonShape {
  // For each value in preorder. The code is 0 for the root, 1 for an item, and from 2 on the number of a key.
  std::vector<Id> codes, arities;
  std::string keys;  // the distinct keys as they are spelled, in a JSON array
  // Only on request: the scalars other than "", with escapes replaced but UTF-8 not checked; and each value's type.
  Column scalars, types;
  // Where the next value starts, or where the fault is.
  std::size_t end = 0;
  // Empty, or one of: value, key, colon, "]", "}", escape, control, string, comment.
  std::string fault;
};

// Reads one value from `start` on, and the blanks after it.
JsonShape scan_json(Budget& budget, std::string_view text, std::size_t start, bool with_text, bool with_types);

}  // namespace msoc::documents
