"""The small interface through which a mapping speaks: make a node, add a value, hint, warn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from typing import TypeVar

from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.terms import date_literal, literal
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import checked_language, clean, language_tag, token

T = TypeVar("T")
UNRESOLVED = "<?"
"""Starts the stand-in for an institution whose IRI only linking can tell."""
_NO_VALUE = frozenset(["無", "未定", "不明", "なし。", "none", "None", "null"])


class Rank(IntEnum):
    """Whose value a single-valued property takes. Lower wins; 1 to 9 may be added for fallbacks."""

    ONTOLOGY = 0
    AUTHORITY = 10
    """A DOI registry on its work, a master on its codes, a researcher's record on that person."""
    GRANT = 20
    ENRICHED = 30
    REPORTED = 40
    RESEARCHER = 50
    MENTION = 60
    """A name given in passing, as in an affiliation or a registry's author list."""


class Node:
    """A subject that other records may describe too. Its values are claims for the merge."""

    __slots__ = ("context", "iri", "rank")

    def __init__(self, context: Context, iri: str, rank: int) -> None:
        self.context, self.iri, self.rank = context, iri, rank

    def add(self, predicate: str, term: str | None) -> None:
        if term is not None:
            claim = f"{self.iri}\t{predicate}\t{term}"
            claims = self.context.claims
            if claims.setdefault(claim, self.rank) > self.rank:
                claims[claim] = self.rank

    def link(self, predicate: str, iri: str | None) -> None:
        """Point at a researcher, output, institution or journal, whose IRI linking may change."""
        Node.add(self, predicate, iri)
        if iri and iri.startswith(UNRESOLVED) and predicate != "k:subject":
            self.context.hint("mentioned-by", self.iri, predicate, iri)

    def fallback(self, steps: int = 1) -> Node:
        """The same subject, for values that count only where there is no better one."""
        return Node(self.context, self.iri, self.rank + steps)

    def text(self, predicate: str, raw: str | None, language: str = "") -> None:
        if raw:
            self.add(predicate, literal(clean(raw), language))

    def checked_text(self, predicate: str, raw: str | None, language: str = "") -> None:
        """Text whose language tag cannot be trusted."""
        if text := clean(raw):
            self.add(predicate, literal(text, checked_language(text, language)))

    def token(self, predicate: str, raw: str | None) -> None:
        if raw:
            self.add(predicate, literal(token(raw)))

    def parsed(self, predicate: str, raw: str | None, parse: Callable[[str], T | None]) -> T | None:
        """The value of `raw`. A bad one is reported and kept as text, away from `predicate`."""
        if not raw:
            return None
        value = parse(raw)
        if value is None and (text := clean(raw)) and text not in _NO_VALUE and token(text):
            self.context.warn("bad-value", f"{text[:200]!r} is not a valid {predicate}")
            self.text("k:unparsedText", text)
            iri = self.context.mint("unparsed", iris.digest(self.iri, predicate, text))
            kept = self.context.node(iri, self.rank, "k:UnparsedValue")
            kept.link("k:subject", self.iri)
            kept.add("k:property", predicate)
            kept.text("k:value", text)
        return value

    def identifier(
        self, predicate: str, raw: str | None, parse: Callable[[str], str | None]
    ) -> str | None:
        value = self.parsed(predicate, raw, parse)
        self.add(predicate, literal(value or ""))
        return value

    def integer(
        self, predicate: str, raw: str | None, parse: Callable[[str], int | None] = dates.integer
    ) -> int | None:
        value = self.parsed(predicate, raw, parse)
        if value is not None:
            self.add(predicate, str(value))
        return value

    def year(self, predicate: str, raw: str | None) -> int | None:
        return self.integer(predicate, raw, dates.year)

    def flag(self, predicate: str, raw: str | None) -> bool | None:
        value = self.parsed(predicate, raw, dates.flag)
        if value is not None:
            self.add(predicate, "true" if value else "false")
        return value

    def date(
        self,
        predicate: str,
        raw: str | None,
        parse: Callable[[str], str | None] = dates.partial_date,
    ) -> str | None:
        value = self.parsed(predicate, raw, parse)
        if value is not None:
            self.add(predicate, date_literal(value))
        return value

    def timestamp(self, predicate: str, raw: str | None) -> str | None:
        return self.date(predicate, raw, dates.timestamp)

    def address(self, predicate: str, raw: str | None) -> None:
        if value := self.parsed(predicate, clean(raw), identifiers.web_address):
            self.add(predicate, f"<{value}>")

    def language(self, raw: str | None) -> None:
        if raw and token(raw) not in ("und", "unk"):
            self.identifier("schema:inLanguage", raw, lambda code: language_tag(code) or None)

    def code(self, predicate: str, code_list: str, raw: str | None) -> None:
        if raw:
            self.add(predicate, self.context.code(code_list, raw))


class OwnNode(Node):
    """A subject that only this record describes, so that its values can skip the merge."""

    __slots__ = ("first", "more")

    def __init__(self, context: Context, iri: str) -> None:
        self.context, self.iri, self.rank = context, iri, Rank.GRANT
        self.first: dict[str, str] = {}
        self.more: dict[tuple[str, str], None] = {}

    def add(self, predicate: str, term: str | None) -> None:
        if term is not None and self.first.setdefault(predicate, term) != term:
            self.more[predicate, term] = None

    def pairs(self) -> list[tuple[str, str]]:
        return [*self.first.items(), *self.more]

    def contradicts_itself(self) -> bool:
        """Whether the record gave two values where the graph allows one."""
        declared, languages = model.properties(), set()
        for predicate, term in self.more:
            if declared[predicate].per_language:
                slot = predicate, _language_slot(term)
                if slot in languages or slot[1] == _language_slot(self.first[predicate]):
                    return True
                languages.add(slot)
            elif declared[predicate].single:
                return True
        return False


def _language_slot(term: str) -> str:
    return term.rpartition('"')[2] or "@en"


class Context:
    """Collects what one record says."""

    def __init__(self, source: str, base: str, *, keep_text: bool = True) -> None:
        self.base, self.keep_text = base, keep_text
        self.key = ""
        self.modified = ""
        self.claims: dict[str, int] = {}
        self.owned: dict[str, OwnNode] = {}
        self.hints: dict[str, None] = {}
        self.warnings: dict[tuple[str, str], None] = {}
        self.unknown: Counter[str] = Counter()
        self._codes: dict[tuple[str, str], str | None] = {}
        self._source_code = source

    def identify(self, key: str, modified: str | None) -> None:
        """Records of one source with the same key are versions of each other."""
        self.key, self.modified = key, modified or ""

    def mint(self, *steps: str) -> str:
        return iris.minted(self.base, *steps)

    def node(self, iri: str, rank: int, *types: str) -> Node:
        node = Node(self, iri, int(rank))
        for name in types:
            node.add("a", name)
        return node

    def thing(self, iri: str, rank: int, *types: str) -> Node:
        """A node that also says which source describes it."""
        node = self.node(iri, rank, *types)
        node.code("k:source", "source", self._source_code)
        return node

    def own(self, iri: str, class_name: str) -> OwnNode:
        node = self.owned.get(iri)
        if node is None:
            node = self.owned[iri] = OwnNode(self, iri)
            node.first["a"] = class_name
        return node

    def code(self, code_list: str, raw: str, *, expected: bool = True) -> str | None:
        """The concept for a code. One that the ontology lacks is kept under the base IRI."""
        if (code_list, raw) not in self._codes:
            code = token(raw)
            term = f"k:{code_list}-{code}"
            if term in model.concepts() and code != "scheme":
                self.hint("concept", term)
            elif code:
                term = self.mint("code", code_list, code)
                self.node(term, Rank.MENTION, "skos:Concept").token("skos:notation", code)
                if expected:
                    self.warn("unknown-code", f"{code[:200]!r} is not a known {code_list} code")
            self._codes[code_list, raw] = term if code else None
        return self._codes[code_list, raw]

    def hint(
        self, kind: str, subject: str, key: str = "", detail: str = "", other: str = ""
    ) -> None:
        """Pass evidence to the link rules; docs/architecture.md lists the kinds."""
        self.hints[f"{kind}\t{subject}\t{key}\t{detail}\t{other}"] = None

    def warn(self, kind: str, message: str) -> None:
        self.warnings[kind, message] = None


class RecordError(ValueError):
    """The record lacks the one thing that it cannot do without: its identity."""
