"""The answer of a query, and the ways to write it."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode, QueryBoolean, QueryTriples

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import N_, Message
from kaken2rdf.querying.about import About
from kaken2rdf.querying.columns import Column, Type, Value
from kaken2rdf.querying.evidence import Evidence
from kaken2rdf.querying.text_table import text_table
from kaken2rdf.querying.triples import ONLY_ROWS, as_rdf
from kaken2rdf.querying.workbook import Workbook
from kaken2rdf.rdf.terms import XSD
from kaken2rdf.writing.formats import SYNTAXES, syntax_named

FORMATS = ("table", "csv", "tsv", "json", "xlsx")
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_SAMPLED_ROWS, _ROWS_AT_ONCE = 200, 2000


@dataclass(eq=False)
class Answer:
    """The typed rows of a query, which every front end lays out. Its rows may still be streamed."""

    variables: list[str]
    rows: Sequence[tuple[Any, ...]]
    """RDF terms, or Python's values if `is_plain`."""
    hints: list[str] = field(default_factory=list)
    about: About = field(default_factory=About)
    is_plain: bool = False
    is_boolean: bool = False
    is_graph: bool = False
    evidence: Callable[[list[str]], Mapping[str, Evidence]] | None = None
    """Looks up the fields of the sentences in a column of evidence."""
    caveats: list[str] = field(default_factory=list)
    """Those of the hints without which a figure would mislead. A sheet shows them beside it."""

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Value]]:
        return (dict(zip(self.variables, row, strict=True)) for row in self.values())

    def values(self, part: slice | None = None) -> Iterator[Sequence[Value]]:
        rows = iter(self.rows if part is None else self.rows[part])
        return rows if self.is_plain else (tuple(map(_value, row)) for row in rows)

    @property
    def columns(self) -> Sequence[Column]:
        if self.about.question and self.about.question.columns:
            return self.about.question.columns
        sample = list(self.values(slice(_SAMPLED_ROWS)))
        return [
            Column.guessed(name, [row[i] for row in sample])
            for i, name in enumerate(self.variables)
        ]

    def sorted_by(self, name: str, *, descending: bool) -> Answer:
        """Sort by a column. Missing values come last either way, and ties keep their order."""
        if sort := getattr(self.rows, "sorted_by", None):
            return replace(self, rows=sort(name, descending=descending))
        index = self.variables.index(name)
        keyed = [(row[index], terms) for row, terms in zip(self.values(), self.rows, strict=True)]
        known = [pair for pair in keyed if pair[0] not in (None, "")]
        known.sort(key=lambda pair: (isinstance(pair[0], str), pair[0]), reverse=descending)
        missing = [pair for pair in keyed if pair[0] in (None, "")]
        return replace(self, rows=[terms for _, terms in known + missing])

    def worded_evidence(self, rows: Iterable[Sequence[Value]]) -> dict[str, str]:
        """Return each sentence of evidence in these rows, put into the reader's language."""
        if self.evidence is None:
            return {}
        by_sentence = self.evidence(self.sentences(rows))
        return {text: fields.worded(self.about.language) for text, fields in by_sentence.items()}

    def sentences(self, rows: Iterable[Sequence[Value]]) -> list[str]:
        indexes = [i for i, column in enumerate(self.columns) if column.type is Type.EVIDENCE]
        return list({str(row[i]) for row in rows for i in indexes if row[i]})

    def _worded(self, part: slice | None = None) -> Iterator[Sequence[Value]]:
        """Yield the rows with their codes and evidence as people read them."""
        language, rows = self.about.language, self.values(part)
        columns = list(enumerate(self.columns))
        wordings = {i: wording for i, column in columns if (wording := column.wording(language))}
        while batch := [list(row) for row in islice(rows, _ROWS_AT_ONCE)]:
            if evidence := self.worded_evidence(batch):
                wordings |= {i: evidence.__getitem__ for i, c in columns if c.type is Type.EVIDENCE}
            for row in batch:
                for i, wording in wordings.items():
                    if (text := row[i]) and isinstance(text, str):
                        row[i] = wording(text)
                yield row

    def readable(self, part: slice | None = None) -> tuple[list[str], list[Sequence[Value]]]:
        """Return the header and rows for a screen. In English, names and codes stay raw."""
        if self.about.language == "en":
            return self.variables, list(self.values(part))
        return [c.header(self.about.language) for c in self.columns], list(self._worded(part))

    def add_to(self, book: Workbook, title: str, notice: str = "") -> None:
        question = self.about.question
        columns = (question and question.laid_out) or self.columns
        indexes = [self.variables.index(column.name) for column in columns]
        if question and question.is_read_back:
            columns = [replace(column, label="") for column in columns]
        rows = ([row[i] for i in indexes] for row in self._worded())
        remarks = self.hints if self.about.coverage.gaps or not len(self) else self.caveats
        book.add_answer(title, columns, rows, len(self), notice, remarks)

    def pieces(self, format: str) -> Iterator[bytes]:
        """Yield the answer in a format. CSV, TSV and JSON come a few rows at a time."""
        about = self.about
        if check_format(format) not in FORMATS:
            if not self.is_graph:
                raise UsageError(ONLY_ROWS)
            yield as_rdf(self.rows, syntax_named(format))
        elif format == "xlsx":
            book = Workbook(about.language, about.asked_for)
            self.add_to(book, about.say(N_("Answer")))
            book.add_notes([*about.description(self.hints), *about.sources()])
            yield book.finished()
        elif format == "table":
            yield self.as_table(shortens=False).encode()
        else:
            is_json = format == "json"
            texts = self._json() if is_json else separated(self.variables, self.values(), format)
            yield from map(str.encode, texts)

    def as_table(self, *, shortens: bool) -> str:
        header, rows = self.readable()
        return text_table(self.columns, header, (map(as_text, r) for r in rows), shortens=shortens)

    def _json(self) -> Iterator[str]:
        columns = list(zip(self.variables, self.columns, strict=True))
        yield f'{{"head": {json.dumps({"vars": self.variables})}, "results": {{"bindings": ['
        for i, row in enumerate(self.rows):
            terms = zip(columns, row, strict=True)
            bound = {name: _binding(c, term) for (name, c), term in terms if term is not None}
            yield ("," if i else "") + "\n" + json.dumps(bound, ensure_ascii=False)
        yield "\n]}}\n"


Ask = Callable[[str], Answer]
"""Runs a SPARQL query on a store or an endpoint."""


def separated(names: list[str], rows: Iterator[Sequence[Value]], format: str) -> Iterator[str]:
    """Yield the rows as CSV or TSV, a batch at a time."""
    text = io.StringIO()
    dialect: dict[str, Any] = {"delimiter": "\t", "lineterminator": "\n"}
    writer = csv.writer(text, **dialect if format == "tsv" else {})
    if format == "csv":  # Without the byte-order mark, Japanese Excel reads it as Shift_JIS.
        text.write("\ufeff")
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


def collect(answer: Any) -> Answer:
    """Read any of pyoxigraph's three kinds of result into an `Answer`."""
    if isinstance(answer, QueryBoolean):
        return Answer(["answer"], [(Literal(bool(answer)),)], is_boolean=True)
    if isinstance(answer, QueryTriples):
        return triple_rows(answer)
    return Answer([variable.value for variable in answer.variables], [tuple(row) for row in answer])


def triple_rows(triples: Any) -> Answer:
    rows = [(t.subject, t.predicate, t.object) for t in triples]
    return Answer(["subject", "predicate", "object"], rows, is_graph=True)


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
        kind = "bnode" if isinstance(term, BlankNode) else "uri"
        return {"type": kind, "value": str(_value(term))}
    if term.language:
        return {"type": "literal", "value": term.value, "xml:lang": term.language}
    typed = {} if term.datatype.value == XSD + "string" else {"datatype": term.datatype.value}
    return {"type": "literal", "value": term.value, **typed}


def as_text(value: Value) -> str:
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _cell(value: Value) -> str:
    """Return a cell's text. A leading apostrophe keeps a spreadsheet from running a formula."""
    if isinstance(value, str):
        return "'" + value if _FORMULA.match(value) else value
    return as_text(value)
