"""Options that bring small inputs onto the paths that the compiler keeps for large ones, or keep all off them."""

from automata.support.options import SWITCHES, UNBOUNDED, Options, tuned

# Antichains in every projection, care sets at every step, hardly any singletons, and Hopcroft's algorithm at once.
EVERY_SHORTCUT = Options(
    new_singletons=1,
    large_size=0,
    cheap_size=UNBOUNDED,
    work_per_size=0,
    blow_up_work=0,
    joint_growth=0,
    temporal_depth=1,
    direct_work=0,
    subset_growth=0,
    simulation_steps=1,
    moore_rounds=0,
)

NO_SHORTCUT = (
    Options(subset_growth=10**6).with_settings(f"{name}=off" for name in SWITCHES)._replace(backward_work=10**9)
)

# Some automata are restricted and others not, attempts really give up, and the cache evicts what it can.
SHORT_OF_EVERYTHING = Options(
    new_singletons=2,
    batch_passes=30,
    large_size=30,
    cheap_size=30,
    work_per_size=1,
    blow_up_work=100,
    written_work=200,
    joint_growth=1,
    temporal_depth=1,
    direct_work=0,
    subset_growth=0,
    backward_work=20,
    cache_size=100,
)

# The whole automaton gets no turn, and only atoms are compiled. The lower bound is pruned after every conjunct.
AROUND_THE_AUTOMATON = Options(
    whole_work=0, part_work=0, tightening_work=0, sample_work=0, pruned_size=0, filler_states=0
)

# Small subformulas are compiled and others not, and only some products are pruned.
PARTLY_COMPILED = Options(whole_work=0, tightening_work=20_000, largest_conjunct=40, pruned_size=15, filler_states=2)

# Each way in which the kernel represents subsets. In the last, the backward search may overtake the antichains.
_AT_ONCE = Options(subset_growth=0, backward_work=1, most_tests=0)
SUBSETS = {
    "lists": NO_SHORTCUT,
    "antichains": _AT_ONCE,
    "signatures": Options(subset_growth=0),
    "in turns": _AT_ONCE._replace(most_tests=4096),
}


def tune(query, options):
    """Makes its engine now, which keeps the options."""
    with tuned(options):
        assert query._engine
