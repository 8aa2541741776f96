"""An institution's name is the master's, else the one that most records give it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.conflicts import REJECTED
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, Table
from kaken2rdf.mapping.evidence import InstitutionMention, InstitutionName
from kaken2rdf.rdf.terms import split_literal
from kaken2rdf.values.organisations import Names, bare_name_key
from kaken2rdf.values.text import has_japanese

JUDGED_NAMES = Table("judged_names", "institution VARCHAR, name VARCHAR, is_stray BOOLEAN")
"""The usual names of institutions with an NII code, and those that are another body's."""


@rule(given=[InstitutionName], makes=[JUDGED_NAMES])
def count_institution_names(db: Workspace) -> None:
    """Judge names by vote, since KAKEN sometimes puts one's name beside another's code."""
    db.create("judged", JUDGED_NAMES.columns, _judge_names(db))
    db.run("INSERT INTO judged_names SELECT DISTINCT * FROM judged")


def _judge_names(db: Workspace) -> Iterator[tuple[str, str, str]]:
    rows = db.rows("""
        SELECT institution, name, beside, bool_or(is_official) AS is_official FROM institution_name
        GROUP BY ALL ORDER BY institution, is_official DESC, count(*) DESC, name, beside""")
    for iri, group in groupby(rows, itemgetter(0)):
        votes = [row[1:] for row in group]
        japanese = [name for name, _, _ in votes if has_japanese(name)]
        official = [name for name, _, is_official in votes if is_official]
        own = {bare_name_key(name) for name in japanese[:1] + official} | {""}
        in_japanese = ((name, name if has_japanese(name) else beside) for name, beside, _ in votes)
        sound = [name for name, written in in_japanese if bare_name_key(written) in own]
        yield from ((iri, name, "true") for name, _, _ in votes if name not in sound)
        for is_japanese in (True, False):
            usual = next((name for name in sound if has_japanese(name) == is_japanese), None)
            if usual is not None and usual not in official:
                yield iri, usual, "false"


@rule(reads=[JUDGED_NAMES, InstitutionMention, ALIASES], makes=[REJECTED], changes=[CLAIMS])
def name_institutions(db: Workspace) -> None:
    """Prefer usual names and reject strays. Without an NII code, the most mentioned is usual."""
    db.run(f"""
        CREATE TABLE mentioned AS
        WITH counted AS (
            SELECT placeholder AS institution, names[1] AS name, count(*) AS uses
            FROM {merged("institution_mention", "placeholder")}
            WHERE names <> [] AND NOT regexp_matches(placeholder, '/institution/[0-9]+>$')
            GROUP BY ALL)
        SELECT institution, arg_min(name, (strlen(name) = length(name), -uses, name)) AS name,
            false AS is_stray
        FROM counted GROUP BY institution HAVING count(*) > 1;

        CREATE TABLE named AS
        SELECT claims.rowid AS place, claims.*, is_stray FROM claims
        JOIN (FROM judged_names UNION ALL FROM mentioned)
            ON s = institution AND regexp_replace(o, '@[a-z-]+$', '') = literal(name)
        WHERE p = 'schema:name';

        INSERT INTO rejected SELECT s, p, o, priority FROM named WHERE is_stray;
        UPDATE claims SET priority = top_priority()
        WHERE rowid IN (SELECT place FROM named WHERE NOT is_stray);
        DELETE FROM claims WHERE rowid IN (SELECT place FROM named WHERE is_stray)
    """)


def institution_names(db: Workspace) -> dict[str, Names]:
    """Return each institution's best Japanese and English name. It reads `claims`."""
    written: dict[str, list[str]] = defaultdict(list)
    for iri, name in db.rows("""
        SELECT s, o FROM claims WHERE p = 'schema:name'
            AND s IN (SELECT s FROM claims WHERE p = 'a' AND o = 'k:Institution')
        ORDER BY priority, o"""):
        written[iri].append(split_literal(name)[0])
    best = {}
    for iri, names in written.items():
        english = next((name for name in names if not has_japanese(name)), "")
        best[iri] = Names(next(filter(has_japanese, names), ""), english)
    return best
