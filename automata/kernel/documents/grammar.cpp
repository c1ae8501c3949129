#include "documents/grammar.hpp"

#include <map>
#include <utility>

#include "support/tables.hpp"

namespace msoc::documents {
namespace {

// Simulation only makes the automaton smaller, so it is given up past this many comparisons of moves, or blocks.
constexpr std::size_t kMostComparisons = 60'000'000, kMostOrderedBlocks = 4000;

template <typename Item>
void sort_distinct(Budget& budget, std::vector<Item>& items) {
  budget.tick(4 * items.size());
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

// Which blocks of states simulate which, as far as the rounds have looked. Without a matrix, each simulates only
// itself.
class BlockOrder {
 public:
  BlockOrder(std::size_t blocks, bool has_matrix) : blocks_(blocks), matrix_(has_matrix ? blocks * blocks : 0) {}

  void add(Id lower, Id upper) { matrix_[lower * blocks_ + upper] = true, ++pairs_; }
  bool holds(Id lower, Id upper) const { return lower == upper || (pairs_ && matrix_[lower * blocks_ + upper]); }
  bool is_like(const BlockOrder& other) const { return blocks_ == other.blocks_ && pairs_ == other.pairs_; }

  // Whether one of the sorted `moves` simulates this move. With `strictly`, it must be another.
  bool covers(const std::vector<Move>& moves, const Move& move, bool strictly, std::size_t& comparisons) const {
    auto other = std::lower_bound(moves.begin(), moves.end(), Move{move[0], 0, 0});
    for (++comparisons; other != moves.end() && (*other)[0] == move[0]; ++other, ++comparisons) {
      if (holds(move[1], (*other)[1]) && holds(move[2], (*other)[2]) && !(strictly && *other == move)) return true;
    }
    return false;
  }

  // Sorted, and without those that another simulates.
  std::vector<Move> maximal(Budget& budget, std::vector<Move> moves, std::size_t& comparisons) const {
    sort_distinct(budget, moves);
    if (!pairs_) return moves;
    std::vector<Move> kept;
    for (const Move& move : moves) {
      budget.tick();
      if (!covers(moves, move, true, comparisons)) kept.push_back(move);
    }
    return kept;
  }

 private:
  std::size_t blocks_, pairs_ = 0;
  std::vector<char> matrix_;
};

// The part that the state `start` reaches, which becomes the state 0.
Reduced reached_from(Id start, const Reduced& whole) {
  std::vector<Id> order{start}, numbers(whole.moves.size(), kNone);
  numbers[start] = 0;
  Reduced part;
  for (std::size_t next = 0; next < order.size(); ++next) {
    part.moves.push_back(whole.moves[order[next]]);
    part.nullable.push_back(whole.nullable[order[next]]);
    for (Move& move : part.moves.back()) {
      for (int side : {1, 2}) {
        if (numbers[move[side]] == kNone)
          numbers[move[side]] = static_cast<Id>(order.size()), order.push_back(move[side]);
        move[side] = numbers[move[side]];
      }
    }
  }
  return part;
}

}  // namespace

Grammar::Grammar(Budget& budget, std::vector<Id> starts, std::vector<Id> ranks, std::vector<std::vector<Id>> sets,
                 std::vector<std::vector<Edge>> edges, std::vector<bool> nullable)
    : starts_(std::move(starts)),
      ranks_(std::move(ranks)),
      sets_(std::move(sets)),
      edges_(std::move(edges)),
      nullable_(std::move(nullable)) {
  require(!edges_.empty() && nullable_.size() == edges_.size() && ranks_.size() == starts_.size(), "wrong sizes");
  for (Id start : starts_) require(start < edges_.size(), "no such state");
  for (const auto& set : sets_) {
    for (Id element : set) require(element < starts_.size(), "no such element");
  }
  for (const auto& own : edges_) {
    for (const auto& [set, target] : own) require(set < sets_.size() && target < edges_.size(), "no such edge");
  }
  trim(budget);
  for (auto& set : sets_) std::sort(set.begin(), set.end(), [&](Id a, Id b) { return ranks_[a] < ranks_[b]; });
}

void Grammar::trim(Budget& budget) {
  // A state is productive if it allows some hedge, and a set if the start of some member is. Sets follow the states.
  const Id states = static_cast<Id>(edges_.size());
  std::vector<std::vector<Id>> sets_of(states);
  std::vector<std::vector<Edge>> waiting(states + sets_.size());  // a state, and what else it needs
  for (Id set = 0; set < sets_.size(); ++set) {
    budget.tick(sets_[set].size());
    for (Id element : sets_[set]) sets_of[starts_[element]].push_back(states + set);
  }
  Worklist productive(waiting.size());
  for (Id state = 0; state < states; ++state) {
    if (nullable_[state]) productive.mark(state);
    for (const auto& [set, target] : edges_[state]) {
      waiting[target].push_back({state, states + set});
      waiting[states + set].push_back({state, target});
    }
  }
  for (Id found; (found = productive.next()) != kNone;) {
    budget.tick(1 + waiting[found].size());
    for (const auto& [state, other] : waiting[found]) {
      if (productive.marked[other]) productive.mark(state);
    }
    if (found >= states) continue;
    for (Id set : sets_of[found]) productive.mark(set);
  }

  auto erase_if = [](auto& items, auto test) {
    items.erase(std::remove_if(items.begin(), items.end(), test), items.end());
  };
  Worklist reached(waiting.size());
  reached.mark(0);
  for (Id found; (found = reached.next()) != kNone;) {
    if (found < states) {
      erase_if(edges_[found],
               [&](Edge edge) { return !productive.marked[states + edge[0]] || !productive.marked[edge[1]]; });
      for (const auto& [set, target] : edges_[found]) reached.mark(states + set), reached.mark(target);
    } else {
      erase_if(sets_[found - states], [&](Id element) { return !productive.marked[starts_[element]]; });
      for (Id element : sets_[found - states]) reached.mark(starts_[element]);
    }
  }
  for (Id each = 0; each < waiting.size(); ++each) {
    if (!reached.marked[each]) each < states ? edges_[each].clear() : sets_[each - states].clear();
  }
}

Reduced Grammar::reduced(Budget& budget, Span<Id> kinds) const {
  require(kinds.size() == starts_.size(), "wrong number of kinds");
  std::optional<Reduced> found = quotient(budget, kinds, true);
  return found ? std::move(*found) : *quotient(budget, kinds, false);
}

// After round k, two states are in one block if they simulate each other for k steps. A block is then known by its
// block of the round before and its maximal moves, and the order is only needed between blocks. There are never more
// of those than in the result, which is small where a query tells few elements apart.
std::optional<Reduced> Grammar::quotient(Budget& budget, Span<Id> kinds, bool by_simulation) const {
  std::vector<Id> blocks(nullable_.begin(), nullable_.end());
  BlockOrder order(2, by_simulation);
  if (by_simulation) order.add(0, 1);
  std::size_t comparisons = 0;
  for (bool is_first = true;; is_first = false) {
    // Sets with the same maximal members act alike.
    std::map<std::vector<Move>, Id> set_numbers;
    std::vector<const std::vector<Move>*> set_moves;
    std::vector<Id> number_of_set, last_set(starts_.size(), kNone), type_of, key;
    PairMap types(budget);
    for (Id element = 0; element < starts_.size(); ++element) {
      type_of.push_back(types.insert(kinds[element], blocks[starts_[element]], element));
    }
    for (Id set = 0; set < sets_.size(); ++set) {
      budget.tick(1 + sets_[set].size());
      std::vector<Move> moves;
      for (Id element : sets_[set]) {
        if (std::exchange(last_set[type_of[element]], set) != set)
          moves.push_back({kinds[element], blocks[starts_[element]], 0});
      }
      const auto [entry, is_new] = set_numbers.try_emplace(order.maximal(budget, std::move(moves), comparisons),
                                                           static_cast<Id>(set_moves.size()));
      if (is_new) set_moves.push_back(&entry->first);
      number_of_set.push_back(entry->second);
    }

    // So do states with the same edges.
    SequenceTable keys(budget);
    std::map<std::pair<Id, std::vector<Move>>, Id> block_numbers;
    std::vector<Id> block_of_key, finer(blocks.size()), parents;
    Reduced found;
    for (Id state = 0; state < edges_.size(); ++state) {
      key.assign({blocks[state]});
      for (const auto& [set, target] : edges_[state]) key.insert(key.end(), {number_of_set[set], blocks[target]});
      const Id number = keys.intern(key);
      if (number == block_of_key.size()) {
        std::vector<Move> moves;
        for (std::size_t at = 1; at < key.size(); at += 2) {
          for (const Move& move : *set_moves[key[at]]) moves.push_back({move[0], move[1], key[at + 1]});
        }
        const auto [entry, is_new] = block_numbers.try_emplace(
            {blocks[state], order.maximal(budget, std::move(moves), comparisons)}, static_cast<Id>(parents.size()));
        if (is_new) {
          parents.push_back(blocks[state]);
          found.moves.push_back(entry->first.second);
          found.nullable.push_back(nullable_[state]);
        }
        block_of_key.push_back(entry->second);
        if (by_simulation && (comparisons > kMostComparisons || parents.size() > kMostOrderedBlocks))
          return std::nullopt;
      }
      finer[state] = block_of_key[number];
    }

    BlockOrder next(parents.size(), by_simulation);
    for (Id lower = 0; by_simulation && lower < parents.size(); ++lower) {
      const std::size_t before = comparisons;
      comparisons += parents.size();
      for (Id upper = 0; upper < parents.size(); ++upper) {
        if (lower == upper || !order.holds(parents[lower], parents[upper])) continue;
        auto is_covered = [&](const Move& move) { return order.covers(found.moves[upper], move, false, comparisons); };
        if (std::all_of(found.moves[lower].begin(), found.moves[lower].end(), is_covered)) next.add(lower, upper);
      }
      budget.tick(comparisons - before);
      if (comparisons > kMostComparisons) return std::nullopt;
    }
    // Blocks are numbered by their first states. So if none was split, the moves speak of the new ones too.
    if (!is_first && next.is_like(order)) return reached_from(finer[0], found);
    blocks = std::move(finer);
    order = std::move(next);
  }
}

std::optional<std::array<std::vector<Id>, 2>> Grammar::run(Budget& budget, Span<Id> codes, Span<Id> arities,
                                                           const std::vector<std::vector<Id>>& allowed) const {
  require(codes.size() == arities.size() && !codes.empty(), "not a tree");
  // Backwards, the states that allow each hedge. A node's situation is its code and those sets for its two hedges.
  std::map<std::vector<bool>, Id> hedge_numbers{{nullable_, 0}};
  std::vector<const std::vector<bool>*> hedges{&hedge_numbers.begin()->first};
  std::map<Move, Id> situation_numbers;
  struct Situation {
    std::vector<Id> best;  // by set, its first element that fits, or kNone
    Id later, whole;
  };
  std::vector<Situation> situations;
  auto situation = [&](Id code, Id below, Id later) {
    const auto [entry, is_new] =
        situation_numbers.try_emplace({code, below, later}, static_cast<Id>(situations.size()));
    if (!is_new) return entry->second;
    std::vector<char> fits(starts_.size());
    for (Id element : allowed.at(code)) fits.at(element) = (*hedges[below])[starts_.at(element)];
    std::vector<Id> best;
    for (const auto& set : sets_) {
      budget.tick(1 + set.size());
      const auto first = std::find_if(set.begin(), set.end(), [&](Id element) { return fits[element]; });
      best.push_back(first == set.end() ? kNone : *first);
    }
    std::vector<bool> states;
    for (const auto& own : edges_) {
      auto is_usable = [&](Edge edge) { return best[edge[0]] != kNone && (*hedges[later])[edge[1]]; };
      states.push_back(std::any_of(own.begin(), own.end(), is_usable));
    }
    const auto [hedge, is_fresh] = hedge_numbers.try_emplace(std::move(states), static_cast<Id>(hedges.size()));
    if (is_fresh) hedges.push_back(&hedge->first);
    situations.push_back({std::move(best), later, hedge->second});
    return entry->second;
  };

  std::vector<Id> parents = filled<Id>(budget, codes.size()), open{static_cast<Id>(codes.size())};
  for (Id node = 0; node < codes.size(); ++node) {
    require(!open.empty() && arities[node] < codes.size(), "not a tree");
    budget.tick(1 + arities[node]);
    parents[node] = open.back();
    open.pop_back();
    open.insert(open.end(), arities[node], node);
  }
  // By parent, and last for the root's: first the hedge of the children seen so far, and then the next child's state.
  std::vector<Id> below = filled<Id>(budget, codes.size() + 1), situation_of = filled<Id>(budget, codes.size());
  for (Id node = static_cast<Id>(codes.size()); node-- > 0;) {
    budget.tick(8);
    situation_of[node] = situation(codes[node], below[node], below[parents[node]]);
    below[parents[node]] = situations[situation_of[node]].whole;
  }
  if (!(*hedges[below.back()])[0]) return std::nullopt;

  below.back() = 0;
  std::array<std::vector<Id>, 2> found;
  for (Id node = 0; node < codes.size(); ++node) {
    const Situation& own = situations[situation_of[node]];
    const Id state = below[parents[node]];
    budget.tick(1 + edges_[state].size());
    Id element = kNone;
    for (const auto& [set, target] : edges_[state]) {
      const Id candidate = own.best[set];
      if (candidate == kNone || !(*hedges[own.later])[target]) continue;
      if (element == kNone || ranks_[candidate] < ranks_[element]) element = candidate, below[parents[node]] = target;
    }
    below[node] = starts_[element];
    push_within(budget, found[0], state);
    push_within(budget, found[1], element);
  }
  return found;
}

}  // namespace msoc::documents
