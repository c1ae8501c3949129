// The simulation preorder of a deterministic automaton: class a is below class b if every context that accepts a also
// accepts b.
//
// A subset needs only its maximal members, and there are often exponentially fewer such antichains than subsets: Doyen
// and Raskin, "Antichain algorithms for finite automata" (2010). The preorder is computed on demand, by a depth-first
// search that decides each pair once. Pairs can far outnumber subsets, so the search has an allowance of steps. Past
// that it answers "incomparable", which only prunes less.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "dfa/bit_vectors.hpp"
#include "dfa/operations.hpp"

namespace msoc::dfa {

class Simulation {
 public:
  enum class Order : std::uint8_t { kUnknown, kNeither, kBelow, kAbove };

  // `accepting` has the verdicts to use, by state. `tests` has for each class some contexts that accept it, which
  // refute most pairs without a search.
  Simulation(Budget& budget, const Operand& operand, const std::vector<bool>& accepting, std::array<BitMatrix, 2> tests,
             const Options& options);

  // How the class a relates to a different class b.
  Order compare(int side, Id a, Id b) {
    if (!may_hold(side, a, b) && !may_hold(side, b, a)) return Order::kNeither;
    const std::vector<Order>& row = orders_[side][a];
    return row.empty() || row[b] == Order::kUnknown ? find_order(side, a, b) : row[b];
  }

  void allow(std::size_t steps) { allowance_ += static_cast<std::int64_t>(steps); }

 private:
  static constexpr int kEdges = 2;

  // A pair holds if `a` is below `b`. They are classes if `kind` is a side, or else edges.
  struct Pair {
    int kind;
    Id a, b;
  };

  enum class Status : std::uint8_t { kOpen, kHolds, kFails };

  struct Frame {
    Pair pair;
    Id at_a = 0, at_b = 0;  // how many of the pairs that it depends on have been listed
    Id number;
  };

  bool may_hold(int side, Id a, Id b) const { return tests_[side].is_within(a, tests_[side][b]); }
  Order find_order(int side, Id a, Id b);
  bool holds(Pair pair);
  bool enter(Pair pair);
  bool depend_on(Id number);
  bool next_consequence(Frame& frame, Pair& next);

  Budget& budget_;
  const Dfa& dfa_;
  const std::vector<bool>& accepting_;
  std::array<BitMatrix, 2> tests_;
  TableWithTranspose table_;
  Edge least_, greatest_;
  std::int64_t allowance_ = 0;
  std::array<std::vector<std::vector<Order>>, 2> orders_;
  std::array<PairMap, 3> numbers_;  // by kind
  PairCache cells_;                 // the numbers of pairs of cells, which repeat often on trees
  std::vector<Status> statuses_;
  // The stacks of Gabow, "Path-based depth-first search for strong and biconnected components" (2000). The pairs of a
  // finished component hold. When a pair fails, so do all open pairs, since each of them depends on it.
  std::vector<Frame> path_;
  std::vector<Id> open_, roots_;
};

}  // namespace msoc::dfa
