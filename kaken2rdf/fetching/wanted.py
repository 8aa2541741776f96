"""What a graph says should be fetched."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from kaken2rdf.core.errors import UsageError
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.tables.build import tables_needed_by
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.hints import unknown_values
from kaken2rdf.querying.parameters import PARAMETERS
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import TableEngine
from kaken2rdf.values.text import has_japanese


class Sought(NamedTuple):
    """An output without a DOI, under one of its titles."""

    title: str
    authors: str
    venue: str
    volume: str
    first_page: str
    year: int | None
    naid: str

    @property
    def is_for_cinii(self) -> bool:
        return bool(self.naid) or has_japanese(self.title)

    def __str__(self) -> str:
        return f"“{self.title[:80]}”"


@dataclass
class Wanted:
    identifiers: list[str] = field(default_factory=list)
    award_numbers: list[str] = field(default_factory=list)
    researcher_numbers: list[str] = field(default_factory=list)
    """Of the members who have no ORCID iD."""
    found_dois: list[str] = field(default_factory=list)
    """Those that rest on a candidate, which the user may yet reject."""
    without_doi: list[Sought] = field(default_factory=list)


def _values(properties: str, things: str = "true") -> str:
    listed = ", ".join(f"'k:{name}'" for name in properties.split())
    return f"SELECT value FROM identifiers WHERE property IN ({listed}) AND {things}"


# `{chosen}` is a condition on the column `project`, and `{narrowed}` says whether there is one.
_OF_PROJECT = "thing IN (SELECT project FROM records WHERE {chosen})"
_OF_MEMBER = "thing IN (SELECT researcher FROM people WHERE {chosen})"
_OF_OUTPUT = "(NOT {narrowed} OR thing IN (SELECT output FROM project_outputs WHERE {chosen}))"
_IS_FOUND = "thing IN (SELECT subject FROM links WHERE rule = 'found-doi')"
_HAS_ORCID = "thing IN (SELECT thing FROM identifiers WHERE property = 'k:orcid')"
# Co-authors have iDs too, but their records would link nothing.
_IS_OURS = f"""({_OF_MEMBER} OR (NOT {{narrowed}} AND thing IN (
    SELECT thing FROM identifiers WHERE property IN ('k:eradNumber', 'k:researchmapId'))))"""
_AWARDS = _values("awardNumber", _OF_PROJECT)
_QUERIES = {
    "grants": {
        "identifiers": "SELECT record_id FROM projects WHERE NOT has_reports AND {chosen}",
        "award_numbers": _values("csvNumber", _OF_PROJECT),
    },
    "researchers": {"identifiers": _values("eradNumber", _OF_MEMBER)},
    "dois": {
        "identifiers": _values("doi doubtedDoi", f"{_OF_OUTPUT} AND NOT {_IS_FOUND}"),
        "found_dois": _values("doi", f"{_OF_OUTPUT} AND {_IS_FOUND}"),
        "award_numbers": _AWARDS,
    },
    "openalex": {"identifiers": _values("doi doubtedDoi", _OF_OUTPUT), "award_numbers": _AWARDS},
    "researchmap": {"identifiers": _values("researchmapId")},
    "orcid": {
        "identifiers": _values("orcid probableOrcid", _IS_OURS),
        "researcher_numbers": _values("eradNumber", f"{_OF_MEMBER} AND NOT {_HAS_ORCID}"),
        "award_numbers": _AWARDS,
    },
}


def wanted_by(
    graph: OpenedGraph, kind: str, institutions: Sequence[str] = (), *, search: bool = False
) -> Wanted:
    """Return what the graph names. With `institutions`, only what belongs to their projects."""
    chosen = "true"
    if institutions:
        hosting = PARAMETERS["institution"].condition("institution", institutions)
        chosen = f"project IN (SELECT project FROM hosts WHERE {hosting})"
    queries = {
        name: sql.format(chosen=chosen, narrowed=bool(institutions))
        for name, sql in _QUERIES[kind].items()
    }
    engine, wanted = TableEngine(graph), Wanted()
    # An output may have a title in each language, and a registry knows only one of them.
    missing = [_missing_dois(institutions, language) for language in ("ja", "en") if search]
    engine.prepare(missing, tables_needed_by(*queries.values()))
    for name, sql in queries.items():
        setattr(wanted, name, sorted({value for (value,) in engine.db.rows(sql) if value}))
    if kind != "grants":
        # Shorter numbers name research areas, and would match any funder's small numbers.
        wanted.award_numbers = [n for n in wanted.award_numbers if re.fullmatch("[0-9A-Z]{8}", n)]
    columns = "title, authors, venue, volume, firstPage, year, naid"
    rows = (row for asked in missing for row in engine.lazily(asked).sorted(columns))
    wanted.without_doi = [*dict.fromkeys(Sought(*row.values()) for row in rows if row["title"])]
    return wanted


def check_institution(graph: OpenedGraph, institution: str) -> None:
    """Raise for a name that the graph lacks, which would pass for "nothing is missing"."""
    asked, engine = _missing_dois([institution], "en"), TableEngine(graph)
    engine.prepare([])
    if hints := unknown_values(asked, engine):
        raise UsageError(hints[0])


def _missing_dois(institutions: Sequence[str], language: str) -> BoundQuestion:
    params = {"institution": list(institutions)} if institutions else {}
    return BoundQuestion(question("missing-dois"), params, language)
