"""The user's decisions, which overrule the other rules."""

from __future__ import annotations

from kaken2rdf.linking.clusters import label_groups, merge_with_links
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import listed, merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINKS, OPEN_CASES, Table
from kaken2rdf.mapping.decisions import DOUBTED_IDS, MERGES
from kaken2rdf.mapping.evidence import Decision, DoiUse, OutputEntry, ProductKey

VERDICTS = Table(
    "verdicts", "s VARCHAR, p VARCHAR, o VARCHAR, is_same BOOLEAN, is_merge BOOLEAN, row VARCHAR"
)
"""The decisions that no other contradicts. `row` describes one for a warning."""
DECIDED = "Decided in a review"
_CURRENT = merged(merged("verdicts", "s"), "o")


@rule(given=[Decision], makes=[VERDICTS], changes=[OPEN_CASES])
def gather_decisions(db: Workspace) -> None:
    """Keep the uncontradicted decisions. A pair is the same, listed as a merge or a near miss."""
    db.run(f"""
        CREATE TABLE judged AS
        SELECT *, min(is_same) OVER pair = max(is_same) OVER pair AS is_clear FROM (
            SELECT DISTINCT subject AS s, property AS p, object AS o, is_same,
                p IN ({listed(MERGES)}) AS is_merge, s || ' and ' || o AS row FROM decision)
        WINDOW pair AS (PARTITION BY least(s, o), greatest(s, o), if(is_merge, '', p));

        INSERT INTO verdicts SELECT * EXCLUDE (is_clear) FROM judged WHERE is_clear;

        INSERT INTO open_cases
        SELECT DISTINCT 'contradicting-decisions', row || ' are decided both ways; neither counts'
        FROM judged WHERE NOT is_clear
    """)


@rule(given=[VERDICTS], reads=[ProductKey, ALIASES], changes=[VERDICTS])
def follow_decided_outputs(db: Workspace) -> None:
    """Find a decided entry by its product number, since it may have been given a DOI since."""
    db.run(f"""
        CREATE TABLE numbered AS
        WITH decided AS (SELECT unnest([s, o]) AS iri FROM verdicts)
        SELECT product_iri(key) AS old, min(output) AS new FROM {merged("product_key", "output")}
        WHERE product_iri(key) IN (FROM decided) GROUP BY key HAVING min(output) = max(output);

        UPDATE verdicts SET s = new FROM numbered WHERE s = old;
        UPDATE verdicts SET o = new FROM numbered WHERE o = old
    """)


@rule(given=[VERDICTS], reads=[OutputEntry, DoiUse], changes=[ALIASES, LINKS])
def merge_decided_outputs(db: Workspace) -> None:
    """Merge what the user calls one work, even two DOIs. One with a registry's record names it."""
    if not db.value("SELECT bool_or(is_merge AND is_same) FROM verdicts"):
        return
    db.run(f"""
        CREATE TABLE outputs AS
        SELECT output AS s, bool_or(in_registry) AS in_registry FROM (
            SELECT output, in_registry FROM {merged("output_entry", "output")}
            UNION ALL SELECT output, false FROM {merged("doi_use", "output")})
        WHERE output IN (SELECT unnest([s, o]) FROM {_CURRENT}) GROUP BY ALL
    """)
    pairs = f"""
        SELECT unnest([s, o]) AS s, row AS key FROM {_CURRENT} WHERE is_merge AND is_same
            AND s IN (SELECT s FROM outputs) AND o IN (SELECT s FROM outputs)"""
    label_groups(db, pairs)
    db.run(f"""
        CREATE TABLE step AS
        SELECT s AS old, first(s) OVER (
            PARTITION BY label ORDER BY in_registry DESC, is_doi(s) DESC, s) AS new
        FROM grouped JOIN outputs USING (s) QUALIFY old <> new;

        INSERT INTO links SELECT new, 'k:mergedEntry', old, 'decision', '{DECIDED}' FROM step
    """)
    merge_with_links(db)


@rule(given=[VERDICTS], reads=[ALIASES, CLAIMS], changes=[LINKS, OPEN_CASES])
def apply_decisions(db: Workspace) -> None:
    """Remove or confirm each decided link, and report the decisions without effect."""
    db.run(f"""
        -- A confirmed iD has merged into its holder by now, and still names the iD.
        CREATE TABLE current AS
        FROM {_CURRENT} WHERE p NOT IN ({listed([*DOUBTED_IDS, "k:probableOrcid"])})
        UNION ALL FROM {merged("verdicts", "s")} WHERE p = 'k:probableOrcid';

        CREATE TABLE present AS
        SELECT DISTINCT iri FROM (
            SELECT unnest([s, o]) AS iri FROM claims UNION ALL SELECT unnest([s, o]) FROM links)
        WHERE iri IN (SELECT unnest([s, o]) FROM current);

        -- An institution's other spelling is merged without ever having had its own IRI.
        CREATE TABLE merges AS SELECT s, o FROM links WHERE p = 'k:mergedEntry';

        CREATE TABLE guesses AS
        SELECT links.rowid AS place, row FROM links JOIN current USING (s, p, o) WHERE NOT is_merge;

        CREATE TABLE fitting AS FROM current
        WHERE s IN (FROM present) AND if(
            is_merge,
            o IN (FROM present) AND is_same = (s = o OR s || o IN (SELECT s || o FROM merges)),
            row IN (SELECT row FROM guesses)
                OR (is_same AND (o IN (FROM present) OR p = 'k:probableRor')));

        DELETE FROM links WHERE rowid IN (SELECT place FROM guesses);
        DELETE FROM links WHERE p = 'k:possibleDuplicate'
            AND least(s, o) || greatest(s, o) IN (
                SELECT least(s, o) || greatest(s, o) FROM current WHERE is_merge);
        -- A confirmed id is the only one.
        DELETE FROM links WHERE p <> 'k:probableAuthor'
            AND s || p IN (SELECT s || p FROM fitting WHERE is_same AND NOT is_merge);
        INSERT INTO links
        SELECT s, p, o, 'decision', '{DECIDED}' FROM fitting WHERE is_same AND NOT is_merge;

        -- A confirmed guess is a fact too. For an iD, `given_ids` has seen to that.
        INSERT INTO links
        SELECT s, if(p = 'k:probableRor', 'k:ror', 'schema:author'), o, 'decision', '{DECIDED}'
        FROM fitting WHERE is_same AND p IN ('k:probableRor', 'k:probableAuthor');

        UPDATE links SET rule = 'decision' WHERE p IN ({listed(MERGES)})
            AND s || p || o IN (
                SELECT s || p || o FROM (FROM verdicts UNION FROM {merged("verdicts", "s")})
                WHERE is_same = (p = 'k:mergedEntry'));

        INSERT INTO open_cases
        SELECT DISTINCT 'unused-decision', 'the decision on ' || row || ' fits nothing here'
        FROM current WHERE row NOT IN (SELECT row FROM fitting)
    """)


@rule(given=[VERDICTS], reads=[ALIASES, CLAIMS], changes=[LINKS, OPEN_CASES])
def settle_doubted_ids(db: Workspace) -> None:
    """Drop the doubts that were decided `different`. `same` has already joined the two."""
    db.run(f"""
        CREATE TABLE current AS FROM {_CURRENT} WHERE p IN ({listed(DOUBTED_IDS)});

        INSERT INTO open_cases
        SELECT DISTINCT 'unused-decision', 'the decision on ' || row || ' fits nothing here'
        FROM current ANTI JOIN links USING (s, p, o)
        WHERE NOT (is_same AND (s = o OR s IN (SELECT s FROM claims WHERE p = 'k:researcher')));

        DELETE FROM links WHERE rowid IN (
            SELECT links.rowid FROM links
            SEMI JOIN (FROM current WHERE NOT is_same) USING (s, p, o))
    """)
