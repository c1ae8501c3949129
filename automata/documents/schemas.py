"""What a schema demands of a document. DTDs, XML Schemas and Python's grammar all take this form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from automata.regular import WordAutomaton

# The languages of schemas. The last two are also the names of the schemas that are built in.
DTD, XSD, JSON, PYTHON = "dtd", "xsd", "json", "python"

# Values: those that match a pattern, or those listed.
Range = str | tuple[str, ...]


class SimpleType(NamedTuple):
    """The valid values are among `values`, and the `examples` are valid.

    If it `collapses` blanks, a valid value stays so with any number of them around it.
    """

    values: Range = ".*"
    examples: tuple[str, ...] = ()
    collapses: bool = False


class Text(NamedTuple):
    """What text a node may have: text nodes that match the `pattern`, or none. If `is_empty`, none is below it.

    With a `type`, the node has no children, and its text nodes together are a value of it. If `is_single`, they are
    one.
    """

    pattern: str | None
    is_required: bool = False
    is_empty: bool = False
    type: SimpleType | None = None
    is_single: bool = False

    @property
    def values(self) -> Range:
        """Of one text node."""
        return () if self.pattern is None else self.pattern

    def is_within(self, other: Text) -> bool:
        """Whether the other plainly allows all that this one does."""
        return self == other or other == FREE_TEXT or (self == EMPTY and other == BLANKS)

    @property
    def joined_values(self) -> Range:
        """Of all its text nodes together."""
        return self.type.values if self.type else f"({self.pattern or ''})" + "?" * (not self.is_required)


FREE_TEXT, BLANKS, EMPTY = Text(".+"), Text("[ \t\n\r]+"), Text(None, is_empty=True)


class Attribute(NamedTuple):
    """`type` is one of XML's keywords, such as CDATA or ID. `choices` are its only values, if those are listed.

    XML Schema gives it a `simple` type instead. One that a key reads has the type KEY, if any number can be added to
    its example.
    """

    type: str = "CDATA"
    is_required: bool = False
    choices: tuple[str, ...] | None = None
    default: str | None = None
    simple: SimpleType | None = None


class Wildcard(NamedTuple):
    """Any name in one of the `namespaces`, or if it `is_negated` in any other. Witnesses use the `prefixes`.

    The names that it has `excluded` are written as `{namespace}name`. The schema allows them as declared elements.
    """

    namespaces: tuple[str, ...] = ()
    is_negated: bool = True
    prefixes: tuple[str, ...] = ("",)
    excluded: frozenset[str] = frozenset()

    def allows(self, uri: str) -> bool:
        return (uri in self.namespaces) != self.is_negated


class Member(NamedTuple):
    """Of an xs:all group: it occurs at most once, as one of the elements at these `places`."""

    places: tuple[int, ...]
    is_required: bool


class ElementType(NamedTuple):
    """`content` reads the children, by their places in the schema. `text` says what may stand between them.

    With a `wildcard`, that gives its names. `members` are those of a group too large for `content` to keep track of.
    """

    name: str
    content: WordAutomaton
    text: Text
    attributes: Mapping[str, Attribute]
    wildcard: Wildcard | None = None
    any_attribute: Wildcard | None = None
    members: tuple[Member, ...] = ()


class Schema(NamedTuple):
    """`source` finds the schema again from any folder. `root` is the place of the root element, or of the first.

    `entities` are the unparsed ones that it declares. A document may declare more.
    """

    source: str
    elements: tuple[ElementType, ...]
    root: int
    entities: tuple[str, ...]
    language: str = DTD
    other_roots: tuple[int, ...] = ()
    # For XML Schema: the prefixes that were chosen for the names, with their namespaces; and its files by their paths,
    # from which the validator is made.
    namespaces: tuple[tuple[str, str], ...] = ()
    files: tuple[tuple[str, bytes], ...] = ()
    # Where some content models allow too much, the same elements with ones that allow too little.
    narrower: tuple[ElementType, ...] = ()
    # Whether some loop in a content model stands for a large bound, and so proves no growth.
    has_false_loops: bool = False

    @property
    def is_built_in(self) -> bool:
        return self.language in (JSON, PYTHON)

    @property
    def root_name(self) -> str:
        """As a file names it."""
        name = self.elements[self.root].name
        return name.rpartition(":")[2] if self.language == XSD else name
