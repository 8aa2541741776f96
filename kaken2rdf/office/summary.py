"""The tables of the yearly report, which the workbook's first sheet and the paper both lay out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from kaken2rdf.core.translation import N_
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.figures import LEVELS, OF_ANY_START, Figures
from kaken2rdf.office.staff import StaffStatus
from kaken2rdf.office.table import ReportTable
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record


def _columns(name: str, names: str) -> list[Column]:
    return [question(name).column(column) for column in names.split()]


def _first_column(name: str, column: str, key: str = "name") -> Column:
    """Return a question's column, renamed to the key under which summed rows have it."""
    return replace(question(name).column(column), name=key)


INVESTIGATORS = (
    Column("investigators", "Investigators with a number", Type.NUMBER),
    Column("withoutNumber", "Projects whose leader has none", Type.COUNT),
)
STAFF = (
    Column("name", "Department"),
    Column("staff", "Staff", Type.COUNT),
    Column("holders", "With a grant", Type.COUNT),
    Column("without", "Without a grant", Type.COUNT),
    Column("unknown", "Unknown", Type.COUNT),
    Column("share", "Share with a grant (%)", Type.PERCENT),
)
PEOPLE = (
    Column("department", "Department"),
    Column("name", "Name"),
    Column("number", "e-Rad number", Type.IDENTIFIER),
    Column("holds", "Holds a grant", Type.FLAG),
    Column("joined", "Projects as a member", Type.COUNT),
    Column("doubt", "Doubt"),
)
_OF_A_YEAR = "new continuing projects yen directYen indirectYen withoutAmount"
_YEAR_BY = {
    "category": N_("New and continuing projects in FY{}, by category"),
    "department": N_("New and continuing projects in FY{}, by department"),
}
_ADOPTED_BY = {
    "category": ("adoptions", N_("Adoptions by category")),
    "department": ("adoptions-by-department", N_("Adoptions by department")),
}
_ADOPTED = "projects yen withoutAmount statusUnknown"
_FAIR = N_("Only what is loaded counts. For a fair comparison, load the same years for each.")


class Summary:
    def __init__(self, figures: Figures, staff: StaffStatus | None) -> None:
        self._figures, self._staff, self._conditions = figures, staff, figures.conditions
        self._say, self._year = figures.conditions.say, {"funded": str(figures.conditions.year)}

    def tables(self) -> Iterator[ReportTable]:
        """Yield the tables. Departments need an institution: across several, only names agree."""
        if not self._conditions.engine.lacks("years"):
            yield self.of_the_year("category")
            yield self.trend()
            if self._conditions.own:
                yield self.of_the_year("department")
        yield self._adopted_by_year()
        yield self._adopted("category")
        if self._conditions.own:
            yield self._adopted("department")
        yield from self._sections()
        yield from self.rankings()
        yield from self.peers()
        yield from self.staff()

    def _label(self, name: str, column: str) -> str:
        return question(name).column(column).header(self._conditions.language)

    def _in_the_span(self, title: str, span: str = "") -> str:
        """Add the years to a title, so that a sum of many is not taken for one year's."""
        return self._say(N_("{0} (begun in FY{1})")).format(title, span or self._conditions.span)

    def _in_the_year(self, title: str) -> str:
        return self._say(title).format(self._conditions.year)

    def _chart(self, title: str, rows: list[Record], name: str) -> Chart:
        return Chart.of_largest(title, rows, self._label(name, "projects"))

    def of_the_year(self, by: str) -> ReportTable:
        name, title = f"funding-by-year-and-{by}", self._in_the_year(_YEAR_BY[by])
        rows, total = self._figures.year_by(by), self._figures.of_the_year
        columns = [_first_column(name, by), *_columns(name, _OF_A_YEAR)]
        table = ReportTable(f"year-{by}", title, columns, rows, total=total, rows_are=by)
        return replace(table, charts=[self._chart(title, rows, name)], narrows_to=self._year)

    def trend(self) -> ReportTable:
        name, rows = "funding-by-year", self._figures.trend
        title = self._say(N_("New and continuing projects by fiscal year"))
        money = self._say(N_("Money allotted for each fiscal year"))
        last = max(self._conditions.loaded_years, default=0)
        # The years to come would look like a collapse.
        drawn = [row for row in rows if row["key"] <= max(last, self._conditions.year)]
        stages = {stage: self._label(name, stage) for stage in ("continuing", "new")}
        yen = {"yen": self._label(name, "yen")}
        charts = [Chart.over_years(title, drawn, stages), Chart.over_years(money, drawn, yen)]
        columns = [_first_column(name, "year", "key"), *_columns(name, _OF_A_YEAR)]
        later = N_("Years after FY{} lack the projects that are yet to be won or loaded.")
        has_later = last and any(row["key"] > last for row in rows)
        notes = [self._say(later).format(last)] if has_later else []
        return ReportTable(
            "trend", title, columns, rows, notes=notes, charts=charts, rows_are="funded"
        )

    def _adopted_by_year(self) -> ReportTable:
        adoptions = self._figures.adoptions
        charts = adoptions.charts(self._conditions.language)
        rows, total = adoptions.by_year, adoptions.totals
        notes = [self._say(N_("The yen are each project's total, for all its years."))]
        if unsure := total["statusUnknown"]:
            doubt = N_("The status of {} project(s) is unknown, so some may have been declined.")
            notes.append(self._say(doubt).format(f"{unsure:,}"))
        columns = [_first_column("adoptions", "year", "key"), *_columns("adoptions", _ADOPTED)]
        return ReportTable(
            "adoptions", charts[0].title, columns, rows, total=total, notes=notes, charts=charts
        )

    def _adopted(self, by: str) -> ReportTable:
        name, title = _ADOPTED_BY[by]
        rows, total = getattr(self._figures.adoptions, f"by_{by}"), self._figures.adoptions.totals
        columns = [_first_column(name, by), *_columns(name, _ADOPTED)]
        title = self._in_the_span(self._say(title))
        charts = [self._chart(title, rows, name)]
        return ReportTable(f"adopted-{by}", title, columns, rows, total=total, charts=charts)

    def _sections(self) -> Iterator[ReportTable]:
        """Yield the table of the broadest level of review section that any project has."""
        if not self._figures.sections:
            return
        name = "adoptions-by-section"
        level, rows = next(iter(self._figures.sections.items()))
        title = self._say(N_("Adoptions by review section: {}"))
        title = self._in_the_span(title.format(self._say(LEVELS[level])))
        columns = [_first_column(name, "section"), *_columns(name, _ADOPTED)]
        overlap = N_(
            "Projects before FY2018 have no section. One in several counts under each, so the "
            "rows overlap."
        )
        notes = [] if level == "main" else [self._say(overlap)]
        charts = [self._chart(title, rows, name)]
        yield ReportTable("sections", title, columns, rows, notes=notes, charts=charts)

    def rankings(self) -> Iterator[ReportTable]:
        """Yield the ranking of the year, and that of all years that are counted."""
        year = str(self._conditions.year)
        span = self._conditions.span_with(self._figures.years_of_all_institutions())
        if year != span:
            yield self._ranking("ranking-year", dict.fromkeys(OF_ANY_START, year), year)
        yield self._ranking("ranking", {}, span)

    def _ranking(self, name: str, years: dict[str, str], span: str) -> ReportTable:
        conditions, rows = self._conditions, self._figures.ranking(years)
        only = N_(
            "Among the {:,} institution(s) whose projects are loaded. It is a national rank only "
            "if all institutions' projects of these years are."
        )
        note = self._say(only).format(rows[0]["institutions"] if rows else 0)
        if "predecessors" not in conditions.given:
            apart = N_(" A renamed or merged institution stands apart from its predecessors.")
            note += self._say(apart)
        return ReportTable(
            name,
            self._in_the_span(self._say(N_("Rank by adoptions")), span),
            _columns("institution-ranking", "institution rank projects share yen withoutAmount"),
            rows,
            notes=list(filter(None, [conditions.unapplied_note("institution-ranking"), note])),
            rows_are="institution",
            narrows_to={"department": "", **years},
        )

    def peers(self) -> Iterator[ReportTable]:
        """Yield the comparisons with peers. They have no total, as figures are never pooled."""
        if not (sides := self._figures.sides):
            return
        first = _first_column("adoptions", "institution")
        named = [{"key": side.institution.iris[0], "name": side.institution.name} for side in sides]
        adopted = [row | side.adoptions.totals for row, side in zip(named, sides, strict=True)]
        years = (row["key"] for side in sides for row in side.adoptions.by_year if row["key"])
        span = self._conditions.span_with(years)
        title = self._in_the_span(self._say(N_("Adoptions beside the peers'")), span)
        columns = [first, *_columns("adoptions", "projects yen withoutAmount"), *INVESTIGATORS]
        notes, charts = [self._say(_FAIR)], [self._chart(title, adopted, "adoptions")]
        yield ReportTable(
            "peers", title, columns, adopted, notes=notes, charts=charts, rows_are="institution"
        )
        if not self._conditions.engine.lacks("years"):
            title = self._in_the_year(N_("New and continuing projects in FY{}, beside the peers'"))
            rows = [row | side.of_the_year for row, side in zip(named, sides, strict=True)]
            columns = [first, *_columns("funding-by-year", _OF_A_YEAR)]
            yield ReportTable(
                "peers-year", title, columns, rows, rows_are="institution", narrows_to=self._year
            )
        yield self._crossed("year", self._say(N_("The peers' adoptions by starting year")))
        title = self._in_the_span(self._say(N_("The peers' adoptions by category")), span)
        yield self._crossed("category", title)

    def _crossed(self, by: str, title: str) -> ReportTable:
        """Return a table with a row for each year or category, and a column per institution."""
        sides = self._figures.sides
        columns = [
            Column(f"side{index}", side.institution.name, Type.COUNT, side.institution.iris[0])
            for index, side in enumerate(sides)
        ]
        rows: dict[object, Record] = {}
        for column, side in zip(columns, sides, strict=True):
            for row in getattr(side.adoptions, f"by_{by}"):
                empty = {"key": row["key"], "name": row["name"]} | {c.name: 0 for c in columns}
                rows.setdefault(row["key"], empty)[column.name] = row["projects"]
        ordered = sorted(rows.values(), key=lambda r: (r["key"] is None, by == "year" and r["key"]))
        first = _first_column("adoptions", by)
        return ReportTable(f"peers-by-{by}", title, [first, *columns], ordered, rows_are=by)

    def staff(self) -> Iterator[ReportTable]:
        if staff := self._staff:
            rows, total = staff.by_department, staff.totals
            yield ReportTable("staff", staff.title, STAFF, rows, total=total, notes=staff.notes)

    def ending(self) -> ReportTable:
        conditions, name = self._conditions, "ending-projects"
        years = "–".join(map(str, conditions.ending_years))
        columns = _columns(name, "number endYear title category investigator department laterGrant")
        note, rows = conditions.unapplied_note(name, OF_ANY_START), self._figures.ending
        title = self._say(N_("Ending in FY{}")).format(years)
        return ReportTable("ending", title, columns, rows, notes=[note] if note else [])
