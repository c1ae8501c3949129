#include "documents/grammar.hpp"

#include <map>
#include <utility>

#include "support/tables.hpp"

namespace msoc::documents {
namespace {

// Simulation only makes the automaton smaller, so it is given up past this many comparisons of moves, or blocks.
constexpr std::size_t kMostComparisons = 100'000'000, kMostOrderedBlocks = 4000;

template <typename Item>
void sort_distinct(Budget& budget, std::vector<Item>& items) {
  budget.tick(4 * items.size());
  std::sort(items.begin(), items.end());
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

// Compares moves by an order on blocks and one on kinds. Without the latter, each move simulates only itself.
class MoveOrder {
 public:
  MoveOrder(const Partition& partition, const Lists* wider_kinds, std::size_t& comparisons)
      : blocks_(partition.uppers.size()),
        wider_(wider_kinds),
        comparisons_(comparisons),
        matrix_(wider_kinds ? blocks_ * blocks_ : 0) {
    for (Id lower = 0; wider_ && lower < blocks_; ++lower) {
      for (Id upper : partition.uppers[lower]) matrix_[lower * blocks_ + upper] = true;
    }
  }

  // Whether one of the sorted `moves` simulates this move. With `strictly`, it must be another.
  bool covers(const std::vector<Move>& moves, const Move& move, bool strictly) const {
    auto with_kind = [&](Id kind) {
      auto other = moves.begin();
      if (moves.size() > 8) other = std::lower_bound(moves.begin(), moves.end(), Move{kind, 0, 0});
      for (; other != moves.end() && (*other)[0] <= kind; ++other) {
        ++comparisons_;
        const bool is_above = (*other)[0] == kind && holds(move[1], (*other)[1]) && holds(move[2], (*other)[2]);
        if (is_above && !(strictly && &*other == &move)) return true;
      }
      return false;
    };
    const std::vector<Id>& wider = wider_->at(move[0]);
    return with_kind(move[0]) || std::any_of(wider.begin(), wider.end(), with_kind);
  }

  // Sorts the moves, and drops those that another simulates.
  void keep_maximal(Budget& budget, std::vector<Move>& moves) const {
    sort_distinct(budget, moves);
    if (!wider_ || moves.size() < 2) return;
    std::vector<Move> kept;
    for (const Move& move : moves) {
      budget.tick();
      if (!covers(moves, move, true)) kept.push_back(move);
    }
    moves.swap(kept);
  }

 private:
  bool holds(Id lower, Id upper) const { return matrix_[lower * blocks_ + upper]; }

  std::size_t blocks_;
  const Lists* wider_;
  std::size_t& comparisons_;
  std::vector<bool> matrix_;
};

// Numbers lists of moves, each with a further number before it.
class MoveLists {
 public:
  explicit MoveLists(Budget& budget) : table_(budget) {}

  Id intern(Id head, const std::vector<Move>& moves) {
    flat_.assign({head});
    for (const Move& move : moves) flat_.insert(flat_.end(), move.begin(), move.end());
    const Id number = table_.intern(flat_);
    if (number == lists.size()) lists.push_back(moves);
    return number;
  }

  std::vector<std::vector<Move>> lists;

 private:
  SequenceTable table_;
  std::vector<Id> flat_;
};

std::size_t pair_count(const Partition& partition) {
  std::size_t pairs = 0;
  for (const auto& uppers : partition.uppers) pairs += uppers.size();
  return pairs;
}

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
  by_shape_ = by_nullability();
  const Lists one_kind(1);
  if (!refine(budget, *by_shape_, std::vector<Id>(starts_.size()), &one_kind)) by_shape_.reset();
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

Partition Grammar::by_nullability() const { return {{nullable_.begin(), nullable_.end()}, {{0, 1}, {1}}}; }

Reduced Grammar::reduced(Budget& budget, Span<Id> kinds, const Lists& wider) const {
  require(kinds.size() == starts_.size(), "wrong number of kinds");
  Partition partition = by_shape_.value_or(by_nullability());
  if (by_shape_) {
    if (auto found = refine(budget, partition, kinds, &wider)) return std::move(*found);
  }
  partition = by_nullability();
  return *refine(budget, partition, kinds, nullptr);
}

// After each round, two states are in one block if they simulate each other for one more step. A block is then known by
// its block of the round before and its maximal moves, and the order is only needed between blocks. There are never
// more of those than in the result, which is small where a query tells few elements apart.
std::optional<Reduced> Grammar::refine(Budget& budget, Partition& partition, Span<Id> kinds, const Lists* wider) const {
  std::size_t comparisons = 0;
  std::vector<Move> moves;
  for (bool is_first = true;; is_first = false) {
    const std::vector<Id>& blocks = partition.blocks;
    const MoveOrder order(partition, wider, comparisons);
    // Sets with the same maximal members act alike.
    MoveLists set_moves(budget), block_moves(budget);
    std::vector<Id> number_of_set, last_set(starts_.size(), kNone), type_of, key;
    PairMap types(budget);
    for (Id element = 0; element < starts_.size(); ++element) {
      type_of.push_back(types.insert(kinds[element], blocks[starts_[element]], element));
    }
    for (Id set = 0; set < sets_.size(); ++set) {
      budget.tick(1 + sets_[set].size());
      moves.clear();
      for (Id element : sets_[set]) {
        if (std::exchange(last_set[type_of[element]], set) == set) continue;
        moves.push_back({kinds[element], blocks[starts_[element]], 0});
      }
      order.keep_maximal(budget, moves);
      number_of_set.push_back(set_moves.intern(0, moves));
    }

    // So do states with the same edges.
    SequenceTable keys(budget);
    std::vector<Id> block_of_key, parents;
    Lists children(partition.uppers.size());
    Partition finer{std::vector<Id>(blocks.size()), {}};
    std::vector<bool> nullable;
    for (Id state = 0; state < edges_.size(); ++state) {
      key.assign({blocks[state]});
      for (const auto& [set, target] : edges_[state]) key.insert(key.end(), {number_of_set[set], blocks[target]});
      const Id number = keys.intern(key);
      if (number == block_of_key.size()) {
        moves.clear();
        for (std::size_t at = 1; at < key.size(); at += 2) {
          for (const Move& move : set_moves.lists[key[at]]) moves.push_back({move[0], move[1], key[at + 1]});
        }
        order.keep_maximal(budget, moves);
        block_of_key.push_back(block_moves.intern(blocks[state], moves));
        if (block_of_key.back() == parents.size()) {
          children[blocks[state]].push_back(block_of_key.back());
          parents.push_back(blocks[state]);
          nullable.push_back(nullable_[state]);
        }
        if (wider && (comparisons > kMostComparisons || parents.size() > kMostOrderedBlocks)) return std::nullopt;
      }
      finer.blocks[state] = block_of_key[number];
    }

    finer.uppers.resize(parents.size());
    for (Id lower = 0; wider && lower < parents.size(); ++lower) {
      const std::size_t before = comparisons;
      const std::vector<Move>& own = block_moves.lists[lower];
      for (Id parent : partition.uppers[parents[lower]]) {
        for (Id upper : children[parent]) {
          auto is_covered = [&](const Move& move) { return order.covers(block_moves.lists[upper], move, false); };
          if (lower == upper || std::all_of(own.begin(), own.end(), is_covered)) finer.uppers[lower].push_back(upper);
        }
        comparisons += children[parent].size();
      }
      budget.tick(comparisons - before);
      if (comparisons > kMostComparisons) return std::nullopt;
    }
    // Blocks are numbered by their first states. So if none was split, the moves speak of the new ones too.
    const bool is_stable = finer.uppers.size() == partition.uppers.size() && pair_count(finer) == pair_count(partition);
    partition = std::move(finer);
    if (!is_first && is_stable) {
      return reached_from(partition.blocks[0], {std::move(block_moves.lists), std::move(nullable)});
    }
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
