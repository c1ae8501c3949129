"""The kinds of input. A line in `PLAIN` adds one to every test, with and without an assumption."""

from functools import cache
from typing import NamedTuple

from hypothesis import settings

import msoc
from msoc.logic import formulas as f
from tests.crossed import values
from tests.crossed.formulas import Formulas, written
from tests.crossed.models import AllNodesInput, DocumentInput, JsonInput, TreeInput, WordInput
from tests.oracles.words import all_words
from tests.strategies.trees import all_trees

_PER_SIZE = 9


class Kind(NamedTuple):
    """`ranks` is None for unranked trees. A case takes one of the `families` of tests, and one of the `dtds`.

    Those may also be XML Schemas. With `is_xml`, the inputs have all the nodes of XPath.
    """

    name: str
    ranks: dict | None = None
    is_words: bool = False
    families: list = ((),)
    dtds: list = (None,)
    assumes: bool = False
    is_xml: bool = False
    depth: int | None = None
    built_in: str | None = None

    @property
    def is_ranked(self):
        return bool(self.ranks) and not self.is_words

    @property
    def largest(self):
        """The size of the largest small input."""
        return 5 if self.is_ranked or self.is_xml else 4


PLAIN = [
    Kind("ranked", {"a": 2, "b": 1, "c": 0}),
    Kind("rank3", {"a": 3, "b": 1, "c": 0, "d": 0}),
    Kind("words", {"a": 1, "b": 1}, is_words=True),
    Kind("unranked"),
    Kind("tests", families=values.DECIDED),
    Kind("strings", families=values.OPEN),
    Kind("dtd", dtds=values.DTDS),
    Kind("dtd+tests", families=values.DECIDED * 2 + values.OPEN[:1], dtds=values.DTDS),
]
# To save time, the default profile crosses these only with queries and in the table. Longer ones cross them with all.
RARE = [
    Kind("xsd+tests", families=values.DECIDED, dtds=values.XSDS),
    Kind("xml", families=values.ON_ALL_NODES, dtds=[None, *values.DTDS, *values.XSDS], is_xml=True),
    Kind("depth", families=[(), *values.DECIDED[:1]], dtds=[None, *values.DTDS[-1:]], depth=2),
]
BUILT_IN = [Kind("json", built_in="json"), Kind("python", built_in="python")]
KINDS = [each for kind in PLAIN for each in (kind, kind._replace(name=f"{kind.name}+assume", assumes=True))]
KINDS += [kind._replace(assumes=kind.is_xml) for kind in RARE + BUILT_IN]
EVERY = PLAIN + RARE + BUILT_IN
PLAIN += RARE * (settings().max_examples > 100)


@cache
def _candidates(alphabet, largest, has_values, dtd, built_in):
    if built_in:
        make, texts = (
            (JsonInput, values.json_values()) if built_in == "json" else (DocumentInput, values.syntax_trees())
        )
        return [(make, text, len(make(text))) for text in texts]
    if has_values or dtd:
        make = AllNodesInput if alphabet.is_xml else DocumentInput
        return [(make, text, len(make(text))) for text in values.documents(dtd, has_comments=alphabet.is_xml)]
    if alphabet.is_words:
        return [(WordInput, text, len(text)) for text in all_words(largest, list(alphabet.ranks))]
    return [(TreeInput, tree, len(tree)) for tree in all_trees(alphabet, largest)]


class Inputs:
    """The inputs of one case. `small` are some that satisfy the assumption, smallest first, and `excluded` do not."""

    def __init__(self, kind, random, labels=("a", "b")):
        self.kind, self.random = kind, random
        self.tests, self.dtd = random.choice(kind.families), random.choice(kind.dtds)
        labels = ("Name", "Expr") if kind.built_in == "python" else labels
        if kind.is_words:
            self.alphabet = msoc.Alphabet.words(list(kind.ranks))
        elif kind.is_xml:
            self.alphabet = msoc.Alphabet.xml(labels)
        else:
            self.alphabet = msoc.Alphabet(kind.ranks) if kind.ranks else msoc.Alphabet.unranked(labels)
        self._candidates = _candidates(self.alphabet, kind.largest, bool(self.tests), self.dtd, kind.built_in)
        few = [each for each in self._candidates if each[2] <= kind.largest + 1]
        samples = [make(source) for make, source, _ in random.sample(few, min(len(few), 8))]
        self.formulas = Formulas(random, self.alphabet, self.tests, samples)
        self.assumption = self.formulas.assumption() if kind.assumes else None
        self.small, self.excluded = [], []
        for size in range(kind.largest + 1):
            fitting = [(make, source) for make, source, own in self._candidates if own == size]
            enough = len(self.small) + _PER_SIZE
            for make, source in random.sample(fitting, min(len(fitting), 4 * _PER_SIZE)):
                if len(self.small) < enough:
                    each = make(source)
                    (self.small if self.is_assumed(each) else self.excluded).append(each)
        self.formulas.samples = self.some(8) or samples

    def is_assumed(self, each):
        if self.kind.depth is not None and each.depth > self.kind.depth:
            return False
        return self.assumption is None or each.holds(self.assumption, {})

    def every(self):
        """On a ranked alphabet or on words, all small inputs that satisfy the assumption."""
        return [each for make, source, _ in self._candidates if self.is_assumed(each := make(source))]

    def some(self, count):
        """A few small inputs. The smallest is among them, as the empty word and a lone root are special cases."""
        others = self.small[1:]
        return self.small[:1] + self.random.sample(others, min(count - 1, len(others)))

    def law(self, node):
        """A formula that holds of each node of each real input, but only because of what is known of the inputs."""
        laws = [] if self.assumption is None else [self.assumption]
        if self.tests:
            laws.append(f.Labelled(self.tests[0], node) >> f.Labelled(self.tests[1], node))
        if self.dtd:
            laws.append(f.Atom("root", node) >> f.Labelled("/" if self.kind.is_xml else values.ROOT, node))
        if self.kind.built_in:
            laws.append(f.Atom("root", node) >> ~f.Labelled(min(self.alphabet.ranks), node))
        return f.And(laws)

    def text(self, *lines):
        """A whole file that ends in these lines."""
        known = [f'schema "{self.dtd}" {values.ROOT};'] if self.dtd else []
        known += [] if self.assumption is None else [f"assume {written(self.assumption)};"]
        known += [f"schema {self.kind.built_in};"] if self.kind.built_in else []
        known += [] if self.kind.depth is None else [f"assume depth <= {self.kind.depth};"]
        return self.text_without_assumptions(*known, *lines)

    def text_without_assumptions(self, *lines):
        return "\n".join([f"alphabet {self.alphabet};", *self.formulas.declarations(" ".join(lines)), *lines, ""])
