"""Stops a Turtle-like or RDF/XML dump that would exhaust the parser, before the parser sees it."""

from __future__ import annotations

import re
from collections.abc import Iterator

from pyoxigraph import Quad

from kaken2rdf.core.errors import InputError
from kaken2rdf.reading import records
from kaken2rdf.writing.formats import Syntax

_LONGEST_ENTITY = 256
_XML_ESCAPING = len("&amp;")
_STRINGS = "|".join(
    rf"{q}{{3}}(?:[^{q}\\]++|\\.|{q}(?!{q}{q}))*+{q}{{3}}"
    rf"|{q}(?!{q}{q})(?:[^{q}\\\n]++|\\.)*+{q}(?=.)"
    for q in "\"'"
)
_TAG = r"""<[^!?/](?:[^>"']++|"[^"]*+"|'[^']*+')*+"""
# Each match passes over whatever cannot nest, up to a bracket or to an unfinished token.
_TURTLE = re.compile(
    rf"""(?:[^"'<>\[\](){{}}#\\]++|<[^<>]*+>|{_STRINGS}|\\.|#[^\r\n]*+[\r\n])*+"""
    r"(?:(?P<open><<|[\[({])|(?P<close>>>|[\])}])|(?P<rest>.*))".encode(),
    re.DOTALL,
)
_XML = re.compile(
    rf"(?:[^<]++|{_TAG}(?<=/)>|<!--.*?-->|<!\[CDATA\[.*?\]\]>|<\?.*?\?>|<![A-Za-z][^<>]*+(?=.))*+"
    rf"(?:(?P<open>{_TAG}>)|(?P<close></)|(?P<rest>.*))".encode(),
    re.DOTALL,
)
# Ontology editors abbreviate namespaces with entities. One that holds another could multiply.
_RISKY_ENTITY = re.compile(
    rb"""<!ENTITY(?!\s+[\w.-]+\s+(["'])[^"'&%%<]{0,%d}\1\s*>)""" % _LONGEST_ENTITY
)


def too_long(name: str, line: int, syntax: Syntax) -> InputError:
    cause = f"a text or an IRI is over the limit of {syntax.longest_term >> 20} MB"
    return InputError(name, line, cause, "No real one is that long: check the file.")


class LimitGuard:
    def __init__(self, name: str, syntax: Syntax) -> None:
        self._name, self._syntax = name, syntax
        self._is_xml = syntax.name == "rdfxml"
        self._has_entities = False
        self._depth = 0
        self._bytes_since_quad = 0
        self.line = 1
        """The line that reading has reached."""

    def watch(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """Yield checked chunks. To stay linear, a long token is rescanned only once it doubles."""
        unfinished, waiting = b"", list[bytes]()
        for chunk in chunks:
            waiting.append(chunk)
            if self._is_xml:
                self._count_xml_bytes(chunk)
            if sum(map(len, waiting)) >= len(unfinished):
                unfinished = self._scan(unfinished + b"".join(waiting))
                yield from waiting
                waiting = []
        self._scan(unfinished + b"".join(waiting))
        yield from waiting

    def limit(self, quads: Iterator[Quad]) -> Iterator[Quad]:
        """Yield the quads, but refuse an overlong term, since the RDF/XML parser has no limit."""
        longest = self._syntax.longest_term
        for quad in quads:
            if self._bytes_since_quad > longest // 4 and any(
                len(str(term).encode()) > longest + 100 for term in quad.triple
            ):
                raise too_long(self._name, self.line, self._syntax)
            self._bytes_since_quad = 0
            yield quad

    def _count_xml_bytes(self, chunk: bytes) -> None:
        self._has_entities |= b"<!ENTITY" in chunk
        self._bytes_since_quad += len(chunk)
        if self._has_entities:
            self._bytes_since_quad += chunk.count(b"&") * _LONGEST_ENTITY
        if self._bytes_since_quad > (_XML_ESCAPING + 1) * self._syntax.longest_term:
            raise too_long(self._name, self.line, self._syntax)

    def _scan(self, text: bytes) -> bytes:
        """Check the entities and the nesting, and return the token that is left unfinished."""
        if self._is_xml and b"<!ENTITY" in text:
            self._has_entities = True
            if entity := _RISKY_ENTITY.search(text):
                cause = "it declares entities that are nested, external or long"
                line = self.line + text.count(b"\n", 0, entity.start())
                raise InputError(self._name, line, cause, "They are never expanded: remove them.")
        if self._syntax.name in ("ntriples", "nquads") and b"<<" not in text:
            end = max(text.rfind(b"\n"), text.rfind(b"\r")) + 1  # Nothing else nests there.
        else:
            end = self._follow_nesting(text)
        self.line += text.count(b"\n", 0, end)
        return text[end:]

    def _follow_nesting(self, text: bytes) -> int:
        for match in (_XML if self._is_xml else _TURTLE).finditer(text):
            if match.lastgroup == "rest":
                return match.start("rest")
            self._depth += 1 if match.lastgroup == "open" else -1
            if self._depth > records.MAX_DEPTH:
                raise records.too_deep(self._name, self.line + text.count(b"\n", 0, match.end()))
        return len(text)
