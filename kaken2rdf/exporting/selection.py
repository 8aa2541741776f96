"""The choices that the SKG-IF and Research Graph exports share."""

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
    """Whether anything refers to the institution. The master lists all those in Japan."""
    node = NamedNode(institution.iri)
    uses = ("k:institution", "k:startInstitution", "k:affiliatedWith")
    return any(next(subjects(institution.graph, use, node), None) for use in uses)


def own_number(project: Thing) -> str:
    """Return the award number, or the present one if the project was renumbered."""
    numbers = project.values("k:awardNumber")
    own = [number for number in numbers if project.value("k:recordId").endswith(number)]
    return next(iter(own + numbers), "")
