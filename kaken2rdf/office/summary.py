"""The tables of the yearly report, which the workbook's first sheet and the paper both lay out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from kaken2rdf.core.translation import N_
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.comparisons import Comparisons
from kaken2rdf.office.figures import LEVELS, OF_ANY_START, Figures
from kaken2rdf.office.report_tables import (
    OF_A_YEAR,
    PARTIAL,
    TableMaker,
    columns_of,
    first_column,
    starred,
)
from kaken2rdf.office.staff import StaffStatus
from kaken2rdf.office.strengths import contents_of_broad_sections, strengths_table
from kaken2rdf.office.table import ReportTable
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.hints import has_masters
from kaken2rdf.querying.table_engine import Record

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
_YEAR_BY = {
    "category": N_("New and continuing projects in FY{}, by category"),
    "department": N_("New and continuing projects in FY{}, by department"),
}
_ADOPTED_BY = {
    "category": ("adoptions", N_("Adoptions by category")),
    "department": ("adoptions-by-department", N_("Adoptions by department")),
}
_ADOPTED = "projects yen withoutAmount statusUnknown"
TOO_LOW = N_("The data lacks some of this year's projects, so these figures are too low.")
MORE_MAY_END = N_(
    "Projects that began in years which the data lacks may end then too, so the count is too low."
)
_OVERLAP = N_(
    "A project has no section of this size if it began before FY2018, was reviewed in a larger "
    "one, or is of a category without them. A project that belongs to several sections "
    "counts under each, so the rows overlap."
)
_NO_MASTERS = N_("With NII's masters, small sections would be rolled up to medium and broad ones.")
ENDING = (
    Column("name", "Department"),
    Column("projects", "Ending projects", Type.COUNT),
    Column("yes", "With a later grant", Type.COUNT),
    Column("no", "Without one so far", Type.COUNT),
    Column("unknown", "Unknown", Type.COUNT),
)


class Summary(TableMaker):
    def __init__(self, figures: Figures, staff: StaffStatus | None) -> None:
        super().__init__(figures)
        self._staff, self.comparisons = staff, Comparisons(figures)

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
        yield from self.comparisons.rankings()
        yield from self.comparisons.peers()
        yield from self.strengths()
        yield from self.staff()

    def of_the_year(self, by: str) -> ReportTable:
        name, title = f"funding-by-year-and-{by}", self._in_the_year(_YEAR_BY[by])
        rows, total = self._figures.year_by(by), self._figures.of_the_year
        columns = [first_column(name, by), *columns_of(name, OF_A_YEAR)]
        notes = [self._say(TOO_LOW)] if total["is_partial"] else []
        table = ReportTable(
            f"year-{by}", title, columns, rows, total=total, notes=notes, rows_are=by
        )
        charts = [self._chart(title, rows, name)]
        return replace(table, charts=charts, narrows_to=self._year, lacks_rows=total["is_partial"])

    def trend(self) -> ReportTable:
        name, rows = "funding-by-year", starred(self._figures.trend)
        title = self._say(N_("New and continuing projects by fiscal year"))
        money = self._say(N_("Money allotted for each fiscal year"))
        stages = {stage: self._label(name, stage) for stage in ("continuing", "new")}
        yen = {"yen": self._label(name, "yen")}
        charts = [Chart.over_years(title, rows, stages), Chart.over_years(money, rows, yen)]
        columns = [first_column(name, "year", "key"), *columns_of(name, OF_A_YEAR)]
        notes = [self._say(PARTIAL)] if any(row["is_partial"] for row in rows) else []
        table = ReportTable("trend", title, columns, rows, notes=notes, charts=charts)
        return replace(table, rows_are="funded", lacks_rows=self._lacks_adoptions)

    def _adopted_by_year(self) -> ReportTable:
        adoptions = self._figures.adoptions
        charts = adoptions.charts(self._conditions.language)
        rows, total = adoptions.by_year, adoptions.totals
        notes = [self._say(N_("The yen are each project's total, for all its years."))]
        if any(row.get("mark") for row in rows):
            stray = N_(
                "* The data has only a few projects of this year, which other records mention."
            )
            notes.append(self._say(stray))
        if unsure := total["statusUnknown"]:
            doubt = N_("The status of {} project(s) is unknown, so some may have been declined.")
            notes.append(self._say(doubt).format(f"{unsure:,}"))
        columns = [first_column("adoptions", "year", "key"), *columns_of("adoptions", _ADOPTED)]
        table = ReportTable("adoptions", charts[0].title, columns, rows, total=total, notes=notes)
        return replace(table, charts=charts, lacks_rows=self._lacks_adoptions)

    @property
    def _lacks_adoptions(self) -> bool:
        return not all(map(self._conditions.loaded.has_new, self._conditions.counted_ends()))

    def _adopted(self, by: str) -> ReportTable:
        name, title = _ADOPTED_BY[by]
        rows, total = getattr(self._figures.adoptions, f"by_{by}"), self._figures.adoptions.totals
        columns = [first_column(name, by), *columns_of(name, _ADOPTED)]
        title = self._in_the_span(self._say(title))
        charts = [self._chart(title, rows, name)]
        table = ReportTable(f"adopted-{by}", title, columns, rows, total=total, charts=charts)
        return replace(table, lacks_rows=self._lacks_adoptions)

    def _sections(self) -> Iterator[ReportTable]:
        """Yield the table of the broadest level of review section that most projects have."""
        if not self._figures.sections:
            return
        name = "adoptions-by-section"
        level = self._figures.fullest_level()
        covers = contents_of_broad_sections(self._conditions) if level == "broad" else {}
        rows = [row | {"covers": covers.get(row["key"])} for row in self._figures.sections[level]]
        title = self._say(N_("Adoptions by review section: {}"))
        title = self._in_the_span(title.format(self._say(LEVELS[level])))
        columns = [first_column(name, "section"), *columns_of(name, _ADOPTED)]
        notes = self.section_notes(level)
        charts = [self._chart(title, rows, name)]
        yield ReportTable("sections", title, columns, rows, notes=notes, charts=charts)

    def section_notes(self, level: str) -> list[str]:
        if level in ("", "main"):
            return []
        notes = [_OVERLAP] if has_masters(self._conditions.engine) else [_OVERLAP, _NO_MASTERS]
        return list(map(self._say, notes))

    def strengths(self) -> Iterator[ReportTable]:
        return strengths_table(self._figures)

    def staff(self) -> Iterator[ReportTable]:
        if staff := self._staff:
            rows, total = staff.by_department, staff.totals
            yield ReportTable("staff", staff.title, STAFF, rows, total=total, notes=staff.notes)

    def ending(self) -> ReportTable:
        conditions, name = self._conditions, "ending-projects"
        years = "–".join(map(str, conditions.ending_years))
        columns = columns_of(
            name, "number endYear title category investigator department laterGrant"
        )
        note, rows = conditions.unapplied_note(name, OF_ANY_START), self._figures.ending
        title = self._say(N_("Ending in FY{}")).format(years)
        notes = [note] if note else []
        if lacks_rows := conditions.lacks_ending_projects:
            notes.append(self._say(MORE_MAY_END))
        if (years_loaded := conditions.loaded.years) and years_loaded[-1] <= max(
            conditions.ending_years
        ):
            later = N_(
                "Grants that begin after FY{} are not in the data, so more of these leaders may "
                "have a later grant."
            )
            notes.append(self._say(later).format(years_loaded[-1]))
        return ReportTable("ending", title, columns, rows, notes=notes, lacks_rows=lacks_rows)

    def ending_by_department(self) -> ReportTable:
        listed = self.ending()
        departments: dict[str, Counter[str]] = defaultdict(Counter)
        for row in listed.rows:
            departments[row["departmentKey"]].update(["projects", row["laterGrant"]])

        def counts(name: str, counted: Counter[str]) -> Record:
            return {column.name: counted[column.name] for column in ENDING} | {"name": name}

        rows = [counts(name, counted) for name, counted in departments.items()]
        rows.sort(key=lambda row: (not row["name"], -row["projects"], row["name"]))
        total = counts("", sum(departments.values(), Counter()))
        return replace(listed, columns=ENDING, rows=rows, total=total)
