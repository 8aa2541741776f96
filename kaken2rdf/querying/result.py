"""The answer of a query, as programs get it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, overload

from kaken2rdf.core.arguments import check
from kaken2rdf.core.errors import UsageError
from kaken2rdf.querying.answer import Answer, as_text
from kaken2rdf.querying.columns import Value
from kaken2rdf.rdf.terms import empty_graph

if TYPE_CHECKING:
    import pandas
    import rdflib

Row = dict[str, Value]
_NOTEBOOK_ROWS = 50


@dataclass(eq=False)
class QueryResult:
    """The rows of a query. Each is a dictionary, with None where a variable is unbound.

    It has a length, and can be iterated, indexed and sliced, also after its graph is closed.

    Attributes:
        variables: The names of the columns, in their order.
        hints: Why there are no rows, or what the rows may lack.
    """

    variables: list[str]
    _answer: Answer = field(repr=False)
    hints: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self._answer)

    def __bool__(self) -> bool:
        """Whether it has rows, or the answer of an ASK."""
        return self[0]["answer"] is True if self._answer.is_boolean else len(self) > 0

    def __iter__(self) -> Iterator[Row]:
        return iter(self._answer)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        if isinstance(index, slice):
            return [
                dict(zip(self.variables, row, strict=True)) for row in self._answer.values(index)
            ]
        position = range(len(self))[index]
        return self[position : position + 1][0]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, QueryResult):
            return NotImplemented
        return (self.variables, list(self)) == (other.variables, list(other))

    def to_pandas(self) -> pandas.DataFrame:
        """Whole numbers stay whole where some are missing, and identifiers stay text."""
        try:
            import pandas
        except ImportError:
            raise UsageError(
                "to_pandas needs pandas. Install it with: pip install pandas"
            ) from None
        rows = list(self._answer.values())
        return pandas.DataFrame(rows, columns=self.variables, dtype=object).convert_dtypes()

    def to_graph(self) -> rdflib.Graph:
        """The answer of CONSTRUCT or DESCRIBE, with its languages and datatypes."""
        return empty_graph().parse(data=self.serialize("ntriples"), format="nt")

    def _repr_html_(self) -> str:
        headers, rows = self._answer.readable(slice(_NOTEBOOK_ROWS))
        tagged: list[tuple[str, Sequence[Value]]] = [("th", headers), *(("td", r) for r in rows)]
        lines = [
            "<tr>" + "".join(f"<{tag}>{escape(as_text(cell))}</{tag}>" for cell in cells) + "</tr>"
            for tag, cells in tagged
        ]
        notes = "".join(
            f"<p>{escape(text)}</p>" for text in [self._answer.about.count(len(self)), *self.hints]
        )
        return f"<table>{''.join(lines)}</table>{notes}"

    def serialize(self, format: str = "table") -> bytes:
        """`xlsx`, or as UTF-8: `table`, `csv`, `tsv`, or `json` (the SPARQL results format).

        CONSTRUCT and DESCRIBE also give the RDF formats of `convert`, such as `turtle`.
        """
        check("serialize", "format", "str", format)
        return b"".join(self._answer.pieces(format))
