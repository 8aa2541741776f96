"""Rewrites Turtle that is laid out as `convert` writes it into the parser's N-Triples.

Two statements in three have occurred just before under another subject, so each is checked and
serialized only once. Anything unusual is left to the strict parser, with the whole file.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from kaken2rdf.graph.plain_lines import IRI, LONGEST_PLAIN, TYPES, is_canonical
from kaken2rdf.rdf.terms import RDF, XSD

HEADER = re.compile(rf"(?:@prefix [a-z]+: {IRI} \.\n)+\n".encode())
_PREFIX = re.compile(rb"@prefix ([a-z]+): (<[^>]*)>")
_TEXT = r'"(?:[^"\\\x00-\x1f\x7f]++|\\["\\])*+"'
_is_plain = re.compile(rf"{IRI}|{_TEXT}(?:@[a-z]{{2,3}})?".encode()).fullmatch
_is_plain_iri = re.compile(IRI.encode()).fullmatch
_TYPED = re.compile(rf"({_TEXT})\^\^(xsd:(?:{TYPES}))".encode())
_NAME = re.compile(rb"([a-z]+):(\w[\w-]*)")
_NUMBER = re.compile(rb"-?[0-9]+")
_SUBJECT = b"\0"
"""A placeholder for the subject. No term contains it."""
END, _BETWEEN_GROUPS, _BETWEEN_OBJECTS = b" .\n\n", b" ;\n    ", b",\n        "
_MAX_CACHED, _LONGEST_SUBJECT = 15_000, 32 << 20


class NotPlainError(ValueError):
    """The Turtle is not laid out as `convert` writes it, so it needs the parser."""


class _Serializer(dict[bytes, bytes]):
    """Writes Turtle as N-Triples, and caches the lines for each predicate with its objects."""

    def __init__(self, header: bytes) -> None:
        self._prefixes: dict[bytes, bytes] = dict(_PREFIX.findall(header))
        self._starts = {b"a": _SUBJECT + f" <{RDF}type> ".encode()}
        if self._prefixes.get(b"xsd") != f"<{XSD}".encode():
            raise NotPlainError

    def serialize(self, text: bytes) -> bytes:
        if len(self) > _MAX_CACHED:
            self.clear()
        try:
            decoded = text.decode()
        except UnicodeDecodeError:
            raise NotPlainError from None
        if "\ufffe" in decoded or "\uffff" in decoded:  # The parser would escape them.
            raise NotPlainError
        return b"".join(map(self._subject_lines, text.split(END))) if text else b""

    def _subject_lines(self, block: bytes) -> bytes:
        subject, _, body = block.partition(b"\n    ")
        lines = b"".join(map(self.__getitem__, body.split(_BETWEEN_GROUPS)))
        return lines.replace(_SUBJECT, subject if _is_plain_iri(subject) else self._iri(subject))

    def __missing__(self, group: bytes) -> bytes:
        predicate, _, objects = group.partition(b" ")
        if not (start := self._starts.get(predicate)):
            start = self._starts[predicate] = b"%b %b " % (_SUBJECT, self._iri(predicate))
        if len(group) < LONGEST_PLAIN and _is_plain(objects):
            lines = b"%b%b .\n" % (start, objects)
        else:
            terms = objects.split(b", " if predicate == b"a" else _BETWEEN_OBJECTS)
            lines = b"".join([b"%b%b .\n" % (start, self._object(term)) for term in terms])
        self[group] = lines
        return lines

    def _iri(self, term: bytes) -> bytes:
        if (name := _NAME.fullmatch(term)) and name[1] in self._prefixes:
            term = b"%b%b>" % (self._prefixes[name[1]], name[2])
        if not term.startswith(b"<") or term.startswith(b"<<"):
            raise NotPlainError
        return self._checked(term)

    def _object(self, term: bytes) -> bytes:
        if term.startswith(b'"'):
            typed = _TYPED.fullmatch(term)
            return b"%b^^%b" % (typed[1], self._iri(typed[2])) if typed else self._checked(term)
        if term in (b"true", b"false"):
            return b'"%b"^^<%bboolean>' % (term, XSD.encode())
        if _NUMBER.fullmatch(term):
            return b'"%b"^^<%binteger>' % (term, XSD.encode())
        return self._iri(term)

    def _checked(self, term: bytes) -> bytes:
        if len(term) > LONGEST_PLAIN or b"\n" in term:  # A further line could start a subject.
            raise NotPlainError
        if _is_plain(term) or is_canonical(f"<urn:s> <urn:p> {term.decode()} ."):
            return term
        raise NotPlainError


def as_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the Turtle as N-Triples. NotPlainError may be raised after some have been yielded."""
    rest = next(chunks, b"")
    if not (header := HEADER.match(rest)):
        raise NotPlainError
    serializer, rest = _Serializer(header[0]), rest[header.end() :]
    for chunk in chunks:
        whole, _, rest = (rest + chunk).rpartition(END)
        if len(rest) > _LONGEST_SUBJECT:
            raise NotPlainError
        yield serializer.serialize(whole)
    if not rest.endswith(END[:-1]):
        raise NotPlainError
    yield serializer.serialize(rest.removesuffix(END[:-1]))
