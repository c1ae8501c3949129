"""Writes what expat reads as plain XML for the kernel's scanner: with entities expanded, and only what is wanted."""

from __future__ import annotations

from collections.abc import Callable
from xml.parsers import expat

from automata.documents.values import Wanted
from automata.documents.xml_names import escaped
from automata.support.budget import Budget
from msoc.documents.document import NODES_PER_POLL

# Between the namespace, the local name and the prefix. XML does not allow this character.
SEPARATOR = "\x01"


class Transcript:
    """Listens to the parser: to comments and instructions at once, and to all else from `begin` on.

    `restored` gives the real value for one that the parser reports.
    """

    def __init__(
        self, parser: expat.XMLParserType, wanted: Wanted, restored: Callable[[str], str], budget: Budget
    ) -> None:
        self._parser, self._wanted, self._restored, self._budget = parser, wanted, restored, budget
        self._prolog: list[str] = []
        self._pieces = self._prolog
        self._chunks: list[bytes] = []
        self._open: list[str] = []
        self._declarations = ""
        parser.ordered_attributes = parser.specified_attributes = parser.buffer_text = True
        if wanted.all_nodes:
            parser.namespace_prefixes = True
            parser.StartNamespaceDeclHandler = self._on_namespace
        self.keep_comments(True)

    @property
    def prolog(self) -> bytes:
        """The comments and instructions before the root element."""
        return "".join(self._prolog).encode()

    @property
    def open_tag(self) -> str:
        return self._open[-1] if self._open else ""

    def body(self) -> bytes:
        """All from the root element on."""
        return b"".join([*self._chunks, "".join(self._pieces).encode()])

    def keep_comments(self, is_kept: bool) -> None:
        """Those in a DTD are no nodes. Elsewhere they also end a text node, as instructions do."""
        is_kept &= self._wanted.all_nodes or self._wanted.text
        self._parser.CommentHandler = self._on_comment if is_kept else None
        self._parser.ProcessingInstructionHandler = self._on_instruction if is_kept else None

    def begin(self, tag: str, attributes: list[str]) -> None:
        """With the start tag of the root."""
        self._pieces, parser = [], self._parser
        parser.StartElementHandler, parser.EndElementHandler = self._on_start, self._on_end
        if self._wanted.all_nodes or self._wanted.text:
            parser.CharacterDataHandler = self._on_text
        self._on_start(tag, attributes)

    def close(self) -> None:
        del self._parser

    def _on_namespace(self, prefix: str | None, uri: str | None) -> None:
        name = f"xmlns:{prefix}" if prefix else "xmlns"
        self._declarations += f' {name}="{escaped(self._restored(uri or ""))}"'

    def _on_start(self, tag: str, attributes: list[str]) -> None:
        pieces, listed = self._pieces, ""
        if self._wanted.all_nodes:
            tag, listed, self._declarations = _written(tag), self._declarations, ""
        if attributes and (self._wanted.all_nodes or self._wanted.attributes):
            pairs = zip(attributes[::2], attributes[1::2], strict=True)
            listed += "".join([f' {_written(name)}="{escaped(self._restored(value))}"' for name, value in pairs])
        self._open.append(tag)
        pieces.append(f"<{tag}{listed}>")
        # Through entities, one chunk of the file can hold any number of elements.
        if len(pieces) > NODES_PER_POLL:
            self._budget.poll()
            self._chunks.append("".join(pieces).encode())
            pieces.clear()

    def _on_end(self, _: str) -> None:
        self._pieces.append(f"</{self._open.pop()}>")

    def _on_text(self, text: str) -> None:
        self._pieces.append(text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;"))

    def _on_comment(self, text: str) -> None:
        self._pieces.append(f"<!--{self._restored(text)}-->")

    def _on_instruction(self, target: str, data: str) -> None:
        self._pieces.append(f"<?{target} {self._restored(data)}?>")


def _written(name: str) -> str:
    """From the form in which expat reports a name that has a namespace."""
    return ":".join(name.split(SEPARATOR)[:0:-1]) if SEPARATOR in name else name
