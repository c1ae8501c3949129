#include "dfa/subsets.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace msoc::dfa {
namespace {

// A union is not pruned if that takes more comparisons than this for each member. One that is pruned also earns the
// search for the preorder this many steps.
constexpr std::size_t kComparisonsPerMember = 8;

class ListedSubsets : public Subsets {
 public:
  ListedSubsets(Budget& budget, int side, Simulation* simulation)
      : Subsets(budget), side_(side), simulation_(simulation), sets_(budget) {
    sets_.intern({});
    sets_.intern({&kNone, &kNone + 1});
  }

  Id singleton(Id member) override { return made(sets_.intern({&member, &member + 1}), {kNone, member}); }

  bool can_cover() const override { return false; }

  Parts peel(Id set, Span<Id>) override {
    scratch_.assign(sets_[set].begin(), sets_[set].end());
    const Id last = scratch_.back();
    scratch_.pop_back();
    const Id rest = made(sets_.intern(scratch_), {kNone, kNone});
    return {rest, singleton(last)};
  }

  std::size_t weight(Id set) const override { return sets_[set].size(); }

 private:
  Id merged(Id a, Id b) override {
    const Span<Id> first = sets_[a], second = sets_[b];
    scratch_.resize(first.size() + second.size());
    const Id* end = std::set_union(first.begin(), first.end(), second.begin(), second.end(), scratch_.data());
    scratch_.resize(static_cast<std::size_t>(end - scratch_.data()));
    budget_.tick(scratch_.size());
    if (scratch_.size() == first.size()) return a;
    if (scratch_.size() == second.size()) return b;
    if (simulation_) keep_maximal(first, second);
    assert(!scratch_.empty() && std::is_sorted(scratch_.begin(), scratch_.end()));
    return sets_.intern(scratch_);
  }

  // Both sets are antichains already, so only the members that they don't share are compared. Pruning less is never
  // wrong.
  void keep_maximal(Span<Id> a, Span<Id> b) {
    using Order = Simulation::Order;
    const std::size_t pairs = (scratch_.size() - a.size()) * (scratch_.size() - b.size());
    if (pairs > kComparisonsPerMember * (a.size() + b.size())) return;
    budget_.tick(2 * scratch_.size());
    only_a_.clear();
    only_b_.clear();
    std::set_difference(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(only_a_));
    std::set_difference(b.begin(), b.end(), a.begin(), a.end(), std::back_inserter(only_b_));
    auto drop = [&](Id member) { scratch_.erase(std::lower_bound(scratch_.begin(), scratch_.end(), member)); };
    simulation_->allow(kComparisonsPerMember);
    for (Id x : only_a_) {
      budget_.tick(only_b_.size());
      for (Id& y : only_b_) {
        const Order order = y == kNone ? Order::kNeither : simulation_->compare(side_, x, y);
        if (order == Order::kAbove) drop(std::exchange(y, kNone));
        if (order != Order::kBelow) continue;
        drop(x);
        break;
      }
    }
  }

  int side_;
  Simulation* simulation_;
  SequenceTable sets_;
  std::vector<Id> scratch_, only_a_, only_b_;
};

class SignedSubsets : public Subsets {
 public:
  SignedSubsets(Budget& budget, const BitMatrix& signatures)
      : Subsets(budget),
        sets_(budget, signatures.width() * kWordBits),
        scratch_(signatures.width()),
        everything_(signatures.width()) {
    // Class 0 is never a member.
    singletons_.push_back(kNone);
    for (Id member = 1; member < signatures.size(); ++member) {
      singletons_.push_back(made(intern(signatures[member]), {kNone, member}));
      signatures.add_bits_to(member, everything_.data());
    }
    singleton_rows_ = rows().size();
  }

  Id singleton(Id member) override { return singletons_[member]; }

  bool can_cover() const override { return true; }

  // Covers the set greedily, always by the subset with the most new bits. The last of these is peeled off.
  Parts peel(Id set, Span<Id> preferred) override {
    const Id whole = set - kFirstProper;
    const auto consider = [&](Id row) {
      if (rows().is_within(row, rows()[whole])) candidates_.push_back(row);
    };
    candidates_.clear();
    budget_.tick(preferred.size() + singleton_rows_);
    for (Id other : preferred) consider(other - kFirstProper);
    for (Id row = 0; row < singleton_rows_; ++row) consider(row);
    for (std::vector<Word> covered(scratch_.size());; covered = scratch_) {
      budget_.tick(candidates_.size() * covered.size());
      std::size_t most = 0;
      Id best = kNone;
      for (Id row : candidates_) {
        if (const std::size_t count = rows().count_beyond(row, covered.data()); count > most) most = count, best = row;
      }
      assert(best != kNone && best != whole);
      scratch_ = covered;
      rows().add_bits_to(best, scratch_.data());
      if (rows().equals(whole, scratch_.data()))
        return {made(intern(covered.data()), {kNone, kNone}), best + kFirstProper};
    }
  }

  std::size_t weight(Id set) const override { return rows().count(set - kFirstProper); }

  // kEmpty and kUniversal have no rows, so a proper set may have the signature of either.
  bool differ_in_signatures(bool is_used) const override {
    const std::vector<Word> nothing(everything_.size());
    budget_.tick(rows().size());
    for (Id row = 0; row < rows().size(); ++row) {
      if (rows().equals(row, nothing.data()) || (is_used && rows().equals(row, everything_.data()))) return false;
    }
    return true;
  }

 private:
  const BitMatrix& rows() const { return sets_.rows(); }
  Id intern(const Word* signature) { return sets_.intern(signature) + kFirstProper; }

  Id merged(Id a, Id b) override {
    const Word *first = rows()[a - kFirstProper], *second = rows()[b - kFirstProper];
    Word beyond_first = 0, beyond_second = 0, *both = scratch_.data();
    for (std::size_t at = 0, width = scratch_.size(); at < width; ++at) {
      both[at] = first[at] | second[at];
      beyond_first |= both[at] ^ first[at];
      beyond_second |= both[at] ^ second[at];
    }
    return !beyond_first ? a : !beyond_second ? b : intern(both);
  }

  BitVectorTable sets_;
  std::vector<Word> scratch_;
  std::vector<Word> everything_;  // the signature of all members together
  std::vector<Id> singletons_;    // by member
  Id singleton_rows_;
  std::vector<Id> candidates_;
};

}  // namespace

SubsetsBySide listed_subsets(Budget& budget, Simulation* simulation) {
  return {std::make_unique<ListedSubsets>(budget, kLeft, simulation),
          std::make_unique<ListedSubsets>(budget, kRight, simulation)};
}

std::unique_ptr<Subsets> signed_subsets(Budget& budget, const BitMatrix& signatures) {
  return std::make_unique<SignedSubsets>(budget, signatures);
}

}  // namespace msoc::dfa
