#include "programs/formulas.hpp"

#include <algorithm>

namespace msoc::programs {
namespace {

bool is_constant(Formula formula) { return formula == kTrue || formula == kFalse; }

}  // namespace

Builder::Builder(Budget& budget) : budget_(budget), stack_(budget), rows_(budget) {
  texts_.push_back(&text_numbers_.emplace("", 0).first->first);
  row(Form::kTrue, "");
  row(Form::kFalse, "");
}

Id Builder::row(Form form, std::string_view text, Span<Id> parts) {
  Id number = 0;
  if (!text.empty()) {
    const auto [known, is_new] = text_numbers_.try_emplace(std::string(text), static_cast<Id>(texts_.size()));
    if (is_new) texts_.push_back(&known->first);
    number = known->second;
  }
  pending_row_.assign({static_cast<Id>(form), number});
  pending_row_.insert(pending_row_.end(), parts.begin(), parts.end());
  return rows_.intern(pending_row_);
}

Variable Builder::variable(std::string_view name, bool is_set) {
  const Id next = size();
  const Variable found = row(is_set ? Form::kSetVariable : Form::kNodeVariable, name);
  variable_count_ += found == next;
  return found;
}

Variable Builder::fresh(std::string_view name, bool is_set) {
  const std::string written(name.substr(0, name.find(kSerialMark)));
  return variable(written + kSerialMark + std::to_string(variable_count_), is_set);
}

Predicate Builder::defined(std::string_view name, Variables parameters, Formula body) {
  parameters.push_back(body);
  return row(Form::kDefined, name, parameters);
}

Formula Builder::call(Predicate predicate, std::vector<Term> terms) {
  terms.insert(terms.begin(), predicate);
  return row(Form::kCall, "", terms);
}

bool Builder::is_call_of(Formula formula, Predicate predicate) const {
  return form(formula) == Form::kCall && parts(formula)[0] == predicate;
}

Formula Builder::negation(Formula operand) {
  if (is_constant(operand)) return operand == kTrue ? kFalse : kTrue;
  return form(operand) == Form::kNot ? parts(operand)[0] : row(Form::kNot, "", {&operand, &operand + 1});
}

Formula Builder::junction(Form form, Formulas operands, Formula unit, Formula zero) {
  operands = distinct(std::move(operands), unit);
  if (std::find(operands.begin(), operands.end(), zero) != operands.end()) return zero;
  return operands.empty() ? unit : operands.size() == 1 ? operands[0] : row(form, "", operands);
}

Formula Builder::implies(Formula left, Formula right) {
  if (is_constant(left) || is_constant(right)) return any_of({negation(left), right});
  return row(Form::kImplies, "", Formulas{left, right});
}

Formula Builder::iff(Formula left, Formula right) {
  if (is_constant(left)) return left == kTrue ? right : negation(right);
  if (is_constant(right)) return iff(right, left);
  return row(Form::kIff, "", Formulas{left, right});
}

// MONA's structures are infinite, so a quantifier always has a value to take.
Formula Builder::quantify(Form quantifier, Variables variables, Formula body) {
  if (variables.empty() || is_constant(body)) return body;
  variables.push_back(body);
  return row(quantifier, "", variables);
}

Formulas Builder::distinct(Formulas formulas, Formula unit) {
  budget_.tick(formulas.size());
  is_listed_.resize(size());
  std::size_t kept = 0;
  for (Formula formula : formulas) {
    if (formula == unit || is_listed_[formula]) continue;
    is_listed_[formula] = true;
    formulas[kept++] = formula;
  }
  formulas.resize(kept);
  for (Formula formula : formulas) is_listed_[formula] = false;
  return formulas;
}

const Variables& Builder::free(Formula formula) {
  if (const auto known = free_.find(formula); known != free_.end()) return known->second;
  Variables found = stack_.deeper([&] { return find_free(formula); });
  return free_[formula] = std::move(found);
}

Variables Builder::find_free(Formula formula) {
  const auto is_quantifier = [&](Id row) { return form(row) >= Form::kExists; };
  Variables found;
  if (is_quantifier(formula)) {
    Variables bound(parts(formula).begin(), parts(formula).end() - 1);
    const Variables& inside = free(parts(formula)[bound.size()]);
    budget_.tick(inside.size());
    std::sort(bound.begin(), bound.end());
    std::set_difference(inside.begin(), inside.end(), bound.begin(), bound.end(), std::back_inserter(found));
    return found;
  }
  std::unordered_set<Id> seen;
  for (std::vector<Id> pending{formula}; !pending.empty();) {
    const Span<Id> own = parts(pending.back());
    const bool is_call = form(pending.back()) == Form::kCall;
    pending.pop_back();
    for (Id part : Span<Id>(own.begin() + is_call, own.end())) {
      budget_.tick(4);
      if (is_variable(part)) {
        found.push_back(part);
      } else if (!seen.insert(part).second) {
        continue;
      } else if (is_quantifier(part) || free_.count(part)) {
        const Variables& inside = free(part);
        budget_.tick(inside.size());
        found.insert(found.end(), inside.begin(), inside.end());
      } else {
        pending.push_back(part);
      }
    }
  }
  found = distinct(std::move(found));
  std::sort(found.begin(), found.end());
  return found;
}

Formula Builder::rename(Formula formula, const Renaming& renaming, std::string_view name) {
  const Variables& own = free(formula);
  if (std::none_of(own.begin(), own.end(), [&](Variable each) { return renaming.count(each); })) return formula;
  const auto renamed = [&](std::vector<Id> rows) {
    for (Id& each : rows) {
      if (const auto found = renaming.find(each); found != renaming.end()) each = found->second;
    }
    return rows;
  };
  if (const Form kind = form(formula); kind == Form::kAtom || kind == Form::kCall) {
    const std::vector<Id> terms(parts(formula).begin(), parts(formula).end());
    const auto is_plain = [&](Term term) { return is_variable(term); };
    if (std::all_of(terms.begin() + (kind == Form::kCall), terms.end(), is_plain)) {
      return row(kind, text(formula), renamed(terms));
    }
  }
  if (!predicates_.count(formula)) predicates_[formula] = defined(name, own, formula);
  return call(predicates_[formula], renamed(own));
}

}  // namespace msoc::programs
