"""The small interface through which a mapping speaks: make a node, add a value, note, warn."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from enum import IntEnum
from functools import lru_cache
from typing import TypeVar

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping.evidence import Evidence, UsedConcept
from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.terms import date_literal, literal
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.markup import decoded
from kaken2rdf.values.text import checked_language, clean, is_plain, language_tag, token

T = TypeVar("T")
MAX_THINGS = 200_000
_NO_VALUE = frozenset(["無", "未定", "不明", "なし。", "none", "None", "null"])


class Rank(IntEnum):
    """Whose value a single-valued property takes. Lower wins; 1 to 9 may be added for fallbacks."""

    ONTOLOGY = 0
    AUTHORITY = 10
    """A DOI registry on its work, a master on its codes, a researcher's record on that person."""
    GRANT = 20
    OPENALEX = 25
    ENRICHED = 30
    REPORTED = 40
    RESEARCHER = 50
    RESEARCHMAP = 53
    CSV = 56
    ORCID = 58
    MENTION = 60
    """A name given in passing, as in an affiliation or a registry's author list."""


_PART_RANK = int(Rank.GRANT)


class Node:
    """What one record says about one subject at one rank."""

    __slots__ = ("context", "first", "iri", "more", "rank", "types")

    def __init__(self, context: Context, iri: str, rank: int, types: tuple[str, ...]) -> None:
        self.context, self.iri, self.rank, self.types = context, iri, rank, types
        # Most properties have one value, and a plain dictionary is the cheapest place for it.
        self.first: dict[str, str] = {}
        self.more: dict[tuple[str, str], None] = {}

    def add(self, predicate: str, term: str | None) -> None:
        if term is not None and self.first.setdefault(predicate, term) != term:
            self.more[predicate, term] = None

    def link(self, predicate: str, iri: str | None) -> None:
        """Add a statement that linking reads, or whose object it may rename. It opens no others."""
        if iri is not None:
            self.context.links[f"{self.iri}\t{predicate}\t{iri}\t{self.rank}"] = None

    def fallback(self, steps: int = 1) -> Node:
        """Return the same subject at a worse rank, for values that count only if none is better."""
        return self.context.node(self.iri, self.rank + steps) if steps else self

    def text(self, predicate: str, raw: str | None, language: str = "") -> None:
        if raw:
            self.add(predicate, text_term(raw, language))

    def checked_text(self, predicate: str, raw: str | None, language: str = "") -> None:
        """Add text whose language tag cannot be trusted."""
        if raw:
            self.add(predicate, checked_term(raw, language))

    def token(self, predicate: str, raw: str | None) -> None:
        if raw:
            self.add(predicate, f'"{raw}"' if is_plain(raw) else literal(token(raw)))

    def parsed(self, predicate: str, raw: str | None, parse: Callable[[str], T | None]) -> T | None:
        """Return the value of `raw`. A bad one is reported, and kept as text under another name."""
        if not raw:
            return None
        value = parse(raw)
        if value is None and (text := clean(raw)) and text not in _NO_VALUE and token(text):
            self.context.warn("bad-value", f"{text[:200]!r} is not a valid {predicate}")
            self.text("k:unparsedText", text)
            name = iris.digest(iris.stood_for(self.iri), predicate, text)
            iri = self.context.mint("unparsed", name)
            unparsed = self.context.node(iri, self.rank, "k:UnparsedValue")
            unparsed.link("k:subject", self.iri)
            unparsed.add("k:property", predicate)
            unparsed.text("k:value", text)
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
        if not raw:
            return None
        if (value := dates.year(raw)) is None:
            return self.parsed(predicate, raw, dates.year)
        self.add(predicate, str(value))
        return value

    def flag(self, predicate: str, raw: str | None) -> bool | None:
        if raw in ("true", "false"):
            self.add(predicate, raw)
            return raw == "true"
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
        value = self.parsed(predicate, raw, parse) if raw else None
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
        """Return a code's concept. One that the ontology lacks is kept under the base IRI."""
        if raw:
            context = self.context
            self.add(predicate, context.codes.get((code_list, raw)) or context.code(code_list, raw))


# Records repeat most of their text, in both languages, in every year and in both output lists.
@lru_cache(maxsize=1024)
def text_term(raw: str, language: str) -> str | None:
    return literal(clean(decoded(raw)), language)


@lru_cache(maxsize=1024)
def checked_term(raw: str, language: str) -> str | None:
    text = clean(decoded(raw))
    return literal(text, checked_language(text, language))


class Context:
    """Collects what one record says."""

    def __init__(self, source: str, base: str, *, keep_text: bool = True) -> None:
        self.base, self.keep_text = base, keep_text
        self.key = ""
        self.modified = ""
        self.file, self.line = "", 0
        self.stage: tuple[int | None, ...] = ()
        """Measures that only grow. They order the versions of a record that has no date."""
        self.nodes: dict[str, dict[int, Node]] = {}
        self.links: dict[str, None] = {}
        self.evidence: dict[type[Evidence], dict[Evidence, None]] = defaultdict(dict)
        self.warnings: dict[tuple[str, str], None] = {}
        self.unknown: Counter[str] = Counter()
        self.passed_over = ""
        """What kind of record it is, if it is of one that is not mapped."""
        self.codes: dict[tuple[str, str], str | None] = {}
        self.source = model.source_concept(source)

    def identify(self, key: str, modified: str | None) -> None:
        """Set the record's key and date. Records of one source with one key are versions."""
        self.key, self.modified = key, modified or ""

    @property
    def place(self) -> str:
        """Where the record stands, for a rule's warning. It must never reach the graph."""
        name = " ".join(self.file.split()).encode(errors="backslashreplace").decode()
        return f"{name}, line {self.line}"

    def mint(self, *steps: str) -> str:
        return iris.minted(self.base, *steps)

    def node(self, iri: str, rank: int, *types: str) -> Node:
        layers = self.nodes.get(iri)
        if layers is None:
            layers = self.nodes[iri] = {}
            if len(self.nodes) > MAX_THINGS:
                raise too_many_things()
        node = layers.get(rank)
        if node is None:
            node = layers[rank] = Node(self, iri, int(rank), types)
        elif types and types != node.types:
            node.types = (*dict.fromkeys(node.types + types),)
        return node

    def thing(self, iri: str, rank: int, *types: str) -> Node:
        """Return a node that also says which source describes it."""
        node = self.node(iri, rank, *types)
        node.first["k:source"] = self.source
        return node

    def part(self, iri: str, class_name: str) -> Node:
        """Return a node for a detail that only this record has, so its rank hardly matters."""
        return self.node(iri, _PART_RANK, class_name)

    def code(self, code_list: str, raw: str, *, expected: bool = True) -> str | None:
        """Return the concept for a code. One that the ontology lacks is kept under the base IRI."""
        if (code_list, raw) not in self.codes:
            code = token(raw)
            term = f"k:{code_list}-{code}"
            if term in model.concepts() and code != "scheme":
                self.note(UsedConcept(term))
            elif code:
                term = self.mint("code", code_list, code)
                self.node(term, Rank.MENTION, "skos:Concept").token("skos:notation", code)
                if expected:
                    self.warn("unknown-code", f"{code[:200]!r} is not a known {code_list} code")
            self.codes[code_list, raw] = term if code else None
        return self.codes[code_list, raw]

    def note(self, evidence: Evidence) -> None:
        """Tell the link rules something. The kinds are in `evidence`."""
        self.evidence[type(evidence)][evidence] = None

    def warn(self, kind: str, message: str) -> None:
        self.warnings[kind, message] = None


class RecordError(ValueError):
    """The record cannot be mapped: it lacks its identity, or is beyond a limit."""


def too_many_things() -> RecordError:
    return RecordError(Message("a record describes more things than the limit of {:,}", MAX_THINGS))
