"""The graph as Research Graph's XML, schema 2.0. Every relation joins two nodes of the export."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import IO
from urllib.parse import quote, urlsplit

from lxml import etree

from kaken2rdf.core.progress import Progress
from kaken2rdf.exporting.selection import DATA_KINDS, LITERATURE_KINDS, is_used, own_number
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing, dump_description, instances
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.model import KAKENHI
from kaken2rdf.system.scratch import scratch_folder

Fields = dict[str, str]
_NAMESPACE = "{http://researchgraph.org/schema/v2.0/xml/nodes}"
_NO_DATE = "1970-01-01T00:00:00Z"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _uri(iri: str) -> str:
    return quote(iri, safe="%/:?#=&;,+@!$*()'")


def _year(thing: Thing, predicate: str) -> str:
    year = thing.number(predicate)
    return f"{year:04}" if year and year > 0 else ""


def _is_grant(project: Thing) -> bool:
    """Whether a project was funded. The schema has no status to mark a declined one with."""
    return project.has("a", "k:Project") and not project.has("k:status", "k:status-declined")


def _is_of(output: Thing, kinds: Iterable[str]) -> bool:
    return output.value("k:outputKind").rpartition("#output-")[2] in kinds


class ResearchGraph:
    def __init__(self, graph: LocalGraph, language: str, *, probable: bool) -> None:
        self._graph, self._language, self._probable = graph, language, probable
        dump = dump_description(graph)
        self._updated = (dump and dump.value("dcterms:modified")) or _NO_DATE
        self._grants: set[str] = set()
        self._relate: Callable[[str, str, str], object]

    def write(self, stream: IO[bytes], progress: Progress) -> dict[str, int]:
        """Write the XML and return counts by kind. Relations come last, so they wait in a file."""
        counts: Counter[str] = Counter()
        with (
            scratch_folder() as folder,
            (folder / "relations").open("w+", encoding="utf-8") as waiting,
            etree.xmlfile(stream, encoding="UTF-8") as file,
        ):
            self._relate = lambda *relation: print(*map(_uri, relation), file=waiting)

            def relations() -> Iterator[Fields]:
                waiting.seek(0)
                for line in waiting:
                    yield dict(zip(("from_key", "label", "to_uri"), line.split(), strict=True))

            file.write_declaration()
            with file.element(_NAMESPACE + "registryObjects", nsmap={None: _NAMESPACE[1:-1]}):
                for kind, nodes in {**self._nodes(), "relation": relations()}.items():
                    if (first := next(nodes, None)) is None:
                        continue  # A list may not be empty.
                    with file.element(f"{_NAMESPACE}{kind}s"):
                        for fields in chain([first], nodes):
                            file.write("\n")
                            with file.element(_NAMESPACE + kind):
                                for name, text in fields.items():
                                    with file.element(_NAMESPACE + name):
                                        file.write(_NOT_XML.sub("", text))
                            counts[kind] += 1
                            progress("Exporting", counts.total(), None)
        stream.write(b"\n")
        return dict(counts)

    def _nodes(self) -> dict[str, Iterator[Fields]]:
        def each(class_name: str, is_wanted: Callable[[Thing], bool]) -> Iterator[Thing]:
            return filter(is_wanted, instances(self._graph, class_name))

        literature = each("k:Output", lambda output: _is_of(output, LITERATURE_KINDS))
        datasets = each("k:Output", lambda output: _is_of(output, DATA_KINDS))
        return {
            "grant": map(self._grant, each("k:Project", _is_grant)),
            "researcher": map(self._researcher, instances(self._graph, "k:Researcher")),
            "publication": map(self._publication, literature),
            "dataset": map(self._dataset, datasets),
            "organisation": map(self._organisation, each("k:Institution", is_used)),
        }

    def _node(self, thing: Thing, local_id: str, required: Fields, **optional: str) -> Fields:
        is_public = thing.iri.startswith((iris.PROJECT, iris.RESEARCHER, iris.DOI, iris.ORCID))
        optional["url"] = _uri(thing.iri) if is_public else ""
        return {
            "key": _uri(thing.iri),
            "source": (is_public and urlsplit(thing.iri).hostname) or "kaken.nii.ac.jp",
            "local_id": local_id or thing.iri.rstrip("/").rpartition("/")[2],
            "last_updated": thing.value("dcterms:modified") or self._updated,
            **required,
            **{name: text for name, text in optional.items() if text},
        }

    def _guesses(self, thing: Thing, predicate: str) -> list[str]:
        return thing.values(predicate) if self._probable else []

    def _grant(self, project: Thing) -> Fields:
        self._grants.add(project.iri)
        members, leaders = project.things("k:member"), project.values("k:principalInvestigator")
        for person in members:
            label = "principalInvestigatorOf" if person.iri in leaders else "participatesIn"
            self._relate(person.iri, label, project.iri)
        for host in project.values("k:startInstitution") or project.values("k:institution"):
            self._relate(project.iri, "hostedBy", host)
        return self._node(
            project,
            own_number(project),
            {"funder": KAKENHI["site"]},
            title=project.text("schema:name", self._language),
            participant_list=", ".join(person.stated_name(self._language) for person in members),
            start_year=_year(project, "k:startFiscalYear"),
            end_year=_year(project, "k:endFiscalYear"),
        )

    def _researcher(self, person: Thing) -> Fields:
        posts = person.things("k:affiliation")
        for part in person.referrers("k:researcher"):
            if part.has("a", "k:Participation"):
                posts += part.things("k:affiliation")
        for host in sorted({host for post in posts for host in post.values("k:affiliatedWith")}):
            self._relate(person.iri, "affiliatedWith", host)
        orcids = person.values("k:orcid") or self._guesses(person, "k:probableOrcid")
        orcid = orcids[0].removeprefix(iris.ORCID) if len(orcids) == 1 else ""
        return self._node(
            person,
            person.value("k:eradNumber"),
            {"full_name": person.text("schema:name", self._language)},
            first_name=person.text("schema:givenName", self._language),
            last_name=person.text("schema:familyName", self._language),
            orcid=f"http://orcid.org/{orcid}" if orcid else "",
        )

    def _output(self, output: Thing, required: Fields, **optional: str) -> Fields:
        for project in output.values("schema:funding"):
            if project in self._grants:
                self._relate(output.iri, "fundedBy", project)
        authors = output.values("schema:author") + self._guesses(output, "k:probableAuthor")
        for author in dict.fromkeys(authors):
            self._relate(author, "authorOf", output.iri)
        for work in output.things("schema:citation"):
            if _is_of(work, (*LITERATURE_KINDS, *DATA_KINDS)):
                self._relate(output.iri, "cites", work.iri)
        title = output.text("schema:name", self._language) or output.value("k:plainText")
        optional["publication_year"] = _year(output, "k:year")
        return self._node(output, output.value("k:doi"), {"title": title, **required}, **optional)

    def _publication(self, output: Thing) -> Fields:
        authors = output.text("k:authorList", self._language) or output.value("k:authorNames")
        doi = _uri(output.iri).replace("https:", "http:", 1) if output.value("k:doi") else ""
        return self._output(output, {"authors_list": authors}, doi=doi)

    def _dataset(self, output: Thing) -> Fields:
        licence = _uri(output.value("schema:license"))
        return self._output(output, {}, doi=output.value("k:doi"), license=licence)

    def _organisation(self, body: Thing) -> Fields:
        def stated(start: str) -> str:
            others = self._guesses(body, "k:probableSameAs")
            return next((iri.removeprefix(start) for iri in others if iri.startswith(start)), "")

        code, name = body.value("k:niiCode"), body.text("schema:name", self._language)
        return self._node(body, code, {"name": name}, isni=stated(iris.ISNI), doi=stated(iris.DOI))
