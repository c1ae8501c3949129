// A schema as a nondeterministic automaton on hedges, which are sequences of trees. It is built once, and then reduced
// for each query.
//
// A state stands for a set of hedges. An edge (S, r) of the state q says that a hedge of q may start with an element e
// of the set S, whose children are a hedge of `starts[e]`, and go on with a hedge of r. Content models share most of
// their sets, so this form is far smaller than the list of all triples. The state 0 is that of a whole document.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "support/arrays.hpp"

namespace msoc::documents {

// The kind of a hedge's first node, the state of its children, and the state of its later siblings.
using Move = std::array<Id, 3>;

using Lists = std::vector<std::vector<Id>>;

struct Reduced {
  std::vector<std::vector<Move>> moves;
  std::vector<bool> nullable;
};

// The block of each state, and for each block those that may simulate it, with itself.
struct Partition {
  std::vector<Id> blocks;
  Lists uppers;
};

class Grammar {
 public:
  using Edge = std::array<Id, 2>;  // a set and a state

  // `nullable` says which states allow the empty hedge. What no finite document uses is dropped. Where a run has the
  // choice, it takes the element of the least rank.
  Grammar(Budget& budget, std::vector<Id> starts, std::vector<Id> ranks, std::vector<std::vector<Id>> sets,
          std::vector<std::vector<Edge>> edges, std::vector<bool> nullable);

  // For the same documents, with each element e replaced by `kinds[e]`. States that simulate each other are merged, and
  // a move is dropped if another of its state simulates it. If that is costly, only bisimilar states are merged.
  // `wider[k]` are the other kinds that have every node of the kind k. No two kinds may be wider than each other.
  Reduced reduced(Budget& budget, Span<Id> kinds, const Lists& wider) const;

  // For each node of a tree in preorder a state, and one of the elements `allowed` for its code, as in a valid
  // document.
  std::optional<std::array<std::vector<Id>, 2>> run(Budget& budget, Span<Id> codes, Span<Id> arities,
                                                    const std::vector<std::vector<Id>>& allowed) const;

 private:
  void trim(Budget& budget);
  Partition by_nullability() const;
  // Up to a simulation, or without `wider` kinds a bisimulation. Gives nothing if the former is too costly.
  std::optional<Reduced> refine(Budget& budget, Partition& partition, Span<Id> kinds, const Lists* wider) const;

  std::vector<Id> starts_, ranks_;
  std::vector<std::vector<Id>> sets_;
  std::vector<std::vector<Edge>> edges_;
  std::vector<bool> nullable_;
  // The simulation if all elements were of one kind, unless that is too costly. Those of all queries refine it.
  std::optional<Partition> by_shape_;
};

}  // namespace msoc::documents
