"""Tree automata with weights in the natural numbers.

The value of a tree is the sum, over its accepting runs, of the product of the weights of the run's transitions and
of its final state. With all weights 1 it is the number of accepting runs.
"""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from _msoc_kernel import weighted as kernel
from automata.alphabet import ranks_by_name
from automata.support.budget import step
from automata.support.caching import cached
from automata.trees import Tree

Key = TypeVar("Key", bound=Hashable)


class Transitions(NamedTuple):
    """Transition i reads the letter `letters[i]`, goes to `targets[i]` and weighs `weights[weight_ids[i]]`.

    `children` holds the children's states of all transitions, one after the other. Arrays have the type "I", and
    weights are positive. The weights of a transition that is listed twice add up.
    """

    letters: array[int]
    children: array[int]
    targets: array[int]
    weight_ids: array[int]
    weights: Sequence[int]


class Transition(NamedTuple):
    """One transition, with its letter by name and its states by number."""

    letter: str
    children: tuple[int, ...]
    target: int
    weight: int


class KernelAutomaton:
    """A weighted automaton as the kernel holds it, which is enough for its values and its growth."""

    def __init__(self, letters: Sequence[tuple[str, int]], core: kernel.Automaton) -> None:
        self.letters = letters
        self.core = core

    @cached
    def ranks(self) -> Mapping[str, Sequence[int]]:
        return ranks_by_name(self.letters)

    @cached
    def _name_ids(self) -> Mapping[str, int]:
        return {name: number for number, name in enumerate(self.ranks)}

    @cached
    def trie(self) -> kernel.Trie:
        """The kernel's index of transitions by letter and children."""
        with step("indexing the automaton") as budget:
            return kernel.Trie(self.core, array("I", [self._name_ids[name] for name, _ in self.letters]), budget)

    def value(self, tree: Tree) -> int:
        """Exact, with a number of operations linear in the tree. 0 if the tree has a letter that is not ours."""
        known = self._name_ids
        names = array("I", [known.get(name, len(known)) for name in tree.names])
        with step("counting") as budget:
            return int.from_bytes(self.trie.value(names, tree.codes, tree.arities, budget), "little")

    def listed(self) -> WeightedAutomaton:
        """The transitions that some accepting run takes, for algorithms in Python. States keep their numbers."""
        letters, children, targets, weight_ids, final_ids, encoded = self.core.listing()
        weights = [int.from_bytes(weight, "little") for weight in encoded]
        final = {state: weights[own] for state, own in enumerate(final_ids) if own < len(weights)}
        transitions = Transitions(letters, children, targets, weight_ids, weights)
        return WeightedAutomaton(self.letters, list(map(str, range(len(final_ids)))), transitions, final)


class WeightedAutomaton(KernelAutomaton):
    """Letters are distinct (name, rank) pairs, and `final` maps state numbers to positive weights. Never changed.

    A transition costs 12 bytes, and 4 more a child. The kernel checks and indexes the arrays when first needed.
    """

    def __init__(
        self,
        letters: Sequence[tuple[str, int]],
        states: Sequence[str],
        transitions: Transitions,
        final: Mapping[int, int],
    ) -> None:
        if len(set(letters)) != len(letters):
            raise ValueError("a letter is listed twice with the same rank")
        self.letters = letters
        self.states = states
        self.transitions = transitions
        self.final = final

    @classmethod
    def from_rules(
        cls,
        rules: Iterable[tuple[str, Sequence[Key], Key, int]],
        final: Mapping[Key, int] | Iterable[Key],
        letters: Iterable[tuple[str, int]] = (),
        states: Iterable[Key] = (),
    ) -> WeightedAutomaton:
        """From (letter, children, target, weight) rules. Repeats add up, and a weight of 0 means no rule.

        Final states weigh 1 unless given as a mapping. `letters` and `states` are numbered first, in their order,
        and the others as they appear. A state is named by its `str`.
        """
        letter_ids, state_ids, weight_ids = _Numbering(letters), _Numbering(states), _Numbering[int]()
        totals: dict[tuple[int, tuple[int, ...], int], int] = {}
        for letter, children, target, weight in rules:
            if weight:
                key = letter_ids[letter, len(children)], tuple(map(state_ids.__getitem__, children)), state_ids[target]
                totals[key] = totals.get(key, 0) + weight
        weighed = final if isinstance(final, Mapping) else dict.fromkeys(final, 1)
        final_weights = {state_ids[state]: weight for state, weight in weighed.items() if weight}
        transitions = Transitions(
            letters=array("I", [letter for letter, _, _ in totals]),
            children=array("I", [child for _, children, _ in totals for child in children]),
            targets=array("I", [target for _, _, target in totals]),
            weight_ids=array("I", map(weight_ids.__getitem__, totals.values())),
            weights=tuple(weight_ids),
        )
        return cls(tuple(letter_ids), tuple(map(str, state_ids)), transitions, final_weights)

    def rules(self) -> Iterator[Transition]:
        """The transitions, in the order of their numbers."""
        letters, children, targets, weight_ids, weights = self.transitions
        start = 0
        for letter, target, weight_id in zip(letters, targets, weight_ids, strict=True):
            name, rank = self.letters[letter]
            yield Transition(name, tuple(children[start : start + rank]), target, weights[weight_id])
            start += rank

    @cached
    def core(self) -> kernel.Automaton:
        """The kernel's copy: the same state numbers, but only the transitions that some accepting run takes."""
        letters, children, targets, weight_ids, weights = self.transitions
        table = [*weights, *self.final.values()]
        if min(table, default=1) < 1:
            raise ValueError("weights must be positive")
        with step("trimming the automaton") as budget:
            return kernel.Automaton(
                len(self.states),
                array("I", [rank for _, rank in self.letters]),
                letters,
                children,
                targets,
                weight_ids,
                array("I", self.final),
                [weight.to_bytes((weight.bit_length() + 7) // 8, "little") for weight in table],
                budget,
            )

    def accepting(self, states: Iterable[int]) -> WeightedAutomaton:
        """With these as its final states, each of weight 1."""
        return WeightedAutomaton(self.letters, self.states, self.transitions, dict.fromkeys(states, 1))

    def trimmed(self) -> WeightedAutomaton:
        """Without the states and transitions that no accepting run uses, in linear time. The order is kept."""
        states, kept, children = self.core.useful_parts()
        number = {state: index for index, state in enumerate(states)}
        old = self.transitions
        transitions = Transitions(
            letters=array("I", map(old.letters.__getitem__, kept)),
            children=array("I", map(number.__getitem__, children)),
            targets=array("I", map(number.__getitem__, map(old.targets.__getitem__, kept))),
            weight_ids=array("I", map(old.weight_ids.__getitem__, kept)),
            weights=old.weights,
        )
        final = {number[state]: weight for state, weight in self.final.items() if state in number}
        return WeightedAutomaton(self.letters, [self.states[state] for state in states], transitions, final)

    def __reduce__(self) -> tuple[type[WeightedAutomaton], tuple[object, ...]]:
        return type(self), (self.letters, self.states, self.transitions, dict(self.final))

    def __repr__(self) -> str:
        return f"<WeightedAutomaton: {len(self.states)} states, {len(self.transitions.targets)} transitions>"


class _Numbering(dict[Key, int]):
    """Numbers keys from 0, as they are first looked up."""

    def __init__(self, keys: Iterable[Key] = ()) -> None:
        super().__init__((key, number) for number, key in enumerate(dict.fromkeys(keys)))

    def __missing__(self, key: Key) -> int:
        number = self[key] = len(self)
        return number
