"""The commands on weighted automata. `check` and `compile` act on the language."""

from __future__ import annotations

from argparse import Namespace

from automata.trees import Tree
from msoc.api.answers import Check, Example
from msoc.api.automaton import Automaton
from msoc.cli.queries import compile_automaton
from msoc.cli.reports import Commands, Report, say
from msoc.cli.shared import check_report, count_report, counts_trees, growth_report, sizes_report
from msoc.cli.verification import equivalent


def check(automaton: Automaton, options: Namespace) -> Report:
    verdict, *examples = automaton.sentence.check()
    # The sentence gives each rank of a name a letter of its own, but `count` takes the automaton's names.
    names = {automaton._letter(name, rank): name for name, rank in automaton._weighted.letters}

    def renamed(example: Example | None) -> Example | None:
        if not example or not (tree := example.tree):
            return example
        return example._replace(tree=Tree.from_preorder((names[letter], rank) for letter, rank in tree.preorder()))

    return check_report(Check(verdict, *map(renamed, examples)))


def compile_language(automaton: Automaton, options: Namespace) -> Report:
    return compile_automaton(automaton.sentence, options)


def growth(automaton: Automaton, options: Namespace) -> Report:
    if counts_trees(options, "an automaton"):
        return growth_report(automaton.language_growth(), options)
    data, lines, status = report = growth_report(automaton.growth(), options, automaton.maximum)
    if not options.unambiguous:
        return report
    if (tree := automaton.ambiguous_tree()) is None:
        return Report({**data, "ambiguous_tree": None}, [*lines, "unambiguous"], status)
    say("no", "the automaton is ambiguous")
    return Report({**data, "ambiguous_tree": str(tree)}, [*lines, f"ambiguous: two runs accept {tree}"], 1)


def count(automaton: Automaton, options: Namespace) -> Report:
    if options.sizes is not None:
        return sizes_report(automaton.trees_by_size, options)
    return count_report(automaton.count, automaton._weighted.ranks, options)


COMMANDS: Commands = {
    "check": (check, ""),
    "equivalent": (equivalent, ""),
    "compile": (compile_language, "format"),
    "growth": (growth, "measure against base precision pump max-degree maximum unambiguous format"),
    "count": (count, "sizes maxima format"),
}
