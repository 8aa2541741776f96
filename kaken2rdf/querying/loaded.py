"""What is loaded. An office downloads some institutions and some years, and every figure depends
on that choice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from kaken2rdf.core.translation import Message
from kaken2rdf.graph.tables.definitions import picked
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.parameters import sql_literal, with_predecessors
from kaken2rdf.querying.table_engine import TableEngine, sql_of
from kaken2rdf.values import typed

YEARS_BEFORE = 4
"""Few grants continue for longer after their first year. The questions' macros repeat it."""
_MOST_NAMED = 5


def span_in_words(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


@dataclass(frozen=True)
class Loaded:
    """The starting years for which an institution's projects are loaded. It is false for none."""

    years: range

    @classmethod
    def of(cls, engine: TableEngine, hosts: Sequence[str], *, predecessors: bool = False) -> Self:
        """Return the years of these institutions together, or without any, of the whole graph."""

        def is_host(column: str) -> str:
            return f"{column} IN ({', '.join(map(sql_literal, hosts))})" if hosts else "true"

        engine.prepare([], ["loaded"])
        condition = with_predecessors("host", is_host) if predecessors else is_host("host")
        query = f"SELECT min(first_loaded), max(last_loaded) FROM loaded WHERE {condition}"
        [(first, last)] = engine.db.rows(query)
        return cls(range(first, last + 1) if first else range(0))

    def __bool__(self) -> bool:
        return bool(self.years)

    @property
    def span(self) -> str:
        """The years in words, such as 2018–2025, or "" if there are none."""
        return span_in_words(self.years[0], self.years[-1]) if self.years else ""

    def has_new(self, year: int | None) -> bool:
        """Whether the year's new projects are known. Between loaded years, none means none."""
        return year in self.years

    def is_complete(self, year: int | None) -> bool:
        """Whether its continuing projects are known too, and so its money."""
        return year is not None and year in self.years and year - YEARS_BEFORE in self.years


def hosts_loaded_for(engine: TableEngine, since: int = 0, until: int = 9999) -> set[str]:
    """Return the institutions whose new projects are loaded for some of these years."""
    engine.prepare([], ["loaded"])
    rows = engine.db.rows("FROM loaded WHERE host NOT NULL")
    return {host for host, first, last in rows if first <= until and since <= last}


def is_uneven(engine: TableEngine) -> bool:
    """Whether the institutions are loaded for different years, so that their sum may mislead."""
    engine.prepare([], ["loaded"])
    spans = "SELECT count(DISTINCT (first_loaded, last_loaded)) FROM loaded WHERE host NOT NULL"
    return bool(engine.db.value(spans) > 1)


def uneven_comparison(asked: BoundQuestion, engine: TableEngine) -> list[str]:
    """Name the compared institutions that are not loaded for all the years that count."""
    is_compared = asked.narrowing.projects
    if asked.question.compares == "asked":
        named = asked.narrowing.exactly.get("institution") or asked.given.get("institution", [])
        if len(named) < 2:
            return []
        is_compared = sql_of(asked, "{{ fits('institution', 'start_institution') }}")
    engine.prepare([], ["loaded", "bodies", "projects"])
    compared = f"""
        FROM (FROM projects WHERE counted AND {is_compared})
        JOIN bodies ON start_institution = bodies.institution
        LEFT JOIN loaded ON start_institution = loaded.host"""
    [(earliest, latest)] = engine.db.rows(f"SELECT min(first_loaded), max(last_loaded) {compared}")
    if earliest is None:
        return []
    since, until = ([typed.year(y) or 0 for y in asked.given.get(n, ())] for n in ("from", "to"))
    first, last = min(since, default=earliest), max(until, default=latest)
    rows = engine.db.records(f"""
        SELECT coalesce(name_{asked.language}, name_ja, name_en, start_institution) AS name
        {compared}
        WHERE start_year BETWEEN {first if since else 0} AND {last if until else 9999}
            AND NOT coalesce(first_loaded <= {first} AND last_loaded >= {last}, false)
        GROUP BY start_institution, 1 ORDER BY count(*) DESC, 1""")
    if not rows:
        return []
    note = Message(
        "{0:,} institution(s) are not loaded for all of FY{1}, so their counts are too low: {2}. "
        "That affects ranks and ratios too. Choose years that are loaded for all.",
        len(rows),
        span_in_words(*sorted((first, last))),
        first_names([row["name"] for row in rows]),
    )
    return [note.translated(asked.language)]


def first_names(names: Sequence[str]) -> str:
    """Return the first few names as a list in words, which shows if there are more."""
    return ", ".join(names[:_MOST_NAMED]) + (", …" if names[_MOST_NAMED:] else "")


def partly_loaded_hosts(engine: TableEngine, first: int, last: int, language: str) -> list[str]:
    """Name each loaded institution that lacks some of these years, with the years that it has."""
    engine.prepare([], ["loaded", "bodies"])
    rows = engine.db.rows(f"""
        SELECT {picked("name", language)}, first_loaded, last_loaded
        FROM loaded JOIN bodies ON host = institution
        WHERE first_loaded > {first} OR last_loaded < {last} ORDER BY 1""")
    return [f"{name} ({span_in_words(*span)})" for name, *span in rows]


def only_loaded_hosts(engine: TableEngine) -> str:
    """Return a condition on `projects` that leaves out the institutions that are not loaded."""
    hosts = ", ".join(map(sql_literal, sorted(hosts_loaded_for(engine))))
    return f"start_institution IN ({hosts or 'NULL'})"
