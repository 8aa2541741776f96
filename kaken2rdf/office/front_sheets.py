"""The workbook's first two sheets: the report's tables, and charts to paste into a slide."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.office.figures import OF_ANY_START
from kaken2rdf.office.table import ReportTable
from kaken2rdf.querying.hints import outdated
from kaken2rdf.querying.sheet_sizes import LINE, width_of
from kaken2rdf.querying.workbook import Workbook

_FIRST_WIDTH, _NARROWEST, _COLUMNS = 38, 11, 8
_POINTS_PER_PAGE = 950
"""The height of an upright A4 page, at the scale that fits the summary's width."""
_HEADER = 2 * LINE
_COLOURS = ("#2a66a8", "#e8a33d")
_DASHED = {"color": "#5c6b7a", "dash_type": "dash"}
_SIZE = {"width": 880, "height": 495}  # A slide's proportions.
_CHART_ROWS, _CHART_COLUMNS, _MOST_LABELS = 22, 10, 20
_DATA, _LONGEST_LABEL = _CHART_COLUMNS + 1, 60


def add_summary(
    book: Workbook, conditions: Conditions, tables: Sequence[ReportTable], unchecked: Sequence[str]
) -> None:
    """Add the summary sheet. `unchecked` are notes on later sheets that lack some records."""
    sheet = book.add_sheet(translate("Summary", book.language, "sheet"))
    sheet.hide_gridlines(2)
    sheet.set_default_row(LINE)
    sheet.set_column(0, 0, _FIRST_WIDTH)
    for index in range(1, max(_COLUMNS, *(len(table.columns) for table in tables))):
        widths = (_width_needed(table, index) for table in tables if index < len(table.columns))
        sheet.set_column(index, index, max([_NARROWEST, *widths]))
    sheet.set_row(0, _HEADER)
    book.write_text(sheet, 0, 0, conditions.title, book.title)
    notes = filter(None, [conditions.described(), outdated(conditions.engine, book.language)])
    on_top = [*notes, *conditions.warnings(), *conditions.advice(), *unchecked]
    line = _write_notes(book, sheet, 1, on_top) + 1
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


def _width_needed(table: ReportTable, index: int) -> int:
    """Return a width that fits a column's figures in bold. Excel shows ### if one does not fit."""
    rows = [*table.rows, table.total] if table.total else table.rows
    column = table.columns[index]
    largest = max((row[column.name] or 0 for row in rows if column.is_numeric), default=0)
    return len(f"{largest:,}") + 3


def _write_notes(book: Workbook, sheet: Any, line: int, notes: Sequence[str]) -> int:
    for row, note in enumerate(notes, line):
        book.write_across(sheet, row, _COLUMNS, note, _FIRST_WIDTH + _NARROWEST * (_COLUMNS - 1))
    return line + len(notes)


def _write_table(book: Workbook, sheet: Any, line: int, table: ReportTable) -> int:
    """Write a table, and return the line at which the next may start."""
    figures = table.columns[1:]
    unknown = translate("unknown", book.language)
    named = [(table.label_of(row) or unknown, row) for row in table.rows]
    unloaded = translate("not loaded", book.language)
    named = [
        (f"{name} ({unloaded})" if row.get("is_unloaded") else name, row) for name, row in named
    ]
    if table.total:
        named.append((translate("Total", book.language, "sheet"), table.total))
    book.write_text(sheet, line, 0, table.title, book.heading)
    if table.lacks_rows and not table.rows:
        none = N_("The data has no such projects. There may be some in the years that it lacks.")
        return (
            _write_notes(book, sheet, line + 1, [translate(none, book.language), *table.notes]) + 1
        )
    line = _write_notes(book, sheet, line + 1, table.notes)
    is_long = any(width_of(c.header(book.language)) > 2 * _NARROWEST - 4 for c in figures)
    sheet.set_row(line, _HEADER + LINE if is_long else _HEADER)
    rows = [
        [name, *(unloaded if c.name in row.get("unloaded", ()) else row[c.name] for c in figures)]
        for name, row in named
    ]
    book.write_summary(sheet, line, table.columns, rows, _FIRST_WIDTH, has_total=bool(table.total))
    return line + len(rows) + 2


def add_charts(book: Workbook, conditions: Conditions, tables: Sequence[ReportTable]) -> None:
    """Add charts that name their conditions, with their figures beside them in the axis's unit."""
    charts = [(chart, table) for table in tables for chart in table.charts if chart]
    charts = [(chart, table) for chart, table in charts if len(chart.labels) > 1]
    if not charts:
        return
    sheet = book.add_sheet(translate("Charts", book.language, "sheet"))
    sheet.hide_gridlines(2)
    sheet.set_column_pixels(0, _CHART_COLUMNS - 1, _SIZE["width"] // _CHART_COLUMNS + 2)
    sheet.set_column(_DATA, _DATA, _FIRST_WIDTH)
    sheet.set_default_row(LINE)
    line = 0
    for index, (chart, table) in enumerate(charts):
        heading = conditions.heading(OF_ANY_START if "funded" in table.narrows_to else ())
        drawn = _chart(book, sheet, line, chart, heading)
        options = {"description": chart.title, "object_position": 1}
        sheet.insert_chart(index * _CHART_ROWS, 0, drawn, options)
        line = max(line + len(chart.labels) + 3, (index + 1) * _CHART_ROWS)
    sheet.print_area(0, 0, len(charts) * _CHART_ROWS - 1, _CHART_COLUMNS - 1)
    sheet.set_h_pagebreaks(list(range(2 * _CHART_ROWS, len(charts) * _CHART_ROWS, 2 * _CHART_ROWS)))


def _short(label: str) -> str:
    """Cut out the middle, as long names differ at the end. If one wraps, Excel skips labels."""
    if width_of(label) <= _LONGEST_LABEL:
        return label
    half = _LONGEST_LABEL * len(label) // width_of(label) // 2
    return f"{label[:half]}…{label[-half:]}"


def _chart(book: Workbook, sheet: Any, top: int, chart: Chart, heading: str) -> Any:
    count, is_stacked = len(chart.labels), len(chart.series) > 1
    size, unit = chart.unit(book.language)
    unit = unit or translate("Projects", book.language, "column")
    digits = "#,##0.0" if chart.is_yen and chart.top < 100 * size else "#,##0"
    kind = {"type": "column" if chart.is_over_time else "bar"}
    drawn = book.book.add_chart(kind | {"subtype": "stacked"} if is_stacked else kind)
    book.write_text(sheet, top, _DATA, chart.full_title(book.language), book.heading)
    for line, label in enumerate(chart.labels, top + 1):
        book.write_text(sheet, line, _DATA, _short(str(label)))
    for index, (name, values) in enumerate(chart.series.items()):
        column = _DATA + 1 + index
        book.write_text(sheet, top, column, unit if chart.is_yen else name, book.heading)
        sheet.write_column(top + 1, column, [None if v is None else v / size for v in values])
        colour = "white" if is_stacked and index == 0 and not chart.partial else "black"
        font = {"size": 11 if count <= 12 else 8, "color": colour}
        labels = {"value": count <= _MOST_LABELS, "num_format": f"{digits};;", "font": font}
        series = {
            "name": [sheet.name, top, column],
            "categories": [sheet.name, top + 1, _DATA, top + count, _DATA],
            "values": [sheet.name, top + 1, column, top + count, column],
            "fill": {"color": _COLOURS[index]},
        }
        pale = {"fill": {"color": _COLOURS[index], "transparency": 75}, "border": _DASHED}
        series["points"] = [pale if label in chart.partial else None for label in chart.labels]
        drawn.add_series(series | {"gap": 50, "data_labels": labels})
    plain = {"size": 11, "bold": False}
    value_axis = {"name": unit, "name_font": plain, "num_format": digits, "min": 0}
    value_axis["major_gridlines"] = {"visible": True, "line": {"color": "#e0e5eb"}}
    if not chart.is_yen and chart.top < 8:
        value_axis["major_unit"] = 1
    if chart.is_over_time:
        years = translate("Fiscal year", book.language, "column")
        drawn.set_x_axis({"name": years, "name_font": plain})
        drawn.set_y_axis(value_axis)
    else:
        name_axis = {"reverse": True, "interval_unit": 1, "crossing": "max"}
        drawn.set_x_axis(value_axis)
        drawn.set_y_axis(name_axis | {"num_font": {"size": 9}})
    # With an exclamation mark, it could be taken for a cell's address.
    title = f"{chart.full_title(book.language)}\n{heading}".replace("!", "！")[:250]
    drawn.set_title({"name": title, "name_font": {"size": 13}})
    drawn.set_legend({"position": "bottom"} if is_stacked else {"none": True})
    drawn.set_size(_SIZE)
    return drawn
