#include "dfa/powerset.hpp"

#include <algorithm>

namespace msoc::dfa {
namespace {

// Comparing this many sets costs about as much as one cell of a new step.
constexpr std::size_t kSetsSearchedPerCell = 4;

}  // namespace

Powerset::Powerset(Budget& budget, bool is_word, Edge missing, SubsetsBySide subsets)
    : budget_(budget),
      missing_(missing),
      store_(budget, DiagramStore::Leaves::kDense),
      sides_{Side{std::move(subsets[kLeft])}, Side{std::move(subsets[kRight])}},
      outcome_numbers_(budget),
      unions_(budget),
      cells_(budget) {
  for (Id set : {Subsets::kEmpty, Subsets::kUniversal}) {
    intern({{set, is_word ? sides_[kRight].sets->singleton(1) : set}, set == Subsets::kUniversal});
  }
}

Edge Powerset::intern(const State& sets) {
  const Id fresh = static_cast<Id>(outcomes_.size());
  const Id number = outcome_numbers_->insert(sets.classes[kLeft], 2 * sets.classes[kRight] + sets.accepting, fresh);
  if (number == fresh) push_within(budget_, outcomes_, sets);
  return leaf(number);
}

Edge Powerset::outcome(const State& state) {
  State sets = state;
  for (int side : {kLeft, kRight}) {
    sets.classes[side] = state.classes[side] == 0 ? missing_set() : sides_[side].sets->singleton(state.classes[side]);
  }
  return intern(sets);
}

// Where only one branch needs work, as along the bits of a letter, the recursion cannot multiply and skips the cache.
Edge Powerset::united_properly(Edge a, Edge b, bool use_cache) {
  budget_.tick(2);
  if (const Edge known = use_cache ? unions_.find(a, b) : kNone; known != kNone) return known;
  budget_.tick(4);
  Edge result;
  if (is_leaf(a) && is_leaf(b)) {
    const State x = outcomes_[index_of(a)], y = outcomes_[index_of(b)];
    State both{{}, x.accepting || y.accepting};
    for (int side : {kLeft, kRight}) both.classes[side] = sides_[side].sets->unite(x.classes[side], y.classes[side]);
    result = intern(both);
  } else {
    const Id top = std::min(top_variable(store_.nodes(), a), top_variable(store_.nodes(), b));
    const Node x = split(store_.nodes(), a, top), y = split(store_.nodes(), b, top);
    const bool branches = x.low != y.low && x.high != y.high;
    const Edge low = united(x.low, y.low, branches);
    const Edge high = united(x.high, y.high, branches);
    result = low == x.low && high == x.high ? a : low == y.low && high == y.high ? b : store_.make(top, low, high);
  }
  return use_cache ? unions_.insert(a, b, result, store_.nodes().size() + outcomes_.size()) : result;
}

// Whether following the unions that made `set` takes at most `allowance` new steps.
bool Powerset::parts_are_cheap(Side& own, Id set, std::size_t allowance) {
  for (pending_.assign(1, set); !pending_.empty();) {
    const Id current = pending_.back();
    pending_.pop_back();
    if (step_of(own, current) != kNone) continue;
    const Subsets::Parts parts = own.sets->parts(current);
    if (parts[1] == kNone || (parts[0] != kNone && allowance-- == 0)) return false;
    if (parts[0] != kNone) pending_.insert(pending_.end(), parts.begin(), parts.end());
  }
  return true;
}

// The step of a set, which is added if need be, after those that it depends on.
Id Powerset::plan(int side, Id set) {
  Side& own = sides_[side];
  for (tasks_.assign(1, {set}); !tasks_.empty();) {
    budget_.tick(2);
    const Task task = tasks_.back();
    if (step_of(own, task.set) != kNone) {
      tasks_.pop_back();
    } else if (task.parts[0] != kNone) {
      add_step(side, task.set, {own.step_of[task.parts[0]], own.step_of[task.parts[1]]});
    } else if (auto parts = own.sets->parts(task.set);
               task.set < Subsets::kFirstProper || (parts[0] == kNone && parts[1] != kNone)) {
      add_step(side, task.set, parts);
    } else {
      // On a wide table a step is so costly that it pays to search all planned sets for a short cover.
      const bool searches = own.sets->can_cover() && 2 * own.planned.size() > own.steps.size();
      if (!parts_are_cheap(own, task.set, searches ? 1 : own.sets->weight(task.set))) {
        parts = own.sets->peel(task.set, searches ? own.planned : Span<Id>());
      }
      tasks_.back().parts = parts;
      for (Id part : parts) tasks_.push_back({part});
    }
  }
  return own.step_of[set];
}

void Powerset::add_step(int side, Id set, Subsets::Parts step) {
  Side& own = sides_[side];
  auto add = [&](Id other, Edge edge) {
    budget_.tick();
    if (edge != missing_) push_within(budget_, own.lines.cells, {other, edge});
  };
  if (const auto [first, second] = step; first != kNone) {
    // By index, since adding cells moves them.
    const std::vector<Id>& starts = own.lines.starts;
    const Id end_a = starts[first + 1], end_b = starts[second + 1];
    for (Id at_a = starts[first], at_b = starts[second]; at_a < end_a || at_b < end_b;) {
      const Cell a = at_a < end_a ? own.lines.cells[at_a] : Cell{kNone, missing_};
      const Cell b = at_b < end_b ? own.lines.cells[at_b] : Cell{kNone, missing_};
      const Id other = std::min(a.other, b.other);
      at_a += a.other == other;
      at_b += b.other == other;
      add(other, unite(a.other == other ? a.edge : missing_, b.other == other ? b.edge : missing_));
    }
  } else if (second != kNone) {
    for (const Cell& cell : (*table_)[side][second]) add(cell.other, cell.edge);
  } else {
    // Only words have an absorbing state besides the sink.
    assert(side == kLeft && sides_[kRight].classes.size() == 2);
    add(1, set == Subsets::kEmpty ? kNothing : kEverything);
  }
  const Side& others = sides_[1 - side];
  const bool is_wide = own.steps.size() < kSetsSearchedPerCell * (others.spread.size() + others.steps.size());
  if (is_wide && set >= Subsets::kFirstProper) own.planned.push_back(set);
  own.lines.end_line();
  own.step_of[set] = static_cast<Id>(own.steps.size());
  push_within(budget_, own.steps, step);
}

// Computes the cells where the next class of one side crosses the finished classes of the other.
void Powerset::meet_next(int side) {
  Side &own = sides_[side], &others = sides_[1 - side];
  push_within(budget_, own.finished, plan(side, own.classes[own.finished.size()]));

  const Span<Cell> line = own.lines[own.finished.back()];
  for (const Cell& cell : line) others.spread[cell.other] = cell.edge;
  budget_.tick(line.size() + others.steps.size());
  values_.resize(others.steps.size());
  Edge* value = values_.data();
  for (const auto& [first, second] : others.steps) {
    *value++ = first == kNone ? others.spread[second] : unite(values_[first], values_[second]);
  }
  for (const Cell& cell : line) others.spread[cell.other] = missing_;

  for (Id other = 1; other < others.finished.size(); ++other) {
    const Edge edge = values_[others.finished[other]];
    if (edge != missing_) cells_.add(side, {other, emit(edge)});
  }
  cells_.end_line(side);
}

// Numbers a diagram's nodes and states for the result, and finds its new classes.
Edge Powerset::emit(Edge edge) {
  const bool kind = is_leaf(edge);
  if (entry(budget_, emitted_[kind], index_of(edge), kNone) == kNone) {
    budget_.tick(2);
    if (kind) {
      emit_state(outcomes_[index_of(edge)]);
    } else {
      emit(store_.nodes()[index_of(edge)].low);
      emit(store_.nodes()[index_of(edge)].high);
    }
    emitted_[kind][index_of(edge)] = emitted_count_[kind]++;
  }
  return emitted_[kind][index_of(edge)] << 1 | kind;
}

void Powerset::emit_state(const State& sets) {
  budget_.check_states(emitted_count_[1]);
  for (int side : {kLeft, kRight}) {
    Side& own = sides_[side];
    Id& number = entry(budget_, own.class_of, sets.classes[side], kNone);
    if (number != kNone) continue;
    number = static_cast<Id>(own.classes.size());
    push_within(budget_, own.classes, sets.classes[side]);
  }
}

void Powerset::start(SparseTable rows, Id right_classes, Edge nil) {
  rows_ = std::move(rows);
  table_.emplace(budget_, rows_, right_classes);
  for (int side : {kLeft, kRight}) {
    Side& own = sides_[side];
    entry(budget_, own.class_of, missing_set(), kNone) = 0;
    own.classes = {missing_set()};
    own.finished = {kNone};
    own.spread.assign(side == kLeft ? rows_.size() : right_classes, missing_);
  }
  emit(missing_);
  nil_ = index_of(emit(nil));
}

bool Powerset::run(std::size_t max_classes, std::int64_t work) {
  auto pending = [&](int side) { return sides_[side].finished.size() < sides_[side].classes.size(); };
  for (const std::int64_t start = budget_.ticks(); pending(kLeft) || pending(kRight);) {
    if (class_count() > max_classes) return false;
    if (budget_.ticks() - start > work) return false;
    meet_next(pending(kRight) ? kRight : kLeft);
  }
  return true;
}

// Frees each table as early as it can, since this is where the memory peaks.
Dfa Powerset::finish(Id variables) {
  Dfa result;
  result.variables = variables;
  result.nil = nil_;
  result.right_classes = static_cast<Id>(sides_[kRight].classes.size());
  const std::array class_of{std::move(sides_[kLeft].class_of), std::move(sides_[kRight].class_of)};
  sides_ = {};
  outcome_numbers_.reset();
  const Nodes nodes = store_.release();

  const auto each_emitted = [&](bool kind, auto copy) {
    for (Id index = 0; index < emitted_[kind].size(); ++index) {
      budget_.tick();
      if (emitted_[kind][index] != kNone) copy(index, emitted_[kind][index]);
    }
  };
  result.states = filled<State>(budget_, emitted_count_[1]);
  each_emitted(true, [&](Id index, Id number) {
    const auto [sets, accepting] = outcomes_[index];
    result.states[number] = {{class_of[kLeft][sets[kLeft]], class_of[kRight][sets[kRight]]}, accepting};
  });
  outcomes_ = std::vector<State>();
  result.nodes = filled<Node>(budget_, emitted_count_[0]);
  each_emitted(false, [&](Id index, Id number) {
    result.nodes[number] = {nodes[index].variable, emit(nodes[index].low), emit(nodes[index].high)};
  });
  result.rows = cells_.release();
  return result;
}

}  // namespace msoc::dfa
