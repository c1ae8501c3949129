"""Decides whether a sentence holds of every output, by turning it into a sentence on the inputs.

After a top-down or macro transducer, that is the inverse image of the sentence's automaton. After anything else, it
comes from the composition with an interpretation that has an element just where the sentence fails:

    component broken() = !F;
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import product
from typing import NamedTuple

from automata.alphabet import Alphabet
from automata.marked import MarkedTree
from automata.support.budget import step
from automata.support.errors import DemandError, InputError, LimitError
from automata.tables import Tables
from automata.trees import MAX_BUILT_NODES, Tree
from automata.words import Word
from growth.patterns import Builder, size_in_brief
from growth.transducers.model import Transducer
from growth.transducers.visits import too_large
from interpretations.composition.operands import Stage, stage_of
from interpretations.composition.stages import OutsideClassesError, compose_stages
from interpretations.composition.substitution import Substitution, all_parts, is_second_order
from interpretations.evaluation import Evaluator
from interpretations.functions import Function, vocabulary_of
from interpretations.inlining import applied
from interpretations.machines.inverse_images import InverseImage
from interpretations.machines.model import GuardedTransducer, Machine
from interpretations.minimization.transductions import as_transduction
from interpretations.model import Clause, Interpretation
from interpretations.outputs import Output
from interpretations.verification.running import is_too_large, runner, without_guards
from interpretations.view import padded
from msoc.engine.engine import Engine
from msoc.logic import formulas as f
from msoc.logic.folding import any_of, negation
from msoc.logic.terms import Variable

_CLASSES = (
    "any sentence can be verified after a transducer, a walker or an output of linear size; "
    "after other interpretations it must be first-order"
)


class Finding(NamedTuple):
    """An input whose outputs all satisfy the sentence, and one with an `output` that does not. Both have an output.

    With a counterexample, `output` is None only if it is too large to build.
    """

    example: MarkedTree | None
    counterexample: MarkedTree | None
    output: Tree | Output | None


def verify(function: Function, sentence: f.Formula) -> Finding:
    """The sentence speaks of the function's word, tree or unfolded DAG, or without a shape of its `OutputRelation`s.

    Raises DemandError if the claimed shape is false or a walker can fail, and InputError if no construction applies.
    """
    run: Callable[[Tree], Tree | Output | None]
    with step("verifying the postcondition"):
        if isinstance(function, GuardedTransducer):
            automaton = _SentenceAutomaton(function.machine().shape.alphabet, sentence)
            image, final, unguarded = InverseImage(function, automaton.state), automaton.final, without_guards(function)
            kept = image.sentence("kept", lambda states: bool(states) and states <= final)
            broken = image.sentence("broken", lambda states: not states <= final)
            run = lambda tree: automaton.rejected_output(*unguarded(tree))  # noqa: E731
        elif isinstance(function, Machine) or function.shape:
            broken, run = _after_stage(stage_of(function), sentence), runner(function)
            kept = negation(broken)
        else:
            broken, run = _after_structure(function, sentence), Evaluator(function).run
            kept = negation(broken)
        # A document must have the values that the function reads, also if the sentence does not depend on them.
        engine = Engine(function.alphabet, broken, *vocabulary_of(function))
        counterexample, example = engine.example(broken, ()), engine.example(kept, ())
        try:
            return Finding(example, counterexample, counterexample and run(counterexample.tree))
        except LimitError as error:
            if not is_too_large(error):
                raise
            return Finding(example, counterexample, None)


def _test(alphabet: Alphabet, sentence: f.Formula) -> Interpretation:
    return Interpretation("the postcondition", alphabet, (f.Predicate("broken", (), negation(sentence)),), ())


def _has_element(composition: Interpretation) -> f.Formula:
    return any_of(applied(component) for component in composition.components)


def _after_stage(stage: Stage, sentence: f.Formula) -> f.Formula:
    first = stage.interpretation
    assert first.shape
    try:
        return _has_element(compose_stages([stage, Stage(_test(first.shape.alphabet, sentence))]))
    except OutsideClassesError as refusal:
        raise InputError(f"cannot verify {first.name}: {refusal.reason}", advice=_CLASSES) from None


def _after_structure(interpretation: Interpretation, sentence: f.Formula) -> f.Formula:
    def broken(first: Interpretation) -> f.Formula:
        return _has_element(Substitution(first).composed(_test(Alphabet.unranked(), sentence), first.engine()))

    if not (culprit := next(filter(is_second_order, all_parts(sentence)), None)):
        return broken(interpretation)
    try:
        # Sets of elements are sets of nodes, so each element needs a node.
        on_nodes = broken(padded(as_transduction(interpretation)))
    except DemandError as refusal:
        uses = "a closure" if isinstance(culprit, f.Closure) else "sets"
        cause = f"{refusal.message}, and the postcondition is not first-order: it uses {uses}"
        raise InputError(f"cannot verify {interpretation.name}: {cause}", advice=_CLASSES) from None
    if not interpretation.alphabet.is_words:
        return on_nodes
    constant = _constant(Evaluator(interpretation).listed(Word.of((), interpretation.alphabet.ranks)))
    is_nonempty = f.Exists([Variable("x")], f.TRUE)
    return ~is_nonempty | on_nodes if constant.engine().may_hold(broken(padded(constant))) else is_nonempty & on_nodes


def _constant(output: Output) -> Interpretation:
    """The interpretation that has this output on the one tree of its alphabet."""
    components = tuple(f.Predicate(f"e{number}", (), f.TRUE) for number in range(len(output.elements)))
    clauses = tuple(
        Clause(name, tuple(components[element].name for element in row), f.Predicate(name, (), f.TRUE))
        for name, rows in output.relations.items()
        for row in rows
    )
    return Interpretation("constant", Alphabet({"c": 0}), components, clauses)


class _SentenceAutomaton:
    """The minimal automaton of a sentence on ranked trees. Its sink is None."""

    def __init__(self, alphabet: Alphabet, sentence: f.Formula) -> None:
        tables = Tables(Engine(alphabet).automaton(sentence, ()))
        self.final = frozenset(tables.final)
        self._targets: dict[tuple[str | None, tuple[str | None, ...]], str] = {
            (letter, children): target
            for letters, children, _, target in tables.transitions()
            for letter in letters or [None]
        }

    def state(self, letter: str, children: tuple[str | None, ...]) -> str | None:
        """Above rank two, the later children are read as a tail."""
        while len(children) > 2:
            children = (*children[:-2], self._targets.get((None, children[-2:])))
        return self._targets.get((letter, children))

    def rejected_output(self, transducer: Transducer, tree: Tree) -> Tree | None:
        """An output that is not accepted. There must be one."""
        # A macro transducer may have two rules for a letter that is assumed away.
        if transducer.is_macro or transducer.is_deterministic:
            return runner(GuardedTransducer(transducer, {}))(tree)
        builder = Builder()
        # For each finished subtree and each of the transducer's states: an output for each state of the automaton.
        finished: list[list[dict[str | None, int]]] = []

        def outputs(state: int, letter: tuple[str, int]) -> Iterable[tuple[str | None, int]]:
            for side in transducer.sides(state, letter):
                terms: list[dict[str | None, int]] = []
                for kind, name, callee, child, children in side:
                    budget.poll()
                    terms.append(below[child][callee] if kind == "call" else {})
                    for own in product(*(terms[at] for at in children)) if kind == "letter" else ():
                        term = builder.letter(name, (terms[at][each] for at, each in zip(children, own, strict=True)))
                        terms[-1].setdefault(self.state(name, own), term)
                yield from terms[-1].items()

        with step("finding an output that is rejected") as budget:
            for letter in reversed(list(tree.preorder())):
                below = [finished.pop() for _ in range(letter[1])]
                finished.append([dict(outputs(state, letter)) for state in range(len(transducer.states))])
        rejected = (builder.build(term) for state, term in finished[0][0].items() if state not in self.final)
        shared = min(rejected, key=lambda each: each.size())
        if shared.size() > MAX_BUILT_NODES:
            raise too_large("the output", size_in_brief(shared.size()))
        return shared.pump()
