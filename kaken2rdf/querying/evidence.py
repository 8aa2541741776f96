"""Puts a link's evidence into the reader's language, from the fields that the graph states."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from kaken2rdf.core.translation import N_, Message, translate
from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.terms import split_literal

_PHRASES = (
    N_("too little else to go by"),
    N_("fits two outputs that are kept apart"),
    N_("Decided in a review"),
    N_("Stated in a table of identifiers"),
    N_("The DOIs differ only in their version"),
    N_("A registry calls them versions of one work"),
)
ASPECTS = (
    "title",
    "most of the title",
    "authors",
    "venue",
    "volume",
    "issue",
    "first page",
    "year",
    "day",
    "kind",
    "part of a series",
    "notice",
    "preprint",
    "DOI",
    "the chapter's title",
    "being the whole book or issue",
    "OpenAlex's work",
)
"""In which two works agree or differ."""


@dataclass
class Evidence:
    sentence: str
    fields: dict[str, list[str]] = field(default_factory=dict)
    """The values of each property. A name alone needs none, and older dumps state none."""

    def get(self, name: str) -> str:
        return "-".join(sorted(self.fields.get(name, ())))

    @property
    def is_of_an_entry(self) -> bool:
        """Whether it describes an output as it was reported, before it was merged or nearly so."""
        return "k:evidenceKind" in self.fields

    def worded(self, language: str) -> str:
        if self.is_of_an_entry:
            parts = map(self.get, ("k:evidenceTitle", "k:evidenceYear", "k:evidenceVenue"))
            entry, reason = " | ".join(filter(None, parts)), self.reason(language)
            return f"{entry} ({reason})" if reason else entry
        if self.fields:
            return self._message(language).translated(language)
        return translate(self.sentence, language) if self.sentence in _PHRASES else self.sentence

    def reason(self, language: str) -> str:
        """Say in what two outputs agree, and what keeps them apart."""
        reasons = []
        if agreements := self._aspects("k:agreesIn", language):
            reasons.append(Message("agrees in {}", agreements))
        if self.get("k:differsIn") == "preprint":
            reasons.append(Message("one is a preprint"))
        elif difference := self._aspects("k:differsIn", language):
            reasons.append(Message("differs in {}", difference))
        elif obstacle := self.get("k:keptApartBecause"):
            reasons.append(Message(obstacle if obstacle in _PHRASES else "{}", obstacle))
        separator = "。" if language == "ja" else "; "
        return separator.join(reason.translated(language) for reason in reasons)

    def _aspects(self, name: str, language: str) -> str:
        stated = (aspect for aspect in ASPECTS if aspect in self.fields.get(name, ()))
        separator = "・" if language == "ja" else ", "
        return separator.join(translate(aspect, language, "aspect") for aspect in stated)

    def _message(self, language: str) -> Message:
        name, number, work = map(self.get, ("k:evidenceName", "k:evidenceNumber", "k:evidenceWork"))
        doi = work.removeprefix(iris.DOI) if work.startswith(iris.DOI) else ""
        if title := self.get("k:evidenceTitle"):
            values = title, doi, self.get("k:evidenceOtherTitle")
            if difference := self._aspects("k:differsIn", language):
                english = N_("“{}” is reported with {}, which is “{}” and differs in {}")
                return Message(english, *values, difference)
            return Message("“{}” is reported with {}, which is “{}”", *values)
        text, years = self.get("k:evidenceText"), self.get("k:evidenceYear")
        if text and years:
            return Message("{}, {}", text, Message("FY{}", years))
        if text:
            return Message("OpenAlex gives {}", text)
        if years:
            return Message("It had the number {} in FY{}", number, years)
        if number and self.get("k:evidenceSource"):
            return Message("{} lists the grant {} on ORCID", name, number)
        if number:
            return Message("{} lists it under {}", name, number)
        if not name:
            return Message("An alias by Crossref: {}", doi or work)
        author = f"{name} ({doi})" if doi else name
        by_source = N_("{}, by OpenAlex") if self.get("k:evidenceSource") else "{}"
        return Message(by_source, author)


def collect_evidence(
    sentences: Iterable[str], rows: Iterable[tuple[str, str, str]]
) -> dict[str, Evidence]:
    """Return the evidence of each sentence. A row is a sentence, a property and a value."""
    fields: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for sentence, name, value in rows:
        fields[sentence].setdefault(name, []).append(value)
    return {sentence: Evidence(sentence, fields[sentence]) for sentence in sentences}


def label_of(concept: str, language: str) -> str:
    """Return the label of one of the ontology's concepts, such as `rule-same-work`."""
    labels = model.concepts().get(f"k:{concept}", {}).get("skos:prefLabel", ())
    return next((split_literal(one)[0] for one in labels if one.endswith(f"@{language}")), "")
