"""The yearly report as one HTML file, which needs nothing else and prints on A4."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from kaken2rdf.core.words import translate, words
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.office.figures import Figures
from kaken2rdf.office.staff import Standing
from kaken2rdf.office.staff_list import Person
from kaken2rdf.office.summary import Summary, Table
from kaken2rdf.office.yen import short_yen, yen_unit
from kaken2rdf.querying.about import About
from kaken2rdf.querying.hints import outdated
from kaken2rdf.querying.questions import question

TEMPLATES = Path(__file__).with_name("templates")
_MOST_ROWS = 15
_EXPLAINED = ("funding-by-year", "adoptions-by-department", "ending-projects")
REPORT_QUESTIONS = [
    *_EXPLAINED,
    "funding-by-year-and-category",
    "adoptions-by-section",
    "institution-ranking",
]
"""Between them, they read every table that the report needs."""


def environment(*folders: Path) -> Environment:
    """With what the report's tables and charts need, which the pages show too."""
    made = Environment(
        loader=FileSystemLoader([*folders, TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.globals.update(yen_unit=yen_unit)
    made.filters["grouped"] = "{:,}".format
    return made


def office_report(
    conditions: Conditions, staff: Sequence[Person] | None
) -> tuple[bytes, dict[str, int]]:
    """Also returns the year's numbers of projects."""
    language, figures = conditions.language, Figures(conditions)
    standing = Standing(staff, conditions) if staff else None
    summary, older = Summary(figures, standing), outdated(conditions.engine, language)
    content = (
        environment()
        .get_template("report.html")
        .render(
            lang=language,
            t=partial(translate, language=language),
            yen=partial(short_yen, language=language),
            conditions=conditions,
            warnings=[*filter(None, [older]), *conditions.warnings()],
            of_the_year=None if conditions.engine.lacks("years") else figures.of_the_year,
            tables=[*_fitted(summary.tables(), conditions), _first(summary.ending(), conditions)],
            standing=standing,
            counted=[question(name).notes(language) for name in _EXPLAINED],
            sources=About(language, credits=conditions.engine.credits()).sources(),
        )
    )
    counts = (question("funding-by-year").column(name) for name in ("new", "continuing"))
    return content.encode(errors="replace"), {
        one.header(language): figures.of_the_year[one.name] for one in counts
    }


def _fitted(tables: Iterator[Table], conditions: Conditions) -> Iterator[Table]:
    """A few pages hold the largest. The workbook has every row."""
    for table in tables:
        if table.name == "sections":
            yield _first(table, conditions)
        elif table.name.endswith("-department") or table.name in (
            "adopted-category",
            "peers-by-category",
        ):
            yield table.shortened(_MOST_ROWS, conditions.language)
        else:
            yield table


def _first(table: Table, conditions: Conditions) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    cut = words("These are the first {:,} of {:,}. The workbook has them all.")
    note = conditions.say(cut).format(_MOST_ROWS, len(table.rows))
    return replace(table, rows=table.rows[:_MOST_ROWS], notes=[*table.notes, note])
