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
"""What every figure is meant to keep. `topic` and `year` only steer some."""
TAKEN = ("institution", *NARROWING, "topic", "year")
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|%\s\x00-\x1f\x7f]+')
_LONGEST_NAME, _A_SLIP = 60, 0.7
_LONGEST_PERIOD = 5
"""Few grants continue for more years than this."""


@dataclass(frozen=True)
class Party:
    """An institution. A name or a MEXT code may stand for several IRIs."""

    name: str
    iris: tuple[str, ...]


def is_called(column: str, value: str) -> str:
    """By a name or a code, or by its IRI, as the pages' own links give it."""
    named, iri = PARAMETERS["institution"].condition(column, [value]), sql_literal(value)
    return f"if({iri} IN (SELECT institution FROM bodies), {column} = {iri}, {named})"


def party_called(engine: TableEngine, value: str, language: str) -> Party | None:
    found = engine.db.records(f"""
        SELECT institution, coalesce(name_{language}, name_ja, name_en, institution) AS name,
            institution IN (SELECT institution FROM hosts) AS hosts
        FROM bodies WHERE {is_called("institution", value)} ORDER BY hosts DESC, 1""")
    shown = dict.fromkeys(row["name"] for row in [r for r in found if r["hosts"]] or found[:1])
    return Party(" / ".join(shown), tuple(row["institution"] for row in found)) if found else None


class Conditions:
    """The first institution is the office's own, and the others are its peers."""

    def __init__(self, engines: Engines, params: Mapping[str, Given], language: str) -> None:
        if other := params.keys() - set(TAKEN):
            listed = ", ".join(TAKEN)
            raise UsageError(
                Message(
                    "A workbook or report has no parameter {0!r}. It has: {1}.", min(other), listed
                )
            )
        self.engines, self.engine, self.language = engines, engines.tables, language
        given = {name: values_of(value) for name, value in params.items()}
        self._named = given.pop("institution", [])
        narrowing = {name: given.pop(name) for name in NARROWING if name in given}
        self._checked = BoundQuestion(question("adoptions"), narrowing, language)
        self.given = self._checked.given | given
        self.asked("ending-projects", [], year=self.given.get("year", _this_year()))  # A check.

    def say(self, english: str) -> str:
        return translate(english, self.language)

    @cached_property
    def _found(self) -> dict[str, Party | None]:
        return {name: party_called(self.engine, name, self.language) for name in self._named}

    @cached_property
    def parties(self) -> list[Party]:
        kept: list[Party] = []
        for party in filter(None, self._found.values()):
            if all(set(party.iris).isdisjoint(one.iris) for one in kept):
                kept.append(party)
        return kept

    @property
    def own(self) -> list[Party]:
        """Without one, the figures are of the whole graph."""
        return self.parties[:1]

    def asked(
        self,
        name: str,
        parties: Sequence[Party] | None = None,
        ignoring: Container[str] = (),
        **fixed: Given,
    ) -> BoundQuestion:
        found = self.engines.own_questions.get(name) or question(name)
        shared = {one: self.given[one] for one in self._taken_by(found) if one not in ignoring}
        iris = [iri for party in (self.own if parties is None else parties) for iri in party.iris]
        if found.file and any(parameter.name == "institution" for parameter in found.parameters):
            shared |= {"institution": self._named[:1]} if self._named else {}
        narrowing = Narrowing(exactly={"institution": iris} if iris else {})
        return BoundQuestion(found, {**shared, **fixed}, self.language, narrowing)

    def rows(
        self,
        name: str,
        parties: Sequence[Party] | None = None,
        ignoring: Container[str] = (),
        **fixed: Given,
    ) -> Rows:
        return self.engine.lazily(self.asked(name, parties, ignoring, **fixed))

    def _taken_by(self, asked: Question) -> list[str]:
        """Those that mean to the question what they mean here. Each has its own `year`."""
        meant = (one for one in asked.parameters if one is not PARAMETERS["large-category"])
        return [one.name for one in meant if one.name in self.given.keys() - {"year"}]

    def _years(self, name: str) -> list[int]:
        spelled = (PARAMETERS[name].spellings(value)[0] for value in self.given.get(name, ()))
        return sorted(set(map(int, spelled)))

    @property
    def ending_years(self) -> list[int]:
        return self._years("year") or [_this_year(), _this_year() + 1]

    @cached_property
    def year(self) -> int:
        """The one reported on: `year`, else `to`, else the latest in which it won a project."""
        if named := self._years("year"):
            return named[0]
        last = [min(max(years), _this_year())] if (years := self._years("to")) else []
        won = [year for year in self.loaded_years if year <= _this_year()]
        return max((last or won[-1:] or [_this_year()]) + self._years("from")[:1])

    @cached_property
    def loaded_years(self) -> list[int]:
        """Those in which it won a project, whatever the conditions."""
        won = self.rows("adoptions", ignoring=set(NARROWING) - {"predecessors"}).summed("year")
        return [one["key"] for one in won if one["key"]]

    @property
    def title(self) -> str:
        return self.own[0].name if self.own else self.say(N_("All institutions"))

    def heading(self, without: Iterable[str] = ()) -> str:
        return " · ".join(filter(None, (self.title, self.described(set(NARROWING) - set(without)))))

    def described(self, names: Container[str] = NARROWING) -> str:
        said = []
        for name in (name for name in NARROWING if name in names and name in self.given):
            label = translate(PARAMETERS[name].label, self.language, "parameter")
            listed = label if name == "predecessors" else f"{label}: {', '.join(self.given[name])}"
            said.append(self._period if name in ("from", "to") else listed)
        return " · ".join(dict.fromkeys(said))

    @property
    def _period(self) -> str:
        first, last = self._years("from")[:1], self._years("to")[-1:]
        open_ended = N_("from FY{}") if first else N_("until FY{}")
        said = N_("FY{}") if first and last else open_ended
        return self.say(said).format("–".join(map(str, dict.fromkeys(first + last))))

    def not_kept(self, name: str, ignoring: Iterable[str] = ()) -> str:
        """What to say above a question's figures that keep only some of the conditions."""
        kept = set(self._taken_by(self.engines.questions[name])) - set(ignoring)
        lost = self.described(set(NARROWING) - kept)
        return lost and self.say(N_("These conditions do not apply here: {}")).format(lost)

    def mistakes(self) -> list[str]:
        """What would make every figure wrong: a name that the graph lacks, or reversed years."""
        lacking = (name for name, party in self._found.items() if party is None)
        return [
            *(self._no_such("institution", name) for name in lacking),
            *hints.unknown_values(self._checked, self.engine, ("category", "department")),
            *(self._no_such("exclude", name) for name, is_slip in self._idle.items() if is_slip),
            *hints.too_narrow(self._checked),
        ]

    def _no_such(self, parameter: str, value: str) -> str:
        return hints.no_such(PARAMETERS[parameter], value, self.engine, self.language)

    @cached_property
    def _idle(self) -> dict[str, bool]:
        """The exclusions that name nothing, and whether each is a slip. An office may have none."""
        return {
            name: bool(hints.nearest("category", name, self.engine, _A_SLIP))
            for name in self.given.get("exclude", ())
            if not self.engine.knows(self._checked, PARAMETERS["exclude"], name)
        }

    def warnings(self, remedy: str = "") -> list[str]:
        """What a reader must know before using the figures. `remedy` adds the predecessors."""
        said = [
            self._no_such("exclude", name) for name, is_slip in self._idle.items() if not is_slip
        ]
        for party in () if "predecessors" in self.given else self.parties:
            if names := self.engine.predecessors(self.asked("adoptions", [party])):
                hint = self.say(hints.PREDECESSORS).format(", ".join(names))
                said.append(f"{party.name}: {hint}{self.say(remedy)}")
        return said + self._gaps()

    def _gaps(self) -> list[str]:
        if not (loaded := self.loaded_years):
            return []
        early = N_(
            "Its loaded projects begin in FY{}. Any that began earlier and continue are missing."
        )
        late = N_(
            "No project of it that began after FY{} is loaded, so later new ones are unknown."
        )
        gaps = [
            (early, loaded[0], self.year - loaded[0] < _LONGEST_PERIOD),
            (late, loaded[-1], self.year > loaded[-1]),
        ]
        return [self.say(text).format(year) for text, year, applies in gaps if applies]

    @cached_property
    def span(self) -> str:
        """The starting years of the adoptions that are counted."""
        return self.span_with(())

    def span_with(self, others: Iterable[int]) -> str:
        """Where others' years of adoption count too."""
        loaded = [*self.loaded_years, *others] or [self.year]
        ends = min(self._years("from") or loaded), max(self._years("to") or loaded)
        return "–".join(map(str, dict.fromkeys(sorted(ends))))

    def file_name(self, ending: str) -> str:
        """Next year's gets another."""
        name = _NOT_IN_FILE_NAMES.sub("_", self.title)[:_LONGEST_NAME]
        year = f"_FY{self.year}" * (not self.span.endswith(str(self.year)))
        return f"kaken_{name}_{self.span.replace('–', '-')}{year}.{ending}"


def _this_year() -> int:
    return fiscal_year(date.today().isoformat())
