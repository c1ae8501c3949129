// Labels read as a letter followed by marks.
#pragma once

#include <array>
#include <vector>

#include "dfa/dfa.hpp"

namespace msoc::queries {

using namespace dfa;

// The settings of the first `width` variables, merged where no cell of the automaton tells them apart.
class LetterClasses {
 public:
  // For each variable, costs the pairs of a class and a distinct cell that do not lead to the sink. Under a schema
  // whose states are part of the letter, those are few.
  LetterClasses(Budget& budget, const Dfa& dfa, Id width, bool has_helpers);

  Id width() const { return static_cast<Id>(next_.size()); }
  Id size() const { return size_; }
  Id class_of(const std::vector<bool>& setting) const;
  // The least setting in the class.
  std::vector<bool> member(Id letter) const;
  // A helper node stands for no node of the user's tree, so it has no marks.
  bool is_helper(Id letter) const { return has_helpers_ && bit(letter, 0); }

  // In order, the letters on which this cell of the automaton does not lead to the sink.
  Span<Id> live(Edge cell) const { return live_[cell_numbers_.at(cell)]; }

  // The diagram over the marks that remains once the letter is read.
  Edge follow(const Nodes& nodes, Edge edge, Id letter) const {
    for (Id top; (top = top_variable(nodes, edge)) < width();) {
      edge = bit(letter, top) ? nodes[index_of(edge)].high : nodes[index_of(edge)].low;
    }
    return edge;
  }

 private:
  bool bit(Id letter, Id variable) const { return members_[std::size_t{letter} * width() + variable]; }

  std::vector<std::vector<std::array<Id, 2>>> next_;  // by variable, class so far, and value
  std::vector<bool> members_;                         // the least setting of each class in turn
  std::vector<Id> cell_numbers_;                      // by edge
  Groups<Id> live_;
  Id size_ = 1;
  bool has_helpers_;
};

}  // namespace msoc::queries
