"""Makes a dump stand alone: labels for the concepts that it uses, and classes."""

from __future__ import annotations

from collections.abc import Iterator

from kaken2rdf.linking.rule import Workspace, rule
from kaken2rdf.linking.rules.versions import SOURCES
from kaken2rdf.linking.tables import CLAIMS, LINKS
from kaken2rdf.mapping.evidence import UsedConcept
from kaken2rdf.rdf import model

_COPIED = (
    "rdf:type",
    "skos:inScheme",
    "skos:notation",
    "skos:prefLabel",
    "skos:definition",
    "schema:url",
    "dcterms:rights",
)


@rule(reads=[UsedConcept, SOURCES], closes=[LINKS], changes=[CLAIMS])
def describe_concepts(db: Workspace) -> None:
    rows = db.rows("""
        SELECT concept FROM used_concept UNION SELECT 'k:rule-' || rule FROM links
        UNION SELECT source_concept(source) FROM sources""")
    used = [name for (name,) in rows]
    db.create("described", "s VARCHAR, p VARCHAR, o VARCHAR", _statements(used))
    db.run("INSERT INTO claims SELECT DISTINCT *, top_priority() FROM described")


def _statements(used: list[str]) -> Iterator[tuple[str, str, str]]:
    concepts = model.concepts()
    schemes = {scheme for name in used for scheme in concepts[name].get("skos:inScheme", ())}
    for name in {*used, *schemes} & concepts.keys():
        for predicate in _COPIED:
            for value in concepts[name].get(predicate, ()):
                yield name, "a" if predicate == "rdf:type" else predicate, value


@rule(changes=[CLAIMS])
def complete_nodes(db: Workspace) -> None:
    """Give each merged output the class of its kind, and label a bare code with itself."""
    classes = " ".join(f"WHEN '{k}' THEN '{name}'" for k, name in model.output_classes().items())
    db.run(f"""
        INSERT INTO claims
        SELECT s, 'a', CASE o {classes} ELSE 'schema:CreativeWork' END, top_priority()
        FROM claims WHERE p = 'k:outputKind';

        INSERT INTO claims
        SELECT s, 'skos:prefLabel', min(o), top_priority() FROM claims
        WHERE p IN ('skos:notation', 'k:internalCode')
            AND s NOT IN (SELECT s FROM claims WHERE p = 'skos:prefLabel')
        GROUP BY s
    """)
