"""What the pages show of the questions' answers, for any selection of projects."""

from __future__ import annotations

from functools import partial
from typing import Any

from kaken2rdf.office.figures import Adoptions
from kaken2rdf.querying.asking import Asked, Narrowing
from kaken2rdf.querying.parameters import Given, sql_literal
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record, Rows, TableEngine
from kaken2rdf.serving.paging import Slice, limit
from kaken2rdf.serving.selection import Selection

_ORDERS = {
    "year": "startYear",
    "number": "number",
    **{name: f"nullif({name}, '')" for name in ("title", "category", "investigator")},
    "yen": "yen",
}


class Answers:
    def __init__(self, engine: TableEngine, language: str) -> None:
        self.engine, self.language, self._ask = engine, language, engine.db.records

    def _answer(self, name: str, projects: str = "true", **params: Given) -> Rows:
        return self.engine.lazily(Asked(question(name), params, self.language, Narrowing(projects)))

    def adoptions(self, chosen: Selection) -> Adoptions:
        return Adoptions(partial(self._answer, projects=chosen.condition))

    def of_the_year(self, chosen: Selection) -> Record | None:
        if not (year := chosen.funded_year):
            return None
        return self._answer("funding-by-year", chosen.condition, year=year).summed()[0]

    def experts(self, chosen: Selection, most: int) -> list[Record]:
        shown = "researcher, projects, led, latestYear"
        return self._answer("experts", chosen.condition).sorted(shown, limit=f"LIMIT {most}")

    def projects(self, chosen: Selection, sort: str, page: int) -> Slice:
        """`sort` is a key of _ORDERS, with a minus sign for the largest first."""
        sort = sort if sort.lstrip("-") in _ORDERS else "-year"
        order = _ORDERS[sort.lstrip("-")] + " DESC" * sort.startswith("-")
        listed = "counted AND " * (not chosen.with_uncounted) + chosen.condition
        answer = self._answer("projects", listed)
        rows = answer.sorted(first=f"{order} NULLS LAST, number", limit=limit(page))
        if not rows and page > 1:
            return self.projects(chosen, sort, 1)
        if rows and (year := chosen.funded_year):
            shown = f"project IN ({', '.join(sql_literal(row['project']) for row in rows)})"
            allotted = self._answer("funded-projects", shown, year=year).records("project, yen")
            yen = {one["project"]: one["yen"] for one in allotted}
            rows = [row | {"yearYen": yen.get(row["project"])} for row in rows]
        return Slice(rows, len(answer), page)

    def roles(self, person: str) -> dict[str, list[str]]:
        return dict(self.engine.db.rows(f"""
            SELECT project, list(role ORDER BY role) FROM members
            WHERE researcher = {sql_literal(person)} GROUP BY project"""))  # fmt: skip

    def collaborators(self, person: str) -> list[Record]:
        return self._ask(f"""
            SELECT researcher AS iri, count(*) AS projects FROM people
            WHERE {Selection({"researcher": person}).condition}
                AND researcher <> {sql_literal(person)}
            GROUP BY researcher ORDER BY projects DESC, researcher""")

    def overview(self) -> dict[str, Any]:
        counts = self.engine.db.rows("SELECT kind, count(*) FROM entries WHERE counted GROUP BY 1")
        coverage = self._answer("identifier-coverage")
        return {
            "counts": dict(counts),
            "unnumbered": self._ask("""
                SELECT count(*) AS n FROM researchers SEMI JOIN people USING (researcher)
                WHERE erad_number IS NULL""")[0]["n"],
            "has_reports": bool(self._ask("SELECT 1 FROM projects WHERE has_reports LIMIT 1")),
            "by_kind": self._ask("""
                SELECT kind_iri AS kind, count(*) AS outputs
                FROM outputs SEMI JOIN project_outputs USING (output) WHERE kind_iri NOT NULL
                GROUP BY 1 ORDER BY outputs DESC, 1"""),
            "coverage": coverage.sorted(),
            "wordings": {c.name: c.wording(self.language) for c in coverage.question.columns},
        }
