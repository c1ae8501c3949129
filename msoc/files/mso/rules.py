"""Reads the rules of `transducer` and `walker` blocks. Right sides nest without limit, so no grammar reads them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby
from typing import NamedTuple

from automata.alphabet import Alphabet, spell
from automata.support.recursion import Recursive, unwind
from automata.support.source import did_you_mean
from growth.transducers.model import Item, RightSide
from interpretations.inlining import applied
from interpretations.machines.model import GuardedRule, Machine
from msoc.files.mso import grammar
from msoc.files.mso.reader import Reader
from msoc.files.mso.tokens import Word
from msoc.logic import formulas as f
from msoc.logic import problems
from msoc.logic.folding import all_of, exists, negation
from msoc.logic.terms import Variable
from msoc.logic.walks import FreshNames, free_variables

# In a guard, the node that the rule reads.
HERE = "here"
# On the left, any letter that has no other rule; on the right, the letter that was read.
ANY = "_"

_STATES = grammar.sign("states") - grammar.listed(grammar.name("a state"))
_RULE_ADVICE = "a rule is written 'q(a(x, y)) -> f(q(x), c);'"


class _WrittenRule(NamedTuple):
    """A default rule has no `letters`, and no `rank` unless it names the children. `copies` has each `_`."""

    state: int
    letters: tuple[str, ...]
    rank: int | None
    rule: GuardedRule
    is_otherwise: bool
    copies: dict[int, Word]
    start: int

    @property
    def precedence(self) -> tuple[bool, bool, bool]:
        """A rule applies only where none with a lower value does."""
        return not self.letters, not self.letters and self.rank is None, self.is_otherwise


class RuleReader(ABC):
    """Reads from `states` to the closing brace. A subclass says what the names after the input letter are."""

    # What one such name is called, and what a right side may hold besides letters.
    extra = ""
    expected = ""

    def __init__(self, reader: Reader, outputs: Alphabet) -> None:
        self.reader = reader
        self.inputs = reader.names.alphabet
        self.outputs = outputs
        self.words: list[Word] = reader.parse(_STATES)
        reader.expect(";", "put commas between the states")
        self.states: dict[str, int] = {}
        for word in self.words:
            if word.text in self.states:
                raise reader.error(word.start, f"the state {word.text} is listed twice")
            self.states[word.text] = len(self.states)
        # By state, its number of extra names and where that was first seen.
        self._counts: dict[int, tuple[int, int]] = {}
        # Each call's state, number of extra names and offset. They are checked once all left sides are known.
        self.calls: list[tuple[int, int, int]] = []
        # Of the rule at hand.
        self.children: dict[str, int] = {}
        self.extras: dict[str, int] = {}
        self.items: list[Item] = []
        self.copies: dict[int, Word] = {}
        # The right side for the empty word, and where its rule is written.
        self.on_empty: RightSide | None = None
        self._empty_start = 0
        # By state and letter, where each rule is written.
        self._starts: dict[tuple[int, str | None], list[int]] = {}

    def read(self) -> tuple[tuple[int, ...], dict[tuple[int, str | None], tuple[GuardedRule, ...]]]:
        """Each state's number of extra names, and the rules with default rules spelled out, as a Machine has them."""
        written: list[_WrittenRule] = []
        while not self.reader.take("}"):
            if self.inputs.is_words and (self.reader.peek(), self.reader.peek(2)) == ("(", ")"):
                self._rule_for_empty_word()
            else:
                written.append(self._rule())
        for call in self.calls:
            self._agree(*call)
        return tuple(self._counts.get(state, (0, 0))[0] for state in self.states.values()), dict(
            self._resolved(written)
        )

    def require_deterministic(self, machine: Machine, kind: str) -> None:
        self.reader.names.final_checks.append(partial(self._refuse_overlap, machine, kind))

    def _refuse_overlap(self, machine: Machine, kind: str, inputs: Alphabet) -> None:
        from interpretations.machines.determinism import first_overlap

        if overlap := first_overlap(machine._replace(alphabet=inputs)):
            first, second = (self._starts[overlap.state, overlap.letter][number] for number in overlap.rules)
            letter = "other labels" if overlap.letter is None else f"the letter {spell(overlap.letter)}"
            cause = f"the state {machine.states[overlap.state]} has a second rule for {letter}{overlap.place}"
            advice = f"{kind} must be deterministic; the first is at {self.reader.source.place(first)}"
            is_guarded = overlap.tree is not None
            raise self.reader.error(second, cause, advice + ", and a rule may end in 'otherwise'" * is_guarded)

    @abstractmethod
    def starts_call(self, token: str) -> bool:
        """Whether a call's arguments may start with this token."""

    @abstractmethod
    def call(self, word: Word, is_opened: bool) -> Recursive[Item]:
        """Reads what follows the name of a called state and its opening parenthesis, up to the closing one."""

    @abstractmethod
    def variable(self, word: Word) -> Item:
        """The item for a bare name of the left side."""

    def guard_nodes(self) -> list[str]:
        """The extra names that are nodes, and so may occur in guards."""
        return []

    def right_side(self) -> None:
        """Fills `items` and `copies`."""
        unwind(self.term())

    def term(self) -> Recursive[int]:
        """Returns its position."""
        reader = self.reader
        word = reader.letter(self.expected)
        name, is_opened = None if word.quoted else word.text, reader.take("(")
        if (name in self.extras or name in self.children) and not is_opened:
            item = self.variable(word)
        # No term starts as the arguments of a call do, so a state and a letter may share a name.
        elif name in self.states and (name not in self.outputs.ranks or (is_opened and self.starts_call(reader.token))):
            item = yield from self.call(word, is_opened)
        else:
            self.require_letter(word)
            children: list[int] = []
            while is_opened and (reader.take(",") if children else reader.token != ")"):
                children.append((yield self.term()))
            item = self.letter(word, children)
        if is_opened:
            reader.expect(")", "put commas between the arguments")
        self.items.append(item)
        return len(self.items) - 1

    def require_letter(self, word: Word) -> None:
        if word.text not in self.outputs.ranks and (word.text != ANY or word.quoted):
            _, advice = problems.unknown_letter(word.text, self.outputs, [*self.states, *self.extras])
            raise self.reader.error(
                word.start, f"{spell(word.text)} is no output letter, state or {self.extra}", advice
            )

    def letter(self, word: Word, children: list[int]) -> Item:
        """The item that comes next in `items`."""
        if word.text in self.outputs.ranks:
            self.require_rank(word, self.outputs, len(children))
        else:
            self.copies[len(self.items)] = word
        return Item("letter", word.text, children=tuple(children))

    def require_rank(self, word: Word, alphabet: Alphabet, given: int) -> None:
        if not alphabet.is_words and (rank := alphabet.ranks[word.text]) != given:
            has = problems.counted(given, "child", "children")
            raise self.reader.error(word.start, f"{spell(word.text)} has rank {rank}, but has {has} here")

    def _rule(self) -> _WrittenRule:
        reader, start = self.reader, self.reader.start
        name = reader.name("a rule or '}'")
        if name not in self.states:
            raise reader.error(start, f"unknown state {name}", did_you_mean(name, self.states) or "add it to 'states'")
        reader.expect("(", _RULE_ADVICE)
        self.children, self.extras, self.items, self.copies = {}, {}, [], {}
        letters, rank = self._pattern()
        while reader.take(","):
            self._bind(self.extras, f"a {self.extra}")
        reader.expect(")", _RULE_ADVICE)
        self._agree(self.states[name], len(self.extras), start)
        reader.expect("->", _RULE_ADVICE)
        self.right_side()
        guard, is_otherwise = self._guard(name) if reader.take("if") else None, False
        if not guard:
            is_otherwise = reader.take("otherwise")
            reader.expect(";", "a right side is one tree, and may be followed by 'if F' or 'otherwise'")
        rule = GuardedRule(tuple(self.items), guard)
        return _WrittenRule(self.states[name], letters, rank, rule, is_otherwise, self.copies, start)

    def _rule_for_empty_word(self) -> None:
        """Reads `q() -> ...;`, where q is the first state."""
        reader, start, first, known = self.reader, self.reader.start, self.words[0].text, len(self.calls)
        if reader.name("a rule or '}'") != first:
            advice = f"write '{first}() -> ...;' for the empty word, or _ for any letter"
            raise reader.error(start, "only the first state can meet the empty word", advice)
        if self.on_empty is not None:
            advice = f"the first is at {reader.source.place(self._empty_start)}"
            raise reader.error(start, "there is a second rule for the empty word", advice)
        for token in ("(", ")", "->"):
            reader.expect(token, f"a rule for the empty word is written '{first}() -> a b;'")
        self.children, self.extras, self.items, self.copies = {}, {}, [], {}
        self.right_side()
        for *_, offset in self.calls[known:]:
            raise reader.error(offset, "the empty word has no position to call a state on", "write letters only")
        for word in self.copies.values():
            raise reader.error(word.start, "the empty word has no letter for _ to stand for")
        reader.expect(";", "the rule for the empty word takes no guard")
        self.on_empty, self._empty_start = tuple(self.items), start

    def _pattern(self) -> tuple[tuple[str, ...], int | None]:
        reader = self.reader
        words = [reader.letter("an input letter")]
        if words[0].text == ANY and not words[0].quoted and ANY not in self.inputs.ranks:
            words = []
        while words and reader.take("|"):
            words.append(reader.letter("an input letter"))
        for word in words:
            if self.inputs.is_ranked and word.text not in self.inputs.ranks:
                raise reader.error(word.start, *problems.unknown_letter(word.text, self.inputs))
        if reader.token == "(" and (self.inputs.is_words or not self.inputs.is_ranked):
            advice = "move by next and previous" + ", child1 and up" * (not self.inputs.is_words)
            raise reader.error(reader.start, "only letters with a rank have variables for their children", advice)
        has_children = reader.take("(")
        if has_children and not reader.take(")"):
            self._bind(self.children, "a variable")
            while reader.take(","):
                self._bind(self.children, "a variable")
            reader.expect(")", "a rule reads one letter, and has a variable for each child")
        for word in words if self.inputs.is_ranked else ():
            self.require_rank(word, self.inputs, len(self.children))
        return tuple(dict.fromkeys(word.text for word in words)), len(self.children) if has_children else None

    def _bind(self, variables: dict[str, int], expected: str) -> None:
        start, name = self.reader.start, self.reader.name(expected)
        if name in self.children or name in self.extras:
            raise self.reader.error(start, *problems.doubled(name))
        variables[name] = len(variables)

    def _guard(self, state: str) -> f.Predicate:
        """Reads the formula and its ';'. It may speak of the children, which become bound variables."""
        pebbles = [Variable(name, False) for name in self.guard_nodes()]
        children = {Variable(name, False): place for name, place in self.children.items()}
        head = Variable(FreshNames(variable.name for variable in (*pebbles, *children)).name(HERE))
        start, as_read = self.reader.start, [Variable(each.name) for each in (*pebbles, head, *children)]
        formula = self.reader.formula(as_read)
        for variable in (each for each in free_variables(formula) if each.is_set):
            cause = f"{variable.name} is a node, but in a formula a name that starts in upper case is a set"
            raise self.reader.error(start, cause, "rename it in this rule")
        used = [variable for variable in free_variables(formula) if variable in children]
        body = exists(used, *(f.Child(children[child] + 1, head, child) for child in used), formula)
        return f.Predicate(f"{state}_guard", (*pebbles, head), body)

    def _agree(self, state: int, count: int, start: int) -> None:
        name, reader = self.words[state].text, self.reader
        if state == 0 and count:
            raise reader.error(start, f"{name} starts, so it takes no {self.extra}", "list a state without any first")
        known, first = self._counts.setdefault(state, (count, start))
        if known != count:
            cause = f"{name} takes {problems.counted(known, self.extra)}, but has {count} here"
            raise reader.error(start, cause, f"see {reader.source.place(first)}")

    def _resolved(
        self, written: list[_WrittenRule]
    ) -> Iterator[tuple[tuple[int, str | None], tuple[GuardedRule, ...]]]:
        named = dict.fromkeys(letter for each in written for letter in each.letters)
        letters: list[str | None] = [*self.inputs.ranks] if self.inputs.is_ranked else [*named, None]
        candidates: dict[tuple[int, str | None], list[_WrittenRule]] = {}
        for each in written:
            self.reader.budget.poll()
            for letter in each.letters or letters:
                if each.letters or each.rank is None or each.rank == self.inputs.ranks.get(letter or ""):
                    candidates.setdefault((each.state, letter), []).append(each)
        unless = cache(_unless)
        for (state, letter), own in candidates.items():
            rules: list[GuardedRule] = []
            earlier: list[f.Predicate | None] = []
            for _, peers in groupby(sorted(own, key=lambda each: each.precedence), lambda each: each.precedence):
                if None in earlier:
                    break
                before = tuple(filter(None, earlier))
                for each in peers:
                    rules.append(GuardedRule(self._side(each, letter), unless(each.rule.guard, before)))
                    self._starts.setdefault((state, letter), []).append(each.start)
                    earlier.append(each.rule.guard)
            yield (state, letter), tuple(rules)

    def _side(self, written: _WrittenRule, letter: str | None) -> RightSide:
        """With the letter that is read in the place of each `_`."""
        side = list(written.rule.side)
        for position, word in written.copies.items():
            if letter is None or letter not in self.outputs.ranks:
                cause = (
                    f"_ stands for {'any label' if letter is None else spell(letter)} here, which is no output letter"
                )
                raise self.reader.error(word.start, cause, "add it to the output, or give it a rule of its own")
            self.require_rank(word._replace(text=letter), self.outputs, len(side[position].children))
            side[position] = side[position]._replace(letter=letter)
        return tuple(side)


def _unless(guard: f.Predicate | None, others: tuple[f.Predicate, ...]) -> f.Predicate | None:
    """The guard, where none of the others holds. All have the same number of parameters."""
    if not others:
        return guard
    variables = others[0].parameters
    tests = [applied(guard, *variables) if guard else f.TRUE, *(negation(applied(each, *variables)) for each in others)]
    return f.Predicate("otherwise", variables, all_of(tests))
