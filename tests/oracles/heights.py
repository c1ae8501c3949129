"""The class of growth in the height, by another route than the product's: no nesting, no shortcut and no witness.

Every state is paired with the whole vector of values, cut at 2, and the components are settled from the bottom up. A
class is (tier, power, has_log), with the tiers 0 for zero, 1 for polynomial, 2 and 3 for singly and doubly exponential.
"""

from collections import Counter, defaultdict
from itertools import product

from tests.oracles.weighted import apply, reachable, trim

BOUNDED, EXPONENTIAL = (1, 0, False), (2, 1, False)


def promised(rate, n):
    """What the witness of a class, given as text, must reach."""
    if rate.endswith(" log h)"):
        rate = f"h^({rate[3:-7]})"
    return eval(rate.replace("^", "**"), {"h": n})


def _with_profiles(rules, final, most):
    """Each letter names its children's profiles. None if there are more than `most` profiles."""
    letters, steps, profiles = {(a, len(below)) for a, below, _, _ in rules}, {}, set()
    while fresh := [(a, p) for a, r in letters for p in product(profiles, repeat=r) if (a, p) not in steps]:
        for letter, below in fresh:
            vector = apply(rules, letter, [Counter(dict(profile)) for profile in below])
            steps[letter, below] = frozenset((state, min(value, 2)) for state, value in vector.items())
        if len(profiles := set(steps.values())) > most:
            return None
    paired = [
        ((letter, below), tuple(zip(children, below, strict=True)), (target, profile), weight)
        for (letter, below), profile in steps.items()
        for name, children, target, weight in rules
        if (name, len(children)) == (letter, len(below))
    ]
    return trim(paired, {(state, profile): 1 for state in final for profile in profiles})


def _in_step(moves, states):
    """All ways to take one edge from each of the states, with the same letter and place."""
    for label in moves[states[0]]:
        yield from product(*(moves[state].get(label, ()) for state in states))


def _is_heavy_or_forks(component, moves):
    """Two runs within the component part at a node, or differ and meet again, or one weighs more than 1."""
    inner = {
        q: {label: [e for e in edges if e[0] in component] for label, edges in moves[q].items()} for q in component
    }
    pairs = {pair: {(e[0], f[0]) for e, f in _in_step(inner, pair)} for pair in product(component, repeat=2)}
    for state in component:
        if any(weight > 1 for edges in inner[state].values() for *_, weight in edges):
            return True
        for p, q in reachable(pairs, (state, state)):
            for ((a, i), es), ((b, j), fs) in product(inner[p].items(), inner[q].items()):
                if a == b and any(i != j or (e[0] == f[0] and (p, e) != (q, f)) for e, f in product(es, fs)):
                    return True
    return False


def _best_barbell(q, p, moves, degree):
    """The largest sum over the sides of a middle path, or None without a barbell."""
    sums, waiting = {(q, q, p): 0}, [(q, q, p)]
    while waiting:
        triple = waiting.pop()
        for upper, middle, lower in _in_step(moves, triple):
            end = upper[0], middle[0], lower[0]
            if all(side in degree for side in middle[1]):
                total = sums[triple] + sum(degree[side] for side in middle[1])
                if total > sums.get(end, -1):
                    sums[end] = total
                    waiting.append(end)
    return sums.get((q, p, p))


def height_class(rules, final, most_profiles):
    if (paired := _with_profiles(*trim(rules, final), most_profiles)) is None:
        return None
    rules, final = paired
    moves, edges = defaultdict(lambda: defaultdict(list)), defaultdict(set)
    for letter, children, target, weight in rules:
        edges[target].update(children)
        for place, child in enumerate(children):
            moves[target][letter, place].append((child, children[:place] + children[place + 1 :], weight))
    below, classes = {state: reachable(edges, state) for state in list(edges)}, {}

    def is_open(state):
        return (state[0], 2) in state[1]

    for state in sorted(below, key=lambda state: len(below[state])):
        if state in classes:
            continue
        component = {other for other in below[state] if state in below[other]}
        lower = below[state] - component
        cycles = [edge for q in component for own in moves[q].values() for edge in own if edge[0] in component]
        sides = {side for _, own, _ in cycles for side in own if is_open(side)}
        found = max([BOUNDED, *(classes[other] for other in lower)])
        if sides & component:
            found = (3, 0, False)
        elif sides:
            tier, power, has_log = max(classes[side] for side in sides)
            found = max(found, (2, 1, power > 0) if tier == 1 else (2, power + 1, has_log))
        elif is_open(state) and _is_heavy_or_forks(component, moves):
            found = max(found, EXPONENTIAL)
        elif is_open(state) and found < EXPONENTIAL:
            degree = {other: classes[other][1] for other in lower}
            sums = [sum(map(degree.get, own)) for _, own, q, _ in rules if q in component and lower.issuperset(own)]
            barbells = ((p, _best_barbell(q, p, moves, degree)) for q, p in product(component, lower))
            found = (1, max(sums + [1 + degree[p] + best for p, best in barbells if best is not None]), False)
        classes |= dict.fromkeys(component, found)
    return max((classes[state] for state in final), default=(0, 0, False))
