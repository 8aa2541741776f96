"""Which projects a visitor asks for, as a condition on the table `projects`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from kaken2rdf.querying.parameters import PARAMETERS, Parameter, sql_literal
from kaken2rdf.values import typed

_LONGEST = 2000
_YEARS = ("from", "to", "ending")


def _own(name: str, label: str, table: str, column: str) -> tuple[Parameter, str]:
    """A filter that pages have and questions have not."""
    among = f"{{column}} IN (SELECT project FROM {table} WHERE {column} = {{value}})"
    return Parameter(name, "text", label, "", among), "project"


FILTERS = {
    "institution": (PARAMETERS["institution"], "institution"),
    "host": _own("host", "Host", "hosts", "institution"),
    "researcher": _own("researcher", "Member", "people", "researcher"),
    "category": (PARAMETERS["category"], "category"),
    # One name may have several codes.
    "section": _own("section", "Section", "fields", "coalesce(name_ja, name_en)"),
    "department": _own("department", "Department", "projects", "department_group"),
    "keyword": _own("keyword", "Keyword", "keywords", "keyword"),
    "topic": (PARAMETERS["topic"], "project"),
    "from": (PARAMETERS["from"], "start_year"),
    "to": (PARAMETERS["to"], "start_year"),
    "ending": (PARAMETERS["year"], "end_year"),
}
"""Each with the column that it is about."""


def condition(name: str, value: str) -> str:
    """The pages' own links give an institution by its IRI."""
    parameter, column = FILTERS[name]
    said = parameter.condition(column, [value[:_LONGEST]])
    return f"({said} OR {column} = {sql_literal(value)})" if name == "institution" else said


@dataclass(frozen=True)
class Selection:
    filters: Mapping[str, str]
    with_uncounted: bool = False
    """Declined projects and research areas are listed too. They are never summed."""

    @classmethod
    def of(cls, fields: Mapping[str, str]) -> Selection:
        given = {name: fields[name].strip() for name in FILTERS if fields.get(name, "").strip()}
        return cls(given, "all" in fields)

    def changed(self, **filters: str) -> Selection:
        kept = {name: value for name, value in {**self.filters, **filters}.items() if value}
        return Selection(kept, self.with_uncounted)

    @property
    def unreadable(self) -> list[str]:
        years = (self.filters.get(name) for name in _YEARS)
        return [year for year in years if year and typed.year(year) is None]

    @property
    def condition(self) -> str:
        if self.unreadable:
            return "false"
        return " AND ".join(condition(*pair) for pair in self.filters.items()) or "true"
