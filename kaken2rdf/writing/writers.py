"""One writer for each format. A writer turns one subject and its sorted pairs into text."""

from __future__ import annotations

import json
from functools import cache
from html import escape
from json.encoder import encode_basestring

from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import PREFIXES, XSD, expand, split_literal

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
    """`pairs` are `predicate object` strings. `separator` stands between two subjects."""

    separator = ""

    def __init__(self, graph: str | None) -> None:
        self.graph = graph

    def header(self) -> str:
        return ""

    def subject(self, iri: str, pairs: list[str]) -> str:
        raise NotImplementedError

    def footer(self) -> str:
        return ""


def _datatype_of_bare(term: str) -> str | None:
    """Integers and booleans stand without quotes; any other bare term is a prefixed name."""
    return None if ":" in term else "boolean" if term in ("true", "false") else "integer"


class NTriples(Writer):
    def __init__(self, graph: str | None) -> None:
        super().__init__(graph)
        self._end = f" <{graph}> .\n" if graph else " .\n"
        self._predicates = {name: f" <{expand(name)}> " for name in ("a", *model.properties())}
        self._bare: dict[str, str] = {}

    def subject(self, iri: str, pairs: list[str]) -> str:
        predicates, known, lines = self._predicates, self._bare, []
        for pair in pairs:
            line = known.get(pair)
            if line is None:
                predicate, _, term = pair.partition(" ")
                if term[0] == '"':
                    if term[-1] != '"' and term[-3] != "@":
                        term = _with_full_datatype(term)
                    line = predicates[predicate] + term
                elif term[0] == "<":
                    line = predicates[predicate] + term
                else:
                    datatype = _datatype_of_bare(term)
                    full = f'"{term}"^^<{XSD}{datatype}>' if datatype else f"<{expand(term)}>"
                    line = known[pair] = predicates[predicate] + full
            lines.append(line)
        start = iri if iri[0] == "<" else f"<{expand(iri)}>"
        return start + (self._end + start).join(lines) + self._end


def _with_full_datatype(term: str) -> str:
    text, _, suffix = term.rpartition('"')
    return f'{text}"^^<{expand(suffix[2:])}>' if suffix[0] == "^" else term


class Turtle(Writer):
    separator = "\n"

    def header(self) -> str:
        prefixes = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in PREFIXES.items())
        return prefixes + "\n"

    def subject(self, iri: str, pairs: list[str]) -> str:
        parts, last = [iri], ""
        for pair in pairs:
            if not last or not pair.startswith(last):
                parts.append(" ;\n    " if last else "\n    ")
                parts.append(pair)
                last = pair[: pair.index(" ") + 1]
            else:
                parts.append(", " if last == "a " else ",\n        ")
                parts.append(pair[len(last) :])
        parts.append(" .\n")
        return "".join(parts)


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

    def subject(self, iri: str, pairs: list[str]) -> str:
        lines = [f"  <rdf:Description rdf:about={_attribute(expand(iri))}>"]
        for pair in pairs:
            tag, _, term = pair.partition(" ")
            tag = "rdf:type" if tag == "a" else tag
            if term[0] == '"':
                text, suffix = split_literal(term)
                if suffix[:1] == "^":
                    suffix = f' rdf:datatype="{expand(suffix[2:])}"'
                elif suffix:
                    suffix = f' xml:lang="{suffix[1:]}"'
                lines.append(f"    <{tag}{suffix}>{escape(text, quote=False)}</{tag}>")
            elif datatype := _datatype_of_bare(term):
                lines.append(f'    <{tag} rdf:datatype="{XSD}{datatype}">{term}</{tag}>')
            else:
                lines.append(f"    <{tag} rdf:resource={_attribute(expand(term))}/>")
        return "\n".join(lines) + "\n  </rdf:Description>\n"

    def footer(self) -> str:
        return "</rdf:RDF>\n"


@cache
def json_keys() -> dict[str, str]:
    """A property's key is its local name. Where two share one, the k: term keeps its prefix."""
    keyed = [name for name in model.properties() if name not in _ALWAYS_PREFIXED]
    local = [name.partition(":")[2] for name in keyed]
    return (
        {name: name for name in _ALWAYS_PREFIXED}
        | {
            name: name if local.count(key) > 1 and name.startswith("k:") else key
            for name, key in zip(keyed, local, strict=True)
        }
        | {"a": "@type"}
    )


class JsonLd(Writer):
    separator = ",\n"

    def __init__(self, graph: str | None) -> None:
        super().__init__(graph)
        self._kinds = {"a": "iri"} | {name: rule.kind for name, rule in model.properties().items()}
        self._keys = {name: f',\n   "{key}": ' for name, key in json_keys().items()}

    def header(self) -> str:
        terms: dict[str, object] = dict(PREFIXES)
        for name, rule in model.properties().items():
            coercion = "@id" if rule.kind == "iri" else rule.kind if "date" in rule.kind else None
            terms[json_keys()[name]] = {"@id": name, "@type": coercion} if coercion else name
        context = ",\n".join(
            f'  "{key}": {json.dumps(term)}' for key, term in terms.items() if key != term
        )
        name = f' "@id": {encode_basestring(self.graph)},\n' if self.graph else ""
        return f'{{\n "@context": {{\n{context}\n }},\n{name} "@graph": [\n'

    def subject(self, iri: str, pairs: list[str]) -> str:
        values: dict[str, list[str]] = {}
        for pair in pairs:
            predicate, _, term = pair.partition(" ")
            # Cleaned text is escaped alike in Turtle and JSON, so a quoted term is a JSON string.
            if term[0] == '"':
                if term[-1] != '"':
                    term = self._literal(predicate, term)
            elif ":" in term:
                term = f'"{term.strip("<>")}"'
                if self._kinds[predicate] != "iri":
                    term = f'{{"@id": {term}}}'
            if predicate in values:
                values[predicate].append(term)
            else:
                values[predicate] = [term]
        keys = self._keys
        fields = [
            keys[p] + (v[0] if len(v) == 1 else f"[{', '.join(v)}]") for p, v in values.items()
        ]
        return f'  {{\n   "@id": "{iri.strip("<>")}"{"".join(fields)}\n  }}'

    def _literal(self, predicate: str, term: str) -> str:
        text, _, suffix = term.rpartition('"')
        if suffix[0] == "@":
            return f'{{"@value": {text}", "@language": "{suffix[1:]}"}}'
        if suffix[2:] == self._kinds[predicate]:
            return text + '"'
        return f'{{"@value": {text}", "@type": "{suffix[2:]}"}}'

    def footer(self) -> str:
        return "\n ]\n}\n"


WRITERS: dict[str, type[Writer]] = {
    "turtle": Turtle,
    "ntriples": NTriples,
    "jsonld": JsonLd,
    "nquads": NTriples,
    "trig": TriG,
    "rdfxml": RdfXml,
}
