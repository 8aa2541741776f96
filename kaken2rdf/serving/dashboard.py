"""What an institution's page and a list of projects show."""

from __future__ import annotations

from typing import Any

from starlette.datastructures import QueryParams

from kaken2rdf.exporting.office import ending_years
from kaken2rdf.querying.table_engine import Record
from kaken2rdf.serving.figures import Figures
from kaken2rdf.serving.paging import Slice, page_number
from kaken2rdf.serving.selection import Selection
from kaken2rdf.values import typed

MOST_PEERS = 6
_SHOWN = 10


def listing(figures: Figures, chosen: Selection, fields: QueryParams, key: str = "page") -> Slice:
    return figures.projects(chosen, fields.get("sort", ""), page_number(fields.get(key)))


def projects(figures: Figures, chosen: Selection, fields: QueryParams) -> dict[str, Any]:
    person = chosen.filters.get("researcher")
    return {
        "chosen": chosen,
        "roles": figures.roles(person) if person else {},
        "totals": figures.totals(chosen),
        "by_year": figures.by_year(chosen),
        "categories": figures.by_category(chosen.changed(category="")),
        "hosts": figures.by_institution(chosen)[:_SHOWN],
        "experts": figures.experts(chosen, _SHOWN),
        "projects": listing(figures, chosen, fields),
    }


def institution(figures: Figures, iri: str, fields: QueryParams) -> dict[str, Any]:
    asked = Selection.of({key: fields.get(key, "") for key in ("from", "to", "category")})
    chosen = asked.changed(institution=iri)
    levels = figures.levels(chosen)
    usual = "medium" if "medium" in levels else next(iter(levels), "small")
    level = fields["level"] if fields.get("level") in levels else usual
    years = [year] if (year := typed.year(fields.get("ending", ""))) else ending_years()
    hosts = figures.by_institution(asked)
    hosted = Selection(asked.changed(host=iri).filters, with_uncounted=True)
    return {
        "chosen": chosen,
        "totals": figures.totals(chosen),
        "by_year": figures.by_year(chosen),
        "by_category": figures.by_category(chosen),
        "categories": figures.by_category(chosen.changed(category="")),
        "by_department": figures.by_department(chosen),
        "levels": levels,
        "level": level,
        "by_section": figures.by_section(chosen, level),
        "partners": figures.partners(asked, iri),
        "ending_years": years,
        "ending": figures.ending(iri, years),
        "other_hosts": [row for row in hosts if row["key"] not in (iri, None)][:200],
        **_comparison(figures, asked, iri, fields),
        "hosted": hosted,
        "projects": listing(figures, hosted, fields),
    }


def peer_names(fields: QueryParams) -> list[str]:
    return list(dict.fromkeys(filter(None, map(str.strip, fields.getlist("peer")))))[:MOST_PEERS]


def _comparison(figures: Figures, asked: Selection, own: str, fields: QueryParams) -> Record:
    found = {name: figures.institutions_called(name)[:1] for name in peer_names(fields)}
    iris = list(dict.fromkeys([own, *(iri for one in found.values() for iri in one)]))
    columns: list[Record] = []
    for iri in iris if iris[1:] else ():
        chosen = asked.changed(institution=iri)
        columns.append(
            {
                "iri": iri,
                "totals": figures.totals(chosen),
                "categories": {row["key"]: row for row in figures.by_category(chosen)},
                "years": {row["year"]: row for row in figures.by_year(chosen)},
            }
        )
    return {
        "peers": [name for name, one in found.items() if one],
        "unknown_peers": [name for name, one in found.items() if not one],
        "compared": columns,
        "compared_categories": {
            key: row["name"] for column in columns for key, row in column["categories"].items()
        },
        "compared_years": sorted({year for column in columns for year in column["years"]}),
    }
