"""What ontology/ and shapes/ declare, read once for the mappings, the merge and the writers."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pyoxigraph import Literal, RdfFormat, parse

from kaken2rdf.core.resources import resource
from kaken2rdf.rdf.terms import PREFIXES, K, literal, shorten, split_literal
from kaken2rdf.system.files import StrPath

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
    is_added: bool
    """Whether a package's shapes declare it."""
    kind: str
    """`iri`, `text` (may carry a language), a datatype such as `xsd:date`, or `any`."""
    needs_class: bool
    """Whether its object must be described in the graph. Otherwise an address alone will do."""


ADDED_ONTOLOGIES: list[Path] = []
ADDED_SHAPES: list[Path] = []
"""The files of the sources that installed packages add."""


def extend(ontology: StrPath, shapes: StrPath) -> None:
    """Add a package's terms and shapes, and the prefixes under which it declares terms."""
    parser = parse(Path(ontology).read_bytes(), RdfFormat.TURTLE)
    subjects = [str(quad.subject)[1:-1] for quad in parser]
    for prefix, namespace in parser.prefixes.items():
        if not any(iri.startswith(namespace) for iri in subjects):
            continue
        if not prefix or namespace == K or PREFIXES.setdefault(prefix, namespace) != namespace:
            raise ValueError(f"it needs a prefix of its own, not {prefix}:")
    ADDED_ONTOLOGIES.append(Path(ontology))
    ADDED_SHAPES.append(Path(shapes))
    for reader in (properties, concepts, limited_properties, labels, added_terms):
        reader.cache_clear()
    properties()  # So that a fault in the shapes shows now.


@cache
def added_terms() -> dict[str, Description]:
    return _read(*ADDED_ONTOLOGIES)


def _read(*paths: Path) -> dict[str, Description]:
    subjects: dict[str, Description] = defaultdict(lambda: defaultdict(list))
    for quad in (quad for path in paths for quad in parse(path.read_bytes(), RdfFormat.TURTLE)):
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
    """Return every property of the graph. The shapes' cardinalities decide what can conflict."""
    declared = {}
    for path in (resource("shapes") / "properties.ttl", *ADDED_SHAPES):
        for shape in _read(path).values():
            name = min(shape.get(_SH + "path", ()), default="")
            if name not in declared and re.fullmatch(r"[A-Za-z][\w-]*:[\w-]+", name):
                is_single, is_added = shape.get(_SH + "maxCount") == ['"1"'], path in ADDED_SHAPES
                per_language = _SH + "uniqueLang" in shape
                declared[name] = Property(
                    is_single, per_language, is_added, _kind(shape), _SH + "class" in shape
                )
    return declared


def _kind(shape: Description) -> str:
    if _SH + "datatype" in shape:
        return shape[_SH + "datatype"][0]
    if _SH + "or" in shape:
        return "xsd:date"
    node_kinds = {_SH + "IRI": "iri", _SH + "Literal": "text"}
    node_kind = min(shape.get(_SH + "nodeKind", ()), default="")
    return "iri" if _SH + "class" in shape else node_kinds.get(node_kind, "any")


@cache
def concepts() -> dict[str, Description]:
    """Return the concepts of the closed code lists, and the lists themselves."""
    codes = _read(resource("ontology") / "codes.ttl")
    terms = added_terms().items()
    added = {name: term for name, term in terms if "skos:Concept" in term["rdf:type"]}
    return {name: term for name, term in codes.items() if name.startswith("k:")} | added


def source_concept(code: str) -> str:
    """Return a source's concept. A package gives its own, and each of ours has a code."""
    return code if ":" in code else f"k:source-{code}"


@cache
def ontology_version() -> str:
    """Return the version's IRI. It is at the file's top, so the rest need not be parsed."""
    quads = parse((resource("ontology") / "kaken2rdf.ttl").read_bytes(), RdfFormat.TURTLE)
    return next(str(q.object)[1:-1] for q in quads if q.predicate.value.endswith("#versionIRI"))


@cache
def output_classes() -> dict[str, str]:
    """Return the schema.org class of each kind of output."""
    kinds = concepts().items()
    return {kind: name for kind, term in kinds for name in term.get("schema:additionalType", ())}


@cache
def limited_properties() -> frozenset[str]:
    """Return the properties whose values can conflict."""
    return frozenset(name for name, p in properties().items() if p.single or p.per_language)


@cache
def labels() -> dict[str, dict[str, str]]:
    """Return each property's labels by language. Other vocabularies' come from their shapes."""
    by_property: dict[str, dict[str, str]] = defaultdict(dict)
    for name, term in _read(*ADDED_ONTOLOGIES, resource("ontology") / "kaken2rdf.ttl").items():
        for text, language in map(split_literal, term.get(_RDFS + "label", ())):
            by_property[name][language[1:]] = text
    for shape in _read(resource("shapes") / "properties.ttl").values():
        for name in shape.get(_SH + "targetSubjectsOf", ()):
            for text, language in map(split_literal, shape.get(_SH + "name", ())):
                by_property[name][language[1:]] = text
    return dict(by_property)
