"""A question with its parameters' values, and its one typed answer from either engine."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.words import translate
from kaken2rdf.querying import hints
from kaken2rdf.querying.about import About
from kaken2rdf.querying.binding import bound
from kaken2rdf.querying.parameters import Given, Parameter, checked_language, is_on, values_of
from kaken2rdf.querying.questions import Question
from kaken2rdf.querying.results import QueryResult
from kaken2rdf.values import typed


@dataclass(frozen=True)
class Narrowing:
    """What a page or a report asks of the tables, beyond a question's parameters."""

    projects: str = "true"
    """A condition on the table `projects`."""
    exactly: dict[str, Sequence[str]] = field(default_factory=dict)
    """Parameters whose values are as the tables have them, such as an institution's IRIs."""


class Asked:
    """Its values are checked here, so that both engines refuse the same."""

    def __init__(
        self,
        question: Question,
        params: Mapping[str, Given],
        lang: str | None,
        narrowing: Narrowing | None = None,
    ) -> None:
        self.question, self.narrowing = question, narrowing or Narrowing()
        self.parameters = {parameter.name: parameter for parameter in question.parameters}
        self.given = {name: values_of(value) for name, value in params.items()}
        for name, values in self.given.items() if lang == "ja" else ():
            is_year = name in self.parameters and self.parameters[name].kind == "year"
            if wrong := [value for value in values if is_year and typed.year(value) is None]:
                raise UsageError(
                    translate("“{}” is not a year. Write it as 2021.", "ja").format(*wrong)
                )
        labels = {"lang": [lang]} if lang and "lang" in self.parameters else {}
        kinds = {name: parameter.kind for name, parameter in self.parameters.items()}
        self.sparql = bound(question.name, question.query, kinds, labels | self.given)
        self.language = checked_language(self.given.get("lang", [lang or "en"])[0])
        for name in [name for name in self.given if kinds.get(name) == "switch"]:
            if is_on(name, self.given.pop(name)):
                self.given[name] = ["yes"]

    def about(self, credits: tuple[str, ...] | None = None) -> About:
        return About(self.language, "", self.question, self.given, credits)

    def answer(self, engine: Engine) -> QueryResult:
        result = engine.rows(self)
        result._about = self.about(engine.credits())
        result.hints = hints.hints_for(self, result, engine)
        return result


class Engine(Protocol):
    """What answers: SPARQL on any graph, or SQL on the tables of a local one."""

    def rows(self, asked: Asked) -> QueryResult: ...

    def credits(self) -> tuple[str, ...] | None: ...

    def lacks(self, need: str) -> bool:
        """Whether a release wrote the graph that did not state this, a key of `hints.OLDER`."""

    def has_source(self, codes: tuple[str, ...]) -> bool: ...

    def knows(self, asked: Asked, parameter: Parameter, value: str) -> bool: ...

    def names_like(self, kind: str, pieces: Sequence[str], most: int) -> list[str]:
        """The names that hold the most of these lower-case pieces, the shortest first."""

    def predecessors(self, asked: Asked) -> list[str]:
        """The Japanese names of those that became the institutions asked for, and are not asked."""
