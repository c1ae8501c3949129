"""MONA programs and weighted automata, which bring their own inputs."""

from math import inf

import msoc
from tests.crossed.claims import Degree, assert_same
from tests.crossed.functions import tree_of
from tests.crossed.trials import crossed
from tests.oracles import weighted
from tests.oracles.heights import promised
from tests.oracles.languages import trees_by_size
from tests.strategies.mona import ProgramGenerator
from tests.strategies.trees import all_trees
from tests.strategies.weighted import automata

OWN_INPUTS = [None]
_SHAPES = {"m2l-str": {"last": 0, "next": 1}, "m2l-tree": {"leaf": 0, "left": 1, "right": 1, "both": 2}}


def counts(file, trees):
    return file.ask("count", *(part for tree in trees for part in ("-t", tree)))["counts"]


def assert_grows(file, value, small):
    """`value` takes a term, and `small` are the values of small trees. Returns the degree."""
    degrees = []
    for way in file.trial.ways()[::3]:
        answer = file.ask("growth", "--pump", 3, way=way)
        degrees.append(degree := Degree.of(answer))
        assert (
            not any(small) if degree.zero else value(answer["tree"]) >= (8 if degree.lower == inf else 3**degree.lower)
        )
    assert_same(*degrees)
    answer = file.ask("growth", "--against", "height", "--pump", 2)
    assert answer["rate"] == "0" if degree.zero else value(answer["tree"]) >= promised(answer["rate"], 2)
    answer = file.ask("growth", "--maximum", statuses=(int(degree.lower > 0),))
    if answer.status == 0 and not degree.zero:
        assert max(small) <= answer["maximum"] == value(answer["maximum_tree"])
    return degree


@crossed(10, OWN_INPUTS)
def test_the_answers_on_a_mona_program_agree(trial):
    mode = trial.random.choice(list(_SHAPES))
    file = trial.file(ProgramGenerator(trial.random.random(), mode, ordinary=True).program(), "mona")
    trees = all_trees(msoc.Alphabet(_SHAPES[mode]), 3)
    counted, sizes = counts(file, trees), file.ask("count", "--sizes", 3)["sizes"]
    assert sizes[1:] == [
        sum(n for tree, n in zip(trees, counted, strict=True) if len(tree) == size) for size in (1, 2, 3)
    ]
    assert file.ask("count", "--maxima", 3)["maxima"] == [
        max(n for tree, n in zip(trees, counted, strict=True) if len(tree) == size) for size in (1, 2, 3)
    ]
    listed = file.ask("run", "-t", trees[-1])["results"]
    assert len(set(map(str, listed))) == len(listed) == counted[-1]
    degree = assert_grows(file, lambda tree: file.ask("count", "-t", tree)["count"], counted)
    answers = [file.ask("check", way=way) for way in trial.ways()[::3]]
    assert answers[0]["verdict"] == answers[1]["verdict"]
    assert (answers[0]["example"] is None) == (degree.zero and not sizes[0])
    if any(sizes):
        assert len(answers[0]["example"]["values"]["$"]) == next(size for size, n in enumerate(sizes) if n)


def timbuk(rules, final):
    lines = ["Ops", "Automaton m", "States", f"Final States {' '.join(f'q{state}' for state in final)}"]
    lines += [f"Weights {' '.join(f'q{state}:{weight}' for state, weight in final.items())}", "Transitions"]
    for letter, children, target, weight in rules:
        lines.append(f"{letter}({', '.join(f'q{child}' for child in children)}) -> q{target} weight {weight}")
    return "\n".join([*lines, ""])


@crossed(10, OWN_INPUTS, automata)
def test_weighted_automata(trial, automaton):
    rules, final = automaton
    file = trial.file(timbuk(rules, final), "tmb")

    def value(term):
        return weighted.value(rules, final, msoc.tree(term))

    accepted = trees_by_size(rules, final, 5)
    assert file.ask("count", "--sizes", len(accepted) - 1)["sizes"] == list(map(len, accepted))
    terms = ["c", "c", *sorted(str(tree_of(tree)) for trees in accepted for tree in trees)[:30]]
    assert counts(file, terms) == list(map(value, terms))
    degree = assert_grows(file, value, list(map(value, terms)))
    example = file.ask("check")["example"]
    assert (example is None) == degree.zero
    if example:
        assert value(example["tree"]) > 0
        assert not any(accepted[: len(msoc.tree(example["tree"]))])
