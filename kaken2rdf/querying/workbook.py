"""Sheets for Excel. Text stays text, whatever it looks like."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from itertools import chain, dropwhile, islice
from typing import Any

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import N_, Message, translate
from kaken2rdf.querying.columns import Column, Type, Value
from kaken2rdf.querying.sheet_sizes import LINE, column_width, fit_row, squeezed, width_of
from kaken2rdf.rdf import iris

MAX_ROWS = 1_048_575
"""Excel's limit, less the header."""
_MAX_TEXT, _MAX_ADDRESS, _MAX_LINKS, _MAX_EXACT = 32_767, 2_079, 65_530, 10**15
_WIDEST_UPRIGHT, _NOTE_WIDTH, _MEASURED_ROWS = 135, 90, 200
_A4, _LONGEST_HEADING, _ON_A_SCREEN = 9, 110, 10
_RECORD_ID = re.compile("KAKENHI-[A-Z]+-[0-9A-Z-]+")
_SOURCES_PAGES = (iris.PROJECT, iris.SEARCH, iris.RESEARCHER, iris.DOI, iris.ORCID, iris.ROR)
_NAVY = "#17365d"
_STYLES: dict[str, dict[str, object]] = {
    "plain": {},
    "year": {"align": "center"},
    "text": {"num_format": "@"},
    "grouped": {"num_format": "#,##0"},
    "percent": {"num_format": "[=0]0.0;[<0.05]0.00;0.0"},
    "wrapped": {"text_wrap": True},
    "link": {"font_color": "#2a66a8", "underline": 1},
    "header": {"bold": True, "font_color": "white", "bg_color": _NAVY, "text_wrap": True},
    "right": {"align": "right"},
    "name": {"align": "left"},
    "ruled": {"bottom": 1, "bottom_color": "#e0e5eb"},
    "total": {"bold": True, "top": 1},
    "note": {"font_color": "#5c6b7a"},
    "doubt": {"bold": True, "font_color": "#9a5b00"},
}


class Workbook:
    def __init__(self, language: str, heading: str = "") -> None:
        """`heading` is printed above every page."""
        import xlsxwriter

        self.language, self._heading, self._content = language, heading, io.BytesIO()
        font = {"font_name": "Yu Gothic" if language == "ja" else "Calibri", "valign": "top"}
        self.book = book = xlsxwriter.Workbook(
            self._content,
            {"in_memory": True, "nan_inf_to_errors": True, "default_format_properties": font},
        )
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same answer, the same bytes.
        self.title = book.add_format({"bold": True, "font_size": 16, "font_color": _NAVY})
        self.heading = book.add_format({"bold": True, "font_color": _NAVY})
        self._style = cache(lambda *parts: book.add_format(_merged(parts)))

    def add_sheet(self, name: str) -> Any:
        """Add a sheet that prints on A4, one page wide."""
        # Excel allows 31 characters, forbids some, and ignores case.
        name = re.sub(r"[\[\]:*?/\\]", "_", name)[:31].strip("'") or "_"
        taken = [sheet.name.lower() for sheet in self.book.worksheets()]
        if name.lower() in taken:
            name = f"{name[:24]} ({len(taken) + 1})"
        sheet = self.book.add_worksheet(name)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.5, 0.5, 0.8, 0.7)
        # The space keeps a leading digit out of the font size's code.
        heading = " ".join(self._heading[:_LONGEST_HEADING].replace("&", "&&").split())
        sheet.set_header(f"&L&9 {heading}&R&9 &A")
        sheet.set_footer("&C&9 &P / &N")
        return sheet

    def add_answer(
        self,
        name: str,
        columns: Sequence[Column],
        rows: Iterator[Sequence[Value]],
        count: int,
        notice: str = "",
        remarks: Sequence[str] = (),
    ) -> None:
        """Add a sheet with the rows, and any `notice` above their header.

        `remarks` say what the rows lack. They go in a text box, so that none is taken for a row.
        """
        top = 1 if notice else 0
        if count + top > MAX_ROWS:
            raise UsageError(
                Message(
                    "The answer has {0:,} rows, and a sheet holds {1:,}. Narrow it "
                    "with --param, or write Parquet with `kaken2rdf export parquet`.",
                    count,
                    MAX_ROWS,
                )
            )
        sheet, first = self.add_sheet(name), list(islice(rows, _MEASURED_ROWS))
        headers = [column.header(self.language) for column in columns]
        sizes = [
            column_width(c, headers[i], [row[i] for row in first], is_all=count == len(first))
            for i, c in enumerate(columns)
        ]
        # Addresses are for clicking. On paper they would only shrink the rest.
        printed = len(list(dropwhile(lambda c: c.type is Type.LINK, reversed(columns)))) or 1
        widths = squeezed(sizes[:printed]) + [best for best, _ in sizes[printed:]]
        for i, width in enumerate(widths):
            sheet.set_column(i, i, width)
        page_width = sum(widths[:printed])
        if notice:
            self.write_across(sheet, 0, printed, notice, page_width, "doubt")
        self._write_header(sheet, top, columns)
        fit_row(sheet, top, headers, widths)
        wrapping = [0 if c.type is Type.LINK else w for w, c in zip(widths, columns, strict=True)]
        for line, row in enumerate(chain(first, rows), top + 1):
            fit_row(sheet, line, row, wrapping)
            beyond = len(columns)
            for i, value in enumerate(row):
                if isinstance(value, str) and len(value) > _MAX_TEXT // 2:
                    value, *rest = _cells_of(value)
                    for piece in rest:
                        self.write_text(sheet, line, beyond, piece)
                        beyond += 1
                self._write(sheet, line, i, columns[i], value)
        sheet.freeze_panes(top + 1, 0)
        sheet.autofilter(top, 0, top + count, max(len(columns) - 1, 0))
        sheet.repeat_rows(0, top)
        below = _add_remarks(sheet, top + count + 2, remarks, page_width)
        sheet.print_area(0, 0, top + count + below, printed - 1)
        sheet.hide_gridlines(0)
        if page_width > _WIDEST_UPRIGHT:
            sheet.set_landscape()

    def write_summary(
        self,
        sheet: Any,
        top: int,
        columns: Sequence[Column],
        rows: Sequence[Sequence[Value]],
        width: int,
        *,
        has_total: bool,
    ) -> None:
        """Write a small table whose first column names the rows and is `width` wide."""
        self._write_header(sheet, top, [replace(columns[0], type=Type.TEXT), *columns[1:]])
        for line, row in enumerate(rows, top + 1):
            kind = "total" if has_total and line == top + len(rows) else "ruled"
            fit_row(sheet, line, row[:1], [width])
            for i, value in enumerate(row):
                styles = [kind, "name"] if i == 0 else [kind]
                sheet.write_blank(line, i, None, self._style(kind))
                self._write(sheet, line, i, columns[i], value, *styles)

    def _write_header(self, sheet: Any, top: int, columns: Sequence[Column]) -> None:
        for i, column in enumerate(columns):
            styles = ["header", "right"] if column.is_numeric else ["header"]
            if column.type is Type.YEAR:
                styles.append("year")
            self.write_text(sheet, top, i, column.header(self.language), self._style(*styles))

    def _write(
        self, sheet: Any, line: int, i: int, column: Column, value: Value, *more: str
    ) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(line, i, value)
        elif isinstance(value, int | float) and abs(value) < _MAX_EXACT:
            usual = "grouped" if isinstance(value, int) else "plain"
            kind = column.type if column.type in (Type.YEAR, Type.PERCENT) else usual
            sheet.write_number(line, i, value, self._style(kind, *more))
        elif value:
            text = str(value)
            if column.type is Type.LINK:
                text = iris.kaken_page(text) or text
            address = _address(column, text) if sheet.hlink_count < _MAX_LINKS else ""
            styles = ["text"] if column.type is Type.LINK else ["text", "wrapped"]
            if 0 < len(address) < _MAX_ADDRESS:
                sheet.write_url(line, i, address)
                styles.append("link")
            self.write_text(sheet, line, i, text, self._style(*styles, *more))

    def write_across(
        self, sheet: Any, line: int, columns: int, text: str, width: int, kind: str = "note"
    ) -> None:
        style = self._style("wrapped", kind)
        if columns > 1:
            sheet.merge_range(line, 0, line, columns - 1, "", style)
        self.write_text(sheet, line, 0, text, style)
        fit_row(sheet, line, [text], [width])

    def write_text(self, sheet: Any, line: int, column: int, text: str, style: Any = None) -> None:
        if len(text) > _MAX_TEXT // 2:
            text = _cells_of(text)[0]
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would write it as XML.
        sheet.write_string(line, column, text, style)

    def add_notes(self, notes: Iterable[tuple[str, str]]) -> None:
        sheet = self.add_sheet(translate(N_("About"), self.language))
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 1, _NOTE_WIDTH)
        for line, (heading, text) in enumerate(notes):
            self.write_text(sheet, line, 0, heading, self.heading)
            self.write_text(sheet, line, 1, text, self._style("wrapped"))
            fit_row(sheet, line, [text], [_NOTE_WIDTH])

    def finished(self) -> bytes:
        self.book.close()
        return self._content.getvalue()


def _add_remarks(sheet: Any, line: int, remarks: Sequence[str], width: int) -> int:
    """Add a text box and return the rows it takes. A long sheet also gets a note on cell A1."""
    if not remarks:
        return 0
    text = "\n".join(remarks)
    lines = sum(1 + width_of(remark) * 5 // 4 // width for remark in remarks) + 1
    size = {"width": 7 * width, "height": LINE * 4 // 3 * lines}
    look = {"font": {"color": "#9a5b00", "size": 10}, "line": {"color": "#9a5b00"}}
    sheet.insert_textbox(line, 0, text, size | look)
    if line > _ON_A_SCREEN:
        sheet.write_comment(0, 0, text, {"x_scale": 4, "y_scale": 3})
    return lines + 3


def _merged(styles: Iterable[str]) -> dict[str, object]:
    return {name: value for style in styles for name, value in _STYLES[style].items()}


def _address(column: Column, text: str) -> str:
    """Return a link only to a source's own page: our IRIs lead nowhere, and others may be bait."""
    if column.type is Type.DOI and text.startswith("10."):
        return iris.doi(text)[1:-1]
    if _RECORD_ID.fullmatch(text):
        return iris.project(text)[1:-1]
    is_known = text.startswith(_SOURCES_PAGES)
    return text if is_known and text.isascii() and " " not in text else ""


def _cells_of(text: str) -> list[str]:
    """Split a text into as many cells as Excel needs. It counts some characters twice."""
    cells = []
    while len(units := text[: _MAX_TEXT + 1].encode("utf-16-le", "replace")) > 2 * _MAX_TEXT:
        length = len(units[: 2 * _MAX_TEXT - 2].decode("utf-16-le", "ignore"))
        cells.append(text[:length] + "…")
        text = text[length:]
    return [*cells, text]
