// The two-valued formulas that a MONA program translates to, as in msoc/logic/formulas.py.
//
// Variables, terms, predicates and formulas are all rows of one table. Equal rows are one, and a row's parts are
// earlier rows. For example, `x in X & x in X` takes three rows: x, X, and the atom. Constants are folded.
#pragma once

#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "support/stack.hpp"
#include "support/tables.hpp"

namespace msoc::programs {

using Variable = Id;
using Term = Id;
using Predicate = Id;
using Formula = Id;

using Variables = std::vector<Variable>;
using Formulas = std::vector<Formula>;
using Renaming = std::unordered_map<Variable, Variable>;

// What a row is, and in the comments what its text and its parts are. msoc/mona/reader.py lists these in the same
// order.
enum class Form : Id {
  kNodeVariable,  // name
  kSetVariable,   // name
  kSetLiteral,    // members
  kSetOperation,  // operator; left and right
  kBuiltIn,       // a name from msoc/mona/relations.py, perhaps followed by a number
  kImage,         // a built-in function, which is to be applied to each member of a set
  kImported,      // the number that the caller gave to the predicate
  kDefined,       // name; parameters and body
  kTrue,
  kFalse,
  kAtom,  // relation; terms
  kCall,  // predicate and terms
  kNot,
  kAnd,
  kOr,
  kImplies,
  kIff,
  kExists,  // variables and body
  kForall,
};

constexpr Formula kTrue = 0, kFalse = 1;

// After a name, this sign and a number tell apart variables that were written alike.
constexpr char kSerialMark = '#';

class Builder {
 public:
  explicit Builder(Budget& budget);

  Id size() const { return rows_.size(); }
  Form form(Id row) const { return static_cast<Form>(rows_[row][0]); }
  const std::string& text(Id row) const { return *texts_[rows_[row][1]]; }
  // Valid until the next row is made.
  Span<Id> parts(Id row) const { return {rows_[row].begin() + 2, rows_[row].end()}; }
  Id row(Form form, std::string_view text, Span<Id> parts = {});

  bool is_variable(Term term) const { return form(term) <= Form::kSetVariable; }
  bool is_set(Term term) const { return form(term) != Form::kNodeVariable; }
  Variable variable(std::string_view name, bool is_set);
  // A variable unlike any other, so that nothing is ever captured. `name` is empty if nobody wrote it.
  Variable fresh(std::string_view name, bool is_set);

  Predicate built_in(std::string_view name) { return row(Form::kBuiltIn, name); }
  Predicate defined(std::string_view name, Variables parameters, Formula body);

  Formula atom(std::string_view relation, const std::vector<Term>& terms) { return row(Form::kAtom, relation, terms); }
  Formula call(Predicate predicate, std::vector<Term> terms);
  bool is_call_of(Formula formula, Predicate predicate) const;
  Formula negation(Formula operand);
  Formula all_of(Formulas operands) { return junction(Form::kAnd, std::move(operands), kTrue, kFalse); }
  Formula any_of(Formulas operands) { return junction(Form::kOr, std::move(operands), kFalse, kTrue); }
  Formula implies(Formula left, Formula right);
  Formula iff(Formula left, Formula right);
  Formula exists(Variables variables, Formula body) { return quantify(Form::kExists, std::move(variables), body); }
  Formula forall(Variables variables, Formula body) { return quantify(Form::kForall, std::move(variables), body); }

  // In their order, without repetitions and without `unit`.
  Formulas distinct(Formulas formulas, Formula unit = kTrue);

  // The oldest first. They are found when asked for: a set for each part of a long conjunction takes quadratic space.
  const Variables& free(Formula formula);

  // Replaces free variables. A compound formula is not copied: it becomes a predicate, which is called `name` if new.
  Formula rename(Formula formula, const Renaming& renaming, std::string_view name);

 private:
  Formula junction(Form form, Formulas operands, Formula unit, Formula zero);
  Formula quantify(Form quantifier, Variables variables, Formula body);
  Variables find_free(Formula formula);

  Budget& budget_;
  Stack stack_;
  SequenceTable rows_;  // the form, the number of the text, and the parts
  std::vector<Id> pending_row_;
  std::unordered_map<std::string, Id> text_numbers_;
  std::vector<const std::string*> texts_;
  Id variable_count_ = 0;
  std::vector<bool> is_listed_;  // by row, and all false between calls of `distinct`
  std::unordered_map<Formula, Variables> free_;
  std::unordered_map<Formula, Predicate> predicates_;
};

}  // namespace msoc::programs
