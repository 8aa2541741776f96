"""Cuts a CSV file or a workbook into records, each row by the header above it."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import chain, islice, pairwise
from typing import IO

from kaken2rdf.core.translation import Message
from kaken2rdf.reading import csv_rows, records
from kaken2rdf.reading.inputs import skipped
from kaken2rdf.reading.records import Event, Format, Notice, Record, Row, SheetLayout
from kaken2rdf.reading.workbook_rows import MERGED, UNCALCULATED, workbook_sheets
from kaken2rdf.values.text import token

_ROWS_BEFORE_HEADER = 20
_LONGEST_HEADING = 100
_FEWEST_CELLS = 3
"""A row with fewer is a title or a note."""
_NO_VALUE = re.compile(
    r"#(?:N/A|(?:VALUE|REF|DIV/0|NUM|NULL|SPILL|CALC|スピル)!|NAME\?|#{2,})|Err:5\d\d|〃|同上|"
    + f"{UNCALCULATED}|{MERGED}"
)
_DITTO = ("〃", "同上", MERGED)
_OUR_NOTES = ("About", "説明")
"""The sheet of notes in the workbooks that we write, and that users give back."""
_IDENTIFIER = re.compile(r"\d\d[a-z\d]{6}")


class _Header:
    def __init__(self, known: Format, layout: SheetLayout, headings: list[str]) -> None:
        self.format, self.layout, self.width = known.name, layout, len(headings)
        # KAKEN leaves one heading blank.
        named = [heading or f"after {left}" for left, heading in pairwise(["", *headings])]
        self.columns = layout.columns(named)
        self._group = ""
        self._names = [
            column or f"{heading} (column {number})"
            for number, (column, heading) in enumerate(zip(self.columns, named, strict=True), 1)
        ]

    def by_column(self, cells: list[str]) -> dict[str, str]:
        extra_names = (f"column {number}" for number in range(self.width + 1, len(cells) + 1))
        pairs = zip(chain(self._names, extra_names), cells, strict=False)
        fields = {column: "" for column in self.columns if column}
        fields |= {column: cell for column, cell in pairs if cell}
        if (column := self.layout.grouped_by) in fields:
            if fields[column] not in _DITTO:
                self._group = fields[column]
            fields[column] = self._group
        return fields


def _as_header(row: Row, formats: list[Format]) -> _Header | None:
    headings = [token(c).lower() if len(c) < _LONGEST_HEADING else "" for c in row.cells]
    for known in formats:
        if isinstance(known.layout, SheetLayout) and known.layout.recognises(headings):
            # A record and a header on one line are two downloads without a break between them.
            is_glued = any(map(_IDENTIFIER.fullmatch, headings))
            return None if is_glued else _Header(known, known.layout, headings)
    return None


def csv_delimiter(head: bytes, formats: list[Format]) -> str | None:
    """Return the delimiter with which the file's start has a known header, if there is one."""
    for delimiter in ",\t;":
        rows = islice(csv_rows.first_rows(head, delimiter), _ROWS_BEFORE_HEADER)
        if any(_as_header(row, formats) for row in rows):
            return delimiter
    return None


def csv_records(
    name: str, chunks: Iterator[bytes], delimiter: str, formats: list[Format]
) -> Iterator[Event]:
    return _records(name, csv_rows.csv_rows(name, chunks, delimiter), formats, is_csv=True)


def workbook_records(name: str, stream: IO[bytes], formats: list[Format]) -> Iterator[Event]:
    """Yield the records of every visible sheet that has a known header."""
    has_header, left_out, headings = False, [], ""
    for title, is_hidden, rows in workbook_sheets(name, stream):
        place, first = f"{name}/{title}", list(islice(rows, _ROWS_BEFORE_HEADER))
        headings += " ".join(cell[:_LONGEST_HEADING] for row in first[:5] for cell in row.cells)
        is_known = any(_as_header(row, formats) for row in first)
        if is_known and is_hidden:
            message = "the sheet is hidden, so it is left out"
            left_out.append(Notice("row-left-out", place, 1, message))
        elif is_known:
            has_header = True
            yield from _records(place, chain(first, rows), formats, is_csv=False)
        elif data := next(filter(_may_be_data, first), None):
            message = "the sheet has no known header, so it is left out; copy the header above it"
            left_out.append(Notice("row-left-out", place, data.line, message))
        elif title not in _OUR_NOTES and any(cell.strip() for row in first for cell in row.cells):
            left_out.append(skipped(place, "the sheet has no known header"))
    if not has_header:
        unknown = Message("an Excel workbook with no known header in sight")
        staff_list = records.staff_list_error(name, headings)
        raise staff_list or records.unsupported(name, 1, unknown, formats)
    yield from left_out


def _may_be_data(row: Row) -> bool:
    return sum(bool(cell.strip()) for cell in row.cells) >= _FEWEST_CELLS


def _records(
    name: str, rows: Iterator[Row], formats: list[Format], *, is_csv: bool
) -> Iterator[Event]:
    """Yield each row by the nearest header above it, since exports may be pasted together."""
    header = None
    for row in rows:
        if not any(map(str.strip, row.cells)):
            continue
        if new_header := _as_header(row, formats):
            header = new_header
        elif header:
            fault = csv_rows.misfit(name, row, header.width) if is_csv else None
            yield from _record(name, row, header, fault)
        elif _may_be_data(row):
            message = "the row stands above the header, so it is left out"
            yield Notice("row-left-out", name, row.line, message)


def _record(name: str, row: Row, header: _Header, fault: Event | None) -> Iterator[Event]:
    fields = header.by_column(row.cells)
    unknown = {c: fields[c] for c in header.columns if c and _NO_VALUE.fullmatch(fields[c])}
    fields |= dict.fromkeys(unknown, "")
    if not header.layout.is_record(fields):
        return
    if fault:
        yield fault
        if not isinstance(fault, Notice):
            return
    for column, text in unknown.items():
        shown = text[1:] if text in (UNCALCULATED, MERGED) else text
        cause = Message("the column {0} holds {1}, so its value is unknown", column, shown)
        yield Notice("bad-cell", name, row.line, cause)
    # The worker names the bytes that the encoding lacks.
    data = json.dumps(fields, ensure_ascii=False).encode(errors="surrogateescape")
    yield Record(header.format, name, row.line, data)
