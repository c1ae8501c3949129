"""One description for top-down, macro, walking and pebble transducers, with formulas as tests and as moves."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from typing import NamedTuple

from automata.alphabet import Alphabet, spell
from automata.support.errors import InputError
from automata.trees import Tree
from automata.words import Word
from growth.transducers.model import Letter, RightSide, Transducer
from interpretations.inlining import applied
from interpretations.model import Shape
from msoc.logic import formulas as f
from msoc.logic.folding import all_of, any_of, negation
from msoc.logic.inputs import Inputs
from msoc.logic.terms import Variable

# The node under the head, before and after a move.
HEAD, MOVED = Variable("x"), Variable("y")


def pebble_variables(count: int, stem: str = "p") -> tuple[Variable, ...]:
    """The nodes under the pebbles, the outermost first."""
    return tuple(Variable(f"{stem}{number + 1 if number else ''}") for number in range(count))


class GuardedRule(NamedTuple):
    """The parameters of `guard` are the state's pebbles, then the head. Without a guard, the rule always applies."""

    side: RightSide
    guard: f.Predicate | None = None

    @property
    def test(self) -> f.Formula:
        """The guard, in `pebble_variables` and HEAD."""
        return applied(self.guard, *pebble_variables(len(self.guard.parameters) - 1), HEAD) if self.guard else f.TRUE


class Machine(NamedTuple):
    """State 0 starts at the root or the first position, and `pebbles` has each state's number of pebbles.

    `rules` are by state and input letter. On unranked trees, None stands for every label that no rule names.
    The `variable` of a call is an index into `moves`, each of which relates the pebbles and HEAD to at most one MOVED.
    A call of a state with one more pebble drops it on HEAD, and a call of a state with fewer lifts the last ones.
    `on_empty` is a right side without calls, for the empty word.
    """

    name: str
    alphabet: Alphabet
    shape: Shape
    states: tuple[str, ...]
    pebbles: tuple[int, ...]
    rules: Mapping[tuple[int, str | None], tuple[GuardedRule, ...]]
    moves: tuple[f.Formula, ...]
    on_empty: RightSide | None = None

    @property
    def empty_output(self) -> Tree | None:
        """The output on the empty word. Without a rule for it, that is the empty word, and there is no tree."""
        side = self.on_empty or ()
        if self.shape.kind == "word":
            return Word.of((item.letter for item in reversed(side)), self.shape.alphabet.ranks)
        nodes, pending = [], list(side[-1:])
        while pending:
            item = pending.pop()
            nodes.append((item.letter, len(item.children)))
            pending += (side[child] for child in reversed(item.children))
        return Tree.from_preorder(nodes) if nodes else None

    @property
    def letters(self) -> list[str | None]:
        """All that `rules` may tell apart."""
        if self.alphabet.is_ranked:
            return list(self.alphabet.ranks)
        return [*dict.fromkeys(letter for _, letter in self.rules if letter is not None), None]

    @property
    def formulas(self) -> list[f.Formula]:
        """Together they mention every label and test that the machine looks at."""
        named = (f.Labelled(letter, HEAD) for letter in self.letters if letter is not None)
        return [*named, *self.moves, *(rule.test for rules in self.rules.values() for rule in rules)]

    def reads(self, letters: Collection[str | None], node: Variable = HEAD) -> f.Formula:
        """The node has one of these letters. The formula names either them or the others, whichever are fewer."""
        others = [letter for letter in self.letters if letter not in letters]
        if None in letters or (None not in others and len(others) < len(letters)):
            return all_of(negation(f.Labelled(letter, node)) for letter in others if letter is not None)
        return any_of(f.Labelled(letter, node) for letter in self.letters if letter is not None and letter in letters)


Guards = Mapping[tuple[int, Letter], tuple[f.Predicate | None, ...]]


class GuardedTransducer(NamedTuple):
    """A top-down or macro transducer. Where `guards` has an entry, it holds one for each right side in `rules`.

    `inputs` are given if something is assumed of them, which restricts growth and translation.
    """

    rules: Transducer
    guards: Guards
    inputs: Inputs | None = None

    @property
    def alphabet(self) -> Alphabet:
        """The input alphabet. Raises InputError if a letter has several ranks."""
        return self.inputs or _alphabet(self.rules.inputs)

    @property
    def is_plain(self) -> bool:
        """Whether `rules` says it all."""
        return not self.guards and not self.inputs

    def guarded_rules(self, state: int, letter: Letter) -> tuple[GuardedRule, ...]:
        sides = self.rules.sides(state, letter)
        return tuple(map(GuardedRule, sides, self.guards.get((state, letter), [None] * len(sides))))

    def machine(self) -> Machine:
        """Move i leads to child i + 1. Raises InputError if a letter has several ranks."""
        name, inputs, outputs, states, _, lefts = self.rules
        rules: dict[tuple[int, str | None], tuple[GuardedRule, ...]]
        rules = {(state, letter[0]): self.guarded_rules(state, letter) for state, letter in lefts}
        moves = tuple(f.Child(child + 1, HEAD, MOVED) for child in range(max(rank for _, rank in inputs)))
        shape = Shape("tree", _alphabet(outputs))
        return Machine(name, self.alphabet, shape, states, (0,) * len(states), rules, moves)


def _alphabet(letters: tuple[Letter, ...]) -> Alphabet:
    for name, count in Counter(name for name, _ in letters).items():
        if count > 1:
            cause = f"the letter {spell(name)} has several ranks, but in an interpretation a letter has one"
            raise InputError(cause, advice="give each rank a letter of its own")
    return Alphabet(dict(letters))
