"""A question with the values of its parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.querying.binding import bound
from kaken2rdf.querying.parameters import Given, checked_language, is_on, values_of
from kaken2rdf.querying.questions import Question, question


@dataclass(frozen=True)
class Narrowing:
    """What a page or a report asks of the tables, beyond a question's parameters."""

    projects: str = "true"
    """A condition on the table `projects`."""
    exactly: dict[str, Sequence[str]] = field(default_factory=dict)
    """Parameters whose values are as the tables have them, such as an institution's IRIs."""
    matches: str = ""
    """A table that `topic_matches` filled for the question's topic, so that no text is read."""


class BoundQuestion:
    """A question with its values, which are checked here so that both engines refuse the same."""

    def __init__(
        self,
        question: Question,
        params: Mapping[str, Given],
        lang: str | None,
        narrowing: Narrowing | None = None,
    ) -> None:
        self.question, self.narrowing = question, narrowing or Narrowing()
        self.source = "GRAPH"
        """What a hint's command calls the graph."""
        self.parameters = {parameter.name: parameter for parameter in question.parameters}
        self.given = {name: values_of(value) for name, value in params.items()}
        labels = {"lang": [lang]} if lang and "lang" in self.parameters else {}
        kinds = {name: parameter.kind for name, parameter in self.parameters.items()}
        if question.file and not kinds and self.given:
            raise UsageError(Message("{} has no parameters.", question.name))
        self.has_draft = bool(question.learns_from) and (
            "text" in self.given or not question.sparql
        )
        """Whether projects are compared with a draft, which SPARQL cannot do."""
        query = "" if self.has_draft else question.query
        self.sparql = bound(question.name, query, kinds, labels | self.given)
        self.language = checked_language(self.given.get("lang", [lang or "en"])[0])
        for name in [name for name in self.given if kinds.get(name) == "switch"]:
            if is_on(name, self.given.pop(name)):
                self.given[name] = ["yes"]

    def with_question(self, name: str) -> BoundQuestion:
        """Bind another question to those of these values whose parameters it shares."""
        other = question(name)
        shared = {p.name for p in other.parameters if p in self.question.parameters}
        given = {key: values for key, values in self.given.items() if key in shared}
        return BoundQuestion(other, given, self.language, self.narrowing)
