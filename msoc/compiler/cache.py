"""The automata compiled so far. Most large ones are never needed again, so the least recently used are evicted."""

from __future__ import annotations

from automata.support.options import Options
from msoc.compiler.operations import Automaton
from msoc.compiler.shared import TRUE, Instance, Order, SharedFormula

# A formula, the care set on which its automaton is right, and its order of tracks (None for the one first built).
_Key = tuple[SharedFormula, Instance, Order | None]

# Small automata are never evicted, nor the two that the operation at hand is about to use.
_SMALL_SHARE, _LATEST_KEPT = 160, 2


class Cache:
    """An automaton that is needed again after its eviction is kept for good, so nothing is compiled more than twice."""

    def __init__(self, options: Options) -> None:
        self._options = options
        self._automata: dict[_Key, Automaton] = {}
        self._restricted: set[SharedFormula] = set()
        # The sizes of the automata that may be evicted, the least recently used first.
        self._large: dict[_Key, int] = {}
        self._evicted: set[_Key] = set()

    def has_only_restricted(self, shared: SharedFormula) -> bool:
        return shared in self._restricted and (shared, TRUE, None) not in self._automata

    def get(self, shared: SharedFormula, care: Instance, tracks: Order | None = None) -> Automaton | None:
        key = (shared, care, tracks)
        if self._large and key in self._large:
            self._large[key] = self._large.pop(key)
        return self._automata.get(key)

    def put(self, shared: SharedFormula, care: Instance, tracks: Order | None, automaton: Automaton) -> None:
        key = (shared, care, tracks)
        self._automata[key] = automaton
        if care != TRUE:
            self._restricted.add(shared)
        if automaton.dfa.size <= self._options.cache_size // _SMALL_SHARE or key in self._evicted:
            return
        self._large[key] = automaton.dfa.size
        while len(self._large) > _LATEST_KEPT and sum(self._large.values()) > self._options.cache_size:
            oldest = next(iter(self._large))
            del self._large[oldest], self._automata[oldest]
            self._evicted.add(oldest)
