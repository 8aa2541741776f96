"""A question with its parameters' values, and its one typed answer from either engine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from kaken2rdf.querying import hints
from kaken2rdf.querying.about import About
from kaken2rdf.querying.binding import bound
from kaken2rdf.querying.coverage import coverage_of
from kaken2rdf.querying.parameters import Given, Parameter, checked_language, is_on, values_of
from kaken2rdf.querying.questions import Question, question
from kaken2rdf.querying.results import QueryResult


@dataclass(frozen=True)
class Narrowing:
    """What a page or a report asks of the tables, beyond a question's parameters."""

    projects: str = "true"
    """A condition on the table `projects`."""
    exactly: dict[str, Sequence[str]] = field(default_factory=dict)
    """Parameters whose values are as the tables have them, such as an institution's IRIs."""


class BoundQuestion:
    """Its values are checked here, so that both engines refuse the same."""

    def __init__(
        self,
        question: Question,
        params: Mapping[str, Given],
        lang: str | None,
        narrowing: Narrowing | None = None,
    ) -> None:
        self.question, self.narrowing = question, narrowing or Narrowing()
        self.source = "graph.ttl"
        """What a hint's command calls the graph."""
        self.parameters = {parameter.name: parameter for parameter in question.parameters}
        self.given = {name: values_of(value) for name, value in params.items()}
        labels = {"lang": [lang]} if lang and "lang" in self.parameters else {}
        kinds = {name: parameter.kind for name, parameter in self.parameters.items()}
        self.sparql = bound(question.name, question.query, kinds, labels | self.given)
        self.language = checked_language(self.given.get("lang", [lang or "en"])[0])
        for name in [name for name in self.given if kinds.get(name) == "switch"]:
            if is_on(name, self.given.pop(name)):
                self.given[name] = ["yes"]

    def again(self, name: str) -> BoundQuestion:
        """Another question, under those of these conditions that mean the same to it."""
        other = question(name)
        shared = {one.name for one in other.parameters if one in self.question.parameters}
        given = {key: values for key, values in self.given.items() if key in shared}
        return BoundQuestion(other, given, self.language, self.narrowing)

    def about(self, credits: tuple[str, ...] | None = None) -> About:
        return About(self.language, "", self.question, self.given, credits)

    def answer(self, engine: Engine) -> QueryResult:
        result = engine.rows(self)
        coverage = coverage_of(self, engine)
        result._about = replace(self.about(engine.credits()), coverage=coverage)
        result.hints = hints.hints_for(self, result, engine, coverage)
        return result


class Engine(Protocol):
    """What answers: SPARQL on any graph, or SQL on the tables of a local one."""

    def rows(self, asked: BoundQuestion) -> QueryResult: ...

    def credits(self) -> tuple[str, ...] | None: ...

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
