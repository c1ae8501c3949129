"""MONA's formats for automata on words and for examples. Each function returns the pieces of a text."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain

from _msoc_kernel.mona import Machine
from automata.support.budget import Budget, poll, step
from automata.support.strategies import Ledger
from automata.trees import Tree
from msoc.logic.problems import counted
from msoc.logic.terms import SERIAL_MARK
from msoc.mona.goals import ACCEPTING, DONT_CARE, REJECTING, LeastExample
from msoc.mona.program import FreeVariable


def _names(variables: Sequence[FreeVariable]) -> list[str]:
    """An exported formula may have bound variables of the program, which carry a serial number."""
    written = [free.variable.name.partition(SERIAL_MARK)[0] for free in variables]
    if len(set(written) - {""}) == len(written):
        return written
    return [free.variable.name.replace(SERIAL_MARK, "@") for free in variables]


def _states(verdicts: list[int], verdict: int, form: str) -> str:
    return "".join([form % state for state, own in enumerate(verdicts) if own == verdict])


def _paths(machine: Machine, write: Callable[[Budget, int], tuple[str, int]], bytes_each: int) -> Iterator[str]:
    """Made piece by piece as it is read, but refused at once if the whole would not fit in the memory limit."""
    with step("listing the transitions") as budget:
        budget.reserve(int(min(machine.path_count(budget) * bytes_each, 2**62)))

    def pieces(state: int) -> Iterator[str]:
        while True:
            with step("listing the transitions") as budget:
                text, state = write(budget, state)
            if not text:
                return
            yield text

    return pieces(0)


def size(states: int, nodes: int, on_trees: bool = False) -> str:
    return f"\nAutomaton has {counted(states, 'state')} and {counted(nodes, 'BDD node' if on_trees else 'BDD-node')}\n"


def statistics(ledger: Ledger) -> list[str]:
    """The last lines of `mona -s`, which its clients read, with the figures of our own compiler."""
    done = ledger.operations
    return [
        f"\nMinimizations:   {done.total()}\nProjections:     {done['project']}\nProducts:        {done['product']}\n",
        f"\nLargest number of states in a minimized automaton: {ledger.most_states}, BDD nodes: {ledger.most_nodes}\n",
    ]


def listing(machine: Machine, variables: Sequence[FreeVariable]) -> Iterable[str]:
    """As `mona -w` prints it."""
    verdicts = machine.verdicts()
    head = [
        f"DFA for formula with free variables: {''.join(f'{name} ' for name in _names(variables))}\n",
        "Initial state: 0\n",
        f"Accepting states: {_states(verdicts, ACCEPTING, '%d ')}\n",
        f"Rejecting states: {_states(verdicts, REJECTING, '%d ')}\n",
        f"Don't-care states: {_states(verdicts, DONT_CARE, '%d ')}\n" * (DONT_CARE in verdicts),
        size(len(verdicts), machine.node_count()),
        "Transitions:\n",
    ]
    return chain(head, _paths(machine, machine.listing, len("State 100:  -> state 100\n") + len(variables)))


def graphviz(machine: Machine, variables: Sequence[FreeVariable]) -> Iterable[str]:
    """As `mona -gw` prints it."""
    verdicts = machine.verdicts()
    shapes = {"doublecircle": ACCEPTING, "circle": REJECTING, "box": DONT_CARE}
    head = [
        'digraph MONA_DFA {\n rankdir = LR;\n center = true;\n size = "7.5,10.5";\n',
        " edge [fontname = Courier];\n node [height = .5, width = .5];\n",
        *(f" node [shape = {shape}];{_states(verdicts, verdict, ' %d;')}\n" for shape, verdict in shapes.items()),
        ' init [shape = plaintext, label = ""];\n init -> 0;\n',
    ]
    return chain(head, _paths(machine, machine.graphviz_edges, 3 * len(variables)), ["}\n"])


def external(machine: Machine, variables: Sequence[FreeVariable]) -> Iterable[str]:
    """As `mona -xw` prints it, and as `export` writes it."""
    verdicts = machine.verdicts()
    with step("listing the diagrams") as budget:
        return [
            f"MONA DFA\nnumber of variables: {len(variables)}\n",
            f"variables:{''.join(f' {name}' for name in _names(variables))}\n",
            f"orders:{''.join(f' {free.order}' for free in variables)}\n",
            f"states: {len(verdicts)}\ninitial: 0\nbdd nodes: {machine.node_count()}\n",
            f"final: {' '.join(map(str, verdicts))}\n",
            machine.external_diagrams(budget),
            "end\n",
        ]


def analysis(
    variables: Sequence[FreeVariable], example: LeastExample | None, counter: LeastExample | None, on_trees: bool
) -> list[str]:
    """The verdict and the two examples. The empty lines are where MONA has them."""
    pieces = ["Formula is unsatisfiable\n"] if not example else ["Formula is valid\n"] if not counter else []
    if on_trees and (example or counter):
        pieces.append("\n" * len(pieces) + f"Free variables are: {', '.join(_names(variables))}\n")
    shown = _in_tree if on_trees else _in_word
    if counter:
        pieces += ["\n" * bool(pieces), "A counter-example", *shown(variables, counter)]
    if example:
        pieces += ["\n" * bool(on_trees or variables), "A satisfying example", *shown(variables, example)]
    return pieces


def _in_word(variables: Sequence[FreeVariable], example: LeastExample) -> list[str]:
    length, tracks, values = example.size, [], []
    for (variable, order), value in zip(variables, example.values, strict=True):
        poll()
        if isinstance(value, bool):
            track, shown = f"{value:d} {'X' * length}", str(value).lower()
        else:
            bits = ["0"] * length
            for position in value:
                bits[position] = "1"
            track, shown = f"X {''.join(bits)}", ",".join(map(str, value))
        tracks.append(f"{variable.name:<15} {track}\n")
        values.append(f"{variable.name} = {{{shown}}}\n" if order == 2 else f"{variable.name} = {shown}\n")
    return [f" of least length ({length}) is:\n", *tracks, "\n", *values]


def _in_tree(_: Sequence[FreeVariable], example: LeastExample) -> list[str]:
    booleans = "".join(f"{value:d}" if isinstance(value, bool) else "X" for value in example.values)
    marks = [None if isinstance(value, bool) else set(value) for value in example.values]
    tree = _term(example.tree, marks) if example.tree else "()"
    return [f" is:\nBooleans:\n{booleans}\nUniverse <univ>:\n{tree}\nUniverse <dummy>:\n()\n"]


def _term(tree: Tree, marks: list[set[int] | None]) -> str:
    """A node is `(bits,left,right)`, and an absent one `()`."""
    # What follows a node's bits, last piece first. None stands for a child.
    rests: dict[str, list[str | None]] = {
        "leaf": [",(),())"],
        "left": [",())", None, ","],
        "right": [")", None, ",(),"],
        "both": [")", None, ",", None, ","],
    }
    pieces: list[str] = []
    pending: list[str | None] = []
    for node, (label, _) in enumerate(tree.preorder()):
        poll()
        pieces.append("(" + "".join("X" if nodes is None else "01"[node in nodes] for nodes in marks))
        pending += rests[label]
        while pending and (piece := pending.pop()):
            pieces.append(piece)
    return "".join(pieces)
