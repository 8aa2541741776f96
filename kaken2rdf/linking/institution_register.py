"""Finds the institution that a mention means, by its codes, its name and its year."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from kaken2rdf.rdf import iris
from kaken2rdf.values.names import modern
from kaken2rdf.values.organisations import bare_name_key, legal_sector
from kaken2rdf.values.text import has_japanese, match_key

Code = tuple[str, str]
MINTING_ORDER = ("mext", "jsps", "erad", "jst", "jglobal", "rmap")
LEGAL_FORM, SPELLING = "institution-legal-form", "institution-spelling"


@dataclass(frozen=True)
class Mention:
    name: str
    """The Japanese name if there is one. English ones are vaguer, and outlive renamings."""
    other_names: tuple[str, ...]
    codes: tuple[Code, ...]
    year: int | None

    @classmethod
    def of(
        cls, names: list[str], systems: list[str], codes: list[str], year: int | None
    ) -> Mention:
        given = dict(zip(systems, codes, strict=True))
        best_first = tuple((system, given[system]) for system in MINTING_ORDER if system in given)
        return cls("".join(names[:1]), tuple(names[1:]), best_first, year)

    def describe(self) -> str:
        codes = [f"{system} {code}" for system, code in self.codes]
        return ", ".join(filter(None, [self.name, *codes, f"FY{self.year}" if self.year else ""]))


def name_digest(name: str) -> str:
    return iris.digest(match_key(name) or name)


def lesser_iris(base: str, mention: Mention) -> list[str]:
    """What it is called where nothing else is known of it: by its best code, else by its name."""
    paths = [*mention.codes[:1], *[("name", name_digest(mention.name))] * bool(mention.name)]
    return [iris.minted(base, "institution", *path) for path in paths]


def _shared(code: Code) -> Code:
    """MEXT and JSPS use the same five-digit numbers."""
    return ("mext", code[1]) if code[0] == "jsps" else code


@dataclass
class Register:
    """The institutions that a mention can be resolved to."""

    base: str
    by_code: dict[Code, set[str]] = field(default_factory=lambda: defaultdict(set))
    by_name: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    by_bare_name: dict[str, set[tuple[str, str]]] = field(default_factory=lambda: defaultdict(set))
    """Without its legal form and old characters: each institution, with that form's sector."""
    modern_names: set[str] = field(default_factory=set)
    systems: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)
    with_jsps_code: set[str] = field(default_factory=set)
    refused: set[tuple[str, str]] = field(default_factory=set)
    """Institutions, each with the digest of a name that the user says is another body's."""

    def add(self, iri: str, mention: Mention) -> None:
        if self.refused:  # A decision may be from before the institution had its code.
            earlier = lesser_iris(self.base, mention)
            self.refused |= {(iri, name) for old, name in self.refused if old in earlier}
        for code in map(_shared, mention.codes):
            self.by_code[code].add(iri)
            self.systems[iri].add(code[0])
        if "jsps" in dict(mention.codes):
            self.with_jsps_code.add(iri)
        for name in filter(None, map(match_key, (mention.name, *mention.other_names))):
            self.by_name[name].add(iri)
            self.modern_names.add(modern(name))
        if bare := bare_name_key(mention.name):
            self.by_bare_name[bare].add((iri, legal_sector(mention.name)))

    def _named(self, name: str) -> set[str]:
        """A company and a foundation of one name are two bodies."""
        if exact := self.by_name.get(match_key(name)):
            return exact
        sector, namesakes = legal_sector(name), self.by_bare_name.get(bare_name_key(name), set())
        others = {
            iri
            for iri, its in namesakes
            if (sector and its and its != sector) or (iri, name_digest(name)) in self.refused
        }
        return {iri for iri, _ in namesakes} - others

    def resolve(self, mention: Mention) -> tuple[set[str], str]:
        """The candidates that remain, and the rule that chose them."""
        codes = [_shared(code) for code in mention.codes]
        coded = set().union(*(self.by_code.get(code, ()) for code in codes))
        named = self._named(mention.name)
        if coded & named:
            return self._in_year(
                coded & named, mention.year
            ) or coded & named, "institution-code-name"
        # A namesake with a different code of the same kind is another body.
        named = {
            iri for iri in named if self.systems[iri].isdisjoint(system for system, _ in codes)
        }
        if held := self._in_year(coded, mention.year):
            if not named:
                return held, "institution-code-year"
            return held | named, ""
        if coded and not named:
            # Without the master's dates, another Japanese name may be another holder of the code.
            unopposed = not has_japanese(mention.name) and not (
                mention.year and coded & self.spans.keys()
            )
            return (coded if unopposed or len(coded) > 1 else set()), "institution-code"
        if match_key(mention.name) in self.by_name:
            reason = "institution-name"
        else:
            reason = (
                SPELLING if modern(match_key(mention.name)) in self.modern_names else LEGAL_FORM
            )
        return self._without_twins(self._in_year(named, mention.year) or named), reason

    def _without_twins(self, namesakes: set[str]) -> set[str]:
        """The master lists some again under a mistyped code: for the same years, but not JSPS's."""
        spans = {self.spans.get(iri) for iri in namesakes}
        applicants = namesakes & self.with_jsps_code
        return applicants if len(spans) == len(applicants) == 1 and None not in spans else namesakes

    def _in_year(self, candidates: set[str], year: int | None) -> set[str]:
        dated = candidates & self.spans.keys()
        current = {
            iri for iri in dated if year and self.spans[iri][0] <= year <= self.spans[iri][1]
        }
        # One that the master does not list may be newer than the master, so it stays in the race.
        return current and current | (candidates - dated)
