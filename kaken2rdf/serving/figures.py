"""What the pages show of the questions' answers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from kaken2rdf.querying.asking import Asked
from kaken2rdf.querying.parameters import Given, sql_literal
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Narrowing, Record, Rows, TableEngine
from kaken2rdf.serving.paging import Slice, limit
from kaken2rdf.serving.selection import Selection, condition

LEVELS = ("broad", "medium", "small", "main")
_ORDERS = {
    "year": "startYear",
    "number": "number",
    **{name: f"nullif({name}, '')" for name in ("title", "category", "investigator")},
    "yen": "yen",
}


def _largest_first(groups: list[Record], measure: str = "projects") -> list[Record]:
    return sorted(groups, key=lambda one: (one["key"] is None, -(one[measure] or 0)))


class Figures:
    def __init__(self, engine: TableEngine, language: str) -> None:
        self._engine, self._language, self._ask = engine, language, engine.db.records

    def _answer(
        self,
        name: str,
        projects: str = "true",
        params: Mapping[str, Given] | None = None,
        **exactly: str,
    ) -> Rows:
        asked = Asked(question(name), params or {}, self._language)
        return self._engine.lazily(asked, Narrowing(projects, exactly))

    def totals(self, chosen: Selection) -> Record:
        projects = self._answer("projects", f"counted AND {chosen.condition}")
        [people] = projects.records("count(DISTINCT leader) AS investigators")
        return self._answer("adoptions", chosen.condition).summed()[0] | people

    def by_year(self, chosen: Selection) -> list[Record]:
        years = self._answer("adoptions", chosen.condition).summed("year")
        return [one | {"year": one["key"]} for one in years if one["key"] is not None]

    def by_category(self, chosen: Selection) -> list[Record]:
        adoptions = self._answer("adoptions", chosen.condition)
        return _largest_first(adoptions.summed("categoryKey", "category"))

    def by_department(self, chosen: Selection) -> list[Record]:
        adoptions = self._answer("adoptions-by-department", chosen.condition)
        return _largest_first(adoptions.summed("department"))

    def by_institution(self, chosen: Selection, measure: str = "projects") -> list[Record]:
        adoptions = self._answer("adoptions", chosen.condition)
        return _largest_first(adoptions.summed("host", "institution"), measure)

    def by_section(self, chosen: Selection, level: str) -> list[Record]:
        adoptions = self._answer("adoptions-by-section", chosen.condition, level=level)
        return _largest_first([s for s in adoptions.summed("sectionKey", "section") if s["key"]])

    def experts(self, chosen: Selection, most: int) -> list[Record]:
        shown = "researcher, projects, led, latestYear"
        return self._answer("experts", chosen.condition).sorted(shown, limit=f"LIMIT {most}")

    def partners(self, chosen: Selection, institution: str) -> list[Record]:
        pairs = self._answer("institution-collaboration", chosen.condition, institution=institution)
        return pairs.sorted("other AS key, projects")

    def ending(self, institution: str, years: Sequence[int]) -> list[Record]:
        found = self._answer("ending-projects", params={"year": years}, institution=institution)
        return found.sorted(first="laterGrant = 'yes'")

    def projects(self, chosen: Selection, sort: str, page: int) -> Slice:
        """`sort` is a key of _ORDERS, with a minus sign for the largest first."""
        sort = sort if sort.lstrip("-") in _ORDERS else "-year"
        order = _ORDERS[sort.lstrip("-")] + " DESC" * sort.startswith("-")
        listed = "counted AND " * (not chosen.with_uncounted) + chosen.condition
        answer = self._answer("projects", listed)
        rows = answer.sorted(first=f"{order} NULLS LAST, number", limit=limit(page))
        if not rows and page > 1:
            return self.projects(chosen, sort, 1)
        return Slice(rows, len(answer), page)

    def roles(self, person: str) -> dict[str, list[str]]:
        return dict(self._engine.db.rows(f"""
            SELECT project, list(role ORDER BY role) FROM members
            WHERE researcher = {sql_literal(person)} GROUP BY project"""))  # fmt: skip

    def levels(self, chosen: Selection) -> list[str]:
        found = self._ask(f"""
            SELECT DISTINCT level FROM fields
            SEMI JOIN (FROM projects WHERE counted AND {chosen.condition}) USING (project)""")
        return [level for level in LEVELS if {"level": level} in found]

    def institutions_called(self, name: str) -> list[str]:
        found = self._ask(f"""
            SELECT institution FROM institutions WHERE {condition("institution", name)}
            ORDER BY institution NOT IN (SELECT institution FROM hosts), institution""")
        return [row["institution"] for row in found]

    def collaborators(self, person: str) -> list[Record]:
        return self._ask(f"""
            SELECT researcher AS iri, count(*) AS projects FROM people
            WHERE {condition("researcher", person)} AND researcher <> {sql_literal(person)}
            GROUP BY researcher ORDER BY projects DESC, researcher""")

    def overview(self) -> dict[str, Any]:
        counts = self._engine.db.rows("SELECT kind, count(*) FROM entries WHERE counted GROUP BY 1")
        coverage = self._answer("identifier-coverage")
        return {
            "counts": dict(counts),
            "has_reports": bool(self._ask("SELECT 1 FROM projects WHERE has_reports LIMIT 1")),
            "by_kind": self._ask("""
                SELECT kind_iri AS kind, count(*) AS outputs
                FROM outputs SEMI JOIN project_outputs USING (output) WHERE kind_iri NOT NULL
                GROUP BY 1 ORDER BY outputs DESC, 1"""),
            "coverage": coverage.sorted(),
            "wordings": {c.name: c.wording(self._language) for c in coverage.question.columns},
        }
