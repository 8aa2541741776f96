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
    return [question(name).column(one) for one in names.split()]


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


class Summary:
    def __init__(self, figures: Figures, staff: StaffStatus | None) -> None:
        self._figures, self._staff, self._conditions = figures, staff, figures.conditions
        self._say, self._year = figures.conditions.say, {"funded": str(figures.conditions.year)}

    def tables(self) -> Iterator[ReportTable]:
        """Departments of different institutions have nothing in common but their names."""
        has_own = bool(self._conditions.own)
        if not self._conditions.engine.lacks("years"):
            yield self.of_the_year("category")
            yield self.trend()
            yield from [self.of_the_year("department")] * has_own
        yield self._adopted_by_year()
        yield self._adopted("category")
        yield from [self._adopted("department")] * has_own
        yield from self._sections()
        yield from self.rankings()
        yield from self.peers()
        yield from self.staff()

    def _label(self, name: str, column: str) -> str:
        return question(name).column(column).header(self._conditions.language)

    def _in_the_span(self, title: str, span: str = "") -> str:
        """Beside a year's tables, a sum of many years must say so."""
        said = self._say(N_("{0} (begun in FY{1})"))
        return said.format(title, span or self._conditions.span)

    def _in_the_year(self, title: str) -> str:
        return self._say(title).format(self._conditions.year)

    def of_the_year(self, by: str) -> ReportTable:
        figures, name = self._figures, f"funding-by-year-and-{by}"
        title, rows = self._in_the_year(_YEAR_BY[by]), getattr(figures, f"year_by_{by}")
        columns = [replace(question(name).column(by), name="name"), *_columns(name, _OF_A_YEAR)]
        chart = Chart.of_largest(title, rows, self._label(name, "projects"))
        return ReportTable(
            f"year-{by}",
            title,
            columns,
            rows,
            total=figures.of_the_year,
            charts=[chart],
            rows_are=by,
            narrows_to=self._year,
        )

    def trend(self) -> ReportTable:
        name, rows = "funding-by-year", self._figures.trend
        title = self._say(N_("New and continuing projects by fiscal year"))
        money = self._say(N_("Money allotted for each fiscal year"))
        last = max(self._conditions.loaded_years, default=0)
        # The years to come would look like a collapse.
        drawn = [row for row in rows if row["key"] <= max(last, self._conditions.year)]
        charts = [
            Chart.over_years(
                title, drawn, {m: self._label(name, m) for m in ("continuing", "new")}
            ),
            Chart.over_years(money, drawn, {"yen": self._label(name, "yen")}),
        ]
        columns = [replace(question(name).column("year"), name="key"), *_columns(name, _OF_A_YEAR)]
        later = N_("Years after FY{} lack the projects that are yet to be won or loaded.")
        has_later = last and any(row["key"] > last for row in rows)
        notes = [self._say(later).format(last)] if has_later else []
        return ReportTable(
            "trend", title, columns, rows, notes=notes, charts=charts, rows_are="funded"
        )

    def _adopted_by_year(self) -> ReportTable:
        adoptions = self._figures.adoptions
        charts = adoptions.charts(self._conditions.language)
        title = charts[0].title
        year = replace(question("adoptions").column("year"), name="key")
        whole = self._say(N_("The yen are each project's total, for all its years."))
        doubt = N_("The status of {} project(s) is unknown, so some may have been declined.")
        unsure = adoptions.totals["statusUnknown"]
        notes = [whole] + [self._say(doubt).format(f"{unsure:,}")] * bool(unsure)
        columns = [year, *_columns("adoptions", _ADOPTED)]
        return ReportTable(
            "adoptions",
            title,
            columns,
            adoptions.by_year,
            total=adoptions.totals,
            notes=notes,
            charts=charts,
        )

    def _adopted(self, by: str) -> ReportTable:
        adoptions = self._figures.adoptions
        (name, title), rows = _ADOPTED_BY[by], getattr(adoptions, f"by_{by}")
        columns = [replace(question(name).column(by), name="name"), *_columns(name, _ADOPTED)]
        title = self._in_the_span(self._say(title))
        chart = Chart.of_largest(title, rows, self._label(name, "projects"))
        return ReportTable(
            f"adopted-{by}", title, columns, rows, total=adoptions.totals, charts=[chart]
        )

    def _sections(self) -> Iterator[ReportTable]:
        name = "adoptions-by-section"
        for level, rows in list(self._figures.sections.items())[:1]:
            title = self._say(N_("Adoptions by review section: {}"))
            title = self._in_the_span(title.format(self._say(LEVELS[level])))
            columns = [
                replace(question(name).column("section"), name="name"),
                *_columns(name, _ADOPTED),
            ]
            overlap = N_(
                "Projects before FY2018 have no section. One in several counts under each, so the "
                "rows overlap."
            )
            notes = [self._say(overlap)] * (level != "main")
            chart = Chart.of_largest(title, rows, self._label(name, "projects"))
            yield ReportTable("sections", title, columns, rows, notes=notes, charts=[chart])

    def rankings(self) -> Iterator[ReportTable]:
        """Of the year, and of all years that are counted."""
        year = str(self._conditions.year)
        span = self._conditions.span_with(self._figures.everyones_years())
        if year != span:
            yield self._ranking("ranking-year", dict.fromkeys(OF_ANY_START, year), year)
        yield self._ranking("ranking", {}, span)

    def _ranking(self, name: str, years: dict[str, str], span: str) -> ReportTable:
        conditions, rows = self._conditions, self._figures.ranking(years)
        only = N_(
            "Among the {:,} institution(s) whose projects are loaded. It is a national rank only "
            "if all institutions' projects of these years are."
        )
        apart = N_(" A renamed or merged institution stands apart from its predecessors.")
        said = self._say(only).format(rows[0]["institutions"] if rows else 0)
        said += self._say(apart) * ("predecessors" not in conditions.given)
        return ReportTable(
            name,
            self._in_the_span(self._say(N_("Rank by adoptions")), span),
            _columns("institution-ranking", "institution rank projects share yen withoutAmount"),
            rows,
            notes=list(filter(None, [conditions.not_kept("institution-ranking"), said])),
            rows_are="institution",
            narrows_to={"department": "", **years},
        )

    def peers(self) -> Iterator[ReportTable]:
        """There is no total: their figures are never pooled."""
        if not (sides := self._figures.sides):
            return
        name = replace(question("adoptions").column("institution"), name="name")
        named = [{"key": side.party.iris[0], "name": side.party.name} for side in sides]
        adopted = [one | side.adoptions.totals for one, side in zip(named, sides, strict=True)]
        years = (row["key"] for side in sides for row in side.adoptions.by_year if row["key"])
        span = self._conditions.span_with(years)
        title = self._in_the_span(self._say(N_("Adoptions beside the peers'")), span)
        fair = N_(
            "Only what is loaded counts. For a fair comparison, load the same years for each."
        )
        chart = Chart.of_largest(title, adopted, self._label("adoptions", "projects"))
        columns = [name, *_columns("adoptions", "projects yen withoutAmount"), *INVESTIGATORS]
        yield ReportTable(
            "peers",
            title,
            columns,
            adopted,
            notes=[self._say(fair)],
            charts=[chart],
            rows_are="institution",
        )
        if not self._conditions.engine.lacks("years"):
            title = self._in_the_year(N_("New and continuing projects in FY{}, beside the peers'"))
            rows = [one | side.of_the_year for one, side in zip(named, sides, strict=True)]
            yield ReportTable(
                "peers-year",
                title,
                [name, *_columns("funding-by-year", _OF_A_YEAR)],
                rows,
                rows_are="institution",
                narrows_to=self._year,
            )
        yield self._crossed("year", self._say(N_("The peers' adoptions by starting year")))
        title = self._in_the_span(self._say(N_("The peers' adoptions by category")), span)
        yield self._crossed("category", title)

    def _crossed(self, by: str, title: str) -> ReportTable:
        """A row for each year or category, and a column for each institution."""
        sides = self._figures.sides
        columns = [
            Column(f"side{at}", one.party.name, Type.COUNT, one.party.iris[0])
            for at, one in enumerate(sides)
        ]
        rows: dict[object, Record] = {}
        for column, side in zip(columns, sides, strict=True):
            for row in getattr(side.adoptions, f"by_{by}"):
                empty = {"key": row["key"], "name": row["name"]} | {c.name: 0 for c in columns}
                rows.setdefault(row["key"], empty)[column.name] = row["projects"]
        ordered = sorted(rows.values(), key=lambda r: (r["key"] is None, by == "year" and r["key"]))
        first = replace(question("adoptions").column(by), name="name")
        return ReportTable(f"peers-by-{by}", title, [first, *columns], ordered, rows_are=by)

    def staff(self) -> Iterator[ReportTable]:
        if staff := self._staff:
            yield ReportTable(
                "staff",
                staff.title,
                STAFF,
                staff.by_department,
                total=staff.totals,
                notes=staff.notes,
            )

    def ending(self) -> ReportTable:
        conditions, name = self._conditions, "ending-projects"
        years = "–".join(map(str, conditions.ending_years))
        columns = _columns(name, "number endYear title category investigator department laterGrant")
        notes = [conditions.not_kept(name, OF_ANY_START)]
        title = self._say(N_("Ending in FY{}")).format(years)
        return ReportTable(
            "ending", title, columns, self._figures.ending, notes=list(filter(None, notes))
        )
