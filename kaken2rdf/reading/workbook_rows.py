"""The rows of a workbook's sheets, streamed, so that a stray cell far away costs no memory."""

from __future__ import annotations

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import IO, Any, NamedTuple
from zipfile import ZipFile

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading import records
from kaken2rdf.reading.records import Row

MAX_CELLS = 50_000_000
UNCALCULATED = "#a formula without a stored value"
MERGED = "#a cell that is merged with the one above"
_INDEX = "xl/workbook.xml"
_TALLEST_MERGE = 1000
_MERGE = re.compile(rb"""mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


class _Survey(NamedTuple):
    """What openpyxl does not tell when it streams."""

    has_formulas: bool
    is_uncalculated: bool
    """The workbook's writer has left its formulas for Excel to calculate."""
    merged: dict[int, list[int]]
    """For each row, the columns in which it is merged with the row above."""


def workbook_sheets(name: str, stream: IO[bytes]) -> Iterator[tuple[str, bool, Iterator[Row]]]:
    """Each sheet's title, whether it is hidden, and its rows."""
    from openpyxl import load_workbook

    with _faults_explained(name):
        surveys = _survey(name, stream)
        has_formulas = any(survey.has_formulas for survey in surveys.values())
        # openpyxl gives a cell's value or its formula, never both.
        values, *formulas = (
            load_workbook(stream, read_only=True, data_only=data_only, keep_links=False)
            for data_only in (True, False)[: 1 + has_formulas]
        )
    for sheet in values.worksheets:
        survey = surveys[sheet.title]
        twins = _cells(name, formulas[0][sheet.title]) if survey.has_formulas else repeat(())
        yield sheet.title, sheet.sheet_state != "visible", _rows(_cells(name, sheet), twins, survey)


def _survey(name: str, stream: IO[bytes]) -> dict[str, _Survey]:
    from openpyxl.reader.workbook import WorkbookParser

    with ZipFile(stream) as archive:
        if sum(part.file_size for part in archive.infolist()) > records.MAX_RECORD_BYTES:
            cause = f"the workbook unpacks to over {records.MAX_RECORD_BYTES >> 20} MB"
            raise InputError(name, None, cause, "Save it as CSV.")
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

    found = defaultdict(list)
    for column, top, bottom in _MERGE.findall(sheet):
        for line in range(int(top) + 1, int(bottom) + 1)[:_TALLEST_MERGE]:
            found[line].append(column_index_from_string(column.decode()) - 1)
    return found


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
    values: Iterator[tuple[Any, ...]], formulas: Iterator[tuple[Any, ...]], survey: _Survey
) -> Iterator[Row]:
    for line, (cells, twins) in enumerate(zip(values, formulas, strict=False), 1):
        texts = [_as_typed(cell.value) for cell in cells]
        for at, twin in enumerate(twins):
            # Some writers store 0 for every formula. A stored empty text has a type of its own.
            lacks_value = not texts[at] and cells[at].data_type == "n"
            is_stand_in = survey.is_uncalculated and texts[at] == "0"
            if twin.data_type == "f" and (lacks_value or is_stand_in):
                texts[at] = UNCALCULATED
        for at in survey.merged.get(line, ()):
            texts += [""] * (at + 1 - len(texts))
            texts[at] = MERGED
        yield Row(line, texts)


def _as_typed(value: object) -> str:
    if isinstance(value, str) and "_x" in value:  # As Excel stores a carriage return.
        return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), value)
    if isinstance(value, float):
        return f"{value:.15g}"  # Excel's own precision: 2200000 * 1.3 is stored a hair too high.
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
