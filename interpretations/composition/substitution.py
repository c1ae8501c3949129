"""Composition by substitution: each relation of the tree in the middle is replaced by the formulas that define it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import product

from automata.alphabet import Alphabet
from automata.support.budget import step
from automata.support.recursion import Recursive, unwind
from interpretations.ancestors import TransitiveClosure
from interpretations.composition.built_ins import (
    OutputRelation,
    first_order_definitions,
    total_size,
    unranked_child,
    word_definitions,
)
from interpretations.composition.scoping import nested
from interpretations.inlining import applied
from interpretations.model import ANCESTOR, BEFORE, Clause, Element, Interpretation, Shape
from interpretations.view import View, same
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, exists, forall, iff, implies, negation
from msoc.logic.terms import SetLiteral, SetOperation, Term, Variable
from msoc.logic.walks import FreshNames, bound_variables, free_variables, parts, subformulas, terms, used_predicates

# The component of each node variable.
Choice = Mapping[Variable, f.Predicate]
# Says of some elements what a formula says of its free variables, given in order.
Evaluation = Callable[[f.Formula, Sequence[Variable], Sequence[Element]], f.Formula]


def all_parts(*formulas: f.Formula) -> Iterator[f.Formula]:
    """The subformulas of these formulas, and of the predicates that they call."""
    bodies = (predicate.body for predicate in used_predicates(*formulas))
    return subformulas(*formulas, *(body for body in bodies if isinstance(body, f.Formula)))


def is_second_order(formula: f.Formula) -> bool:
    """Whether this connective or atom goes beyond first-order logic, whatever its parts do."""
    is_block = isinstance(formula, f.Call) and isinstance(formula.predicate.body, f.AutomatonBlock)
    has_set = any(term.is_set for term in (*terms(formula), *bound_variables(formula)))
    return is_block or has_set or isinstance(formula, f.Closure)


class Substitution:
    """Turns formulas on the output of `first`, a word or a tree with `ancestor`, into formulas on its input.

    Of an output without a shape, they may say only what is equal, in a set, or in an `OutputRelation`.

    Parts that use sets, and blocks, go to `second_order`. Without it, there may be no block, and sets need each
    component of `first` to have one node variable: a set of elements is then one set of nodes for each component.
    """

    def __init__(self, first: Interpretation, second_order: Evaluation | None = None) -> None:
        self._view = View(first)
        self._second_order = second_order
        shape = first.shape or Shape("tree", Alphabet.unranked())
        self._leaves = [letter for letter, rank in shape.alphabet.ranks.items() if not rank]
        self._is_ranked = shape.alphabet.is_ranked
        self._letters = shape.alphabet.ranks
        self._is_word = shape.kind == "word"
        self._definitions = (
            word_definitions()
            if self._is_word
            else first_order_definitions(len(shape.edges) if self._is_ranked else None)
        )
        self._free: dict[f.Formula, tuple[Variable, ...]] = {}
        self._formulas: dict[tuple[f.Formula, tuple[f.Predicate, ...]], f.Formula] = {}
        self._predicates: dict[tuple[f.Predicate, tuple[f.Predicate, ...]], f.Predicate] = {}
        self._closures: dict[tuple[f.Formula, tuple[f.Predicate, ...]], TransitiveClosure] = {}
        self._nested = cache(partial(nested, free=self._free))
        self._block_calls: dict[f.Predicate, f.Formula] = {}

    def composed(self, second: Interpretation, engine: Engine) -> Interpretation:
        """A component of `second` splits by the components of its node variables. Empty ones are left out."""
        first, fresh = self._view.interpretation, FreshNames()
        components: list[f.Predicate] = []
        splits: dict[str, list[tuple[str, list[f.Predicate]]]] = {component.name: [] for component in second.components}
        relations = []
        with step(f"substituting {first.name} into {second.name}") as self._budget:
            for component in second.components:
                for choice in self._choices(component.parameters):
                    own = unwind(self._predicate(component, choice))
                    assert isinstance(own.body, f.Formula)
                    body = all_of([*self._ranges(component.parameters, choice), own.body])
                    if engine.may_hold(body):
                        components.append(f.Predicate(fresh.name(own.name), own.parameters, body))
                        splits[component.name].append((components[-1].name, list(choice.values())))
            for name, names, predicate in second.clauses:
                nodes = [parameter for parameter in predicate.parameters if not parameter.is_set]
                for split in product(*(splits[each] for each in names)):
                    choice = dict(zip(nodes, (each for _, chosen in split for each in chosen), strict=True))
                    clause = unwind(self._predicate(predicate, choice))
                    relations.append(Clause(name, tuple(each for each, _ in split), clause))
        return Interpretation(second.name, first.alphabet, tuple(components), tuple(relations), second.shape)

    def _choices(self, variables: Sequence[Variable]) -> Iterator[dict[Variable, f.Predicate]]:
        nodes = [variable for variable in variables if not variable.is_set]
        for components in product(self._view.components, repeat=len(nodes)):
            self._budget.poll()
            yield dict(zip(nodes, components, strict=True))

    def _element(self, node: Variable, choice: Choice) -> Element:
        return self._view.element(choice[node], node.name)

    def _suffixed(self, name: str, components: Sequence[f.Predicate]) -> str:
        return "_".join([name, *(each.name for each in components)]) if len(self._view.components) > 1 else name

    def _part(self, variable: Variable, component: f.Predicate) -> Variable:
        """The variable for the part of a set of elements that lies in this component."""
        return self._view.variable((variable, component), self._suffixed(variable.name, [component]), True)

    def _images(self, variables: Sequence[Variable], choice: Choice) -> list[Variable]:
        images: list[Variable] = []
        for variable in variables:
            if variable.is_set:
                images += [self._part(variable, component) for component in self._view.components]
            else:
                images += self._element(variable, choice).variables
        return images

    def _ranges(self, variables: Sequence[Variable], choice: Choice) -> Iterator[f.Formula]:
        """Formulas that say that the images of these variables are elements, or sets of elements."""
        for variable in variables:
            if not variable.is_set:
                yield self._element(variable, choice).exists
                continue
            for member in self._view.elements("x"):
                inside = f.Atom("in", *member.variables, self._part(variable, member.component))
                yield forall(member.variables, implies(inside, member.exists))

    def _predicate(self, predicate: f.Predicate, choice: Choice) -> Recursive[f.Predicate]:
        parameters = predicate.parameters
        key = (predicate, tuple(choice[parameter] for parameter in parameters if not parameter.is_set))
        if key not in self._predicates:
            if isinstance(predicate.body, f.Formula):
                body = yield self._formula(predicate.body, choice)
            else:
                body = self._evaluated(self._block_calls.setdefault(predicate, predicate(*parameters)), choice)
            name = self._suffixed(predicate.name, key[1])
            self._predicates[key] = f.Predicate(name, self._images(parameters, choice), body)
        return self._predicates[key]

    def _evaluated(self, formula: f.Formula, choice: Choice) -> f.Formula:
        assert self._second_order
        nodes = free_variables(formula, self._free)
        return self._second_order(formula, nodes, [self._element(node, choice) for node in nodes])

    def _formula(self, formula: f.Formula, choice: Choice) -> Recursive[f.Formula]:
        key = (formula, tuple(choice[free] for free in free_variables(formula, self._free) if not free.is_set))
        if key not in self._formulas:
            self._budget.poll()
            if self._second_order and _needs_automaton(formula, self._is_word):
                self._formulas[key] = self._evaluated(formula, choice)
            else:
                self._formulas[key] = yield from self._translated(formula, choice)
        return self._formulas[key]

    def _translated(self, formula: f.Formula, choice: Choice) -> Recursive[f.Formula]:
        match formula:
            case f.Truth():
                return f.TRUE if formula.value else f.FALSE
            case f.Labelled():
                element = self._element(formula.node, choice)
                return self._view.holds(formula.letter, element) if formula.letter in self._letters else f.FALSE
            case f.Child(index=1) if self._is_word:
                return (yield from self._call(self._definitions["next"], (formula.parent, formula.child), choice))
            case f.Child() if not self._is_ranked:
                return (yield from self._call(unranked_child(formula.index), terms(formula), choice))
            case f.Child():
                ends = self._element(formula.parent, choice), self._element(formula.child, choice)
                return self._view.holds(f"child{formula.index}", *ends)
            case OutputRelation():
                nodes = (self._element(node, choice) for node in formula.nodes)
                return self._view.holds(formula.name, *nodes)
            case f.Atom() if formula.relation in self._definitions:
                return (yield from self._call(self._definitions[formula.relation], formula.arguments, choice))
            case f.Atom():
                return (yield from self._atom(formula, choice))
            case f.Call():
                return (yield from self._call(formula.predicate, formula.arguments, choice))
            case f.Size():
                return total_size((yield from self._parts(formula.term, choice)), formula)
            case f.Exists() | f.Forall() if len(formula.variables) > 1 < len(self._view.components):
                return (yield from self._formula(self._nested(formula), choice))
            case f.Exists() | f.Forall():
                return (yield from self._quantified(formula, choice))
            case f.Closure():
                return (yield from self._closure(formula, choice))
        operands = []
        for part in parts(formula):
            operands.append((yield self._formula(part, choice)))
        if isinstance(formula, f.And | f.Or):
            return all_of(operands) if isinstance(formula, f.And) else any_of(operands)
        if isinstance(formula, f.Implies | f.Iff):
            return implies(*operands) if isinstance(formula, f.Implies) else iff(*operands)
        return negation(*operands)

    def _atom(self, atom: f.Atom, choice: Choice) -> Recursive[f.Formula]:
        view, relation = self._view, atom.relation
        elements = [
            self._element(term, choice) for term in atom.arguments if isinstance(term, Variable) and not term.is_set
        ]
        if not elements:
            sides = []
            for term in atom.arguments:
                sides.append((yield from self._parts(term, choice)))
            return all_of(f.Atom(relation, *subsets) for subsets in zip(*sides, strict=True))
        match relation:
            case "in":
                subset = yield self._term(atom.arguments[1], elements[0].component, choice)
                return f.Atom("in", *elements[0].variables, subset)
            case "=":
                return same(*elements)
            case "<=":
                return view.holds(ANCESTOR, *elements)
            case "<" if self._is_word:
                return view.holds(BEFORE, *elements)
            case "<":
                return all_of([view.holds(ANCESTOR, *elements), negation(same(*elements))])
            case "child":
                return view.edge(*elements)
        assert relation == "leaf"
        return any_of(view.holds(letter, *elements) for letter in self._leaves)

    def _call(self, predicate: f.Predicate, arguments: Sequence[Term], choice: Choice) -> Recursive[f.Formula]:
        inner: dict[Variable, f.Predicate] = {}
        images: list[Term] = []
        for parameter, argument in zip(predicate.parameters, arguments, strict=True):
            if isinstance(argument, Variable) and not argument.is_set:
                inner[parameter] = choice[argument]
                images += self._element(argument, choice).variables
            else:
                images += yield from self._parts(argument, choice)
        return applied((yield self._predicate(predicate, inner)), *images)

    def _quantified(self, formula: f.Exists | f.Forall, choice: Choice) -> Recursive[f.Formula]:
        cases = []
        for own in self._choices(formula.variables):
            body = yield self._formula(formula.body, {**choice, **own})
            if body is (f.FALSE if isinstance(formula, f.Exists) else f.TRUE):
                continue
            bound, ranges = self._images(formula.variables, own), [*self._ranges(formula.variables, own)]
            if isinstance(formula, f.Exists):
                cases.append(exists(bound, all_of([*ranges, body])))
            else:
                cases.append(forall(bound, implies(all_of(ranges), body)))
        return any_of(cases) if isinstance(formula, f.Exists) else all_of(cases)

    def _closure(self, closure: f.Closure, choice: Choice) -> Recursive[f.Formula]:
        ends = (closure.source, closure.target)
        outer = [variable for variable in free_variables(closure.body, self._free) if variable not in ends]
        key = (closure, tuple(choice[variable] for variable in outer if not variable.is_set))
        if key not in self._closures:
            steps = {}
            for own in self._choices(ends):
                pair = self._element(closure.source, own), self._element(closure.target, own)
                steps[pair] = yield self._formula(closure.body, {**choice, **own})
            self._closures[key] = TransitiveClosure(steps, self._images(outer, choice))
        start, end = self._element(closure.start, choice), self._element(closure.end, choice)
        return self._closures[key].leads(start, end, closure.reflexive)

    def _parts(self, term: Term, choice: Choice) -> Recursive[list[Term]]:
        subsets = []
        for component in self._view.components:
            subsets.append((yield self._term(term, component, choice)))
        return subsets

    def _term(self, term: Term, component: f.Predicate, choice: Choice) -> Recursive[Term]:
        if isinstance(term, Variable):
            return self._part(term, component)
        if isinstance(term, SetLiteral):
            return SetLiteral(tuple(self._images([node for node in term.members if choice[node] is component], choice)))
        left = yield self._term(term.left, component, choice)
        return SetOperation(term.operator, left, (yield self._term(term.right, component, choice)))


def _needs_automaton(formula: f.Formula, is_word: bool) -> bool:
    """A quantifier goes with the second-order parts under it, since fewer free variables make a smaller run.

    A block that is called on nodes is left to its predicate, so that all such calls share one run. `before` is
    first-order, but on trees its definition speaks of four paths at once, where its run needs two.
    """
    if isinstance(formula, f.Atom) and formula.relation == "before":
        return not is_word
    if isinstance(formula, f.Call):
        return any(argument.is_set for argument in formula.arguments)
    return any(map(is_second_order, all_parts(formula) if bound_variables(formula) else [formula]))
