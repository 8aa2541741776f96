"""The yearly report as one HTML file, which needs nothing else and prints on A4."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.office.figures import Figures, with_amount
from kaken2rdf.office.staff import StaffStatus
from kaken2rdf.office.staff_list import Person
from kaken2rdf.office.summary import Summary
from kaken2rdf.office.table import ReportTable, percent_text
from kaken2rdf.office.yen import short_yen
from kaken2rdf.querying.about import About
from kaken2rdf.querying.hints import outdated
from kaken2rdf.querying.questions import question

TEMPLATES = Path(__file__).with_name("templates")
_MOST_ROWS = {
    "year-department": 25,
    "adopted-category": 15,
    "adopted-department": 15,
    "peers-by-category": 15,
    "ending": 20,
}
_FIRST_ROWS = {"sections": 15}
"""The row limits of tables whose rows do not add up, so that the rest cannot become one row."""
_EXPLAINED = {
    "funding-by-year": N_("New and continuing projects"),
    "adoptions-by-department": N_("Adoptions"),
    "ending-projects": N_("Ending projects"),
}
REPORT_QUESTIONS = [
    *_EXPLAINED,
    "funding-by-year-and-category",
    "adoptions-by-section",
    "institution-ranking",
]
"""Between them, they read every table that the report needs."""


def environment(*folders: Path) -> Environment:
    """Return a Jinja environment for the report's tables and charts, which the pages show too."""
    jinja = Environment(
        loader=FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters.update(grouped="{:,}".format, percent=percent_text, with_amount=with_amount)
    return jinja


def office_report(
    conditions: Conditions, staff: Sequence[Person] | None
) -> tuple[bytes, dict[str, int]]:
    """Return the report, and the year's numbers of new and continuing projects."""
    language, figures = conditions.language, Figures(conditions)
    staff_status = StaffStatus(staff, conditions) if staff else None
    summary, notice = Summary(figures, staff_status), outdated(conditions.engine, language)
    template = environment().get_template("report.html")
    tables = (*summary.tables(), summary.ending_by_department())
    content = template.render(
        lang=language,
        t=partial(translate, language=language),
        yen=partial(short_yen, language=language),
        conditions=conditions,
        figures=figures,
        newest_record=conditions.engine.newest_record(),
        warnings=[notice, *conditions.warnings()] if notice else conditions.warnings(),
        of_the_year=None if conditions.engine.lacks("years") else figures.of_the_year,
        tables=[_fitted(table, conditions) for table in tables],
        staff_status=staff_status,
        counted=[(title, question(name).notes(language)) for name, title in _EXPLAINED.items()],
        sources=About(language, credits=conditions.engine.credits()).sources(),
    )
    columns = (question("funding-by-year").column(name) for name in ("new", "continuing"))
    sums = {column.header(language): figures.of_the_year[column.name] for column in columns}
    counts = {name: count for name, count in sums.items() if count is not None}
    return content.encode(errors="replace"), counts


def _fitted(table: ReportTable, conditions: Conditions) -> ReportTable:
    """Cut a table to its largest rows, to fit a few pages. The workbook has every row."""
    if table.name in _MOST_ROWS:
        return table.shortened(_MOST_ROWS[table.name], conditions.language)
    most = _FIRST_ROWS.get(table.name)
    if most is None or len(table.rows) <= most:
        return table
    cut = N_("These are the first {:,} of {:,}. The workbook has them all.")
    note = conditions.say(cut).format(most, len(table.rows))
    return replace(table, rows=table.rows[:most], notes=[*table.notes, note])
