"""The report's tables that set the institution beside others: the ranks, and its peers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from kaken2rdf.core.translation import N_
from kaken2rdf.office.conditions import Institution
from kaken2rdf.office.figures import OF_ANY_START, Side
from kaken2rdf.office.report_tables import (
    OF_A_YEAR,
    PARTIAL,
    TableMaker,
    columns_of,
    first_column,
    starred,
)
from kaken2rdf.office.table import ReportTable
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.table_engine import Record

INVESTIGATORS = (
    Column("investigators", "Investigators with a number", Type.NUMBER),
    Column("withoutNumber", "Projects whose leader has none", Type.COUNT),
)
_RANKS_TOO_HIGH = N_(
    "So the other institutions' ranks and shares may be higher than they really are."
)


class Comparisons(TableMaker):
    def rankings(self) -> Iterator[ReportTable]:
        """Yield the ranking of the year, and that of all years that are counted."""
        year = str(self._conditions.year)
        span = self._conditions.span_of_all_institutions
        of_the_year = self._ranking("ranking-year", dict.fromkeys(OF_ANY_START, year), year)
        if year != span and of_the_year.rows:
            yield of_the_year
        yield self._ranking("ranking", {}, span)

    def _ranking(self, name: str, years: dict[str, str], span: str) -> ReportTable:
        conditions, ranked = self._conditions, self._figures.ranking(years)
        rows = [self._with_span(row, span) for row in ranked]
        loaded = self._figures.ranked_hosts(years)
        is_uneven = any(row.get("mark") for row in rows)
        only = N_(
            "Among the {:,} institution(s) whose projects are loaded. It is a national rank only "
            "if all institutions' projects of these years are."
        )
        note = self._say(only).format(rows[0]["institutions"] if rows else len(loaded))
        if "predecessors" not in conditions.given:
            apart = N_(" A renamed or merged institution stands apart from its predecessors.")
            note += self._say(apart)
        if unranked := [one.name for one in conditions.institutions if loaded.isdisjoint(one.iris)]:
            left_out = N_(" Not ranked, since the data lacks these years for them: {}.")
            note += self._say(left_out).format(", ".join(unranked))
        return ReportTable(
            name,
            self._in_the_span(self._say(N_("Rank by adoptions")), span),
            columns_of("institution-ranking", "institution rank projects share yen withoutAmount"),
            rows,
            notes=[
                *filter(None, [conditions.unapplied_note("institution-ranking"), note]),
                self._say(N_("The yen are each project's total, for all its years.")),
                *self._note_on_spans(rows),
                *([self._say(_RANKS_TOO_HIGH)] if is_uneven else []),
            ],
            lacks_rows=True,
            rows_are="institution",
            narrows_to={"department": "", **conditions.compared, **years},
        )

    def _with_span(self, row: Record, span: str) -> Record:
        """Mark an institution's sum over several years, unless it is loaded for all of them."""
        if row.get("is_unloaded"):
            return row
        loaded = self._conditions.loaded_of([Institution("", (row["key"],))])
        is_partial = not all(loaded.has_new(int(year)) for year in span.split("–"))
        if is_partial and not row["projects"]:
            return dict.fromkeys(row) | {
                "key": row["key"],
                "name": row["name"],
                "is_unloaded": True,
            }
        return row | {"is_partial": is_partial, "mark": "*" if is_partial else ""}

    def _note_on_spans(self, rows: Iterable[Record]) -> list[str]:
        note = N_("* Not all of these years are in the data for this institution.")
        return [self._say(note)] if any(row.get("mark") for row in rows) else []

    def peers(self) -> Iterator[ReportTable]:
        """Yield the comparisons with peers. They have no total, as figures are never pooled."""
        if not (sides := self._figures.sides):
            return
        first = first_column("adoptions", "institution")
        named = [{"key": side.institution.iris[0], "name": self._name_of(side)} for side in sides]
        adopted = [
            row | self._if_loaded(side, side.adoptions.totals)
            for row, side in zip(named, sides, strict=True)
        ]
        years = (row["key"] for side in sides for row in side.adoptions.by_year if row["key"])
        span = self._conditions.span_compared(years)
        title = self._in_the_span(self._say(N_("Adoptions beside the peers'")), span)
        columns = [first, *columns_of("adoptions", "projects yen withoutAmount"), *INVESTIGATORS]
        adopted = [self._with_span(row, span) for row in adopted]
        drawn = [row for row in adopted if not row.get("is_unloaded")]
        notes = self._note_on_spans(adopted) + self._notes_on_peers()
        charts = [self._chart(title, drawn, "adoptions")]
        table = ReportTable("peers", title, columns, adopted, notes=notes, charts=charts)
        yield replace(table, rows_are="institution", narrows_to=self._conditions.compared)
        if not self._conditions.engine.lacks("years"):
            title = self._in_the_year(N_("New and continuing projects in FY{}, beside the peers'"))
            rows = starred(
                row | self._if_loaded(side, side.of_the_year)
                for row, side in zip(named, sides, strict=True)
            )
            columns = [first, *columns_of("funding-by-year", OF_A_YEAR)]
            notes = [self._say(PARTIAL)] if any(row["is_partial"] for row in rows) else []
            table = ReportTable("peers-year", title, columns, rows, notes=notes)
            yield replace(table, rows_are="institution", narrows_to=self._year)
        yield self._crossed("year", self._say(N_("The peers' adoptions by starting year")))
        title = self._in_the_span(self._say(N_("The peers' adoptions by category")), span)
        table = self._crossed("category", title)
        first, *others = table.columns
        marked = [
            replace(column, label=f"{column.label} *") if row.get("mark") else column
            for column, row in zip(others, adopted, strict=True)
        ]
        notes, narrows_to = self._note_on_spans(adopted), self._conditions.compared
        yield replace(table, columns=[first, *marked], notes=notes, narrows_to=narrows_to)

    def _name_of(self, side: Side) -> str:
        """Add the department to our own name, lest its figures pass for the institution's."""
        is_own = side.institution in self._conditions.own
        departments = self._conditions.given.get("department", []) if is_own else []
        return " ".join([side.institution.name, *departments])

    def _if_loaded(self, side: Side, sums: Record) -> Record:
        """Return the sums, or none for a peer that is not loaded, or not for this year."""
        if side.institution in self._conditions.own or (
            side.loaded and (sums["projects"] or not sums.get("is_partial"))
        ):
            return sums
        return dict.fromkeys(sums) | {"is_unloaded": True}

    def _notes_on_peers(self) -> list[str]:
        """Say which years each institution has, where they differ, and whom a department is of."""
        sides, notes = self._figures.sides, []
        if len({side.loaded for side in sides}) > 1:
            spans = (f"{side.institution.name}: {self._span_of(side)}" for side in sides)
            note = N_("The data does not have the same starting years for each. {}.")
            notes.append(self._say(note).format("; ".join(spans)))
        if "department" in self._conditions.given:
            note = N_("The department applies only to {}. The peers' figures are of all theirs.")
            notes.append(self._say(note).format(self._conditions.title))
        return notes

    def _span_of(self, side: Side) -> str:
        return side.loaded.span or self._say(N_("not loaded"))

    def _crossed(self, by: str, title: str) -> ReportTable:
        """Return a table with a row for each year or category, and a column per institution."""
        sides = self._figures.sides
        columns = [
            Column(f"side{index}", self._name_of(side), Type.COUNT, side.institution.iris[0])
            for index, side in enumerate(sides)
        ]
        rows: dict[object, Record] = {}
        for column, side in zip(columns, sides, strict=True):
            for row in getattr(side.adoptions, f"by_{by}"):
                empty = {"key": row["key"], "name": row["name"]} | {c.name: 0 for c in columns}
                rows.setdefault(row["key"], empty)[column.name] = row["projects"]
        for row in rows.values():
            row["unloaded"] = [
                column.name
                for column, side in zip(columns, sides, strict=True)
                if not self._is_known(side, row[column.name], row["key"] if by == "year" else None)
            ]
            row.update(dict.fromkeys(row["unloaded"]))
        known = (row for row in rows.values() if any(row[column.name] for column in columns))
        ordered = sorted(known, key=lambda r: (r["key"] is None, by == "year" and r["key"]))
        first = first_column("adoptions", by)
        return ReportTable(f"peers-by-{by}", title, [first, *columns], ordered, rows_are=by)

    def _is_known(self, side: Side, count: int, year: int | None) -> bool:
        if count and (side.loaded or side.institution in self._conditions.own):
            return True
        return side.loaded.has_new(year) if year else side.is_compared
