"""A link's evidence, which the graph states in English, in the reader's language."""

from __future__ import annotations

import re
from typing import NamedTuple

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import split_literal

_ENTRY = re.compile(
    r"([a-z_]+) \| (.*) \| (\d*) \|(?: (.*?))??(?: \((agrees in [^()]*)\))?", re.DOTALL
)
_SENTENCES = (
    N_("“{}” is reported with {}, which is “{}” and differs in {}"),
    N_("“{}” is reported with {}, which is “{}”"),
    N_("agrees in {}"),
    N_("differs in {}"),
    N_("{} was {} in FY{}"),
    N_("{} in {}, by OpenAlex"),
    N_("{} lists it under {}"),
    N_("OpenAlex gives {}"),
    N_("An alias by Crossref: {}"),
)
_PHRASES = (
    N_("too little else to go by"),
    N_("one is a preprint"),
    N_("fits two outputs that are kept apart"),
    N_("Decided in a review"),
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
_INTERNAL = re.compile(r" ?\(row \w+\)$|<https://doi\.org/|(?<=\S)>(?=[\s,]|$)")
_IN_A_WORK = re.compile(r"(.*) in (10\.\S+|<\S+)")


class Entry(NamedTuple):
    """An output as it was reported, before it was merged away."""

    kind: str
    title: str
    year: str
    venue: str
    reason: str


def entry_in(evidence: str) -> Entry | None:
    found = _ENTRY.fullmatch(evidence)
    return Entry(*found.groups("")) if found else None


def label_of(concept: str, language: str) -> str:
    """Of one of the ontology's own, such as `rule-same-work`."""
    labels = model.concepts().get(f"k:{concept}", {}).get("skos:prefLabel", ())
    return next((split_literal(one)[0] for one in labels if one.endswith(f"@{language}")), "")


def worded_evidence(evidence: str, language: str) -> str:
    if entry := entry_in(evidence):
        reason = f" ({worded_reason(entry.reason, language)})" * bool(entry.reason)
        return " | ".join(filter(None, entry[1:4])) + reason
    text = _INTERNAL.sub("", evidence)
    if work := _IN_A_WORK.fullmatch(text):
        return work[1] + f" ({work[2]})" * work[2].startswith("10.")
    return re.sub(
        r", FY(\d{4})$",
        lambda y: f", {translate('FY{}', language).format(y[1])}",
        _sentence(text, language),
    )


def worded_reason(reason: str, language: str) -> str:
    return ("。" if language == "ja" else "; ").join(
        _sentence(p, language) for p in reason.split("; ")
    )


def _sentence(text: str, language: str) -> str:
    for english in _SENTENCES if language != "en" else ():
        if found := re.fullmatch(
            "(.*?)".join(map(re.escape, english.split("{}"))), text, re.DOTALL
        ):
            return translate(english, language).format(
                *(_aspects(p, language) for p in found.groups())
            )
    return translate(text, language) if text in _PHRASES else text


def _aspects(text: str, language: str) -> str:
    listed = text.split(", ")
    if set(listed) <= set(ASPECTS):
        return "・".join(translate(one, language, "aspect") for one in listed)
    return text
