"""One writer for each format. A writer turns subjects and their sorted pairs into text."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from functools import cache
from html import escape
from json.encoder import encode_basestring

from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import PREFIXES, XSD, expand, split_literal
from kaken2rdf.writing.subjects import Counts, Subjects, Terms, survey

_FULL = '">'
"""The last characters of terms that hold no prefixed name."""
_ALWAYS_PREFIXED = (
    "dcterms:description",
    "dcterms:license",
    "dcterms:source",
    "schema:currency",
    "schema:sameAs",
    "schema:value",
    "void:property",
)
"""In JSON-LD their local names are other properties' keys, on which programs rely."""


class Writer:
    """The base of all writers. `separator` goes between two subjects."""

    separator = ""

    def __init__(self, graph: str | None) -> None:
        self.graph = graph

    def header(self) -> str:
        return ""

    def write(self, subjects: Subjects) -> tuple[str, Counts]:
        terms, counts = survey(subjects)
        return self.separator.join(self._texts(subjects, terms)), counts

    def _texts(self, subjects: Subjects, terms: Terms) -> Iterator[str]:
        """Yield each subject's text. Each distinct pair is serialized first, and only once."""
        raise NotImplementedError

    def footer(self) -> str:
        return ""


def _datatype_of_bare(term: str) -> str | None:
    """Return the datatype of an unquoted integer or boolean, or None for a prefixed name."""
    return None if ":" in term else "boolean" if term in ("true", "false") else "integer"


class NTriples(Writer):
    def _texts(self, subjects: Subjects, terms: Terms) -> Iterator[str]:
        end = f" <{self.graph}> .\n" if self.graph else " .\n"
        texts = {}
        for predicate, objects in terms.items():
            middle = f" <{expand(predicate)}> "
            for pair, term in objects.items():
                texts[pair] = f"{middle}{term if term[-1] in _FULL else _in_full(term)}{end}"
        for iri, pairs in subjects.items():
            start = iri if iri[0] == "<" else f"<{expand(iri)}>"
            yield start.join(["", *map(texts.__getitem__, pairs)])


def _in_full(term: str) -> str:
    if term[0] != '"':
        datatype = _datatype_of_bare(term)
        return f'"{term}"^^<{XSD}{datatype}>' if datatype else f"<{expand(term)}>"
    text, _, suffix = term.rpartition('"')
    return f'{text}"^^<{expand(suffix[2:])}>' if suffix[0] == "^" else term


class Turtle(Writer):
    separator = "\n"

    def header(self) -> str:
        prefixes = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in PREFIXES.items())
        return prefixes + "\n"

    def _texts(self, subjects: Subjects, terms: Terms) -> Iterator[str]:
        predicates: dict[str, str] = {}
        for predicate, objects in terms.items():
            predicates.update(dict.fromkeys(objects, predicate))
        for iri, pairs in subjects.items():
            parts: list[str] = []
            last = ""
            for pair in pairs:
                if (predicate := predicates[pair]) is not last:
                    parts += " ;\n    ", pair
                    last = predicate
                else:
                    parts += ", " if predicate == "a" else ",\n        ", terms[predicate][pair]
            yield f"{iri}\n    {''.join(parts[1:])} .\n"


class TriG(Turtle):
    def header(self) -> str:
        return super().header() + (f"<{self.graph}> {{\n\n" if self.graph else "{\n\n")

    def footer(self) -> str:
        return "\n}\n"


def _attribute(iri: str) -> str:
    return f'"{escape(iri, quote=False)}"'  # An IRI holds no quotation mark.


class RdfXml(Writer):
    def header(self) -> str:
        namespaces = "".join(f'\n  xmlns:{name}="{iri}"' for name, iri in PREFIXES.items())
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF{namespaces}>\n'

    def _texts(self, subjects: Subjects, terms: Terms) -> Iterator[str]:
        texts = {
            pair: _xml_element("rdf:type" if predicate == "a" else predicate, term)
            for predicate, objects in terms.items()
            for pair, term in objects.items()
        }
        for iri, pairs in subjects.items():
            start = f"  <rdf:Description rdf:about={_attribute(expand(iri))}>"
            body = "\n    ".join([start, *map(texts.__getitem__, pairs)])
            yield body + "\n  </rdf:Description>\n"

    def footer(self) -> str:
        return "</rdf:RDF>\n"


def _xml_element(tag: str, term: str) -> str:
    if term[0] == '"':
        text, suffix = split_literal(term)
        if suffix[:1] == "^":
            suffix = f' rdf:datatype="{expand(suffix[2:])}"'
        elif suffix:
            suffix = f' xml:lang="{suffix[1:]}"'
        return f"<{tag}{suffix}>{escape(text, quote=False)}</{tag}>"
    if datatype := _datatype_of_bare(term):
        return f'<{tag} rdf:datatype="{XSD}{datatype}">{term}</{tag}>'
    return f"<{tag} rdf:resource={_attribute(expand(term))}/>"


@cache
def json_keys() -> dict[str, str]:
    """Return each property's key: its local name, but of two alike the k: one keeps its prefix."""
    added = [name for name, rule in model.properties().items() if rule.is_added]
    prefixed = [*_ALWAYS_PREFIXED, *added]
    keyed = [name for name in model.properties() if name not in prefixed]
    local = [name.partition(":")[2] for name in keyed]
    keys = {name: name for name in prefixed}
    for name, key in zip(keyed, local, strict=True):
        keys[name] = name if local.count(key) > 1 and name.startswith("k:") else key
    return keys | {"a": "@type"}


class JsonLd(Writer):
    separator = ",\n"

    @staticmethod
    def context(properties: Iterable[str]) -> dict[str, object]:
        terms: dict[str, object] = dict(PREFIXES)
        for name in properties:
            kind = model.properties()[name].kind
            coercion = "@id" if kind == "iri" else kind if "date" in kind else None
            terms[json_keys()[name]] = {"@id": name, "@type": coercion} if coercion else name
        return {key: term for key, term in terms.items() if key != term}

    def header(self) -> str:
        terms = self.context(model.properties())
        lines = (f'  "{key}": {json.dumps(term)}' for key, term in terms.items())
        context = ",\n".join(lines)
        name = f' "@id": {encode_basestring(self.graph)},\n' if self.graph else ""
        return f'{{\n "@context": {{\n{context}\n }},\n{name} "@graph": [\n'

    def _texts(self, subjects: Subjects, terms: Terms) -> Iterator[str]:
        texts = {}
        for predicate, objects in terms.items():
            key = f',\n   "{json_keys()[predicate]}": '
            kind = "iri" if predicate == "a" else model.properties()[predicate].kind
            for pair, term in objects.items():
                # Cleaned text is escaped alike in Turtle and JSON, so a plain string is JSON.
                texts[pair] = key, term if term[-1] == '"' else _json_value(term, kind)
        for iri, pairs in subjects.items():
            parts, last, is_list = ['  {\n   "@id": "', iri.strip("<>"), '"'], "", False
            for key, value in map(texts.__getitem__, pairs):
                if key is not last:
                    parts += key, value
                    last, is_list = key, False
                elif is_list:
                    parts[-1:] = ", ", value, "]"
                else:
                    parts[-1:] = "[", parts[-1], ", ", value, "]"
                    is_list = True
            yield "".join(parts) + "\n  }"

    def footer(self) -> str:
        return "\n ]\n}\n"


def _json_value(term: str, kind: str) -> str:
    """Return a term as JSON. `kind` is what the context makes of a string under its key."""
    if term[0] != '"':
        if ":" not in term:
            return term
        name = term.strip("<>")
        return f'"{name}"' if kind == "iri" else f'{{"@id": "{name}"}}'
    text, _, suffix = term.rpartition('"')
    if suffix[0] == "@":
        return f'{{"@value": {text}", "@language": "{suffix[1:]}"}}'
    return text + '"' if suffix[2:] == kind else f'{{"@value": {text}", "@type": "{suffix[2:]}"}}'


WRITERS: dict[str, type[Writer]] = {
    "turtle": Turtle,
    "ntriples": NTriples,
    "jsonld": JsonLd,
    "nquads": NTriples,
    "trig": TriG,
    "rdfxml": RdfXml,
}
