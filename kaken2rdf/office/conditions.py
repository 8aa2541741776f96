"""Whose figures are asked for, under which conditions, and how each question takes them."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.translation import N_, Message, translate
from kaken2rdf.querying import hints
from kaken2rdf.querying.asking import BoundQuestion, Narrowing
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.loaded import YEARS_BEFORE, Loaded, span_in_words
from kaken2rdf.querying.parameters import PARAMETERS, Given, is_on, sql_literal, values_of
from kaken2rdf.querying.questions import Question, question
from kaken2rdf.querying.table_engine import Rows, TableEngine
from kaken2rdf.values.dates import fiscal_year

NARROWING = ("from", "to", "category", "exclude", "department", "predecessors")
"""The conditions that are meant to apply to every figure. `topic` and `year` affect only some."""
TAKEN = ("institution", *NARROWING, "topic", "year", "names", "ends")
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|%\s\x00-\x1f\x7f]+')
_LONGEST_NAME, _TYPO_SIMILARITY = 60, 0.7
_EARLY = N_(
    "The data has the projects that began in FY{0} or later. Earlier ones may continue in FY{1}, "
    "so that year's figures are too low."
)
_LATE = N_("The data has no project that began after FY{}, so later new ones are unknown.")
_NOT_LOADED = N_(
    "The data has only those of its projects that other records mention, so every figure is too "
    "low."
)
_LOAD = N_("For complete figures, download the projects of {0} that began in FY{1}–{2}.")


@dataclass(frozen=True)
class Institution:
    """An institution. A name or a MEXT code may stand for several IRIs."""

    name: str
    iris: tuple[str, ...]


Hosts = Sequence[Institution] | None
"""Whose projects to count. None is the office's own institution, and an empty list is all."""


def iris_of(institutions: Iterable[Institution]) -> list[str]:
    return [iri for institution in institutions for iri in institution.iris]


def is_called(column: str, value: str) -> str:
    """Return SQL that matches an institution by name, by code, or by the IRI in a page's link."""
    named, iri = PARAMETERS["institution"].condition(column, [value]), sql_literal(value)
    return f"if({iri} IN (SELECT institution FROM bodies), {column} = {iri}, {named})"


def find_institution(engine: TableEngine, value: str, language: str) -> Institution | None:
    rows = engine.db.records(f"""
        SELECT institution, coalesce(name_{language}, name_ja, name_en, institution) AS name,
            institution IN (SELECT institution FROM hosts) AS hosts
        FROM bodies WHERE {is_called("institution", value)} ORDER BY hosts DESC, 1""")
    if not rows:
        return None
    names = dict.fromkeys(row["name"] for row in rows if row["hosts"]) or [rows[0]["name"]]
    return Institution(" / ".join(names), tuple(row["institution"] for row in rows))


class Conditions:
    """What a report is asked for. The first institution is the office's own, the rest its peers."""

    def __init__(self, engines: Engines, params: Mapping[str, Given], language: str) -> None:
        if other := params.keys() - set(TAKEN):
            text = N_("A workbook or report has no parameter {0!r}. It has: {1}.")
            raise UsageError(Message(text, min(other), ", ".join(TAKEN)))
        self.engines, self.engine, self.language = engines, engines.tables, language
        given = {name: values_of(value) for name, value in params.items()}
        self._names = given.pop("institution", [])
        narrowing = {name: given.pop(name) for name in NARROWING if name in given}
        self._checked = BoundQuestion(question("adoptions"), narrowing, language)
        self.shows_names = is_on("names", given.pop("names", ["no"]))
        """Whether the report names the staff who hold no grant."""
        self._ends_in = [int(PARAMETERS["year"].spellings(v)[0]) for v in given.pop("ends", ())]
        self.given = self._checked.given | given
        self.asked("ending-projects", [], year=given.get("year", _this_year()))  # Checks the year.

    def say(self, english: str) -> str:
        return translate(english, self.language)

    @cached_property
    def _by_name(self) -> dict[str, Institution | None]:
        return {name: find_institution(self.engine, name, self.language) for name in self._names}

    @cached_property
    def institutions(self) -> list[Institution]:
        distinct: list[Institution] = []
        for institution in filter(None, self._by_name.values()):
            if all(set(institution.iris).isdisjoint(other.iris) for other in distinct):
                distinct.append(institution)
        return distinct

    @property
    def own(self) -> list[Institution]:
        """The office's own institution. If the list is empty, figures are of the whole graph."""
        return self.institutions[:1]

    def asked(
        self, name: str, hosts: Hosts = None, ignoring: Container[str] = (), **fixed: Given
    ) -> BoundQuestion:
        """Return a question that is bound to these conditions."""
        chosen = self.engines.own_questions.get(name) or question(name)
        shared = {key: self.given[key] for key in self._shared_with(chosen) if key not in ignoring}
        if chosen.file and self._names and any(p.name == "institution" for p in chosen.parameters):
            shared["institution"] = self._names[:1]
        iris = iris_of(self.own if hosts is None else hosts)
        narrowing = Narrowing(exactly={"institution": iris} if iris else {})
        return BoundQuestion(chosen, {**shared, **fixed}, self.language, narrowing)

    def rows(
        self, name: str, hosts: Hosts = None, ignoring: Container[str] = (), **fixed: Given
    ) -> Rows:
        return self.engine.lazily(self.asked(name, hosts, ignoring, **fixed))

    def _shared_with(self, asked: Question) -> list[str]:
        """Return the given conditions that mean the same to a question. Each has its own `year`."""
        names = (p.name for p in asked.parameters if p is not PARAMETERS["large-category"])
        return [name for name in names if name in self.given and name != "year"]

    def _years(self, name: str) -> list[int]:
        return sorted({int(PARAMETERS[name].spellings(v)[0]) for v in self.given.get(name, ())})

    @property
    def ending_years(self) -> list[int]:
        return self._ends_in or self._years("year") or [_this_year(), _this_year() + 1]

    @property
    def lacks_ending_projects(self) -> bool:
        """Whether projects of years that are not loaded may end in the `ending_years`."""
        return not all(map(self.loaded.is_complete, self.ending_years))

    @cached_property
    def year(self) -> int:
        """The year reported on: `year`, else `to`, else the latest in which a project was won."""
        if named := self._years("year"):
            return named[0]
        now = _this_year()
        if last := self._years("to"):
            year = min(max(last), now)
        else:
            year = max((y for y in self._years_won if y <= now), default=now)
        return max(year, min(self._years("from"), default=year))

    @cached_property
    def _years_won(self) -> list[int]:
        """The years in which the institution won a project, whatever the conditions."""
        won = self.rows("adoptions", ignoring=set(NARROWING) - {"predecessors"}).summed("year")
        return [row["key"] for row in won if row["key"]]

    def loaded_of(self, institutions: Sequence[Institution]) -> Loaded:
        with_predecessors = bool(institutions) and "predecessors" in self.given
        return Loaded.of(self.engine, iris_of(institutions), predecessors=with_predecessors)

    @cached_property
    def loaded(self) -> Loaded:
        return self.loaded_of(self.own)

    @cached_property
    def years_of_all_institutions(self) -> list[int]:
        """All years with adoptions, since others may be loaded for more than this one."""
        won = self.rows("adoptions", [], ignoring=["department"]).summed("year")
        return [row["key"] for row in won if row["key"]]

    @cached_property
    def until(self) -> dict[str, str]:
        """The condition that keeps later years out of the report's sums, if there are any."""
        has_later = any(year > self.year for year in self.years_of_all_institutions)
        return {"to": str(self.year)} if has_later else {}

    @cached_property
    def compared(self) -> dict[str, str]:
        """The conditions of a comparison, which also leaves out years before any that is loaded."""
        years = self.loaded_of([]).years
        has_strays = years and any(year < years[0] for year in self.years_of_all_institutions)
        if not (has_strays and self.loaded and years[0] <= self.year):
            return self.until
        return self.until | {"from": str(years[0])}

    @property
    def title(self) -> str:
        return self.own[0].name if self.own else self.say(N_("All institutions"))

    def heading(self, without: Iterable[str] = ()) -> str:
        return " · ".join(filter(None, (self.title, self.described(set(NARROWING) - set(without)))))

    def described(self, names: Container[str] = NARROWING) -> str:
        parts = []
        for name in (name for name in NARROWING if name in names and name in self.given):
            label = translate(PARAMETERS[name].label, self.language, "parameter")
            listed = label if name == "predecessors" else f"{label}: {', '.join(self.given[name])}"
            parts.append(self._period if name in ("from", "to") else listed)
        return " · ".join(dict.fromkeys(parts))

    @property
    def _period(self) -> str:
        first, last = self._years("from")[:1], self._years("to")[-1:]
        open_ended = N_("from FY{}") if first else N_("until FY{}")
        text = N_("FY{}") if first and last else open_ended
        return self.say(text).format("–".join(map(str, dict.fromkeys(first + last))))

    def unapplied_note(self, name: str, ignoring: Iterable[str] = ()) -> str:
        """Return a note that names the conditions which a question does not apply, if any."""
        applied = set(self._shared_with(self.engines.questions[name])) - set(ignoring)
        rest = self.described(set(NARROWING) - applied)
        return self.say(N_("These conditions do not apply here: {}")).format(rest) if rest else ""

    def mistakes(self) -> list[str]:
        """Return the errors that would make every figure wrong: unknown names, reversed years."""
        unknown = (name for name, institution in self._by_name.items() if institution is None)
        return [
            *(self._no_such("institution", name) for name in unknown),
            *hints.unknown_values(self._checked, self.engine, ("category", "department")),
            *(self._no_such("exclude", name) for name, typo in self._unmatched.items() if typo),
            *hints.too_narrow(self._checked),
        ]

    def _no_such(self, parameter: str, value: str) -> str:
        return hints.no_such(PARAMETERS[parameter], value, self.engine, self.language)

    @cached_property
    def _unmatched(self) -> dict[str, bool]:
        """Whether each exclusion that matches nothing is a typo, or just a category never won."""
        return {
            name: bool(hints.nearest("category", name, self.engine, _TYPO_SIMILARITY))
            for name in self.given.get("exclude", ())
            if not self.engine.knows(self._checked, PARAMETERS["exclude"], name)
        }

    def warnings(self, remedy: str = "") -> list[str]:
        """Return what a reader of the figures must know. `remedy` says how to add predecessors."""
        unmatched = (name for name, is_typo in self._unmatched.items() if not is_typo)
        messages = [self._no_such("exclude", name) for name in unmatched]
        if "predecessors" in self.given and not hints.has_masters(self.engine):
            messages.append(self.say(hints.NO_HISTORY))
        for institution in () if "predecessors" in self.given else self.institutions:
            if names := self.engine.predecessors(self.asked("adoptions", [institution])):
                hint = self.say(hints.PREDECESSORS).format(", ".join(names))
                messages.append(f"{institution.name}: {hint}{self.say(remedy)}")
        return messages + self._gaps()

    def _gaps(self) -> list[str]:
        years = self.loaded.years
        if not years:
            return [self.say(_NOT_LOADED)] if self._years_won else []
        if self.year > years[-1]:
            return [self.say(_LATE).format(years[-1])]
        is_complete = self.loaded.is_complete(self.year)
        return [] if is_complete else [self.say(_EARLY).format(years[0], self.year)]

    def advice(self) -> list[str]:
        """Return what to load for complete figures. It is for whoever runs the report."""
        sides = [[institution] for institution in self.institutions] or [[]]
        lacking = [side for side in sides if not self.loaded_of(side).is_complete(self.year)]
        names = ", ".join(side[0].name if side else self.title for side in lacking)
        first = self.year - YEARS_BEFORE
        return [self.say(_LOAD).format(names, first, self.year)] if lacking else []

    @cached_property
    def span(self) -> str:
        """The starting years of the adoptions that are counted."""
        return span_in_words(*self.counted_ends())

    @property
    def span_of_all_institutions(self) -> str:
        return self.span_compared(self.years_of_all_institutions)

    def span_compared(self, others: Iterable[int]) -> str:
        """Return the span of the counted years, when other institutions' years count too."""
        first, last = self.counted_ends(others)
        return span_in_words(max(first, int(self.compared.get("from", first))), last)

    def counted_ends(self, others: Iterable[int] = ()) -> list[int]:
        """Return the first and the last starting year that count, and of which any is loaded."""
        others = list(others)
        first, last = self._ends(others)
        earliest = min([*self.loaded.years[:1], *self._years_won, *others], default=first)
        return [min(max(first, earliest), last, self.year), min(last, self.year)]

    def _ends(self, others: Iterable[int] = ()) -> list[int]:
        won = [*self._years_won, *others] or [self.year]
        return sorted([min(self._years("from") or won), max(self._years("to") or won)])

    def file_name(self, ending: str) -> str:
        """Return a file name that includes the year, so that next year's does not replace it."""
        name = _NOT_IN_FILE_NAMES.sub("_", self.title)[:_LONGEST_NAME]
        year = "" if self._ends()[-1] == self.year else f"_FY{self.year}"
        return f"kaken_{name}_{'-'.join(map(str, dict.fromkeys(self._ends())))}{year}.{ending}"


def _this_year() -> int:
    return fiscal_year(date.today().isoformat())
