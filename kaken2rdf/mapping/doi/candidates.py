"""The records that `fetch dois --search` saves. Each counts only if it is an output's."""

from __future__ import annotations

from kaken2rdf.mapping.context import Context
from kaken2rdf.mapping.doi import crossref, jalc
from kaken2rdf.mapping.evidence import (
    CandidateEntry,
    CandidateRecord,
    DoiAlias,
    DoiUse,
    OutputEntry,
)
from kaken2rdf.mapping.json_values import Json

LIST_KEYS = {"crossref": "crossref-candidates", "jalc": "jalc-candidates"}
"""A file of candidates is a JSON object with one of these keys, and a list of records under it."""


def map_crossref_candidate(context: Context, record: Json) -> None:
    crossref.map_crossref(context, record)
    _hold_back(context)


def map_jalc_candidate(context: Context, reply: Json) -> None:
    jalc.map_jalc_json(context, reply)
    _hold_back(context)


def _hold_back(context: Context) -> None:
    """Hide the record from the rules that merge outputs, which run before candidates are judged."""
    evidence = context.evidence
    # Without a date, it cannot become the newest record of a graph that it does not enter.
    context.identify(f"candidate {context.key}", "")
    evidence.pop(DoiAlias, None)
    for use in evidence.pop(DoiUse, None) or [("",)]:
        context.note(CandidateRecord(context.key, DoiUse._make(use).output))
    for entry in evidence.pop(OutputEntry, ()):
        context.note(CandidateEntry._make(entry))
