"""The automata that are built directly: atoms, conditions on a single node, and automata that formulas contain."""

from __future__ import annotations

from _msoc_kernel import Budget
from automata.atoms import Atoms
from automata.documents.tests import COMPARISONS
from automata.guards import ALWAYS, Guards, bit
from automata.marked import MarkedAutomaton
from automata.support.budget import poll
from automata.support.recursion import Recursive, unwind
from msoc.compiler.operations import Automaton, Operations
from msoc.compiler.shared import Instance, Kind, SharedFormula
from msoc.logic import formulas as f
from msoc.logic.limits import require_few_variables


class Leaves:
    def __init__(self, atoms: Atoms, operations: Operations) -> None:
        self._atoms = atoms
        self._operations = operations
        self._structure = atoms.structure
        self._blocks: dict[f.Predicate, Automaton] = {}

    def atom(self, budget: Budget, shared: SharedFormula) -> Automaton:
        """The automaton of an atomic formula, with its tracks in any order."""
        if shared.kind is Kind.RELATION:
            tracks = tuple(range(len(shared.is_set)))
            return Automaton(self._atoms.relation(budget, *shared.detail), tracks, frozenset(tracks), frozenset(tracks))
        if shared.kind is Kind.SIZE:
            comparison, bound, modulus = shared.detail
            holds = COMPARISONS[comparison]
            dfa = self._atoms.size(budget, lambda size: holds(size, bound), modulus or bound + 1, wraps=bool(modulus))
            return Automaton(dfa, (0,))
        given, arguments = shared.detail
        if isinstance(given, MarkedAutomaton):
            nodes = frozenset(variable for variable, is_set in enumerate(given.is_set) if not is_set)
            return Automaton(given.dfa, given.tracks, nodes, nodes).renamed(arguments)
        if given not in self._blocks:
            from msoc.compiler.blocks import block_automaton

            self._blocks[given] = block_automaton(budget, self._atoms, self._operations, given)
        return self._blocks[given].renamed(arguments)

    def local(self, budget: Budget, condition: Instance, anchor: int, order: tuple[int, ...]) -> Automaton:
        """Checks the condition at the node `anchor`, or at every node if `order` lacks that variable.

        One state is enough, because the automaton does not constrain its node variables to singletons.
        """
        require_few_variables(len(order))
        guards = self._atoms.guards(len(order))
        bits = {variable: bit(level) for level, variable in enumerate(order, self._structure.letter_bits)}
        guard = unwind(self._guard(guards, condition, anchor, bits, {}))
        if anchor in bits:
            guard = guards.choose(bits[anchor], guard, ALWAYS)
        kinds = zip(condition.arguments, condition.shared.is_set, strict=True)
        nodes = frozenset(variable for variable, is_set in kinds if not is_set and variable in bits)
        return Automaton(self._atoms.everywhere(budget, guards, guard), order, nodes)

    def _guard(
        self, guards: Guards, instance: Instance, anchor: int, bits: dict[int, int], known: dict[Instance, int]
    ) -> Recursive[int]:
        if instance not in known:
            poll()
            shared = instance.shared
            if shared.kind is Kind.LABEL:
                guard = self._structure.letter_guard(guards, shared.detail)
            elif not shared.parts:
                (guard,) = (bits[argument] for argument in instance.arguments if argument != anchor)
            else:
                parts = []
                for part in instance.parts():
                    parts.append((yield self._guard(guards, part, anchor, bits, known)))
                guard = guards.all_of(parts) if shared.kind is Kind.AND else guards.iff(*parts)
            known[instance] = guards.negate(guard) if instance.negated else guard
        return known[instance]
