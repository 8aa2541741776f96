"""Streams the rows of a workbook's sheets, so that a stray cell far away costs no memory."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice, repeat
from typing import IO, Any, NamedTuple
from zipfile import ZipFile

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records
from kaken2rdf.reading.records import Row

Cells = tuple[Any, ...]
MAX_CELLS = 50_000_000
UNCALCULATED = "#a formula without a stored value"
MERGED = "#a cell that is merged with the one above"
_INDEX = "xl/workbook.xml"
_TALLEST_MERGE = 1000
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


class _Survey(NamedTuple):
    """Facts about a sheet that openpyxl does not give when it streams."""

    has_formulas: bool
    is_uncalculated: bool
    """The workbook's writer has left its formulas for Excel to calculate."""
    merged: dict[int, list[int]]
    """For each row, the columns in which it is merged with the row above."""


def workbook_sheets(name: str, stream: IO[bytes]) -> Iterator[tuple[str, bool, Iterator[Row]]]:
    """Yield each sheet's title, whether it is hidden, and its rows."""
    from openpyxl import load_workbook

    with _faults_explained(name):
        surveys = _survey(name, stream)
        has_formulas = any(survey.has_formulas for survey in surveys.values())
        # openpyxl gives a cell's value or its formula, never both.
        load = partial(load_workbook, stream, read_only=True, keep_links=False)
        values = load(data_only=True)
        formulas: Any = load(data_only=False) if has_formulas else None
    for sheet in values.worksheets:
        survey = surveys[sheet.title]
        formula_rows = _cells(name, formulas[sheet.title]) if survey.has_formulas else repeat(())
        rows = _rows(_cells(name, sheet), formula_rows, survey)
        yield sheet.title, sheet.sheet_state != "visible", rows


def _survey(name: str, stream: IO[bytes]) -> dict[str, _Survey]:
    from openpyxl.reader.workbook import WorkbookParser

    with ZipFile(stream) as archive:
        if sum(part.file_size for part in archive.infolist()) > records.MAX_RECORD_BYTES:
            cause = Message("the workbook unpacks to over {} MB", records.MAX_RECORD_BYTES >> 20)
            raise InputError(name, None, cause, Message("Save it as CSV."))
        is_uncalculated = _TO_BE_CALCULATED.search(archive.read(_INDEX)) is not None
        index = WorkbookParser(archive, _INDEX, keep_links=False)
        index.parse()
        return {
            sheet.name: _Survey(bool(_FORMULA.search(text)), is_uncalculated, _merged(text))
            for sheet, part in index.find_sheets()
            for text in [archive.read(part.target)]
        }


def _merged(sheet: bytes) -> dict[int, list[int]]:
    from openpyxl.utils import column_index_from_string

    columns_by_row = defaultdict(list)
    for column, top, bottom in _MERGE.findall(sheet):
        for line in range(int(top) + 1, int(bottom) + 1)[:_TALLEST_MERGE]:
            columns_by_row[line].append(column_index_from_string(column.decode()) - 1)
    return columns_by_row


def _cells(name: str, sheet: Any) -> Iterator[Cells]:
    sheet.reset_dimensions()  # Otherwise every row is as wide as the widest.
    rows, count = sheet.iter_rows(), 0
    while True:
        with _faults_explained(name):
            batch = list(islice(rows, 100))
        if not batch:
            return
        count += len(batch) + sum(map(len, batch))
        if count > MAX_CELLS:
            cause = Message(
                "the sheet {0} reaches over the limit of {1:,} cells", sheet.title, MAX_CELLS
            )
            raise InputError(
                name, None, cause, Message("Delete the stray cells, or save it as CSV.")
            )
        yield from batch


def _rows(values: Iterator[Cells], formulas: Iterator[Cells], survey: _Survey) -> Iterator[Row]:
    for line, (cells, formula_cells) in enumerate(zip(values, formulas, strict=False), 1):
        texts = [_as_typed(cell.value) for cell in cells]
        for column, formula in enumerate(formula_cells):
            # Some writers store 0 for every formula. A stored empty text has a type of its own.
            lacks_value = not texts[column] and cells[column].data_type == "n"
            is_stand_in = survey.is_uncalculated and texts[column] == "0"
            if formula.data_type == "f" and (lacks_value or is_stand_in):
                texts[column] = UNCALCULATED
        for column in survey.merged.get(line, ()):
            texts += [""] * (column + 1 - len(texts))
            texts[column] = MERGED
        yield Row(line, texts)


def _as_typed(value: object) -> str:
    if isinstance(value, str) and "_x" in value:  # As Excel stores a carriage return.
        return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, float):
        return f"{value:.15g}"  # Excel's own precision: 2200000 * 1.3 is stored a hair too high.
    return "" if value is None else str(value).removesuffix(" 00:00:00")


@contextmanager
def _faults_explained(name: str) -> Iterator[None]:
    """Silence openpyxl's warnings on saving, and wrap its errors, which have no common class."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = Message("the workbook is damaged ({})", str(error)[:200])
        raise InputError(name, None, cause, Message("Save it again.")) from error
