"""Who of the staff leads a project in the year. The list is joined here, by number only."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

from kaken2rdf.core.translation import N_
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.office.staff_list import Person
from kaken2rdf.querying.table_engine import Record, TableEngine
from kaken2rdf.values.text import match_key

_IGNORED = ("from", "to", "category", "department")
"""Under these, people who do hold a grant in the year would be listed as holding none."""
_NO_NUMBER = N_("the list has no valid number for them")
_NAMESAKE = N_("a leader of this name has no number in the records")
_SHARED = N_("the list gives their number to another name too")
_NO_MATCH = N_(
    "none of the list's numbers is in the year's projects, so they may be of another kind"
)
_MANY = 20
"""Of so many people with a researcher number, somebody has been in a project."""
_FEW_NUMBERS = N_("the year's projects are not loaded with their researcher numbers")


def employer_of(staff: Sequence[Person], engine: TableEngine) -> str | None:
    """The institution whose projects most of them have led."""
    numbers = {person.number for person in staff} - {None}
    led = engine.db.rows("""
        SELECT DISTINCT latest_institution, leader_number FROM projects
        WHERE latest_institution NOT NULL AND leader_number NOT NULL ORDER BY 1""")
    found = Counter(host for host, number in led if number in numbers).most_common(1)
    return found[0][0] if found else None


class StaffStatus:
    def __init__(self, staff: Sequence[Person], conditions: Conditions) -> None:
        self._staff, self._conditions = staff, conditions

    def _running(self, *, anywhere: bool) -> str:
        asked = self._conditions
        year = asked.rows("funded-projects", [] if anywhere else None, _IGNORED, year=asked.year)
        return f"(FROM projects WHERE project IN (SELECT project FROM ({year.sql})))"

    @cached_property
    def _parts(self) -> dict[str, tuple[int, int]]:
        """The projects that each number leads, and those that it is only a member of."""
        year = self._conditions.year
        found = self._conditions.engine.db.rows(f"""
            WITH parts AS (
                SELECT project, researcher, role, investigator, latest_investigator
                FROM member_years JOIN {self._running(anywhere=True)} USING (project)
                -- Who is listed as long as anybody has not left.
                QUALIFY coalesce(since <= {year}, true) AND coalesce(
                    until >= least({year}, max(until) OVER (PARTITION BY project)), true))
            SELECT name, count(*) FILTER (leads), count(*) FILTER (NOT leads) FROM (
                SELECT project, researcher, bool_or(role = 'principal_investigator'
                    OR researcher IN (investigator, latest_investigator)) IS TRUE AS leads
                FROM parts GROUP BY ALL)
            JOIN names ON thing = researcher AND kind = 'researcher' GROUP BY name""")
        return {number: (led, joined) for number, led, joined in found}

    @cached_property
    def _own_leaders(self) -> list[tuple[str | None, str | None]]:
        return list(self._conditions.engine.db.rows(f"""
            SELECT leader_number, coalesce(leader_ja, leader_en)
            FROM {self._running(anywhere=False)}"""))  # fmt: skip

    @cached_property
    def _unnumbered(self) -> Counter[str]:
        return Counter(match_key(name or "") for number, name in self._own_leaders if not number)

    @cached_property
    def _names(self) -> dict[str | None, set[str]]:
        names = defaultdict(set)
        for person in filter(lambda person: person.number, self._staff):
            names[person.number].add(match_key(person.name))
        return names

    @cached_property
    def _blind(self) -> str:
        """Why a number that is not found tells nothing."""
        if 2 * self._unnumbered.total() >= len(self._own_leaders):
            return _FEW_NUMBERS
        return _NO_MATCH * (
            len(self._names) >= _MANY and self._names.keys().isdisjoint(self._parts)
        )

    def _judged(self, person: Person) -> Record:
        is_shared = len(self._names.get(person.number, ())) > 1
        led, joined = (0, 0) if is_shared else self._parts.get(person.number or "", (0, 0))
        doubts = (
            (not person.number, _NO_NUMBER),
            (is_shared, _SHARED),
            (self._blind, self._blind),
            (match_key(person.name) in self._unnumbered, _NAMESAKE),
        )
        doubt = "" if led else next((text for applies, text in doubts if applies), "")
        return {
            "department": person.department,
            "name": person.name,
            "number": person.number or person.written,
            "holds": "yes" if led else "unknown" if doubt else "no",
            "joined": joined if joined or not doubt else None,
            "doubt": self._conditions.say(doubt),
        }

    @cached_property
    def _people(self) -> list[tuple[object, Record]]:
        """Who is listed twice is one person, and counts in each of their departments."""
        keyed = (
            (((p.number or at, match_key(p.name)), p.department), p)
            for at, p in enumerate(self._staff)
        )
        return [(key, self._judged(person)) for (key, _), person in dict(keyed).items()]

    def _counted(self, people: Sequence[Record]) -> Record:
        said = Counter(person["holds"] for person in people)
        known = said["yes"] + said["no"]
        share = round(100 * said["yes"] / known, 2) if known and not self._blind else None
        counts = {"holders": said["yes"], "without": said["no"], "unknown": said["unknown"]}
        return {"staff": len(people), **counts, "share": share}

    @property
    def totals(self) -> Record:
        return self._counted(list(dict(self._people).values()))

    @property
    def by_department(self) -> list[Record]:
        """In the list's own order."""
        groups = defaultdict(list)
        for _, person in self._people:
            groups[person["department"]].append(person)
        return [{"name": name, **self._counted(people)} for name, people in groups.items()]

    @property
    def without_grant(self) -> list[Record]:
        """Those who hold none, and then those of whom it is unknown."""
        return [p for holds in ("no", "unknown") for _, p in self._people if p["holds"] == holds]

    @property
    def title(self) -> str:
        asked = self._conditions
        return asked.say(N_("Staff who hold a grant in FY{}")).format(asked.year)

    @property
    def not_kept(self) -> str:
        return self._conditions.not_kept("funded-projects", ("category", "department"))

    @property
    def notes(self) -> list[str]:
        asked, unnumbered = self._conditions, self._unnumbered.total()
        rule = N_(
            "To hold a grant is to lead a loaded project that is new or continuing in the year, at "
            "any institution. People are joined by number only. The share leaves out the unknown."
        )
        gap = N_("The leaders of {:,} of the institution's projects have no number in the records.")
        said = [
            self.not_kept,
            asked.say(rule),
            asked.say(gap).format(unnumbered) if unnumbered else "",
        ]
        employer = employer_of(self._staff, asked.engine)
        if asked.own and employer not in (None, *asked.own[0].iris):
            said.insert(0, asked.say(N_("The list seems to be of another institution.")))
        return list(filter(None, said))
