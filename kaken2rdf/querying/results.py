"""Query results, and the ways to write them."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from html import escape
from itertools import islice
from typing import TYPE_CHECKING, Any

from pyoxigraph import BlankNode, Literal, NamedNode, QueryBoolean, QueryTriples

from kaken2rdf.core.arguments import check
from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.querying.about import About
from kaken2rdf.querying.columns import Column, Type, Value
from kaken2rdf.querying.text_table import text_table
from kaken2rdf.querying.triples import as_rdf, only_rows
from kaken2rdf.querying.workbook import Workbook
from kaken2rdf.rdf.terms import XSD, empty_graph
from kaken2rdf.writing.formats import SYNTAXES, syntax_named

if TYPE_CHECKING:
    import pandas
    import rdflib

FORMATS = ("table", "csv", "tsv", "json", "xlsx")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NOTEBOOK_ROWS, _SAMPLED_ROWS, _ROWS_AT_ONCE = 50, 200, 2000


@dataclass(eq=False)
class QueryResult:
    """Iterating gives one dictionary for each row, with None where a variable is unbound."""

    variables: list[str]
    _terms: Sequence[tuple[Any, ...]]
    hints: list[str] = field(default_factory=list)
    """Why a bundled query has no rows, or lacks a column's values."""
    _about: About = field(default_factory=About, repr=False)
    _are_plain: bool = field(default=False, repr=False)
    """The rows hold Python's values already, rather than RDF terms."""
    _is_verdict: bool = field(default=False, repr=False)
    _are_triples: bool = field(default=False, repr=False)

    def __len__(self) -> int:
        return len(self._terms)

    def __bool__(self) -> bool:
        """Whether it has rows, or the answer of an ASK."""
        return next(iter(self))["answer"] is True if self._is_verdict else len(self) > 0

    def __iter__(self) -> Iterator[dict[str, Value]]:
        return (dict(zip(self.variables, row, strict=True)) for row in self._values())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QueryResult):
            return NotImplemented
        return (self.variables, list(self)) == (other.variables, list(other))

    def _values(self, part: slice | None = None) -> Iterator[Sequence[Value]]:
        rows = iter(self._terms if part is None else self._terms[part])
        return rows if self._are_plain else (tuple(map(_value, row)) for row in rows)

    @property
    def _columns(self) -> Sequence[Column]:
        if self._about.question:
            return self._about.question.columns
        sample = list(self._values(slice(_SAMPLED_ROWS)))
        return [
            Column.guessed(name, [row[at] for row in sample])
            for at, name in enumerate(self.variables)
        ]

    def _sorted(self, name: str, *, descending: bool) -> QueryResult:
        """What is missing comes last, either way. Equal rows keep their order."""
        if sort := getattr(self._terms, "sorted_by", None):
            return replace(self, _terms=sort(name, descending=descending))
        at = self.variables.index(name)
        keyed = [(row[at], terms) for row, terms in zip(self._values(), self._terms, strict=True)]
        known = [pair for pair in keyed if pair[0] not in (None, "")]
        known.sort(key=lambda pair: (isinstance(pair[0], str), pair[0]), reverse=descending)
        rest = [pair for pair in keyed if pair[0] in (None, "")]
        return replace(self, _terms=[terms for _, terms in known + rest])

    def _worded(self, part: slice | None = None) -> Iterator[Sequence[Value]]:
        """The rows with their codes as people read them."""
        language = self._about.language
        wordings = [(at, w) for at, c in enumerate(self._columns) if (w := c.wording(language))]
        for values in self._values(part):
            row = list(values)
            for at, wording in wordings:
                row[at] = wording(said) if isinstance(said := row[at], str) else said
            yield row

    def _readable(self, part: slice | None = None) -> tuple[list[str], list[Sequence[Value]]]:
        """For a screen, where English stays as programs know it."""
        if self._about.language == "en":
            return self.variables, list(self._values(part))
        return [c.header(self._about.language) for c in self._columns], list(self._worded(part))

    def to_pandas(self) -> pandas.DataFrame:
        """Whole numbers stay whole where some are missing, and identifiers stay text."""
        try:
            import pandas
        except ImportError:
            raise UsageError(
                "to_pandas needs pandas. Install it with: pip install pandas"
            ) from None
        rows = list(self._values())
        return pandas.DataFrame(rows, columns=self.variables, dtype=object).convert_dtypes()

    def to_graph(self) -> rdflib.Graph:
        """The answer of CONSTRUCT or DESCRIBE, with its languages and datatypes."""
        return empty_graph().parse(data=self.serialize("ntriples"), format="nt")

    def _repr_html_(self) -> str:
        headers, rows = self._readable(slice(_NOTEBOOK_ROWS))
        tagged: list[tuple[str, Sequence[Value]]] = [("th", headers), *(("td", r) for r in rows)]
        lines = [
            "<tr>" + "".join(f"<{tag}>{escape(_text(cell))}</{tag}>" for cell in cells) + "</tr>"
            for tag, cells in tagged
        ]
        said = "".join(
            f"<p>{escape(text)}</p>" for text in [self._about.count(len(self)), *self.hints]
        )
        return f"<table>{''.join(lines)}</table>{said}"

    def _add_to(self, book: Workbook, title: str, notice: str = "") -> None:
        question = self._about.question
        columns = question.laid_out if question else self._columns
        places = [self.variables.index(column.name) for column in columns]
        if question and question.is_read_back:
            columns = [replace(column, label="") for column in columns]
        rows = ([row[at] for at in places] for row in self._worded())
        coverage = self._about.coverage
        remarks = self.hints if coverage.gaps or not len(self) else []
        book.add_answer(title, columns, rows, len(self), notice, remarks)

    def serialize(self, format: str = "table") -> bytes:
        """`xlsx`, or as UTF-8: `table`, `csv`, `tsv`, or `json` (the SPARQL results format).

        CONSTRUCT and DESCRIBE also give the RDF formats of `convert`, such as `turtle`.
        """
        check("serialize", "format", "str", format)
        return b"".join(self._pieces(format))

    def _pieces(self, format: str) -> Iterator[bytes]:
        """CSV, TSV and JSON come a few rows at a time."""
        about = self._about
        if check_format(format) not in FORMATS:
            if not self._are_triples:
                raise only_rows()
            yield as_rdf(self._terms, syntax_named(format))
        elif format == "xlsx":
            book = Workbook(about.language, about.asked_for)
            self._add_to(book, about.say(N_("Answer")))
            book.add_notes([*about.description(self.hints), *about.sources()])
            yield book.finished()
        elif format == "table":
            yield self._table(shortens=False).encode()
        else:
            is_json = format == "json"
            texts = self._json() if is_json else separated(self.variables, self._values(), format)
            yield from map(str.encode, texts)

    def _table(self, *, shortens: bool) -> str:
        header, rows = self._readable()
        return text_table(self._columns, header, (map(_text, r) for r in rows), shortens=shortens)

    def _json(self) -> Iterator[str]:
        columns = list(zip(self.variables, self._columns, strict=True))
        yield f'{{"head": {json.dumps({"vars": self.variables})}, "results": {{"bindings": ['
        for at, row in enumerate(self._terms):
            terms = zip(columns, row, strict=True)
            bound = {name: _binding(c, term) for (name, c), term in terms if term is not None}
            yield ("," if at else "") + "\n" + json.dumps(bound, ensure_ascii=False)
        yield "\n]}}\n"


Ask = Callable[[str], QueryResult]
"""Runs SPARQL somewhere."""


def separated(names: list[str], rows: Iterator[Sequence[Value]], format: str) -> Iterator[str]:
    """CSV or TSV."""
    text = io.StringIO()
    dialect: dict[str, Any] = {"delimiter": "\t", "lineterminator": "\n"}
    writer = csv.writer(text, **dialect if format == "tsv" else {})
    # Without the byte-order mark, Japanese Excel reads the file as Shift_JIS.
    text.write("\ufeff" * (format == "csv"))
    writer.writerow(names)
    while text.tell():
        yield text.getvalue()
        text.truncate(text.seek(0))
        writer.writerows(map(_cell, row) for row in islice(rows, _ROWS_AT_ONCE))


def check_format(name: str) -> str:
    try:
        return name if name in FORMATS else syntax_named(name).name
    except UsageError:
        known = ", ".join([*FORMATS, *(syntax.name for syntax in SYNTAXES)])
        raise UsageError(Message("--format {0!r} is not one of {1}.", name, known)) from None


def collect(answer: Any) -> QueryResult:
    """Rows from any of pyoxigraph's three kinds of answer."""
    if isinstance(answer, QueryBoolean):
        return QueryResult(["answer"], [(Literal(bool(answer)),)], _is_verdict=True)
    if isinstance(answer, QueryTriples):
        return triple_rows(answer)
    return QueryResult(
        [variable.value for variable in answer.variables], [tuple(row) for row in answer]
    )


def triple_rows(triples: Any) -> QueryResult:
    rows = [(t.subject, t.predicate, t.object) for t in triples]
    return QueryResult(["subject", "predicate", "object"], rows, _are_triples=True)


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


def _binding(column: Column, term: Any) -> dict[str, str]:
    if isinstance(term, float):
        term = Literal(f"{term:g}", datatype=NamedNode(XSD + "decimal"))
    if isinstance(term, str | int):
        term = NamedNode(str(term)) if column.type is Type.LINK else Literal(term)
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
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return _text(value)
