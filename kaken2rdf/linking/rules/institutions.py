"""Brings institutions that are mentioned without an NII code to one node each.

There are few distinct mentions even in all of KAKEN, so these rules are Python, not SQL.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.statements import MENTION_USES
from kaken2rdf.linking.sql import listed
from kaken2rdf.linking.tables import ALIASES, LINKS, OPEN_CASES, Table
from kaken2rdf.mapping.evidence import CodedInstitution, InstitutionMention, MasterYears
from kaken2rdf.rdf import iris
from kaken2rdf.values.text import has_japanese, match_key

RESOLVED_MENTIONS = Table(
    "resolved_mentions", "placeholder VARCHAR, rule VARCHAR, evidence VARCHAR"
)

Code = tuple[str, str]
_MINTING_ORDER = ("mext", "jsps", "erad", "jst", "jglobal", "rmap")
_AMBIGUOUS, _UNRESOLVED = _LEFT_OPEN = "ambiguous-institution", "unresolved-institution"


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
        best_first = tuple((system, given[system]) for system in _MINTING_ORDER if system in given)
        return cls("".join(names[:1]), tuple(names[1:]), best_first, year)

    def describe(self) -> str:
        codes = [f"{system} {code}" for system, code in self.codes]
        return ", ".join(filter(None, [self.name, *codes, f"FY{self.year}" if self.year else ""]))


def _shared(code: Code) -> Code:
    """MEXT and JSPS use the same five-digit numbers."""
    return ("mext", code[1]) if code[0] == "jsps" else code


@dataclass
class Register:
    """The institutions that a mention can be resolved to."""

    by_code: dict[Code, set[str]] = field(default_factory=lambda: defaultdict(set))
    by_name: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    systems: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    spans: dict[str, tuple[int, int]] = field(default_factory=dict)

    def add(self, iri: str, mention: Mention) -> None:
        for code in map(_shared, mention.codes):
            self.by_code[code].add(iri)
            self.systems[iri].add(code[0])
        for name in filter(None, map(match_key, (mention.name, *mention.other_names))):
            self.by_name[name].add(iri)

    def resolve(self, mention: Mention) -> tuple[set[str], str]:
        """The candidates that remain, and the rule that chose them."""
        codes = [_shared(code) for code in mention.codes]
        coded = set().union(*(self.by_code.get(code, ()) for code in codes))
        named = self.by_name.get(match_key(mention.name), set())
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
        return self._in_year(named, mention.year) or named, "institution-name"

    def _in_year(self, candidates: set[str], year: int | None) -> set[str]:
        dated = candidates & self.spans.keys()
        current = {
            iri for iri in dated if year and self.spans[iri][0] <= year <= self.spans[iri][1]
        }
        # One that the master does not list may be newer than the master, so it stays in the race.
        return current and current | (candidates - dated)


@rule(
    reads=[CodedInstitution, InstitutionMention, MasterYears],
    makes=[RESOLVED_MENTIONS],
    changes=[ALIASES, OPEN_CASES],
)
def resolve_institutions(db: Workspace) -> None:
    """Each mention joins the one institution that its codes, name and year leave, or is minted."""
    rows = db.rows(
        "SELECT DISTINCT placeholder, names, code_systems, codes, year FROM institution_mention"
    )
    mentions = {placeholder: Mention.of(*said) for placeholder, *said in rows}
    columns = "old VARCHAR, new VARCHAR, outcome VARCHAR, evidence VARCHAR"
    db.create("outcomes", columns, _resolve_all(_register(db), mentions, db.base))
    db.run(f"""
        INSERT INTO aliases SELECT old, new FROM outcomes;
        INSERT INTO resolved_mentions
        SELECT old, outcome, evidence FROM outcomes WHERE outcome NOT IN ({listed(_LEFT_OPEN)});
        INSERT INTO open_cases
        SELECT DISTINCT outcome, evidence FROM outcomes WHERE outcome IN ({listed(_LEFT_OPEN)})
    """)


def _register(db: Workspace) -> Register:
    register, usual_names = Register(), dict[str, str]()
    for iri, names, systems, codes in db.rows("""
        SELECT institution, names, code_systems, codes FROM coded_institution GROUP BY ALL
        ORDER BY min(rank), count(*) DESC, names, codes"""):
        mention = Mention.of(names, systems, codes, None)
        # KAKEN now and then puts one institution's name beside another's code.
        if has_japanese(mention.name) and usual_names.setdefault(iri, mention.name) != mention.name:
            mention = Mention("", (), mention.codes, None)
        register.add(iri, mention)
    spans = "SELECT institution, min(first_year), max(last_year) FROM master_years GROUP BY ALL"
    register.spans = {iri: (first, last) for iri, first, last in db.rows(spans)}
    return register


def _resolve_all(
    register: Register, mentions: dict[str, Mention], base: str
) -> Iterator[tuple[str, str, str, str]]:
    remaining = {}
    for placeholder, mention in mentions.items():
        found, reason = register.resolve(mention)
        if len(found) == 1:
            yield placeholder, next(iter(found)), reason, mention.describe()
        else:
            remaining[placeholder] = mention, _AMBIGUOUS if found else _UNRESOLVED
    minted = _mint(base, {mention for mention, _ in remaining.values()})
    for placeholder, (mention, left_open) in remaining.items():
        iri, reason = minted[mention]
        yield placeholder, iri, reason or left_open, mention.describe()


def _mint(base: str, mentions: set[Mention]) -> dict[Mention, tuple[str, str]]:
    """Name the rest by their best code, else by name. Each kind of code may join a better one."""
    register, minted = Register(), {}
    for system in (*_MINTING_ORDER, None):
        tier = [m for m in mentions if (m.codes[0][0] if m.codes else None) == system]
        names_of_code = defaultdict(set)
        for mention in tier:
            if system and has_japanese(mention.name):
                names_of_code[mention.codes[0]].add(match_key(mention.name))
        for mention in tier:
            found, reason = register.resolve(mention)
            name = iris.digest(match_key(mention.name) or mention.name)
            if len(found) == 1:
                minted[mention] = next(iter(found)), reason
            elif system is None:
                minted[mention] = iris.minted(base, "institution", "name", name), ""
            else:
                reused = len(names_of_code[mention.codes[0]]) > 1
                steps = (*mention.codes[0], name) if reused else mention.codes[0]
                minted[mention] = iris.minted(base, "institution", *steps), ""
        for mention in tier:
            register.add(minted[mention][0], mention)
    return minted


@rule(reads=[MENTION_USES, RESOLVED_MENTIONS], changes=[LINKS])
def explain_resolved_mentions(db: Workspace) -> None:
    """Give each statement that points at a resolved mention its evidence."""
    db.run("""
        INSERT INTO links
        SELECT s, p, o, rule, evidence FROM mention_uses JOIN resolved_mentions USING (placeholder)
        WHERE p <> 'k:subject'
    """)
