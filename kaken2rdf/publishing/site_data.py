"""The statements that go with a page: enough for a program to walk on from there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping

from kaken2rdf.graph.things import Thing
from kaken2rdf.pages.data import pairs_of
from kaken2rdf.rdf.dump_terms import iri_term
from kaken2rdf.writing.subjects import Subjects

_OF_A_NEIGHBOUR = ("a ", "schema:name ", "skos:prefLabel ", "schema:mainEntityOfPage ")
_PARTS = [
    "k:participation",
    "k:affiliation",
    "k:yearlyAmount",
    "schema:amount",
    "k:transfer",
    "k:authorship",
]
_NEIGHBOURS = [
    "k:member",
    "k:researcher",
    "k:institution",
    "k:affiliatedWith",
    "k:category",
    "k:parentProject",
    "k:probableAuthor",
    "k:preprintOf",
    "k:updates",
    "schema:affiliation",
    "schema:author",
    "schema:contributor",
    "schema:funding",
    "schema:isPartOf",
    "dcterms:isReplacedBy",
]


def data_of(thing: Thing, referrers: Mapping[str, Iterable[Thing]]) -> Subjects:
    """Describe the thing and its parts in full, and its neighbours by name and page.

    `referrers` are the things that point at it, by their property.
    """
    subjects: dict[str, set[str]] = defaultdict(set)
    waiting, neighbours = [thing], {}
    while waiting:
        part = waiting.pop()
        subjects[iri_term(part.iri)].update(pairs_of(part))
        waiting += (inner for name in _PARTS for inner in part.things(name))
        neighbours.update({other.iri: other for name in _NEIGHBOURS for other in part.things(name)})
    for name, others in referrers.items():
        for other in others:
            neighbours[other.iri] = other
            subjects[iri_term(other.iri)].add(f"{name} {iri_term(thing.iri)}")
    for iri, other in neighbours.items():
        subjects[iri_term(iri)].update(p for p in pairs_of(other) if p.startswith(_OF_A_NEIGHBOUR))
    return {iri: sorted(pairs) for iri, pairs in subjects.items() if pairs}
