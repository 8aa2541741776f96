"""Of several versions of one record, only the newest takes part in linking."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.spool import read_spool
from kaken2rdf.linking.tables import OPEN_CASES, WINNERS, Table

SOURCES = Table("sources", "source VARCHAR, number BIGINT, newest VARCHAR")
"""`newest` is when a record of the source last changed, if its records say so."""
_DATED = "'kaken-grant', 'jalc', 'crossref', 'openalex', 'researchmap', 'ror', 'orcid'"
_MOMENT = r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\d)?"
SUPERSEDED = Table("superseded", "count BIGINT")


@rule(makes=[WINNERS, SOURCES, SUPERSEDED], changes=[OPEN_CASES])
def keep_newest_versions(db: Workspace) -> None:
    """The later date wins whole. At equal dates the content decides, never the input order."""
    db.run(f"""
        CREATE TABLE versions AS
        SELECT rec, source, key, modified, digest, file, measures, row_number() OVER (
            PARTITION BY source, key
            ORDER BY modified DESC, measures DESC, size DESC, digest, rec) AS place
        FROM (SELECT *, string_split(nullif(stage, ''), ',')::HUGEINT[] AS measures
            FROM {read_spool(db, "records")});

        INSERT INTO sources
        SELECT source, row_number() OVER (ORDER BY source),
            strftime(max(try_cast(regexp_extract(modified, '{_MOMENT}') AS TIMESTAMP))
                FILTER (source IN ({_DATED})), '%Y-%m-%dT%H:%M:%SZ')
        FROM versions GROUP BY source;

        INSERT INTO winners
        SELECT rec, dense_rank() OVER (ORDER BY modified DESC), number
        FROM versions JOIN sources USING (source) WHERE place = 1;

        INSERT INTO superseded SELECT count(*) FROM versions WHERE place > 1;

        INSERT INTO open_cases
        SELECT DISTINCT 'same-date-versions', key || if(source = 'kaken-csv',
            ' differs between two rows, and neither is plainly the later; the one in '
                || kept.file || ' counts, not the one in ' || other.file
                || '. Remove the older export',
            if(contains(source, ':'), ' is the key of two different records in ' || other.file,
                ' differs between two records of the same date'))
        FROM (FROM versions WHERE place > 1) AS other
        JOIN (FROM versions WHERE place = 1) AS kept USING (source, key, modified)
        WHERE (source IN ('kaken-grant', 'kaken-csv') OR contains(source, ':'))
            AND other.digest <> kept.digest
            AND NOT ({_ahead("kept", "other")} AND NOT {_ahead("other", "kept")})
    """)


def _ahead(one: str, other: str) -> str:
    """Return SQL for whether `one` leads in a measure that both have. Unknown ones are negative."""
    return f"""coalesce(list_bool_or([
        pair[2] >= 0 AND pair[1] > pair[2]
        FOR pair IN list_zip({one}.measures, {other}.measures)]), false)"""
