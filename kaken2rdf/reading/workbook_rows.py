"""The rows of a workbook's sheets, streamed, so that a stray cell far away costs no memory."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import IO, Any
from zipfile import ZipFile

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading import records
from kaken2rdf.reading.records import Row

MAX_CELLS = 50_000_000
UNCALCULATED = "#a formula without a stored value"
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def workbook_sheets(name: str, stream: IO[bytes]) -> Iterator[tuple[str, Iterator[Row]]]:
    from openpyxl import load_workbook

    with _faults_explained(name):
        has_formulas, is_uncalculated = _survey(name, stream)
        # openpyxl gives a cell's value or its formula, never both.
        values, *formulas = (
            load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
            for data_only in (True, False)[: 1 + has_formulas]
        )
    for sheet in values.worksheets:
        twins = _cells(name, formulas[0][sheet.title]) if formulas else repeat(())
        yield sheet.title, _rows(_cells(name, sheet), twins, is_uncalculated)


def _survey(name: str, stream: IO[bytes]) -> tuple[bool, bool]:
    """Whether it has formulas, and whether its writer has left them for Excel to calculate."""
    with ZipFile(stream) as archive:
        if sum(part.file_size for part in archive.infolist()) > records.MAX_RECORD_BYTES:
            cause = f"the workbook unpacks to over {records.MAX_RECORD_BYTES >> 20} MB"
            raise InputError(name, None, cause, "Save it as CSV.")
        sheets = (archive.read(part) for part in archive.namelist() if "worksheets/" in part)
        is_uncalculated = _TO_BE_CALCULATED.search(archive.read("xl/workbook.xml")) is not None
        return any(map(_FORMULA.search, sheets)), is_uncalculated


def _cells(name: str, sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Otherwise every row is as wide as the widest.
    rows, count = sheet.iter_rows(), 0
    while True:
        with _faults_explained(name):
            batch = [row for _, row in zip(range(100), rows, strict=False)]
        if not batch:
            return
        if (count := count + len(batch) + sum(map(len, batch))) > MAX_CELLS:
            cause = f"the sheet {sheet.title} reaches over the limit of {MAX_CELLS:,} cells"
            raise InputError(name, None, cause, "Delete the stray cells, or save it as CSV.")
        yield from batch


def _rows(
    values: Iterator[tuple[Any, ...]], formulas: Iterator[tuple[Any, ...]], is_uncalculated: bool
) -> Iterator[Row]:
    for line, (cells, twins) in enumerate(zip(values, formulas, strict=False), 1):
        texts = [_as_typed(cell.value) for cell in cells]
        for at, twin in enumerate(twins):
            # Some writers store 0 for every formula. A stored empty text has a type of its own.
            lacks_value = not texts[at] and cells[at].data_type == "n"
            if twin.data_type == "f" and (lacks_value or (is_uncalculated and texts[at] == "0")):
                texts[at] = UNCALCULATED
        yield Row(line, texts)


def _as_typed(value: object) -> str:
    if isinstance(value, str) and "_x" in value:  # As Excel stores a carriage return.
        return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).removesuffix(" 00:00:00")


@contextmanager
def _faults_explained(name: str) -> Iterator[None]:
    """openpyxl warns of features that it would drop on saving, and has no error of its own."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = f"the workbook is damaged ({str(error)[:200]})"
        raise InputError(name, None, cause, "Save it again.") from error
