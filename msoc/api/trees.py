"""Trees from the forms in which users have them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeAlias

from automata.alphabet import Alphabet, ranks_by_name
from automata.documents.values import NOTHING, Wanted
from automata.support.errors import InputError
from automata.support.notices import warn
from automata.support.source import Source, composed, read_bytes
from automata.trees import Tree
from automata.words import Word
from msoc.documents.document import Document, require_ranks
from msoc.files.formats import DECISIVE_EXTENSIONS, all_nodes_of, format_by_extension, read_trees
from msoc.files.formats import Ranks as Ranks
from msoc.files.words import WordLetters, fitted, read_word

if TYPE_CHECKING:
    from ast import AST
    from xml.etree.ElementTree import Element, ElementTree

# A tree, the text of a term or a document, the path of a file, a Python syntax tree, or an element.
TreeLike: TypeAlias = "Tree | str | list[str] | os.PathLike[str] | AST | Element | ElementTree"


def tree(value: TreeLike) -> Tree:
    """The tree of a term such as "a(b(c), c)", of a document's text, of an `ast.AST`, or of an element.

    Elements may be ElementTree's or lxml's. The tree keeps the attributes and text, for queries that test them.
    """
    return as_tree(value, None, None)


def word(letters: Iterable[str]) -> Word:
    """The word of these letters: the characters of a string, or the items of a list such as `["if", "x"]`."""
    listed = list(letters)
    if not all(isinstance(letter, str) for letter in listed):
        raise InputError("the letters of a word are strings")
    listed = list(composed(letters) if isinstance(letters, str) else map(composed, listed))
    return Word.of(listed, dict.fromkeys(listed))


def load_tree(path: str | os.PathLike[str]) -> Tree:
    """Reads a file that holds one tree. The tree of a document can name its nodes: `path(node)`."""
    return decode_tree(read_bytes(path), os.fspath(path), None, None)


def load_trees(path: str | os.PathLike[str]) -> Iterator[Tree]:
    """Reads a file that may hold many trees, such as JSON Lines or a treebank, one tree at a time."""
    return (found for _, found in read_trees(read_bytes(path), os.fspath(path), None, None))


def decode_tree(data: bytes | str, name: str, ranks: Ranks, wanted: Wanted | None = NOTHING) -> Tree:
    """The only tree of a file, with the `wanted` values. With None, it can serve any."""
    trees = read_trees(data, name, ranks, wanted)
    _, first = next(trees)
    for line, _ in trees:
        raise InputError(f"{name} holds several trees: the second is in line {line}", advice="use msoc.load_trees")
    return first


def as_tree(value: TreeLike, ranks: Ranks, wanted: Wanted | None = NOTHING) -> Tree:
    if isinstance(ranks, WordLetters):
        return _as_word(value, ranks)
    if isinstance(value, Word) and ranks is not None:
        raise InputError("expected a tree, not a word")
    if isinstance(value, str):
        if format_by_extension(value) and set(value).isdisjoint('("<#') and value not in (ranks or ()):
            advice = "read a file with load_tree, or pass a Path; put a letter of this name in double quotes"
            if value.lower().endswith(DECISIVE_EXTENSIONS):
                raise InputError(f"{value} is the name of a file, not a term", advice=advice)
            warn(f"{value} is read as a term of one node: {advice}")
        return decode_tree(value, "<term>", ranks, wanted)
    if isinstance(value, os.PathLike):
        return decode_tree(read_bytes(value), os.fspath(value), ranks, wanted)
    found = value if isinstance(value, Tree) else _from_objects(value, wanted)
    if wanted and wanted.all_nodes:
        return all_nodes_of(found, wanted)
    if ranks is not None and isinstance(found, Document):
        require_ranks(found, ranks)
    return found


def _as_word(value: object, letters: WordLetters) -> Word:
    if isinstance(value, str):
        return read_word(Source(value, "<word>"), letters)
    if isinstance(value, os.PathLike):
        return read_word(Source.read(value), letters)
    return fitted(word(value) if isinstance(value, list | tuple) else value, letters)


def ranks_of(alphabet: Alphabet) -> Ranks:
    if alphabet.is_words:
        return WordLetters(alphabet.ranks)
    return ranks_by_name(alphabet.ranks.items()) if alphabet.is_ranked else None


def _from_objects(value: object, wanted: Wanted | None) -> Document:
    from ast import AST

    from msoc.documents.elements import read_element, root_element
    from msoc.documents.python_ast import read_ast

    if isinstance(value, AST):
        return read_ast(value, wanted)
    if (root := root_element(value)) is not None:
        return read_element(root, wanted)
    cause = f"a tree is a Tree, a term, a Path, an ast.AST or an element, not {type(value).__name__}"
    raise InputError(cause, advice="for a JSON value, pass json.dumps(value)" * isinstance(value, dict | list))
