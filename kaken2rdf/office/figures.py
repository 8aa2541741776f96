"""The sums of the questions' answers that the dashboard, the workbook and the report all show."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from kaken2rdf.core.translation import N_, translate
from kaken2rdf.office.charts import Chart
from kaken2rdf.office.conditions import Conditions, Hosts, Institution, iris_of
from kaken2rdf.querying.loaded import Loaded, hosts_loaded_for
from kaken2rdf.querying.parameters import Given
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


def marked(sums: Record, loaded: Loaded, year: int | None) -> Record:
    """Say of a year's sums whether they are complete. Otherwise none means unknown."""
    new = sums["new"] or (0 if loaded.has_new(year) else None)
    continuing = sums["continuing"] or (0 if loaded.is_complete(year) else None)
    gaps = {"lacks_new": not loaded.has_new(year), "is_partial": not loaded.is_complete(year)}
    return sums | {"new": new, "continuing": continuing} | gaps


def _largest_first(groups: list[Record], measure: str = "projects") -> list[Record]:
    return sorted(groups, key=lambda row: (row["key"] is None, -(row[measure] or 0)))


@dataclass(frozen=True)
class Adoptions:
    """Sums that count each project once, in its starting year and with its whole amount."""

    ask: Callable[..., Rows]
    """Answers the question of a name, under the conditions."""
    loaded: Loaded | None = None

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
        """A year before or after the loaded ones has only strays, and is marked."""
        rows = self.ask("adoptions").summed("year")
        for row in rows:
            if self.loaded and row["key"] and not self.loaded.has_new(row["key"]):
                row.update(is_partial=True, mark="*")
        return rows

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
    loaded: Loaded

    @property
    def is_compared(self) -> bool:
        """Whether any of the years that count are loaded for it."""
        return bool(self.loaded and self.adoptions.totals["projects"])


class Figures:
    def __init__(self, conditions: Conditions) -> None:
        self.conditions, self._ask = conditions, conditions.rows
        self.adoptions = Adoptions(self._won, conditions.loaded)

    def _won(
        self, name: str, hosts: Hosts = None, ignoring: Container[str] = (), **fixed: Given
    ) -> Rows:
        """Answer a question about adoptions, without the years after the report's."""
        return self._ask(name, hosts, ignoring, **{**self.conditions.until, **fixed})

    def _compared(
        self, name: str, hosts: Hosts = None, ignoring: Container[str] = (), **fixed: Given
    ) -> Rows:
        return self._ask(name, hosts, ignoring, **{**self.conditions.compared, **fixed})

    def _sums_of(self, year: int) -> Record:
        sums = self._ask("funding-by-year", None, OF_ANY_START, year=year).summed()[0]
        return marked(sums, self.conditions.loaded, year)

    @cached_property
    def of_the_year(self) -> Record:
        return self._sums_of(self.conditions.year)

    @cached_property
    def changes(self) -> dict[str, int]:
        """The change from the year before, of those figures that are complete in both years."""
        year, loaded = self.conditions.year, self.conditions.loaded
        now, before = self.of_the_year, self._sums_of(year - 1)
        names = ["new"] if loaded.has_new(year) and loaded.has_new(year - 1) else []
        if not (now["is_partial"] or before["is_partial"]):
            has_amounts = all(sums["yen"] is not None for sums in (now, before))
            names += ["continuing", "yen"] if has_amounts else ["continuing"]
        return {name: now[name] - before[name] for name in names}

    def year_by(self, group: str) -> list[Record]:
        """Return the year's sums for each `category` or `department`."""
        year, loaded = self.conditions.year, self.conditions.loaded
        answer = self._ask(f"funding-by-year-and-{group}", None, OF_ANY_START, year=year)
        rows = _largest_first(answer.summed(f"{group}Key", group))
        return [marked(row, loaded, year) for row in rows]

    @cached_property
    def trend(self) -> list[Record]:
        year, loaded = self.conditions.year, self.conditions.loaded
        rows = self._ask("funding-by-year").summed("year")
        return [marked(row, loaded, row["key"]) for row in rows if row["key"] <= year]

    def by_section(self, level: str) -> list[Record]:
        """Return the sums by section. No parameter accepts the level `main`, so it is set here."""
        asked = self.conditions.asked("adoptions-by-section", None, (), **self.conditions.until)
        asked.narrowing.exactly["level"] = [level]
        return _largest_first(self.conditions.engine.lazily(asked).summed("sectionKey", "section"))

    @cached_property
    def sections(self) -> dict[str, list[Record]]:
        """The sums by review section, for each level at which some project has one."""
        levels = {level: self.by_section(level) for level in LEVELS}
        return {level: rows for level, rows in levels.items() if rows and rows[0]["key"]}

    def fullest_level(self, *preferred: str) -> str:
        """Return the level at which most projects have a section, or "" if none has any.

        Without the masters, that is the small sections. Older fields count only if nothing else is.
        """

        def without(level: str) -> int:
            return sum(row["projects"] for row in self.sections[level] if row["key"] is None)

        levels = [level for level in (*preferred, *LEVELS) if level in self.sections]
        # A few large grants have only a broad section, which must not outweigh the preference.
        spare = self.adoptions.totals["projects"] // 10
        reviewed = [level for level in levels if level != "main"] or levels
        fewest = min(map(without, reviewed), default=0)
        return next((level for level in reviewed if without(level) <= fewest + spare), "")

    def ranked_hosts(self, years: Mapping[str, str]) -> set[str]:
        """Return the institutions that are loaded for some of the years, or of all that count."""
        conditions = self.conditions
        ends = conditions.counted_ends(conditions.years_of_all_institutions)
        return hosts_loaded_for(conditions.engine, *map(int, years.values() or ends))

    def _ranked(self, years: Mapping[str, str]) -> list[Record]:
        """Rank the institutions that are loaded. Of any other, only a stray project is known."""
        conditions, loaded = self.conditions, self.ranked_hosts(years)
        answer = self._compared("institution-ranking", [], (), **years).sorted()
        rows = [row for row in answer if row["host"] in loaded]
        if not rows:
            return []
        without_projects = loaded - {row["host"] for row in rows}
        # A predecessor has no row of its own when it counts for its heir.
        count = len(rows) if "predecessors" in conditions.given else len(loaded)
        for side in conditions.institutions:
            if (hosts := loaded.intersection(side.iris)) and hosts <= without_projects:
                nothing = {"projects": 0, "yen": 0, "withoutAmount": 0}
                rows.append(nothing | {"host": side.iris[0], "institution": side.name})
        total, places = sum(row["projects"] for row in rows), dict[int, int]()
        for place, row in enumerate(rows, 1):
            row["rank"] = places.setdefault(row["projects"], place)
            row["share"] = 100 * row["projects"] / total
            row["institutions"] = max(count, len(rows))
        return rows

    @cached_property
    def compared_institutions(self) -> int:
        """How many institutions are loaded for some of the years that count."""
        return next((row["institutions"] for row in self._ranked({})), 0)

    def ranking(self, years: Mapping[str, str]) -> list[Record]:
        """Return the top ranks, and the institution and its peers whatever their rank."""
        ranked = self._ranked(years)
        compared, own = iris_of(self.conditions.institutions), iris_of(self.conditions.own)
        rows = ranked[:_TOP_RANKS] + [row for row in ranked[_TOP_RANKS:] if row["host"] in compared]
        return [row | {"key": row["host"], "is_own": row["host"] in own} for row in rows]

    @cached_property
    def own_rank(self) -> Record | None:
        """The institution's row in the year's ranking, if there is anyone to rank it among."""
        if "department" in self.conditions.given:  # The rank is the whole institution's.
            return None
        rows = self.ranking(dict.fromkeys(OF_ANY_START, str(self.conditions.year)))
        return next((row for row in rows if row["is_own"] and row["institutions"] > 1), None)

    @cached_property
    def sides(self) -> list[Side]:
        institutions = self.conditions.institutions
        return list(map(self._side, institutions)) if len(institutions) > 1 else []

    def _side(self, institution: Institution) -> Side:
        """A department is one of our own, so it does not narrow a peer's figures."""
        ignored = () if institution in self.conditions.own else ("department",)
        year, loaded = self.conditions.year, self.conditions.loaded_of([institution])
        sums = self._ask("funding-by-year", [institution], (*OF_ANY_START, *ignored), year=year)
        adoptions = Adoptions(partial(self._compared, hosts=[institution], ignoring=ignored))
        return Side(institution, adoptions, marked(sums.summed()[0], loaded, year), loaded)

    def strengths(self, level: str) -> list[Record]:
        """Return the rows of `section-strengths` for the institution and its peers."""
        hosts = self.conditions.institutions
        return self._won("section-strengths", hosts, level=level).sorted()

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
