// The partition comes from hashes. Its quotient is then built exactly and checked, so a collision of hashes costs a
// retry and never a wrong answer.
#include <algorithm>
#include <numeric>
#include <utility>

#include "dfa/operations.hpp"
#include "dfa/refinement.hpp"

namespace msoc::dfa {
namespace {

// Replaces each item's leader, the first item of its block, by the block's number. Returns the size of each block.
std::vector<Id> number_blocks(std::vector<Id>& leaders) {
  std::vector<Id> sizes;
  for (Id item = 0; item < leaders.size(); ++item) {
    if (leaders[item] == item) {
      leaders[item] = static_cast<Id>(sizes.size());
      sizes.push_back(0);
    } else {
      leaders[item] = leaders[leaders[item]];
    }
    ++sizes[leaders[item]];
  }
  return sizes;
}

// Whether, with its edges replaced by their images, the table has equal cells wherever the classes are merged.
template <typename Image>
bool rows_agree(Budget& budget, const SparseTable& rows, const Partition& blocks, const std::vector<Id>& row_sizes,
                const std::vector<Id>& column_sizes, Image image) {
  const std::vector<Id>& columns = blocks.classes[kRight];
  const bool merges_columns = column_sizes.size() < columns.size();
  if (!merges_columns && row_sizes.size() == rows.size()) return true;
  const Groups<Id> members(row_sizes.size(), budget, [&](auto emit) {
    for (Id row = 0; row < rows.size(); ++row) emit(blocks.classes[kLeft][row], row);
  });
  std::vector<Edge> spread(column_sizes.size(), kToSink);
  for (Id block = 0; block < members.size(); ++block) {
    if (!merges_columns && row_sizes[block] == 1) continue;
    std::size_t expected = 0;
    for (const Cell& cell : rows[members[block][0]]) {
      Edge& edge = spread[columns[cell.other]];
      if (edge == kToSink && (edge = image(cell.edge)) != kToSink) expected += column_sizes[columns[cell.other]];
    }
    for (Id row : members[block]) {
      budget.tick(rows[row].size() + 1);
      std::size_t found = 0;
      for (const Cell& cell : rows[row]) {
        const Edge edge = image(cell.edge);
        if (edge != spread[columns[cell.other]]) return false;
        found += edge != kToSink;
      }
      if (found != expected) return false;
    }
    for (const Cell& cell : rows[members[block][0]]) spread[columns[cell.other]] = kToSink;
  }
  return true;
}

// Keeps the first row and the first column of each block, in place.
template <typename Image>
void merge_rows(Budget& budget, SparseTable& rows, const Partition& blocks, Image image) {
  Id kept_rows = 0, kept_cells = 0;
  for (Id row = 0, start = 0; row < rows.size(); ++row) {
    const Id first = std::exchange(start, rows.starts[row + 1]);
    if (blocks.classes[kLeft][row] != kept_rows) continue;
    budget.tick(start - first + 1);
    // Blocks are numbered in the order of their first columns, so a smaller number is a repetition.
    for (Id at = first, last = 0; at < start; ++at) {
      const Cell merged{blocks.classes[kRight][rows.cells[at].other], image(rows.cells[at].edge)};
      if (merged.other <= last || merged.edge == kToSink) continue;
      rows.cells[kept_cells++] = merged;
      last = merged.other;
    }
    rows.starts[++kept_rows] = kept_cells;
  }
  rows.starts.resize(kept_rows + 1);
  rows.cells.resize(kept_cells);
}

// Shrinks an array that has lost half of its items. Capacity that was never written takes no memory.
template <typename T>
void trim(Budget& budget, std::vector<T>& items, std::size_t former_size) {
  if (2 * items.size() <= former_size) reallocate(budget, items, items.size());
}

// Replaces the automaton by its quotient. Changes nothing and returns false if the partition is not a congruence.
bool take_quotient(Budget& budget, Dfa& dfa, Partition blocks) {
  std::vector<State> states;
  states.reserve(number_blocks(blocks.states).size());
  const std::vector<Id> row_sizes = number_blocks(blocks.classes[kLeft]);
  const std::vector<Id> column_sizes = number_blocks(blocks.classes[kRight]);
  for (Id state = 0; state < dfa.states.size(); ++state) {
    budget.tick();
    State merged = dfa.states[state];
    for (int side : {kLeft, kRight}) merged.classes[side] = blocks.classes[side][merged.classes[side]];
    if (blocks.states[state] == states.size()) states.push_back(merged);
    const State& known = states[blocks.states[state]];
    if (known.classes != merged.classes || known.accepting != merged.accepting) return false;
  }

  DiagramStore store(budget, DiagramStore::Leaves::kDense);
  store.make_room(dfa.nodes.size());
  std::vector<Edge> images = filled<Edge>(budget, dfa.nodes.size());
  auto image = [&](Edge edge) { return is_leaf(edge) ? leaf(blocks.states[index_of(edge)]) : images[index_of(edge)]; };
  for (std::size_t index = 0; index < images.size(); ++index) {
    budget.tick(4);
    const Node& node = dfa.nodes[index];
    images[index] = store.make(node.variable, image(node.low), image(node.high));
  }
  if (!rows_agree(budget, dfa.rows, blocks, row_sizes, column_sizes, image)) return false;

  const std::size_t row_count = dfa.rows.size(), cell_count = dfa.rows.cells.size();
  dfa.nodes = store.release();
  dfa.states = std::move(states);
  dfa.nil = blocks.states[dfa.nil];
  dfa.right_classes = static_cast<Id>(column_sizes.size());
  merge_rows(budget, dfa.rows, blocks, image);
  trim(budget, dfa.nodes, images.size());
  trim(budget, dfa.rows.starts, row_count);
  trim(budget, dfa.rows.cells, cell_count);
  return true;
}

bool sink_is_reachable(const Dfa& dfa) {
  const auto uses_class_0 = [](const State& state) { return state.classes[kLeft] == 0 || state.classes[kRight] == 0; };
  const auto leads_to_sink = [](const Node& node) { return node.low == kToSink || node.high == kToSink; };
  return dfa.nil == kSink || dfa.rows.cells.size() < std::size_t{dfa.rows.size() - 1} * (dfa.right_classes - 1) ||
         std::any_of(dfa.states.begin() + 1, dfa.states.end(), uses_class_0) ||
         std::any_of(dfa.nodes.begin(), dfa.nodes.end(), leads_to_sink);
}

}  // namespace

Dfa adopt_absorbing_state(Budget& budget, Dfa dfa) {
  if (sink_is_reachable(dfa)) return dfa;
  for (Id state = 1; state < dfa.states.size(); ++state) {
    if (!dfa.loops_on_every_label(state)) continue;
    auto all_apart_but = [](std::size_t count, Id merged) {
      std::vector<Id> leaders(count);
      std::iota(leaders.begin(), leaders.end(), 0);
      leaders[merged] = 0;
      return leaders;
    };
    const auto [classes, accepting] = dfa.states[state];
    dfa.states[kSink].accepting = accepting;
    [[maybe_unused]] const bool is_congruence =
        take_quotient(budget, dfa,
                      {all_apart_but(dfa.states.size(), state),
                       {all_apart_but(dfa.rows.size(), classes[kLeft]),
                        all_apart_but(dfa.right_classes, dfa.is_word() ? 0 : classes[kRight])}});
    assert(is_congruence);
    break;
  }
  return dfa;
}

Dfa minimize(Budget& budget, Dfa dfa, std::size_t moore_rounds, unsigned hash_bits) {
  assert((dfa.validate(), true));
  Hash mask = hash_bits < 64 ? (Hash{1} << hash_bits) - 1 : ~Hash{0};
  for (Hash seed = 0;; seed = combine(seed, 1), mask = mask << 1 | 1) {
    if (take_quotient(budget, dfa, coarsest_partition(budget, dfa, moore_rounds, seed, mask))) break;
  }
  assert((dfa.validate(), true));
  return adopt_absorbing_state(budget, std::move(dfa));
}

}  // namespace msoc::dfa
