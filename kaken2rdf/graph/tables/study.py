"""The exported tables for studies of careers, authorship and citation. No page reads them."""

from __future__ import annotations

from kaken2rdf.graph.tables.definitions import FLAG, NUMBER, TEXT, YEAR, Column, TableDefinition

STUDY = (
    TableDefinition(
        "careers",
        "One row for each post of a person. Spans overlap, and KAKEN knows only the years of grants.",
        "SELECT researcher AS s, * FROM held_posts",
        (
            Column("researcher", TEXT, "researcher", "The person"),
            Column("since", YEAR, "since", "The first known fiscal year"),
            Column("until", YEAR, "until", "The last known one"),
            Column("institution", TEXT, "employer", "Their institution"),
            Column("department", TEXT, "coalesce(department_ja, department_en)", "As written"),
            Column("job_title", TEXT, "coalesce(job_title_ja, job_title_en)", "As written"),
            Column("current", FLAG, "is_current", "As of the source's export; empty if unknown"),
            Column("basis", TEXT, "basis", "`career` if the post is from the person's own record. `projects` if it is from their projects, and was held at some time in those years."),
        ),
        key=8,
    ),
    TableDefinition(
        "authorships",
        "One row for each output and author who is a node of the graph. Other authors are only in `outputs.authors`.",
        """SELECT s, o, is_stated, rules, author_id, is_stated AND s || o IN (
                SELECT author.s || orcid.o FROM [k:probableAuthor] AS author
                JOIN [k:probableOrcid] AS orcid ON author.o = orcid.s AND orcid.s <> orcid.o) AS repeats
            FROM (SELECT s, o, true AS is_stated FROM [schema:author]
                UNION ALL SELECT s, o, false FROM [k:probableAuthor] ANTI JOIN [schema:author] USING (s, o))
            LEFT JOIN (
                SELECT subject.o AS s, object.o AS o,
                    array_to_string(list_sort(list(DISTINCT code(rule.o))), ' ') AS rules
                FROM (FROM [k:subject] WHERE in_part(o)) AS subject
                SEMI JOIN (FROM [k:property] WHERE ends_with(o, '#probableAuthor')) USING (s)
                JOIN [k:object] AS object USING (s) JOIN [k:rule] AS rule USING (s)
                GROUP BY ALL) USING (s, o)
            LEFT JOIN (
                SELECT work.s, person.o, id.o AS author_id FROM [k:inferredAuthorship] AS work
                JOIN [k:probableResearcher] AS person ON work.o = person.s
                JOIN [k:openAlexAuthorId] AS id ON work.o = id.s) USING (s, o)""",
        (
            Column("output", TEXT, "s", "The output"),
            Column("researcher", TEXT, "o", "The person"),
            Column("stated", FLAG, "is_stated", "True where a source gives their identifier, or the user has confirmed them; false for a guess by name"),
            Column("rules", TEXT, "rules", "The rules behind a guess, such as author-name or the weaker author-initial"),
            Column("repeats", FLAG, "repeats", "True if this author is known only by an ORCID iD, and is probably the same person as a member in another row of this output. Leave these rows out to count authors."),
            Column("openalex_author_id", TEXT, "author_id", "OpenAlex's inference, joined by name"),
        ),
        key=2,
    ),
    TableDefinition(
        "citations",
        "One row for each reference with a DOI in a loaded registry record. As a count of citations it is a lower bound.",
        "SELECT s, o, o IN (SELECT output FROM outputs) AS is_loaded FROM [schema:citation]",
        (
            Column("citing", TEXT, "s", "The output that cites"),
            Column("cited", TEXT, "o", "The work that it cites"),
            Column("cited_is_loaded", FLAG, "is_loaded", "Whether that work is in `outputs`"),
        ),
        key=2,
    ),
    TableDefinition(
        "yearly_citations",
        "One row for each output and year in which OpenAlex counts citations. It gives only recent years.",
        """SELECT s, year, sum(try_cast(times AS BIGINT)) AS times FROM (
                SELECT DISTINCT work.s, work.o, year.o AS year, times.o AS times
                FROM [k:yearlyCitations] AS work JOIN [k:citingYear] AS year ON work.o = year.s
                JOIN [k:openAlexCitations] AS times ON work.o = times.s) GROUP BY ALL""",
        (
            Column("output", TEXT, "s", "The cited output"),
            Column("year", YEAR, "year", "The calendar year of the citing works"),
            Column("citations", NUMBER, "times", "How many they are"),
        ),
        key=2,
    ),
)  # fmt: skip
