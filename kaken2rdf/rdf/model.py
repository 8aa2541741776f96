"""What ontology/ and shapes/ declare, read once for the mappings, the merge and the writers."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

from pyoxigraph import Literal, RdfFormat, parse

from kaken2rdf.core.resources import resource
from kaken2rdf.rdf.terms import literal, shorten, split_literal

KAKENHI = {
    "en": "Grants-in-Aid for Scientific Research (KAKENHI)",
    "ja": "科学研究費助成事業",
    "site": "https://www.jsps.go.jp/j-grantsinaid/",
}
"""The funder of every project. No record says whether JSPS or MEXT paid, and both run it."""
Description = dict[str, list[str]]
_RDFS = "http://www.w3.org/2000/01/rdf-schema#"
_SH = "http://www.w3.org/ns/shacl#"


@dataclass(frozen=True)
class Property:
    single: bool
    """At most one value."""
    per_language: bool
    """At most one value in each language."""
    kind: str
    """`iri`, `text` (may carry a language), a datatype such as `xsd:date`, or `any`."""


def _read(folder: str, name: str) -> dict[str, Description]:
    subjects: dict[str, Description] = defaultdict(lambda: defaultdict(list))
    for quad in parse((resource(folder) / name).read_bytes(), RdfFormat.TURTLE):
        value = quad.object
        if isinstance(value, Literal):
            term = literal(value.value, value.language or "") or '""'
        else:
            term = shorten(iri := str(value).strip("<>"))
            term = f"<{iri}>" if shorten(quad.predicate.value) == "schema:url" else term
        subjects[shorten(str(quad.subject).strip("<>"))][shorten(quad.predicate.value)].append(term)
    return subjects


@cache
def properties() -> dict[str, Property]:
    """Every property of the graph. The shapes' cardinalities decide what can conflict."""
    found = {}
    for shape in _read("shapes", "properties.ttl").values():
        for name in shape.get(_SH + "targetSubjectsOf", ()):
            found[name] = Property(
                _SH + "maxCount" in shape, _SH + "uniqueLang" in shape, _kind(shape)
            )
    return found


def _kind(shape: Description) -> str:
    if _SH + "datatype" in shape:
        return shape[_SH + "datatype"][0]
    if _SH + "or" in shape:
        return "xsd:date"
    node_kinds = {_SH + "IRI": "iri", _SH + "Literal": "text"}
    return "iri" if _SH + "class" in shape else node_kinds.get(shape[_SH + "nodeKind"][0], "any")


@cache
def concepts() -> dict[str, Description]:
    """The concepts of the closed code lists, and the lists themselves."""
    return {name: said for name, said in _read("ontology", "codes.ttl").items() if name[:2] == "k:"}


@cache
def ontology_version() -> str:
    """The version's IRI. It stands at the file's top, so the rest need not be parsed."""
    quads = parse((resource("ontology") / "kaken2rdf.ttl").read_bytes(), RdfFormat.TURTLE)
    return next(str(q.object)[1:-1] for q in quads if q.predicate.value.endswith("#versionIRI"))


@cache
def output_classes() -> dict[str, str]:
    """The schema.org class of each kind of output."""
    kinds = concepts().items()
    return {kind: name for kind, said in kinds for name in said.get("schema:additionalType", ())}


@cache
def limited_properties() -> frozenset[str]:
    """The properties whose values can conflict."""
    return frozenset(
        name for name, rule in properties().items() if rule.single or rule.per_language
    )


@cache
def labels() -> dict[str, dict[str, str]]:
    """What each property is called. Those of other vocabularies are named in their shapes."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for name, said in _read("ontology", "kaken2rdf.ttl").items():
        for text, language in map(split_literal, said.get(_RDFS + "label", ())):
            found[name][language[1:]] = text
    for shape in _read("shapes", "properties.ttl").values():
        for name in shape.get(_SH + "targetSubjectsOf", ()):
            for text, language in map(split_literal, shape.get(_SH + "name", ())):
                found[name][language[1:]] = text
    return dict(found)
