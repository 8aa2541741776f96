"""One value for each single-valued property: the best source's, the newest, the smallest."""

from __future__ import annotations

from kaken2rdf.linking.spool import PAIR_SEPARATOR
from kaken2rdf.linking.tables import RANK_SHIFT, SOURCE_BITS
from kaken2rdf.mapping.context import Rank
from kaken2rdf.rdf import model
from kaken2rdf.system.database import Database, quoted

_LOSING_NAMES = {
    "schema:name": "schema:alternateName",
    "k:reading": "schema:alternateName",
    "skos:prefLabel": "skos:altLabel",
}


def withhold_undisclosed_ends(db: Database) -> None:
    """Researcher JSON must not reveal an end that grant XML flags as undisclosed."""
    db.run(f"""
        DELETE FROM claims WHERE p = 'k:endFiscalYear'
            AND priority >> {RANK_SHIFT} >= {Rank.RESEARCHER}
            AND s IN (SELECT s FROM claims WHERE p = 'k:endUndisclosed')
    """)


def resolve_conflicts(db: Database) -> None:
    """Fills `losers`, and `variants` with their nodes."""
    declared = model.properties()
    limited = ", ".join(map(quoted, model.limited_properties()))
    per_language = ", ".join(quoted(name) for name, rule in declared.items() if rule.per_language)
    renamed = " ".join(f"WHEN '{name}' THEN '{other}'" for name, other in _LOSING_NAMES.items())
    db.run(f"""
        -- Text without a tag competes with English: mostly it is the same text, tag dropped.
        CREATE MACRO slot(p, o) AS
            if(p IN ({per_language}) AND NOT ends_with(o, '"') AND NOT ends_with(o, '"@en'),
                regexp_extract(o[-16:], '@[a-z-]+$'), '');
        CREATE MACRO untagged(o) AS if(ends_with(o, '"@en'), o[:-4], o);

        CREATE VIEW limited AS
        SELECT *, hash(s, p, slot(p, o)) AS contest FROM claims WHERE p IN ({limited});

        CREATE TABLE contested AS FROM limited
        WHERE contest IN (SELECT contest FROM limited GROUP BY contest HAVING count(*) > 1)
    """)
    db.in_parts(
        "losers",
        f"""SELECT s, p, o, priority, untagged(o) = untagged(winner) AS is_repeat FROM (
            SELECT *, first(o) OVER (
                PARTITION BY s, p, slot(p, o)
                ORDER BY priority >> {SOURCE_BITS}, try_cast(o AS BIGINT), ends_with(o, '"'), o
            ) AS winner FROM part)
        WHERE o <> winner""",
        source="contested",
        key="s",
    )
    db.run(f"""
        DROP TABLE contested;
        DELETE FROM claims WHERE rowid IN (
            SELECT claims.rowid FROM claims SEMI JOIN losers USING (s, p, o));
        -- The unspecific kind "other" contradicts nothing.
        DELETE FROM losers WHERE is_repeat OR o = 'k:output-other';

        INSERT INTO claims
        SELECT s, CASE p {renamed} END AS other, o, priority FROM losers WHERE other IS NOT NULL;

        CREATE VIEW variants AS
        SELECT minted('variant', losers.s || p || o) AS s,
            concat_ws('{PAIR_SEPARATOR}', 'a k:Variant',
            'k:subject ' || losers.s, 'k:property ' || p, 'k:value ' || o,
                'k:source k:source-' || source) AS body
        FROM losers JOIN sources ON number = priority % {1 << SOURCE_BITS}
        WHERE CASE p {renamed} END IS NULL
    """)
