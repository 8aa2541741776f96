"""The people who asked to be left out."""

from __future__ import annotations

import logging
import os

from kaken2rdf.core.translation import Message
from kaken2rdf.fetching import lists
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing
from kaken2rdf.rdf import iris
from kaken2rdf.system.files import StrPath
from kaken2rdf.values.text import match_key

_LOG = logging.getLogger(__name__)
_OF_LEADERS = {
    "k:startInvestigator": ("k:startDepartment", "k:departmentGroup", "k:startJobTitle"),
    "k:leadInvestigator": ("k:leadDepartment", "k:leadDepartmentGroup"),
}
_OF_AUTHORS = ("k:inferredOrcid", "k:openAlexAuthorId", "k:otherIdentifier")


class Withheld:
    """Those whose researcher numbers are in the file, or nobody if there is none."""

    def __init__(self, graph: LocalGraph, file: StrPath | None) -> None:
        self.iris: set[str] = set()
        """Their IRIs, and those of their ORCID iDs and other profiles."""
        self._names: set[str] = set()
        self._namesakes: list[str] = []
        self._unknown: list[str] = []
        self._found: dict[str, str] = {}
        numbers = lists.read_list(os.fspath(file), lists.RESEARCHERS, strict=True) if file else []
        for number in numbers:
            person = Thing(graph, iris.researcher(number)[1:-1])
            if not person.values("a"):  # A number that another has superseded.
                person = person.thing("dcterms:isReplacedBy") or person
            if not person.values("a"):
                self._unknown.append(number)
                continue
            self._found[person.iri] = f"{person.name('ja')} ({number})"
            others = ("owl:sameAs", "k:probableOrcid", "k:doubtedOrcid")
            self.iris.update([person.iri], *map(person.values, others))
            self._names.update(map(match_key, person.values("schema:name")))

    def covers(self, thing: Thing) -> bool:
        """Whether it is one of them, or their part in a project."""
        if thing.iri in self.iris:
            return True
        return thing.has("a", "k:Participation") and thing.value("k:researcher") in self.iris

    def properties_of(self, thing: Thing) -> set[str]:
        """Return the properties by which this thing would describe one of them."""
        if not self.iris:
            return set()
        hidden: set[str] = set()
        for role, names in _OF_LEADERS.items():
            if thing.value(role) in self.iris:
                hidden.update(names)
        people = ("k:researcher", "k:probableResearcher", "k:inferredOrcid")
        if thing.has("a", "k:Authorship") and self.iris.intersection(map(thing.value, people)):
            hidden.update(_OF_AUTHORS)
        return hidden

    def note_namesake(self, thing: Thing) -> None:
        """Remember a person who has no number but one of their names, and so may be the same."""
        if not thing.has("a", "k:Researcher") or thing.values("k:eradNumber"):
            return
        if self._names.intersection(map(match_key, thing.values("schema:name"))):
            self._namesakes.append(thing.iri)

    def say_what_remains(self) -> None:
        if self._unknown:
            _LOG.warning(
                Message(
                    "{0:,} number(s) to withhold are nobody's in this graph: {1}",
                    len(self._unknown),
                    ", ".join(self._unknown[:10]),
                )
            )
        if self._found:
            _LOG.warning(
                Message(
                    "{0:,} person(s) are withheld: {1}. Their projects and outputs remain, and so "
                    "do their names where an author list, a title or an outline has them. Each "
                    "project still links to KAKEN, which names its members.",
                    len(self._found),
                    ", ".join(self._found.values()),
                )
            )
        if self._namesakes:
            _LOG.warning(
                Message(
                    "{0:,} person(s) without a researcher number have the name of someone who is "
                    "withheld, and remain: {1}",
                    len(self._namesakes),
                    ", ".join(self._namesakes[:10]),
                )
            )
