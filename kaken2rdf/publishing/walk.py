"""Walks from chosen projects to all that describes them, so that the part stands alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from pyoxigraph import NamedNode

from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing, instances, term
from kaken2rdf.publishing.profile import Everything, Statement
from kaken2rdf.publishing.withheld import Withheld
from kaken2rdf.rdf import model
from kaken2rdf.rdf.dump_terms import property_name

Described = tuple[str, list[Statement]]
"""A subject's IRI with statements about it. One subject may come twice."""
_WORKS = ("schema:ResearchProject", "k:Output")
_STANDALONE = (*_WORKS, "k:Researcher", "k:Institution", "k:Journal", "skos:Concept")
_NOT_FOLLOWED = frozenset(
    [
        "k:reportedIn",
        "k:listedBy",
        "k:probableAuthor",
        "k:probableResearcher",
        "k:probableOrcid",
        "k:inferredOrcid",
        "k:doubtedOrcid",
        "k:doubtedResearcher",
        "k:evidenceWork",
        "k:object",
        "k:target",
        "k:entryIri",
        "k:entryProject",
    ]
)
"""These would bring in other projects' reports and members. They stay if those are in anyway."""
_OF_A_MENTION = ("k:recordId", "schema:name")
_MENTIONED_AS = ("schema:Grant", "schema:ResearchProject")


class Walk:
    """`base` starts the IRIs that the graph has minted."""

    def __init__(
        self, graph: LocalGraph, base: str, profile: Everything, withheld: Withheld
    ) -> None:
        self._graph, self._base, self._profile, self._withheld = graph, base, profile, withheld
        self._included: set[str] = set()
        self._works: set[str] = set()
        """The projects and outputs of the part. The walk stops at all others."""
        self._queue: list[Thing] = []
        self._references: list[tuple[str, str, NamedNode]] = []
        self._annotations: list[str] = []
        self._areas: set[str] = set()

    def whole_graph(self) -> Iterator[Described]:
        def things(classes: Iterable[str]) -> Iterator[Thing]:
            return (thing for name in classes for thing in instances(self._graph, name))

        self._works.update(thing.iri for thing in things(_WORKS))
        return self._walk(things(_STANDALONE))

    def projects(self, iris: Iterable[str]) -> Iterator[Described]:
        for iri in iris:
            outputs = self._profile.outputs_of(Thing(self._graph, iri))
            self._works.update([iri], (output.iri for output in outputs))
        return self._walk(Thing(self._graph, iri) for iri in sorted(self._works))

    def _walk(self, starts: Iterable[Thing]) -> Iterator[Described]:
        for thing in starts:
            self._include(thing)
            yield from self._described()
        for iri in self._annotations:
            if self._is_about_the_part(annotation := Thing(self._graph, iri)):
                self._include(annotation)
                yield from self._described()
        for subject, name, target in self._references:
            if self._may_refer(name, target.value):
                yield subject, [(name, target)]
        yield from map(self._mention, sorted(self._areas - self._included))

    def _include(self, thing: Thing) -> bool:
        """Queue the thing if it may go out, and return whether it is in the part."""
        if thing.iri in self._included:
            return True
        if thing.iri not in self._works and any(thing.has("a", name) for name in _WORKS):
            return False
        if not thing.values("a") or self._withheld.covers(thing) or not self._profile.admits(thing):
            return False
        self._included.add(thing.iri)
        self._queue.append(thing)
        return True

    def _described(self) -> Iterator[Described]:
        while self._queue:
            thing = self._queue.pop()
            hidden = self._withheld.properties_of(thing)
            self._withheld.note_namesake(thing)
            allowed = (pair for pair in self._profile.statements(thing) if pair[0] not in hidden)
            yield thing.iri, [pair for pair in allowed if self._follow(thing, *pair)]
            if any(thing.has("a", name) for name in _STANDALONE):
                yield from self._redirects(thing)
            if thing.has("a", "k:Output"):
                yield from self._other_versions(thing)
            if self._profile.has_evidence:
                notes = thing.referrers("k:subject") + thing.referrers("k:entryOf")
                self._annotations += (node.iri for node in notes)

    def _follow(self, subject: Thing, name: str, value: object) -> bool:
        """Return whether the statement goes out now. One that must wait for the end is noted."""
        if not isinstance(value, NamedNode) or name in ("a", "k:property"):
            return True
        if name not in _NOT_FOLLOWED and self._include(Thing(self._graph, value.value)):
            return True
        if name == "k:parentProject":
            self._areas.add(value.value)
            return True
        self._references.append((subject.iri, name, value))
        return False

    def _may_refer(self, name: str, iri: str) -> bool:
        """Whether the IRI is in the part, or is someone else's address and needs no description."""
        if iri in self._included:
            return True
        declared = model.properties().get(name)
        needs_description = iri.startswith(self._base) or (declared and declared.needs_class)
        return not (needs_description or iri in self._withheld.iris)

    def _is_about_the_part(self, annotation: Thing) -> bool:
        """Whether a link's statement is in the part, or a variant's value may be."""
        name = property_name(annotation.value("k:property"))
        if name in self._withheld.properties_of(Thing(self._graph, annotation.value("k:subject"))):
            return False
        for value in annotation.things("k:value"):
            if not (self._include(value) or self._may_refer("k:value", value.iri)):
                return False
        return all(self._may_refer(name, iri) for iri in annotation.values("k:object"))

    def _redirects(self, thing: Thing) -> Iterator[Described]:
        for old in thing.referrers("dcterms:isReplacedBy"):
            if self._profile.admits_redirect(old.iri, self._base):
                self._included.add(old.iri)
                yield old.iri, [("dcterms:isReplacedBy", NamedNode(thing.iri))]

    def _other_versions(self, output: Thing) -> Iterator[Described]:
        """Yield the preprints and notices that are known only by their DOIs."""
        for name in ("k:preprintOf", "k:updates"):
            bare = (other for other in output.referrers(name) if not other.values("a"))
            yield from ((other.iri, [(name, NamedNode(output.iri))]) for other in bare)

    def _mention(self, iri: str) -> Described:
        """Describe a research area outside the part, as a dump does one that is not loaded."""
        area = Thing(self._graph, iri)
        statements = [(name, value) for name in _OF_A_MENTION for value in area.terms(name)]
        return iri, [*(("a", term(name)) for name in _MENTIONED_AS), *statements]
