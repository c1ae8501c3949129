"""Reparameterization and minimization: `python -m benchmarks.minimization`.

A time to minimize includes the proof. Each row of the second table is measured in a process of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from automata.support.source import Source
from automata.trees import Tree
from benchmarks.measure import isolated, megabytes, print_table, processor_seconds, timed
from interpretations.evaluation import Evaluator
from interpretations.minimization.layers import minimize
from interpretations.model import Interpretation
from interpretations.reparameterization.queries import reparameterize
from msoc.engine.engine import Engine
from msoc.files.mso.interpretation import write_interpretation
from msoc.files.mso.module import read_mso
from msoc.files.mso.writer import write_mso

Row = Sequence[object]

EXAMPLES = Path(__file__).parents[1] / "examples"
BINARY = "alphabet a:2, b:1, c:0;\n"
SPAN = "pred span(X) = exists x y. x <= y & forall z. z in X <-> x <= z & z <= y;\n"

INTERPRETATIONS = {
    "three edges (6 nodes)": f"""{BINARY}
        interpretation edges {{
          component e(x, u, y, v, z, w) = child1(x, u) & child2(y, v) & child(z, w);
          relation red(e(x, u, y, v, z, w)) = b(x) & leaf(v) & y < z;
          relation step(e(x, u, y, v, z, w), e(x2, u2, y2, v2, z2, w2)) = u = x2 & y = y2 & w = z2;
          relation below(e(x, u, y, v, z, w), e(x2, u2, y2, v2, z2, w2)) = u <= x2 & v <= y2 & w <= z2;
        }}""",
    "three nodes with a neighbour each (6 nodes)": f"""{BINARY}
        interpretation neighbours {{
          component e(x, u, y, v, z, w) = (child(x, u) | child(u, x)) & child(y, v) & child1(z, w) & x < y & y < z;
          relation red(e(x, u, y, v, z, w)) = b(u) & leaf(w);
          relation turn(e(x, u, y, v, z, w), e(x2, u2, y2, v2, z2, w2)) = x = u2 & u = x2 & v = v2 & z <= z2;
        }}""",
    "two spans (2 sets)": f"""{BINARY}{SPAN}
        interpretation spans {{
          component e(X, Y) = span(X) & span(Y);
          relation meet(e(X, Y)) = exists x. x in X & x in Y;
          relation inside(e(X, Y), e(X2, Y2)) = X sub X2 & Y sub Y2;
          relation swap(e(X, Y), e(X2, Y2)) = X = Y2 & Y = X2;
        }}""",
    "at most four nodes (1 set)": f"""{BINARY}
        interpretation subsets {{
          component e(X) = |X| <= 4;
          relation leaves(e(X)) = forall x. x in X -> leaf(x);
          relation covers(e(X), e(Y)) = X sub Y & |Y minus X| = 1;
        }}""",
}

QUERIES = {
    "rooted paths": (EXAMPLES / "paths.mso").read_text(),
    "three spans": f"{BINARY}{SPAN}query q(X, Y, Z) = span(X) & span(Y) & span(Z);",
    "at most three nodes, rank 19": "alphabet f:19, g:1, c:0; query q(X) = |X| <= 3;",
    "subtrees of size 0 mod 60": f"{BINARY}query q(X) = |X| mod 60 = 0 & exists s. forall n. n in X <-> s <= n;",
    "40 sets within one node": "{}query q({}) = exists s. {};".format(
        BINARY,
        ", ".join(f"{letter}{number}" for letter in "XY" for number in range(20)),
        " & ".join(f"X{number} = Y{number} & X{number} sub {{s}}" for number in range(20)),
    ),
}


def read(text: str) -> Any:
    return read_mso(Source(text, "benchmark.mso")).subject().value


def compile_formulas(interpretation: Interpretation) -> None:
    engine = interpretation.engine()
    for predicate in interpretation.predicates:
        engine.automaton_of(predicate)


def comb_rows() -> Iterator[Row]:
    comb = read((EXAMPLES / "comb.mso").read_text())
    compiling, minimizing = (processor_seconds(partial(work, comb)) for work in (compile_formulas, minimize))
    yield "compile its formulas", compiling, "minimize it", minimizing, minimizing / compiling
    evaluator = Evaluator(read(write_interpretation(minimize(comb))))
    numerals = [Tree.from_preorder([("S", 1)] * n + [("0", 0)]) for n in (100, 316)]
    short, long = (processor_seconds(partial(evaluator.run, numeral)) for numeral in numerals)
    few, many = map(evaluator.count, numerals)
    yield f"run the result on S^100: {few:,} nodes", short, f"on S^316: {many:,} nodes", long, long / short


def minimization(text: str) -> Row:
    result, seconds = timed(partial(minimize, read(text)), 1)
    return result.dimension, len(result.components), len(write_interpretation(result)), seconds


def interpretation_rows() -> Iterator[Row]:
    for name, text in INTERPRETATIONS.items():
        row, peak, _ = isolated(minimization, text)
        yield name, *row, megabytes(peak)


def query_rows() -> Iterator[Row]:
    for name, text in QUERIES.items():
        module = read_mso(Source(text, "benchmark.mso"))
        query, alphabet = module.subject().value, module.alphabet
        found, seconds = timed(partial(reparameterize, Engine(alphabet, query), query), 1)
        source = write_mso(alphabet, [found.graph])
        graph = read(source)
        again = timed(partial(Engine(alphabet).automaton, graph.body, graph.parameters), 1)
        yield name, found.degree, found.bound, len(source), seconds, again.seconds


def main() -> None:
    print_table("The comb", ["Work", "Processor seconds", "Against", "Processor seconds", "Ratio"], comb_rows())
    header = ["Interpretation", "Dimension", "Components", "Characters", "Seconds", "Peak MB"]
    print_table("Minimization", header, interpretation_rows())
    header = ["Query", "Degree", "Bound", "Characters", "Seconds", "Seconds to compile again"]
    print_table("Reparameterization", header, query_rows())


if __name__ == "__main__":
    main()
