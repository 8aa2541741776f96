"""Query results, and the ways to write them."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any

from pyoxigraph import BlankNode, Literal, QueryBoolean, QueryTriples

from kaken2rdf.core.errors import UsageError
from kaken2rdf.querying import words
from kaken2rdf.querying.about import About
from kaken2rdf.querying.workbook import Workbook
from kaken2rdf.rdf.terms import XSD

if TYPE_CHECKING:
    import pandas

Value = str | int | float | bool | None
FORMATS = ("table", "csv", "tsv", "json", "xlsx")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_WIDEST_CELL = 60
_NOTEBOOK_ROWS = 50


@dataclass
class QueryResult:
    """Iterating gives one dictionary for each row, with None where a variable is unbound."""

    variables: list[str]
    _terms: list[tuple[Any, ...]]
    hints: list[str] = field(default_factory=list, compare=False)
    """Why a bundled query has no rows, or lacks a column's values."""
    _about: About = field(default_factory=About, compare=False, repr=False)

    def __len__(self) -> int:
        return len(self._terms)

    def __iter__(self) -> Iterator[dict[str, Value]]:
        return (dict(zip(self.variables, map(_value, row), strict=True)) for row in self._terms)

    def to_pandas(self) -> pandas.DataFrame:
        """Whole numbers stay whole where some are missing, and identifiers stay text."""
        try:
            import pandas
        except ImportError:
            raise UsageError(
                "to_pandas needs pandas. Install it with: pip install pandas"
            ) from None
        rows = [list(row.values()) for row in self]
        return pandas.DataFrame(rows, columns=self.variables, dtype=object).convert_dtypes()

    def _repr_html_(self) -> str:
        headers, rows = self._readable(_NOTEBOOK_ROWS, keep_english=True)
        tagged: list[tuple[str, Sequence[Value]]] = [("th", headers), *(("td", r) for r in rows)]
        lines = [
            "<tr>" + "".join(f"<{tag}>{escape(_text(cell))}</{tag}>" for cell in cells) + "</tr>"
            for tag, cells in tagged
        ]
        said = "".join(
            f"<p>{escape(text)}</p>" for text in [self._about.count(len(self)), *self.hints]
        )
        return f"<table>{''.join(lines)}</table>{said}"

    def _readable(
        self, limit: int | None = None, *, keep_english: bool = False
    ) -> tuple[list[str], list[list[Value]]]:
        """Headers and rows for people. `keep_english` leaves English as programs know it."""
        about = self._about
        rows = islice(self, limit)
        if not about.name or (keep_english and about.language == "en"):
            return self.variables, [list(row.values()) for row in rows]
        return [words.header(name, about.language, about.name) for name in self.variables], [
            [
                words.shown(name, value, about.language) if isinstance(value, str) else value
                for name, value in row.items()
            ]
            for row in rows
        ]

    def _as_workbook(self) -> bytes:
        about, book = self._about, Workbook(self._about.language)
        headers, rows = self._readable()
        # A review is read back by these names.
        headers = self.variables if about.name == "review" else headers
        book.add_answer(about.word("Answer"), self.variables, headers, rows)
        book.add_notes(about.word("About"), [*about.description(self.hints), *about.sources()])
        return book.finished()

    def serialize(self, format: str = "table") -> bytes:
        """`xlsx`, or as UTF-8: `table`, `csv`, `tsv`, or `json` (the SPARQL results format)."""
        if format == "xlsx":
            return self._as_workbook()
        if format == "table":
            return _table(*self._readable(keep_english=True)).encode()
        if check_format(format) == "json":
            bindings = [
                {
                    name: _binding(term)
                    for name, term in zip(self.variables, row, strict=True)
                    if term is not None
                }
                for row in self._terms
            ]
            content = {"head": {"vars": self.variables}, "results": {"bindings": bindings}}
            return json.dumps(content, ensure_ascii=False, indent=1).encode() + b"\n"
        rows = [list(row.values()) for row in self]
        text = io.StringIO()
        writer = (
            csv.writer(text)
            if format == "csv"
            else csv.writer(text, "excel-tab", lineterminator="\n")
        )
        writer.writerows([self.variables, *([_cell(value) for value in row] for row in rows)])
        # Without the byte-order mark, Japanese Excel reads the file as Shift_JIS.
        return text.getvalue().encode("utf-8-sig" if format == "csv" else "utf-8")


def check_format(name: str) -> str:
    if name not in FORMATS:
        raise UsageError(f"--format {name!r} is not one of {', '.join(FORMATS)}.")
    return name


def collect(answer: Any) -> QueryResult:
    """Rows from any of pyoxigraph's three kinds of answer."""
    if isinstance(answer, QueryBoolean):
        return QueryResult(["answer"], [(Literal(bool(answer)),)])
    if isinstance(answer, QueryTriples):
        return triple_rows(answer)
    return QueryResult(
        [variable.value for variable in answer.variables], [tuple(row) for row in answer]
    )


def triple_rows(triples: Any) -> QueryResult:
    return QueryResult(
        ["subject", "predicate", "object"], [(t.subject, t.predicate, t.object) for t in triples]
    )


def _value(term: Any) -> Value:
    if term is None:
        return None
    text: str = getattr(term, "value", str(term))
    kind = term.datatype.value.removeprefix(XSD) if isinstance(term, Literal) else ""
    if kind == "boolean":
        return text in ("true", "1")
    try:
        if kind in ("integer", "int", "long"):
            return int(text)
        return float(text) if kind in ("decimal", "double", "float") else text
    except ValueError:
        return text


def _binding(term: Any) -> dict[str, str]:
    if not isinstance(term, Literal):
        return {
            "type": "bnode" if isinstance(term, BlankNode) else "uri",
            "value": str(_value(term)),
        }
    if term.language:
        return {"type": "literal", "value": term.value, "xml:lang": term.language}
    typed = {} if term.datatype.value == XSD + "string" else {"datatype": term.datatype.value}
    return {"type": "literal", "value": term.value, **typed}


def _text(value: Value) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _cell(value: Value) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else _text(value)


def _table(header: list[str], rows: list[list[Value]]) -> str:
    """Width is counted in terminal cells, two for most Japanese characters."""
    from rich.cells import cell_len, set_cell_size

    def shown(value: Value) -> str:
        text = _CONTROL.sub(" ", _text(value))
        if cell_len(text) <= _WIDEST_CELL or text.startswith(("http", "10.")):
            return text
        return set_cell_size(text, _WIDEST_CELL - 3).rstrip() + "..."

    cells = [header, *([shown(value) for value in row] for row in rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    numeric = [any(isinstance(row[at], int | float) for row in rows) for at in range(len(header))]
    cells.insert(1, ["-" * width for width in widths])
    lines = []
    for row in cells:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        padded = (
            gap + text if right else text + gap
            for text, gap, right in zip(row, gaps, numeric, strict=True)
        )
        lines.append("  ".join(padded).rstrip() + "\n")
    return "".join(lines)
