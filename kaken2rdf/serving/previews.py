"""What a line of a list says beside a name: who the person is, or where a topic was found."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain

from markupsafe import Markup

from kaken2rdf.graph.tables.definitions import picked
from kaken2rdf.querying.parameters import sql_literal
from kaken2rdf.querying.table_engine import Record
from kaken2rdf.system.database import Database
from kaken2rdf.values import topics

_AROUND, _SHORT, _MOST_PASSAGES, _MOST_PROJECTS = 30, 90, 3, 3


def marked(text: str, spans: Iterable[tuple[int, int]]) -> Markup:
    pieces, done = [], 0
    for start, end in spans:
        pieces += [text[done:start], Markup("<mark>{}</mark>").format(text[start:end])]
        done = end
    return Markup("").join([*pieces, text[done:]])


def unlisted_projects(row: Record) -> int:
    """Return how many of a person's projects their reasons leave out."""
    return max(int(row["projects"]) - _MOST_PROJECTS, 0)


def _numbers_in(cell: str) -> list[str]:
    return [entry.split(" ")[0] for entry in cell.split(" | ")[:_MOST_PROJECTS]]


def _among(values: Iterable[str]) -> str:
    return ", ".join(map(sql_literal, values)) or "NULL"


class Previews:
    def __init__(
        self, db: Database, language: str, searched: Iterable[str] = (), texts: str = "topics"
    ) -> None:
        """`texts` is the table from which passages are read: `topics`, or its matching rows."""
        self._texts = texts
        self._db, self._pick = db, partial(picked, language=language)
        self._words = [word for topic in searched for word in topics.words_of(topic) if word]

    def mark(self, text: str) -> Markup:
        return marked(text, topics.hits(self._words, text))

    def _passages(self, lines: str, title: str) -> list[Markup]:
        """Return, for each word that the title does not show, the first line that has it."""
        passages: list[str] = []
        for word in self._words:
            if topics.hits([word], " ".join([title, *passages])):
                continue
            for line in lines.split("\n"):
                if hits := topics.hits([word], line):
                    passages.append(_cut(line, hits[0]))
                    break
        return list(map(self.mark, passages[:_MOST_PASSAGES]))

    def projects(self, column: str, values: Iterable[str]) -> dict[str, Record]:
        """Return the previews of the projects whose `project` or `number` is among the values."""
        rows = self._db.records(f"""
            SELECT project, number, coalesce({self._pick("title")}, '') AS title,
                start_year, end_year, {self._pick("investigator")} AS investigator,
                {self._pick("institution")} AS host
            FROM projects WHERE {column} IN ({_among(values)})""")
        texts = f"""SELECT project, heads || chr(10) || outlines FROM {self._texts}
            WHERE project IN ({_among(row["project"] for row in rows)})"""
        lines = dict(self._db.rows(texts)) if self._words else {}
        for row in rows:
            row["passages"] = self._passages(lines.get(row["project"], ""), row["title"])
        return {row[column]: row for row in rows}

    def listed(self, cell: str) -> list[Record]:
        """Return the previews of the projects in a cell that lists their numbers and titles."""
        projects = self.projects("number", numbers := _numbers_in(cell))
        return [projects[number] for number in numbers if number in projects]

    def reasons(self, rows: Sequence[Record], column: str) -> dict[str, Record]:
        """Return each person's first projects in the column, and their own matching keywords."""
        listed = {row["researcher"]: _numbers_in(row[column]) for row in rows}
        projects = self.projects("number", chain.from_iterable(listed.values()))
        own = dict(self._db.rows(f"FROM own_keywords WHERE researcher IN ({_among(listed)})"))
        return {
            person: {
                "projects": [projects[number] for number in numbers if number in projects],
                "keywords": self._passages(own.get(person, ""), ""),
            }
            for person, numbers in listed.items()
        }

    def explained(self, experts: Sequence[Record], *, with_reasons: bool) -> list[Record]:
        """Return rows of `experts` with `who` each person is and `why` they are listed."""
        people = self.people(row["researcher"] for row in experts)
        reasons = self.reasons(experts, "evidence") if with_reasons else {}
        return [
            row | {"who": people.get(row["researcher"]), "why": reasons.get(row["researcher"])}
            for row in experts
        ]

    def people(self, iris: Iterable[str]) -> dict[str, Record]:
        """Return what tells namesakes apart: the latest post, years and number of projects."""
        chosen = f"researcher IN ({_among(iris)})"
        rows = self._db.records(f"""
            WITH posts AS (
                SELECT researcher, min(since) AS since, max(until) AS until,
                    first(({self._pick("name")}, {self._pick("department")})
                        ORDER BY employer IS NULL, is_current DESC NULLS LAST,
                            until DESC NULLS LAST, employer, department_ja) AS post
                FROM held_posts LEFT JOIN bodies ON employer = institution
                WHERE {chosen} GROUP BY ALL),
            won AS (
                SELECT researcher, count(*) AS projects, min(number) AS number,
                    min(start_year) AS first, max(coalesce(end_year, start_year)) AS last
                FROM people JOIN projects USING (project) WHERE {chosen} GROUP BY ALL)
            SELECT researcher, erad_number, post[1] AS institution, post[2] AS department, number,
                coalesce(projects, 0) AS projects, least(since, first) AS since,
                greatest(until, last) AS until
            FROM researchers LEFT JOIN posts USING (researcher) LEFT JOIN won USING (researcher)
            WHERE {chosen}""")
        return {row["researcher"]: row for row in rows}


def _cut(line: str, hit: tuple[int, int]) -> str:
    if len(line) <= _SHORT:
        return line
    start, end = max(hit[0] - _AROUND, 0), hit[1] + _AROUND
    return ("…" if start > 0 else "") + line[start:end] + ("…" if end < len(line) else "")
