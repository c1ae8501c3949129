"""Names the formulas that a construction makes on its way, and keeps them few and short."""

from __future__ import annotations

from collections.abc import Sequence

from automata.support.options import current_options
from interpretations.inlining import applied, call_counts, conjuncts, is_short, renamed
from interpretations.model import Interpretation
from interpretations.simplification.atoms import equivalent_atoms
from interpretations.simplification.redundancy import without_redundancy
from interpretations.simplification.rewriting import Rewriting
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of
from msoc.logic.terms import Variable
from msoc.logic.walks import free_variables, printed_predicates, subformulas, used_predicates


class Definitions:
    """Each change is proved on automata. The formulas may have free node variables only."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        # By number of parameters and of states, which equivalent predicates nearly always share.
        self._known: dict[tuple[int, int], list[f.Predicate]] = {}

    def named(self, name: str, formula: f.Formula) -> f.Formula:
        """An equivalent of constant size: a few atoms, or a call of an earlier definition or of a new one.

        An equation among its conjuncts stays outside, where it can remove a quantifier.
        """
        for each in (own := conjuncts(formula)):
            if isinstance(each, f.Atom) and each.relation == "=" and len(own) > 1 < len(free_variables(each)):
                kept, gone = free_variables(each)
                rest = renamed(all_of(other for other in own if other is not each), {gone: kept})
                return all_of([*conjuncts(self.named(name, rest)), each])
        if isinstance(formula, f.Truth) or (is_short(formula) and len(own) == 1):
            return formula
        variables = sorted(free_variables(formula), key=lambda variable: variable.name)
        automaton = self.engine.automaton(formula, variables)
        if automaton.is_empty:
            return f.FALSE
        rivals = self._known.setdefault((len(variables), automaton.dfa.size), [])
        for rival in rivals:
            if not self.engine.may_hold(~f.Iff(formula, rival(*variables))):
                return applied(rival, *variables)
        rivals.append(f.Predicate(name, variables, self.shortest(formula, f.TRUE, variables)))
        return applied(rivals[-1], *variables)

    def shortest(self, formula: f.Formula, given: f.Formula, variables: Sequence[Variable]) -> f.Formula:
        """The formula, or a few atoms that agree with it wherever `given` holds."""
        if not self.engine.may_hold(given, formula):
            return f.FALSE
        if len(variables) > current_options().shortened_variables:
            return formula
        atoms = equivalent_atoms(self.engine, formula, given, variables)
        return atoms if atoms and _size(atoms) <= _size(formula) else formula

    def inlined(self, interpretation: Interpretation) -> Interpretation:
        """Spells out the definitions that are short and seldom called, and drops redundant operands."""
        own = {predicate for rivals in self._known.values() for predicate in rivals}
        order = used_predicates(*interpretation.predicates)
        calls = call_counts(order)
        new: dict[f.Predicate, f.Predicate] = {}

        def replaced(atom: f.Formula) -> f.Formula:
            if not isinstance(atom, f.Call) or atom.predicate not in own:
                return atom
            callee = new[atom.predicate]
            assert isinstance(callee.body, f.Formula)
            size, repeats = _parts(callee.body), calls[atom.predicate] - 1
            is_loop = any(isinstance(part, f.Closure) for part in subformulas(callee.body))
            most = current_options().inlined_parts
            if size > most or repeats * size > (0 if is_loop else 3 * most // 4):
                return applied(callee, *atom.arguments)
            arguments = [argument for argument in atom.arguments if isinstance(argument, Variable)]
            return renamed(callee.body, dict(zip(callee.parameters, arguments, strict=True)))

        given = {c.predicate: all_of(e.exists for e in interpretation.arguments(c)) for c in interpretation.clauses}
        rewriting, results = Rewriting(replaced), set(interpretation.predicates)
        for each in order:
            if (each in own or each in results) and isinstance(each.body, f.Formula):
                body = renamed(rewriting.of(each.body), {})
                if (
                    len(each.parameters) <= current_options().shortened_variables
                    and not is_short(body)
                    and _parts(body) <= current_options().shortened_parts
                ):
                    body = without_redundancy(self.engine, body, given.get(each, f.TRUE))
                new[each] = f.Predicate(each.name, each.parameters, body)
        return interpretation.with_predicates([new[each] for each in interpretation.predicates])


def _parts(*formulas: f.Formula) -> int:
    return sum(1 for _ in subformulas(*formulas))


def _size(formula: f.Formula) -> int:
    """The number of parts, with those of all that it calls."""
    bodies = [each.body for each in printed_predicates(formula)]
    if not all(isinstance(body, f.Formula) for body in bodies):
        return current_options().inlined_parts
    return _parts(formula, *(body for body in bodies if isinstance(body, f.Formula)))
