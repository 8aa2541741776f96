"""How far from a focus node the shapes look, which decides whether batches can serve them."""

from __future__ import annotations

from dataclasses import dataclass, field

from rdflib import RDF, RDFS, SH, Graph, URIRef
from rdflib.term import Node

from kaken2rdf.rdf.terms import K

# These judge a value by the value alone, or by its rdf:type, or only describe a shape.
_LOCAL_TERMS = """
    path inversePath alternativePath targetClass targetSubjectsOf property or and not xone class
    datatype nodeKind minCount maxCount minInclusive maxInclusive minExclusive maxExclusive
    minLength maxLength pattern flags languageIn uniqueLang equals disjoint lessThan
    lessThanOrEquals hasValue in message severity name description order group defaultValue
    deactivated"""
_NESTING = (SH.property, SH["or"], SH["and"], SH["not"], SH.xone)


@dataclass
class Reach:
    inverse: set[str] = field(default_factory=set)
    """Properties that shapes follow backwards to a focus node."""
    of_neighbours: set[str] = field(default_factory=lambda: {str(RDF.type)})
    """Properties that shapes read on the things that a focus node points at."""


def bundled_reach(shapes: Graph) -> Reach:
    """Return the bundled shapes' reach. Their one non-local SPARQL constraint sums amounts."""
    reach = Reach({str(name) for name in shapes.objects(None, SH.inversePath)})
    reach.of_neighbours.add(K + "amountTotal")
    return reach


def reach_of(shapes: Graph) -> Reach | str:
    """Return what a batch needs around its nodes, or why these shapes need the whole graph."""
    local = {SH[name] for name in _LOCAL_TERMS.split()}
    for predicate in sorted(set(shapes.predicates()), key=str):
        if str(predicate).startswith(str(SH)) and predicate not in local:
            return f"the shapes use sh:{str(predicate).removeprefix(str(SH))}"
    for shape, path in shapes.subject_objects(SH.path):
        if not _is_one_step(shapes, path):
            return "the shapes use a path of more than one step"
        if _leads_to_a_path(shapes, shape, set()):
            return "the shapes nest one path in another"
        deeper = any((shape, inner, None) in shapes for inner in (SH["class"], *_NESTING))
        if deeper and not isinstance(path, URIRef):
            return "the shapes look past the end of an inverse or alternative path"
    inverse = set(shapes.objects(None, SH.inversePath))
    if inverse & {RDF.type, RDFS.subClassOf}:
        return "the shapes follow rdf:type or rdfs:subClassOf backwards"
    return Reach({str(name) for name in inverse})


def _is_one_step(shapes: Graph, path: Node) -> bool:
    if isinstance(path, URIRef):
        return True
    if options := shapes.value(path, SH.alternativePath):
        return all(_is_one_step(shapes, option) for option in shapes.items(options))
    return isinstance(shapes.value(path, SH.inversePath), URIRef)


def _leads_to_a_path(shapes: Graph, shape: Node, seen: set[Node]) -> bool:
    for nesting in _NESTING:
        for inner in shapes.objects(shape, nesting):
            for member in set(shapes.items(inner)) or {inner}:
                if member not in seen:
                    seen.add(member)
                    if (member, SH.path, None) in shapes or _leads_to_a_path(shapes, member, seen):
                        return True
    return False
