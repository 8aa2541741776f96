"""The sums of the questions' answers that the dashboard, the workbook and the report all show."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.conditions import Conditions, Party
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record, Rows

LEVELS = {
    "broad": N_("Broad"),
    "medium": N_("Medium"),
    "small": N_("Small"),
    "main": N_("With older fields"),
}
OF_ANY_START = ("from", "to")
"""A year's projects, and those that end, count whenever they began."""
_LEADERS = 10


def _largest_first(groups: list[Record], measure: str = "projects") -> list[Record]:
    return sorted(groups, key=lambda one: (one["key"] is None, -(one[measure] or 0)))


@dataclass(frozen=True)
class Adoptions:
    """Each project once, in its starting year and with its whole amount."""

    ask: Callable[..., Rows]
    """Answers the question of a name, under the conditions."""

    @cached_property
    def totals(self) -> Record:
        """People are counted by their numbers: without one, each project's leader is another."""
        [people] = self.ask("projects").records(
            "count(DISTINCT eradNumber) AS investigators, "
            "count(*) - count(eradNumber) AS withoutNumber",
            "WHERE counted = 'yes'",
        )
        if people["withoutNumber"] and not people["investigators"]:
            people["investigators"] = None
        sums = self.ask("adoptions").summed()[0]
        with_amount = sums["projects"] - sums["withoutAmount"]
        return (
            sums | people | {"average": round(sums["yen"] / with_amount) if sums["yen"] else None}
        )

    @cached_property
    def by_year(self) -> list[Record]:
        return self.ask("adoptions").summed("year")

    @cached_property
    def by_category(self) -> list[Record]:
        return _largest_first(self.ask("adoptions").summed("categoryKey", "category"))

    @cached_property
    def by_department(self) -> list[Record]:
        answer = self.ask("adoptions-by-department")
        return _largest_first(answer.summed("departmentKey", "department"))

    def by_institution(self, measure: str = "projects") -> list[Record]:
        return _largest_first(self.ask("adoptions").summed("host", "institution"), measure)

    def charts(self, language: str) -> list[Chart]:
        titles = {
            "projects": translate("Adoptions by starting year", language),
            "yen": translate("Funding by starting year", language),
        }
        return [
            Chart.over_years(
                title, self.by_year, {name: question("adoptions").column(name).header(language)}
            )
            for name, title in titles.items()
        ]


@dataclass(frozen=True)
class Side:
    """One institution's figures, to stand beside the others'."""

    party: Party
    adoptions: Adoptions
    of_the_year: Record


class Figures:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions, self._ask = conditions, conditions.rows
        self.adoptions = Adoptions(conditions.rows)

    def _of_the_year(self, name: str, parties: list[Party] | None = None) -> Rows:
        return self._ask(name, parties, OF_ANY_START, year=self.conditions.year)

    @cached_property
    def of_the_year(self) -> Record:
        return self._of_the_year("funding-by-year").summed()[0]

    @cached_property
    def year_by_category(self) -> list[Record]:
        answer = self._of_the_year("funding-by-year-and-category")
        return _largest_first(answer.summed("categoryKey", "category"))

    @cached_property
    def year_by_department(self) -> list[Record]:
        answer = self._of_the_year("funding-by-year-and-department")
        return _largest_first(answer.summed("departmentKey", "department"))

    @cached_property
    def trend(self) -> list[Record]:
        return self._ask("funding-by-year").summed("year")

    def by_section(self, level: str) -> list[Record]:
        """`main` is no size that can be asked for, but the tables know it."""
        asked = self.conditions.asked("adoptions-by-section")
        asked.narrowing.exactly["level"] = [level]
        return _largest_first(self.conditions.engine.lazily(asked).summed("sectionKey", "section"))

    @cached_property
    def sections(self) -> dict[str, list[Record]]:
        """Of each size that some project has."""
        found = {level: self.by_section(level) for level in LEVELS}
        return {level: rows for level, rows in found.items() if rows and rows[0]["key"]}

    def everyones_years(self) -> list[int]:
        """Other institutions may have been loaded for more years."""
        won = self.conditions.rows("adoptions", [], ignoring=["department"]).summed("year")
        return [one["key"] for one in won if one["key"]]

    def ranking(self, years: Mapping[str, str]) -> list[Record]:
        """The leaders, and the institution and its peers wherever they stand."""
        ranked = self._ask("institution-ranking", [], (), **years).sorted()
        ours = {iri for party in self.conditions.parties for iri in party.iris}
        own = {iri for party in self.conditions.own for iri in party.iris}
        kept = (row for at, row in enumerate(ranked) if at < _LEADERS or row["host"] in ours)
        return [row | {"key": row["host"], "is_own": row["host"] in own} for row in kept]

    @cached_property
    def sides(self) -> list[Side]:
        parties = self.conditions.parties
        return [
            Side(
                party,
                Adoptions(partial(self._ask, parties=[party])),
                self._of_the_year("funding-by-year", [party]).summed()[0],
            )
            for party in (parties if parties[1:] else ())
        ]

    @cached_property
    def ending(self) -> list[Record]:
        """Those without a later grant come first."""
        years = self.conditions.ending_years
        answer = self._ask("ending-projects", None, OF_ANY_START, year=years)
        return answer.sorted(first="laterGrant = 'yes', laterGrant = 'unknown'")

    @cached_property
    def partners(self) -> list[Record]:
        pairs = self._ask("institution-collaboration")
        return pairs.sorted("other AS key, partner AS name, projects")
