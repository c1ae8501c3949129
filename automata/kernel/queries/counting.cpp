#include "queries/counting.hpp"

#include <map>
#include <numeric>

#include "queries/markings.hpp"
#include "weighted/values.hpp"

namespace msoc::queries {
namespace {

// In place of the state of a child.
constexpr Id kAbsent = kNone;

Id shape_of(Id left, Id right) { return (left != kAbsent ? kHasLeft : 0) | (right != kAbsent ? kHasRight : 0); }

// Collects the transitions of a counting automaton. It is also the semiring in which Markings finds their weights.
class CountingBuilder {
 public:
  using Value = Natural;
  using Summary = Id;
  static constexpr Id kUnitWeight = 0;

  explicit CountingBuilder(Budget& budget) : budget_(budget) { finish(one()); }

  static Natural one() { return Natural(1); }
  static const Natural& marked(const Natural& value, Id) { return value; }

  static Natural plus(Natural a, const Natural& b) {
    a.add(b);
    return a;
  }

  Natural either_way(Natural value, Id first, Id last) {
    for (Id doublings = last - first, shift; doublings > 0; doublings -= shift) {
      shift = std::min<Id>(doublings, kLimbBits);
      Natural doubled;
      doubled.add_product(value, Natural(DoubleLimb{1} << shift), budget_);
      value = std::move(doubled);
    }
    return value;
  }

  Id finish(const Natural& value) {
    const auto [entry, is_new] = weight_ids_.try_emplace(value, static_cast<Id>(weights_.size()));
    if (is_new) weights_.push_back(value);
    return entry->second;
  }

  void add(Id letter, Id left, Id right, Id target, Id weight = kUnitWeight) {
    budget_.tick(4);
    push_within(budget_, letters_, letter);
    if (left != kAbsent) push_within(budget_, children_, left);
    if (right != kAbsent) push_within(budget_, children_, right);
    push_within(budget_, targets_, target);
    push_within(budget_, weight_of_, weight);
  }

  weighted::Automaton build(std::size_t states, Span<Id> ranks, Span<Id> final_states) && {
    weights_.resize(weights_.size() + final_states.size(), one());
    return {
        {static_cast<Id>(states), ranks, letters_, children_, targets_, weight_of_, final_states, std::move(weights_)},
        budget_};
  }

 private:
  Budget& budget_;
  std::map<Natural, Id> weight_ids_;
  std::vector<Natural> weights_;
  std::vector<Id> letters_, children_, targets_, weight_of_;
};

std::vector<Id> accepting_states(const Dfa& dfa) {
  std::vector<Id> states;
  for (Id state = 0; state < dfa.states.size(); ++state) {
    if (dfa.states[state].accepting) states.push_back(state);
  }
  return states;
}

// Calls `visit(letter, target, weight)` for the transitions of one cell.
template <typename Visit>
void for_each_outcome(Budget& budget, const Dfa& dfa, const LetterClasses& letters, Markings<CountingBuilder>& markings,
                      Edge cell, Visit visit) {
  budget.tick(letters.live(cell).size());
  for (Id letter : letters.live(cell)) {
    const Edge marks = letters.follow(dfa.nodes, cell, letter);
    for (const auto& [target, weight] :
         markings.of(marks, letters.is_helper(letter) ? dfa.variables : letters.width())) {
      visit(letter, target, weight);
    }
  }
}

}  // namespace

weighted::Automaton counting_automaton(Budget& budget, const Dfa& dfa, const LetterClasses& letters) {
  std::array<std::vector<std::vector<Id>>, 2> members;
  for (int side : {kLeft, kRight}) {
    members[side].resize(dfa.class_count(side));
    members[side][dfa.states[dfa.nil].classes[side]].push_back(kAbsent);
    if (side == kRight && dfa.is_word()) continue;
    for (Id state = 1; state < dfa.states.size(); ++state) {
      members[side][dfa.states[state].classes[side]].push_back(state);
    }
  }

  CountingBuilder builder(budget);
  Markings<CountingBuilder> markings(budget, dfa.nodes, dfa.states.size(), dfa.variables, builder);
  for (Id row = 1; row < dfa.rows.size(); ++row) {
    for (const Cell& cell : dfa.rows[row]) {
      for_each_outcome(budget, dfa, letters, markings, cell.edge, [&](Id letter, Id target, Id weight) {
        for (Id left : members[kLeft][row]) {
          for (Id right : members[kRight][cell.other]) {
            builder.add(letter * kShapes | shape_of(left, right), left, right, target, weight);
          }
        }
      });
    }
  }
  std::vector<Id> ranks;
  for (Id symbol = 0; symbol < letters.size() * kShapes; ++symbol) ranks.push_back(arity_of(symbol));
  return std::move(builder).build(dfa.states.size(), ranks, accepting_states(dfa));
}

Factored factored_automaton(Budget& budget, const Dfa& dfa, const LetterClasses& letters) {
  const Id first_shape = letters.size(), first_side = first_shape + kShapes;
  std::vector<Id> ranks(first_side + 2, 1);
  for (Id shape = 0; shape < kShapes; ++shape) ranks[first_shape + shape] = arity_of(shape);

  CountingBuilder builder(budget);
  Markings<CountingBuilder> markings(budget, dfa.nodes, dfa.states.size(), dfa.variables, builder);
  const std::array<Id, 2> first_class{static_cast<Id>(dfa.states.size()),
                                      static_cast<Id>(dfa.states.size()) + dfa.rows.size()};
  for (Id state = 1; state < dfa.states.size(); ++state) {
    for (int side = kLeft; side <= (dfa.is_word() ? kLeft : kRight); ++side) {
      const Id own = dfa.states[state].classes[side];
      if (own != 0) builder.add(first_side + side, state, kAbsent, first_class[side] + own);
    }
  }

  Id states = first_class[kRight] + dfa.right_classes;
  std::vector<Id> state_of_diagram = filled<Id>(budget, dfa.edge_count(), kNone);
  const std::array<Id, 2> nil = dfa.states[dfa.nil].classes;
  for (Id row = 1; row < dfa.rows.size(); ++row) {
    for (const Cell& cell : dfa.rows[row]) {
      Id& diagram = state_of_diagram[cell.edge];
      if (diagram == kNone) {
        diagram = states++;
        for_each_outcome(budget, dfa, letters, markings, cell.edge, [&](Id letter, Id target, Id weight) {
          builder.add(letter, diagram, kAbsent, target, weight);
        });
      }
      for (Id left : {first_class[kLeft] + row, kAbsent}) {
        for (Id right : {first_class[kRight] + cell.other, kAbsent}) {
          if ((left == kAbsent && row != nil[kLeft]) || (right == kAbsent && cell.other != nil[kRight])) continue;
          builder.add(first_shape + shape_of(left, right), left, right, diagram);
        }
      }
    }
  }
  return {std::move(builder).build(states, ranks, accepting_states(dfa)), first_class};
}

// Each table becomes a letter, once for each shape with which it occurs.
Natural count(Budget& budget, const Specialized& automaton) {
  const BinaryTree& tree = *automaton.tree;
  CountingBuilder builder(budget);
  Markings<CountingBuilder> markings(budget, automaton.nodes, automaton.states, automaton.variables, builder);
  std::vector<Id> letter_of = filled<Id>(budget, std::size_t{automaton.tables.size()} * kShapes * 2, kNone), ranks;
  std::vector<Id> letters = filled<Id>(budget, tree.size()), arities = filled<Id>(budget, tree.size());
  for (Id node = 0; node < tree.size(); ++node) {
    if (node % kItemsPerSlice == 0) budget.poll();
    const Id shape = tree.symbols[node] % kShapes;
    Id& letter = letter_of[(std::size_t{automaton.table_of[node]} * kShapes + shape) * 2 + tree.is_helper(node)];
    if (letter == kNone) {
      letter = static_cast<Id>(ranks.size());
      ranks.push_back(arity_of(shape));
      const Specialized::Table table = automaton.table(automaton.table_of[node]);
      for (std::size_t at = 0; at < table.size(); ++at) {
        const auto [below, edge] = table[at];
        const Id left = shape & kHasLeft ? below[kLeft] : kAbsent, right = shape & kHasRight ? below[kRight] : kAbsent;
        for (const auto& [target, weight] : markings.of(edge, tree.is_helper(node) ? automaton.variables : 0)) {
          builder.add(letter, left, right, target, weight);
        }
      }
    }
    letters[node] = letter;
    arities[node] = ranks[letter];
  }
  std::vector<Id> names(ranks.size());
  std::iota(names.begin(), names.end(), 0);
  const std::vector<Id> final_states{Specialized::kOnlyState};
  const weighted::Trie trie(std::move(builder).build(automaton.states, ranks, final_states), names, budget);
  return weighted::value_of(trie, {names, letters, arities}, budget);
}

}  // namespace msoc::queries
