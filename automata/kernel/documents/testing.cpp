#include "documents/testing.hpp"

#include <cmath>
#include <cstdlib>

namespace msoc::documents {
namespace {

// As XPath's number(), with exponents. What is no numeral is NaN.
double number_of(Budget& budget, std::string_view text) {
  std::size_t at = 0;
  auto take = [&](char sign) { return at < text.size() && text[at] == sign && ++at; };
  auto run = [&](bool (*is_member)(char)) {
    const std::size_t start = at;
    while (at < text.size() && is_member(text[at])) ++at;
    budget.tick((at - start) / 4);
    return text.substr(start, at - start);
  };
  run(is_blank);
  const double sign = take('-') ? -1 : 1;
  const std::string_view whole = run(is_digit), fraction = take('.') ? run(is_digit) : "";
  if (whole.empty() && fraction.empty()) return NAN;
  std::int64_t exponent = 0;
  if (take('e') || take('E')) {
    const bool is_negative = !take('+') && take('-');
    const std::string_view digits = run(is_digit);
    if (digits.empty()) return NAN;
    for (char digit : digits) exponent = std::min(exponent * 10 + (digit - '0'), std::int64_t{1} << 40);
    if (is_negative) exponent = -exponent;
  }
  run(is_blank);
  if (at < text.size()) return NAN;
  if (exponent == 0 && whole.size() + fraction.size() <= 15) {
    // Both numbers are exact, so their quotient is rounded properly.
    double digits = 0, scale = 1;
    for (char digit : whole) digits = digits * 10 + (digit - '0');
    for (char digit : fraction) digits = digits * 10 + (digit - '0'), scale *= 10;
    return sign * digits / scale;
  }
  // Without a point, the locale plays no part.
  exponent -= static_cast<std::int64_t>(fraction.size());
  const std::string plain = std::string(whole).append(fraction).append("e").append(std::to_string(exponent));
  return sign * std::strtod(plain.c_str(), nullptr);
}

// Finds a word in spans that start in order, reading each byte of the data once (Knuth, Morris and Pratt).
class Search {
 public:
  Search(Budget& budget, std::string_view data, std::string_view word)
      : budget_(budget), data_(data), word_(word), borders_(word.size() + 1) {
    for (std::size_t end = 1; end < word.size(); ++end) borders_[end + 1] = extended(borders_[end], word[end]);
  }

  bool is_within(std::size_t start, std::size_t end) {
    if (word_.empty()) return true;
    if (at_ < start) at_ = start, matched_ = 0;
    while (at_ - matched_ < start) matched_ = borders_[matched_];
    for (; matched_ < word_.size() && at_ < end; ++at_) {
      budget_.tick();
      matched_ = extended(matched_, data_[at_]);
    }
    return matched_ == word_.size() && at_ <= end;
  }

 private:
  std::size_t extended(std::size_t matched, char byte) const {
    while (matched > 0 && word_[matched] != byte) matched = borders_[matched];
    return matched + (word_[matched] == byte);
  }

  Budget& budget_;
  const std::string_view data_, word_;
  std::vector<std::size_t> borders_;
  // So many bytes before `at_` are the start of the word, and no earlier match starts in the span at hand.
  std::size_t at_ = 0, matched_ = 0;
};

bool accepts(Budget& budget, const PatternTest& pattern, std::string_view text) {
  Id state = 1;
  for (std::size_t at = 0; at < text.size() && !pattern.settled[state];) {
    budget.tick(2);
    const auto cut = std::upper_bound(pattern.cuts.begin(), pattern.cuts.end(), next_code(text, at)) - 1;
    state = pattern.moves[state * pattern.cuts.size() + (cut - pattern.cuts.begin())];
  }
  return pattern.accepting[state];
}

void require_automaton(const PatternTest& pattern) {
  const std::size_t states = pattern.accepting.size();
  require(states > 1 && pattern.settled.size() == states && !pattern.cuts.empty() && pattern.cuts[0] == 0 &&
              pattern.moves.size() == states * pattern.cuts.size() &&
              *std::max_element(pattern.moves.begin(), pattern.moves.end()) < states,
          "not an automaton");
}

// Calls `use` with the test as a function of a value and of where that starts.
template <typename Use>
void with_function(Budget& budget, const Test& test, std::string_view data, Use use) {
  using Text = std::string_view;
  if (const auto* pattern = std::get_if<PatternTest>(&test)) {
    require_automaton(*pattern);
    return use([&](Text value, Id) { return accepts(budget, *pattern, value); });
  }
  if (const auto* comparison = std::get_if<NumberTest>(&test)) {
    const std::string& relation = comparison->relation;
    const bool differs = relation == "!=", below = relation[0] == '<', above = relation[0] == '>';
    const bool equal = relation.find('=') != relation.npos;
    return use([&](Text value, Id) {
      const double own = number_of(budget, value), bound = comparison->operand;
      return differs ? own != bound : (below && own < bound) || (above && own > bound) || (equal && own == bound);
    });
  }
  const std::string& relation = std::get<TextTest>(test).relation;
  const Text word = std::get<TextTest>(test).operand;
  if (relation == "contains") {
    Search search(budget, data, word);
    return use([&](Text value, Id start) { return search.is_within(start, start + value.size()); });
  }
  const bool differs = relation == "!=", is_whole = differs || relation == "=", at_end = relation == "ends";
  use([&](Text value, Id) {
    if (is_whole || value.size() < word.size()) return (value == word) != differs;
    return value.substr(at_end ? value.size() - word.size() : 0, word.size()) == word;
  });
}

}  // namespace

std::vector<Id> split_codes(Budget& budget, Id* codes, std::size_t size, Id count, const Spans& values,
                            const Test& test, bool outcome) {
  require(values.starts.size() == values.nodes.size() && values.ends.size() == values.nodes.size(), "not spans");
  std::vector<Id> images = filled<Id>(budget, count, kNone), origins;
  with_function(budget, test, values.data, [&](auto holds) {
    for (std::size_t at = 0; at < values.nodes.size(); ++at) {
      budget.tick(2);
      const Id node = values.nodes[at], start = values.starts[at], end = values.ends[at];
      require(node < size && start <= end && end <= values.data.size(), "not spans");
      // A node with several values may have its new code already.
      if (codes[node] >= count || holds(values.data.substr(start, end - start), start) != outcome) continue;
      Id& image = images[codes[node]];
      if (image == kNone) {
        image = count + static_cast<Id>(origins.size());
        origins.push_back(codes[node]);
      }
      codes[node] = image;
    }
  });
  return origins;
}

Column own_texts(Budget& budget, std::string_view data, Span<Id> offsets, Span<Id> owners, bool joined) {
  require(offsets.size() == owners.size() + 1, "not a column");
  std::vector<Id> starts, texts;
  const std::size_t nodes = owners.empty() ? 0 : std::size_t{*std::max_element(owners.begin(), owners.end())} + 1;
  counting_sort(budget, nodes, starts, texts, [&](auto emit) {
    for (Id text = 0; text < owners.size(); ++text) emit(owners[text], text);
  });
  Column column;
  for (Id node = 0; node < nodes; ++node) {
    if (starts[node] == starts[node + 1]) continue;
    for (Id at = starts[node]; at < (joined ? starts[node + 1] : starts[node] + 1); ++at) {
      budget.tick();
      column.data.append(data.substr(offsets[texts[at]], offsets[texts[at] + 1] - offsets[texts[at]]));
    }
    column.close(budget, node);
  }
  return column;
}

StringValues string_values(Budget& budget, Span<Id> arities, Span<Id> owners, Span<Id> offsets) {
  require(offsets.size() == owners.size() + 1, "not a column");
  std::vector<Id> starts = filled<Id>(budget, arities.size(), kNone), ends = filled<Id>(budget, arities.size());
  for (std::size_t text = 0; text < owners.size(); ++text) {
    budget.tick();
    starts.at(owners[text]) = std::min(starts.at(owners[text]), offsets[text]);
    ends[owners[text]] = offsets[text + 1];
  }
  std::vector<Id> orphans;
  for (Id node = static_cast<Id>(arities.size()); node-- > 0;) {
    budget.tick();
    require(orphans.size() >= arities[node], "not a tree");
    for (Id child = 0; child < arities[node]; ++child, orphans.pop_back()) {
      starts[node] = std::min(starts[node], starts[orphans.back()]);
      ends[node] = std::max(ends[node], ends[orphans.back()]);
    }
    push_within(budget, orphans, node);
  }
  std::vector<Id> nodes;
  for (Id node = 0; node < arities.size(); ++node) {
    if (starts[node] == kNone) continue;
    starts[nodes.size()] = starts[node];
    ends[nodes.size()] = ends[node];
    push_within(budget, nodes, node);
  }
  starts.resize(nodes.size());
  ends.resize(nodes.size());
  return {std::move(nodes), std::move(starts), std::move(ends)};
}

}  // namespace msoc::documents
