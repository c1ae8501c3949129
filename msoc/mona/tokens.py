"""MONA's tokens.

Long programs repeat their atoms. So a short atom between connectives or brackets, such as `~(x + 1 in X)` or
`p(x, Y)`, is one token, a *phrase*. It is split further only where it has not been translated before. Its parts have
no offsets, so a program with an error is read again without phrases.
"""

from __future__ import annotations

import re
from itertools import accumulate, compress, islice, repeat
from operator import sub

from automata.alphabet import OPENING_QUOTES
from automata.support.budget import Budget
from automata.support.notices import warn
from automata.support.source import INVISIBLE, Source

MODES = ("ws1s", "ws2s", "m2l-str", "m2l-tree")

# The words and signs of the parts of MONA that are not read, and the construct to which each belongs.
REFUSED = {
    "guide": "guides",
    "in_state_space": "guides",
    "universe": "universes",
    "[": "universes",
    **dict.fromkeys(("type", "tree", "tree_root", "const_tree", "sometype", "variant", "succ"), "recursive types"),
}

_KEYWORDS = """
    all0 all1 all2 allpos assert const defaultwhere1 defaultwhere2 empty ex0 ex1 ex2 execute export false import in
    include inter lastpos let0 let1 let2 macro max min notin pred prefix restrict root sub true union var0 var1 var2
    verify where
"""
_SIGNS = r"<=> => <= >= ~= -> ... < > = ~ & | ( ) { } ] , ; : . ^ + - * / % \ "
_FIXED = {text: text for text in (*MODES, *REFUSED, *_KEYWORDS.split(), *_SIGNS.split())} | {"": "end"}

_WORD = r"[\w'$@]+"
_TERM = rf"{_WORD}(?:\({_WORD}\)| ?[-+.] ?\d+|)"
_ATOM = rf"{_WORD} ?\([\w'$@,\s]*\)|{_TERM}(?: ?(?:[<>~]=|[<>=]) ?| (?:in|notin|sub) ){_TERM}"
# The sign before a phrase and the one after it bind more loosely than anything in it.
_PHRASE = (
    rf"(?<=[(&|~:;>])(?<![^=]>)\s*(?!assert|default|execute|verify)~?(\()?(?:{_ATOM})(?(1)\))(?=\s*(?:[)&|;:,]|<?=>))"
)
_STRING = r'"[^"\n]*"|[“”„«][^"“”»\n]*["“”»]'
# A comment takes its line break along, or its last character could pass for the sign before a phrase.
_COMMENT = r"#.*\n?|/\*(?s:.*?)(?:\*/|\Z)"
# A match includes the blanks before its token, so the lengths of the matches add up to offsets.
_TOKEN = rf"\s*(?:[&|(),;:]|m2l-(?:str|tree)\b|{_WORD}|<=>|[-=]>|[<>~]=|\.\.\.|{_COMMENT}|{_STRING}|\S|\Z)"
_TOKEN_OF_PHRASE = re.compile(rf"{_WORD}|[<>~]=|\S|\Z")
_LINE_OF_CODE = r"\n[^\S\n]*[^#\s]"
_TOKENS_PER_POLL = 1 << 14

# Three lists side by side: kinds, texts and offsets. The last kind is "end", and the others are "name", "number",
# "string", "phrase", or else the keyword or sign itself.
Tokens = tuple[list[str], list[str], list[int]]


class Kinds(dict[str, str]):
    """The kind of each token's text. It is "" for what is skipped, and "bad" for what is no token."""

    def __init__(self) -> None:
        super().__init__(_FIXED)

    def __missing__(self, text: str) -> str:
        if text[0] == "#" or text.startswith("/*"):
            return "" if text[0] == "#" or text.endswith("*/", 2) else "bad"
        if text[0] in OPENING_QUOTES:
            kind = "string" if len(text) > 1 else "bad"
        elif text.isascii() and f"a{text}".replace("'", "").replace("$", "").replace("@", "").isidentifier():
            kind = "number" if text.isdigit() else "name"
        else:
            kind = "phrase" if len(text) > 1 else "" if re.match(rf"[\s{INVISIBLE}]", text) else "bad"
        self[text] = kind
        return kind


def with_line_ends_settled(source: Source, budget: Budget) -> Source:
    """In MONA only a line feed ends a line, but a file without any is read by the line ends that it has.

    Warns of the first comment that hides code in one of these two readings and not in the other.
    """
    if source.text == source.as_saved:
        return source
    from copy import copy

    settled = copy(source)
    if "\n" in source.as_saved:
        settled.text = source.as_saved
        effect = "does not end the comment, as in MONA, so the code after it is ignored"
    else:
        effect = "ends the comment, as the file has no line feeds, but MONA would ignore the rest of the file"
    for found in re.finditer(f"{_COMMENT}|{_STRING}", source.as_saved):
        budget.poll()
        if found[0][0] == "#" and (code := re.compile(_LINE_OF_CODE).search(source.text, *found.span())):
            at = source.text.index("\n", found.start(), code.end())
            sign = "carriage return" if source.as_saved[at] == "\r" else f"U+{ord(source.as_saved[at]):04X}"
            warn(f"{settled.place(at)}: this {sign} {effect}; save the file with LF or CRLF line ends")
            break
    return settled


def tokenize(source: Source, budget: Budget, with_phrases: bool) -> Tokens:
    pattern = f"{_PHRASE}|{_TOKEN}" if with_phrases else _TOKEN
    matches, matched = map(re.Match.group, re.finditer(pattern, source.text, re.ASCII)), []
    while batch := list(islice(matches, _TOKENS_PER_POLL)):
        budget.poll()
        matched += batch
    texts = list(map(str.lstrip, matched, repeat(" \t\n\r\f\v")))
    kinds = list(map(Kinds().__getitem__, texts))
    offsets = list(map(sub, accumulate(map(len, matched)), map(len, texts)))
    if "bad" in kinds:
        at = kinds.index("bad")
        unclosed = "this comment is never closed" if texts[at][0] == "/" else "this string is not closed on its line"
        is_unclosed = texts[at][0] in f"/{OPENING_QUOTES}"
        raise source.error(offsets[at], unclosed if is_unclosed else f"unexpected character {texts[at]!r}")
    if "" in kinds:
        kinds, texts, offsets = list(filter(None, kinds)), list(compress(texts, kinds)), list(compress(offsets, kinds))
    # A message about the end of the file points just after the last token.
    end = kinds.index("end")
    offsets[end] = offsets[end - 1] + len(texts[end - 1]) if end else 0
    return kinds, texts, offsets


def split_phrase(text: str, known: Kinds) -> Tokens:
    texts = _TOKEN_OF_PHRASE.findall(text)
    return list(map(known.__getitem__, texts)), texts, [0] * len(texts)
