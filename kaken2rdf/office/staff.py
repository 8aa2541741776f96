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
"""Under these conditions, people who hold a grant in the year would be listed as holding none."""
_NO_NUMBER = N_("the list has no valid number for them")
_NAMESAKE = N_("a leader of this name has no number in the records")
_SHARED = N_("the list gives their number to another name too")
_NO_MATCH = N_(
    "none of the list's numbers is in the year's projects, so they may be of another kind"
)
_MANY = 20
"""Among this many people with a researcher number, somebody is sure to be in a project."""
_NOT_LOADED = N_("the year's new projects are not loaded")
_FEW_NUMBERS = N_("the year's projects are not loaded with their researcher numbers")


def employer_of(staff: Sequence[Person], engine: TableEngine) -> str | None:
    """Return the institution whose projects most of the staff have led."""
    numbers = {person.number for person in staff} - {None}
    led = engine.db.rows("""
        SELECT DISTINCT latest_institution, leader_number FROM projects
        WHERE latest_institution NOT NULL AND leader_number NOT NULL ORDER BY 1""")
    hosts = Counter(host for host, number in led if number in numbers)
    return hosts.most_common(1)[0][0] if hosts else None


class StaffStatus:
    def __init__(self, staff: Sequence[Person], conditions: Conditions) -> None:
        self._staff, self._conditions, self._say = staff, conditions, conditions.say

    def _running(self, *, anywhere: bool) -> str:
        """Return SQL for the year's projects, at any institution or only at the office's own."""
        hosts = [] if anywhere else self._conditions.own
        rows = self._conditions.rows("funded-projects", hosts, _IGNORED, year=self._conditions.year)
        return f"(FROM projects WHERE project IN (SELECT project FROM ({rows.sql})))"

    @cached_property
    def _counts(self) -> dict[str, tuple[int, int]]:
        """For each researcher number, how many projects it leads and how many it only joins."""
        year = self._conditions.year
        rows = self._conditions.engine.db.rows(f"""
            WITH parts AS (
                SELECT project, researcher, role, investigator, latest_investigator
                FROM member_years JOIN {self._running(anywhere=True)} USING (project)
                -- A member who is listed up to the project's last listed year has not left.
                QUALIFY coalesce(since <= {year}, true) AND coalesce(
                    until >= least({year}, max(until) OVER (PARTITION BY project)), true))
            SELECT name, count(*) FILTER (leads), count(*) FILTER (NOT leads) FROM (
                SELECT project, researcher, bool_or(role = 'principal_investigator'
                    OR researcher IN (investigator, latest_investigator)) IS TRUE AS leads
                FROM parts GROUP BY ALL)
            JOIN names ON thing = researcher AND kind = 'researcher' GROUP BY name""")
        return {number: (led, joined) for number, led, joined in rows}

    @cached_property
    def _has_members(self) -> bool:
        """Whether the records name members at all. A CSV export may have only the leaders."""
        members = "SELECT 1 FROM member_years WHERE role <> 'principal_investigator' LIMIT 1"
        return bool(list(self._conditions.engine.db.rows(members)))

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
    def _general_doubt(self) -> str:
        """Why nothing follows from a number that is not found, or "" if something does."""
        if not self._conditions.loaded.has_new(self._conditions.year):
            return _NOT_LOADED
        if 2 * self._unnumbered.total() >= len(self._own_leaders):
            return _FEW_NUMBERS
        none_matches = len(self._names) >= _MANY and self._names.keys().isdisjoint(self._counts)
        return _NO_MATCH if none_matches else ""

    def _status_of(self, person: Person) -> Record:
        is_shared = len(self._names.get(person.number, ())) > 1
        led, joined = (0, 0) if is_shared else self._counts.get(person.number or "", (0, 0))
        doubts = (
            (not person.number, _NO_NUMBER),
            (is_shared, _SHARED),
            (self._general_doubt, self._general_doubt),
            (match_key(person.name) in self._unnumbered, _NAMESAKE),
        )
        doubt = "" if led else next((text for applies, text in doubts if applies), "")
        return {
            "department": person.department,
            "name": person.name,
            "number": person.number or person.written,
            "holds": "yes" if led else "unknown" if doubt else "no",
            "joined": joined if joined or (self._has_members and not doubt) else None,
            "doubt": self._say(doubt),
        }

    @cached_property
    def _people(self) -> list[tuple[object, Record]]:
        """Each person's key and status, once for each of their departments however often listed."""
        people = {}
        for index, person in enumerate(self._staff):
            people[(person.number or index, match_key(person.name)), person.department] = person
        return [(key, self._status_of(person)) for (key, _), person in people.items()]

    def _totals_of(self, people: Sequence[Record]) -> Record:
        holds = Counter(person["holds"] for person in people)
        known = holds["yes"] + holds["no"]
        share = 100 * holds["yes"] / known if known and not self._general_doubt else None
        without = holds["no"] or (None if holds["unknown"] else 0)
        counts = {"holders": holds["yes"], "without": without, "unknown": holds["unknown"]}
        return {"staff": len(people), **counts, "share": share}

    @property
    def totals(self) -> Record:
        return self._totals_of(list(dict(self._people).values()))

    @property
    def by_department(self) -> list[Record]:
        """The totals of each department, in the list's own order."""
        groups = defaultdict(list)
        for _, person in self._people:
            groups[person["department"]].append(person)
        return [{"name": name, **self._totals_of(people)} for name, people in groups.items()]

    @property
    def without_grant(self) -> list[Record]:
        """The people who hold no grant, and then those of whom it is unknown."""
        return [p for holds in ("no", "unknown") for _, p in self._people if p["holds"] == holds]

    @property
    def title(self) -> str:
        return self._say(N_("Staff who hold a grant in FY{}")).format(self._conditions.year)

    @property
    def unapplied_note(self) -> str:
        return self._conditions.unapplied_note("funded-projects", ("category", "department"))

    @property
    def caveat(self) -> str:
        """What casts a doubt on everyone who seems to hold no grant, or "" if nothing does."""
        early = N_("The data lacks some of the year's projects, so more people may hold one.")
        is_complete = self._conditions.loaded.is_complete(self._conditions.year)
        return "" if is_complete else self._say(early)

    @property
    def notes(self) -> list[str]:
        rule = N_(
            "To hold a grant is to lead a loaded project that is new or continuing in the year, at "
            "any institution. People are joined by number only. The share leaves out the unknown."
        )
        gap = N_("The leaders of {:,} of the institution's projects have no number in the records.")
        notes = [self.unapplied_note, self._say(rule), self.caveat]
        if unnumbered := self._unnumbered.total():
            notes.append(self._say(gap).format(unnumbered))
        own, employer = self._conditions.own, employer_of(self._staff, self._conditions.engine)
        if own and employer not in (None, *own[0].iris):
            notes.insert(0, self._say(N_("The list seems to be of another institution.")))
        return list(filter(None, notes))
