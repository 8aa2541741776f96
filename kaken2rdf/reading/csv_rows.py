"""Reads the rows of a CSV file, and finds what is wrong with their form."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterator

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records
from kaken2rdf.reading.records import Row

MAX_CELL = 20_000_000
_SPLIT_NUMBER = re.compile(r"(?:^|\0)[¥\\]?\d{1,3}\0\d{3}円?(?:\0|$)")


def allow_long_cells() -> None:
    """Raise csv's limit on cell size. It holds for the whole process, so it is never lowered."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL))


def first_rows(head: bytes, delimiter: str) -> Iterator[Row]:
    text = io.StringIO(head[: 1 << 16].decode(errors="replace"), newline="")
    return (Row(line, cells) for line, cells in enumerate(csv.reader(text, delimiter=delimiter), 1))


def csv_rows(name: str, chunks: Iterator[bytes], delimiter: str) -> Iterator[Row]:
    ending = ""

    def lines() -> Iterator[str]:
        nonlocal ending
        for text in _lines(name, chunks):
            ending = text[-1:]
            yield text

    allow_long_cells()
    reader, line = csv.reader(lines(), delimiter=delimiter, strict=True), 1
    try:
        for cells in reader:
            yield Row(line, cells, is_unended=ending not in '\r\n"')
            line = reader.line_num + 1
    except csv.Error as error:
        is_long = "field limit" in str(error)
        long_cell = Message("a cell is over the limit of {:,} characters", MAX_CELL)
        cause = long_cell if is_long else Message("this row is not valid CSV ({})", str(error))
        remedy = Message("Look for a quotation mark left open, or a file that was cut off.")
        raise InputError(name, line, cause, remedy) from error


def _lines(name: str, chunks: Iterator[bytes]) -> Iterator[str]:
    """Yield decoded lines without byte-order marks, since each joined download brings one."""
    rest, count = b"", 1
    for chunk in chunks:
        *whole, rest = (rest + chunk).splitlines(keepends=True)
        count += len(whole)
        if len(rest) > MAX_CELL:
            cause = Message("a line is over the limit of {:,} bytes", MAX_CELL)
            raise InputError(name, count, cause, Message("Check that this is the right file."))
        for line in whole:
            yield line.removeprefix(codecs.BOM_UTF8).decode(errors="surrogateescape")
    yield rest.removeprefix(codecs.BOM_UTF8).decode(errors="surrogateescape")


def misfit(name: str, row: Row, width: int) -> InputError | records.Notice | None:
    """Return an error if cells have plainly slipped or are lost, and a warning if they may be."""
    cells = row.cells
    count = Message("the row has {0} cells, and its header {1}", len(cells), width)
    if len(cells) > width and _has_slipped(cells, width):
        remedy = Message("Put quotation marks round a value with a comma in it, such as 3,900,000.")
        return InputError(name, row.line, count, remedy)
    if row.is_unended and len(cells) < width:
        return records.cut_off(name, row.line)
    if len(cells) != width:
        return records.Notice("uneven-row", name, row.line, f"{count}; check their columns")
    if row.is_unended and cells[-1]:
        doubt = f"the file ends in {cells[-1][-40:]!r} without a line break, so it may be cut off"
        return records.Notice("unended-file", name, row.line, doubt)
    return None


def _has_slipped(cells: list[str], width: int) -> bool:
    """Whether a stray comma moved the cells, even if only empty ones passed the last column."""
    return (
        any(map(str.strip, cells[width:]))
        or any(cell[:1] == " " and cell.strip() for cell in cells)
        or _SPLIT_NUMBER.search("\0".join(cells)) is not None
    )
