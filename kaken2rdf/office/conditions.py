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
from kaken2rdf.querying.parameters import PARAMETERS, Given, sql_literal, values_of
from kaken2rdf.querying.questions import Question, question
from kaken2rdf.querying.table_engine import Rows, TableEngine
from kaken2rdf.values.dates import fiscal_year

NARROWING = ("from", "to", "category", "exclude", "department", "predecessors")
"""The conditions that are meant to apply to every figure. `topic` and `year` affect only some."""
TAKEN = ("institution", *NARROWING, "topic", "year")
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|%\s\x00-\x1f\x7f]+')
_LONGEST_NAME, _TYPO_SIMILARITY = 60, 0.7
_LONGEST_PERIOD = 5  # Few grants continue for more years than this.
_EARLY = N_("Its loaded projects begin in FY{}. Any that began earlier and continue are missing.")
_LATE = N_("No project of it that began after FY{} is loaded, so later new ones are unknown.")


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
        return self._years("year") or [_this_year(), _this_year() + 1]

    @cached_property
    def year(self) -> int:
        """The year reported on: `year`, else `to`, else the latest in which a project was won."""
        if named := self._years("year"):
            return named[0]
        now = _this_year()
        if last := self._years("to"):
            year = min(max(last), now)
        else:
            year = max((y for y in self.loaded_years if y <= now), default=now)
        return max(year, min(self._years("from"), default=year))

    @cached_property
    def loaded_years(self) -> list[int]:
        """The years in which the institution won a project, whatever the conditions."""
        won = self.rows("adoptions", ignoring=set(NARROWING) - {"predecessors"}).summed("year")
        return [row["key"] for row in won if row["key"]]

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
        for institution in () if "predecessors" in self.given else self.institutions:
            if names := self.engine.predecessors(self.asked("adoptions", [institution])):
                hint = self.say(hints.PREDECESSORS).format(", ".join(names))
                messages.append(f"{institution.name}: {hint}{self.say(remedy)}")
        return messages + self._gaps()

    def _gaps(self) -> list[str]:
        loaded, gaps = self.loaded_years, []
        if loaded and self.year - loaded[0] < _LONGEST_PERIOD:
            gaps.append(self.say(_EARLY).format(loaded[0]))
        if loaded and self.year > loaded[-1]:
            gaps.append(self.say(_LATE).format(loaded[-1]))
        return gaps

    @cached_property
    def span(self) -> str:
        """The starting years of the adoptions that are counted."""
        return self.span_with(())

    def span_with(self, others: Iterable[int]) -> str:
        """Return the span of the counted years, when other institutions' years count too."""
        loaded = [*self.loaded_years, *others] or [self.year]
        ends = min(self._years("from") or loaded), max(self._years("to") or loaded)
        return "–".join(map(str, dict.fromkeys(sorted(ends))))

    def file_name(self, ending: str) -> str:
        """Return a file name that includes the year, so that next year's does not replace it."""
        name = _NOT_IN_FILE_NAMES.sub("_", self.title)[:_LONGEST_NAME]
        year = "" if self.span.endswith(str(self.year)) else f"_FY{self.year}"
        return f"kaken_{name}_{self.span.replace('–', '-')}{year}.{ending}"


def _this_year() -> int:
    return fiscal_year(date.today().isoformat())
