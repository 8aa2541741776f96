"""Walks a graph node by node, for the export and the web pages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

from pyoxigraph import Literal, NamedNode

from kaken2rdf.core.translation import translate
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.rdf.iris import DEFAULT_BASE
from kaken2rdf.rdf.terms import expand

_NAMES = ("schema:name", "skos:prefLabel", "k:plainText", "k:reading")
_IDENTIFIERS = ("k:doi", "k:recordId", "k:csvNumber", "k:eradNumber")


@cache
def term(name: str) -> NamedNode:
    return NamedNode(expand(name))


class Thing:
    """One subject. Properties are prefixed names, and values come in a stable order."""

    def __init__(self, graph: LocalGraph, iri: str) -> None:
        self.graph, self.iri = graph, iri

    @cached_property
    def properties(self) -> dict[str, list[Any]]:
        objects: dict[str, list[Any]] = defaultdict(list)
        try:
            subject = NamedNode(self.iri)
        except ValueError:  # Text that only looks like an address has no statements.
            return objects
        for quad in self.graph.store.quads_for_pattern(subject, None, None, self.graph.name):
            objects[quad.predicate.value].append(quad.object)
        return objects

    def terms(self, predicate: str) -> list[Any]:
        return sorted(self.properties.get(term(predicate).value, ()), key=str)

    def values(self, predicate: str) -> list[str]:
        return [node.value for node in self.terms(predicate)]

    def value(self, predicate: str) -> str:
        return next(iter(self.values(predicate)), "")

    def number(self, predicate: str) -> int | None:
        value = self.value(predicate)
        return int(value) if value.lstrip("-").isdigit() else None

    def look_up_number(self, predicate: str) -> int | None:
        """Return a number without reading the node's other properties, for sorting long lists."""
        store, subject = self.graph.store, NamedNode(self.iri)
        quads = store.quads_for_pattern(subject, term(predicate), None, self.graph.name)
        value = next((getattr(quad.object, "value", "") for quad in quads), "")
        return int(value) if value.isdecimal() else None

    def has(self, predicate: str, name: str) -> bool:
        return term(name) in self.properties.get(term(predicate).value, ())

    def things(self, predicate: str) -> list[Thing]:
        nodes = self.terms(predicate)
        return [Thing(self.graph, node.value) for node in nodes if isinstance(node, NamedNode)]

    def thing(self, predicate: str) -> Thing | None:
        return next(iter(self.things(predicate)), None)

    def referrers(self, predicate: str) -> list[Thing]:
        things = subjects(self.graph, predicate, NamedNode(self.iri))
        return sorted(things, key=lambda thing: thing.iri)

    def by_language(self, predicate: str) -> dict[str, list[str]]:
        texts = defaultdict(list)
        for value in self.terms(predicate):
            if isinstance(value, Literal):
                texts[value.language or ""].append(value.value)
        return dict(texts)

    def texts(self, predicate: str, language: str) -> list[str]:
        """Return the texts in this language, else the untagged ones, else those in any other."""
        texts = self.by_language(predicate)
        return next((texts[tag] for tag in (language, "", "en", "ja", *texts) if tag in texts), [])

    def text(self, predicate: str, language: str) -> str:
        return next(iter(self.texts(predicate, language)), "")

    def name(self, language: str) -> str:
        """Return the name to show to a reader, in a form that tells it from a namesake."""
        name = (language == "en" and self.value("k:distinctName")) or self.stated_name(language)
        if name == self.value("k:recordId"):
            return name.split("-", 2)[-1]
        return translate("(no name)", language) if name == self.iri else name

    def stated_name(self, language: str) -> str:
        names = (self.text(predicate, language) for predicate in _NAMES + _IDENTIFIERS)
        return next(filter(None, names), self.iri)


def subjects(graph: LocalGraph, predicate: str, value: NamedNode) -> Iterator[Thing]:
    for quad in graph.store.quads_for_pattern(None, term(predicate), value, graph.name):
        if isinstance(quad.subject, NamedNode):
            yield Thing(graph, quad.subject.value)


def instances(graph: LocalGraph, class_name: str) -> Iterator[Thing]:
    """Return a class's members in IRI order, so that a dump and a store give the same bytes."""
    query = f"SELECT ?s {{ ?s a {class_name} FILTER isIRI(?s) }} ORDER BY ?s"
    return (Thing(graph, iri) for (iri,) in graph.values(query))


def dump_description(graph: LocalGraph) -> Thing | None:
    return next(instances(graph, "void:Dataset"), None)


def base_of(dataset: Thing | None) -> str:
    """Return the base of a graph's own IRIs. `dataset` is its description."""
    return dataset.iri.removesuffix("dataset") if dataset else DEFAULT_BASE
