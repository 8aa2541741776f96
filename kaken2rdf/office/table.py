"""A table of the yearly report, for the workbook and for HTML."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.charts import Chart
from kaken2rdf.querying.columns import Column, Type
from kaken2rdf.querying.table_engine import Record

_CAVEATS = ("withoutAmount", "withoutNumber")


def percent_text(share: float) -> str:
    """Format a percentage with one decimal, rounding a half up."""
    return "<0.1" if 0 < share < 0.05 else f"{share + 1e-9:.1f}"


@dataclass(frozen=True)
class ReportTable:
    name: str
    title: str
    columns: Sequence[Column]
    rows: Sequence[Record]
    """The first column names a row. Where it is empty, that is unknown."""
    _: KW_ONLY
    total: Record | None = None
    notes: Sequence[str] = ()
    lacks_rows: bool = False
    """Whether projects that are not loaded belong in it, so that an empty table means unknown."""
    charts: Sequence[Chart] = ()
    rows_are: str = ""
    """What a row's `key` is, as a filter of projects. A column's `link` is its institution."""
    narrows_to: Mapping[str, str] = field(default_factory=dict)
    """The filters by which its projects differ from those of the conditions."""

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    def label_of(self, row: Record) -> str | int | None:
        """Return what names the row, with its mark if it has one. A note explains each mark."""
        label: str | int | None = row[self.columns[0].name]
        return f"{label} {row['mark']}" if label and row.get("mark") else label

    @property
    def lacks_amounts(self) -> bool:
        has_column = any(column.type is Type.YEN for column in self.columns)
        return has_column and all(row["yen"] is None for row in self.rows)

    @property
    def shown_columns(self) -> list[Column]:
        """The columns, without those of which nothing is known and caveats that do not apply."""
        return list(filter(self._is_shown, self.columns))

    def _is_shown(self, column: Column) -> bool:
        if column.type is Type.YEN:
            return any(row[column.name] is not None for row in self.rows)
        if column.name == "withoutAmount" and self.lacks_amounts:
            return False
        if column.name == "statusUnknown":
            return False  # A note says how many projects have no status.
        return column.name not in _CAVEATS or any(row[column.name] for row in self.rows)

    def shortened(self, most: int, language: str) -> ReportTable:
        """Sum the rows after the first `most` into one, so that they still add up to the total."""
        named = [row for row in self.rows if row[self.columns[0].name]]
        if len(rest := named[most:]) < 2:
            return self
        label = translate(N_("{:,} others"), language).format(len(rest))
        others: Record = {column.name: None for column in self.columns} | {"name": label}
        others["unloaded"] = rest[0].get("unloaded", ())
        for name in (column.name for column in self.columns if column.adds_up):
            known = [row[name] for row in rest if row[name] is not None]
            others[name] = sum(known) if known else None
        return replace(self, rows=[*named[:most], others, *self.rows[len(named) :]])
