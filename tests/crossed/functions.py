"""What interpretations, transducers and walkers have in common: their outputs, and how these are compared."""

import re

import msoc
from tests.crossed import claims
from tests.crossed.models import TooLargeError, TreeInput, WordInput
from tests.oracles.interpretations import Structure, isomorphic

TREE_LETTERS = {"f": 2, "g": 1, "e": 0, "k": 0}
UNDEFINED = msoc.tree("undefined")
_LARGEST_READ = 40


def tree_of(nested):
    def preorder(node):
        return [(node[0], len(node) - 1), *(each for child in node[1:] for each in preorder(child))]

    return msoc.Tree.from_preorder(preorder(nested))


def model_of(output):
    """An output as the input of a later stage, or of a postcondition."""
    if len(output) > _LARGEST_READ:
        raise TooLargeError
    return WordInput(output) if isinstance(output, str) else TreeInput(output)


def same(left, right):
    if isinstance(left, Structure) and isinstance(right, Structure):
        return isomorphic(left, right)
    return type(left) is type(right) and left == right


def output_of(answer):
    """From `run`: a word as text, a tree, or a structure."""
    if "word" in answer.data:
        return answer["word"].replace(" ", "")
    if "tree" in answer.data:
        return msoc.tree(answer["tree"])
    return Structure(range(answer["elements"]), answer["relations"])


def measured(output, measure="size", letters=None):
    if isinstance(output, Structure):
        if letters is None:
            return len(output.elements)
        return len({tuple(row) for letter in letters for row in output.relations.get(letter, ())})
    labels = output if isinstance(output, str) else [label for label, _ in output.preorder()]
    counted = [letters is None or label in letters for label in labels]
    if measure == "size":
        return sum(counted)
    depths = [0]
    for parent in output.parents()[1:]:
        depths.append(depths[parent] + counted[parent])
    return max(depths)


class Function:
    """A subclass sets `file`, `shape` and `letters`, and has `output(input)`, which is None where there is none."""

    def __init__(self, trial):
        self.trial, self.inputs, self.random = trial, trial.inputs, trial.random
        self._outputs = {}

    def output(self, each):
        if each.text not in self._outputs:
            self._outputs[each.text] = self._output(each)
        return self._outputs[each.text]

    def fails(self, each):
        """Whether the input breaks what `check` decides."""
        return self.output(each) is None

    def overlaps(self, each):
        """The nodes at which two rules of a state apply."""
        return []

    def quantity(self, each, measure, letters):
        return measured(self.output(each), measure, letters)

    def any_measure(self):
        measure = self.random.choice(["size", "height"] if self.shape == "tree" else ["size"])
        has_letters = self.letters and self.random.random() < (0.4 if measure == "height" else 0.8)
        return measure, self.random.sample(self.letters, 1) if has_letters else None

    def growth(self, file, measure="size", letters=None, way=None):
        """Of a file that should compute this function."""

        def by_msoc(each, _):
            if (measure, letters) == ("size", None):
                return file.counts([each])[0]
            return measured(output_of(file.ask("run", "-t", each.text)), measure, letters)

        flags = ["--measure", measure, *(["--letters", ",".join(letters)] if letters else [])]
        return claims.growth(file, lambda each, _: self.quantity(each, measure, letters), by_msoc, *flags, way=way)

    def assert_computed_by(self, file, count=3):
        some = self.inputs.some(count)
        for each in some:
            found = output_of(file.ask("run", "-t", each.text))
            assert same(found, self.output(each)), f"on {each}, {found} should be {self.output(each)}"
        assert file.counts(some) == [measured(self.output(each)) for each in some]

    def assert_equivalent_to(self, file, degree):
        """On all inputs, if the size of this function has at most the degree 1."""
        if degree.upper <= 1:
            assert self.file.ask("equivalent", file, way="DEFAULTS")["equivalent"]

    def assert_checked(self, way=None):
        """Returns whether `check` finds nothing wrong."""
        answer = self.file.ask("check", way=way, statuses=(0, 1))
        claims.assert_verdict(self.file, answer, lambda each, _: not self.fails(each))
        assert answer.status == (answer["counterexample"] is not None) == bool(answer["reason"])
        return answer.status == 0

    def assert_refused_for_failing(self, *command):
        answer = self.file.ask(*command, statuses=(1,))
        witness = claims.real(self.file, re.match(r"on (.*?): ", answer["pattern"])[1])
        assert self.fails(witness), f"nothing is wrong on {witness}"
        claims.assert_smallest(self.file, witness, self.fails)

    def is_refused_for_overlap(self, answer):
        """Whichever way the command went, that must be right."""
        if answer.status != 2:
            claims.assert_smallest(self.file, None, self.overlaps)
            return False
        place = re.search(r"both apply at \w+ (\d+) of (.*)", answer.err)
        assert place, "only rules that overlap are a reason to refuse this"
        witness = claims.real(self.file, place[2])
        assert int(place[1]) in self.overlaps(witness), f"no rules overlap there in {witness}"
        return True

    def assert_minimized(self, file, degree):
        """`file` computes this function, whose size has that degree."""
        pure = self.trial.maybe("--pure")
        answer = file.ask("minimize", *pure, statuses=(0, 1))
        if answer.status:
            assert degree.upper == float("inf")
            return
        assert degree.lower <= answer["dimension"] <= degree.upper
        assert not (pure and "automaton " in answer["source"])
        least = self.trial.file(answer["source"])
        self.assert_computed_by(least)
        if self.shape in ("word", "tree"):
            self.assert_equivalent_to(least, degree)
        claims.assert_same(degree, self.growth(least))
