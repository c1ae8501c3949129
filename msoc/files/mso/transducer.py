"""Reads and writes a `transducer` block: a top-down or a macro tree transducer."""

from __future__ import annotations

from automata.alphabet import spell
from automata.support.recursion import Recursive
from automata.trees import term
from growth.transducers.model import Item, RightSide, Transducer
from interpretations.machines.model import GuardedTransducer
from msoc.files.mso import grammar
from msoc.files.mso.reader import Reader
from msoc.files.mso.rules import ANY, HERE, RuleReader
from msoc.files.mso.tokens import Word
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames

_HEAD = grammar.sign("to") - grammar.RANKS - grammar.sign("{")


def read_block(reader: Reader, name: str) -> GuardedTransducer:
    if reader.names.alphabet.is_words:
        cause = "the rules of a transducer read trees"
        raise reader.error(reader.start, cause, "write a function on words as a walker or an interpretation")
    if reader.token == "to" and reader.peek() == "word" and reader.peek(2) != ":":
        cause = "the rules of a transducer write trees"
        raise reader.error(reader.start, cause, "write a function to words as a walker or an interpretation")
    if not reader.names.alphabet.is_ranked:
        cause = "a transducer needs a ranked alphabet"
        advice = "declare one, as in 'alphabet a:2, c:0;', or write a walker"
        raise reader.error(reader.previous_end - len(name), cause, advice)
    return _TransducerReader(reader, reader.alphabet(*reader.parse(_HEAD))).transducer(name)


def write_transducer(transducer: GuardedTransducer) -> str:
    """A whole file that reads back with the same meaning. Raises InputError if a letter has several ranks."""
    from msoc.files.mso.writer import Writer, plain_name

    machine, rules = transducer.machine(), transducer.rules
    writer, fresh = Writer(machine.alphabet), FreshNames([ANY, HERE, *machine.shape.alphabet.ranks])
    states = [fresh.name(plain_name(state, "q")) for state in rules.states]
    children = [fresh.name(f"x{number + 1}") for number in range(len(machine.moves))]
    parameters = [fresh.name(f"y{number + 1}") for number in range(max(rules.parameters))]
    here = Variable(HERE)
    writer.variable(here)

    def head(item: Item) -> str:
        if item.kind == "parameter":
            return parameters[item.variable]
        return states[item.state] if item.kind == "call" else spell(item.letter)

    def written(side: RightSide) -> str:
        nodes, pending = [], [side[-1]]
        while pending:
            item = pending.pop()
            read = [(children[item.variable], 0)] if item.kind == "call" else []
            nodes += [(head(item), len(item.children) + len(read)), *read]
            pending += (side[child] for child in reversed(item.children))
        return term(*zip(*nodes, strict=True))

    lines = [f"transducer {writer.name(rules.name)} to {writer.ranks(machine.shape.alphabet)} {{"]
    lines.append(f"  states {', '.join(states)};")
    for state, (letter, rank) in sorted(rules.rules):
        pattern = term([spell(letter), *children[:rank]], [rank, *[0] * rank])
        left = f"{states[state]}({', '.join([pattern, *parameters[: rules.parameters[state]]])})"
        for side, guard in transducer.guarded_rules(state, (letter, rank)):
            rule = f"{left} -> {written(side)}"
            if guard:
                writer.declare((), [guard])
                rule += f" if {writer.callee(guard(here))}({HERE})"
            lines.append(f"  {rule};")
    return writer.text("\n".join([*lines, "}"]))


class _TransducerReader(RuleReader):
    extra = "parameter"
    expected = "an output letter, a call or a parameter"

    def transducer(self, name: str) -> GuardedTransducer:
        parameters, by_name = self.read()
        ranks = self.inputs.ranks
        # A second rule of a macro transducer is an error even if it repeats the first.
        rules = {
            (state, (letter, ranks[letter])): own if any(parameters) else tuple(dict.fromkeys(own))
            for (state, letter), own in by_name.items()
            if letter is not None
        }
        sides = {left: tuple(rule.side for rule in own) for left, own in rules.items()}
        guards = {left: tuple(rule.guard for rule in own) for left, own in rules.items()}
        inputs, outputs = tuple(ranks.items()), tuple(self.outputs.ranks.items())
        plain = Transducer(name, inputs, outputs, tuple(self.states), parameters, sides)
        transducer = GuardedTransducer(plain, {left: own for left, own in guards.items() if any(own)})
        if plain.is_macro and not plain.is_deterministic:
            self.require_deterministic(transducer.machine(), "a macro transducer")
        return transducer

    def starts_call(self, token: str) -> bool:
        return token in self.children

    def call(self, word: Word, is_opened: bool) -> Recursive[Item]:
        reader = self.reader
        if not is_opened or reader.token not in self.children:
            listed = ", ".join(self.children)
            advice = f"the children are {listed}" if listed else "this rule names no child, so it can call no state"
            raise reader.error(word.start, f"{word.text} must be called on a child of the input", advice)
        child, arguments = self.children[reader.letter().text], []
        while reader.take(","):
            arguments.append((yield self.term()))
        self.calls.append((self.states[word.text], len(arguments), word.start))
        return Item("call", state=self.states[word.text], variable=child, children=tuple(arguments))

    def variable(self, word: Word) -> Item:
        if word.text in self.children:
            advice = f"call a state on it, as in {self.words[0].text}({word.text})"
            raise self.reader.error(word.start, f"{word.text} is a part of the input, not of the output", advice)
        return Item("parameter", variable=self.extras[word.text])
