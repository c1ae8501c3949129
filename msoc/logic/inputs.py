"""What the inputs of a query or a transducer are: their alphabet, and what `assume` and `schema` say of them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from automata.alphabet import Alphabet
from automata.support.errors import InputError, LimitError
from msoc.logic.formulas import Formula

if TYPE_CHECKING:
    from automata.documents.schemas import Schema

MAX_DEPTH = 1000


class Inputs(Alphabet):
    """The trees or words over an alphabet that satisfy the `sentences` and are valid under the `schema`. Never changed.

    With a `depth`, no node is more than that many edges below the root.

    It stands wherever an alphabet does, so whatever is made from a query's alphabet has the query's assumptions.
    They play no part in comparing alphabets.
    """

    # Older pickles lack the attribute.
    depth: int | None = None

    def __init__(
        self,
        alphabet: Alphabet,
        sentences: Iterable[Formula] = (),
        schema: Schema | None = None,
        depth: int | None = None,
    ) -> None:
        """Takes only the letters of the alphabet."""
        self.ranks, self.is_ranked = alphabet.ranks, alphabet.is_ranked
        self.is_words, self.is_xml = alphabet.is_words, alphabet.is_xml
        self.sentences = tuple(dict.fromkeys(sentences))
        self.schema = schema
        self.depth = depth

    @staticmethod
    def of(alphabet: Alphabet) -> Inputs:
        """A plain alphabet assumes nothing."""
        return alphabet if isinstance(alphabet, Inputs) else Inputs(alphabet)

    @property
    def is_restricted(self) -> bool:
        return bool(self.sentences or self.schema) or self.depth is not None

    def shared_with(self, other: Alphabet) -> Inputs:
        """Those of the inputs that also satisfy all that the other assumes."""
        theirs = Inputs.of(other)
        return self.assuming(theirs.sentences, theirs.schema, theirs.depth)

    def assuming(self, sentences: Iterable[Formula], schema: Schema | None, depth: int | None = None) -> Inputs:
        """Those of the inputs that also satisfy these sentences, and this schema and depth where they are given."""
        if self.schema and schema and self.schema[1:] != schema[1:]:
            raise InputError("two different schemas cannot both be assumed")
        if depth is not None and self.is_ranked:
            raise InputError("only documents have a bound on their depth", advice="write 'alphabet unranked;'")
        if depth is not None and depth > MAX_DEPTH:
            raise LimitError(f"this depth is past the limit of {MAX_DEPTH:,}", "constant")
        least = min((each for each in (self.depth, depth) if each is not None), default=None)
        return Inputs(self, [*self.sentences, *sentences], self.schema or schema, least)
