"""Finds the institution that a mention means, by its codes, its name and its year."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace

from kaken2rdf.rdf import iris
from kaken2rdf.rdf.evidence import evidence_fields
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
        return cls(names[0] if names else "", tuple(names[1:]), best_first, year)

    def describe(self) -> str:
        codes = [f"{system} {code}" for system, code in self.codes]
        return ", ".join(filter(None, [self.name, *codes, f"FY{self.year}" if self.year else ""]))

    def evidence(self) -> str:
        text = replace(self, year=None).describe()
        return evidence_fields(("k:evidenceText", text), ("k:evidenceYear", self.year))


def name_digest(name: str) -> str:
    return iris.digest(match_key(name) or name)


def lesser_iris(base: str, mention: Mention) -> list[str]:
    """Return the IRIs that it gets where nothing else is known: by its best code, and by name."""
    paths = list(mention.codes[:1])
    if mention.name:
        paths.append(("name", name_digest(mention.name)))
    return [iris.minted(base, "institution", *path) for path in paths]


def _unified_code(code: Code) -> Code:
    """Return a JSPS code as MEXT's, since the two use the same five-digit numbers."""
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
        for code in map(_unified_code, mention.codes):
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
        """Return the institutions of this name. A company and a foundation are never one body."""
        if exact := self.by_name.get(match_key(name)):
            return exact
        sector, namesakes = legal_sector(name), self.by_bare_name.get(bare_name_key(name), set())
        others = {iri for iri, other in namesakes if sector and other and other != sector}
        others |= {iri for iri, _ in namesakes if (iri, name_digest(name)) in self.refused}
        return {iri for iri, _ in namesakes} - others

    def resolve(self, mention: Mention) -> tuple[set[str], str]:
        """Return the institutions that the mention may mean, and the rule that chose them."""
        codes = [_unified_code(code) for code in mention.codes]
        coded = set().union(*(self.by_code.get(code, ()) for code in codes))
        named = self._named(mention.name)
        if both := coded & named:
            return self._in_year(both, mention.year) or both, "institution-code-name"
        # A namesake with a different code of the same kind is another body.
        systems = {system for system, _ in codes}
        named = {iri for iri in named if self.systems[iri].isdisjoint(systems)}
        if current := self._in_year(coded, mention.year):
            return (current | named, "") if named else (current, "institution-code-year")
        if coded and not named:
            # Without the master's dates, another Japanese name may be another holder of the code.
            is_dated = mention.year and coded & self.spans.keys()
            unopposed = not has_japanese(mention.name) and not is_dated
            return (coded if unopposed or len(coded) > 1 else set()), "institution-code"
        if match_key(mention.name) in self.by_name:
            reason = "institution-name"
        elif modern(match_key(mention.name)) in self.modern_names:
            reason = SPELLING
        else:
            reason = LEGAL_FORM
        return self._without_twins(self._in_year(named, mention.year) or named), reason

    def _without_twins(self, namesakes: set[str]) -> set[str]:
        """Drop the master's repeats under a mistyped code: same years, but no JSPS code."""
        spans = {self.spans.get(iri) for iri in namesakes}
        applicants = namesakes & self.with_jsps_code
        return applicants if len(spans) == len(applicants) == 1 and None not in spans else namesakes

    def _in_year(self, candidates: set[str], year: int | None) -> set[str]:
        dated, spans = candidates & self.spans.keys(), self.spans
        current = {iri for iri in dated if year and spans[iri][0] <= year <= spans[iri][1]}
        # One that the master does not list may be newer than the master, so it stays a candidate.
        return current | (candidates - dated) if current else set()
