"""The graph as SKG-IF 1.1 entities. Every reference points at an entity of the same export."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from kaken2rdf.exporting.selection import DATA_KINDS, LITERATURE_KINDS, is_used, own_number
from kaken2rdf.graph.stores import LocalGraph
from kaken2rdf.graph.things import Thing, dump_description
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.model import KAKENHI
from kaken2rdf.rdf.terms import K

Entity = dict[str, Any]
CONTEXT = "https://w3id.org/skg-if/context/1.1.0/skg-if.json"
CLASSES = {
    "schema:ResearchProject": "_grant",
    "k:Researcher": "_person",
    "k:Institution": "_organisation",
    "k:Funder": "_organisation",
    "k:Output": "_product",
    "k:Journal": "_journal",
}
"""What is exported, in this order, and the method that describes it."""
_PRODUCT_TYPES = dict.fromkeys(DATA_KINDS, "research data") | dict.fromkeys(
    LITERATURE_KINDS, "literature"
)
_GRANT_ROLES = {
    "principal_investigator": "lead applicant",
    "area_organizer": "project leader",
    "co_investigator_buntan": "co-applicant",
}
_PRODUCT_IDS = {"k:doi": "doi", "k:pmid": "pmid", "k:pmcid": "pmcid", "schema:isbn": "isbn"}
_ISSNS = {"k:onlineIssn": "eissn", "k:linkingIssn": "lissn"}


def _without_empty(**fields: Any) -> Entity:
    return {key: value for key, value in fields.items() if value or value == 0}


def _entity(iri: str, entity_type: str, **fields: Any) -> Entity:
    return _without_empty(local_identifier=iri, entity_type=entity_type, **fields)


def _ids(*pairs: tuple[str, list[str]]) -> list[Entity]:
    return [{"scheme": scheme, "value": value} for scheme, values in pairs for value in values]


def _languages(thing: Thing, predicate: str) -> dict[str, list[str]]:
    return {tag or "none": texts for tag, texts in thing.by_language(predicate).items()}


def _one_each(thing: Thing, predicate: str) -> dict[str, str]:
    return {tag: texts[0] for tag, texts in _languages(thing, predicate).items()}


def _moment(day: str) -> str:
    """Return the date and time that SKG-IF wants. A year or a month becomes its first day."""
    return f"{day}{'-01-01'[len(day) - 4 :]}T00:00:00" if day else ""


def _period(thing: Thing, first_year: str, last_year: str) -> Entity:
    first, last = thing.number(first_year), thing.number(last_year)
    start = thing.value("schema:startDate") or (f"{first}-04-01" if first else "")
    end = thing.value("schema:endDate") or (f"{last + 1}-03-31" if last else "")
    return _without_empty(start=_moment(start), end=_moment(end))


class Exporter:
    def __init__(self, graph: LocalGraph, *, probable: bool) -> None:
        self._graph, self._probable = graph, probable
        dump = dump_description(graph)
        self._base = dump.iri.removesuffix("dataset") if dump else iris.DEFAULT_BASE
        self.minted: set[str] = set()
        self._pending: list[Entity] = []

    def entities(self, class_name: str, things: list[str]) -> Iterator[Entity]:
        describe: Callable[[Thing], Entity] = getattr(self, CLASSES[class_name])
        for thing in (Thing(self._graph, iri) for iri in things):
            if class_name != "k:Institution" or is_used(thing):
                yield describe(thing)
                yield from self._pending
                self._pending.clear()

    def _refer(self, iri: str, entity_type: str, **fields: Any) -> str:
        """Return the IRI of a concept or a text, and queue an entity for it the first time."""
        if iri not in self.minted:
            self.minted.add(iri)
            self._pending.append(_entity(iri, entity_type, **fields))
        return iri

    def _iri_for_name(self, kind: str, name: str) -> str:
        return iris.minted(self._base, kind, "name", iris.digest(name))[1:-1]

    def _guesses(self, thing: Thing, predicate: str) -> list[str]:
        return thing.values(predicate) if self._probable else []

    def _grant(self, project: Thing) -> Entity:
        category, cost = project.thing("k:category"), project.number("k:totalCost")
        if project.has("k:status", "k:status-declined"):
            cost = None  # SKG-IF has no status, and the money was never paid.
        subjects = project.things("k:reviewSection") + project.things("k:field")
        for concept in subjects:
            self._refer(concept.iri, "topic", labels=_one_each(concept, "skos:prefLabel"))
        period = _period(project, "k:startFiscalYear", "k:endFiscalYear")
        keywords = project.values("schema:keywords") + [c.stated_name("en") for c in subjects]
        return _entity(
            project.iri,
            "grant",
            identifiers=_ids(("url", [project.iri]), ("doi", project.values("k:registeredDoi"))),
            grant_number=own_number(project),
            titles=_one_each(project, "schema:name"),
            abstracts=_one_each(project, "schema:abstract"),
            funding_stream=category and category.stated_name("en"),
            funding_agency=self._kakenhi(),
            # The context says xsd:float, and to rdflib a JSON integer is none.
            funded_amount=None if cost is None else float(cost),
            currency="JPY" if cost is not None else "",
            keywords=list(dict.fromkeys(keywords)),
            duration=period if "start" in period else None,
            website=project.iri,
            beneficiaries=project.values("k:startInstitution") or project.values("k:institution"),
            contributions=[self._member(part) for part in project.things("k:participation")],
        )

    def _kakenhi(self) -> str:
        return self._refer(
            iris.minted(self._base, "funder", "kakenhi")[1:-1],
            "organisation",
            name=KAKENHI["en"],
            other_names=[KAKENHI["ja"]],
            website=KAKENHI["site"],
            country="JP",
            types=["funder"],
        )

    def _member(self, part: Thing) -> Entity:
        posts = part.things("k:affiliation")
        hosts = sorted({iri for post in posts for iri in post.values("k:affiliatedWith")})
        role = _GRANT_ROLES.get(part.value("k:role").removeprefix(K + "role-"), "project member")
        return _without_empty(by=part.value("k:researcher"), role=role, declared_affiliations=hosts)

    def _person(self, person: Thing) -> Entity:
        guesses = self._guesses(person, "k:probableOrcid")
        orcids = person.values("k:orcid") or [iri.removeprefix(iris.ORCID) for iri in guesses]
        pages = [iri for iri in person.values("owl:sameAs") if not iri.startswith(iris.ORCID)]
        if person.value("k:eradNumber"):
            pages.insert(0, person.iri)
        posts = [
            _without_empty(
                affiliation=host,
                role="affiliate",
                period=_period(post, "k:sinceFiscalYear", "k:untilFiscalYear"),
            )
            for post in person.things("k:affiliation")
            for host in post.values("k:affiliatedWith")
        ]
        ids, names = _ids(("orcid", orcids), ("url", pages)), _personal_name(person)
        return _entity(person.iri, "person", identifiers=ids, **names, affiliations=posts)

    def _organisation(self, body: Thing) -> Entity:
        name = body.text("schema:name", "en")
        others = body.values("schema:name") + body.values("schema:alternateName")
        rors = body.values("k:ror") or self._guesses(body, "k:probableRor")
        ror_ids = [ror.removeprefix(iris.ROR) for ror in rors]
        types = ["funder"] if body.has("a", "k:Funder") else []
        if body.has("k:institutionType", "k:sector-industry"):
            types.append("company")
        return _entity(
            body.iri,
            "organisation",
            identifiers=_ids(("ror", ror_ids), ("doi", body.values("k:funderId"))),
            name=name,
            other_names=[other for other in dict.fromkeys(others) if other != name],
            country="JP" if body.value("k:niiCode") else "",
            types=types,
        )

    def _journal(self, journal: Thing) -> Entity:
        special = [(scheme, journal.values(predicate)) for predicate, scheme in _ISSNS.items()]
        online = journal.values("k:onlineIssn")
        plain = [issn for issn in journal.values("schema:issn") if issn not in online]
        ids, name = _ids(("issn", plain), *special), journal.text("schema:name", "en")
        return _entity(journal.iri, "venue", identifiers=ids, name=name, type="journal")

    def _product(self, output: Thing) -> Entity:
        kind = output.thing("k:outputKind")
        ids = [(scheme, output.values(name)) for name, scheme in _PRODUCT_IDS.items()]
        cited = [work.iri for work in output.things("schema:citation") if work.has("a", "k:Output")]
        topics = [
            self._refer(self._iri_for_name("topic", f"{text}@{tag}"), "topic", labels={tag: text})
            for predicate in ("schema:keywords", "k:subjectTerm")
            for tag, texts in _languages(output, predicate).items()
            for text in texts
        ]
        return _entity(
            output.iri,
            "product",
            product_type=_PRODUCT_TYPES.get(kind.value("skos:notation") if kind else "", "other"),
            identifiers=_ids(*ids),
            titles=_languages(output, "schema:name"),
            abstracts=_languages(output, "schema:abstract"),
            topics=[{"term": iri} for iri in topics],
            contributions=list(self._authors(output)),
            manifestations=[self._manifestation(output, kind)],
            funding=output.values("schema:funding"),
            related_products=_without_empty(cites=cited),
        )

    def _authors(self, output: Thing) -> Iterator[Entity]:
        """Yield authors and editors. One without an identifier is an entity of that one work."""
        contributions = output.things("k:contribution")
        editors = [c for c in contributions if c.value("k:contributorType").lower() == "editor"]
        for role, parts in (("author", output.things("k:authorship")), ("editor", editors)):
            for part in sorted(parts, key=lambda part: part.number("k:position") or 0):
                who = part.value("k:researcher")
                if not who:
                    who = part.iri
                    kind = "organisation" if part.value("k:isOrganization") == "true" else "person"
                    self._pending.append(_entity(who, kind, **_personal_name(part)))
                rank = part.number("k:position") or 0
                yield _without_empty(by=who, role=role, rank=rank if rank > 0 else None)
        listed = {part.value("k:researcher") for part in output.things("k:authorship")}
        authors = output.values("schema:author") + self._guesses(output, "k:probableAuthor")
        for who in dict.fromkeys(authors):
            if who not in listed:
                yield {"by": who, "role": "author"}

    def _manifestation(self, output: Thing, kind: Thing | None) -> Entity:
        first, last = output.value("schema:pageStart"), output.value("schema:pageEnd")
        published = _moment(output.value("schema:datePublished") or output.value("k:year"))
        access = {"true": "open", "false": "closed"}.get(output.value("k:openAccess"))
        is_reviewed = output.value("k:peerReviewed") == "true"
        biblio = {
            "volume": output.value("schema:volumeNumber"),
            "issue": output.value("schema:issueNumber"),
            "pages": {"first": first, "last": last} if first and last else None,
            "in": output.value("schema:isPartOf") or self._venue_by_name(output),
        }
        return _without_empty(
            type=kind and {"class": kind.iri, "labels": _one_each(kind, "skos:prefLabel")},
            dates=_without_empty(publication=published and [published]),
            peer_review={"status": "peer reviewed"} if is_reviewed else None,
            access_rights=access and {"status": access},
            version=output.value("schema:version"),
            biblio=_without_empty(**biblio),
        )

    def _venue_by_name(self, output: Thing) -> str:
        for predicate, venue_type in (("k:venue", "unknown"), ("k:meetingName", "conference")):
            if name := output.text(predicate, "en"):
                iri = self._iri_for_name("venue", f"{venue_type} {name}")
                return self._refer(iri, "venue", name=name, type=venue_type)
        return ""


def _personal_name(person: Thing) -> Entity:
    """Return the one name that SKG-IF holds, with its parts in the same language."""
    names = person.by_language("schema:name")
    tag = next((tag for tag in ("en", "", "ja", *names) if tag in names), "")
    whole, given, family = (
        next(iter(person.by_language(predicate).get(tag, ())), "")
        for predicate in ("schema:name", "schema:givenName", "schema:familyName")
    )
    return _without_empty(name=whole, given_name=given, family_name=family)
