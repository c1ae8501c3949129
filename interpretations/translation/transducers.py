"""From deterministic top-down and macro transducers to interpretations."""

from __future__ import annotations

from math import inf

from automata.alphabet import spell
from automata.support.budget import step
from automata.support.errors import DemandError, InputError
from automata.support.options import TURN_GROWTH, current_options
from automata.support.racing import Pace, first_of
from growth.degree import growing_like
from interpretations.machines.determinism import first_overlap
from interpretations.machines.guarded import output_growth
from interpretations.machines.model import GuardedTransducer, Machine
from interpretations.minimization.layers import minimize
from interpretations.model import ANCESTOR, Interpretation
from interpretations.simplification.pure import pure_interpretation
from interpretations.translation.addresses import address_interpretation
from interpretations.translation.graphs import Translator
from interpretations.translation.paths import with_one_component
from interpretations.unfolding import Unfolding

# An unfolding has a set for each edge of each location, in a clause for each two. Beyond this, addresses are
# shorter, and for a head that walks, paths in one component.
_MOST_UNFOLDED_LOCATIONS = 3


def translate(
    transducer: GuardedTransducer,
    *,
    polynomial: bool = False,
    pure: bool = False,
    patience: int = 1,
    most_ordered: float = inf,
) -> Interpretation:
    """A macro transducer gives an interpretation of least dimension. Outside the domain, the output is `undefined`.

    Formulas on nodes are short, but the search for them can blow up. After `patience` times their usual head start, it
    races against the addresses, which are long but take polynomial time for a top-down transducer without guards. With
    more than `most_ordered` components, formulas on nodes leave out `ancestor`.

    Raises DemandError, with a pumping pattern, if the output of a macro transducer grows more than linearly, or with
    `polynomial` more than polynomially.
    """
    with step(f"translating {transducer.rules.name}") as budget:
        translator = Translator(deterministic_machine(transducer))
        degree = _degree(transducer, polynomial) if transducer.rules.is_macro else None

        def finished(whole: Interpretation | None) -> Interpretation | None:
            if whole and degree is not None and whole.dimension != degree:
                return minimize(whole if degree > 1 else whole.without_ancestor(), pure=pure)
            return whole

        def by_formulas() -> Interpretation | None:
            is_small = degree is None and len(translator.shared.locations) <= _MOST_UNFOLDED_LOCATIONS
            return finished(unfolded(translator) if is_small else translator.tree(most_ordered))

        # Each rule adds to the head start: more in a macro transducer, whose addresses can be exponentially long.
        usual = current_options().translation_work
        work = patience * usual + len(transducer.rules.rules) * usual // (300 if degree is None else 60)
        pace = Pace(work, work // 3, TURN_GROWTH * work, TURN_GROWTH)
        whole = first_of(
            budget, pace, by_formulas, lambda: finished(address_interpretation(transducer)), ("formulas", "addresses")
        )
        return pure_interpretation(whole, translator.definitions.engine) if pure else whole


def unfolded(translator: Translator) -> Interpretation:
    """The output of a machine without parameters: on nodes if they can name its call stacks, and otherwise on sets."""
    if on_nodes := translator.tree():
        return on_nodes
    unfolding = Unfolding(translator.dag())
    is_small = len(unfolding.turns) <= _MOST_UNFOLDED_LOCATIONS
    on_sets = unfolding.interpretation if is_small else with_one_component(unfolding)
    return on_sets._replace(name=translator.machine.name)


def deterministic_machine(transducer: GuardedTransducer) -> Machine:
    """Raises InputError if no interpretation can stand for the transducer."""
    machine = transducer.machine()
    if overlap := first_overlap(machine):
        state, letter = machine.states[overlap.state], spell(overlap.letter or "")
        count = len(machine.rules[overlap.state, overlap.letter])
        cause = f"the state {state} has {count} rules for the letter {letter}{overlap.place}"
        raise InputError(cause, advice="an interpretation is a function, so only deterministic transducers translate")
    for name in [*machine.shape.edges, ANCESTOR]:
        if name in machine.shape.alphabet.ranks:
            raise InputError(f"the output letter {name} has the name of a relation of trees", advice="rename it")
    return machine


def _degree(transducer: GuardedTransducer, polynomial: bool) -> int:
    degree, witness, is_exact = output_growth(transducer)
    if isinstance(degree, int) and (polynomial or degree <= 1):
        return degree
    grows = f"the output of {transducer.rules.name} grows {'at least ' * (not is_exact)}{growing_like(degree)}"
    if polynomial:
        raise DemandError(f"{grows}, so no tuple of nodes can name its nodes", witness)
    hint = "; --polynomial, or polynomial=True, gives an interpretation of that dimension" * isinstance(degree, int)
    raise DemandError(f"{grows}, so it is no MSO transduction{hint}", witness)
