"""Addresses, and long lists a page at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import urlencode

PAGE_SIZE = 50


def address(path: str, fields: Mapping[str, object] | None = None, **more: object) -> str:
    given = {name: value for name, value in {**(fields or {}), **more}.items() if value is not None}
    return f"{path}?{urlencode(given, doseq=True)}"


def page_number(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() and len(text) < 9 else 1


def limit(page: int) -> str:
    return f"LIMIT {PAGE_SIZE} OFFSET {(page - 1) * PAGE_SIZE}"


@dataclass(frozen=True)
class Slice:
    items: list[Any]
    total: int
    page: int
    size: int = PAGE_SIZE

    @property
    def pages(self) -> int:
        return max(1, -(-self.total // self.size))

    def neighbours(self) -> tuple[int | None, int | None]:
        """Return the numbers of the previous and the next page, or None at either end."""
        previous = self.page - 1 if self.page > 1 else None
        return previous, self.page + 1 if self.page < self.pages else None

    @classmethod
    def of(cls, items: Sequence[Any], page: int, size: int = PAGE_SIZE) -> Slice:
        """Return a page, or the last if the number is past the end, as an old bookmark's may be."""
        page = min(page, cls([], len(items), page, size).pages)
        return cls(list(items[(page - 1) * size : page * size]), len(items), page, size)


class SortLink(NamedTuple):
    """The heading of a column by which a list can be sorted."""

    sort: str
    """The order that a click asks for: the column's name, with a minus sign for descending."""
    direction: str
    """`ascending` or `descending` if the list is sorted by this column now."""

    @classmethod
    def of(cls, column: str, current: str, *, largest_first: bool) -> SortLink:
        if current == column:
            return cls(f"-{column}", "ascending")
        if current == f"-{column}":
            return cls(column, "descending")
        return cls(f"-{column}" if largest_first else column, "")
