"""Runs the rules in order and leaves the graph in one file."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from kaken2rdf.linking import (
    authors,
    awards,
    conflicts,
    institutions,
    outputs,
    researchers,
    ror,
    tables,
    vocabulary,
)
from kaken2rdf.linking.spool import PAIR_SEPARATOR, TABLES
from kaken2rdf.system.database import Database

MAX_EXAMPLES = 1000


@dataclass
class Linked:
    statements: Path
    """Lines of `subject TAB pairs`. A subject may have several, and they may repeat a pair."""
    superseded_records: int
    links: dict[str, int]
    open_counts: dict[str, int]
    open_examples: dict[str, list[str]]


def link(db: Database, base: str, on_step: Callable[[int, int], None]) -> Linked:
    steps: list[Callable[[Database], None]] = [
        lambda db: tables.prepare(db, base),
        tables.keep_newest_versions,
        # Identity: which IRIs give way to which.
        outputs.merge_by_product_id,
        outputs.merge_same_entries,
        outputs.merge_journals,
        researchers.follow_superseded_numbers,
        researchers.merge_by_stated_ids,
        researchers.rename_participations,
        lambda db: institutions.resolve_institutions(db, base),
        tables.gather_claims,
        # Links between the merged things.
        researchers.state_ids,
        institutions.record_links,
        ror.match_ror,
        awards.link_awards,
        authors.match_authors,
        authors.adopt_kaken_candidates,
        authors.drop_stated_authors,
        authors.match_orcids,
        # One value where one is allowed.
        lambda db: vocabulary.describe_concepts(db, base),
        conflicts.withhold_undisclosed_ends,
        conflicts.resolve_conflicts,
        vocabulary.complete_nodes,
        _export,
    ]
    for done, step in enumerate(steps):
        on_step(done, len(steps))
        step(db)
    return _summary(db)


def _export(db: Database) -> None:
    db.in_parts(
        "evidence",
        """SELECT s, p, o, rule, min(evidence) AS evidence
        FROM part GROUP BY ALL""",
        source="links",
        key="s",
    )
    db.run("DROP TABLE hints; DROP TABLE links; DROP TABLE matches")
    db.export(
        f"""
        SELECT s, p || ' ' || o FROM claims
        UNION ALL FROM settled
        UNION ALL FROM variants
        UNION ALL SELECT s, p || ' ' || o FROM evidence
        UNION ALL SELECT minted('link', s || p || o || rule), concat_ws('{PAIR_SEPARATOR}',
            'a k:Link', 'k:subject ' || s, 'k:property ' || p, 'k:object ' || o,
            'k:rule k:rule-' || rule, 'k:evidence ' || literal(evidence)) FROM evidence
        """,
        db.folder / "statements",
    )
    for table in TABLES:
        for file in db.folder.glob(f"*.{table}"):
            file.unlink()


def _summary(db: Database) -> Linked:
    links = db.rows("""
        SELECT rule, count(*) FROM evidence GROUP BY rule UNION ALL FROM tally WHERE count > 0
            ORDER BY 1""")
    cases = list(
        db.rows(
            f"SELECT kind, count(*), min(detail, {MAX_EXAMPLES}) FROM open_cases GROUP BY kind "
            "ORDER BY kind"
        )
    )
    return Linked(
        db.folder / "statements",
        db.value("SELECT count(*) FROM versions WHERE place > 1"),
        dict(links),
        {kind: count for kind, count, _ in cases},
        {kind: examples for kind, _, examples in cases},
    )
