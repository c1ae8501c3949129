"""What queries, interpretations and walkers share: formulas over an alphabet, which say how to read a tree."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

from automata.alphabet import Alphabet
from automata.documents.tests import wanted_by
from automata.documents.values import Wanted
from automata.support.caching import cached
from automata.trees import Tree
from msoc.logic.formulas import Formula, Predicate
from msoc.logic.walks import mentioned_labels

if TYPE_CHECKING:
    from msoc.api.trees import Ranks, TreeLike


class LogicalSubject(ABC):
    alphabet: Alphabet

    @property
    @abstractmethod
    def _formulas(self) -> Sequence[Formula | Predicate]:
        """Together they mention every label and test that the subject looks at."""

    @cached
    def _labels(self) -> list[str]:
        return sorted(mentioned_labels(*self._formulas))

    @cached
    def _wanted(self) -> Wanted:
        return wanted_by(self._labels, self.alphabet.is_xml)

    @property
    def _ranks(self) -> Ranks:
        from msoc.api.trees import ranks_of

        return ranks_of(self.alphabet)

    def _read(self, tree: TreeLike) -> Tree:
        from msoc.api.trees import as_tree
        from msoc.documents.doubts import warn_of_labels

        found = as_tree(tree, self._ranks, self._wanted)
        warn_of_labels(self._labels, found)
        return found
