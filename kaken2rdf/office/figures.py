"""The sums of the questions' answers that the dashboard, the workbook and the report all show."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.conditions import Conditions, Hosts, Institution, iris_of
from kaken2rdf.querying.questions import question
from kaken2rdf.querying.table_engine import Record, Rows

LEVELS = {
    "broad": N_("Broad"),
    "medium": N_("Medium"),
    "small": N_("Small"),
    "main": N_("With older fields"),
}
OF_ANY_START = ("from", "to")
"""The conditions that a year's projects and ending ones ignore: they count whenever they began."""
_TOP_RANKS = 10


def with_amount(sums: Record) -> int:
    """Return the number of projects whose amount is known."""
    return int(sums["projects"] - sums["withoutAmount"])


def _largest_first(groups: list[Record], measure: str = "projects") -> list[Record]:
    return sorted(groups, key=lambda row: (row["key"] is None, -(row[measure] or 0)))


@dataclass(frozen=True)
class Adoptions:
    """Sums that count each project once, in its starting year and with its whole amount."""

    ask: Callable[..., Rows]
    """Answers the question of a name, under the conditions."""

    @cached_property
    def totals(self) -> Record:
        """The grand totals. Only leaders with a number are counted: others cannot be told apart."""
        [people] = self.ask("projects").records(
            "count(DISTINCT eradNumber) AS investigators, "
            "count(*) - count(eradNumber) AS withoutNumber",
            "WHERE counted = 'yes'",
        )
        if people["withoutNumber"] and not people["investigators"]:
            people["investigators"] = None
        sums = self.ask("adoptions").summed()[0]
        average = round(sums["yen"] / with_amount(sums)) if sums["yen"] else None
        return sums | people | {"average": average}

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
        column = question("adoptions").column
        return [
            Chart.over_years(title, self.by_year, {name: column(name).header(language)})
            for name, title in titles.items()
        ]


@dataclass(frozen=True)
class Side:
    """One institution's figures in a comparison with peers."""

    institution: Institution
    adoptions: Adoptions
    of_the_year: Record


class Figures:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions, self._ask = conditions, conditions.rows
        self.adoptions = Adoptions(conditions.rows)

    def _of_the_year(self, name: str, hosts: Hosts = None) -> Rows:
        return self._ask(name, hosts, OF_ANY_START, year=self.conditions.year)

    @cached_property
    def of_the_year(self) -> Record:
        return self._of_the_year("funding-by-year").summed()[0]

    def year_by(self, group: str) -> list[Record]:
        """Return the year's sums for each `category` or `department`."""
        answer = self._of_the_year(f"funding-by-year-and-{group}")
        return _largest_first(answer.summed(f"{group}Key", group))

    @cached_property
    def trend(self) -> list[Record]:
        return self._ask("funding-by-year").summed("year")

    def by_section(self, level: str) -> list[Record]:
        """Return the sums by section. No parameter accepts the level `main`, so it is set here."""
        asked = self.conditions.asked("adoptions-by-section")
        asked.narrowing.exactly["level"] = [level]
        return _largest_first(self.conditions.engine.lazily(asked).summed("sectionKey", "section"))

    @cached_property
    def sections(self) -> dict[str, list[Record]]:
        """The sums by review section, for each level at which some project has one."""
        levels = {level: self.by_section(level) for level in LEVELS}
        return {level: rows for level, rows in levels.items() if rows and rows[0]["key"]}

    def years_of_all_institutions(self) -> list[int]:
        """Return all years with adoptions, since others may be loaded for more than this one."""
        won = self.conditions.rows("adoptions", [], ignoring=["department"]).summed("year")
        return [row["key"] for row in won if row["key"]]

    def ranking(self, years: Mapping[str, str]) -> list[Record]:
        """Return the top ranks, and the institution and its peers whatever their rank."""
        ranked = self._ask("institution-ranking", [], (), **years).sorted()
        compared, own = iris_of(self.conditions.institutions), iris_of(self.conditions.own)
        rows = ranked[:_TOP_RANKS] + [row for row in ranked[_TOP_RANKS:] if row["host"] in compared]
        return [row | {"key": row["host"], "is_own": row["host"] in own} for row in rows]

    @cached_property
    def sides(self) -> list[Side]:
        institutions = self.conditions.institutions
        return list(map(self._side, institutions)) if len(institutions) > 1 else []

    def _side(self, institution: Institution) -> Side:
        of_the_year = self._of_the_year("funding-by-year", [institution]).summed()[0]
        return Side(institution, Adoptions(partial(self._ask, hosts=[institution])), of_the_year)

    @cached_property
    def ending(self) -> list[Record]:
        """The projects that end, with those whose leader has no later grant first."""
        years = self.conditions.ending_years
        answer = self._ask("ending-projects", None, OF_ANY_START, year=years)
        return answer.sorted(first="laterGrant = 'yes', laterGrant = 'unknown'")

    @cached_property
    def partners(self) -> list[Record]:
        pairs = self._ask("institution-collaboration")
        return pairs.sorted("other AS key, partner AS name, projects")
