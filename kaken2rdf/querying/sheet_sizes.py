"""The widths and heights at which a sheet can be read, on a screen and on A4."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from kaken2rdf.querying.columns import Column, Type, Value

LINE = 18
"""In points."""
_MOST_LINES = 22
_WIDEST, _WIDEST_HEADER, _NARROWEST_TEXT, _PAGE = 60, 10, 12, 190
_WRAPPING = (Type.TEXT, Type.EVIDENCE, Type.PROJECTS, Type.LINK, Type.DOI)


class Width(NamedTuple):
    best: int
    least: int
    """The width at which most of the column's text takes two lines."""


def width_of(text: str) -> int:
    """Count half-width cells. A Japanese character has three bytes, and takes two cells."""
    return (len(text) + len(text.encode(errors="replace"))) // 2


def column_width(column: Column, header: str, sample: Sequence[Value], *, is_all: bool) -> Width:
    texts = (f"{value:,}" if isinstance(value, int) else str(value or "") for value in sample)
    lengths = sorted(map(width_of, texts)) or [0]
    heading = min(width_of(header) + 2, _WIDEST_HEADER)
    if column.type not in _WRAPPING:
        # A later number may be longer, and Excel would show ### for it.
        spare = 3 if column.is_numeric and column.type is not Type.YEAR and not is_all else 0
        best = min(_WIDEST, 2 + max(heading, lengths[-1] + spare))
        return Width(best, best)
    usual = lengths[len(lengths) * 9 // 10]
    best = min(_WIDEST, 2 + max(heading, usual))
    least = 0 if column.type is Type.LINK else min(2 + usual // 2, _WIDEST * 2 // 3)
    return Width(best, min(best, max(least, _NARROWEST_TEXT)))


def squeezed(widths: Sequence[Width]) -> list[int]:
    """Narrow the columns whose text can wrap, so that all fit on a page at a readable size."""
    excess = sum(width.best for width in widths) - _PAGE
    slack = sum(best - least for best, least in widths)
    share = min(max(excess, 0) / slack, 1) if slack else 0
    return [best - round(share * (best - least)) for best, least in widths]


def fit_row(sheet: Any, line: int, row: Sequence[Value], widths: Sequence[int]) -> None:
    """Make a row as high as its wrapped text, which not every program does on opening."""
    texts = ((text, w) for text, w in zip(row, widths, strict=True) if w and isinstance(text, str))
    lines = (sum(1 + width_of(part) // w for part in text.split("\n")) for text, w in texts)
    if (most := max(lines, default=1)) > 1:
        sheet.set_row(line, LINE * min(most, _MOST_LINES))
