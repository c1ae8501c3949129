"""Reads the atoms, quantifiers and closures of a formula, and decides what each name stands for.

Hardly a word is reserved: a name's meaning follows from what is declared and from the tokens after it.
Where two meanings remain, the reader refuses to guess.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence

from automata.alphabet import Alphabet, spell
from automata.documents.tests import ValueTest
from automata.support.errors import InputError, LimitError
from automata.support.source import did_you_mean
from msoc.files.mso import documents
from msoc.files.mso.connectives import BRACKET, TRUTHS, Connectives
from msoc.files.mso.terms import SET_OPERATORS, Argument, TermReader, distinct_variables
from msoc.files.mso.tokens import HABITS, Cursor, Word, is_quoted
from msoc.logic import formulas as f
from msoc.logic import problems
from msoc.logic.terms import Term, Variable
from msoc.logic.vocabulary import (
    COMPARISONS,
    INFIX_RELATIONS,
    NAMED_RELATIONS,
    NODE,
    NOT_VARIABLES,
    QUANTIFIER,
    SET,
    built_in_kinds,
    child_index,
    is_name,
)
from msoc.logic.walks import mentioned_labels

_QUANTIFIERS: dict[str, type[f.Exists | f.Forall]]
_QUANTIFIERS = {"exists": f.Exists, "∃": f.Exists, "forall": f.Forall, "∀": f.Forall}
# Each spelling stands for a relation, perhaps negated or with its arguments swapped.
_INFIX = {relation: relation for relation in ("=", *INFIX_RELATIONS)}
_INFIX |= {"∈": "in", "⊆": "sub", "!=": "=", "∉": "in", ">": "<", ">=": "<="}
_NEGATED, _SWAPPED = ("!=", "∉"), (">", ">=")
_DECLARED_NAME = r"\n[^\S\n]*(?:pred|query|automaton)\s+(\w+)"


class Scope:
    """Stands for the variables that are visible at some place, and keeps what has been read there by its spelling.

    `bound` are the variables of the innermost binder, and `new` those of them that shadow no other.
    """

    __slots__ = ("atoms", "bound", "inner", "new")

    def __init__(self, bound: tuple[Variable, ...] = (), new: Sequence[Variable] = ()) -> None:
        self.bound = bound
        self.new = new
        self.atoms: dict[str, f.Formula] = {}
        self.inner: dict[str, Scope] = {}


class Names:
    """What the declarations so far give a meaning to."""

    def __init__(self, alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        # By prefix, under `alphabet xml`.
        self.namespaces: dict[str, str] | None = {} if alphabet.is_xml else None
        self.predicates: dict[str, f.Predicate] = {}
        # Letters declared without quotes or, over an unranked alphabet, labels used without them.
        self.bare_letters: set[str] = set()
        # The name that would be a recursive call.
        self.being_defined = ""
        # The outermost scopes, by the names of their variables, and the names that have been applied to arguments.
        self.scopes: dict[tuple[str, ...], Scope] = {}
        self.applied: set[str] = set()
        # Checks that need to know the inputs, and so wait for the end: an `assume` holds for the whole file.
        self.final_checks: list[Callable[[Alphabet], None]] = []

    def declare(self, predicate: f.Predicate) -> None:
        self.predicates[predicate.name] = predicate
        # `root(x)` may mean something else from now on.
        if predicate.name in self.applied:
            self.scopes, self.applied = {}, set()


class FormulaReader(Connectives):
    """Reads one formula whose free variables are among `scope`."""

    def __init__(self, cursor: Cursor, names: Names, scope: Iterable[Variable]) -> None:
        super().__init__(cursor)
        self._names = names
        self._scope = {variable.name: variable for variable in scope}
        self._terms = TermReader(cursor, self._scope, self._explain)
        self._innermost = names.scopes.setdefault(tuple(self._scope), Scope())
        self.atoms = self._innermost.atoms

    def operand(self) -> f.Formula | None:
        cursor = self.cursor
        token, start, following = cursor.token, cursor.start, cursor.peek()
        variable = self._scope.get(token)
        if token in ("{", "∅") or (
            variable and (following in _INFIX or (variable.is_set and following in SET_OPERATORS))
        ):
            return self.placed(self._comparison(), start)
        if token == "not" and not self._applies_not():
            self.negate()
        elif documents.starts_test(cursor):
            return self.placed(self._test(), start)
        elif token == "xpath" and following == "(" and is_quoted(cursor.peek(2)):
            return self.placed(self._xpath(), start)
        elif is_quoted(token) or (following == "(" and is_name(token)):
            return self.placed(self._application(cursor.letter(), self._terms.arguments()), start)
        elif token in _QUANTIFIERS:
            self._quantifier(token, start, self._bound_words()[1])
        elif token in ("tc", "rtc") and following == "[":
            self._closure()
        elif token in TRUTHS:
            cursor.advance()
            return TRUTHS[token]
        elif token == "|":
            return self.placed(self._size(), start)
        elif token in self._names.predicates and not variable:
            return self.placed(self._call(cursor.letter(), []), start)
        elif token == self._names.being_defined and token and not variable and following not in _INFIX:
            raise cursor.error(start, *problems.recursive(token))
        elif variable or (is_name(token) and token not in HABITS):
            return self.placed(self._comparison(), start)
        else:
            raise cursor.unexpected("a formula")
        return None

    def short_atom(self, name: str, arguments: str | None, sign: str | None, right: str | None) -> f.Formula | None:
        # The offsets are left at 0: an error is raised again, in its place, when the atom is read token by token.
        scope = self._scope
        try:
            if sign and right:
                return self._compared((scope[name], 0), sign, (scope[right], 0))
            if arguments:
                return self._application(Word(name, 0), [(scope[each.strip()], 0) for each in arguments.split(",")])
        except (KeyError, InputError, LimitError):
            pass
        return None

    def short_binder(self, text: str, start: int) -> bool:
        word = text[0] if text[0] in _QUANTIFIERS else text[: text.index(" ")]
        if (scope := self._innermost.inner.get(text)) is None:
            names = text[len(word) : -1].replace(",", " ").split()
            if word in self._scope or len({*names, *NOT_VARIABLES}) < len(names) + len(NOT_VARIABLES):
                return False
            scope = self._innermost.inner[text] = self._scope_of(tuple(map(Variable, names)))
        self._quantifier(word, start, scope)
        return True

    def _applies_not(self) -> bool:
        """Whether `not` is a letter or predicate here: what follows it is a list of arguments, and so no formula."""
        peek = self.cursor.peek
        return peek() == "(" and (peek(2) == ")" or (peek(2) in self._scope and peek(3) in (")", ",")))

    def _bound_words(self) -> tuple[list[Word], Scope]:
        """Moves over the token at hand, and the variables up to the dot."""
        cursor = self.cursor
        cursor.advance()
        words: list[Word] = []
        while not words or cursor.take(",") or is_name(cursor.token):
            start = cursor.start
            words.append(Word(cursor.name("a variable"), start))
        bound = distinct_variables(cursor, words) if cursor.token == "." else ()
        cursor.expect(".", "a dot ends the bound variables, as in 'exists x y. F'")
        return words, self._scope_of(bound)

    def _scope_of(self, bound: tuple[Variable, ...]) -> Scope:
        return Scope(bound, [variable for variable in bound if variable.name not in self._scope])

    def _enter(self, scope: Scope) -> Scope:
        """Returns the scope around it."""
        outer, self._innermost, self.atoms = self._innermost, scope, scope.atoms
        for variable in scope.new:
            self._scope[variable.name] = variable
        return outer

    def _leave(self, outer: Scope) -> None:
        for variable in self._innermost.new:
            del self._scope[variable.name]
        self._innermost, self.atoms = outer, outer.atoms

    def _quantifier(self, word: str, start: int, scope: Scope) -> None:
        outer = self._enter(scope)

        def finish(body: f.Formula) -> f.Formula:
            self._leave(outer)
            return _QUANTIFIERS[word](scope.bound, body)

        self.open(QUANTIFIER, start, finish)

    def _closure(self) -> None:
        cursor = self.cursor
        word = cursor.letter()
        words, scope = self._bound_words()
        if len(words) != 2:
            raise cursor.error(word.start, "a closure binds two variables", f"write {word.text}[u, v. step](x, y)")
        source, target = (self._terms.node((scope.bound[index], words[index].start)) for index in (0, 1))
        outer = self._enter(scope)

        def finish(body: f.Formula) -> f.Formula:
            self._leave(outer)
            ends = self._terms.arguments()
            self._check(word, (NODE, NODE), ends)
            start, end = map(self._terms.node, ends)
            return f.Closure(source, target, body, start, end, reflexive=word.text == "rtc")

        self.open(BRACKET, word.start, finish)

    def _comparison(self) -> f.Formula:
        cursor = self.cursor
        left = self._terms.term(self.claim_parenthesis)
        sign = cursor.token
        if sign not in _INFIX:
            raise cursor.unexpected("a relation such as =, <=, in or sub")
        cursor.advance()
        return self._compared(left, sign, self._terms.term())

    def _compared(self, left: Argument, sign: str, right: Argument) -> f.Formula:
        relation, of_kind = _INFIX[sign], self._terms.of_kind
        kinds = INFIX_RELATIONS.get(relation) or (left[0].is_set,) * 2
        if relation in ("<", "<=") and left[0].is_set and right[0].is_set:
            raise self.cursor.error(left[1], problems.wrong_kind(left[0])[0], "for inclusion, write X sub Y")
        first, second = of_kind(left, kinds[0]), of_kind(right, kinds[1])
        atom = f.Atom(relation, second, first) if sign in _SWAPPED else f.Atom(relation, first, second)
        return f.Not(atom) if sign in _NEGATED else atom

    def _size(self) -> f.Formula:
        cursor = self.cursor
        cursor.advance()
        term = self._terms.of_kind(self._terms.term(), SET)
        cursor.expect("|")
        modulus = None
        if cursor.take("mod"):
            start = cursor.start
            if not (modulus := cursor.number()):
                raise cursor.error(start, *problems.ZERO_MODULUS)
        comparison = cursor.token
        if comparison not in COMPARISONS:
            raise cursor.unexpected("a comparison", "write |X| <= 3 or |X| mod 2 = 0")
        cursor.advance()
        return f.Size(term, comparison, cursor.number("MSO can compare a size only with a constant"), modulus)

    def _test(self) -> f.Formula:
        """As in `@id(x)` or `text(x) starts "a"`."""
        cursor, start = self.cursor, self.cursor.start
        if self._names.alphabet.is_ranked:
            raise cursor.error(start, *problems.RANKED_TEST)
        subject = documents.read_subject(cursor, self._names.namespaces)
        if cursor.token != "(":
            raise cursor.unexpected("'('", f"write {subject}(x)")
        arguments = self._terms.arguments()
        self._check(Word(subject, start), (NODE,), arguments)
        return documents.read_test(cursor, subject, self._terms.node(arguments[0]), self._names.alphabet.is_xml)

    def _xpath(self) -> f.Formula:
        cursor, alphabet, word = self.cursor, self._names.alphabet, self.cursor.letter()
        if alphabet.is_words:
            raise cursor.error(word.start, "XPath selects the nodes of trees, not the positions of words")
        cursor.advance()
        expression = cursor.letter()
        cursor.expect(")", "inside the XPath, write texts in single quotes")
        arguments = self._terms.arguments() if cursor.token == "(" else []
        nodes = self._check(word, (NODE,) * min(len(arguments), 2), arguments)
        predicate = documents.read_xpath(cursor, expression, len(nodes), self._names.namespaces)
        for label in sorted(mentioned_labels(predicate) - alphabet.ranks.keys()) if alphabet.is_ranked else ():
            problem = problems.RANKED_TEST if isinstance(label, ValueTest) else problems.unknown_letter(label, alphabet)
            raise cursor.error(expression.start, *problem)
        return predicate(*nodes)

    def _application(self, word: Word, arguments: list[Argument]) -> f.Formula:
        """What `word(arguments)` means."""
        name, names = word.text, self._names
        names.applied.add(name)
        on_one_node = len(arguments) == 1 and not arguments[0][0].is_set
        is_letter = name in names.alphabet.ranks
        if word.quoted:
            return self._labelled(word, arguments)
        variable, predicate = self._scope.get(name), names.predicates.get(name)
        if variable and variable.is_set and (on_one_node or not predicate):
            if is_letter:
                advice = f'write "{name}"(x) for the letter, or x in {name} for the set'
                raise self.cursor.error(word.start, f"{name} is both a set and a letter", advice)
            return f.Atom("in", *self._check(word, (NODE,), arguments), variable)
        if predicate:
            if not (is_letter and on_one_node):
                return self._call(word, arguments)
            if [parameter.is_set for parameter in predicate.parameters] == [NODE]:
                advice = f'write "{name}"(x) for the letter, or rename the predicate'
                raise self.cursor.error(word.start, f"{name} is both a predicate and a letter", advice)
        kinds = built_in_kinds(name, names.alphabet.is_words)
        if kinds and not (is_letter and on_one_node and kinds != (NODE,)):
            return self._built_in(word, kinds, arguments)
        if name == names.being_defined and not is_letter:
            cause, advice = problems.recursive(name)
            is_label = on_one_node and not names.alphabet.is_ranked
            raise self.cursor.error(word.start, cause, f'for the label, write "{name}"(x)' if is_label else advice)
        if not is_letter and (names.alphabet.is_ranked or len(arguments) != 1):
            raise self._unknown(word, on_one_node)
        if not names.alphabet.is_ranked:
            names.bare_letters.add(name)
        return self._labelled(word, arguments)

    def _check(self, word: Word, kinds: tuple[bool, ...], arguments: list[Argument]) -> list[Term]:
        if len(arguments) != len(kinds):
            raise self.cursor.error(word.start, *problems.wrong_count(word.text, kinds, len(arguments)))
        return list(map(self._terms.of_kind, arguments, kinds))

    def _call(self, word: Word, arguments: list[Argument]) -> f.Formula:
        predicate = self._names.predicates[word.text]
        return f.Call(predicate, self._check(word, tuple(p.is_set for p in predicate.parameters), arguments))

    def _labelled(self, word: Word, arguments: list[Argument]) -> f.Formula:
        alphabet, letter = self._names.alphabet, spell(word.text)
        if alphabet.is_ranked and word.text not in alphabet.ranks:
            raise self.cursor.error(word.start, *problems.unknown_letter(word.text, alphabet))
        if len(arguments) != 1:
            cause = f"the letter {letter} takes one node, whatever its rank, not {len(arguments)}"
            raise self.cursor.error(word.start, cause, f"write {letter}(x), and child1(x, y) to reach a child")
        namespaces = self._names.namespaces
        label = (
            documents.read_label(self.cursor, word, namespaces) if word.quoted and namespaces is not None else word.text
        )
        return f.Labelled(label, self._terms.node(arguments[0]))

    def _built_in(self, word: Word, kinds: tuple[bool, ...], arguments: list[Argument]) -> f.Formula:
        name, alphabet = word.text, self._names.alphabet
        if len(arguments) == 1 and not arguments[0][0].is_set:
            if kinds != (NODE,) and not alphabet.is_ranked:
                cause = f"{name} is built in, and does not apply to one node"
                raise self.cursor.error(word.start, cause, f'for the label, write "{name}"(x)')
            if name in self._names.bare_letters and not _is_the_only_leaf(name, alphabet):
                advice = f'declare the letter in quotes: then "{name}"(x) is the letter and {name}(x) is built in'
                raise self.cursor.error(word.start, f"{name} is both built in and a letter", advice)
        terms = self._check(word, kinds, arguments)
        index = child_index(name)
        if index == 0:
            raise self.cursor.error(word.start, *problems.ZERO_CHILD)
        return f.Atom(name, *terms) if index is None else f.Child(index, *map(self._terms.node, arguments))

    def _unknown(self, word: Word, on_one_node: bool) -> InputError:
        name, names = word.text, self._names
        if name in self._scope:
            return self.cursor.error(word.start, *problems.wrong_kind(self._scope[name]))
        self.cursor.require_short(name.removeprefix("child"), word.start)
        if name in re.compile(_DECLARED_NAME).findall(self.cursor.source.text, word.start):
            return self.cursor.error(word.start, f"{name} is used before it is declared", "move its declaration up")
        known = [*names.predicates, *NAMED_RELATIONS]
        if name in _QUANTIFIERS:
            return self.cursor.error(word.start, f"{name} takes no parentheses", f"write '{name} x. F'")
        if not on_one_node:
            return self.cursor.error(word.start, f"unknown predicate {name}", did_you_mean(name, known))
        cause, advice = problems.unknown_letter(name, names.alphabet, known)
        return self.cursor.error(word.start, cause + ", and no set in scope has that name" * name[0].isupper(), advice)

    def _explain(self, name: str) -> str:
        if name in self._names.alphabet.ranks:
            return f"{name} is a letter: write {name}(x) to say that x carries it"
        if name.isdigit():
            return "a number belongs on the right of a size, as in |X| <= 3"
        return "root is a relation: write root(x)" if name == "root" else ""


def _is_the_only_leaf(name: str, alphabet: Alphabet) -> bool:
    """Then both meanings of leaf(x) agree."""
    return [letter for letter, rank in alphabet.ranks.items() if not rank] == [name] == ["leaf"]
