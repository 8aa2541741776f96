"""The tables of the yearly report, which the workbook's first sheet and the paper both lay out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from kaken2rdf.core.translation import N_
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.conditions import Institution
from kaken2rdf.office.figures import LEVELS, OF_ANY_START, Figures, Side
from kaken2rdf.office.staff import StaffStatus
from kaken2rdf.office.strengths import contents_of_broad_sections, strengths_table
from kaken2rdf.office.table import ReportTable
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record


def _columns(name: str, names: str) -> list[Column]:
    return [question(name).column(column) for column in names.split()]


def _first_column(name: str, column: str, key: str = "name") -> Column:
    """Return a question's column, renamed to the key under which summed rows have it."""
    return replace(question(name).column(column), name=key)


def _starred(rows: Iterable[Record]) -> list[Record]:
    return [row | {"mark": "*"} if row["is_partial"] else row for row in rows]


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
_PARTIAL = N_(
    "* Incomplete: the data lacks some of the projects that began in that year or in the four "
    "before it, so the figures may be too low."
)
_TOO_LOW = N_("The data lacks some of this year's projects, so these figures are too low.")
_OVERLAP = N_(
    "A project has no section of this size if it began before FY2018, was reviewed in a larger "
    "one, or is of a category without them. One in several counts under each, so the rows overlap."
)
_NO_MASTERS = N_("With NII's masters, small sections would be rolled up to medium and broad ones.")
_ENDING = (
    Column("name", "Department"),
    Column("projects", "Ending projects", Type.COUNT),
    Column("yes", "With a later grant", Type.COUNT),
    Column("no", "Without one so far", Type.COUNT),
    Column("unknown", "Unknown", Type.COUNT),
)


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
        yield from self.strengths()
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
        notes = [self._say(_TOO_LOW)] if total["is_partial"] else []
        table = ReportTable(
            f"year-{by}", title, columns, rows, total=total, notes=notes, rows_are=by
        )
        return replace(table, charts=[self._chart(title, rows, name)], narrows_to=self._year)

    def trend(self) -> ReportTable:
        name, rows = "funding-by-year", _starred(self._figures.trend)
        title = self._say(N_("New and continuing projects by fiscal year"))
        money = self._say(N_("Money allotted for each fiscal year"))
        stages = {stage: self._label(name, stage) for stage in ("continuing", "new")}
        yen = {"yen": self._label(name, "yen")}
        charts = [Chart.over_years(title, rows, stages), Chart.over_years(money, rows, yen)]
        columns = [_first_column(name, "year", "key"), *_columns(name, _OF_A_YEAR)]
        notes = [self._say(_PARTIAL)] if any(row["is_partial"] for row in rows) else []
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
        """Yield the table of the broadest level of review section that most projects have."""
        if not self._figures.sections:
            return
        name = "adoptions-by-section"
        level = self._figures.fullest_level()
        covers = contents_of_broad_sections(self._conditions) if level == "broad" else {}
        rows = [row | {"covers": covers.get(row["key"])} for row in self._figures.sections[level]]
        title = self._say(N_("Adoptions by review section: {}"))
        title = self._in_the_span(title.format(self._say(LEVELS[level])))
        columns = [_first_column(name, "section"), *_columns(name, _ADOPTED)]
        notes = self.section_notes(level)
        charts = [self._chart(title, rows, name)]
        yield ReportTable("sections", title, columns, rows, notes=notes, charts=charts)

    def section_notes(self, level: str) -> list[str]:
        if level in ("", "main"):
            return []
        has_masters = self._conditions.engine.has_source(("nii-master",))
        return [
            self._say(note) for note in ([_OVERLAP] if has_masters else [_OVERLAP, _NO_MASTERS])
        ]

    def strengths(self) -> Iterator[ReportTable]:
        return strengths_table(self._figures)

    def rankings(self) -> Iterator[ReportTable]:
        """Yield the ranking of the year, and that of all years that are counted."""
        year = str(self._conditions.year)
        span = self._conditions.span_with(self._figures.years_of_all_institutions())
        if year != span:
            yield self._ranking("ranking-year", dict.fromkeys(OF_ANY_START, year), year)
        yield self._ranking("ranking", {}, span)

    def _ranking(self, name: str, years: dict[str, str], span: str) -> ReportTable:
        conditions, ranked = self._conditions, self._figures.ranking(years)
        rows = [self._with_span(row, span) for row in ranked]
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
            notes=[
                *filter(None, [conditions.unapplied_note("institution-ranking"), note]),
                *self._note_on_spans(rows),
            ],
            rows_are="institution",
            narrows_to={"department": "", **years},
        )

    def _with_span(self, row: Record, span: str) -> Record:
        """Mark an institution's sum over several years, unless it is loaded for all of them."""
        if row.get("is_unloaded"):
            return row
        loaded = self._conditions.loaded_of([Institution("", (row["key"],))])
        is_partial = not all(loaded.has_new(int(year)) for year in span.split("–"))
        return row | {"is_partial": is_partial, "mark": "*" if is_partial else ""}

    def _note_on_spans(self, rows: Iterable[Record]) -> list[str]:
        note = N_("* Not all of these years are in the data for this institution.")
        return [self._say(note)] if any(row.get("mark") for row in rows) else []

    def peers(self) -> Iterator[ReportTable]:
        """Yield the comparisons with peers. They have no total, as figures are never pooled."""
        if not (sides := self._figures.sides):
            return
        first = _first_column("adoptions", "institution")
        named = [{"key": side.institution.iris[0], "name": side.institution.name} for side in sides]
        adopted = [
            row | self._if_loaded(side, side.adoptions.totals)
            for row, side in zip(named, sides, strict=True)
        ]
        years = (row["key"] for side in sides for row in side.adoptions.by_year if row["key"])
        span = self._conditions.span_with(years)
        title = self._in_the_span(self._say(N_("Adoptions beside the peers'")), span)
        columns = [first, *_columns("adoptions", "projects yen withoutAmount"), *INVESTIGATORS]
        adopted = [self._with_span(row, span) for row in adopted]
        drawn = [row for row in adopted if not row.get("is_unloaded")]
        notes = self._note_on_spans(adopted) + self._notes_on_peers()
        charts = [self._chart(title, drawn, "adoptions")]
        yield ReportTable(
            "peers", title, columns, adopted, notes=notes, charts=charts, rows_are="institution"
        )
        if not self._conditions.engine.lacks("years"):
            title = self._in_the_year(N_("New and continuing projects in FY{}, beside the peers'"))
            rows = _starred(
                row | self._if_loaded(side, side.of_the_year)
                for row, side in zip(named, sides, strict=True)
            )
            columns = [first, *_columns("funding-by-year", _OF_A_YEAR)]
            notes = [self._say(_PARTIAL)] if any(row["is_partial"] for row in rows) else []
            table = ReportTable("peers-year", title, columns, rows, notes=notes)
            yield replace(table, rows_are="institution", narrows_to=self._year)
        yield self._crossed("year", self._say(N_("The peers' adoptions by starting year")))
        title = self._in_the_span(self._say(N_("The peers' adoptions by category")), span)
        yield self._crossed("category", title)

    def _if_loaded(self, side: Side, sums: Record) -> Record:
        """Return the sums, or none for a peer of which only a stray project may be known."""
        if side.loaded or side.institution in self._conditions.own:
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
        years = side.loaded.years
        ends = dict.fromkeys(map(str, [*years[:1], *years[-1:]]))
        return "–".join(ends) or self._say(N_("not loaded"))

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
        for row in rows.values():
            row["unloaded"] = [
                column.name
                for column, side in zip(columns, sides, strict=True)
                if not self._is_known(side, row[column.name], row["key"] if by == "year" else None)
            ]
            row.update(dict.fromkeys(row["unloaded"]))
        ordered = sorted(rows.values(), key=lambda r: (r["key"] is None, by == "year" and r["key"]))
        first = _first_column("adoptions", by)
        return ReportTable(f"peers-by-{by}", title, [first, *columns], ordered, rows_are=by)

    def _is_known(self, side: Side, count: int, year: int | None) -> bool:
        if count and (side.loaded or side.institution in self._conditions.own):
            return True
        return side.loaded.has_new(year) if year else bool(side.loaded)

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
        notes = [note] if note else []
        if (years_loaded := conditions.loaded.years) and years_loaded[-1] <= max(
            conditions.ending_years
        ):
            later = N_("A grant that begins after FY{} is not in the data, so more may have one.")
            notes.append(self._say(later).format(years_loaded[-1]))
        return ReportTable("ending", title, columns, rows, notes=notes)

    def ending_by_department(self) -> ReportTable:
        listed = self.ending()
        departments: dict[str, Counter[str]] = defaultdict(Counter)
        for row in listed.rows:
            departments[row["departmentKey"]].update(["projects", row["laterGrant"]])

        def counts(name: str, counted: Counter[str]) -> Record:
            return {column.name: counted[column.name] for column in _ENDING} | {"name": name}

        rows = [counts(name, counted) for name, counted in departments.items()]
        rows.sort(key=lambda row: (not row["name"], -row["projects"], row["name"]))
        total = counts("", sum(departments.values(), Counter()))
        return replace(listed, columns=_ENDING, rows=rows, total=total)
