#include "dfa/simulation.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace msoc::dfa {
namespace {

Edge edge_to(Id state) { return state == kNone ? kNone : leaf(state); }

}  // namespace

Simulation::Simulation(Budget& budget, const Operand& operand, const std::vector<bool>& accepting,
                       std::array<BitMatrix, 2> tests, const Options& options)
    : budget_(budget),
      dfa_(operand.dfa),
      accepting_(accepting),
      tests_(std::move(tests)),
      table_(budget, dfa_.rows, dfa_.right_classes),
      least_(edge_to(operand.settled(false))),
      greatest_(edge_to(operand.settled(true))),
      numbers_{PairMap(budget), PairMap(budget), PairMap(budget)},
      cells_(budget) {
  allow(scaled(options.simulation_steps, dfa_.size()));
  for (int side : {kLeft, kRight}) orders_[side].resize(dfa_.class_count(side));
}

Simulation::Order Simulation::find_order(int side, Id a, Id b) {
  assert(a != b && path_.empty());
  if (allowance_ <= 0) return Order::kNeither;
  const Order order = holds({side, a, b}) ? Order::kBelow : holds({side, b, a}) ? Order::kAbove : Order::kNeither;
  for (Id row : {a, b}) orders_[side][row].resize(orders_[side].size(), Order::kUnknown);
  orders_[side][b][a] = order == Order::kBelow ? Order::kAbove : order == Order::kAbove ? Order::kBelow : order;
  return orders_[side][a][b] = order;
}

// A search that is cut short wastes its work, so it may overdraw the allowance by a bounded amount.
bool Simulation::holds(Pair pair) {
  constexpr std::size_t kOverdraftPerSize = 16;
  const std::int64_t floor =
      -std::max<std::int64_t>(allowance_, 0) - static_cast<std::int64_t>(kOverdraftPerSize * dfa_.size());
  bool alive = enter(pair);
  while (alive && !path_.empty()) {
    if (Pair next; next_consequence(path_.back(), next)) {
      budget_.tick(16);
      alive = --allowance_ > floor && enter(next);
      continue;
    }
    const Id number = path_.back().number;
    path_.pop_back();
    if (roots_.back() != number) continue;
    roots_.pop_back();
    for (; !open_.empty() && open_.back() >= number; open_.pop_back()) statuses_[open_.back()] = Status::kHolds;
  }
  for (Id number : open_) statuses_[number] = Status::kFails;
  path_.clear();
  open_.clear();
  roots_.clear();
  return alive;
}

// False if the pair is known to fail.
bool Simulation::enter(Pair pair) {
  const Pair given = pair;
  auto& [kind, a, b] = pair;
  // Where the diagrams differ in one branch only, as along the bits of a letter, the pair stands or falls with it.
  while (kind == kEdges && a != b && !is_leaf(a) && !is_leaf(b)) {
    const Node &x = dfa_.nodes[index_of(a)], &y = dfa_.nodes[index_of(b)];
    if (x.variable != y.variable || (x.low != y.low && x.high != y.high)) break;
    std::tie(a, b) = x.low == y.low ? std::pair(x.high, y.high) : std::pair(x.low, y.low);
  }
  if (a == b) return true;
  if (kind == kEdges) {
    if (a == least_ || b == greatest_) return true;
    if (b == least_ || a == greatest_) return false;
    if (is_leaf(a) && is_leaf(b)) {
      const auto x = dfa_.states[index_of(a)].classes, y = dfa_.states[index_of(b)].classes;
      if (accepting_[index_of(a)] && !accepting_[index_of(b)]) return false;
      if (!may_hold(kLeft, x[kLeft], y[kLeft]) || !may_hold(kRight, x[kRight], y[kRight])) return false;
    }
  } else if (!may_hold(kind, a, b)) {
    return false;
  }
  const Id fresh = static_cast<Id>(statuses_.size());
  const Id number = numbers_[kind].insert(a, b, fresh);
  if (kind == kEdges && !path_.empty() && path_.back().pair.kind != kEdges) {
    cells_.insert(given.a, given.b, number, statuses_.size());
  }
  if (number == fresh) {
    push_within(budget_, statuses_, Status::kOpen);
    path_.push_back({pair, 0, 0, number});
    open_.push_back(number);
    roots_.push_back(number);
  }
  return depend_on(number);
}

bool Simulation::depend_on(Id number) {
  while (statuses_[number] == Status::kOpen && roots_.back() > number) roots_.pop_back();
  return statuses_[number] != Status::kFails;
}

// Skips the cells that are known not to fail.
bool Simulation::next_consequence(Frame& frame, Pair& next) {
  const auto [kind, a, b] = frame.pair;
  if (kind != kEdges) {
    const Span<Cell> line_a = table_[kind][a], line_b = table_[kind][b];
    for (Id at_a = frame.at_a, at_b = frame.at_b; at_a < line_a.size() || at_b < line_b.size();) {
      budget_.tick();
      const Cell x = at_a < line_a.size() ? line_a[at_a] : Cell{kNone, kToSink};
      const Cell y = at_b < line_b.size() ? line_b[at_b] : Cell{kNone, kToSink};
      const Edge first = x.other <= y.other ? x.edge : kToSink, second = y.other <= x.other ? y.edge : kToSink;
      at_a += x.other <= y.other;
      at_b += y.other <= x.other;
      if (first == second || first == least_ || second == greatest_) continue;
      if (const Id known = cells_.find(first, second); known != kNone && depend_on(known)) continue;
      frame.at_a = at_a;
      frame.at_b = at_b;
      next = {kEdges, first, second};
      return true;
    }
    return false;
  }
  const int branch = static_cast<int>(frame.at_a++);
  if (branch > 1) return false;
  if (is_leaf(a) && is_leaf(b)) {
    next = {branch, dfa_.states[index_of(a)].classes[branch], dfa_.states[index_of(b)].classes[branch]};
    return true;
  }
  const Id top = std::min(top_variable(dfa_.nodes, a), top_variable(dfa_.nodes, b));
  const Node x = split(dfa_.nodes, a, top), y = split(dfa_.nodes, b, top);
  next = branch ? Pair{kEdges, x.high, y.high} : Pair{kEdges, x.low, y.low};
  return true;
}

}  // namespace msoc::dfa
