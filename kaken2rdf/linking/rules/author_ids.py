"""Checks the identifiers that registries give for authors, since any of them may be wrong."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter

from kaken2rdf.linking.author_claims import Author, doubted_authors
from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.decisions import DECIDED, VERDICTS
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import (
    ALIASES,
    CLAIMS,
    LINK_FIELDS,
    LINKS,
    OPEN_CASES,
    Table,
    table_of,
)
from kaken2rdf.mapping.evidence import IdentifiedAuthor, MemberName, PersonId, WrittenAuthor
from kaken2rdf.values.name_fit import KnownKey

DOUBTED_AUTHORS = Table(
    "doubted_authors",
    "stand_in VARCHAR, authorship VARCHAR, output VARCHAR, person VARCHAR, name VARCHAR, "
    "rule VARCHAR",
)
"""Authors who are not taken for the person whom their identifier names."""


@rule(
    given=[IdentifiedAuthor],
    reads=[MemberName, VERDICTS],
    changes=[ALIASES, table_of(PersonId), table_of(WrittenAuthor)],
    makes=[DOUBTED_AUTHORS],
)
def check_author_ids(db: Workspace) -> None:
    """Each author becomes the person of their identifier, unless their name speaks against it."""
    db.run("""
        CREATE TABLE authors AS
        SELECT stand_in, authorship, output, name, coalesce(new, stood_for(stand_in)) AS person
        FROM identified_author LEFT JOIN aliases ON stood_for(stand_in) = old;

        -- Whose names count for an author: an ORCID iD's are those of everyone who states it.
        CREATE TABLE holders AS
        WITH ids AS (
            SELECT DISTINCT coalesce(new, stood_for(person)) AS person, property, value
            FROM person_id LEFT JOIN aliases ON stood_for(person) = old)
        SELECT person, person AS holder FROM authors
        UNION
        SELECT own.person, other.person FROM (FROM ids WHERE NOT is_erad(person)) AS own
        JOIN ids AS other USING (property, value) WHERE own.person IN (SELECT person FROM authors)
    """)
    db.create("doubts", "stand_in VARCHAR, rule VARCHAR", _doubts(db))
    db.run("""
        INSERT INTO doubted_authors
        SELECT stand_in, authorship, output, person, min(name), rule
        FROM authors JOIN doubts USING (stand_in)
        WHERE authorship NOT IN (
            SELECT s FROM verdicts WHERE p = 'k:doubtedResearcher' AND is_same)
        GROUP BY ALL;

        CREATE TABLE accepted AS
        SELECT DISTINCT stand_in, person FROM authors ANTI JOIN doubted_authors USING (stand_in);

        INSERT INTO aliases FROM accepted;
        DELETE FROM person_id WHERE person IN (SELECT stand_in FROM doubted_authors);
        UPDATE person_id SET person = stood_for(person) WHERE person <> stood_for(person);
        UPDATE written_author
        SET person = if(person IN (SELECT stand_in FROM accepted), stood_for(person), NULL)
        WHERE person <> stood_for(person)
    """)


def _doubts(db: Workspace) -> Iterator[tuple[str, str]]:
    """Yield each doubted stand-in with its rule. Skip the many with one name and no own record."""
    db.run(f"""
        CREATE TABLE known AS
        SELECT DISTINCT holders.person, key, is_reading
        FROM {merged("member_name", "person")} AS names JOIN holders ON names.person = holder
    """)
    rows = db.rows("""
        WITH checked AS (
            SELECT person FROM known
            UNION SELECT person FROM authors GROUP BY person HAVING min(name) <> max(name))
        SELECT person, '' AS stand_in, '' AS output, key, is_reading FROM known
        UNION ALL
        SELECT person, stand_in, output, name, false FROM authors SEMI JOIN checked USING (person)
        ORDER BY ALL""")
    for _, person_rows in groupby(rows, itemgetter(0)):
        known, names = set(), defaultdict(list)
        for _, stand_in, output, text, is_reading in person_rows:
            if stand_in:
                names[stand_in, output].append(text)
            else:
                known.add(KnownKey(text, is_reading))
        authors = [Author(*place, tuple(texts)) for place, texts in names.items()]
        for author, rule_name in doubted_authors(authors, known):
            yield author.stand_in, rule_name


@rule(given=[VERDICTS], reads=[ALIASES], changes=[table_of(PersonId), LINKS])
def add_decided_orcids(db: Workspace) -> None:
    """A second iD that the user confirmed counts as stated, so its holder's two nodes merge."""
    db.run(f"""
        CREATE TABLE confirmed AS
        FROM {merged("verdicts", "s")} WHERE p = 'k:doubtedOrcid' AND is_same AND is_orcid(o)
            AND s IN (SELECT person FROM {merged("person_id", "person")})
            AND o IN (SELECT person FROM person_id);

        INSERT INTO person_id SELECT s, 'k:orcid', orcid_in(o), o FROM confirmed;
        INSERT INTO links SELECT s, 'k:mergedEntry', o, 'decision', '{DECIDED}' FROM confirmed
    """)


@rule(
    given=[DOUBTED_AUTHORS],
    reads=[VERDICTS, ALIASES],
    changes=[CLAIMS, LINKS, LINK_FIELDS, OPEN_CASES],
)
def report_doubted_authors(db: Workspace) -> None:
    """Report them. Each stays in the author list, but work and name do not reach the person."""
    db.run(f"""
        DELETE FROM claims WHERE s IN (SELECT stand_in FROM doubted_authors)
            OR o IN (SELECT stand_in FROM doubted_authors);

        CREATE TABLE doubts AS FROM {merged("doubted_authors", "person")};

        INSERT INTO links
        SELECT authorship, 'k:doubtedResearcher', person, rule, name || ' in ' || output
        FROM doubts;
        INSERT INTO link_fields
        SELECT name || ' in ' || output, author_fields(name, output) FROM doubts;

        INSERT INTO open_cases
        SELECT DISTINCT 'wrong-identifier',
            name || ' in ' || output || ' has the identifier of ' || person || if(
                rule = 'shared-identifier', ', as has another author of that work',
                ', who is known by other names') || '; the two are kept apart'
        FROM doubts WHERE authorship NOT IN (SELECT s FROM verdicts WHERE p = 'k:doubtedResearcher')
    """)
