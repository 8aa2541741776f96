"""What is loaded. An office downloads some institutions and some years, and every figure depends
on that choice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from kaken2rdf.querying.parameters import sql_literal, with_predecessors
from kaken2rdf.querying.table_engine import TableEngine

YEARS_BEFORE = 4
"""Few grants continue for longer after their first year. The questions' macros repeat it."""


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
        return "–".join(dict.fromkeys(map(str, [*self.years[:1], *self.years[-1:]])))

    def has_new(self, year: int | None) -> bool:
        """Whether the year's new projects are known. Between loaded years, none means none."""
        return year in self.years

    def is_complete(self, year: int | None) -> bool:
        """Whether its continuing projects are known too, and so its money."""
        return year is not None and year in self.years and year - YEARS_BEFORE in self.years


def hosts_loaded_for(engine: TableEngine, year: int | None = None) -> set[str]:
    """Return the institutions whose new projects of this year, or of any, are loaded."""
    engine.prepare([], ["loaded"])
    rows = engine.db.rows("FROM loaded WHERE host NOT NULL")
    return {host for host, first, last in rows if year is None or first <= year <= last}


def is_uneven(engine: TableEngine) -> bool:
    """Whether the institutions are loaded for different years, so that their sum may mislead."""
    engine.prepare([], ["loaded"])
    spans = "SELECT count(DISTINCT (first_loaded, last_loaded)) FROM loaded WHERE host NOT NULL"
    return bool(engine.db.value(spans) > 1)
