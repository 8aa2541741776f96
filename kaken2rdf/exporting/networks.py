"""Who works with whom, as nodes and weighted edges. The people's edges are `co-investigators`."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from typing import IO

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import Message
from kaken2rdf.core.version import VERSION
from kaken2rdf.exporting.graphml import Elements, write_graphml
from kaken2rdf.graph.tables.build import tables_needed_by
from kaken2rdf.querying import hints
from kaken2rdf.querying.asking import BoundQuestion, Narrowing
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.parameters import Given
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import TableEngine, sql_of

NETWORKS = ("people", "institutions")
MOST_MEMBERS = 100
_NAMED_PROJECTS = 5
_YEARS = "min(start_year) AS first_year, max(end_year) AS last_year"
_CHOSEN = """
    SELECT project, number, start_year, end_year, institution, investigator, size,
        {{ fits("members", "size") }} AS has_edges
    FROM {{ chosen() }}
    LEFT JOIN (SELECT project, count(*) AS size FROM people GROUP BY ALL) USING (project)
    {% if "researcher" in given %}
    WHERE project IN (SELECT project FROM people WHERE {{ fits("researcher", "researcher") }})
    {% endif %}"""
_PEOPLE = f"""
    WITH counted AS (
        SELECT researcher, count(*) AS projects, count(*) FILTER (researcher = investigator) AS led,
            {_YEARS} FROM people JOIN chosen USING (project) GROUP BY ALL),
    latest AS (
        SELECT researcher, arg_max(posts.institution,
            (coalesce(end_year, start_year, 0), project, posts.institution)) AS institution
        FROM posts JOIN chosen USING (project) GROUP BY ALL)
    SELECT researcher AS iri, {{{{ pick("researchers.name") }}}} AS name, erad_number, orcid,
        probable_orcid, {{{{ pick("institutions.name") }}}} AS institution,
        projects, led, first_year, last_year
    FROM counted LEFT JOIN researchers USING (researcher) LEFT JOIN latest USING (researcher)
    LEFT JOIN institutions USING (institution)"""
_PAIRS = """
    SELECT researcher AS one, other, projects AS weight, firstYear AS first_year,
        lastYear AS last_year FROM ({})"""
_PARTS = """
    SELECT project, taking_part.institution, start_year, end_year, has_edges
    FROM (SELECT project, institution FROM posts UNION FROM hosts) AS taking_part
    JOIN chosen USING (project) WHERE taking_part.institution NOT NULL"""
_INSTITUTIONS = f"""
    SELECT institution AS iri, {{{{ pick("name") }}}} AS name, nii_code, probable_ror,
        counted.* EXCLUDE (institution), ror
    FROM (SELECT institution, count(*) AS projects, {_YEARS} FROM parts GROUP BY ALL) AS counted
    LEFT JOIN institutions USING (institution)"""
_PARTNERS = f"""
    -- As in institution-collaboration, a project's move or a renaming makes no partners.
    SELECT one, other, count(*) AS weight, {_YEARS} FROM (
        SELECT project, ours.institution AS one, theirs.institution AS other, ours.start_year,
            ours.end_year
        FROM parts AS ours JOIN parts AS theirs USING (project)
        WHERE one < other AND ours.has_edges IS NOT FALSE)
    ANTI JOIN (
        SELECT project, ours.institution AS one, theirs.institution AS other
        FROM hosts AS ours JOIN hosts AS theirs USING (project)) USING (project, one, other)
    ANTI JOIN (
        SELECT least(s, o) AS one, greatest(s, o) AS other FROM relations
        WHERE p = 'k:succeededBy') USING (one, other)
    GROUP BY ALL"""


def export_network(
    network: str, params: Mapping[str, Given], language: str, engines: Engines, stream: IO[bytes]
) -> dict[str, int]:
    if network not in NETWORKS:
        raise UsageError(f"The network is of {' or '.join(NETWORKS)}, not {network!r}.")
    params = {"members": MOST_MEMBERS, **params}
    asked = BoundQuestion(question("co-investigators"), params, language)
    queries = {"chosen": sql_of(asked, _CHOSEN)}
    if network == "people":
        linked = Narrowing("project IN (SELECT project FROM chosen WHERE has_edges)")
        pairs = sql_of(BoundQuestion(asked.question, {}, language, linked))
        queries |= {"nodes": sql_of(asked, _PEOPLE), "edges": _PAIRS.format(pairs)}
    else:
        queries |= {"parts": _PARTS, "nodes": sql_of(asked, _INSTITUTIONS), "edges": _PARTNERS}
    queries["ids"] = "SELECT iri, row_number() OVER (ORDER BY iri) AS id FROM nodes"
    engine, db = engines.tables, engines.tables.db
    engine.prepare([], tables_needed_by(*queries.values()))
    if unknown := hints.unknown_values(asked, engine):
        raise UsageError(" ".join(unknown))
    for name, sql in queries.items():
        db.run(f"CREATE OR REPLACE TABLE {name} AS {sql}")
    notes = [note.translated(asked.language) for note in _warnings(engine)]
    for note in notes:
        logging.getLogger(__name__).warning(note)
    nodes = "SELECT id, nodes.* FROM nodes JOIN ids USING (iri) ORDER BY id"
    edges = """
        SELECT ours.id, theirs.id, weight, first_year, last_year FROM edges
        JOIN ids AS ours ON one = ours.iri JOIN ids AS theirs ON other = theirs.iri
        ORDER BY 1, 2"""
    types = {key: str if kind == "VARCHAR" else int for key, kind, *_ in db.rows("DESCRIBE nodes")}
    write_graphml(
        stream,
        network,
        [*notes, *engine.credits(), f"Processed by kaken2rdf {VERSION}."],
        Elements(types, db.rows(nodes)),
        Elements({"weight": float, "first_year": int, "last_year": int}, db.rows(edges)),
    )
    return {name: db.value(f"SELECT count(*) FROM {name}") for name in ("nodes", "edges")}


def _warnings(engine: TableEngine) -> Iterator[Message]:
    db = engine.db
    large = list(db.rows("SELECT number, size FROM chosen WHERE NOT has_edges ORDER BY 2 DESC, 1"))
    if large:
        yield Message(
            "{0:,} project(s) have too many members, and give no edges: {1}. "
            "To add their {2:,} pairs of people, give -p members={3}.",
            len(large),
            ", ".join(f"{number} ({size:,})" for number, size in large[:_NAMED_PROJECTS]),
            sum(size * (size - 1) // 2 for _, size in large),
            large[0][1],
        )
    elif not db.value("SELECT count(*) FROM edges"):
        yield Message(
            "The network has no edges. Check the conditions, and that the files list members."
        )
