"""Random transducers and walkers, whose guards are generated formulas."""

import re
from itertools import product

import msoc
from msoc.logic import formulas as f
from tests.crossed.formulas import here, written
from tests.crossed.functions import UNDEFINED, Function, tree_of
from tests.oracles import transducers, walkers
from tests.strategies.transducers import random_spec
from tests.strategies.walkers import random_walker


def _rare(inputs):
    """A guard that may hold on some real input, or only on inputs that are not real."""
    return inputs.random.choice([~inputs.law(here), ~inputs.law(here), inputs.formulas.about([here], 1, 1)])


class Transducer(Function):
    """One letter has two sets of rules, each with a guard. These may overlap, or leave a gap.

    The oracle knows no guards, so it reads an input in which that letter also tells which of them hold.
    """

    shape, letters = "tree", ("f", "g", "k")

    def __init__(self, trial, is_macro, is_sloppy=False):
        super().__init__(trial)
        ranks = self.inputs.kind.ranks
        self.guarded = letter = self.random.choice(list(ranks))
        first = self.inputs.formulas.about([here])
        second = (
            self.random.choice([~first | _rare(self.inputs), ~first & ~_rare(self.inputs)]) if is_sloppy else ~first
        )
        self.guards = [first, second]
        seed, choices = self.random.random(), (1,) * 12 + (0,) * is_sloppy
        spec = random_spec(seed, 2, int(is_macro), choices, 2, ranks | {"second": ranks[letter]})
        self.has_both = any(spec.rules[state, letter] and spec.rules[state, "second"] for state in spec.parameters)
        self.file = trial.file(self.inputs.text(*map(self._with_guard, transducers.source(spec).splitlines()[1:])))
        rules = {
            (state, (letter, one, other)): spec.rules[state, letter] * one + spec.rules[state, "second"] * other
            for state, one, other in product(spec.parameters, [False, True], [False, True])
        }
        self.spec = spec._replace(rules=spec.rules | rules)

    def _with_guard(self, line):
        for name, guard in zip([self.guarded, "second"], self.guards, strict=True):
            if match := re.fullmatch(rf"(  \w+\(){name}(\(.*);", line):
                return f"{match[1]}{self.guarded}{match[2]} if {written(guard)};"
        return line

    def _letter(self, each, node):
        letter = each.tree.label(node)
        return (letter, *(each.holds(g, {here: node}) for g in self.guards)) if letter == self.guarded else letter

    def _marked(self, each):
        return msoc.Tree.from_preorder((self._letter(each, node), len(each.children[node])) for node in each.nodes)

    def outputs(self, each):
        return set(map(tree_of, transducers.outputs(self.spec, self._marked(each))))

    def _output(self, each):
        """That of the translation."""
        (output,) = self.outputs(each) or [UNDEFINED]
        return output

    unfolded = Function.output

    def overlaps(self, each):
        return [node for node in each.nodes if self.has_both and self._letter(each, node)[1:] == (True, True)]

    def largest(self, each, measure, letters):
        """The measure of the largest output, or 0 if there is none."""
        counted = "height" if measure == "height" else letters or list(self.spec.outputs)
        return transducers.largest(self.spec, self._marked(each), counted, letters)


class Walker(Function):
    """If `is_sloppy`, it may loop or get stuck, and the two rules of its first state may overlap."""

    def __init__(self, trial, is_sloppy=False, has_empty_rule=False, writes_words=None, pebbles=None):
        super().__init__(trial)
        if writes_words is None:
            writes_words = self.random.random() < (0.8 if self.inputs.kind.is_words else 0.6)
        self.shape, self.letters = ("word", ["g", "k"]) if writes_words else ("tree", ["f", "g"])
        pebbles = self.random.choice([0, 0, 1]) * writes_words if pebbles is None else pebbles
        faults = self.random.choice([0, 0.25]) * is_sloppy
        self.walker = random_walker(self.random.random(), self.inputs.alphabet, writes_words, pebbles, faults)
        if has_empty_rule and self.inputs.kind.is_words:
            sides = [(), ("g", ("k", ()))] if writes_words else [("e",), ("f", ("e",), ("g", ("e",)))]
            self.walker = self.walker._replace(on_empty=self.random.choice(sides))
        self.guards = {}
        for state in ["q0", self.random.choice(list(self.walker.rules))]:
            if state.startswith("q"):
                guard = self.inputs.formulas.about([here], 1, 1)
                self.guards[f"({written(guard)})"] = guard
                self.walker.rules[state] = (f"({written(guard)})", *self.walker.rules[state][1:])
        text = repr(self.walker).partition("\n")[2]
        self.overlap = f.FALSE
        if self.walker.rules["q0"][3] is not None and self.random.random() < 0.6:
            # Where the rules do not overlap, this means the same as `otherwise`.
            self.overlap = _rare(self.inputs) if is_sloppy else ~self.inputs.law(here)
            first = re.search(r"^q0.* if (.*);", text, re.MULTILINE)[1]
            text = text.replace(" otherwise;", f" if !({first}) | ({written(self.overlap)});", 1)
        self.file = trial.file(self.inputs.text(text))

    def _tests(self, each):
        def meaning(guard):
            return lambda tree, pebbles, node: each.holds(guard, {here: node})

        return walkers.TESTS | walkers.PEBBLE_TESTS | {text: meaning(guard) for text, guard in self.guards.items()}

    def _output(self, each):
        output = self.walker.output(each.tree, self._tests(each))
        # Without a rule for it, the empty word gives no tree.
        return output if self.shape == "word" else tree_of(output) if output else None

    unfolded = Function.output

    def overlaps(self, each):
        test, steps, *_ = self.walker.rules["q0"]
        return [
            node
            for node in each.nodes
            if each.holds(self.overlap & self.guards[test], {here: node})
            and all(self.walker.moves[step][1](each.tree, (), node) is not None for step in steps)
        ]
