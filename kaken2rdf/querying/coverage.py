"""How many of the chosen projects a question could check, lest no rows pass for all clear."""

from __future__ import annotations

import re
from typing import NamedTuple

from kaken2rdf.core.translation import N_, Message
from kaken2rdf.querying.about import Coverage
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.engine import Engine

MOST_NAMED = 10


class Need(NamedTuple):
    what: str
    sources: tuple[str, ...]
    """Any of them supplies it."""
    fetch: str
    checks: tuple[str, ...]


class Check(NamedTuple):
    question: str
    """It has a row for each chosen thing, which its first column names."""
    message: str
    fetch: str


_KAKEN, _REGISTRIES = ("kaken-grant", "kaken-researcher"), ("jalc", "crossref")
NEEDS = {
    "grants": Need(N_("grant XML"), ("kaken-grant",), "grants", ("hasXml",)),
    "kaken": Need(N_("grant XML or researcher JSON"), _KAKEN, "grants", ("hasXml",)),
    "registries": Need(
        N_("JaLC or Crossref records"), _REGISTRIES, "dois", ("hasXml", "hasRecords")
    ),
    "outputs": Need(
        N_("JaLC, Crossref, OpenAlex or researchmap records"),
        (*_REGISTRIES, "openalex", "researchmap"),
        "dois",
        (),
    ),
    "researchmap": Need(
        N_("researchmap records"), ("researchmap",), "researchmap", ("hasProfile",)
    ),
    "start": Need(N_("a conversion that states the start"), (), "", ()),
    "years": Need(N_("a conversion that states the funded years"), (), "", ()),
}
"""What a question may need."""
CHECKS = {
    "hasXml": Check("source-coverage", N_("The grant XML of {0:,} is not loaded: {1}."), "grants"),
    "hasRecords": Check(
        "source-coverage", N_("{0:,} lack the record of an output's DOI: {1}."), "dois"
    ),
    "hasProfile": Check(
        "researchmap-coverage", N_("The profile of {0:,} is not loaded: {1}."), "researchmap"
    ),
}
"""Keyed by the column that says yes or no for each thing."""
_FETCHED_BY_UPDATE = frozenset(["grants", "dois"])
_CHECKED = {
    "source-coverage": N_("Of the {1:,} chosen project(s), {0:,} could be checked in full."),
    "researchmap-coverage": N_("Of the {1:,} chosen researcher(s), {0:,} could be checked."),
}


def listing_of(asked: BoundQuestion) -> list[BoundQuestion]:
    """Return the questions that list what this one chooses, if it needs a source."""
    names = {CHECKS[column].question for column in _columns(asked)}
    return [asked.with_question(name) for name in names]


def _columns(asked: BoundQuestion) -> list[str]:
    return [*dict.fromkeys(name for need in asked.question.needs for name in NEEDS[need].checks)]


def coverage_of(asked: BoundQuestion, engine: Engine) -> Coverage:
    needs = (NEEDS[name] for name in asked.question.needs)
    absent = [need for need in needs if need.sources and not engine.has_source(need.sources)]
    gaps = [
        Message("This query needs {}, and none went into the graph.", Message(n.what))
        for n in absent
    ]
    fetches, summary = [need.fetch for need in absent], ""
    for listing in listing_of(asked):
        total, checked, *passing = engine.tally(listing, columns := _columns(asked))
        name = listing.question.name
        for column, passed in zip(columns, passing, strict=True):
            if missing := total - passed:
                named: str = ", ".join(engine.first_without(listing, column, MOST_NAMED))
                if missing > MOST_NAMED:
                    named = Message("{0} and more, which the query `{1}` lists", named, name)
                gaps.append(Message(CHECKS[column].message, missing, named))
                fetches.append(CHECKS[column].fetch)
        if total:
            message = Message(_CHECKED[name], 0 if absent else checked, total)
            summary = message.translated(asked.language)
    if not _FETCHED_BY_UPDATE.isdisjoint(fetches):
        gaps.append(Message("In an office's folder, use `update --fetch` or “Fetch and update”."))
    source = asked.source if re.fullmatch(r"[\w./:-]+", asked.source) else f'"{asked.source}"'
    for kind in dict.fromkeys(fetches):
        command = f"kaken2rdf fetch {kind} --from {source} -o data"
        gaps.append(Message("If you use `convert`, run `{}`, and add that folder.", command))
    return Coverage(summary, tuple(gap.translated(asked.language) for gap in gaps))
