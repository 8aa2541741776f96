"""The tables by which a draft is compared with projects and with review sections.

A project is a TF-IDF vector of unit length. docs/similarity.md explains the method.
"""

from __future__ import annotations

from kaken2rdf.system.database import Database
from kaken2rdf.values.index_terms import term_counts

DOCUMENTS = """
    SELECT project, (row_number() OVER (ORDER BY project))::INTEGER AS doc
    FROM projects SEMI JOIN topics USING (project) WHERE counted"""
# A section keeps its code when it is renamed. Without the masters, only its name holds the code.
DOCUMENT_SECTIONS = r"""
    SELECT DISTINCT doc, name_ja, name_en, start_year,
        coalesce(nullif(regexp_extract(name_ja, '^小区分(\d{5})', 1), ''), code) AS code
    FROM fields JOIN documents USING (project) JOIN projects USING (project) WHERE level = 'small'"""
TEXTS = "SELECT doc, heads || chr(10) || outlines FROM documents JOIN topics USING (project)"
_COUNTS = """
    SELECT doc, unnest(string_split(terms, ' ')) AS term,
        1 + ln(unnest(string_split(counts, ' '))::INTEGER) AS frequency
    FROM counted_terms"""
_IDF = "ln((1 + (SELECT count(*) FROM documents)) / count(*))"
TERMS = f"SELECT term, {_IDF} AS idf FROM postings GROUP BY term"
_SECTIONS_OF_KAKEN = 306


def profiles(documents: str) -> str:
    """Return SQL for each section's vector, learnt from the `doc`s that a query gives.

    It is the sum of its projects' vectors, damped so that one project's favourite term does not
    outweigh the rest. A term weighs more the fewer sections use it, once it is seen often enough
    to tell.
    """
    return f"""
        WITH labelled AS (
            SELECT DISTINCT doc, code FROM document_sections SEMI JOIN ({documents}) USING (doc)
            WHERE code NOT NULL),
        sums AS MATERIALIZED (
            SELECT term, code, sum(weight) AS total, count(*) AS uses
            FROM postings JOIN labelled USING (doc) GROUP BY ALL),
        spreads AS (
            SELECT term, sum(uses) AS seen, ln(sum(uses)) - sum(uses * ln(uses)) / sum(uses) AS entropy
            FROM sums GROUP BY term),
        weights AS MATERIALIZED (
            SELECT term, code,
                total ** 0.6 * (1 + ln({_SECTIONS_OF_KAKEN}) - entropy) * seen / (seen + 3) AS weight
            FROM sums JOIN spreads USING (term))
        SELECT term, code, (weight / size)::FLOAT AS weight FROM weights JOIN (
            SELECT code, sqrt(sum(weight * weight)) AS size FROM weights GROUP BY code) USING (code)"""


PROFILES = profiles("FROM documents")


def build_postings(db: Database) -> None:
    """Create `postings`, with the weight of each term in each project."""
    counted = ((doc, term_counts(text)) for doc, text in db.rows(TEXTS))
    rows = (
        (str(doc), " ".join(counts), " ".join(map(str, counts.values())))
        for doc, counts in counted
        if counts
    )
    db.create("counted_terms", "doc INTEGER, terms VARCHAR, counts VARCHAR", rows)
    db.run(f"""
        CREATE TABLE unscaled AS
        SELECT term, doc, frequency * idf AS weight FROM ({_COUNTS})
        JOIN (SELECT term, {_IDF} AS idf FROM ({_COUNTS}) GROUP BY term) USING (term);
        CREATE TABLE postings AS
        SELECT term, doc, (weight / size)::FLOAT AS weight FROM unscaled
        JOIN (SELECT doc, sqrt(sum(weight * weight)) AS size FROM unscaled GROUP BY doc) USING (doc);
        DROP TABLE unscaled; DROP TABLE counted_terms""")
