#include <optional>
#include <utility>

#include "dfa/backward.hpp"
#include "dfa/operations.hpp"
#include "dfa/powerset.hpp"
#include "support/parallel.hpp"

namespace msoc::dfa {
namespace {

// While the backward search runs, the subset construction gets this many times its work.
constexpr std::int64_t kForwardShare = 3;
// The simulation preorder keeps a byte for each pair of classes.
constexpr std::size_t kMostSimulatedClasses = 1 << 14;
// How many tests of the backward search serve to refute pairs of the preorder.
constexpr std::size_t kRefutingTests = 512;

// The edges that padding can take from a node: it is zero on all variables but the projected ones.
template <typename Visit>
void follow_padding(const Operand& operand, const Node& node, Visit visit) {
  visit(node.low);
  if (operand.levels[node.variable] == kNone) visit(node.high);
}

// On words: the states from which some padding leads to acceptance.
std::vector<bool> accepting_after_padding(Budget& budget, const Operand& operand) {
  const Dfa& dfa = operand.dfa;
  const Groups<Edge> predecessors(dfa.edge_count(), budget, [&](auto emit) {
    for (Id index = 0; index < dfa.nodes.size(); ++index) {
      follow_padding(operand, dfa.nodes[index], [&](Edge next) { emit(next, index << 1); });
    }
    for (Id state = 0; state < dfa.states.size(); ++state) {
      emit(dfa.successors(state), leaf(state));
    }
  });
  Worklist reached(dfa.edge_count());
  for (Id state = 0; state < dfa.states.size(); ++state) {
    if (operand.accepts(state)) reached.mark(leaf(state));
  }
  for (Edge edge; (edge = reached.next()) != kNone;) {
    budget.tick();
    for (Edge predecessor : predecessors[edge]) reached.mark(predecessor);
  }
  std::vector<bool> accepting(dfa.states.size());
  for (Id state = 0; state < dfa.states.size(); ++state) accepting[state] = reached.marked[leaf(state)];
  return accepting;
}

// On trees: the states of the subtrees that are all padding.
std::vector<Id> states_of_padding(Budget& budget, const Operand& operand) {
  const Dfa& dfa = operand.dfa;
  const TableWithTranspose table(budget, dfa.rows, dfa.right_classes);
  Worklist reached(dfa.edge_count());
  std::array<std::vector<bool>, 2> met{std::vector<bool>(dfa.rows.size()), std::vector<bool>(dfa.right_classes)};
  std::array<std::size_t, 2> met_count{0, 0};
  std::vector<Id> states;
  reached.mark(leaf(dfa.nil));
  for (Edge edge; (edge = reached.next()) != kNone;) {
    budget.tick();
    if (!is_leaf(edge)) {
      follow_padding(operand, dfa.nodes[index_of(edge)], [&](Edge next) { reached.mark(next); });
      continue;
    }
    states.push_back(index_of(edge));
    for (int side : {kLeft, kRight}) {
      const Id own = dfa.states[index_of(edge)].classes[side];
      if (met[side][own]) continue;
      met[side][own] = true;
      ++met_count[side];
      std::size_t stored = 0;
      budget.tick(table[side][own].size());
      for (const Cell& cell : table[side][own]) {
        if (!met[1 - side][cell.other]) continue;
        reached.mark(cell.edge);
        ++stored;
      }
      if (stored < met_count[1 - side]) reached.mark(kToSink);
    }
  }
  return states;
}

// Chooses how to represent subsets, and starts again when the construction grows and a better way is found.
class Projection {
 public:
  Projection(Budget& budget, const Operand& operand, Padding padding, const Options& options)
      : budget_(budget),
        operand_(operand),
        dfa_(operand.dfa),
        padding_(padding),
        options_(options),
        classes_(dfa_.rows.size() + dfa_.right_classes),
        blow_up_(options.subset_growth * (classes_ + kExtraClasses)) {
    for (Id state = 0; state < dfa_.states.size(); ++state) accepting_.push_back(operand.accepts(state));
    if (padding == Padding::kAbove) accepting_ = accepting_after_padding(budget, operand);
  }

  // Most projections don't grow, and are done with plain subsets. The others get the help of the backward search, which
  // merges most subsets but may be exponential itself.
  Dfa run(Id variables, bool& is_minimal) {
    start(kPlain);
    const auto work = static_cast<std::int64_t>(scaled(options_.backward_work, dfa_.size()));
    if (!powerset_->run(blow_up_, work) && !race(work / kForwardShare)) powerset_->run();
    if (strategy_ != kPlain) budget_.report(strategy_, true, budget_.ticks() - strategy_start_);
    // Where contexts have no siblings, sets with different signatures accept in different contexts.
    is_minimal = strategy_ == kSignatures && (dfa_.is_word() || reads_only_paths()) &&
                 powerset_->has_distinct_classes(operand_.settled(true) != kNone);
    return powerset_->finish(variables);
  }

 private:
  static constexpr const char* kPlain = "plain-subsets";
  static constexpr const char* kSignatures = "signatures";

  // Whether every right child leads to rejection, as under an alphabet without higher ranks than 1.
  bool reads_only_paths() const {
    const auto may_be_right_child = [](const State& state) { return state.classes[kRight] != 0; };
    const State& nil = dfa_.states[dfa_.nil];
    return padding_ == Padding::kNowhere && !operand_.accepts(kSink) && !dfa_.returns_to_nil() &&
           nil.classes[kLeft] != 0 && may_be_right_child(nil) &&
           std::count_if(dfa_.states.begin(), dfa_.states.end(), may_be_right_child) == 1;
  }

  // Whether the construction has ended before the search. If not, it has started again with the search's signatures.
  // The two run in turns of fixed work, so the outcome is the same on any number of cores.
  bool race(std::int64_t head_start) {
    const auto turn = static_cast<std::int64_t>(options_.backward_work);
    BackwardSearch search(operand_, accepting_, options_);
    bool has_tests = false, has_subsets = false;
    std::int64_t owed = head_start, all_searched = 0;
    const auto search_on = [&] { has_tests = search.run(std::min(owed, turn)); };
    const auto construct = [&] { has_subsets = powerset_->run(blow_up_, turn * kForwardShare); };
    bool is_first = true;
    while (!has_tests && !has_subsets) {
      const std::int64_t before = budget_.ticks();
      if (std::exchange(is_first, false) || (owed > 2 * turn && !search.has_given_up())) {
        search_on();
      } else {
        if (powerset_->class_count() > blow_up_) turn_to_antichains(search);
        search.has_given_up() ? construct() : side_by_side(construct, search_on);
      }
      const std::int64_t searched = search.take_ticks();
      owed += (budget_.ticks() - before) / kForwardShare - searched;
      all_searched += searched;
      strategy_start_ += searched;
      budget_.tick(static_cast<std::size_t>(searched));
    }
    budget_.report("backward-search", !has_subsets, all_searched);
    if (!has_subsets) start(kSignatures, &search);
    return has_subsets;
  }

  // Starts again with antichains.
  void turn_to_antichains(BackwardSearch& search) {
    blow_up_ = kNone;
    if (classes_ > kMostSimulatedClasses || options_.simulation_steps == 0) return;
    simulation_.emplace(budget_, operand_, accepting_,
                        std::array{search.sample(kLeft, kRefutingTests), search.sample(kRight, kRefutingTests)},
                        options_);
    start("antichains");
  }

  // Subsets are lists, or else the signatures that a finished search gives. The one right class of words needs none.
  void start(const char* strategy, BackwardSearch* search = nullptr) {
    if (powerset_) budget_.report(strategy_, false, budget_.ticks() - strategy_start_);
    strategy_ = strategy;
    strategy_start_ = budget_.ticks();
    powerset_.reset();
    SubsetsBySide subsets = listed_subsets(budget_, simulation_ ? &*simulation_ : nullptr);
    for (int side = kLeft; search && side <= (dfa_.is_word() ? kLeft : kRight); ++side) {
      subsets[side] = signed_subsets(budget_, search->signatures(side));
    }
    const Edge missing = operand_.accepts(kSink) ? Powerset::kEverything : Powerset::kNothing;
    load(powerset_.emplace(budget_, dfa_.is_word(), missing, std::move(subsets)));
  }

  // Builds the nondeterministic table, in which the two branches of each projected variable are united.
  void load(Powerset& powerset) {
    std::vector<Edge> outcomes, images;
    for (Id state = 0; state < dfa_.states.size(); ++state) {
      budget_.tick();
      outcomes.push_back(powerset.outcome({dfa_.states[state].classes, accepting_[state]}));
    }
    for (bool verdict : {false, true}) {
      const Id state = operand_.settled(verdict);
      if (state != kNone) outcomes[state] = verdict ? Powerset::kEverything : Powerset::kNothing;
    }

    auto image = [&](Edge edge) { return (is_leaf(edge) ? outcomes : images)[index_of(edge)]; };
    images.reserve(dfa_.nodes.size());
    for (const Node& node : dfa_.nodes) {
      budget_.tick(4);
      const Id level = operand_.levels[node.variable];
      const Edge low = image(node.low), high = image(node.high);
      images.push_back(level == kNone ? powerset.unite(low, high) : powerset.store().make(level, low, high));
    }

    Edge nil = outcomes[dfa_.nil];
    if (padding_ == Padding::kBelow) {
      std::vector<Edge> parts;
      for (Id state : states_of_padding(budget_, operand_)) parts.push_back(outcomes[state]);
      // A balanced tree of unions, since adding the states one by one would take quadratic space.
      for (std::size_t next = 0; next + 1 < parts.size(); next += 2) {
        parts.push_back(powerset.unite(parts[next], parts[next + 1]));
      }
      nil = parts.back();
    }
    powerset.start(dfa_.rows.mapped(budget_, image), dfa_.right_classes, nil);
  }

  Budget& budget_;
  const Operand& operand_;
  const Dfa& dfa_;
  Padding padding_;
  const Options& options_;
  std::size_t classes_;
  std::size_t blow_up_;  // the number of classes at which to turn to antichains, or kNone once that is settled
  std::vector<bool> accepting_;
  const char* strategy_ = kPlain;
  std::int64_t strategy_start_ = 0;  // the ticks that were not spent on it
  std::optional<Simulation> simulation_;
  std::optional<Powerset> powerset_;
};

// On a budget of its own, so that assertions change no choice.
[[maybe_unused]] bool is_as_minimized(const Dfa& dfa) {
  Budget unlimited(kNone, std::numeric_limits<std::uint64_t>::max(), std::numeric_limits<double>::infinity(), nullptr);
  return minimize(unlimited, dfa).size() == dfa.size();
}

}  // namespace

Dfa project(Budget& budget, const Operand& operand, Id variables, Padding padding, const Options& options) {
  bool is_minimal = false;
  Dfa subsets = Projection(budget, operand, padding, options).run(variables, is_minimal);
  if (!is_minimal) return minimize(budget, std::move(subsets), options.moore_rounds);
  Dfa result = adopt_absorbing_state(budget, std::move(subsets));
  assert(is_as_minimized(result));
  return result;
}

}  // namespace msoc::dfa
