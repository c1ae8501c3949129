"""The automata of subformulas, and the operations that combine them.

An automaton also reads *ill-formed* encodings: trees that encode no input, or in which a node variable does not mark
exactly one node. Its verdict on them does not matter, but states that only they reach, or only they tell apart, would
multiply in every product. So an automaton sends them to its sink, whose verdict simply flips under negation.
Constraining k node variables to singletons can cost 2^k states, so it is done only where needed, and for few at a time.

MONA meets the same problem with a third verdict: Klarlund, Møller and Schwartzbach, "MONA implementation secrets"
(2002).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import count, filterfalse, repeat

from _msoc_kernel import Budget
from _msoc_kernel import dfa as kernel
from automata.atoms import Atoms
from automata.guards import bit
from automata.support.options import Options
from automata.support.strategies import note_operation
from msoc.compiler.shared import Places, places_of
from msoc.logic.limits import MAX_FREE_VARIABLES, require_few_variables


class Automaton:
    """The minimal automaton of a subformula. It never changes, and negating or renaming it copies no table."""

    __slots__ = ("accepts_ill_formed", "constant", "dfa", "negated", "nodes", "singletons", "tracks")

    def __init__(
        self,
        dfa: kernel.Dfa,
        tracks: tuple[int, ...] = (),
        nodes: frozenset[int] = frozenset(),
        singletons: frozenset[int] = frozenset(),
        accepts_ill_formed: bool = False,
        negated: bool = False,
    ) -> None:
        self.dfa = dfa
        self.tracks = tracks  # the variable on each track
        self.nodes = nodes  # the node variables among them
        self.singletons = singletons  # those that, unless they mark one node, force the next verdict
        self.accepts_ill_formed = accepts_ill_formed
        self.negated = negated  # whether the automaton accepts what `dfa` rejects
        self.constant = dfa.sink_accepts != negated if dfa.is_constant else None  # the verdict, if it has only one

    def __invert__(self) -> Automaton:
        return Automaton(
            self.dfa, self.tracks, self.nodes, self.singletons, not self.accepts_ill_formed, not self.negated
        )

    def renamed(self, names: Sequence[int], negated: bool = False) -> Automaton:
        name = names.__getitem__
        nodes = self.nodes and frozenset(map(name, self.nodes))
        singletons = nodes if self.singletons == self.nodes else frozenset(map(name, self.singletons))
        tracks = tuple(map(name, self.tracks))
        return Automaton(
            self.dfa, tracks, nodes, singletons, self.accepts_ill_formed != negated, self.negated != negated
        )


class Operations:
    """The operands of an operation must have their tracks in the order of `places`."""

    def __init__(self, atoms: Atoms, budget: Budget, options: Options) -> None:
        self.options = options
        self._kernel_options = kernel.Options(options)
        self._atoms = atoms
        self._is_padded = atoms.structure.is_padded
        self._letters = list(range(atoms.structure.letter_bits))
        # By their number of tracks. Not a list, since the rival of a race may add one while the favourite makes it.
        self._valid = {0: atoms.shape}
        self.false = Automaton(atoms.build(budget, atoms.guards(0), [], []))

    def conjoin(self, budget: Budget, a: Automaton, b: Automaton, places: Places) -> Automaton:
        if a.constant is not None:
            return b if a.constant else a
        if b.constant is not None:
            return a if b.constant else b
        if a.accepts_ill_formed and b.accepts_ill_formed:
            return self._symmetric(budget, a, b, places, is_iff=False)
        if a.accepts_ill_formed:
            a, b = b, a
        if b.accepts_ill_formed and len(b.nodes - a.singletons) <= self.options.new_singletons:
            a = self.with_singletons(budget, a, b.nodes, places)
        singletons = a.singletons if b.accepts_ill_formed else a.singletons | b.singletons
        dfa, tracks = self._product(budget, a, b, places)
        return self._automaton(dfa, tracks, a.nodes | b.nodes, singletons, False)

    def equate(self, budget: Budget, a: Automaton, b: Automaton, places: Places) -> Automaton:
        for automaton, other in ((a, b), (b, a)):
            if automaton.constant is not None:
                return other if automaton.constant else ~other
        return self._symmetric(budget, a, b, places, is_iff=True)

    def project(self, budget: Budget, automaton: Automaton, variables: Iterable[int], places: Places) -> Automaton:
        """Quantifies the variables existentially, in one subset construction."""
        bound = frozenset(variables).intersection(automaton.tracks)
        if not bound:
            return automaton
        # Also before sets: after a negation, this merges the sink with the states that only reject.
        few = automaton.accepts_ill_formed and len(automaton.nodes) <= self.options.new_singletons
        if bound & automaton.nodes or few:
            nodes = automaton.nodes if few else bound & automaton.nodes
            automaton = self.rejecting_ill_formed(budget, automaton, nodes, places)
        if automaton.constant is not None:
            return ~self.false if automaton.constant else self.false
        tracks = tuple(filterfalse(bound.__contains__, automaton.tracks))
        levels, width = self._levels(automaton.tracks, tracks), len(self._letters) + len(tracks)
        dfa = kernel.project(
            budget, automaton.dfa, automaton.negated, levels, width, self._is_padded, self._kernel_options
        )
        note_operation("project", dfa)
        nodes, singletons = automaton.nodes - bound, automaton.singletons - bound
        return self._automaton(dfa, tracks, nodes, singletons, automaton.accepts_ill_formed)

    def future_value_on_zeros(self, budget: Budget, automaton: Automaton, node: int) -> bool | None:
        """On words. None if the labels before the node matter, or else the verdict for a node in the padding."""
        levels = self._levels(automaton.tracks, [track for track in automaton.tracks if track != node])
        return kernel.future_value_on_zeros(budget, (automaton.dfa, automaton.negated, levels))

    def substitute_futures(
        self, budget: Budget, outer: Automaton, definitions: Mapping[int, Automaton], tracks: tuple[int, ...]
    ) -> Automaton:
        """Replaces set variables by the positions that their definitions accept. Each may use the earlier ones.

        A definition has one variable that is neither in `tracks` nor defined, and that is the position.
        """
        among = (*tracks, *definitions)
        first, *rest = [(a.dfa, a.negated, self._levels(a.tracks, among)) for a in (outer, *definitions.values())]
        dfa = kernel.substitute_futures(budget, first, rest, len(self._letters) + len(tracks), self._kernel_options)
        return self._automaton(dfa, tracks, outer.nodes, outer.singletons, outer.accepts_ill_formed)

    def with_singletons(self, budget: Budget, automaton: Automaton, nodes: frozenset[int], places: Places) -> Automaton:
        """Constrains these node variables to singletons, and keeps the verdict on ill-formed encodings."""
        if nodes <= automaton.singletons:
            return automaton
        if automaton.accepts_ill_formed:
            return ~self.rejecting_ill_formed(budget, ~automaton, nodes, places)
        return self.rejecting_ill_formed(budget, automaton, nodes, places)

    def rejecting_ill_formed(
        self, budget: Budget, automaton: Automaton, nodes: frozenset[int], places: Places
    ) -> Automaton:
        """Constrains these node variables to singletons, and rejects ill-formed encodings."""
        singletons = frozenset[int]() if automaton.accepts_ill_formed else automaton.singletons
        if automaton.constant is False or (nodes <= singletons and not automaton.accepts_ill_formed):
            return automaton
        if not nodes and self._atoms.shape.is_constant:
            return Automaton(automaton.dfa, automaton.tracks, automaton.nodes, singletons, False, automaton.negated)
        # A few variables at a time, since the automaton may rule out most of the 2^k sets of variables seen so far.
        missing = sorted(nodes - singletons, key=places.__getitem__)
        for start in range(0, len(missing) or 1, self.options.new_singletons):
            valid = self._well_formed(budget, tuple(missing[start : start + self.options.new_singletons]))
            singletons |= valid.nodes
            automaton = self._automaton(
                *self._product(budget, automaton, valid, places), automaton.nodes | singletons, singletons, False
            )
        return automaton

    def rearranged(self, budget: Budget, automaton: Automaton, tracks: tuple[int, ...]) -> Automaton:
        """Reorders and adds tracks. If the automaton has one variable on two tracks, they are merged."""
        if tracks == automaton.tracks:
            return automaton
        guards = [bit(level) for level in self._levels(automaton.tracks, tracks)]
        dfa = kernel.substitute(budget, automaton.dfa, guards, len(self._letters) + len(tracks))
        return Automaton(
            dfa, tracks, automaton.nodes, automaton.singletons, automaton.accepts_ill_formed, automaton.negated
        )

    def _well_formed(self, budget: Budget, tracks: tuple[int, ...]) -> Automaton:
        """Accepts the encodings in which each of these variables marks exactly one node."""
        if tracks and 1 not in self._valid:
            self._valid[1] = self._atoms.size(budget, lambda size: size == 1, 2, wraps=False)
        for known in range(len(self._valid) - 1, len(tracks)):
            fewer, one = Automaton(self._valid[known], tuple(range(known))), Automaton(self._valid[1], (known,))
            self._valid[known + 1] = self._product(budget, fewer, one, places_of(range(known + 1)))[0]
        return Automaton(self._valid[len(tracks)], tracks, frozenset(tracks), frozenset(tracks))

    def _symmetric(self, budget: Budget, a: Automaton, b: Automaton, places: Places, is_iff: bool) -> Automaton:
        """A product in which neither sink decides, so a variable is a singleton only if it is one in both operands."""
        nodes = a.nodes | b.nodes
        if max(len(nodes - a.singletons), len(nodes - b.singletons)) <= self.options.new_singletons:
            a, b = self.with_singletons(budget, a, nodes, places), self.with_singletons(budget, b, nodes, places)
        accepts_ill_formed = a.accepts_ill_formed == b.accepts_ill_formed
        return self._automaton(
            *self._product(budget, a, b, places, is_iff), nodes, a.singletons & b.singletons, accepts_ill_formed
        )

    def _automaton(
        self,
        dfa: kernel.Dfa,
        tracks: tuple[int, ...],
        nodes: frozenset[int],
        singletons: frozenset[int],
        accepts_ill_formed: bool,
    ) -> Automaton:
        if dfa.is_constant:
            return ~self.false if dfa.sink_accepts else self.false
        return Automaton(dfa, tracks, nodes, singletons, accepts_ill_formed)

    def _product(
        self, budget: Budget, a: Automaton, b: Automaton, places: Places, is_iff: bool = False
    ) -> tuple[kernel.Dfa, tuple[int, ...]]:
        if len(places) > MAX_FREE_VARIABLES:
            require_few_variables(len({*a.tracks, *b.tracks}))
        product = kernel.product(
            budget, a.dfa, a.negated, a.tracks, b.dfa, b.negated, b.tracks, places, is_iff, self._kernel_options
        )
        note_operation("product", product[0])
        return product

    def _levels(self, tracks: Sequence[int], among: Sequence[int]) -> list[int]:
        require_few_variables(len(among))
        levels = dict(zip(among, count(len(self._letters)), strict=False))
        return [*self._letters, *map(levels.get, tracks, repeat(kernel.NONE))]
