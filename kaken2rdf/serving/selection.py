"""Which projects a visitor asks for, as a condition on the table `projects`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from starlette.datastructures import QueryParams

from kaken2rdf.core.translation import translate
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing
from kaken2rdf.office.conditions import is_called
from kaken2rdf.office.figures import LEVELS
from kaken2rdf.querying.parameters import PARAMETERS, Parameter, sql_literal, with_predecessors
from kaken2rdf.values import typed

_LONGEST = 2000
_YEARS = ("from", "to", "ending", "funded")


def _filter(name: str, label: str, sql: str = "", choices: Iterable[str] = ()) -> Parameter:
    """Declare a filter that only pages have, and questions do not."""
    return Parameter(name, "text", label, "", sql, choices=tuple(choices))


def _among(table: str, column: str) -> str:
    return f"{{column}} IN (SELECT project FROM {table} WHERE {column} = {{value}})"


_STAGES = {"new": "is_new", "continuing": "NOT is_new"}
_UNKNOWN = {
    "category": "category IS NULL",
    "department": "department_group IS NULL",
    "institution": "institution IS NULL",
    "section": "project NOT IN (SELECT project FROM fields WHERE {level})",
    "year": "start_year IS NULL",
}
FILTERS = {
    "institution": (PARAMETERS["institution"], "institution"),
    "host": (_filter("host", "Host"), ""),
    "predecessors": (PARAMETERS["predecessors"], ""),
    "researcher": (_filter("researcher", "Member", _among("people", "researcher")), "project"),
    "category": (PARAMETERS["category"], "category"),
    "exclude": (PARAMETERS["exclude"], "category"),
    "section": (PARAMETERS["section"], ""),
    "level": (PARAMETERS["level"], ""),
    "department": (PARAMETERS["department"], "department_group"),
    "keyword": (_filter("keyword", "Keyword", _among("keywords", "keyword")), "project"),
    "topic": (PARAMETERS["topic"], "project"),
    "from": (PARAMETERS["from"], "start_year"),
    "to": (PARAMETERS["to"], "start_year"),
    "ending": (PARAMETERS["year"], "end_year"),
    "funded": (PARAMETERS["funded-year"], "year"),
    "stage": (_filter("stage", "New or continuing", choices=_STAGES), ""),
    "unknown": (_filter("unknown", "Unknown", choices=_UNKNOWN), ""),
}
"""Each filter's parameter, and the column that it tests."""
Filters = Mapping[str, str | list[str]]


@dataclass(frozen=True)
class Selection:
    """A visitor's filters. With `funded`, the host and the department are those of that year."""

    filters: Filters
    with_uncounted: bool = False
    """Declined projects and research areas are listed too. They are never summed."""
    matches: str = ""
    """A table of the projects on the topic, if they were already looked for."""

    @classmethod
    def of(cls, fields: QueryParams, names: tuple[str, ...] = tuple(FILTERS)) -> Selection:
        given: dict[str, str | list[str]] = {}
        for name in names:
            stripped = (value.strip()[:_LONGEST] for value in fields.getlist(name))
            values = list(dict.fromkeys(filter(None, stripped)))
            if values and (name != "predecessors" or values == ["yes"]):
                given[name] = values if name == "exclude" else values[-1]
        if "funded" not in given:
            given.pop("stage", None)  # New and continuing mean nothing without a year.
        return cls(given, "all" in fields)

    def changed(self, **filters: str) -> Selection:
        filled = {name: value for name, value in {**self.filters, **filters}.items() if value}
        return replace(self, filters=filled)

    def _value(self, name: str) -> str:
        return str(self.filters.get(name, ""))

    @property
    def pairs(self) -> list[tuple[str, str]]:
        listed = ((n, [v] if isinstance(v, str) else v) for n, v in self.filters.items())
        return [(name, value) for name, values in listed for value in values]

    @property
    def unreadable(self) -> list[str]:
        return [year for year in map(self._value, _YEARS) if year and typed.year(year) is None]

    @property
    def funded_year(self) -> int | None:
        return None if self.unreadable else typed.year(self._value("funded"))

    @property
    def condition(self) -> str:
        if self.unreadable:
            return "false"
        sql = " AND ".join(self._condition(*pair) for pair in self.pairs) or "true"
        if not self.funded_year:
            return sql
        return f"""project IN (SELECT project FROM (
            SELECT * REPLACE (host AS institution, host_department AS department_group)
            FROM project_years JOIN projects USING (project)) WHERE {sql})"""

    def described(self, graph: LocalGraph, language: str) -> dict[tuple[str, str], str]:
        """Return each of `pairs` in words."""
        descriptions = {}
        for name, value in self.pairs:
            parameter, _ = FILTERS[name]
            if name == "institution" and not self.funded_year:
                label = translate("Host at the start", language, "parameter")
            else:
                label = translate(parameter.label, language, "parameter")
            thing, shown = Thing(graph, value), value
            if name in ("institution", "host", "researcher") and thing.properties:
                shown = thing.name(language)
            elif name == "level":
                shown = translate(LEVELS.get(value, value), language)
            elif parameter.choices:
                shown = translate(value, language, "value")
            descriptions[name, value] = label if name == "predecessors" else f"{label}: {shown}"
        return descriptions

    def _condition(self, name: str, value: str) -> str:
        level = f"level = {sql_literal(self._value('level'))}" if self._value("level") else "true"
        match name:
            case "institution":
                return self._is_called(value)
            case "host":
                return f"project IN (SELECT project FROM hosts WHERE {self._is_called(value)})"
            case "section":  # One name may have several codes.
                named = f"coalesce(name_ja, name_en) = {sql_literal(value)}"
                return f"project IN (SELECT project FROM fields WHERE {named} AND {level})"
            case "topic" if self.matches:
                return f"project IN (SELECT project FROM {self.matches})"
            case "stage":
                return _STAGES.get(value, "false") if self.funded_year else "true"
            case "unknown":
                return _UNKNOWN.get(value, "false").format(level=level)
        parameter, column = FILTERS[name]
        return parameter.condition(column, [value]) if column else "true"

    def _is_called(self, value: str) -> str:
        if "predecessors" in self.filters:
            return with_predecessors("institution", lambda column: is_called(column, value))
        return is_called("institution", value)
