"""Answers questions with SQL, on the tables of a dump or a store."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache, cached_property, partial
from itertools import chain
from typing import Any

from jinja2 import Environment, StrictUndefined, Template

from kaken2rdf.core.resources import resource
from kaken2rdf.core.translation import translate
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.tables import text_index
from kaken2rdf.graph.tables.build import tables_needed_by
from kaken2rdf.graph.tables.user_sql import documented_tables_in
from kaken2rdf.querying.answer import Answer
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.columns import Type
from kaken2rdf.querying.coverage import listing_of
from kaken2rdf.querying.drafts import draft_pieces
from kaken2rdf.querying.evidence import Evidence, collect_evidence
from kaken2rdf.querying.own_sql import answer_sql, sql_parameters
from kaken2rdf.querying.parameters import (
    Parameter,
    on_topic,
    sql_literal,
    topic_matches,
    with_predecessors,
)
from kaken2rdf.querying.questions import Question
from kaken2rdf.system.database import Database

Record = dict[str, Any]
_OF_HINTS = {"summary", "names", "predecessors"}


@dataclass(frozen=True)
class Rows(Sequence[tuple[Any, ...]]):
    """An answer that is still in the database, to be streamed, paged or summed."""

    db: Database
    question: Question
    sql: str
    first: str = ""
    """An ORDER BY key that goes before the question's own."""

    @cached_property
    def _count(self) -> int:
        return int(self.records("count(*) AS n")[0]["n"])

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        return self.db.rows(self._ordered(self._declared, self.first))

    def __getitem__(self, part: Any) -> Any:
        start, stop, _ = part.indices(len(self))
        limit = f"LIMIT {max(0, stop - start)} OFFSET {start}"
        return list(self.db.rows(f"{self._ordered(self._declared, self.first)} {limit}"))

    @property
    def _declared(self) -> str:
        return ", ".join(f'"{column.name}"' for column in self.question.columns)

    def _ordered(self, columns: str, first: str = "") -> str:
        """Return the SELECT with its order. As in SPARQL, a missing value is the smallest."""
        keys = [
            f"{key} NULLS {'LAST' if key.endswith('DESC') else 'FIRST'}"
            for key in self.question.order.split(", ")
        ]
        order = ", ".join([first, *keys] if first else keys)
        return f"SELECT {columns} FROM ({self.sql}) ORDER BY {order}"

    def sorted_by(self, column: str, *, descending: bool) -> Rows:
        """Sort by a column. Missing values come last either way."""
        key = f"""if("{column}"::VARCHAR = '', NULL, "{column}")"""
        return replace(self, first=f"{key} {'DESC' if descending else ''} NULLS LAST")

    def records(self, columns: str, rest: str = "") -> list[Record]:
        return self.db.records(f"SELECT {columns} FROM ({self.sql}) {rest}")

    def sorted(self, columns: str = "*", first: str = "", limit: str = "") -> list[Record]:
        """Return the records in order. `first` is a key that goes before the question's own."""
        return self.db.records(f"{self._ordered(columns, first)} {limit}")

    def summed(self, by: str = "", shown: str = "") -> list[Record]:
        """Sum the counts and yen by `key`, or of all rows. Wholly unknown yen are None.

        `shown` is the column that names a key. An empty key is None, and comes last.
        """
        sums = [
            f'coalesce(sum("{c.name}"), {"NULL" if c.type is Type.YEN else 0}) AS "{c.name}"'
            for c in self.question.columns
            if c.adds_up
        ]
        if not by:
            return self.records(", ".join(sums))
        key = f"""if("{by}"::VARCHAR = '', NULL, "{by}")"""
        columns = ", ".join([f'{key} AS key, max("{shown or by}") AS name', *sums])
        return self.records(columns, "GROUP BY 1 ORDER BY key NULLS LAST")


class TableEngine:
    def __init__(self, graph: OpenedGraph) -> None:
        self._graph, self._tables, self.db = graph, graph.tables, graph.tables.db

    def prepare(self, questions: Iterable[BoundQuestion], more: Iterable[str] = ()) -> None:
        """Make the tables of several questions, and any `more`, in one reading of the graph."""
        queries = (sql_of(each) for asked in questions for each in (asked, *listing_of(asked)))
        self._tables.prepare({*tables_needed_by(*queries), *_OF_HINTS, *more})

    def lazily(self, asked: BoundQuestion) -> Rows:
        sql = sql_of(asked)
        self._tables.prepare(tables_needed_by(sql) | _OF_HINTS)
        if asked.has_draft:
            sql = sql_of(asked, draft=self._draft_of(asked))
        return Rows(self.db, asked.question, sql)

    def _draft_of(self, asked: BoundQuestion) -> str:
        """Return the text that was given, and that of the project that was named."""
        texts = list(asked.given.get("text", ()))
        if "project" in (*asked.given, *asked.narrowing.exactly):
            self._tables.prepare(["topics"])
            named = _condition(asked, "project", "project")
            rows = self.db.rows(
                f"SELECT heads, outlines FROM topics WHERE {named} ORDER BY project"
            )
            texts += chain.from_iterable(rows)
        return "\n".join(texts)

    def learnt_from(self, asked: BoundQuestion) -> int:
        """Return the number of projects with which a draft is compared."""
        documents = sql_of(asked, asked.question.learns_from)
        return int(self.db.records(f"SELECT count(*) AS n FROM ({documents})")[0]["n"])

    def rows(self, asked: BoundQuestion) -> Answer:
        if asked.question.file:
            self.prepare([], documented_tables_in(asked.question.sql))
            values = sql_parameters(asked, self.db)
            return answer_sql(self._graph, asked.question.sql, asked.question.file, values)
        columns = asked.question.columns
        has_evidence = asked.language != "en" and any(c.type is Type.EVIDENCE for c in columns)
        self.prepare([asked], ["evidence_fields"] if has_evidence else [])
        rows = self.lazily(asked)
        # A draft's answer is short and costly, so it is computed only once.
        listed = list(iter(rows)) if asked.has_draft else rows
        return Answer([column.name for column in columns], listed, is_plain=True)

    def evidence(self, sentences: list[str]) -> dict[str, Evidence]:
        self._tables.prepare(["evidence_fields"])
        with self.db.cursor() as cursor:
            cursor.execute(
                "FROM evidence_fields WHERE sentence IN (SELECT unnest(?::JSON::VARCHAR[]))",
                [json.dumps(sentences)],
            )
            return collect_evidence(sentences, cursor.fetchall())

    def credits(self) -> tuple[str, ...]:
        return tuple(self._summary("credit"))

    def newest_record(self) -> str:
        """Return the day of the newest record, or "" if that says little about the whole.

        Rows of CSV have no date, so a few old XML records among them would date the data wrongly.
        """
        if self.has_source(("kaken-csv",)):
            self._tables.prepare(["projects"])
            [shares] = self.db.records("SELECT avg(has_reports::INTEGER) AS xml FROM projects")
            if (shares["xml"] or 0) < 0.5:
                return ""
        return max(self._summary("modified"), default="")[:10]

    def lacks(self, need: str) -> bool:
        return need in self._summary("lacks")

    def has_source(self, codes: tuple[str, ...]) -> bool:
        return not set(codes).isdisjoint(self._summary("source"))

    def knows(self, _asked: BoundQuestion, parameter: Parameter, value: str) -> bool:
        things = parameter.things(list(map(sql_literal, parameter.spellings(value))))
        return bool(self.db.records(f"{things} LIMIT 1"))

    def tally(self, asked: BoundQuestion, columns: Sequence[str]) -> list[int]:
        tests = [f"{column} <> 'no'" for column in columns]
        counted = enumerate(["true", " AND ".join(tests), *tests])
        sums = ", ".join(f"count(*) FILTER ({test}) AS n{i}" for i, test in counted)
        return list(self.lazily(asked).records(sums)[0].values())

    def first_without(self, asked: BoundQuestion, column: str, most: int) -> list[str]:
        name = asked.question.columns[0].name
        rest = f"WHERE {column} = 'no' ORDER BY 1 LIMIT {most}"
        return [row[name] for row in self.lazily(asked).records(name, rest)]

    def names_like(self, kind: str, pieces: Sequence[str], most: int) -> list[str]:
        hits = " + ".join(f"contains(lower(name), {sql_literal(piece)})::INT" for piece in pieces)
        rows = self.db.rows(f"""
            SELECT DISTINCT name, {hits} AS hits FROM names
            WHERE kind = '{kind}' AND is_offered AND hits > 0
            ORDER BY hits DESC, length(name), name LIMIT {most}""")
        return [name for name, _ in rows]

    def predecessors(self, asked: BoundQuestion) -> list[str]:
        rows = self.db.rows(f"""
            SELECT DISTINCT name FROM predecessors WHERE name NOT NULL
                AND {_condition(asked, "institution", "heir")}
                AND NOT {_condition(asked, "institution", "predecessor")} ORDER BY name""")
        return [name for (name,) in rows]

    def _summary(self, kind: str) -> list[str]:
        return [value for row_kind, value in self._summary_rows if row_kind == kind]

    @cached_property
    def _summary_rows(self) -> list[tuple[str, str]]:
        """Cached, since every page and sheet asks and a table never changes once it is made."""
        return list(self.db.rows("SELECT kind, value FROM summary ORDER BY value"))


def _condition(asked: BoundQuestion, name: str, column: str) -> str:
    if name in asked.narrowing.exactly:
        return f"{column} IN ({', '.join(map(sql_literal, asked.narrowing.exactly[name]))})"
    return asked.parameters[name].condition(column, asked.given[name])


def sql_of(asked: BoundQuestion, template: str = "", *, draft: str = "") -> str:
    """Render the question's SQL, or another `template` under the same conditions.

    Without its `draft`, a question's SQL still reads the same tables.
    """
    language, topics = asked.language, asked.given.get("topic", [])
    usual = {
        name: [asked.parameters[name].spellings(value)[0] for value in values]
        for name, values in asked.given.items()
    }
    given = {
        name: ", ".join(map(sql_literal, values))
        for name, values in {**usual, **asked.narrowing.exactly}.items()
    }

    def fits(name: str, column: str) -> str:
        if name not in given:
            return "true"
        if name == "institution" and "predecessors" in given:
            return with_predecessors(column, partial(_condition, asked, name))
        return _condition(asked, name, column)

    supplied: dict[str, str | Mapping[str, str] | Callable[..., str]] = {
        "draft_pieces": partial(draft_pieces, draft),
        "fits": fits,
        "learnt": lambda: sql_of(asked, asked.question.learns_from),
        "profiles": text_index.profiles,
        "given": given,
        "has_whole_words": partial(on_topic, topics, whole=True),
        "matches": lambda: asked.narrowing.matches or f"({topic_matches(topics)})",
        "narrowed": asked.narrowing.projects,
        "say": lambda english: sql_literal(translate(english, language)),
        "lang": language,
        "other_lang": "en" if language == "ja" else "ja",
        "now": sql_literal(datetime.now(UTC).isoformat()),
    }
    return _template(template or asked.question.sql).render(**asked.question.constants, **supplied)


@cache
def _template(sql: str) -> Template:
    shared = (resource("questions") / "sql.jinja").read_text(encoding="utf-8")
    environment = Environment(undefined=StrictUndefined, trim_blocks=True)
    environment.filters["sql"] = sql_literal
    return environment.from_string(shared.replace("\n{% endmacro", "\n{%- endmacro") + sql)
