// The subset construction in product form: a state is a set of left classes, a set of right classes and a verdict.
//
// The caller builds the nondeterministic table out of `outcome`, `unite` and `store`, and then calls `start`, `run` and
// `finish`. Only reachable sets get cells. A set's line is the union of the lines of two smaller sets, so that a cell
// costs about one union of diagrams, however large its sets are.
#pragma once

#include <array>
#include <limits>
#include <optional>
#include <vector>

#include "dfa/dfa.hpp"
#include "dfa/subsets.hpp"

namespace msoc::dfa {

class Powerset {
 public:
  // No run at all, and a run that accepts whatever follows.
  static constexpr Edge kNothing = kFalse, kEverything = kTrue;

  // Cells missing from the nondeterministic table hold `missing`: kNothing or kEverything.
  Powerset(Budget& budget, bool is_word, Edge missing, SubsetsBySide subsets);

  // The leaf for one nondeterministic state.
  Edge outcome(const State& state);
  Edge unite(Edge a, Edge b) { return united(a, b, true); }
  DiagramStore& store() { return store_; }

  void start(SparseTable rows, Id right_classes, Edge nil);
  // Whether the construction is complete. It pauses past `max_classes`, both sides together, or after `work` ticks.
  bool run(std::size_t max_classes = kNone, std::int64_t work = std::numeric_limits<std::int64_t>::max());
  std::size_t class_count() const { return sides_[kLeft].classes.size() + sides_[kRight].classes.size(); }
  // Whether no two classes of the result are equivalent, as far as their signatures tell.
  bool has_distinct_classes(bool uses_everything) const {
    return sides_[kLeft].sets->differ_in_signatures(uses_everything);
  }
  // Not minimized. Leaves this object empty.
  Dfa finish(Id variables);

 private:
  struct Side {
    std::unique_ptr<Subsets> sets;
    // A step computes the line of one set: from two earlier steps, or as {kNone, a class} from the table.
    std::vector<Subsets::Parts> steps{};
    SparseTable lines{};         // by step, over the other side's nondeterministic classes
    std::vector<Id> planned{};   // the sets that have a step, as long as the table is wide
    std::vector<Id> step_of{};   // by set
    std::vector<Id> class_of{};  // by set
    std::vector<Id> classes{};   // the set of each class of the result
    std::vector<Id> finished{};  // the step of each class whose cells with the other side's finished ones are known
    std::vector<Edge> spread{};  // a line of the other side, by nondeterministic class
  };

  // A set that waits for its step. Once it has parts, their steps come first.
  struct Task {
    Id set;
    Subsets::Parts parts{kNone, kNone};
  };

  Id missing_set() const { return missing_ == kNothing ? Subsets::kEmpty : Subsets::kUniversal; }
  Edge intern(const State& sets);
  Edge united(Edge a, Edge b, bool use_cache) {
    if (a == b || b == kNothing || a == kEverything) return a;
    if (a == kNothing || b == kEverything) return b;
    return united_properly(std::min(a, b), std::max(a, b), use_cache);
  }
  Edge united_properly(Edge a, Edge b, bool use_cache);
  Id& step_of(Side& own, Id set) { return entry(budget_, own.step_of, set, kNone); }
  Id plan(int side, Id set);
  bool parts_are_cheap(Side& own, Id set, std::size_t allowance);
  void add_step(int side, Id set, Subsets::Parts step);
  void meet_next(int side);
  Edge emit(Edge edge);
  void emit_state(const State& sets);

  Budget& budget_;
  Edge missing_;
  SparseTable rows_;
  std::optional<TableWithTranspose> table_;
  DiagramStore store_;
  std::array<Side, 2> sides_;
  std::vector<State> outcomes_;  // by leaf; their "classes" are sets
  std::optional<DensePairMap<1>> outcome_numbers_;
  PairCache unions_;
  std::vector<Edge> values_;
  std::vector<Task> tasks_;
  std::vector<Id> pending_;
  // The result's index for each node, and for each leaf. The store also holds intermediate unions, which have none.
  std::array<std::vector<Id>, 2> emitted_;
  std::array<Id, 2> emitted_count_{0, 0};
  Id nil_ = kSink;
  TableBuilder cells_;
};

}  // namespace msoc::dfa
