"""Reads identifiers from a text file or a sheet, and names every line that it passes over."""

from __future__ import annotations

import csv
import io
import logging
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading.csv_rows import allow_long_cells
from kaken2rdf.reading.decoding import read_text
from kaken2rdf.values import identifiers, typed
from kaken2rdf.values.text import token

Row = tuple[int, list[str]]
"""A line number, and the cells of the row that starts there."""

# Older DOIs of Wiley, BioOne and others end in `.CO;2`, and that semicolon divides nothing.
_SICI_END = re.compile(r"(?<=\.CO);(?=2(?!\d))", re.IGNORECASE)
_PROTECTED_SEMICOLON = "；"
_DATE_OR_YEN = re.compile(r"(?:19|20)\d\d[01]\d[0-3]\d|\d+000")
_MOST_NAMED = 20


@dataclass(frozen=True)
class Kind:
    parse: Callable[[str], str | None]
    expected: str
    split: Callable[[str], list[str]]
    """Cuts a cell that holds several."""
    heading: str
    """A pattern for the end of its column's heading, before any number or remark in brackets."""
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
    r"研究者番号|e-?rad ?(?:番号|number|no\.?|id|code)?|researcher ?(?:number|no\.?|id)",
)
DOIS = Kind(
    typed.doi,
    "a DOI",
    typed.split_dois,
    r"(?<![a-z])dois?",
    r"(?<![\d.])10\.\d{4,9}(?:\.\d+)* ?(?:/|%2F)|doi\.org/.",
)
ORCIDS = Kind(
    identifiers.orcid,
    "an ORCID iD with a right check digit",
    lambda cell: [cell] if identifiers.orcid(cell) else _words(cell),
    r"orcid(?: ?(?:id|url))?",
    r"orcid\.org/.|(?<![\d-])(?:\d{4}-){3}\d{3}[\dX]",
)
PERMALINKS = Kind(
    typed.permalink,
    "a researchmap permalink or address",
    _words,
    r"permalink|パーマリンク|リンク識別子|researchmap(?: ?(?:url|id))?",
    r"researchmap\.jp/",
)


def read_list(path: str, kind: Kind, *, strict: bool = False) -> list[str]:
    """With `strict`, a line that gives no identifier is an error, unless it is a known heading."""
    rows = list(_rows(path, kind))
    if kind is PERMALINKS:
        return _permalinks(path, rows)
    start = next((i for i, (_, cells) in enumerate(rows) if _has_any(cells, kind)), len(rows))
    columns = _headed_columns(rows[:start], kind)
    filled = {i for _, row in rows[start:] for i, cell in enumerate(row) if _has_any([cell], kind)}
    if filled and filled.isdisjoint(columns):
        columns = []  # That was a title.
    if columns:
        start = 1 + max(i for i, row in enumerate(rows[:start]) if _headed_columns([row], kind))
    is_sheet = any(sum(map(bool, cells)) > 1 for _, cells in rows[:start])
    identifiers: list[str] = []
    # The first line may be a heading that we do not know, or a mistyped entry.
    may_be_heading = rows and not strict and not re.search(r"\d{4}", "".join(rows[0][1]))
    heading_rows = 1 if may_be_heading else 0
    passed_over = [] if columns else [line for line, _ in rows[heading_rows:start]]
    for line, cells in rows[start:]:
        taken, rest = _read_row(path, line, cells, kind, columns)
        identifiers += taken
        if not taken and rest and not is_sheet and len(cells) == 1:
            raise _bad_identifier(path, line, rest[0], kind)
        if rest and (not taken or _may_hide_more(rest, cells, kind, is_sheet=is_sheet)):
            passed_over.append(line)
        if strict and not taken:
            raise _bad_identifier(path, line, ",".join(cells), kind)
    if strict and start and not columns:
        raise _bad_identifier(path, rows[0][0], ",".join(rows[0][1]), kind)
    if not identifiers and len(rows) > max(heading_rows, start if strict else 0):
        raise _bad_identifier(path, rows[-1][0], ",".join(rows[-1][1]), kind)
    _warn_of_lines(path, passed_over, kind)
    return identifiers


def _rows(path: str, kind: Kind) -> Iterator[Row]:
    text = _SICI_END.sub(_PROTECTED_SEMICOLON, read_text(path, forgiving=True)).replace("\r", "\n")
    stated = re.match(r'"?sep=(.)"?\n', text)  # Excel's own way to name the delimiter.
    delimiter = stated[1] if stated else _delimiter(text)
    lines = io.StringIO("\n" + text[stated.end() :] if stated else text)
    allow_long_cells()
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            cells = [token(cell).removeprefix("=").strip("\"' ") for cell in cells]
            is_comment = cells and re.match("#.", cells[0]) and not _has_any(cells, kind)
            if any(cells) and not is_comment:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        cause = f"this is not a list or a CSV file ({error})"
        raise InputError(path, line, cause, "Look for a quotation mark left open.") from error


def _delimiter(text: str) -> str:
    """Return the mark that most lines have: a TSV's title may hold commas, and a CSV a tab."""
    lines = re.sub(r'"[^"]*"', "", text[:100_000]).split("\n")
    return max("\t,;", key=lambda mark: sum(mark in line for line in lines))


def _has_any(cells: list[str], kind: Kind) -> bool:
    if kind.sign:
        return any(re.search(kind.sign, cell, re.IGNORECASE) for cell in cells)
    return any(map(kind.parse, _words(" ".join(cells))))


def _headed_columns(rows: list[Row], kind: Kind) -> list[int]:
    """Return the columns with a fitting heading, in the fullest such row: a title is shorter."""
    heading = re.compile(rf"(?:{kind.heading}) ?\d* ?(?:\(.*\))?$", re.IGNORECASE)
    headed = [cells for _, cells in rows if any(map(heading.search, cells))]
    header = max(headed, key=lambda cells: sum(map(bool, cells)), default=[])
    return [column for column, cell in enumerate(header) if heading.search(cell)]


def _read_row(
    path: str, line: int, cells: list[str], kind: Kind, columns: list[int]
) -> tuple[list[str], list[str]]:
    """Return the identifiers in a row, and the pieces of text that gave none."""
    taken: list[str] = []
    rest: list[str] = []
    for column, cell in enumerate(cells):
        is_marked = kind.sign and re.search(kind.sign, cell, re.IGNORECASE)
        if not (is_marked or column in columns or (not kind.sign and not columns)):
            if cell:
                rest.append(cell)
            continue
        for piece in filter(None, kind.split(cell)):
            if value := kind.parse(piece):
                taken.append(value)
            elif is_marked or (column in columns and re.search(r"\d{4}", piece)):
                raise _bad_identifier(path, line, piece, kind)
            else:
                rest.append(piece)
    if not kind.sign and not columns and rest and len(taken) > 1:
        return taken[:1], rest + taken[1:]  # The others may be dates or amounts.
    return taken, rest


def _may_hide_more(rest: list[str], cells: list[str], kind: Kind, *, is_sheet: bool) -> bool:
    """Whether text beside an identifier may be another or, without a header, the rest of it."""
    if kind.sign:
        return len(cells) > 1 and not is_sheet
    numbers = r"\d{8}" if is_sheet else r"\d{6}"
    return any(re.search(numbers, text) and not _DATE_OR_YEN.fullmatch(text) for text in rest)


def _bad_identifier(path: str, line: int, text: str, kind: Kind) -> InputError:
    remedy = "Correct or remove the line."
    if kind is GRANTS and typed.award_number(text):
        remedy = "For an award number, use --award."
    if kind is RESEARCHERS and re.fullmatch(r"\d{5,7}|[\d.]+E\+\d+", text):
        remedy = "Excel drops leading zeros and rounds long numbers: format the column as text."
    return InputError(path, line, f"{text[:80]!r} is not {kind.expected}", remedy)


def _warn_of_lines(path: str, lines: list[int], kind: Kind) -> None:
    if lines:
        named = ", ".join(f"line {line}" for line in lines[:_MOST_NAMED])
        more = f" and {len(lines) - _MOST_NAMED:,} more" if len(lines) > _MOST_NAMED else ""
        logging.getLogger(__name__).warning(
            "%s, %s%s: passed over what is not %s.", path, named, more, kind.expected
        )


def _permalinks(path: str, rows: list[Row]) -> list[str]:
    """Read permalinks. Any word may be one, so take those in its column, alone or as addresses."""
    header = next((i for i, row in enumerate(rows) if _headed_columns([row], PERMALINKS)), None)
    columns = [] if header is None else _headed_columns([rows[header]], PERMALINKS)
    permalinks = []
    for line, cells in rows[0 if header is None else header + 1 :]:
        for column, cell in enumerate(cells):
            is_meant = column in columns or re.search(PERMALINKS.sign, cell) or len(cells) == 1
            if is_meant and token(cell) and not cell.startswith("#"):
                if not (permalink := typed.permalink(cell)):
                    cause = f"{cell[:80]!r} is not {PERMALINKS.expected}"
                    raise InputError(path, line, cause, "Correct or remove it.")
                permalinks.append(permalink)
    if not permalinks:
        raise InputError(path, None, "it holds no permalink", "Head their column “permalink”.")
    return permalinks
