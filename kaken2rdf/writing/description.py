"""What a dump says about itself, in VoID and DCAT. It stands last, and counts itself too."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from kaken2rdf.core.version import FORMAT_VERSION, VERSION
from kaken2rdf.rdf import iris, model
from kaken2rdf.rdf.terms import PREFIXES, date_literal
from kaken2rdf.writing.subjects import DIGEST_RANGE, Counts, Subjects, digest_of, survey

_NOTICES = (
    '"Processed from its sources by kaken2rdf. It is not the work of the National Institute of '
    'Informatics or of any other source."@en',
    '"このデータは各情報源のデータを kaken2rdf で加工したものであり、'
    '国立情報学研究所その他の情報源が作成したものではありません。"@ja',
)


@dataclass(frozen=True)
class Origin:
    base: str
    sources: list[str]
    newest_record: str | None
    license: str | None


def describe(origin: Origin, rest: Counts, digest: int) -> Subjects:
    """Return the description. It counts its own statements, so it is redone until it is stable."""
    facts = sorted(set(_facts(origin)))
    digest += digest_of({origin.base: facts}, "utf-8")
    facts.append(f'k:contentDigest "{digest % DIGEST_RANGE:032x}"')
    subjects: Subjects = {}
    while True:
        _, own = survey(subjects)
        if (again := _description(origin.base, facts, rest + own)) == subjects:
            return subjects
        subjects = again


def _description(base: str, facts: list[str], counts: Counts) -> Subjects:
    dataset = iris.minted(base, "dataset")
    properties = {"rdf:type" if name == "a" else name: n for name, n in counts.properties.items()}
    subjects = {dataset: [*facts, f"void:triples {counts.properties.total()}"]}
    partitions = ("class", "entities", counts.classes), ("property", "triples", properties)
    for kind, measure, sizes in partitions:
        for name, size in sizes.items():
            partition = iris.child(dataset, kind, name.replace(":", "-"))
            subjects[dataset].append(f"void:{kind}Partition {partition}")
            subjects[partition] = [f"void:{kind} {name}", f"void:{measure} {size}"]
    for prefix in {name.partition(":")[0] for name in (*properties, *counts.classes)}:
        subjects[dataset].append(f"void:vocabulary <{PREFIXES[prefix].removesuffix('#')}>")
    return {iri: sorted(set(subjects[iri])) for iri in sorted(subjects)}


def _facts(origin: Origin) -> Iterator[str]:
    yield from ("a void:Dataset", "a dcat:Dataset")
    yield 'dcterms:title "KAKEN research graph"@en'
    yield 'dcterms:title "科研費ナレッジグラフ"@ja'
    yield f'k:converterVersion "{VERSION}"'
    yield f"k:formatVersion {FORMAT_VERSION}"
    yield f"dcterms:conformsTo <{model.ontology_version()}>"
    for notice in _NOTICES:
        yield from (f"schema:description {notice}", f"dcterms:description {notice}")
    for source in map(model.source_concept, origin.sources):
        concept = model.concepts()[source]
        for credit in concept.get("schema:creditText", ()):
            yield from (f"schema:creditText {credit}", f"k:source {source}")
        yield from (f"dcterms:source {address}" for address in concept.get("schema:url", ()))
    if origin.newest_record:
        yield f"dcterms:modified {date_literal(origin.newest_record)}"
    if origin.license:
        yield f"dcterms:license <{origin.license}>"
