"""What changed between two dumps, for an office to read: one line for each change."""

from __future__ import annotations

import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import N_, Message, translate
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.tables.definitions import picked
from kaken2rdf.graph.tables.tables import Tables
from kaken2rdf.office.conditions import is_called
from kaken2rdf.querying import hints
from kaken2rdf.querying.about import About
from kaken2rdf.querying.answer import separated
from kaken2rdf.querying.columns import Column, Type, Value
from kaken2rdf.querying.parameters import PARAMETERS
from kaken2rdf.querying.table_engine import TableEngine
from kaken2rdf.querying.workbook import Workbook
from kaken2rdf.system.files import Destination, output_stream

KINDS = {
    "new-project": N_("New project"),
    "removed-project": N_("Removed project"),
    "status": N_("Status changed"),
    "amount": N_("Amount changed"),
    "period": N_("Period changed"),
    "host": N_("Host changed"),
    "investigator": N_("Investigator changed"),
    "new-output": N_("New output"),
}
_HEADINGS = {
    N_("Change"): Type.TEXT,
    N_("Award number"): Type.IDENTIFIER,
    N_("Project title"): Type.TEXT,
    N_("Investigator"): Type.TEXT,
    N_("Institution"): Type.TEXT,
    N_("Before"): Type.TEXT,
    N_("After"): Type.TEXT,
    N_("Status"): Type.TEXT,
    N_("Period"): Type.IDENTIFIER,
    N_("Total (yen)"): Type.YEN,
    "DOI": Type.DOI,
}
NOTE = N_(
    "One line for each change. Status, period and total are filled in for new and removed "
    "projects. The host and the investigator are the latest ones. A project is new or removed "
    "when it enters or leaves the files that were converted. An output has a line for each "
    "project to which it is new, whether it was reported or only cites the award."
)
COMPARED_TABLES = ("projects", "hosts", "bodies", "names", "project_outputs", "redirects")
_NEW_GRAPH_TABLES = ("outputs", "summary")
_COPIED_TABLES = ("snapshot", "project_outputs", "redirects")


class Changes(NamedTuple):
    columns: list[Column]
    rows: Iterator[Sequence[Value]]
    counts: Counter[str]
    credits: tuple[str, ...]


def _changes_between(
    old: OpenedGraph, new: OpenedGraph, institutions: Sequence[str], language: str
) -> Changes:
    """Compare two graphs. The old one is closed first, so that only one is in memory."""
    with old:
        old.tables.prepare(COMPARED_TABLES)
        unknown = _create_snapshot(old.tables, institutions, language)
        for name in _COPIED_TABLES:
            old.tables.db.export_parquet(f"FROM {name}", file := old.tables.db.folder / "copied")
            shutil.move(file, new.folder / name)
    engine, db = TableEngine(new), new.tables.db
    engine.prepare([], COMPARED_TABLES + _NEW_GRAPH_TABLES)
    unknown &= _create_snapshot(new.tables, institutions, language)
    if unknown:
        raise UsageError(hints.no_such(PARAMETERS["institution"], min(unknown), engine, language))
    for name in _COPIED_TABLES:
        moved = Path(shutil.move(new.folder / name, db.folder / f"earlier-{name}"))
        db.run(f"CREATE VIEW earlier_{name} AS FROM {db.parquet(moved)}")
    db.run(_CHANGES.format(title=picked("outputs.title", language)))
    counts = Counter(dict(db.rows("SELECT kind, count(*) FROM changes GROUP BY kind")))
    rows = db.rows(f"""
        SELECT kind, number, title, leader, host, was, becomes, status, period, yen, doi
        FROM changes ORDER BY list_position({list(KINDS)}, kind), number, becomes, doi, project""")
    columns = [Column(translate(name, language), type=kind) for name, kind in _HEADINGS.items()]
    return Changes(columns, (_translated(row, language) for row in rows), counts, engine.credits())


def write_changes(
    old: OpenedGraph,
    new: OpenedGraph,
    destination: Destination,
    format: str,
    institutions: Sequence[str],
    language: str,
) -> dict[str, int]:
    """Write the list as `csv` or `xlsx`, close the old graph, and count the lines of each kind."""
    changes = _changes_between(old, new, institutions, language)
    with output_stream(destination) as stream:
        if format == "csv":
            names = [column.name for column in changes.columns]
            stream.writelines(map(str.encode, separated(names, changes.rows, format)))
        else:
            stream.write(_workbook(changes, ", ".join(institutions), language))
    return dict(changes.counts)


def _workbook(changes: Changes, institutions: str, language: str) -> bytes:
    about, book = About(language, credits=changes.credits), Workbook(language, institutions)
    title = about.say(N_("Changes"))
    book.add_answer(title, changes.columns, changes.rows, changes.counts.total())
    notes = [(title, about.say(NOTE))]
    if institutions:
        notes.append((about.say("Institution"), institutions))
    book.add_notes([*notes, *about.sources()])
    return book.finished()


def _create_snapshot(tables: Tables, institutions: Sequence[str], language: str) -> set[str]:
    """Create the table `snapshot` of projects, and return the institutions not in the graph."""
    named = {name: is_called("institution", name) for name in institutions}
    chosen = f"project IN (SELECT project FROM hosts WHERE {' OR '.join(named.values())})"
    tables.db.run(f"""
        CREATE TABLE snapshot AS
        SELECT project, number, {picked("title", language)} AS title, status AS status_code,
            coalesce({picked("status", language)}, status) AS status, yen,
            nullif(concat(start_year, '–', end_year), '–') AS period,
            latest_institution AS host_iri, {picked("latest_institution", language)} AS host,
            {picked("latest_institution", "ja")} AS host_key,
            latest_investigator AS leader_iri, {picked("leader", language)} AS leader,
            replace({picked("leader", "ja")}, ' ', '') AS leader_key, leader_number,
            {chosen if named else "true"} AS is_chosen
        FROM projects""")
    count = "SELECT count(*) FROM bodies WHERE "
    return {name for name, condition in named.items() if not tables.db.value(count + condition)}


# A better IRI, a code or a name in another language is no change.
_CHANGES = """
    CREATE MACRO redirect(iri) AS coalesce((SELECT new FROM redirects WHERE old = iri), iri);
    CREATE TABLE earlier AS
    SELECT was.* REPLACE (redirect(host_iri) AS host_iri, redirect(leader_iri) AS leader_iri),
        coalesce(by_iri.project, by_number.project) AS successor
    FROM earlier_snapshot AS was
    LEFT JOIN (SELECT project FROM snapshot) AS by_iri ON by_iri.project = redirect(was.project)
    LEFT JOIN (
        SELECT number, min(project) AS project FROM snapshot
        WHERE project NOT IN (SELECT project FROM earlier_snapshot)
        GROUP BY number HAVING count(*) = 1) AS by_number USING (number);

    CREATE TABLE matched AS
    SELECT was, now FROM (
        FROM earlier QUALIFY row_number() OVER (
            PARTITION BY successor ORDER BY project <> successor, number DESC, project) = 1) AS was
    JOIN snapshot AS now ON successor = now.project WHERE was.is_chosen OR now.is_chosen;

    CREATE TABLE changes AS
    WITH added AS (FROM snapshot ANTI JOIN earlier ON snapshot.project = successor WHERE is_chosen),
    altered AS (
        SELECT 'status' AS kind, now, was.status AS was, now.status AS becomes FROM matched
        WHERE matched.was.status_code IS DISTINCT FROM now.status_code
        UNION ALL SELECT 'amount', now, was.yen::VARCHAR, now.yen::VARCHAR FROM matched
        WHERE was.yen IS DISTINCT FROM now.yen
        UNION ALL SELECT 'period', now, was.period, now.period FROM matched
        WHERE was.period IS DISTINCT FROM now.period
        UNION ALL SELECT 'host', now, was.host, now.host FROM matched
        WHERE was.host_iri IS DISTINCT FROM now.host_iri
            AND was.host_key IS DISTINCT FROM now.host_key
        UNION ALL SELECT 'investigator', now, was.leader, now.leader FROM matched
        WHERE was.leader_iri IS DISTINCT FROM now.leader_iri AND (
            was.leader_key IS DISTINCT FROM now.leader_key
            OR was.leader_number <> now.leader_number)),
    earlier_outputs AS (
        SELECT successor AS project, redirect(output) AS output
        FROM earlier_project_outputs JOIN earlier USING (project)
        -- An entry whose found DOI was taken back has its own IRI again.
        UNION ALL
        SELECT successor, redirect(old) FROM earlier_project_outputs JOIN earlier USING (project)
        JOIN earlier_redirects ON new = output
        WHERE redirect(output) NOT IN (SELECT output FROM project_outputs))
    SELECT 'new-project' AS kind, project, number, title, leader, host, status, period, yen
    FROM added
    UNION ALL BY NAME
    SELECT 'removed-project' AS kind, project, number, title, leader, host, status, period, yen
    FROM earlier WHERE successor IS NULL AND is_chosen
    UNION ALL BY NAME
    SELECT kind, now.project, now.number, now.title, now.leader, now.host, was, becomes FROM altered
    UNION ALL BY NAME
    SELECT 'new-output' AS kind, project, number, snapshot.title, leader, host,
        coalesce({title}, title_any) AS becomes, doi
    FROM (FROM project_outputs ANTI JOIN earlier_outputs USING (project, output))
    JOIN snapshot USING (project) JOIN outputs USING (output) WHERE is_chosen
"""


def _translated(row: Sequence[Value], language: str) -> list[Value]:
    kind, cells = str(row[0]), list(row)
    cells[0] = translate(KINDS[kind], language)
    if not kind.startswith(("new-", "removed-")):
        for index in (5, 6):  # Before and After.
            value = int(str(row[index])) if kind == "amount" and row[index] else row[index]
            cells[index] = Message("unknown").translated(language) if value is None else value
    return cells


def changes_in_words(changes: Mapping[str, int], language: str) -> str:
    parts = (f"{translate(KINDS[k], language)} {changes[k]:,}" for k in KINDS if k in changes)
    return ", ".join(parts) or Message(
        "No new project or output, and no change of status, amount, period, host or investigator."
    ).translated(language)
