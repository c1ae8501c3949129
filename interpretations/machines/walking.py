"""Runs a deterministic walking transducer step by step."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from operator import eq, le, lt
from typing import cast

from automata.support.budget import Budget, step
from automata.support.errors import LimitError
from automata.trees import MAX_BUILT_NODES, Tree
from automata.words import Word, code_type
from growth.patterns import Builder, size_in_brief
from growth.transducers.model import RightSide, calls
from growth.transducers.visits import too_large
from interpretations.machines.failures import LOOP, NO_NODE, NO_RULE, NO_START, overlap_refusal, reason, refusal
from interpretations.machines.model import HEAD, MOVED, Machine, pebble_variables
from msoc.engine.engine import Engine
from msoc.engine.questions import Question
from msoc.logic import formulas as f
from msoc.logic.inputs import Inputs
from msoc.logic.terms import Variable
from msoc.logic.walks import free_variables, parts

# The nodes of the pebbles, then that of the head.
_Nodes = tuple[int, ...]
_Configuration = tuple[int, _Nodes]
_Test = Callable[[_Nodes], bool]

# Comparisons of the nodes' numbers, which need no table.
_ON_TREES: Mapping[str, Callable[[int, int], bool]] = {"=": eq, "before": lt}
_ON_WORDS = {**_ON_TREES, "<": lt, "<=": le}
# Connectives and calls are followed this deep. Each formula below is tabulated whole.
_MOST_DEPTH = 6


class Walker:
    """Keeps what it compiles from one input to the next."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._engine = Engine(machine.alphabet, *machine.formulas)
        self._questions: dict[f.Formula, Question] = {}
        # Made once, since formulas are told apart by identity.
        self._guards = {rule.guard: rule.test for rules in machine.rules.values() for rule in rules}

    def output(self, tree: Tree) -> Tree:
        """Raises DemandError if the run loops or gets stuck, and LimitError if the output is too large."""
        machine = self.machine
        is_word = machine.shape.kind == "word"
        if not len(tree):
            if (output := machine.empty_output) is None:
                raise refusal(machine, tree, NO_START)
            return output
        lettered = self._engine.structure.lettered(tree)

        def table(formula: f.Formula, variables: Sequence[Variable]) -> list[_Nodes]:
            question = self._questions.setdefault(formula, self._engine.ask(formula, variables))
            return cast(list[_Nodes], list(question.results(lettered).tuples()))

        with step("running the transducer") as budget:
            walk = _Walk(machine, self._guards, tree, table, budget)
            return walk.word() if is_word else walk.tree()


class _Walk:
    """One run. `guards` has each guard's formula. `table` lists a formula's results, by the given variables."""

    def __init__(
        self,
        machine: Machine,
        guards: Mapping[f.Predicate | None, f.Formula],
        tree: Tree,
        table: Callable[[f.Formula, Sequence[Variable]], list[_Nodes]],
        budget: Budget,
    ) -> None:
        self._machine, self._input, self._table, self._budget = machine, tree, table, budget
        self._guards = guards
        # The rules exclude each other on the inputs that are assumed, and this need not be one.
        self._may_overlap = Inputs.of(machine.alphabet).is_restricted
        known = set(machine.letters)
        self._letters = [name if name in known else None for name in tree.names]
        self._comparisons = _ON_WORDS if machine.alphabet.is_words else _ON_TREES
        self._rules = cache(self._find_rules)
        self._move = cache(self._find_move)
        self._results = cache(lambda formula: set(table(formula, free_variables(formula))))

    def word(self) -> Word:
        """The run is one chain. It loops if it returns to a configuration, which is saved at each power of two."""
        names = tuple(self._machine.shape.alphabet.ranks)
        numbers, codes = {name: number for number, name in enumerate(names)}, array(code_type(names))
        current: list[_Configuration] = [(0, (0,))]
        saved, steps = None, 0
        while current:
            [configuration] = current
            if configuration == saved:
                raise self._refusal(configuration, LOOP)
            steps += 1
            saved = saved if steps & (steps - 1) else configuration
            side, current = self._next(configuration)
            codes.extend(numbers[item.letter] for item in reversed(side) if item.kind == "letter")
            if len(codes) > MAX_BUILT_NODES:
                raise LimitError(f"the output is past the limit of {MAX_BUILT_NODES:,} letters", "output size")
        return Word(names, codes)

    def tree(self) -> Tree:
        """Each configuration is followed once, and its output is shared."""
        builder = Builder()
        outputs: dict[_Configuration, int] = {}
        unfinished: dict[_Configuration, tuple[RightSide, list[_Configuration]]] = {}
        stack: list[tuple[_Configuration, bool]] = [((0, (0,)), False)]
        while stack:
            configuration, is_ready = stack.pop()
            if is_ready:
                side, called = unfinished.pop(configuration)
                values, terms = map(outputs.__getitem__, called), list[int]()
                for kind, letter, _, _, children in side:
                    terms.append(
                        next(values) if kind == "call" else builder.letter(letter, (terms[c] for c in children))
                    )
                outputs[configuration] = terms[-1]
            elif configuration in unfinished:
                raise self._refusal(configuration, LOOP)
            elif configuration not in outputs:
                unfinished[configuration] = _, called = self._next(configuration)
                stack += [(configuration, True), *((each, False) for each in reversed(called))]
        shared = builder.build(outputs[0, (0,)])
        if (size := shared.size()) > MAX_BUILT_NODES:
            raise too_large("the output", size_in_brief(size))
        return shared.pump()

    def _next(self, configuration: _Configuration) -> tuple[RightSide, list[_Configuration]]:
        """The right side that applies, and the configuration of each of its calls."""
        self._budget.poll()
        state, nodes = configuration
        letter = self._letters[self._input.codes[nodes[-1]]]
        sides = (side for side, applies in self._rules(state, letter) if applies(nodes))
        if (side := next(sides, None)) is None:
            raise self._refusal(configuration, NO_RULE)
        if self._may_overlap and next(sides, None) is not None:
            raise overlap_refusal(self._machine, self._input, state, nodes)
        called = []
        for call in calls(side):
            if (head := self._move(call.variable, len(nodes) - 1)(nodes)) is None:
                raise self._refusal(configuration, NO_NODE)
            # A pebble that is dropped lies where the head was, which is last in `nodes`.
            called.append((call.state, (*nodes[: self._machine.pebbles[call.state]], head)))
        return side, called

    def _refusal(self, configuration: _Configuration, failure: str) -> Exception:
        return refusal(self._machine, self._input, reason(self._machine, *configuration, failure))

    def _find_rules(self, state: int, letter: str | None) -> list[tuple[RightSide, _Test]]:
        places = _places(self._machine.pebbles[state])
        return [
            (rule.side, self._test(self._guards[rule.guard], places, 0))
            for rule in self._machine.rules.get((state, letter), ())
        ]

    def _find_move(self, move: int, pebbles: int) -> Callable[[_Nodes], int | None]:
        formula = self._machine.moves[move]
        given = [variable for variable in free_variables(formula) if variable != MOVED]
        places = [_places(pebbles)[variable] for variable in given]
        targets = {row[:-1]: row[-1] for row in self._table(formula, [*given, MOVED])}
        return lambda nodes: targets.get(tuple([nodes[place] for place in places]))

    def _test(self, formula: f.Formula, places: Mapping[Variable, int], depth: int) -> _Test:
        """`places` tells where the nodes hold each free variable.

        Following the connectives keeps the tables small: `here != p & a(here)` needs none on pairs.
        """
        if depth < _MOST_DEPTH and isinstance(formula, f.And | f.Or | f.Not):
            operands = [self._test(part, places, depth + 1) for part in parts(formula)]
            if isinstance(formula, f.Not):
                return lambda nodes: not operands[0](nodes)
            join = all if isinstance(formula, f.And) else any
            return lambda nodes: join(operand(nodes) for operand in operands)
        if isinstance(formula, f.Truth):
            return lambda _: formula.value
        arguments = formula.arguments if isinstance(formula, f.Atom | f.Call) else ()
        own = [places[each] for each in arguments if isinstance(each, Variable)]
        if isinstance(formula, f.Atom) and formula.relation in self._comparisons and len(own) == 2:
            compare, (left, right) = self._comparisons[formula.relation], own
            return lambda nodes: compare(nodes[left], nodes[right])
        if depth < _MOST_DEPTH and isinstance(formula, f.Call) and len(own) == len(arguments):
            callee = formula.predicate
            if isinstance(callee.body, f.Formula):
                return self._test(callee.body, dict(zip(callee.parameters, own, strict=True)), depth + 1)
        results, columns = self._results(formula), [places[variable] for variable in free_variables(formula)]
        return lambda nodes: tuple([nodes[column] for column in columns]) in results


def _places(pebbles: int) -> dict[Variable, int]:
    return {variable: place for place, variable in enumerate((*pebble_variables(pebbles), HEAD))}
