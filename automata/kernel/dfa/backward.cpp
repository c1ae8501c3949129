#include "dfa/backward.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace msoc::dfa {

namespace {

// The search gives up if a single step takes more work than this and one of its turns.
constexpr std::size_t kLongestStep = 10'000'000;

struct StepTooLong {};

}  // namespace

BackwardSearch::BackwardSearch(const Operand& operand, const std::vector<bool>& accepting, const Options& options)
    : budget_(kNone, std::numeric_limits<std::uint64_t>::max(), std::numeric_limits<double>::infinity(), nullptr),
      operand_(operand),
      dfa_(operand.dfa),
      most_tests_(std::min<std::size_t>(options.most_tests, dfa_.rows.size() + dfa_.right_classes + kExtraClasses)),
      longest_step_(static_cast<std::int64_t>(kLongestStep + scaled(options.backward_work, dfa_.size()))),
      table_(budget_, dfa_.rows, dfa_.right_classes),
      sides_{Side{{budget_, dfa_.class_count(kLeft)}}, Side{{budget_, dfa_.class_count(kRight)}}},
      root_(words_for(dfa_.states.size())),
      explored_(budget_, dfa_.states.size()) {
  budget_.on_alarm = [] { throw StepTooLong(); };
  for (Id state = 0; state < dfa_.states.size(); ++state) {
    if (accepting[state]) set_bit(root_.data(), state);
  }
}

// No limit of the caller's can stop a step, so each has a bound of its own.
bool BackwardSearch::run(std::int64_t work) {
  bool is_done = false;
  try {
    for (const std::int64_t end = budget_.ticks() + work; !is_done && !has_given_up_ && budget_.ticks() <= end;) {
      budget_.set_alarm(budget_.ticks() + longest_step_);
      is_done = !advance();
      has_given_up_ = std::max(sides_[kLeft].tests.size(), sides_[kRight].tests.size()) > most_tests_;
    }
  } catch (const StepTooLong&) {
    has_given_up_ = true;
  }
  budget_.set_alarm(-1);
  return is_done;
}

std::int64_t BackwardSearch::take_ticks() { return budget_.ticks() - std::exchange(taken_, budget_.ticks()); }

// False if nothing is left to do.
bool BackwardSearch::advance() {
  if (!root_.empty()) {
    step_back_from(std::exchange(root_, {}));
  } else if (vectors_ && next_vector_ < vectors_->size()) {
    split_next_vector();
  } else if (next_sibling_ != kNone) {
    add_next_line();
  } else if (!waiting_.empty()) {
    take_next_candidate();
  } else {
    return false;
  }
  return true;
}

bool BackwardSearch::is_union_of_others(const Side& own, Id candidate) {
  const BitMatrix& rows = own.candidates.rows();
  bits_.assign(rows.width(), 0);
  budget_.tick(own.tests.size() + rows.width());
  for (Id test : own.tests) {
    if (test == candidate || !rows.is_within(test, rows[candidate])) continue;
    budget_.tick(rows.width() / 4);
    rows.add_bits_to(test, bits_.data());
  }
  return rows.equals(candidate, bits_.data());
}

// The smallest comes first, so that the unions of such tests need not be explored.
void BackwardSearch::take_next_candidate() {
  const auto [count, side, candidate] = waiting_.top();
  waiting_.pop();
  Side& own = sides_[side];
  if (is_union_of_others(own, candidate)) return;
  own.tests.push_back(candidate);
  std::vector<Word> states(explored_.rows().width());
  budget_.tick(dfa_.states.size());
  for (Id state = 0; state < dfa_.states.size(); ++state) {
    if (has_bit(own.candidates.rows()[candidate], dfa_.states[state].classes[side])) set_bit(states.data(), state);
  }
  step_back_from(states);
}

void BackwardSearch::step_back_from(const std::vector<Word>& states) {
  if (const Id fresh = explored_.rows().size(); explored_.intern(states.data()) != fresh) return;
  DiagramStore& store = store_.emplace(budget_);
  guards_[1].resize(dfa_.states.size());
  for (Id state = 0; state < dfa_.states.size(); ++state) guards_[1][state] = leaf(has_bit(states.data(), state));
  guards_[0].clear();
  for (const Node& node : dfa_.nodes) {
    budget_.tick(2);
    const Id level = operand_.levels[node.variable];
    const Edge low = guards_[is_leaf(node.low)][index_of(node.low)];
    const Edge high = guards_[is_leaf(node.high)][index_of(node.high)];
    guards_[0].push_back(level == kNone ? store.choose(low, kTrue, high) : store.make(level, low, high));
  }
  place_of_guard_.assign(2 * store.nodes().size() + 4, kNone);
  side_ = kLeft;
  next_sibling_ = 1;
}

void BackwardSearch::add_next_line() {
  if (next_sibling_ == dfa_.class_count(1 - side_)) {
    next_sibling_ = side_ == kLeft && !dfa_.is_word() ? 1 : kNone;
    side_ = kRight;
    return;
  }
  vector_.assign(1, guards_[1][kSink]);
  place_of_guard_[vector_[0]] = 0;
  places_.assign(dfa_.class_count(side_), 0);
  budget_.tick(places_.size() / 2 + 16);
  for (const Cell& cell : table_[1 - side_][next_sibling_++]) {
    const Edge guard = guards_[is_leaf(cell.edge)][index_of(cell.edge)];
    if (place_of_guard_[guard] == kNone) {
      place_of_guard_[guard] = static_cast<Id>(vector_.size());
      vector_.push_back(guard);
    }
    places_[cell.other] = place_of_guard_[guard];
  }
  for (Edge guard : vector_) place_of_guard_[guard] = kNone;
  vectors_.emplace(budget_);
  next_vector_ = 0;
  add_vector();
}

void BackwardSearch::split_next_vector() {
  const Id number = next_vector_++;
  const Nodes& nodes = store_->nodes();
  Id top = kNone;
  for (Edge edge : (*vectors_)[number]) top = std::min(top, top_variable(nodes, edge));
  if (top == kNone) return;
  for (Edge Node::* branch : {&Node::low, &Node::high}) {
    const Span<Edge> edges = (*vectors_)[number];
    std::transform(edges.begin(), edges.end(), vector_.begin(),
                   [&](Edge edge) { return split(nodes, edge, top).*branch; });
    add_vector();
  }
}

// Constant vectors are numbered too, so that each gives its candidate once.
void BackwardSearch::add_vector() {
  budget_.tick(vector_.size() + 4);
  if (const Id fresh = vectors_->size(); vectors_->intern(vector_) != fresh) return;
  if (!std::all_of(vector_.begin(), vector_.end(), is_leaf)) return;
  BitVectorTable& candidates = sides_[side_].candidates;
  bits_.resize(candidates.rows().width());
  budget_.tick(places_.size() / 4);
  for (std::size_t word = 0, own = 0; word < bits_.size(); ++word) {
    Word bits = 0;
    for (std::size_t bit = 0; bit < kWordBits && own < places_.size(); ++bit) {
      bits |= Word{index_of(vector_[places_[own++]])} << bit;
    }
    bits_[word] = bits;
  }
  if (const Id fresh = candidates.rows().size(); candidates.intern(bits_.data()) == fresh) {
    waiting_.emplace(candidates.rows().count(fresh), side_, fresh);
  }
}

BitMatrix BackwardSearch::signatures(int side) {
  const Side& own = sides_[side];
  std::vector<Id> tests;
  for (Id test : own.tests) {
    if (!is_union_of_others(own, test)) tests.push_back(test);
  }
  return by_class(side, tests);
}

BitMatrix BackwardSearch::sample(int side, std::size_t count) {
  const std::size_t seen = sides_[side].candidates.rows().size();
  std::vector<Id> tests(std::min(count, seen));
  for (std::size_t at = 0; at < tests.size(); ++at) tests[at] = static_cast<Id>(at * seen / tests.size());
  return by_class(side, tests);
}

BitMatrix BackwardSearch::by_class(int side, const std::vector<Id>& tests) {
  const Side& own = sides_[side];
  BitMatrix result(budget_, dfa_.class_count(side), tests.size());
  for (Id member = 0; member < result.size(); ++member) {
    budget_.tick(tests.size() / 2);
    for (std::size_t bit = 0; bit < tests.size(); ++bit) {
      if (has_bit(own.candidates.rows()[tests[bit]], member)) set_bit(result[member], bit);
    }
  }
  return result;
}

}  // namespace msoc::dfa
