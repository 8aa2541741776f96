"""The workbook's first two sheets: the report's tables, and charts to paste into a slide."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.office.figures import OF_ANY_START
from kaken2rdf.office.table import ReportTable
from kaken2rdf.office.yen import yen_unit
from kaken2rdf.querying.hints import outdated
from kaken2rdf.querying.sheet_sizes import LINE, width_of
from kaken2rdf.querying.workbook import Workbook

_FIRST_WIDTH, _NARROWEST, _COLUMNS = 38, 11, 8
_POINTS_PER_PAGE = 950
"""Of an upright A4 page, at the scale that fits the summary's width."""
_HEADER = 2 * LINE
_COLOURS = ("#2a66a8", "#e8a33d")
_SIZE = {"width": 880, "height": 495}
"""A slide's proportions."""
_CHART_ROWS, _CHART_COLUMNS, _MOST_LABELS = 22, 10, 20
_DATA, _LONGEST_LABEL = _CHART_COLUMNS + 1, 60


def add_summary(
    book: Workbook, conditions: Conditions, tables: Sequence[ReportTable], unchecked: Sequence[str]
) -> None:
    """`unchecked` is said of the later sheets for which records are lacking."""
    sheet = book.add_sheet(translate("Summary", book.language, "sheet"))
    sheet.hide_gridlines(2)
    sheet.set_default_row(LINE)
    sheet.set_column(0, 0, _FIRST_WIDTH)
    for at in range(1, max(_COLUMNS, *(len(table.columns) for table in tables))):
        sheet.set_column(at, at, max(_NARROWEST, *(_needed(table, at) for table in tables)))
    sheet.set_row(0, _HEADER)
    book.write_text(sheet, 0, 0, conditions.title, book.title)
    said = [conditions.described(), outdated(conditions.engine, book.language)]
    line = (
        _write_notes(book, sheet, 1, [*filter(None, said), *conditions.warnings(), *unchecked]) + 1
    )
    breaks, filled = [], (line + 1) * LINE
    for table in tables:
        end = _write_table(book, sheet, line, table)
        names = (str(row[table.columns[0].name]) for row in table.rows)
        wrapped = sum(width_of(name) // _FIRST_WIDTH for name in names) + len(table.notes)
        height = (end - line + 2 + wrapped) * LINE
        if filled + height > _POINTS_PER_PAGE and table is not tables[0]:
            breaks.append(line)
            filled = 0
        line, filled = end, (filled + height) % _POINTS_PER_PAGE
    sheet.set_h_pagebreaks(breaks)


def _needed(table: ReportTable, at: int) -> int:
    """Excel shows ### for a number that does not fit, and the total's is bold."""
    names = [column.name for column in table.columns[at : at + 1]]
    figures = (
        row[name] or 0 for row in [*table.rows, *filter(None, [table.total])] for name in names
    )
    return len(f"{max(figures, default=0):,}") + 3


def _write_notes(book: Workbook, sheet: Any, line: int, notes: Sequence[str]) -> int:
    for at, note in enumerate(notes, line):
        book.write_across(sheet, at, _COLUMNS, note, _FIRST_WIDTH + _NARROWEST * (_COLUMNS - 1))
    return line + len(notes)


def _write_table(book: Workbook, sheet: Any, line: int, table: ReportTable) -> int:
    """Returns the line at which the next may start."""
    first, *figures = table.columns
    unknown, total = (
        translate(N_("unknown"), book.language),
        translate("Total", book.language, "sheet"),
    )
    named = [(row[first.name] or unknown, row) for row in table.rows]
    named += [(total, table.total)] if table.total else []
    book.write_text(sheet, line, 0, table.title, book.heading)
    line = _write_notes(book, sheet, line + 1, table.notes)
    sheet.set_row(
        line,
        _HEADER
        + LINE * any(width_of(c.header(book.language)) > 2 * _NARROWEST - 4 for c in figures),
    )
    rows = [[name, *(row[column.name] for column in figures)] for name, row in named]
    book.write_summary(sheet, line, table.columns, rows, _FIRST_WIDTH, has_total=bool(table.total))
    return line + len(rows) + 2


def add_charts(book: Workbook, conditions: Conditions, tables: Sequence[ReportTable]) -> None:
    """Each names its conditions. Its figures stand beside it, in the unit of its axis."""
    charts = [(chart, table) for table in tables for chart in table.charts if chart]
    charts = [pair for pair in charts if len(pair[0].labels) > 1]
    if not charts:
        return
    sheet = book.add_sheet(translate("Charts", book.language, "sheet"))
    sheet.hide_gridlines(2)
    sheet.set_column_pixels(0, _CHART_COLUMNS - 1, _SIZE["width"] // _CHART_COLUMNS + 2)
    sheet.set_column(_DATA, _DATA, _FIRST_WIDTH)
    sheet.set_default_row(LINE)
    line = 0
    for at, (chart, table) in enumerate(charts):
        heading = conditions.heading(OF_ANY_START if "funded" in table.narrows_to else ())
        drawn = _chart(book, sheet, line, chart, heading)
        sheet.insert_chart(
            at * _CHART_ROWS, 0, drawn, {"description": chart.title, "object_position": 1}
        )
        line = max(line + len(chart.labels) + 3, (at + 1) * _CHART_ROWS)
    sheet.print_area(0, 0, len(charts) * _CHART_ROWS - 1, _CHART_COLUMNS - 1)
    sheet.set_h_pagebreaks(list(range(2 * _CHART_ROWS, len(charts) * _CHART_ROWS, 2 * _CHART_ROWS)))


def _short(label: str) -> str:
    """Long names differ at their ends. Where one wraps, a chart leaves out every other."""
    if width_of(label) <= _LONGEST_LABEL:
        return label
    kept = _LONGEST_LABEL * len(label) // width_of(label) // 2
    return f"{label[:kept]}…{label[-kept:]}"


def _chart(book: Workbook, sheet: Any, top: int, chart: Chart, heading: str) -> Any:
    count, is_stacked = len(chart.labels), len(chart.series) > 1
    size, unit = yen_unit(chart.top, book.language) if chart.is_yen else (1, "")
    unit = unit or translate("Projects", book.language, "column")
    digits = "#,##0.0" if chart.is_yen and chart.top < 100 * size else "#,##0"
    kind = {"type": "column" if chart.is_over_time else "bar"}
    drawn = book.book.add_chart(kind | {"subtype": "stacked"} if is_stacked else kind)
    book.write_text(sheet, top, _DATA, chart.title, book.heading)
    for line, label in enumerate(chart.labels, top + 1):
        book.write_text(sheet, line, _DATA, _short(str(label)))
    for at, (name, values) in enumerate(chart.series.items()):
        book.write_text(sheet, top, _DATA + 1 + at, unit if chart.is_yen else name, book.heading)
        sheet.write_column(
            top + 1, _DATA + 1 + at, [None if v is None else v / size for v in values]
        )
        font = {
            "size": 11 if count <= 12 else 8,
            "color": "white" if is_stacked and not at else "black",
        }
        labels = {"value": count <= _MOST_LABELS, "num_format": f"{digits};;", "font": font}
        drawn.add_series(
            {
                "name": [sheet.name, top, _DATA + 1 + at],
                "categories": [sheet.name, top + 1, _DATA, top + count, _DATA],
                "values": [sheet.name, top + 1, _DATA + 1 + at, top + count, _DATA + 1 + at],
                "fill": {"color": _COLOURS[at]},
                "gap": 50,
                "data_labels": labels,
            }
        )
    plain = {"size": 11, "bold": False}
    grid = {"visible": True, "line": {"color": "#e0e5eb"}}
    figures = {
        "name": unit,
        "name_font": plain,
        "num_format": digits,
        "min": 0,
        "major_gridlines": grid,
    }
    figures |= {"major_unit": 1} if not chart.is_yen and chart.top < 8 else {}
    if chart.is_over_time:
        drawn.set_x_axis(
            {"name": translate("Fiscal year", book.language, "column"), "name_font": plain}
        )
        drawn.set_y_axis(figures)
    else:
        drawn.set_x_axis(figures)
        drawn.set_y_axis(
            {"reverse": True, "interval_unit": 1, "crossing": "max", "num_font": {"size": 9}}
        )
    # With an exclamation mark, it could be taken for a cell's address.
    title = f"{chart.full_title(book.language)}\n{heading}".replace("!", "！")[:250]
    drawn.set_title({"name": title, "name_font": {"size": 13}})
    drawn.set_legend({"position": "bottom"} if is_stacked else {"none": True})
    drawn.set_size(_SIZE)
    return drawn
