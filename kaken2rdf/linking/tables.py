"""Sets up the tables that the rules share, and keeps the newest version of each record."""

from __future__ import annotations

from kaken2rdf.linking.spool import PAIR_SEPARATOR, TABLES
from kaken2rdf.rdf import model
from kaken2rdf.system.database import Database, quoted

SOURCE_BITS = 8
RANK_SHIFT = 48


def prepare(db: Database, base: str) -> None:
    for table, columns in TABLES.items():
        files = sorted(db.folder.glob(f"*.{table}"))
        db.run(f"CREATE VIEW spooled_{table} AS FROM {db.reader(files, columns)}")
    db.run(rf"""
        CREATE MACRO literal(text) AS '"' || replace(replace(text, '\', '\\'), '"', '\"') || '"';
        CREATE MACRO minted(kind, name) AS
            {quoted("<" + base)} || kind || '/' || left(md5(name), 20) || '>';
        CREATE MACRO is_doi(iri) AS starts_with(iri, '<https://doi.org/');
        CREATE MACRO is_erad(iri) AS starts_with(iri, '<https://nrid.nii.ac.jp/');
        CREATE MACRO is_orcid(iri) AS starts_with(iri, '<https://orcid.org/');

        -- An IRI that gave way to another. Chains are always resolved.
        CREATE TABLE alias (old VARCHAR, new VARCHAR);
        -- Statements that rest on more than an equal identifier. Each gets a k:Link node.
        CREATE TABLE links (s VARCHAR, p VARCHAR, o VARCHAR, rule VARCHAR, evidence VARCHAR);
        -- Merges by equal identifiers, which are only counted.
        CREATE TABLE tally (rule VARCHAR, count BIGINT);
        -- What a rule left alone, for the report.
        CREATE TABLE open_cases (kind VARCHAR, detail VARCHAR);
    """)


def keep_newest_versions(db: Database) -> None:
    """The later date wins whole. At equal dates the content decides, never the input order."""
    db.run(f"""
        CREATE TABLE versions AS
        SELECT rec, source, key, modified, digest, row_number() OVER (
            PARTITION BY source, key ORDER BY modified DESC, size DESC, digest, rec) AS place
        FROM spooled_records;

        CREATE TABLE sources AS
        SELECT source, row_number() OVER (ORDER BY source) AS number FROM versions GROUP BY source;

        -- `standing` orders records by age, and carries the source in its low bits.
        CREATE TABLE winners AS
        SELECT rec, (dense_rank() OVER (ORDER BY modified DESC) << {SOURCE_BITS}) + number AS
            standing
        FROM versions JOIN sources USING (source) WHERE place = 1;

        INSERT INTO open_cases
        SELECT DISTINCT 'same-date-versions',
            winner.key || ' differs between two records of the same date'
        FROM versions AS winner JOIN versions AS loser USING (source, key, modified)
        WHERE winner.place = 1 AND winner.digest <> loser.digest AND source = 'kaken-grant';

        CREATE TABLE hints AS FROM spooled_hints SEMI JOIN winners USING (rec);

        -- The key under which a `person` hint states the iD that this ORCID IRI names.
        CREATE MACRO orcid_key(iri) AS 'k:orcid "' || iri[-20:-2] || '"';

        CREATE MACRO hinted(wanted) AS TABLE
        SELECT coalesce(alias.new, s) AS s, key, detail, other
        FROM (FROM hints WHERE kind = wanted) LEFT JOIN alias ON s = alias.old;
    """)


def gather_claims(db: Database) -> None:
    """Take apart the subjects that need merging, and keep each statement once, at its best.

    Most subjects have one record and no conflict. They stay whole, in the view `settled`.
    """
    kinds = ", ".join({f"'a {name}'" for name in model.output_classes().values()})
    db.run(f"""
        CREATE VIEW nodes AS
        SELECT rec, coalesce(new, s) AS s, open OR new IS NOT NULL AS open, body,
            (rank << {RANK_SHIFT}) + standing AS priority,
            -- A superseded number is no longer the person's number.
            if(new IS NULL, '', 'k:eradNumber') AS outdated
        FROM spooled_nodes JOIN winners USING (rec) LEFT JOIN alias ON s = old;

        CREATE TABLE opened AS
        SELECT hash(s) AS subject FROM nodes GROUP BY ALL HAVING bool_or(open)
            OR min(rec) <> max(rec);

        CREATE VIEW settled AS SELECT s, body FROM nodes ANTI JOIN opened ON hash(s) = subject;

        CREATE TABLE edges AS
        SELECT coalesce(subject.new, s) AS s, p, coalesce(object.new, o) AS o,
            (rank << {RANK_SHIFT}) + standing AS priority, if(o LIKE '<?%', o, NULL) AS mention
        FROM spooled_edges JOIN winners USING (rec)
        LEFT JOIN alias AS subject ON s = subject.old
        LEFT JOIN alias AS object ON o = object.old;

        CREATE TABLE claims AS
        WITH bodies AS (
            SELECT s, body, outdated, min(priority) AS priority
            FROM nodes SEMI JOIN opened ON hash(s) = subject GROUP BY ALL),
        pairs AS (SELECT s, unnest(string_split(body, '{PAIR_SEPARATOR}')) AS pair, outdated,
            priority FROM bodies)
        SELECT s, p, o, min(priority) AS priority FROM (
            SELECT s, split_part(pair, ' ', 1) AS p, substr(pair, length(p) + 2) AS o, priority
            FROM pairs
            -- An output's class follows its kind, which is yet to be decided.
            WHERE p <> outdated AND pair NOT IN ({kinds})
            UNION ALL SELECT s, p, o, priority FROM edges)
        GROUP BY ALL
    """)
