"""Sheets for Excel. Text stays text, whatever it looks like."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from kaken2rdf.core.errors import UsageError
from kaken2rdf.rdf import iris

Cell = str | int | float | bool | None
MAX_ROWS = 1_048_575
"""Excel's limit, less the header."""
_MAX_TEXT, _MAX_ADDRESS, _MAX_LINKS, _MAX_EXACT = 32_767, 2_079, 65_530, 10**15
_WIDEST, _MEASURED_ROWS = 60, 200
_RECORD_ID = re.compile("KAKENHI-[A-Z]+-[0-9A-Z-]+")
_NAVY = "#17365d"


class Workbook:
    def __init__(self, language: str) -> None:
        import xlsxwriter

        self._content = io.BytesIO()
        font = {"font_name": "Yu Gothic" if language == "ja" else "Calibri", "valign": "top"}
        self.book = book = xlsxwriter.Workbook(
            self._content,
            {"in_memory": True, "nan_inf_to_errors": True, "default_format_properties": font},
        )
        book.set_properties({"created": datetime(2000, 1, 1)})  # The same answer, the same bytes.
        self.title = book.add_format({"bold": True, "font_size": 16, "font_color": _NAVY})
        self.heading = book.add_format({"bold": True, "font_color": _NAVY})
        self.wrapped = book.add_format({"text_wrap": True})
        self._text = book.add_format({"num_format": "@"})
        self._grouped = book.add_format({"num_format": "#,##0"})
        self._link = book.add_format({"font_color": "#2a66a8", "underline": 1, "num_format": "@"})
        header = {"bold": True, "font_color": "white", "bg_color": _NAVY, "text_wrap": True}
        self._headers = [book.add_format(header | {"align": side}) for side in ("left", "right")]

    def add_answer(
        self, name: str, columns: Sequence[str], headers: Sequence[str], rows: list[list[Cell]]
    ) -> None:
        if len(rows) > MAX_ROWS:
            raise UsageError(
                f"The answer has {len(rows):,} rows, and a sheet holds {MAX_ROWS:,}. Narrow it "
                "with --param, or write Parquet with `kaken2rdf export parquet`."
            )
        sheet = self.book.add_worksheet(name)
        self.write_table(sheet, 0, columns, headers, rows)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(rows), max(len(columns) - 1, 0))
        for at, header in enumerate(headers):
            texts = (
                f"{row[at]:,}" if isinstance(row[at], int) else str(row[at] or "")
                for row in rows[:_MEASURED_ROWS]
            )
            sheet.set_column(at, at, min(_WIDEST, 2 + max(map(_width, [header + "  ", *texts]))))

    def write_table(
        self,
        sheet: Any,
        top: int,
        columns: Sequence[str],
        headers: Sequence[str],
        rows: list[list[Cell]],
    ) -> None:
        for at, header in enumerate(headers):
            is_numeric = any(isinstance(row[at], int | float) for row in rows[:_MEASURED_ROWS])
            self.write_text(sheet, top, at, header, self._headers[is_numeric])
        for line, row in enumerate(rows, top + 1):
            for at, (column, value) in enumerate(zip(columns, row, strict=True)):
                self._write(sheet, line, at, column, value)

    def _write(self, sheet: Any, line: int, at: int, column: str, value: Cell) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(line, at, value)
        elif isinstance(value, int | float) and abs(value) < _MAX_EXACT:
            is_year = "year" in column.lower() or column in ("since", "until")
            style = self._grouped if isinstance(value, int) and not is_year else None
            sheet.write_number(line, at, value, style)
        elif value is not None and (text := str(value)):
            address = _address(column, text)
            is_link = 0 < len(address) < _MAX_ADDRESS and sheet.hlink_count < _MAX_LINKS
            if is_link:
                sheet.write_url(line, at, address)
            self.write_text(sheet, line, at, text, self._link if is_link else self._text)

    def write_text(self, sheet: Any, line: int, at: int, text: str, style: Any = None) -> None:
        if len(text) > _MAX_TEXT // 2:  # Excel counts some characters twice.
            units = text.encode("utf-16-le", "replace")
            if len(units) > 2 * _MAX_TEXT:
                text = units[: 2 * _MAX_TEXT - 2].decode("utf-16-le", "ignore") + "…"
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would write it as XML.
        sheet.write_string(line, at, text, style)

    def add_notes(self, name: str, notes: Iterable[tuple[str, str]]) -> None:
        sheet = self.book.add_worksheet(name)
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 1, 110)
        for line, (heading, text) in enumerate(notes):
            self.write_text(sheet, line, 0, heading, self.heading)
            self.write_text(sheet, line, 1, text, self.wrapped)

    def finished(self) -> bytes:
        self.book.close()
        return self._content.getvalue()


def _address(column: str, text: str) -> str:
    """Only the sources' own pages: our IRIs lead nowhere, and any other address may be bait."""
    if column == "doi" and text.startswith("10."):
        return iris.doi(text)[1:-1]
    if _RECORD_ID.fullmatch(text):
        return iris.project(text)[1:-1]
    is_known = text.startswith((iris.PROJECT, iris.RESEARCHER, iris.DOI, iris.ORCID, iris.ROR))
    return text if is_known and text.isascii() and " " not in text else ""


def _width(text: str) -> int:
    return len(text) + sum(not character.isascii() for character in text[:_WIDEST])
