"""What was asked and whose data answered, for the sheet that goes with an answer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.core.version import VERSION
from kaken2rdf.querying.evidence import label_of
from kaken2rdf.querying.parameters import PARAMETERS
from kaken2rdf.querying.questions import Question
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import split_literal

_PROCESSED = N_("Processed from its sources by kaken2rdf {}. It is not the work of any of them.")
_CREDITED = (
    N_("DOI metadata"),
    N_("Researcher profiles"),
    N_("Open access, citations and topics"),
    N_("Organisation names"),
)


@dataclass(frozen=True)
class Coverage:
    summary: str = ""
    gaps: tuple[str, ...] = ()


@dataclass(frozen=True)
class About:
    language: str = "en"
    own_query: str = ""
    question: Question | None = None
    params: Mapping[str, list[str]] = field(default_factory=dict)
    credits: tuple[str, ...] | None = None
    """None if the graph was not asked for its sources, as on an endpoint."""
    coverage: Coverage = field(default_factory=Coverage)
    conditions: str = ""
    """The conditions in words, if they are not the question's parameters."""

    def say(self, english: str) -> str:
        return translate(english, self.language)

    def count(self, rows: int) -> str:
        return self.say(N_("{:,} row(s)")).format(rows)

    @property
    def asked_for(self) -> str:
        known = self.question.parameters if self.question else reversed(PARAMETERS.values())
        parameters = {p.name: p for p in known} if self.language == "ja" else {}
        parts = []
        for name, values in self.params.items():
            if (parameter := parameters.get(name)) and name == "rule":
                values = [label_of(f"rule-{value}", self.language) or value for value in values]
            elif parameter and (parameter.choices or parameter.kind == "switch"):
                values = [translate(value, self.language, "value") for value in values]
            if name == "text" and self.question and self.question.learns_from:
                values = [self.say(N_("not repeated here"))]  # A draft is confidential.
            label = translate(parameter.label, self.language, "parameter") if parameter else name
            if name != "lang":
                parts.append(f"{label}: {', '.join(values)}")
        return self.conditions or "; ".join(parts)

    def description(self, hints: list[str]) -> Iterator[tuple[str, str]]:
        question = self.question
        lines = [
            (N_("Question"), self.say(question.title) if question else self.own_query),
            (N_("What is counted"), question.notes(self.language) if question else ""),
            (N_("Asked for"), self.asked_for),
            *((N_("Note"), hint) for hint in hints),
        ]
        return ((self.say(heading), text) for heading, text in lines if text)

    def sources(self) -> Iterator[tuple[str, str]]:
        heading = N_("Possible source") if self.credits is None else N_("Source")
        for credit in _all_credits() if self.credits is None else self.credits:
            yield self.say(heading), worded_credit(credit, self.language)
        yield self.say(N_("Processing")), self.say(_PROCESSED).format(VERSION)


def worded_credit(credit: str, language: str) -> str:
    """Translate the part of a credit that says what a source gave, but not its name."""
    what, colon, source = credit.partition(": ")
    return translate(what, language) + colon + source if what in _CREDITED else credit


def _all_credits() -> list[str]:
    terms = (t for c in model.concepts().values() for t in c.get("schema:creditText", ()))
    return sorted({split_literal(term)[0] for term in terms})
