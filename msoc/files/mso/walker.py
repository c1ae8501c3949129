"""Reads a `walker` block: a deterministic transducer whose head walks over the input, and may drop pebbles."""

from __future__ import annotations

from automata.support.recursion import Recursive, unwind
from automata.support.source import did_you_mean
from growth.transducers.model import Item
from interpretations.machines.model import HEAD, MOVED, Machine, pebble_variables
from interpretations.model import Shape
from msoc.files.mso.interpretation import read_shape
from msoc.files.mso.reader import Reader
from msoc.files.mso.rules import HERE, RuleReader
from msoc.files.mso.tokens import Word
from msoc.logic import formulas as f
from msoc.logic.vocabulary import child_index

_EVERYWHERE = {
    HERE: f.Atom("=", HEAD, MOVED),
    "next": f.Atom("next", HEAD, MOVED),
    "previous": f.Atom("next", MOVED, HEAD),
}
_ON_TREES = {**_EVERYWHERE, "up": f.Atom("child", MOVED, HEAD), "root": f.Atom("root", MOVED)}
_ON_WORDS = {**_EVERYWHERE, "first": f.Atom("first", MOVED), "last": f.Atom("last", MOVED)}
_OUTPUT_ADVICE = "write 'to tree a:2, c:0' or 'to word a, b'"


def read_block(reader: Reader, name: str) -> Machine:
    reader.expect("to", _OUTPUT_ADVICE)
    start, shape = reader.start, read_shape(reader)
    if shape.kind == "dag" or not shape.alphabet.is_ranked:
        raise reader.error(start, "a walker writes ranked trees or words", _OUTPUT_ADVICE)
    reader.expect("{", "put commas between the letters")
    return _WalkerReader(reader, shape).machine(name)


class _WalkerReader(RuleReader):
    extra = "pebble"
    expected = "an output letter or a call"

    def __init__(self, reader: Reader, shape: Shape) -> None:
        super().__init__(reader, shape.alphabet)
        self._shape = shape
        self._named_moves = _ON_WORDS if self.inputs.is_words else _ON_TREES
        # By what it is written as, or by a pebble's number: each move's index and formula.
        self._moves: dict[str | int, tuple[int, f.Formula]] = {}

    def machine(self, name: str) -> Machine:
        pebbles, rules = self.read()
        moves = tuple(formula for _, formula in self._moves.values())
        machine = Machine(name, self.inputs, self._shape, tuple(self.states), pebbles, rules, moves, self.on_empty)
        self.require_deterministic(machine, "a walker")
        return machine

    def guard_nodes(self) -> list[str]:
        return list(self.extras)

    def starts_call(self, token: str) -> bool:
        return self._shape.kind == "word" or (self._move(token) is not None and token not in self.outputs.ranks)

    def right_side(self) -> None:
        """A word is some letters and at most one call. It is held as a chain, with its first letter at the root."""
        reader = self.reader
        if self._shape.kind != "word":
            return super().right_side()
        if reader.take("("):
            return reader.expect(")", "() is the empty word")
        letters: list[Word] = []
        while not self.items and not (letters and self._is_at_end()):
            word = reader.letter("an output letter, a call or ()")
            if (
                not word.quoted
                and word.text in self.states
                and (word.text not in self.outputs.ranks or reader.token == "(")
            ):
                self.items.append(unwind(self.call(word, reader.take("("))))
                reader.expect(")", "put commas between the arguments")
            else:
                self.require_letter(word)
                letters.append(word)
        if not self._is_at_end():
            raise reader.unexpected("';'", "a call ends the right side: write the rest in the state that it calls")
        for word in reversed(letters):
            self.items.append(self.letter(word, [len(self.items) - 1] if self.items else []))
        return None

    def call(self, word: Word, is_opened: bool) -> Recursive[Item]:
        reader = self.reader
        move = self._move(reader.token) if is_opened else None
        if not move:
            known = [*self.children, *self.extras, *self._named_moves, *["child1"] * (not self.inputs.is_words)]
            advice = did_you_mean(reader.token, known) or f"the moves are {', '.join(known)}"
            raise reader.error(word.start, f"{word.text} must be called with a move", advice)
        reader.advance()
        allowed = [*self.extras, *[HERE] * (HERE not in self.extras and HERE not in self.children)]
        count = 0
        while reader.take(","):
            if self._shape.kind != "word":
                raise reader.error(reader.start, "only a walker that writes words has pebbles", "write 'to word a, b'")
            if reader.token not in allowed[count : count + 1]:
                advice = f"pebbles form a stack, so they are the first few of: {', '.join(allowed)}"
                raise reader.unexpected(f"'{allowed[count]}'" if count < len(allowed) else "')'", advice)
            reader.advance()
            count += 1
        self.calls.append((self.states[word.text], count, word.start))
        index, _ = self._moves.setdefault(move[0], (len(self._moves), move[1]))
        return Item("call", state=self.states[word.text], variable=index)
        yield  # The arguments hold no terms, but the caller expects a generator.

    def variable(self, word: Word) -> Item:
        advice = f"call a state on it, as in {self.words[0].text}({word.text})"
        raise self.reader.error(word.start, f"{word.text} is a node of the input, not a part of the output", advice)

    def _is_at_end(self) -> bool:
        return self.reader.token in (";", "}", "", "if", "otherwise")

    def _move(self, token: str) -> tuple[str | int, f.Formula] | None:
        """A key for the move that is written so, and its formula."""
        if token in self.extras:
            return self.extras[token], f.Atom("=", pebble_variables(len(self.extras))[self.extras[token]], MOVED)
        if token not in self.children and token in self._named_moves:
            return token, self._named_moves[token]
        self.reader.require_short(token.removeprefix("child"), self.reader.start)
        index = self.children[token] + 1 if token in self.children else child_index(token)
        return (f"child{index}", f.Child(index, HEAD, MOVED)) if index and not self.inputs.is_words else None
