"""What a line of a list says beside a name: who the person is, or where a topic was found."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from markupsafe import Markup

from kaken2rdf.graph.tables.definitions import picked
from kaken2rdf.querying.parameters import sql_literal
from kaken2rdf.querying.table_engine import Record
from kaken2rdf.system.database import Database
from kaken2rdf.values import topics

_AROUND, _SHORT, _MOST_PASSAGES, MOST_PROJECTS = 30, 90, 3, 3


def marked(text: str, spans: Iterable[tuple[int, int]]) -> Markup:
    pieces, done = [], 0
    for start, end in spans:
        pieces += [text[done:start], Markup("<mark>{}</mark>").format(text[start:end])]
        done = end
    return Markup("").join([*pieces, text[done:]])


def _among(values: Iterable[str]) -> str:
    return ", ".join(map(sql_literal, values)) or "NULL"


class Previews:
    def __init__(self, db: Database, language: str, asked: Iterable[str] = ()) -> None:
        """`asked` are the topics."""
        self._db, self._pick = db, partial(picked, language=language)
        self._words = [word for one in asked for word in topics.words_of(one) if word]

    def mark(self, text: str) -> Markup:
        return marked(text, topics.hits(self._words, text))

    def _passages(self, lines: str, shown: str) -> list[Markup]:
        """For each word that the title does not show, the first line that has it."""
        found: list[str] = []
        for word in self._words:
            if not topics.hits([word], " ".join([shown, *found])):
                cuts = (
                    _cut(line, hit)
                    for line in lines.split("\n")
                    for hit in topics.hits([word], line)
                )
                found += [cut for cut in [next(cuts, "")] if cut]
        return list(map(self.mark, found[:_MOST_PASSAGES]))

    def projects(self, column: str, values: Iterable[str]) -> dict[str, Record]:
        """By `project` or by `number`."""
        found = self._db.records(f"""
            SELECT project, number, coalesce({self._pick("title")}, '') AS title,
                start_year, end_year, {self._pick("investigator")} AS investigator,
                {self._pick("institution")} AS host
            FROM projects WHERE {column} IN ({_among(values)})""")
        texts = f"""SELECT project, heads || chr(10) || outlines FROM topics
            WHERE project IN ({_among(row["project"] for row in found)})"""
        lines = dict(self._db.rows(texts)) if self._words else {}
        return {
            row[column]: row
            | {"passages": self._passages(lines.get(row["project"], ""), row["title"])}
            for row in found
        }

    def reasons(self, rows: Sequence[Record], column: str) -> dict[str, Record]:
        """For each person, their first projects in a column that lists them, and own keywords."""
        listed = {
            row["researcher"]: [
                line.split(" ")[0] for line in row[column].split(" | ")[:MOST_PROJECTS]
            ]
            for row in rows
        }
        projects = self.projects("number", (one for each in listed.values() for one in each))
        own = dict(self._db.rows(f"FROM own_keywords WHERE researcher IN ({_among(listed)})"))
        return {
            person: {
                "projects": [projects[number] for number in numbers if number in projects],
                "keywords": self._passages(own.get(person, ""), ""),
            }
            for person, numbers in listed.items()
        }

    def people(self, iris: Iterable[str]) -> dict[str, Record]:
        """What tells namesakes apart: the latest post, the years and the number of projects."""
        ours = f"researcher IN ({_among(iris)})"
        found = self._db.records(f"""
            WITH held AS (
                SELECT researcher, min(since) AS since, max(until) AS until,
                    first(({self._pick("name")}, {self._pick("department")})
                        ORDER BY employer IS NULL, is_current DESC NULLS LAST,
                            until DESC NULLS LAST, employer, department_ja) AS post
                FROM held_posts LEFT JOIN bodies ON employer = institution
                WHERE {ours} GROUP BY ALL),
            won AS (
                SELECT researcher, count(*) AS projects, min(number) AS number,
                    min(start_year) AS first, max(coalesce(end_year, start_year)) AS last
                FROM people JOIN projects USING (project) WHERE {ours} GROUP BY ALL)
            SELECT researcher, erad_number, post[1] AS institution, post[2] AS department, number,
                coalesce(projects, 0) AS projects, least(since, first) AS since,
                greatest(until, last) AS until
            FROM researchers LEFT JOIN held USING (researcher) LEFT JOIN won USING (researcher)
            WHERE {ours}""")
        return {row["researcher"]: row for row in found}


def _cut(line: str, hit: tuple[int, int]) -> str:
    if len(line) <= _SHORT:
        return line
    start, end = max(hit[0] - _AROUND, 0), hit[1] + _AROUND
    return "…" * (start > 0) + line[start:end] + "…" * (end < len(line))
