"""Options that bring small inputs onto the paths that the compiler keeps for large ones, or keep all off them."""

from automata.support.attempts import UNBOUNDED
from msoc.compiler.options import Options, tuned

# Antichains in every projection, care sets at every step, hardly any singletons, and Hopcroft's algorithm at once.
EVERY_SHORTCUT = Options(
    new_singletons=1,
    many_nodes=0,
    large_size=0,
    cheap_size=UNBOUNDED,
    projection_work=0,
    projection_work_per_size=0,
    blow_up_work=0,
    stepwise_work=0,
    stepwise_work_per_size=0,
    temporal_depth=1,
    direct_work=0,
    blow_up_threshold=0,
    simulation_steps=0,
    simulation_steps_per_size=0,
    moore_rounds=0,
)

NO_SHORTCUT = Options(
    miniscoping=False,
    new_singletons=100,
    batch_passes=0,
    large_size=UNBOUNDED,
    projection_work=UNBOUNDED,
    blow_up_work=UNBOUNDED,
    joint_variables=1,
    temporal_depth=UNBOUNDED,
    blow_up_threshold=10**6,
    plain_work_per_size=10**6,
    most_simulated_classes=0,
)

# Some automata are restricted and others not, attempts really give up, and the cache evicts what it can.
SHORT_OF_EVERYTHING = Options(
    new_singletons=2,
    batch_passes=30,
    large_size=30,
    cheap_size=30,
    projection_work=0,
    projection_work_per_size=10,
    harmless_care_states=2,
    blow_up_work=100,
    head_start=20,
    rival_work=200,
    favourite_share=1,
    temporal_depth=1,
    direct_work=0,
    blow_up_threshold=0,
    plain_work_per_size=0,
    backward_work=20,
    always_cached_size=20,
    cache_size=0,
)

# The whole automaton gets no attempt before the ways around it.
_NO_HEAD_START = Options(whole_work=0, example_head_start=0, case_work=0, small_work=0)

# The whole automaton gets no turn, and only atoms are compiled. The lower bound is pruned after every conjunct.
AROUND_THE_AUTOMATON = _NO_HEAD_START._replace(
    part_work=0,
    tightening_work=0,
    sample_work=0,
    exact_size=0,
    pruned_size=0,
    filler_states=0,
    factored_size=0,
)

# Small subformulas are compiled and others not, and only some products are pruned.
PARTLY_COMPILED = _NO_HEAD_START._replace(
    tightening_work=20_000,
    largest_conjunct=40,
    exact_size=60,
    pruned_size=30,
    filler_states=2,
)

# Each way in which the kernel represents subsets. In the last, the backward search may overtake the antichains.
_AT_ONCE = Options(blow_up_threshold=0, plain_work_per_size=0, backward_work=1, most_tests=0)
SUBSETS = {
    "lists": NO_SHORTCUT,
    "bit vectors": _AT_ONCE._replace(blow_up_threshold=10**6, pairs_per_size=0),
    "antichains as lists": _AT_ONCE._replace(pairs_per_size=0),
    "antichains as bit vectors": _AT_ONCE._replace(pairs_per_size=10**6),
    "signatures": Options(blow_up_threshold=0),
    "in turns": _AT_ONCE._replace(most_tests=4096, forward_share=1),
}


def tune(query, options):
    """Makes its engine now, which keeps the options."""
    with tuned(options):
        assert query._engine
