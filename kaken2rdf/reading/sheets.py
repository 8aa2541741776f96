"""Cuts a CSV file or a workbook into records, as a spreadsheet program has saved it."""

from __future__ import annotations

import csv
import io
import json
import re
import zlib
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice, pairwise
from typing import IO

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading import records
from kaken2rdf.reading.records import Event, Format, Record, SheetLayout
from kaken2rdf.values.text import token

Row = tuple[int, list[str]]
"""A line number, and the cells of the row that starts there."""
MAX_CELLS = 50_000_000
_ROWS_BEFORE_HEADER = 20
_CELL_PLACE = re.compile(rb"""\sr=["']([A-Z]{1,7})(\d{1,12})["']""")


def csv_delimiter(head: bytes, formats: list[Format]) -> str | None:
    """The delimiter with which the start of a file has the header of some format, if any has."""
    text = head[: 1 << 16].decode(errors="replace")
    for delimiter in ",\t;":
        rows = enumerate(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
        if _header(rows, formats):
            return delimiter
    return None


def csv_records(
    name: str, chunks: Iterator[bytes], delimiter: str, formats: list[Format]
) -> Iterator[Event]:
    return _records(name, _csv_rows(name, chunks, delimiter), formats)


def _csv_rows(name: str, chunks: Iterator[bytes], delimiter: str) -> Iterator[Row]:
    reader, line = csv.reader(_lines(name, chunks), delimiter=delimiter, strict=True), 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"this row is not valid CSV ({error})"
        remedy = "Look for a quotation mark left open, or a file that was cut off."
        raise InputError(name, line, cause, remedy) from error


def _lines(name: str, chunks: Iterator[bytes]) -> Iterator[str]:
    rest = b""
    for chunk in chunks:
        *whole, rest = (rest + chunk).splitlines(keepends=True)
        if len(rest) > records.MAX_RECORD_BYTES // 10:
            raise records.too_large(name, 1)
        yield from (line.decode(errors="surrogateescape") for line in whole)
    yield rest.decode(errors="surrogateescape")


def workbook_records(name: str, stream: IO[bytes], formats: list[Format]) -> Iterator[Event]:
    """Those of every sheet that has a known header."""
    from zipfile import BadZipFile

    from python_calamine import CalamineError, CalamineWorkbook

    is_known = False
    try:
        _check_size(name, stream)
        stream.seek(0)
        book = CalamineWorkbook.from_filelike(stream)
        for title in book.sheet_names:
            cells = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = [(line, list(map(_as_typed, row))) for line, row in enumerate(cells, 1)]
            if _header(iter(rows), formats):
                is_known = True
                yield from _records(f"{name}/{title}", iter(rows), formats)
    except (CalamineError, BadZipFile, zlib.error, OSError, RuntimeError) as error:
        raise InputError(
            name, None, f"the workbook is damaged ({error})", "Save it again."
        ) from error
    if not is_known:
        raise records.unsupported(name, 1, "an Excel workbook with no known header", formats)


def _check_size(name: str, stream: IO[bytes]) -> None:
    """A sheet is held whole, with every empty cell up to its last used one."""
    import zipfile

    with zipfile.ZipFile(stream) as archive:
        if sum(part.file_size for part in archive.infolist()) > records.MAX_RECORD_BYTES:
            cause = f"the workbook unpacks to over {records.MAX_RECORD_BYTES >> 20} MB"
            raise InputError(name, None, cause, "Save it as CSV.")
        for part in archive.namelist():
            columns = rows = 0
            for place in _CELL_PLACE.finditer(archive.read(part)):
                columns, rows = max(columns, _column_number(place[1])), max(rows, int(place[2]))
            if columns * rows > MAX_CELLS:
                cause = "a sheet reaches further than the limit allows"
                raise InputError(name, None, cause, "Delete the stray cells, or save it as CSV.")


@lru_cache(maxsize=1024)
def _column_number(letters: bytes) -> int:
    return sum((letter - ord("@")) * 26**power for power, letter in enumerate(letters[::-1]))


def _as_typed(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _header(rows: Iterator[Row], formats: Iterable[Format]) -> tuple[Format, list[str]] | None:
    """Consumes the rows up to the header. A title or empty rows may stand above it."""
    for _, cells in islice(rows, _ROWS_BEFORE_HEADER):
        headings = [token(cell).lower() for cell in cells]
        for known in formats:
            if isinstance(known.layout, SheetLayout) and known.layout.recognises(headings):
                return known, headings
    return None


def _records(name: str, rows: Iterator[Row], formats: list[Format]) -> Iterator[Event]:
    found = _header(rows, formats)
    assert found is not None
    known, headings = found
    assert isinstance(known.layout, SheetLayout)
    # KAKEN leaves one heading blank.
    names = [name or f"after {left}" for left, name in pairwise(["", *headings])]
    for line, cells in rows:
        if [token(cell).lower() for cell in cells[:3]] == headings[:3]:
            continue  # Two exports were pasted together.
        row: dict[str, str] = {}
        for heading, cell in zip(names, chain(cells, [""] * len(headings)), strict=False):
            row[heading] = row.get(heading) or cell
        if not any(map(str.strip, cells)) or not known.layout.is_record(row):
            continue
        text = json.dumps(row, ensure_ascii=False)
        # The worker names the bytes that the encoding lacks.
        yield Record(known.name, name, line, text.encode(errors="surrogateescape"))
