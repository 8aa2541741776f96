"""What both engines can do, for the questions and for their hints."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.evidence import Evidence
from kaken2rdf.querying.parameters import Parameter


class Engine(Protocol):
    """Answers with SPARQL on any graph, or with SQL on the tables of a local one."""

    def rows(self, asked: BoundQuestion) -> Answer: ...

    def credits(self) -> tuple[str, ...] | None: ...

    def evidence(self, sentences: list[str]) -> dict[str, Evidence]: ...

    def lacks(self, need: str) -> bool:
        """Whether the graph is from a release that did not state this key of `hints.OLDER`."""

    def has_source(self, codes: tuple[str, ...]) -> bool: ...

    def knows(self, asked: BoundQuestion, parameter: Parameter, value: str) -> bool: ...

    def tally(self, asked: BoundQuestion, columns: Sequence[str]) -> list[int]:
        """Count all rows, then those with "no" in none of the columns, then the same by column."""

    def first_without(self, asked: BoundQuestion, column: str, most: int) -> list[str]:
        """Return the lowest values of the first column among the rows with "no" in `column`."""

    def names_like(self, kind: str, pieces: Sequence[str], most: int) -> list[str]:
        """Return the names that contain the most of these lower-case pieces, shortest first."""

    def predecessors(self, asked: BoundQuestion) -> list[str]:
        """Return the Japanese names of the institutions' predecessors that were not asked for."""
