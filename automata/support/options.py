"""The options of all heuristics. None of them changes an answer, only its cost or how briefly it is printed.

A *size* counts an automaton's states, cells and diagram nodes, of about 12 bytes each. *Work* counts the kernel's
ticks, of which a second has some tens of millions. Unlike time, both are the same on every run. docs/tuning.md says
what each strategy does, and `python -m benchmarks.heuristics` measures what it gains.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from automata.support.errors import InputError

# More work than can ever be done.
UNBOUNDED = 10**12
# In the races of the solver and of translation, each attempt gets this many times the work of the last.
TURN_GROWTH = 4


class Options(NamedTuple):
    """All are natural numbers. `Options()._replace(...)` makes a variant."""

    # The compiler.
    miniscoping: int = 1
    """Whether quantifiers move inward."""
    new_singletons: int = 6
    """How many node variables one product may constrain to singletons. k of them can cost 2^k states."""
    tied_sets: int = 4
    """A subformula with at most this many set variables makes them neighbours in the order of tracks."""
    schedule_window: int = 64
    """How many waiting conjuncts are considered for each product, so that long conjunctions take linear time."""
    batch_passes: int = 4
    """Small conjuncts are multiplied with each other while that costs at most this many passes over the result."""
    large_size: int = 2000
    """From this size on, an automaton is restricted to its care set, if that makes it smaller."""
    cheap_size: int = 2000
    """Below this size, a conjunct's automaton becomes part of the care set of the others."""
    work_per_size: int = 150
    """A projection is reconsidered after this work for each unit of its operand's size."""
    blow_up_work: int = 600_000
    """After this much more it has blown up. A twelfth of that is enough to try its care set."""
    within_care: int = 1
    """Whether such a projection starts again within its care set."""
    waiting: int = 1
    """Whether it waits for the other conjuncts around it."""
    written_work: int = 16_000_000
    """Miniscoping is undone only if the body of the quantifiers, as written, compiles within this work."""
    joint_growth: int = 8
    """Nested quantifiers are also projected at once if projecting one of them makes the automaton this much larger."""
    temporal_depth: int = 4
    """A formula on words is compiled in layers if future formulas are nested this deep in it."""
    direct_work: int = 1_000_000
    """Layers race against the direct construction, and the rival's first attempt gets this much work."""
    cache_size: int = 8_000_000
    """Large automata are evicted from the cache while their total size is above this."""

    # The kernel, which reads these fields by name.
    subset_growth: int = 2
    """A projection turns to antichains once its subsets are this many times the classes of its operand."""
    simulation_steps: int = 1 << 20
    """The steps allowed for finding the preorder of the antichains, scaled to the operand."""
    backward_work: int = 300_000
    """The work of each turn of the backward search. It starts after this work, scaled to the operand."""
    most_tests: int = 4096
    """The backward search stops at this many tests, each of which costs a bit in every subset."""
    moore_rounds: int = 32
    """Minimization turns from Moore's algorithm to Hopcroft's after this many rounds, about the latter's cost."""

    # The solver, which answers without the whole automaton.
    whole_work: int = 200_000
    """The head start of the whole automaton. With 0 it is a last resort, and so tests reach the other ways."""
    part_work: int = 50_000
    """A subformula is compiled if that takes at most this work, and otherwise taken apart."""
    largest_conjunct: int = 400
    """The bounds on a degree also take a subformula apart if its automaton is larger than this."""
    bounds_work: int = 20_000_000
    """The work of the bounds between two attempts at the whole automaton, at first."""
    pruned_size: int = 3000
    """The lower bound's product is pruned to one witness when it is about to pass this size."""
    filler_states: int = 12
    """Pruning keeps this many states of unmarked trees besides those of the witness, as room for later conjuncts."""
    tightening_work: int = 10_000_000
    """The work allowed for each attempt to prove an example smallest, or a bound on a count exact."""
    sample_work: int = 30_000_000
    """If that fails, the whole automaton is tried to the limits, unless two thirds of the query take more than this."""

    # Printed interpretations.
    shortening_work: int = 30_000_000
    """The work allowed for finding a few atoms that can be printed in the place of a formula."""
    shortened_variables: int = 4
    """That is tried up to this many node variables, or twice as many in `minimize`. n of them may take 2^n states."""
    shortened_parts: int = 40
    """A formula with more parts, or a clause that splits into more clauses, is printed as it is."""
    inlined_parts: int = 24
    """A translation spells out a definition at its calls unless it has more parts than this."""
    guesses: int = 10
    """How many short formulas or maps are tried, each of which is compiled, before a long one is printed."""
    translation_work: int = 3_000_000
    """The head start of a transducer's translation to formulas on nodes, before that to addresses."""

    @property
    def case_work(self) -> int:
        """A disjunct whose automaton takes at most this work is not left to the bounds."""
        return self.whole_work // 2

    @property
    def small_work(self) -> int:
        """A query whose automaton takes more work is reparameterized through its outline."""
        return 5 * self.whole_work

    def validate(self) -> None:
        """Raises InputError if a value is outside its range."""
        for name, value in zip(self._fields, self, strict=True):
            least, greatest = _RANGES.get(name, (0, UNBOUNDED))
            if not least <= value <= greatest:
                raise InputError(f"the option {name} must be from {least} to {greatest}, not {value}")

    def with_settings(self, settings: Iterable[str]) -> "Options":
        """Each setting is `OPTION=NUMBER` or `STRATEGY=off`, as users write them."""
        changes: dict[str, int] = {}
        for setting in settings:
            name, _, value = setting.partition("=")
            if value == "off" and name in SWITCHES:
                changes |= SWITCHES[name]
            elif name in self._fields and value.isascii() and value.isdigit() and len(value) < 20:
                changes[name] = int(value)
            else:
                advice = f"the strategies are {', '.join(SWITCHES)}; the options are {', '.join(self._fields)}"
                raise InputError(f"expected STRATEGY=off or OPTION=NUMBER, not {setting!r}", advice=advice)
        return self._replace(**changes)


# The ranges other than that from 0 to UNBOUNDED. They keep the kernel's arithmetic within 64 bits.
_RANGES = {
    "new_singletons": (1, 100),
    "schedule_window": (1, UNBOUNDED),
    "translation_work": (300, UNBOUNDED),
    "guesses": (0, 1000),
    "bounds_work": (1, UNBOUNDED),
    "backward_work": (1, 10**9),
    "most_tests": (0, 1 << 16),
    **dict.fromkeys(("work_per_size", "subset_growth"), (0, 10**6)),
    "simulation_steps": (0, 10**9),
}

# How to switch off each strategy of the compiler.
SWITCHES: dict[str, dict[str, int]] = {
    "miniscoping": {"miniscoping": 0},
    "few-singletons": {"new_singletons": 100},
    "ties": {"tied_sets": 0},
    "scheduling": {"schedule_window": 1},
    "batches": {"batch_passes": 0},
    "restriction": {"large_size": UNBOUNDED},
    "within-care": {"within_care": 0},
    "waiting": {"waiting": 0},
    "as-written": {"written_work": 0},
    "jointly": {"joint_growth": UNBOUNDED},
    "layers": {"temporal_depth": UNBOUNDED},
    "direct": {"direct_work": 0},
    "antichains": {"simulation_steps": 0},
    "backward-search": {"most_tests": 0},
    "hopcroft": {"moore_rounds": UNBOUNDED},
}

DEFAULTS = Options()

_current = ContextVar("options", default=DEFAULTS)


def current_options() -> Options:
    return _current.get()


@contextmanager
def tuned(options: Options) -> Iterator[None]:
    """Every engine that is made in this block has these options, and keeps them."""
    options.validate()
    token = _current.set(options)
    try:
        yield
    finally:
        _current.reset(token)
