"""Sheets for Excel. Text stays text, whatever it looks like."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import chain, islice
from typing import Any

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.words import translate, words
from kaken2rdf.querying.columns import Column, Type, Value
from kaken2rdf.rdf import iris

MAX_ROWS = 1_048_575
"""Excel's limit, less the header."""
_MAX_TEXT, _MAX_ADDRESS, _MAX_LINKS, _MAX_EXACT = 32_767, 2_079, 65_530, 10**15
_WIDEST, _MEASURED_ROWS = 60, 200
_RECORD_ID = re.compile("KAKENHI-[A-Z]+-[0-9A-Z-]+")
_NAVY = "#17365d"


class Workbook:
    def __init__(self, language: str) -> None:
        import xlsxwriter

        self.language, self._content = language, io.BytesIO()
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
        self,
        name: str,
        columns: Sequence[Column],
        rows: Iterator[Sequence[Value]],
        count: int,
        *,
        keeps_names: bool = False,
    ) -> None:
        if count > MAX_ROWS:
            raise UsageError(
                f"The answer has {count:,} rows, and a sheet holds {MAX_ROWS:,}. Narrow it "
                "with --param, or write Parquet with `kaken2rdf export parquet`."
            )
        sheet, first = self.book.add_worksheet(name), list(islice(rows, _MEASURED_ROWS))
        columns = [replace(column, label="") for column in columns] if keeps_names else columns
        for at, column in enumerate(columns):
            texts = (f"{r[at]:,}" if isinstance(r[at], int) else str(r[at] or "") for r in first)
            header = column.header(self.language) + "  "
            sheet.set_column(at, at, min(_WIDEST, 2 + max(map(_width, [header, *texts]))))
        self.write_table(sheet, 0, columns, chain(first, rows))
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, count, max(len(columns) - 1, 0))

    def write_table(
        self, sheet: Any, top: int, columns: Sequence[Column], rows: Iterable[Sequence[Value]]
    ) -> None:
        for at, column in enumerate(columns):
            self.write_text(
                sheet, top, at, column.header(self.language), self._headers[column.is_numeric]
            )
        for line, row in enumerate(rows, top + 1):
            for at, value in enumerate(row):
                if value is not None and value != "":
                    self._write(sheet, line, at, columns[at], value)

    def _write(self, sheet: Any, line: int, at: int, column: Column, value: Value) -> None:
        if isinstance(value, bool):
            sheet.write_boolean(line, at, value)
        elif isinstance(value, int | float) and abs(value) < _MAX_EXACT:
            is_grouped = isinstance(value, int) and column.type is not Type.YEAR
            sheet.write_number(line, at, value, self._grouped if is_grouped else None)
        else:
            text = str(value)
            address = _address(column, text) if sheet.hlink_count < _MAX_LINKS else ""
            if is_link := 0 < len(address) < _MAX_ADDRESS:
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

    def add_notes(self, notes: Iterable[tuple[str, str]]) -> None:
        sheet = self.book.add_worksheet(translate(words("About"), self.language))
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 1, 110)
        for line, (heading, text) in enumerate(notes):
            self.write_text(sheet, line, 0, heading, self.heading)
            self.write_text(sheet, line, 1, text, self.wrapped)

    def finished(self) -> bytes:
        self.book.close()
        return self._content.getvalue()


def _address(column: Column, text: str) -> str:
    """Only the sources' own pages: our IRIs lead nowhere, and any other address may be bait."""
    if column.type is Type.DOI and text.startswith("10."):
        return iris.doi(text)[1:-1]
    if _RECORD_ID.fullmatch(text):
        return iris.project(text)[1:-1]
    is_known = text.startswith((iris.PROJECT, iris.RESEARCHER, iris.DOI, iris.ORCID, iris.ROR))
    return text if is_known and text.isascii() and " " not in text else ""


def _width(text: str) -> int:
    return len(text) + sum(not character.isascii() for character in text[:_WIDEST])
