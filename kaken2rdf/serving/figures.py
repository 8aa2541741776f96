"""Sums and lists of projects, from the tables. Tests hold each to its bundled query."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from kaken2rdf.serving.paging import Slice, limit
from kaken2rdf.serving.selection import CATEGORY, SECTION, Selection, called, text
from kaken2rdf.system.database import Database

Row = dict[str, Any]
LEVELS = ("broad", "medium", "small", "main")
_SUMS = """count(*) AS projects, sum(yen) AS yen, count(*) - count(yen) AS without_amount,
    count(*) - count(status) AS status_unknown"""
_ORDERS = {
    "year": "start_year",
    "number": "number",
    "title": "title",
    "category": "category_name",
    "investigator": "investigator_name",
    "yen": "yen",
}


class Figures:
    def __init__(self, db: Database, language: str) -> None:
        self._ask = db.records
        self._languages = (language, "en" if language == "ja" else "ja")

    def _name(self, column: str) -> str:
        return "coalesce({0}_{1}, {0}_{2})".format(column, *self._languages)

    def totals(self, chosen: Selection) -> Row:
        people = "count(DISTINCT investigator) AS investigators"
        return self._ask(f"SELECT {_SUMS}, {people} FROM {chosen.counted}")[0]

    def by_year(self, chosen: Selection) -> list[Row]:
        return self._ask(f"""
            SELECT start_year AS year, {_SUMS} FROM {chosen.counted} WHERE start_year NOT NULL
            GROUP BY start_year ORDER BY start_year""")

    def _grouped(self, rows: str, key: str, name: str, order: str = "projects") -> list[Row]:
        return self._ask(f"""
            SELECT {key} AS key, max({name}) AS name, {_SUMS} FROM {rows} GROUP BY {key}
            ORDER BY key IS NULL, {order} DESC NULLS LAST, key""")

    def by_category(self, chosen: Selection) -> list[Row]:
        return self._grouped(chosen.counted, CATEGORY, self._name("category"))

    def by_department(self, chosen: Selection) -> list[Row]:
        return self._grouped(chosen.counted, "department_group", "department_group")

    def by_institution(self, chosen: Selection, order: str = "projects") -> list[Row]:
        return self._grouped(chosen.counted, "institution", self._name("institution"), order)

    def by_section(self, chosen: Selection, level: str) -> list[Row]:
        rows = f"{chosen.counted} JOIN (FROM fields WHERE level = {text(level)}) USING (project)"
        return self._grouped(rows, SECTION, self._name("name"))

    def levels(self, chosen: Selection) -> list[str]:
        found = self._ask(
            f"SELECT DISTINCT level FROM fields SEMI JOIN {chosen.counted} USING (project)"
        )
        return [level for level in LEVELS if {"level": level} in found]

    def experts(self, chosen: Selection, most: int) -> list[Row]:
        return self._ask(f"""
            SELECT researcher AS iri, count(*) AS projects,
                count(*) FILTER (researcher = investigator) AS led, max(start_year) AS latest
            FROM people JOIN {chosen.counted} USING (project) GROUP BY researcher
            ORDER BY projects DESC, led DESC, latest DESC NULLS LAST, researcher LIMIT {most}""")

    def partners(self, chosen: Selection, institution: str) -> list[Row]:
        own = text(institution)
        return self._ask(f"""
            WITH present AS (
                SELECT project, institution FROM posts
                UNION SELECT project, latest_institution FROM projects),
            shared AS (
                SELECT project FROM present SEMI JOIN {chosen.counted} USING (project)
                WHERE institution = {own}),
            hosted AS (SELECT project FROM hosts WHERE institution = {own})
            SELECT institution AS key, count(*) AS projects
            FROM present SEMI JOIN shared USING (project)
            ANTI JOIN (FROM hosts SEMI JOIN hosted USING (project)) USING (project, institution)
            WHERE institution <> {own} AND institution NOT IN (
                SELECT earlier FROM successions WHERE later = {own}
                UNION SELECT later FROM successions WHERE earlier = {own})
            GROUP BY institution ORDER BY projects DESC, institution""")

    def ending(self, institution: str, years: Sequence[int]) -> list[Row]:
        return self._ask(f"""
            SELECT project, number, end_year, {self._name("title")} AS title, latest_investigator,
                {self._name("category")} AS category_name,
                latest_investigator IN (
                    SELECT researcher FROM researchers WHERE erad_number NOT NULL) AS is_known,
                EXISTS (FROM projects AS other
                    WHERE other.latest_investigator = own.latest_investigator
                    AND coalesce(other.end_year, other.start_year) > own.end_year
                    AND other.status IS DISTINCT FROM 'declined') AS has_later
            FROM projects AS own
            WHERE latest_institution = {text(institution)}
                AND end_year IN ({", ".join(map(str, years))})
                AND counted AND coalesce(status, '') NOT IN ('discontinued', 'ceased')
            ORDER BY has_later, end_year, number""")

    def projects(self, chosen: Selection, sort: str, page: int) -> Slice:
        """`sort` is a key of _ORDERS, with a minus sign for the largest first."""
        sort = sort if sort.lstrip("-") in _ORDERS else "-year"
        order = _ORDERS[sort.lstrip("-")] + " DESC" * sort.startswith("-")
        person = text(chosen.filters.get("researcher", ""))
        rows = self._ask(f"""
            SELECT project, number, start_year, end_year, yen, status, type, counted, institution,
                investigator, {self._name("title")} AS title, {CATEGORY} AS category,
                {self._name("category")} AS category_name,
                {self._name("institution")} AS institution_name,
                {self._name("investigator")} AS investigator_name, roles, count(*) OVER () AS total
            FROM {chosen.listed} LEFT JOIN (
                SELECT project, list(role ORDER BY role) AS roles FROM members
                WHERE researcher = {person} GROUP BY project) USING (project)
            ORDER BY {order} NULLS LAST, number, project {limit(page)}""")
        if not rows and page > 1:
            return self.projects(chosen, sort, 1)
        return Slice(rows, rows[0]["total"] if rows else 0, page)

    def institutions_called(self, name: str) -> list[str]:
        found = self._ask(f"""
            SELECT institution FROM institutions WHERE {called(name)}
            ORDER BY institution NOT IN (SELECT institution FROM hosts), institution""")
        return [row["institution"] for row in found]

    def collaborators(self, person: str) -> list[Row]:
        return self._ask(f"""
            SELECT researcher AS iri, count(*) AS projects FROM people
            WHERE project IN (SELECT project FROM people WHERE researcher = {text(person)})
                AND researcher <> {text(person)}
            GROUP BY researcher ORDER BY projects DESC, researcher""")

    def overview(self) -> Row:
        counts = self._ask(
            "SELECT kind, count(*) AS things FROM entries WHERE counted GROUP BY kind"
        )
        return {
            "counts": {row["kind"]: row["things"] for row in counts},
            "has_reports": bool(
                self._ask("SELECT project FROM projects WHERE has_reports LIMIT 1")
            ),
            "by_kind": self._ask("FROM output_kinds ORDER BY outputs DESC, kind"),
            "coverage": self._ask("FROM coverage ORDER BY place"),
        }
