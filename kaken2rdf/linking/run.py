"""Links the spooled records, and sums up what the rules did."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.linking.rules import RULES
from kaken2rdf.linking.rules.statements import STATEMENTS
from kaken2rdf.linking.rules.unused import drop_unused_entries
from kaken2rdf.linking.rules.versions import SOURCES, SUPERSEDED
from kaken2rdf.linking.runner import run_rules
from kaken2rdf.linking.spool import remove_spool
from kaken2rdf.linking.tables import OPEN_CASES, TALLY
from kaken2rdf.system.database import Database
from kaken2rdf.system.workers import Workers

MAX_EXAMPLES = 1000
RESULTS = (SOURCES, SUPERSEDED, TALLY, OPEN_CASES)


@dataclass
class Linked:
    statements: Path
    """Packed lines of `subject TAB pairs`. A subject may have several, which may repeat a pair."""
    superseded_records: int
    links: dict[str, int]
    open_counts: dict[str, int]
    open_examples: dict[str, list[str]]
    sources: list[str]
    newest_record: str | None


def link(
    db: Database,
    base: str,
    on_step: Callable[[int, int], None],
    workers: Workers,
    *,
    used_only: bool,
) -> Linked:
    rules = (step for step in RULES if used_only or step is not drop_unused_entries)
    run_rules(rules, db, base, RESULTS, on_step, workers)
    remove_spool(db.folder)
    query = f"SELECT kind, count(*), min(detail, {MAX_EXAMPLES}) FROM open_cases GROUP BY kind"
    cases = list(db.rows(f"{query} ORDER BY kind"))
    return Linked(
        db.folder / STATEMENTS,
        db.value("SELECT count FROM superseded"),
        dict(db.rows("FROM tally WHERE count > 0 ORDER BY rule")),
        {kind: count for kind, count, _ in cases},
        {kind: examples for kind, _, examples in cases},
        [source for (source,) in db.rows("SELECT source FROM sources")],
        db.value("SELECT max(newest) FROM sources"),
    )
