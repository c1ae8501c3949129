"""Keeps constructions right on the empty word, where there is no node to name an element by.

That one output is a constant. So it is computed apart, and its elements become components without variables.
"""

from __future__ import annotations

from contextlib import suppress

from automata.trees import Tree
from automata.words import Word
from growth.digraphs import reachable
from interpretations.evaluation import Evaluator
from interpretations.inlining import body_of
from interpretations.model import ANCESTOR, BEFORE, Clause, Interpretation, Shape
from interpretations.outputs import Misshapen, Output, Point, Row, children_of, shaped, unfolded_tree
from msoc.logic import formulas as f
from msoc.logic.folding import all_of
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames

_x = Variable("x")
_NONEMPTY = f.Exists([_x], f.TRUE)


def without_sets_on_empty_word(interpretation: Interpretation) -> Interpretation:
    """An equivalent in which only components without variables have an element on the empty word."""
    if not interpretation.alphabet.is_words:
        return interpretation
    output = Evaluator(interpretation).listed(_empty_word(interpretation))
    return _with_output(interpretation, output) if any(point.values for point in output.elements) else interpretation


def unfolded_on_empty_word(unfolding: Interpretation, dag: Interpretation) -> Interpretation:
    """`unfolding` need be right only on the other words."""
    return with_output_on_empty_word(unfolding, _tree_of(dag)) if dag.alphabet.is_words else unfolding


def with_output_on_empty_word(interpretation: Interpretation, tree: Tree) -> Interpretation:
    """The same on other words, but with this word or ranked tree as its output on the empty one."""
    relations: dict[str, list[Row]] = {}
    children = [0] * len(tree)
    for node, parent in enumerate(tree.parents()):
        relations.setdefault(tree.label(node), []).append((node,))
        if isinstance(tree, Word):
            relations.setdefault(BEFORE, []).extend((node, later) for later in range(node + 1, len(tree)))
        elif parent >= 0:
            children[parent] += 1
            relations.setdefault(f"child{children[parent]}", []).append((parent, node))
    return _corrected(interpretation, Output([Point("", ())] * len(tree), relations))


def composed_on_empty_word(
    composition: Interpretation, first: Interpretation, second: Interpretation
) -> Interpretation:
    """`composition` need be right only on the other words."""
    if not first.alphabet.is_words:
        return composition
    return _corrected(composition, Evaluator(second).listed(_tree_of(first)))


def _empty_word(interpretation: Interpretation) -> Word:
    return Word.of((), interpretation.alphabet.ranks)


def _tree_of(stage: Interpretation) -> Tree:
    """Its output on the empty word, unfolded if it is a DAG."""
    assert stage.shape
    return unfolded_tree(Evaluator(stage).run(_empty_word(stage)), stage.shape)


def _corrected(interpretation: Interpretation, wanted: Output) -> Interpretation:
    shape = interpretation.shape
    if _summary(Evaluator(interpretation).listed(_empty_word(interpretation)), shape) == _summary(wanted, shape):
        return interpretation
    if shape and shape.kind != "word":
        children = children_of(wanted, shape)
        below = [(u, v) for u in range(len(children)) for v in reachable([u], children.__getitem__)]
        wanted = wanted._replace(relations={**wanted.relations, ANCESTOR: below * interpretation.has_ancestor})
    return _with_output(interpretation, wanted)


def _summary(output: Output, shape: Shape | None) -> object:
    """Equal summaries mean isomorphic outputs."""
    if shape:
        with suppress(Misshapen):
            output = shaped(output, shape)
    derived = ANCESTOR if shape and shape.kind != "word" else None
    return len(output.elements), {name: [*rows] for name, rows in output.relations.items() if rows and name != derived}


def _with_output(interpretation: Interpretation, output: Output) -> Interpretation:
    """The same on other words, but with this output on the empty one."""

    def guarded(predicate: f.Predicate) -> f.Predicate:
        if not all(parameter.is_set for parameter in predicate.parameters):
            return predicate
        return f.Predicate(predicate.name, predicate.parameters, all_of([_NONEMPTY, body_of(predicate)]))

    fresh = FreshNames(component.name for component in interpretation.components)
    names = [fresh.name("on_empty") for _ in output.elements]
    components = [*map(guarded, interpretation.components), *(f.Predicate(name, (), ~_NONEMPTY) for name in names)]
    clauses = [clause for clause in interpretation.clauses if clause.components]
    for name, rows in output.relations.items():
        clauses += [Clause(name, tuple(names[e] for e in row), f.Predicate(name, (), f.TRUE)) for row in rows if row]
    for name, own, predicate in interpretation.clauses:
        if not own:
            body = body_of(predicate)
            body = ~_NONEMPTY | body if output.relations.get(name) else _NONEMPTY & body
            clauses.append(Clause(name, (), f.Predicate(name, (), body)))
    return interpretation._replace(components=tuple(components), clauses=tuple(clauses))
