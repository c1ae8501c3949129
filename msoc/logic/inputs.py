"""What the inputs of a query or a transducer are: their alphabet, and what `assume` and `schema` say of them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from automata.alphabet import Alphabet
from automata.support.errors import InputError
from msoc.logic.formulas import Formula

if TYPE_CHECKING:
    from automata.documents.schemas import Schema


class Inputs(Alphabet):
    """The trees or words over an alphabet that satisfy the `sentences` and are valid under the `schema`. Never changed.

    It stands wherever an alphabet does, so whatever is made from a query's alphabet has the query's assumptions.
    They play no part in comparing alphabets.
    """

    def __init__(self, alphabet: Alphabet, sentences: Iterable[Formula] = (), schema: Schema | None = None) -> None:
        """Takes only the letters of the alphabet."""
        self.ranks, self.is_ranked, self.is_words = alphabet.ranks, alphabet.is_ranked, alphabet.is_words
        self.sentences = tuple(dict.fromkeys(sentences))
        self.schema = schema

    @staticmethod
    def of(alphabet: Alphabet) -> Inputs:
        """A plain alphabet assumes nothing."""
        return alphabet if isinstance(alphabet, Inputs) else Inputs(alphabet)

    @property
    def is_restricted(self) -> bool:
        return bool(self.sentences or self.schema)

    def assuming(self, sentences: Iterable[Formula], schema: Schema | None) -> Inputs:
        """Those of the inputs that also satisfy these sentences, and this schema if there is one."""
        if self.schema and schema and self.schema[1:] != schema[1:]:
            raise InputError("two different schemas cannot both be assumed")
        return Inputs(self, [*self.sentences, *sentences], self.schema or schema)
