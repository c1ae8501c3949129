"""Every heuristic of the compiler and of its kernel, with its range. None of them changes an answer.

A *size* counts an automaton's states, cells and diagram nodes, of about 12 bytes each. *Work* counts the kernel's
ticks, of which a second has some tens of millions. Unlike time, both are the same on every run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, NamedTuple

from automata.support.attempts import UNBOUNDED
from automata.support.racing import Pace

Count = Annotated[int, 0, UNBOUNDED]
Positive = Annotated[int, 1, UNBOUNDED]
Factor = Annotated[int, 0, 10**6]
Weight = Annotated[float, 0, 100]


class Options(NamedTuple):
    """Each type gives the least and the greatest value. `Options()._replace(...)` makes a variant."""

    # Rewriting.
    miniscoping: bool = True
    """Whether quantifiers move inward. `--no-pushing` turns this off."""

    # Ill-formed encodings.
    new_singletons: Annotated[int, 1, 100] = 6
    """How many node variables one product may constrain to singletons. k of them can cost 2^k states."""

    # The order of tracks.
    most_tied_sets: Positive = 4
    """A subformula with more set variables than this does not draw them together."""
    tie_of_iff: Weight = 4.0
    """How strongly an equivalence draws its sets together, where a conjunction has 1."""
    tie_of_adjacent_tracks: Weight = 0.5
    """The same for sets that are neighbours in an automaton that the formula contains."""
    tie_through_bound_set: Annotated[float, 0, 1] = 0.9
    """The share of their tie to a quantified set that its neighbours keep with each other."""
    many_nodes: Count = 4
    """Sets go before nodes if there are this many nodes, plus `nodes_per_set` for each set."""
    nodes_per_set: Factor = 2

    # The order of products.
    schedule_window: Positive = 64
    """How many waiting conjuncts are considered for each product, so that long conjunctions take linear time."""
    batch_passes: Factor = 4
    """Small conjuncts are multiplied with each other while that costs at most this many passes over the result."""

    # Care sets.
    large_size: Count = 2000
    """From this size on, an automaton is restricted to its care set, if that makes it smaller."""
    cheap_size: Count = 2000
    """Below this size, a conjunct's automaton becomes part of the care set of the others."""
    free_work: Count = 500_000
    """Attempts that lead nowhere may take this much work, plus one part in `work_per_waste` of all work."""
    work_per_waste: Positive = 4
    retry_growth: Factor = 2
    """A failed attempt is repeated only with this many times the work, or on this many times the size."""
    most_failures: Positive = 3
    """A care set that has shrunk nothing this many times in a row is no longer tried for that."""
    restriction_work_per_size: Factor = 16
    """The work allowed for restricting an automaton."""
    projection_work: Count = 50_000
    """With `projection_work_per_size`, the work after which a projection starts again within its care set."""
    projection_work_per_size: Factor = 200
    harmless_care_states: Count = 16
    """If the care set has more states, the unrestricted projection stays in the race."""
    blow_up_work: Count = 1_000_000
    """With `projection_work_per_size`, the work after which it waits for other conjuncts, or miniscoping is undone."""
    written_body_work: Positive = 16_000_000
    """Miniscoping is undone only if the block's body, as written, compiles within this work. Retries double it."""

    # Directly nested quantifiers.
    joint_variables: Positive = 64
    """How many of them may be projected at once."""
    stepwise_work: Count = 1_000_000
    """With `stepwise_work_per_size`, the work allowed for projecting one of them alone."""
    stepwise_work_per_size: Factor = 1000
    stepwise_growth: Factor = 8
    """They are also projected at once if that one grows by this factor, plus `large_size`."""

    # Races.
    head_start: Positive = 400_000
    """The work of the favourite before the first attempt of its rival."""
    rival_work: Positive = 1_500_000
    """The work of that attempt."""
    rival_work_per_variable: Count = 300
    """A rival is charged this for each variable of each subformula, since ticks leave out the time spent in Python."""
    most_raced_variables: Count = 200
    """A block whose body has more variables is not tried as it was written."""
    favourite_share: Positive = 4
    """Before each later attempt, the favourite gets this many times its work."""

    # Temporal formulas on words.
    temporal_depth: Positive = 4
    """A formula is compiled in layers if future formulas are nested this deep in it."""
    direct_work: Count = 2_000_000
    """But first it is tried without layers, for this much work."""
    layers_share: Positive = 1
    """Then the two ways race, with this in place of `favourite_share`."""
    layer_work: Count = 50_000
    """The work allowed for one layer."""
    most_futures: Count = 100
    """The future formulas that one layer may read."""

    # The cache of automata.
    always_cached_size: Count = 50_000
    """Automata up to this size are never evicted."""
    cache_size: Count = 8_000_000
    """The larger ones are evicted while their total size is above this."""
    latest_cached: Count = 2
    """But this many of the most recently used stay."""

    # Answers without the whole automaton: msoc/solver.
    whole_work: Count = 200_000
    """The work allowed at first for the whole automaton. To count or list, it gets one more for each node.

    With 0 it is only a last resort, which is how the tests reach the other ways.
    """
    turn_growth: Annotated[int, 2, 100] = 4
    """In these races, each attempt gets this many times the work of the last."""
    part_work: Count = 50_000
    """A subformula is compiled if that takes at most this work, and otherwise taken apart."""
    evaluation_share: Positive = 8
    """Evaluation on a tree gets this many times the work of the whole automaton."""
    work_per_pass: Count = 2000
    """What a pass over a tree costs besides its nodes. The whole automaton is tried again once passes add up."""
    most_retried_work: Count = 20_000_000
    """But with at most this much more work, so that memory does not grow with the number of trees."""
    bounds_work: Positive = 20_000_000
    """The work allowed at first for the bounds on a degree."""
    example_head_start: Count = 2_000_000
    """For an example, the work of the whole automaton before the bounds start. With 0, they go first."""
    case_work: Count = 100_000
    """A disjunct whose automaton takes at most this work is not left to the bounds."""
    small_work: Count = 1_000_000
    """A query whose automaton takes more work is reparameterized through the weaker query that proved its degree."""
    tightening_work: Count = 10_000_000
    """The work allowed for each attempt to prove an example smallest, or a bound on a count exact."""
    shortening_work: Count = 30_000_000
    """The work allowed for finding a few atoms that can be printed in the place of a formula."""
    sample_work: Count = 30_000_000
    """If that fails, the whole automaton is tried to the limits, unless two thirds of the query take more than this."""
    largest_conjunct: Count = 400
    """The bounds take a subformula apart if its automaton is larger."""
    factor_work: Count = 3_000_000
    """The lower bound gives up on a factor of its own making that takes more work to compile."""
    exact_size: Count = 30_000
    """The lower bound's product is pruned if its size times the next factor's states is above this."""
    pruned_size: Count = 3000
    """The same once it has been pruned, or has come to the conjuncts that ask for more nodes."""
    filler_states: Count = 12
    """Pruning keeps this many states of unmarked trees besides those of the witness, as room for later conjuncts."""
    factored_size: Count = 1000
    """Above this size, the degree is found on the product form, and the witness on the pruned automaton."""

    # The kernel, which reads these fields by name.
    blow_up_threshold: Factor = 2
    """A projection merges subsets once they are this many times the classes of its operand plus `few_classes`."""
    few_classes: Factor = 50
    plain_work_per_size: Factor = 32
    """The backward search also starts once the projection has taken this work plus `backward_work`."""
    backward_work: Annotated[int, 1, 10**9] = 300_000
    """The work of each turn of the backward search, which runs on a second core if there is one."""
    backward_step: Count = 10_000_000
    """With `plain_work_per_size`, the work after which a single step ends the search."""
    forward_share: Annotated[int, 1, 10**6] = 3
    """Meanwhile the subset construction gets this many times as much."""
    most_tests: Annotated[int, 0, 1 << 16] = 4096
    """The backward search stops at this many tests, each of which costs a bit in every subset."""
    tests_per_class: Factor = 1
    """It also stops at this many for each class of the operand."""
    most_simulated_classes: Annotated[int, 0, 1 << 16] = 1 << 14
    """No antichains above this many classes: the simulation preorder keeps a byte for each pair."""
    pairs_per_size: Factor = 8
    """With at most this many pairs of classes, the whole preorder is computed, and antichains become bit vectors."""
    work_per_pair: Positive = 64
    """An estimate of what that costs. A projection that has spent as much turns to antichains, even if it is small."""
    refuting_tests: Annotated[int, 0, 1 << 16] = 512
    """How many tests of the backward search are used to refute pairs of the preorder."""
    simulation_steps: Count = 1 << 20
    """The steps allowed for computing the preorder: these, more for the operand's size, and more for each union."""
    simulation_steps_per_size: Factor = 64
    simulation_steps_per_union: Factor = 8
    simulation_overdraft_per_size: Factor = 16
    """How far the comparison of one pair may exceed the steps allowed."""
    comparisons_per_member: Factor = 8
    """A union is not pruned if that would take more comparisons than this for each member."""
    moore_rounds: Factor = 32
    """Minimization turns from Moore's algorithm to Hopcroft's after this many rounds, about the latter's cost."""

    def pace(self, favourite_share: int | None = None) -> Pace:
        """Of the compiler's races. The rival's attempts double in length."""
        share = favourite_share or self.favourite_share
        return Pace(self.head_start, self.rival_work, 2 * share * self.rival_work, 2)

    def validate(self) -> None:
        """Raises ValueError if a value is outside its range."""
        for name, (least, greatest) in _RANGES.items():
            if not least <= getattr(self, name) <= greatest:
                raise ValueError(f"the option {name} must be from {least} to {greatest}, not {getattr(self, name)}")


_RANGES = {name: kind.__metadata__ for name, kind in Options.__annotations__.items() if kind is not bool}
DEFAULTS = Options()

_current = ContextVar("options", default=DEFAULTS)


def current_options() -> Options:
    return _current.get()


@contextmanager
def tuned(options: Options) -> Iterator[None]:
    """Every compiler that is made in this block has these options, and keeps them."""
    options.validate()
    token = _current.set(options)
    try:
        yield
    finally:
        _current.reset(token)
