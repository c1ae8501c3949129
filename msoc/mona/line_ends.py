"""Decides what ends a comment in a MONA program whose line ends are not all line feeds."""

from __future__ import annotations

import re
from copy import copy

from automata.support.budget import Budget
from automata.support.notices import warn
from automata.support.source import Source

_COMMENT_OR_STRING = r'#.*\n?|/\*(?s:.*?)(?:\*/|\Z)|"[^"\n]*"|[“”„«][^"“”»\n]*["“”»]'
_LINE_OF_CODE = re.compile(r"\n[^\S\n]*[^#\s]")


def with_line_ends_settled(source: Source, budget: Budget) -> Source:
    """In MONA only a line feed ends a line, but a file without any is read by the line ends that it has.

    Warns of the first comment that hides code in one of these two readings and not in the other.
    """
    settled = copy(source)
    if "\n" in source.as_saved:
        settled.text = source.as_saved
        effect = "does not end the comment, as in MONA, so the code after it is ignored"
    else:
        effect = "ends the comment, as the file has no line feeds, but MONA would ignore the rest of the file"
    for found in re.finditer(_COMMENT_OR_STRING, source.as_saved):
        budget.poll()
        if found[0][0] == "#" and (code := _LINE_OF_CODE.search(source.text, *found.span())):
            at = source.text.index("\n", found.start(), code.end())
            sign = "carriage return" if source.as_saved[at] == "\r" else f"U+{ord(source.as_saved[at]):04X}"
            warn(f"{settled.place(at)}: this {sign} {effect}; save the file with LF or CRLF line ends")
            break
    return settled
