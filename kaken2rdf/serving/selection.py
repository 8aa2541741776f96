"""Which projects a visitor asks for, as a condition on the table `projects`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from kaken2rdf.system.database import quoted
from kaken2rdf.values import typed

CATEGORY = "coalesce(category_ja, category_en)"
SECTION = "coalesce(name_ja, name_en)"
"""Categories and sections are known by name, since one name may have several codes."""
_LONGEST = 300


def text(value: str) -> str:
    return quoted(value.replace("\0", "\ufffd")[:2000])


def on_topic(words: str) -> str:
    """As the query `experts` has it."""
    spellings = filter(None, typed.widths(words[:_LONGEST]))
    found = " OR ".join(f"contains(text, lower({text(spelling)}))" for spelling in spellings)
    return f"project IN (SELECT project FROM topics WHERE {found})"


def _is_any_of(columns: Iterable[str], spellings: Iterable[str]) -> str:
    listed = ", ".join(map(text, spellings))
    return "(" + " OR ".join(f"{column} IN ({listed})" for column in columns) + ")"


def called(name: str) -> str:
    """A condition on the table `institutions`."""
    columns = ("institution", "name_ja", "name_en", "nii_code", "mext_code")
    return _is_any_of(columns, [name, *typed.institution(name)])


def _hosted_by(name: str) -> str:
    return f"institution IN (SELECT institution FROM institutions WHERE {called(name)})"


def _among(table: str, column: str) -> Callable[[str], str]:
    return lambda value: f"project IN (SELECT project FROM {table} WHERE {column} = {text(value)})"


_FILTERS: dict[str, Callable[[str], str]] = {
    "institution": _hosted_by,
    "host": _among("hosts", "institution"),
    "researcher": _among("people", "researcher"),
    "category": lambda name: _is_any_of(("category_ja", "category_en"), typed.widths(name)),
    "section": _among("fields", SECTION),
    "department": lambda name: f"department_group = {text(name)}",
    "keyword": _among("keywords", "keyword"),
    "topic": on_topic,
    "from": lambda year: f"start_year >= {typed.year(year) or 'NULL'}",
    "to": lambda year: f"start_year <= {typed.year(year) or 'NULL'}",
    "ending": lambda year: f"end_year = {typed.year(year) or 'NULL'}",
}


@dataclass(frozen=True)
class Selection:
    filters: Mapping[str, str]
    with_uncounted: bool = False
    """Declined projects and research areas are listed too. They are never summed."""

    @classmethod
    def of(cls, fields: Mapping[str, str]) -> Selection:
        given = {name: fields[name].strip() for name in _FILTERS if fields.get(name, "").strip()}
        return cls(given, "all" in fields)

    def changed(self, **filters: str) -> Selection:
        kept = {name: value for name, value in {**self.filters, **filters}.items() if value}
        return Selection(kept, self.with_uncounted)

    @property
    def unreadable(self) -> list[str]:
        years = (self.filters.get(name) for name in ("from", "to", "ending"))
        return [year for year in years if year and typed.year(year) is None]

    @property
    def counted(self) -> str:
        return f"(FROM projects WHERE counted AND {self._condition})"

    @property
    def listed(self) -> str:
        return f"(FROM projects WHERE {self._condition})" if self.with_uncounted else self.counted

    @property
    def _condition(self) -> str:
        conditions = (_FILTERS[name](value) for name, value in self.filters.items())
        return " AND ".join(conditions) or "true"
