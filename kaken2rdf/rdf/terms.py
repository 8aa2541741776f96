"""Terms are strings in Turtle syntax: `k:year`, `<https://…>`, `"text"@ja`, `2024`, `true`.

They stay short, hash quickly, and read the same in a mapping, in SQL and in the dump.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import rdflib

K = "https://w3id.org/kaken2rdf/ontology#"
XSD = "http://www.w3.org/2001/XMLSchema#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
PREFIXES = {
    "k": K,
    "schema": "https://schema.org/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dcterms": "http://purl.org/dc/terms/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": RDF,
    "void": "http://rdfs.org/ns/void#",
    "xsd": XSD,
}
QUERY_PREFIXES = PREFIXES | {"rdfs": "http://www.w3.org/2000/01/rdf-schema#"}
"""Those that a query need not declare."""
PAIR_SEPARATOR = "\x1f"
"""Joins the `predicate object` pairs of one subject. Cleaned text never holds it."""
_DATE_TYPES = {4: "xsd:gYear", 7: "xsd:gYearMonth", 10: "xsd:date", 20: "xsd:dateTime"}
_ESCAPED = re.compile(r"\\(.)")


def literal(text: str, language: str = "") -> str | None:
    """Return a quoted literal, or None for empty text. `text` must be clean of breaks and tabs."""
    if not text:
        return None
    if '"' in text or "\\" in text:
        text = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{text}"@{language}' if language else f'"{text}"'


def date_literal(iso: str) -> str:
    return f'"{iso}"^^{_DATE_TYPES[len(iso)]}'


def split_literal(term: str) -> tuple[str, str]:
    """Return the text of a quoted literal, and what follows it: "", `@ja` or `^^xsd:date`."""
    text, _, suffix = term[1:].rpartition('"')
    return (_ESCAPED.sub(r"\1", text) if "\\" in text else text), suffix


def expand(term: str) -> str:
    """Return the full IRI of `a`, a prefixed name or an IRI in angle brackets."""
    if term[0] == "<":
        return term[1:-1]
    prefix, _, name = term.partition(":")
    return RDF + "type" if term == "a" else PREFIXES[prefix] + name


def shorten(iri: str) -> str:
    """Return the prefixed name of an IRI, or the IRI itself where no prefix fits."""
    for prefix, namespace in PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri[len(namespace) :]}"
    return iri


def empty_graph() -> rdflib.Graph:
    """Return an empty rdflib graph with our prefixes."""
    import rdflib

    graph = rdflib.Graph(bind_namespaces="core")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    return graph
