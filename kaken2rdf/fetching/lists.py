"""Reads identifiers from a text file or a sheet. Each is taken, or its line is named."""

from __future__ import annotations

import csv
import io
import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading.decoding import read_text
from kaken2rdf.values import typed
from kaken2rdf.values.text import token

Row = tuple[int, list[str]]
"""A line number, and the cells of the row that starts there."""

# Wiley's older DOIs end in `.CO;2-X`, and that semicolon divides nothing.
_SICI_END = re.compile(r"(?<=\.CO);(?=2-)", re.IGNORECASE)
_KEPT_SEMICOLON = "；"
# A comment. A sheet's first heading may be `#` alone.
_NO_ROW = re.compile(r'^(?:#(?![,;\t]).*|"?sep=."?)$', re.MULTILINE)
_MOST_NAMED = 20


@dataclass(frozen=True)
class Kind:
    parse: Callable[[str], str | None]
    expected: str
    split: Callable[[str], list[str]]
    """Cuts a cell that holds several."""
    heading: str
    """A pattern for the heading of its column."""
    sign: str = ""
    """A pattern that marks an attempt at one, in any column. Plain numbers have none."""


def _words(cell: str) -> list[str]:
    return re.findall(r"[^\s,;、|]+", cell)


GRANTS = Kind(
    typed.record_id,
    "a record id such as KAKENHI-PROJECT-19KK0341",
    lambda cell: typed.record_ids(cell) or [cell],
    "record ?id",
    "KAKENHI-[A-Z]+-",
)
RESEARCHERS = Kind(
    typed.researcher,
    "an eight-digit e-Rad number",
    _words,
    "研究者番号|e-?rad|researcher ?(?:number|no|id)",
)
DOIS = Kind(
    typed.doi,
    "a DOI",
    typed.split_dois,
    r"(?<![a-z])dois?(?![a-z])",
    r"(?<![\d.])10\.\d{4,9}(?:\.\d+)* ?(?:/|%2F)|doi\.org/.",
)


def read_list(path: str, kind: Kind) -> list[str]:
    rows = list(_rows(path))
    start = next((at for at, (_, cells) in enumerate(rows) if _has_any(cells, kind)), len(rows))
    columns = _headed_columns(rows[:start], kind)
    if columns:
        start = 1 + max(at for at, row in enumerate(rows[:start]) if _headed_columns([row], kind))
    is_sheet = any(sum(map(bool, cells)) > 1 for _, cells in rows[:start])
    found: list[str] = []
    # The first line may be a heading that we do not know, or a mistyped entry.
    is_heading = rows and not re.search(r"\d{4}", "".join(rows[0][1]))
    passed_over = [] if columns else [line for line, _ in rows[bool(is_heading) : start]]
    for line, cells in rows[start:]:
        taken, rest = _read_row(path, line, cells, kind, columns)
        found += taken
        if not taken and rest and not is_sheet and len(cells) == 1:
            raise _not_one(path, line, rest[0], kind)
        if rest and (not taken or _may_hide_more(rest, cells, kind, is_sheet=is_sheet)):
            passed_over.append(line)
    if not found and len(rows) > bool(is_heading):
        raise _not_one(path, rows[-1][0], ",".join(rows[-1][1]), kind)
    _name_lines(path, passed_over, kind)
    return found


def _rows(path: str) -> Iterator[Row]:
    text = _SICI_END.sub(_KEPT_SEMICOLON, read_text(path, forgiving=True)).replace("\r", "\n")
    stated = re.match(r'"?sep=(.)"?\n', text)  # Excel's own way to name the delimiter.
    delimiter = stated[1] if stated else _delimiter(text)
    lines = io.StringIO(_NO_ROW.sub("", text))
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            if any(cells := [token(cell).removeprefix("=").strip("\"' ") for cell in cells]):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"this is not a list or a CSV file ({error})"
        raise InputError(path, line, cause, "Look for a quotation mark left open.") from error


def _delimiter(text: str) -> str:
    """The one that most lines have. A title may hold commas in a TSV, and a stray tab in a CSV."""
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).split("\n")
    return max("\t,;", key=lambda mark: sum(mark in line for line in lines))


def _has_any(cells: list[str], kind: Kind) -> bool:
    if kind.sign:
        return any(re.search(kind.sign, cell, re.IGNORECASE) for cell in cells)
    return any(map(kind.parse, _words(" ".join(cells))))


def _headed_columns(rows: list[Row], kind: Kind) -> list[int]:
    """The fullest row with a fitting heading is the header; a title above it has fewer cells."""
    headed = [c for _, c in rows if any(re.search(kind.heading, x, re.IGNORECASE) for x in c)]
    header = max(headed, key=lambda cells: sum(map(bool, cells)), default=[])
    return [at for at, cell in enumerate(header) if re.search(kind.heading, cell, re.IGNORECASE)]


def _read_row(
    path: str, line: int, cells: list[str], kind: Kind, columns: list[int]
) -> tuple[list[str], list[str]]:
    """The identifiers in a row, and the text that gave none."""
    taken: list[str] = []
    rest: list[str] = []
    for at, cell in enumerate(cells):
        is_marked = kind.sign and re.search(kind.sign, cell, re.IGNORECASE)
        if not (is_marked or at in columns or (not kind.sign and not columns)):
            rest += filter(None, [cell])
            continue
        for piece in filter(None, kind.split(cell)):
            if value := kind.parse(piece):
                taken.append(value)
            elif is_marked or (at in columns and re.search(r"\d{4}", piece)):
                raise _not_one(path, line, piece, kind)
            else:
                rest.append(piece)
    if not kind.sign and not columns and rest and len(taken) > 1:
        return taken[:1], rest + taken[1:]  # The others may be dates or amounts.
    return taken, rest


def _may_hide_more(rest: list[str], cells: list[str], kind: Kind, *, is_sheet: bool) -> bool:
    """Without a header, what stands beside an identifier may be another, or the rest of it."""
    if is_sheet:
        return False
    return len(cells) > 1 if kind.sign else any(re.search(r"\d{6}", text) for text in rest)


def _not_one(path: str, line: int, text: str, kind: Kind) -> InputError:
    remedy = "Correct or remove the line."
    if kind is GRANTS and typed.award_number(text):
        remedy = "For an award number, use --award."
    if kind is RESEARCHERS and re.fullmatch(r"\d{5,7}|[\d.]+E\+\d+", text):
        remedy = "Excel drops leading zeros and rounds long numbers: format the column as text."
    return InputError(path, line, f"{text[:80]!r} is not {kind.expected}", remedy)


def _name_lines(path: str, lines: list[int], kind: Kind) -> None:
    if lines:
        named = ", ".join(f"line {line}" for line in lines[:_MOST_NAMED])
        more = f" and {len(lines) - _MOST_NAMED:,} more" if len(lines) > _MOST_NAMED else ""
        logging.getLogger(__name__).warning(
            "%s, %s%s: passed over what is not %s.", path, named, more, kind.expected
        )
