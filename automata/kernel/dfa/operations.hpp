// Operations from automata to automata. Unless said otherwise, they take and give minimal ones.
#pragma once

#include <optional>
#include <vector>

#include "dfa/dfa.hpp"
#include "dfa/options.hpp"

namespace msoc::dfa {

// An automaton as an operation reads it, so that neither negation nor renaming needs a copy.
struct Operand {
  const Dfa& dfa;
  bool negated;
  // For each of its variables, the variable of the result. They increase. A projected variable has kNone.
  Span<Id> levels;

  bool accepts(Id state) const { return dfa.states[state].accepting != negated; }
  // The absorbing state with this verdict, or kNone.
  Id settled(bool verdict) const { return dfa.absorbing(verdict != negated); }
};

enum class Connective { kAnd, kIff };

// The reachable pairs, not minimized. Linear in the size of the result, when the sink of an operand of kAnd rejects.
Dfa product(Budget& budget, const Operand& a, const Operand& b, Connective connective, Id variables);

// The reachable part of any automaton, with a sink that rejects; not minimized. Quadratic where the sink accepted.
Dfa with_rejecting_sink(Budget& budget, const Dfa& dfa, bool negated);

// Everything in `dfa` must be reachable. Nearly linear. Fewer `hash_bits` only force retries, which is how the tests
// reach them.
Dfa minimize(Budget& budget, Dfa dfa, std::size_t moore_rounds = kMooreRounds, unsigned hash_bits = 64);

// The last step of minimization. If the sink is unreachable, an absorbing state becomes the sink, whose cells need not
// be stored.
Dfa adopt_absorbing_state(Budget& budget, Dfa dfa);

// Where a finite input stands for an infinite one that goes on with zero labels: above the root, or below the leaves.
enum class Padding { kNowhere, kAbove, kBelow };

// Quantifies existentially. Exponential at worst. If the subsets outnumber the operand's classes by the blow-up
// threshold, the construction starts again with antichains.
Dfa project(Budget& budget, const Operand& operand, Id variables, Padding padding, const Options& options);

// On words. The operand's variable with the level kNone is a position. If the labels before that position don't matter,
// gives the verdict for a position whose label is zero, at the end of the word.
std::optional<bool> future_value_on_zeros(Budget& budget, const Operand& operand);

// On words. Each definition is an automaton as above, and stands for the set of positions that it accepts. The level
// `variables + i` is that of the set of definition i, which `outer` and later definitions may read. Levels may come in
// any order.
Dfa substitute_futures(Budget& budget, const Operand& outer, Span<Operand> definitions, Id variables,
                       const Options& options);

// Guards are numbered: 0 is false, 1 is true, 2 + v is the variable v, and the gates follow.
// A gate is three earlier guards: if, then, else.
using Gate = std::array<Id, 3>;

struct Rule {
  Id left, right, guard, target;
};

// Determinizes an automaton whose state 0 is that of absent children. On words, `right` must be 0.
Dfa build(Budget& budget, Id variables, Span<Gate> gates, Span<Rule> rules, Span<Id> accepting, bool is_word);

// Replaces each variable by a guard that is no gate: this reorders, merges and fixes variables.
Dfa substitute(Budget& budget, const Dfa& dfa, Span<Id> replacements, Id variables);

}  // namespace msoc::dfa
