"""Chooses the order in which the automata of conjuncts are multiplied."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from automata.support.options import Options
from msoc.compiler.operations import Automaton

Conjoin = Callable[[Automaton, Automaton], Automaton]


def conjoin_all(automata: Sequence[Automaton], conjoin: Conjoin, options: Options) -> Automaton:
    """Automata over the same variables are multiplied first."""
    if len(automata) == 2:
        return conjoin(*automata)
    groups: dict[frozenset[int], list[Automaton]] = {}
    for automaton in automata:
        groups.setdefault(frozenset(automaton.tracks), []).append(automaton)
    products = [_in_batches(group, conjoin, options) if len(group) > 1 else group[0] for group in groups.values()]
    return _in_batches(_ordered(products, options), conjoin, options)


def _ordered(automata: Sequence[Automaton], options: Options) -> Iterator[Automaton]:
    """In the written order, except that a conjunct with fewer new node variables goes earlier, and then a small one.

    Each new node variable may double the states, while a conjunct without any tends to remove states.
    """
    waiting = list(reversed(automata))
    nodes = waiting[-1].nodes
    while waiting:
        best, least = -1, (len(waiting[-1].nodes) + 1, False)
        for place in range(-1, -1 - min(len(waiting), options.schedule_window), -1):
            each = waiting[place]
            if (cost := (len(each.nodes - nodes), each.dfa.size >= options.large_size)) < least:
                best, least = place, cost
                if cost == (0, False):
                    break
        chosen = waiting.pop(best)
        nodes |= chosen.nodes
        yield chosen


def _in_batches(automata: Iterable[Automaton], conjoin: Conjoin, options: Options) -> Automaton:
    """Multiplies from left to right. Each product rebuilds the result, so much smaller automata are batched first.

    Automata with new node variables are not batched: without the result to constrain them, their states multiply.
    """
    remaining = iter(automata)
    result, batch = next(remaining), next(remaining, None)
    while batch and result.constant is not False:
        automaton, limit = next(remaining, None), options.batch_passes * result.dfa.size
        if automaton and automaton.nodes <= result.nodes and batch.dfa.size * automaton.dfa.size <= limit:
            batch = conjoin(batch, automaton)
        else:
            result, batch = conjoin(result, batch), automaton
    return result
