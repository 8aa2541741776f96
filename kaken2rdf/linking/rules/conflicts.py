"""One value for each single-valued property: the best source's, the fullest, the newest."""

from __future__ import annotations

from collections.abc import Iterator

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.versions import SOURCES
from kaken2rdf.linking.sql import listed
from kaken2rdf.linking.tables import CLAIMS, Table
from kaken2rdf.mapping.context import Rank
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import PAIR_SEPARATOR, split_literal
from kaken2rdf.values.fullness import MEASURES

LOSERS = Table("losers", "s VARCHAR, p VARCHAR, o VARCHAR, priority BIGINT, is_repeat BOOLEAN")
VARIANTS = Table("variants", "s VARCHAR, body VARCHAR", is_view=True)
"""The `k:Variant` node of each losing value."""

REJECTED = Table("rejected", "s VARCHAR, p VARCHAR, o VARCHAR, priority BIGINT")
"""Claims that a rule found to be wrong. They become variants, even if they are names."""

_LOSING_NAMES = {
    "schema:name": "schema:alternateName",
    "k:reading": "schema:alternateName",
    "skos:prefLabel": "skos:altLabel",
}
_LONGEST_TAG = 16
# It only repeats `k:year`, and yields to any source's more exact date.
_IS_BARE_YEAR = "(p = 'schema:datePublished' AND ends_with(o, 'xsd:gYear'))"


@rule(changes=[CLAIMS])
def withhold_undisclosed_ends(db: Workspace) -> None:
    """Drop other sources' end of a project, if grant XML flags the end as undisclosed."""
    db.run(f"""
        DELETE FROM claims WHERE p IN ('k:endFiscalYear', 'schema:endDate')
            AND rank_in(priority) >= {Rank.RESEARCHER}
            AND s IN (SELECT s FROM claims WHERE p = 'k:endUndisclosed')
    """)


@rule(reads=[SOURCES, REJECTED], changes=[CLAIMS], makes=[LOSERS, VARIANTS])
def resolve_conflicts(db: Workspace) -> None:
    """Keep one value in each place: a subject and a property, and for some also a language.

    Few places have two claims. Those are found by a hash first, and only they are sorted.
    """
    per_language = [name for name, prop in model.properties().items() if prop.per_language]
    # Text without a tag competes with English: mostly it is the same text, tag dropped.
    place = f"""s, p,
        if(p IN ({listed(per_language)}) AND NOT ends_with(o, '"') AND NOT ends_with(o, '"@en'),
            regexp_extract(right(o, {_LONGEST_TAG}), '@[a-z-]+$'), '')"""
    renamed = " ".join(f"WHEN '{name}' THEN '{other}'" for name, other in _LOSING_NAMES.items())
    db.run(f"""
        CREATE VIEW limited AS
        SELECT *, hash({place}) AS contest FROM claims
        WHERE p IN ({listed(model.limited_properties())});

        CREATE TABLE contested AS FROM limited
        WHERE contest IN (SELECT contest FROM limited GROUP BY contest HAVING count(*) > 1)
    """)
    db.create("fullness", "p VARCHAR, o VARCHAR, score BIGINT", _fullness(db))
    db.run("""
        CREATE OR REPLACE TABLE contested AS
        SELECT contested.*, if(is_output(s), score, 0) AS score
        FROM contested LEFT JOIN fullness USING (p, o)
    """)
    losers = f"""
        SELECT s, p, o, priority, winner = o || '@en' OR o = winner || '@en' FROM (
            SELECT *, first(o) OVER (
                PARTITION BY {place}
                ORDER BY {_IS_BARE_YEAR}, rank_in(priority), score DESC, rank_and_age_in(priority),
                    try_cast(o AS BIGINT), ends_with(o, '"'), o
            ) AS winner FROM part)
        WHERE o <> winner"""
    db.insert_in_parts("losers", losers, source="contested", key="s")
    db.run(f"""
        DROP TABLE contested;
        DELETE FROM claims WHERE rowid IN (
            SELECT claims.rowid FROM claims SEMI JOIN losers USING (s, p, o));
        -- The unspecific kind "other" contradicts nothing, and the authors are listed one by one.
        DELETE FROM losers WHERE is_repeat OR o = 'k:output-other' OR {_IS_BARE_YEAR}
            OR p IN ('k:authorNames', 'schema:creator');

        INSERT INTO claims
        SELECT s, CASE p {renamed} END AS other, o, priority FROM losers WHERE other NOT NULL;

        CREATE VIEW variants AS
        SELECT minted('variant', lost.s || p || o) AS s,
            concat_ws('{PAIR_SEPARATOR}', 'a k:Variant', 'k:subject ' || lost.s,
                'k:property ' || p, 'k:value ' || o, 'k:source ' || source_concept(source)) AS body
        FROM (
            SELECT s, p, o, priority FROM losers WHERE p NOT IN ({listed(_LOSING_NAMES)})
            UNION ALL FROM rejected) AS lost
        JOIN sources ON number = source_number_in(priority)
    """)


def _fullness(db: Workspace) -> Iterator[tuple[str, str, str]]:
    """Score how full each value is, but only where an output has several values of one rank."""
    for predicate, term in db.rows(f"""
        WITH ties AS (
            SELECT s, p, rank_in(priority) AS rank FROM contested
            WHERE is_output(s) AND p IN ({listed(MEASURES)}) GROUP BY ALL HAVING count(*) > 1)
        SELECT DISTINCT p, o FROM (SELECT *, rank_in(priority) AS rank FROM contested)
        SEMI JOIN ties USING (s, p, rank)"""):
        text = split_literal(term)[0] if term[0] == '"' else term
        yield predicate, term, str(int(MEASURES[predicate](text)))
