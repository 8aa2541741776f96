"""Addresses, and long lists a page at a time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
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

    @classmethod
    def of(cls, items: Sequence[Any], page: int, size: int = PAGE_SIZE) -> Slice:
        """Past the end, as an old bookmark may be, it is the last page."""
        page = min(page, cls([], len(items), page, size).pages)
        return cls(list(items[(page - 1) * size : page * size]), len(items), page, size)
