// Numbered sets of the classes of one side, for the subset construction. Sets that are known to accept in the same
// contexts may share a number.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "dfa/bit_vectors.hpp"
#include "dfa/simulation.hpp"

namespace msoc::dfa {

class Subsets {
 public:
  static constexpr Id kEmpty = 0;
  // Stands for every set with a member that accepts whatever follows.
  static constexpr Id kUniversal = 1;
  static constexpr Id kFirstProper = 2;

  // How a set was first made: as the union of two earlier sets, or as {kNone, its one member}. It is {kNone, kNone} if
  // that is unknown.
  using Parts = std::array<Id, 2>;

  virtual ~Subsets() = default;

  virtual Id singleton(Id member) = 0;

  Id unite(Id a, Id b) {
    if (a > b) std::swap(a, b);
    if (a == b || a == kEmpty) return b;
    return a == kUniversal ? a : made(merged(a, b), {a, b});
  }

  Parts parts(Id set) const { return parts_[set]; }
  // Two smaller sets whose union is this set, which must be no singleton. The second is a singleton or is `preferred`,
  // and the first can be peeled likewise.
  virtual Parts peel(Id set, Span<Id> preferred) = 0;
  // Whether `peel` can make use of preferred sets.
  virtual bool can_cover() const = 0;
  // At least how often the set can be peeled.
  virtual std::size_t weight(Id set) const = 0;
  // Whether different numbers are known to stand for sets with different signatures. kUniversal counts if it `is_used`.
  virtual bool differ_in_signatures(bool /*is_used*/) const { return false; }

 protected:
  explicit Subsets(Budget& budget) : budget_(budget), parts_(kFirstProper, {kNone, kNone}) {}

  virtual Id merged(Id a, Id b) = 0;

  Id made(Id set, Parts parts) {
    if (set == parts_.size()) push_within(budget_, parts_, parts);
    return set;
  }

  Budget& budget_;

 private:
  std::vector<Parts> parts_;
};

using SubsetsBySide = std::array<std::unique_ptr<Subsets>, 2>;

// Each set is the sorted list of its members. With a `simulation`, a union drops members that are below others.
SubsetsBySide listed_subsets(Budget& budget, Simulation* simulation = nullptr);

// Each set is the bitwise or of its members' signatures. Sets with one signature must accept in the same contexts.
std::unique_ptr<Subsets> signed_subsets(Budget& budget, const BitMatrix& signatures);

}  // namespace msoc::dfa
