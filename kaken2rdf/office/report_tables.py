"""What the report's tables share: their columns, titles, charts and marks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from kaken2rdf.core.translation import N_
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.figures import Figures
from kaken2rdf.querying.columns import Column
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record

OF_A_YEAR = "new continuing projects yen directYen indirectYen withoutAmount"
PARTIAL = N_(
    "* Incomplete: the data lacks some of the projects that began in that year or in the four "
    "before it, so the figures may be too low."
)


def columns_of(name: str, names: str) -> list[Column]:
    return [question(name).column(column) for column in names.split()]


def first_column(name: str, column: str, key: str = "name") -> Column:
    """Return a question's column, renamed to the key under which summed rows have it."""
    return replace(question(name).column(column), name=key)


def starred(rows: Iterable[Record]) -> list[Record]:
    return [row | {"mark": "*"} if row["is_partial"] else row for row in rows]


class TableMaker:
    def __init__(self, figures: Figures) -> None:
        self._figures, self._conditions = figures, figures.conditions
        self._say, self._year = figures.conditions.say, {"funded": str(figures.conditions.year)}

    def _label(self, name: str, column: str) -> str:
        return question(name).column(column).header(self._conditions.language)

    def _in_the_span(self, title: str, span: str = "") -> str:
        """Add the years to a title, so that a sum of many is not taken for one year's."""
        return self._say(N_("{0} (begun in FY{1})")).format(title, span or self._conditions.span)

    def _in_the_year(self, title: str) -> str:
        return self._say(title).format(self._conditions.year)

    def _chart(self, title: str, rows: list[Record], name: str) -> Chart:
        return Chart.of_largest(title, rows, self._label(name, "projects"))
