"""Postconditions, equivalence, composition, and the translation of copied parameters, as whole commands."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks import function_families as families
from benchmarks.measure import command, print_table, python, unit

EXAMPLES = Path(__file__).parents[1] / "examples"
EVEN = "exists X. (forall x. x in X <-> a(x)) & |X| mod 2 = 0"
# Each command may read what the one before printed, as PRINTED.
WORK = {
    "No bb in a Fibonacci word": [["check", "FIBONACCI", "--ensures", "!exists x y. child(x, y) & b(x) & b(y)"]],
    "Squaring keeps an even number of a's": [["check", "BLIND_SQUARE", "--requires", EVEN, "--ensures", EVEN]],
    "A macro transducer equals a walker": [["equivalent", "flatten_macro.mso", "FLATTEN_WALKER"]],
    "Two combs stay open": [["equivalent", "comb.mso", "comb_transducer.mso"]],
    "square, then inner_squaring": [["compose", "square.mso", "inner_squaring.mso"]],
    "A pebble walker, then a one-way walker": [["compose", "BLIND_SQUARE", "ODD_LETTERS"]],
    "A streaming transducer, twice": [["compose", "SWAP", "SWAP"]],
    "The third derivative, minimized": [["compose", *["derivative.mso"] * 3], ["minimize", "PRINTED"]],
}
AUTOMATA = ((50, 500), (200, 600), (200, 2000), (200, 8000))


def saved(folder: Path, name: str, text: str) -> Path:
    (path := folder / name).write_text(text, encoding="utf-8")
    return path


def work_rows(folder: Path, one_unit: float) -> Iterator[list[object]]:
    def operand(word: str) -> object:
        if word == "PRINTED" or hasattr(families, word):
            return saved(folder, f"{word}.mso", getattr(families, word, printed))
        return EXAMPLES / word if word.endswith(".mso") else word

    for name, commands in WORK.items():
        printed, total = "", 0.0
        for words in commands:
            printed, seconds, _, status = python("-m", "msoc", *map(operand, words))
            assert status == 0 or printed.startswith("unknown"), f"{words} ended with status {status}"
            total += seconds
        yield [name, total, total / one_unit, len(printed)]


def automata_rows(folder: Path, one_unit: float) -> Iterator[list[object]]:
    for states, transitions in AUTOMATA:
        first, units = saved(folder, "first.tmb", families.weighted_automaton(states, transitions)), []
        for is_changed in (False, True):
            second = saved(folder, "second.tmb", families.weighted_automaton(states, transitions, True, is_changed))
            run = python("-m", "msoc", "equivalent", first, second)
            assert run.status == is_changed
            units.append(run.seconds / one_unit)
        yield [states, transitions, *units]


def translation_rows(folder: Path) -> Iterator[list[object]]:
    for name, text in {"Dewey paths": families.DEWEY, "Substitution": families.SUBSTITUTE}.items():
        printed = command("translate", saved(folder, "macro.mso", text), "--polynomial").output
        yield [name, len(text), len(printed), len(printed) / len(text)]


def main() -> None:
    one_unit = unit()
    with TemporaryDirectory() as name:
        folder = Path(name)
        header = ["Work", "Processor s", "Imports of pyparsing", "Characters printed"]
        print_table("Verification and composition", header, work_rows(folder, one_unit))
        header = ["States", "Transitions", "Equal", "Different"]
        print_table("Two weighted automata: imports of pyparsing", header, automata_rows(folder, one_unit))
        header = ["Transducer", "Characters", "Translated", "Times as long"]
        print_table("Copied parameters", header, translation_rows(folder))


if __name__ == "__main__":
    main()
