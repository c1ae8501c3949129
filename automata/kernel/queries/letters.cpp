#include "queries/letters.hpp"

#include <algorithm>
#include <memory>

namespace msoc::queries {

LetterClasses::LetterClasses(Budget& budget, const Dfa& dfa, Id width, bool has_helpers) : has_helpers_(has_helpers) {
  require(width <= dfa.variables && (width > 0 || !has_helpers), "no such variable");
  // Two settings are in one class if they lead every cell's diagram to the same node. A class is kept as the list of
  // the cells that it does not lead to the sink, each followed by that node.
  Worklist distinct(dfa.edge_count());
  for (const Cell& cell : dfa.rows.cells) distinct.mark(cell.edge);
  std::vector<Edge> remains;
  // Other edges get the number 0, which has no letters.
  cell_numbers_ = filled<Id>(budget, dfa.edge_count());
  Id cells = 1;
  for (Edge edge; (edge = distinct.next()) != kNone;) {
    if (edge != kToSink) remains.insert(remains.end(), {cell_numbers_[edge] = cells++, edge});
  }
  auto classes = std::make_unique<SequenceTable>(budget);
  classes->intern(remains);

  for (Id variable = 0; variable < width; ++variable) {
    auto finer = std::make_unique<SequenceTable>(budget);
    std::vector<bool> members;
    next_.emplace_back(classes->size());
    for (Id letter = 0; letter < classes->size(); ++letter) {
      for (bool value : {false, true}) {
        remains.clear();
        const Span<Id> own = (*classes)[letter];
        for (std::size_t at = 0; at < own.size(); at += 2) {
          const Node sides = split(dfa.nodes, own[at + 1], variable);
          if (const Edge edge = value ? sides.high : sides.low; edge != kToSink) {
            remains.push_back(own[at]);
            remains.push_back(edge);
          }
        }
        const Id fresh = finer->size();
        if ((next_.back()[letter][value] = finer->intern(remains)) != fresh) continue;
        budget.check_states(finer->size());
        const auto member = members_.begin() + std::size_t{letter} * variable;
        members.insert(members.end(), member, member + variable);
        members.push_back(value);
      }
    }
    classes = std::move(finer);
    members_ = std::move(members);
  }
  size_ = classes->size();
  live_ = Groups<Id>(cells, budget, [&](auto emit) {
    for (Id letter = 0; letter < size_; ++letter) {
      for (std::size_t at = 0; at < (*classes)[letter].size(); at += 2) emit((*classes)[letter][at], letter);
    }
  });
}

std::vector<bool> LetterClasses::member(Id letter) const {
  require(letter < size(), "no such letter");
  const auto first = members_.begin() + std::size_t{letter} * width();
  return {first, first + width()};
}

Id LetterClasses::class_of(const std::vector<bool>& setting) const {
  Id letter = 0;
  for (Id variable = 0; variable < width(); ++variable) letter = next_[variable][letter][setting.at(variable)];
  return letter;
}

}  // namespace msoc::queries
