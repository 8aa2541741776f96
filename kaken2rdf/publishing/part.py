"""A part of a graph as a dump of its own."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count, islice
from pathlib import Path

from pyoxigraph import NamedNode

from kaken2rdf.core.errors import UsageError
from kaken2rdf.core.progress import Progress
from kaken2rdf.core.translation import Message
from kaken2rdf.graph.things import Thing, base_of, dump_description, instances
from kaken2rdf.mapping.extensions import installed_sources
from kaken2rdf.publishing.profile import PROFILES, Everything, PublicProfile
from kaken2rdf.publishing.walk import Described, Walk
from kaken2rdf.publishing.withheld import Withheld
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.engines import Engines
from kaken2rdf.querying.parameters import Given
from kaken2rdf.querying.questions import question
from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.dump_terms import iri_term, pair_of
from kaken2rdf.rdf.terms import PAIR_SEPARATOR
from kaken2rdf.system.files import StrPath, quickly_packed
from kaken2rdf.system.scratch import scratch_folder
from kaken2rdf.system.workers import Workers
from kaken2rdf.writing.description import Origin
from kaken2rdf.writing.dump import Target, write_dump
from kaken2rdf.writing.subjects import Counts

_LINES_IN_A_FILE = 5_000
_COUNTED = ("k:Project", "k:Researcher", "k:Institution", "k:Output")
Adapter = Callable[[Iterator[Described]], Iterator[Described]]


@dataclass(frozen=True)
class Part:
    """Which part to take. Without conditions and a profile, it is the whole graph."""

    params: Mapping[str, Given] = field(default_factory=dict)
    profile: str | None = None
    probable: bool = False
    withhold: StrPath | None = None
    base: str | None = None
    license: str | None = None

    def __post_init__(self) -> None:
        if self.profile is not None and self.profile not in PROFILES:
            raise UsageError(f"The only profile is public, not {self.profile!r}.")

    @property
    def is_whole(self) -> bool:
        """Whether it would hold what the graph holds."""
        return not (self.params or self.profile or self.withhold or self.base)

    def write(
        self, engines: Engines, target: Target, progress: Progress, adapt: Adapter = iter
    ) -> dict[str, int]:
        """Write the dump, and count its things. `adapt` may change the statements first."""
        installed_sources()  # For their prefixes and properties.
        graph = engines.graph.local
        dataset = dump_description(graph)
        old_base = base_of(dataset)
        base = iris.checked_base(self.base) if self.base else old_base
        licence = iris.checked_license(self.license)
        profile = PublicProfile(dataset, probable=self.probable) if self.profile else Everything()
        withheld = Withheld(graph, self.withhold)
        walk = Walk(graph, old_base, profile, withheld)
        if self.params or self.profile:
            described = walk.projects(self._projects(engines))
        else:
            described = walk.whole_graph()
        with scratch_folder(engines.graph.temp_dir) as folder:
            sources = _spool(adapt(_moved(described, old_base, base)), folder, progress)
            stated = (dataset or Thing(graph, "")).value
            licence = licence or stated("dcterms:license") or None
            origin = Origin(base, sources, stated("dcterms:modified") or None, licence)
            counts = write_dump(folder, origin, target, Workers(1), progress)
        withheld.say_what_remains()
        return _counted(counts)

    def _projects(self, engines: Engines) -> list[str]:
        if not self.params:
            return [project.iri for project in instances(engines.graph.local, "k:Project")]
        asked = BoundQuestion(question("source-coverage"), self.params, None)
        answer = engines.answer(asked, "sparql")
        if not (projects := [str(row["project"]) for row in answer]):
            raise UsageError(" ".join(["No project meets the conditions.", *answer.hints]))
        return projects


def _moved(described: Iterator[Described], old: str, new: str) -> Iterator[Described]:
    def move(iri: str) -> str:
        return new + iri.removeprefix(old) if iri.startswith(old) else iri

    return described if old == new else with_iris_changed(described, move)


def with_iris_changed(
    described: Iterable[Described], change: Callable[[str], str]
) -> Iterator[Described]:
    for subject, statements in described:
        changed = [
            (name, NamedNode(change(value.value)) if isinstance(value, NamedNode) else value)
            for name, value in statements
        ]
        yield change(subject), changed


def _spool(described: Iterator[Described], folder: Path, progress: Progress) -> list[str]:
    """Save the statements as `write_dump` takes them, and return the sources that they name."""
    sources: set[str] = set()
    foreign: Counter[str] = Counter()
    for number in count():
        progress("Choosing", number * _LINES_IN_A_FILE, None)
        if not (batch := list(islice(described, _LINES_IN_A_FILE))):
            break
        lines = []
        for subject, statements in batch:
            term, pairs = iri_term(subject), set()
            for name, value in statements:
                if pair := pair_of(name, value):
                    pairs.add(pair)
                else:
                    foreign[name] += 1
            if pairs:
                lines.append(f"{term}\t{PAIR_SEPARATOR.join(pairs)}\n")
            if "schema:creditText" in model.concepts().get(term, ()):
                sources.add(term)
        (folder / f"{number}.zst").write_bytes(quickly_packed("".join(lines).encode()))
    if foreign:
        logging.getLogger(__name__).warning(
            Message(
                "{0:,} statement(s) that kaken2rdf did not write are left out, such as one of {1}.",
                foreign.total(),
                min(foreign),
            )
        )
    return sorted(sources)


def _counted(counts: Counts) -> dict[str, int]:
    things = {name.removeprefix("k:").lower(): counts.classes[name] for name in _COUNTED}
    return things | {"triple": counts.properties.total()}
