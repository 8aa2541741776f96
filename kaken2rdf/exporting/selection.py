"""What the exchange formats choose alike."""

from __future__ import annotations

from pyoxigraph import NamedNode

from kaken2rdf.graph.things import Thing, subjects

DATA_KINDS = ("dataset", "database")
LITERATURE_KINDS = (
    "journal_article",
    "conference_paper",
    "preprint",
    "book",
    "chapter",
    "report",
    "thesis",
    "publication",
)


def is_used(institution: Thing) -> bool:
    """The master lists every institution in Japan."""
    own = NamedNode(institution.iri)
    uses = ("k:institution", "k:startInstitution", "k:affiliatedWith")
    return any(next(subjects(institution.graph, use, own), None) for use in uses)


def own_number(project: Thing) -> str:
    """Of a renumbered project's numbers, the present one."""
    numbers = project.values("k:awardNumber")
    own = [number for number in numbers if project.value("k:recordId").endswith(number)]
    return next(iter(own + numbers), "")
