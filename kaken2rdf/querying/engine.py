"""What both engines can do, for the questions and for their hints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.evidence import Evidence
from kaken2rdf.querying.parameters import Parameter


class Engine(Protocol):
    """What answers: SPARQL on any graph, or SQL on the tables of a local one."""

    def rows(self, asked: BoundQuestion) -> Answer: ...

    def credits(self) -> tuple[str, ...] | None: ...

    def evidence(self, sentences: list[str]) -> dict[str, Evidence]: ...

    def lacks(self, need: str) -> bool:
        """Whether a release wrote the graph that did not state this, a key of `hints.OLDER`."""

    def has_source(self, codes: tuple[str, ...]) -> bool: ...

    def knows(self, asked: BoundQuestion, parameter: Parameter, value: str) -> bool: ...

    def tally(self, asked: BoundQuestion, columns: Sequence[str]) -> list[int]:
        """The rows, those without a no in any of the columns, and those without one in each."""

    def first_without(self, asked: BoundQuestion, column: str, most: int) -> list[str]:
        """The first column's least values, of the rows with no in this column."""

    def names_like(self, kind: str, pieces: Sequence[str], most: int) -> list[str]:
        """The names that hold the most of these lower-case pieces, the shortest first."""

    def predecessors(self, asked: BoundQuestion) -> list[str]:
        """The Japanese names of those that became the institutions asked for, and are not asked."""
