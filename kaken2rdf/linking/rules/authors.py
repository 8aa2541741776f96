"""Probable authors, by name, among the members of an output's own projects."""

from __future__ import annotations

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.sql import merged
from kaken2rdf.linking.tables import ALIASES, CLAIMS, LINK_FIELDS, LINKS, OPEN_CASES, Table
from kaken2rdf.mapping.evidence import (
    AuthorCandidate,
    FamilyName,
    InferredAuthor,
    MemberName,
    ResearcherRow,
    SpelledOutInitial,
    WrittenAuthor,
)

AUTHOR_MATCHES = Table(
    "author_matches",
    "output VARCHAR, key VARCHAR, written VARCHAR, author VARCHAR, in_registry BOOLEAN, "
    "is_inferred BOOLEAN, member VARCHAR",
)
"""A written name, the author's own node if there is one, and the one member whom the name fits."""

_IS_INITIAL = "contains(key, '.')"
_FEW_PROJECTS = 8


@rule(
    given=[WrittenAuthor, MemberName],
    reads=[SpelledOutInitial, CLAIMS, ALIASES],
    makes=[AUTHOR_MATCHES],
    changes=[LINKS, LINK_FIELDS, OPEN_CASES],
)
def match_authors(db: Workspace) -> None:
    """A written name links if it fits exactly one member of the output's projects."""
    _find_fitting_members(db)
    db.run(f"""
        CREATE TABLE fitting_names AS
        SELECT output, key, written, coalesce(aliases.new, person) AS author, in_registry,
            is_inferred, member, is_clear
        FROM {merged("written_author", "output")} JOIN fits USING (output, key)
        LEFT JOIN aliases ON person = aliases.old;

        INSERT INTO open_cases
        SELECT DISTINCT 'ambiguous-author', written || ' in ' || output FROM fitting_names
        WHERE NOT is_clear AND (is_inferred OR is_erad(author) IS NOT TRUE);

        -- Where the registry identifies the author as someone else, no spelling of that name links.
        CREATE TABLE someone_else AS FROM fitting_names
        WHERE is_clear AND NOT is_inferred AND author <> member AND (is_erad(author)
            OR (is_orcid(author) AND member IN (SELECT s FROM claims WHERE p = 'k:orcid')));

        INSERT INTO author_matches
        SELECT * EXCLUDE (is_clear) FROM fitting_names ANTI JOIN someone_else USING (output, member)
        WHERE is_clear;

        -- But another iD may be the member's second, unless the member is in the list as well.
        CREATE TABLE second_orcids AS FROM someone_else
        ANTI JOIN (SELECT s AS output, o AS member FROM claims WHERE p = 'schema:author')
            USING (output, member)
        WHERE is_orcid(author);

        INSERT INTO links
        SELECT member, 'k:doubtedOrcid', author, 'second-orcid', written || ' in ' || output
        FROM second_orcids;
        INSERT INTO link_fields
        SELECT written || ' in ' || output, author_fields(written, output) FROM second_orcids;

        INSERT INTO open_cases
        SELECT DISTINCT 'second-orcid', member || ' and ' || author FROM second_orcids;

        -- Where the registry spells out an initial of KAKEN's list, its spelling decides.
        DELETE FROM author_matches WHERE rowid IN (
            SELECT author_matches.rowid FROM author_matches
            SEMI JOIN {merged("spelled_out_initial", "output")} USING (output, key)
            WHERE author IS NULL AND NOT in_registry);

        INSERT INTO links
        WITH by_name AS (FROM author_matches WHERE NOT {_IS_INITIAL})
        SELECT output, 'k:probableAuthor', member, 'author-name', written FROM by_name
        UNION ALL
        SELECT output, 'k:probableAuthor', member, 'author-initial', written
        FROM author_matches ANTI JOIN by_name USING (output, member) WHERE {_IS_INITIAL}
    """)


def _find_fitting_members(db: Workspace) -> None:
    """Make `fits`: for each output and name key, the member who has that key, and if only one has.

    The project must be both the output's and the member's. Trying all of the output's projects
    is quadratic for one DOI under thousands, and trying all of the key's is for a common name. So
    each pair starts from the side that has fewer.
    """
    db.run(f"""
        CREATE TABLE member_keys AS
        SELECT s AS project, key, person AS member
        FROM claims JOIN (SELECT DISTINCT person, key FROM {merged("member_name", "person")})
            ON o = person
        WHERE p = 'k:member';

        CREATE VIEW funded AS
        SELECT s AS output, o AS project FROM claims WHERE p = 'schema:funding';

        CREATE TABLE sought AS
        WITH key_sides AS (SELECT key, count(*) AS key_side FROM member_keys GROUP BY key),
        large_output_sides AS (
            SELECT output, count(*) AS output_side FROM funded
            GROUP BY output HAVING output_side > {_FEW_PROJECTS})
        SELECT DISTINCT output, key, coalesce(key_side < output_side, false) AS starts_from_key
        FROM {merged("written_author", "output")} JOIN key_sides USING (key)
        LEFT JOIN large_output_sides USING (output);

        CREATE TABLE fitting AS
        SELECT output, key, member FROM (FROM sought WHERE NOT starts_from_key)
        JOIN funded USING (output) JOIN member_keys USING (project, key);

        CREATE TABLE fits (output VARCHAR, key VARCHAR, member VARCHAR, is_clear BOOLEAN)
    """)
    if db.value("SELECT bool_or(starts_from_key) FROM sought"):
        db.run("""
            INSERT INTO fitting
            SELECT output, key, member FROM (FROM sought WHERE starts_from_key)
            JOIN member_keys USING (key) SEMI JOIN funded USING (output, project)
        """)
    query = "SELECT output, key, min(member), min(member) = max(member) FROM part GROUP BY ALL"
    db.insert_in_parts("fits", query, source="fitting", key="output")


@rule(
    given=[AuthorCandidate],
    reads=[ResearcherRow, WrittenAuthor, MemberName, FamilyName, ALIASES],
    changes=[LINKS, LINK_FIELDS, OPEN_CASES],
)
def adopt_kaken_candidates(db: Workspace) -> None:
    """Link KAKEN's candidates. It names each by a row id, which only their own record resolves."""
    db.run(f"""
        CREATE TABLE candidates AS
        WITH holders AS (
            SELECT row_id, min(person) AS holder FROM {merged("researcher_row", "person")}
            GROUP BY row_id HAVING min(person) = max(person))
        FROM {merged("author_candidate", "output")} LEFT JOIN holders USING (row_id)
    """)
    _find_contradicted(db)
    db.run("""
        INSERT INTO open_cases
        SELECT 'contradicted-candidate', holder || ' is not ' || written || ' in ' || output
        FROM contradicted;

        INSERT INTO links
        SELECT output, 'k:probableAuthor', holder, 'kaken-candidate',
            trim(name || ' (row ' || row_id || ')')
        FROM candidates ANTI JOIN contradicted USING (output, holder) WHERE holder NOT NULL;
        INSERT INTO link_fields
        SELECT name || ' (row ' || row_id || ')', author_fields(name, NULL)
        FROM candidates WHERE holder NOT NULL AND name <> '';

        INSERT INTO open_cases
        SELECT 'candidate-not-loaded', min(name) || ' (row ' || row_id || ')'
        FROM candidates WHERE holder IS NULL GROUP BY row_id
    """)


def _find_contradicted(db: Workspace) -> None:
    """Make `contradicted`: the list has a family name of the candidate's, but as someone else's."""
    db.run(f"""
        CREATE TABLE contradicted AS
        WITH known AS (
            SELECT DISTINCT person AS holder, key FROM {merged("member_name", "person")}
            WHERE holder IN (SELECT holder FROM candidates)),
        families AS (
            SELECT holder, split_part(key, '.', 1) AS family FROM known WHERE {_IS_INITIAL}
            UNION
            SELECT person, family FROM {merged("family_name", "person")}
            UNION
            SELECT holder, split_part(replace(name, '\u3000', ' '), ' ', 1) FROM candidates
            WHERE regexp_matches(name, '[ \u3000]')),
        listed AS (
            SELECT DISTINCT output, holder, key AS listed, written
            FROM {merged("written_author", "output")} JOIN candidates USING (output)),
        fitting AS (
            SELECT output, holder FROM listed JOIN known USING (holder)
            -- A separator may be missing. But one kanji more makes another given name.
            WHERE listed = key OR (NOT {_IS_INITIAL} AND contains(listed, key)
                AND (strlen(key) = length(key) OR length(listed) > length(key) + 1)))
        SELECT output, holder, min(written) AS written
        FROM listed JOIN families USING (holder) ANTI JOIN fitting USING (output, holder)
        WHERE contains(listed, family) AND listed <> family GROUP BY ALL
    """)


@rule(reads=[CLAIMS], changes=[LINKS])
def drop_stated_authors(db: Workspace) -> None:
    """Drop each probable author whom an identifier already states."""
    db.run("""
        DELETE FROM links WHERE rowid IN (
            SELECT links.rowid FROM links
            SEMI JOIN (SELECT s, o FROM claims WHERE p = 'schema:author') USING (s, o)
            WHERE p = 'k:probableAuthor')
    """)


@rule(given=[InferredAuthor], reads=[AUTHOR_MATCHES, ALIASES, LINKS], changes=[CLAIMS])
def identify_inferred_authors(db: Workspace) -> None:
    """Link OpenAlex's authors to members. This follows the review, which may reject the match."""
    db.run(f"""
        INSERT INTO claims
        SELECT min(authorship), 'k:probableResearcher', member, top_priority()
        FROM {merged("inferred_author", "output")} JOIN author_matches USING (output, key)
        SEMI JOIN (
            SELECT s AS output, o AS member FROM links WHERE p = 'k:probableAuthor'
            UNION ALL SELECT s, o FROM claims WHERE p = 'schema:author') USING (output, member)
        WHERE is_inferred GROUP BY output, member HAVING min(authorship) = max(authorship)
    """)
