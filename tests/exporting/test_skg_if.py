"""The SKG-IF export against the official context and shapes."""

import io
import json

import pyshacl
import pytest
import rdflib
from pyld import jsonld

import kaken2rdf
from tests.support.running import EXAMPLES, cli, dump

REFERENCES = (
    "by",
    "funding",
    "funding_agency",
    "beneficiaries",
    "declared_affiliations",
    "affiliation",
    "in",
    "term",
    "cites",
)
LANGUAGE_MAPS = ("titles", "abstracts", "labels")
VOCABULARY_VALUES = ("entity_type", "product_type", "scheme", "role", "status", "types")


def exported(path, **options):
    stream = io.BytesIO()
    kaken2rdf.export("skg-if", path, stream, **options)
    return json.loads(stream.getvalue())


def fields(value):
    for item in value if isinstance(value, list) else [value]:
        for key, inner in item.items() if isinstance(item, dict) else ():
            yield from ((key, one) for one in (inner if isinstance(inner, list) else [inner]))
            yield from fields(inner) if key not in LANGUAGE_MAPS else ()


@pytest.fixture(scope="module")
def context(shared):
    return json.loads((shared / "vocab/skg-if-context-1.1.0.json").read_bytes())["@context"]


@pytest.fixture(scope="module")
def real(shared, tmp_path_factory):
    inputs = [EXAMPLES, *(shared / "data" / name for name in ("kaken", "crossref", "jalc"))]
    return exported(dump(inputs, tmp_path_factory.mktemp("skg") / "graph.nt").path, probable=True)


def conforms(document, context, shared):
    quads = jsonld.to_rdf({**document, "@context": context}, {"format": "application/n-quads"})
    graph = rdflib.Graph().parse(data=quads, format="nt")
    assert len(graph) > 5 * len(document["@graph"])
    return pyshacl.validate(graph, shacl_graph=str(shared / "vocab/skg-if-shapes.ttl"))[::2]


def test_official_shapes_keys_and_references(real, context, shared):
    passed, text = conforms(real, context, shared)
    assert passed, text[:2000]
    said, known = (
        list(fields(real["@graph"])),
        [entity["local_identifier"] for entity in real["@graph"]],
    )
    assert {key for key, _ in said} <= context.keys()
    assert {value for key, value in said if key in VOCABULARY_VALUES} <= context.keys()
    assert len(known) == len(set(known))
    assert {key for key, _ in said} >= set(REFERENCES)
    assert {value for key, value in said if key in REFERENCES} <= set(known)


def test_a_damaged_export_fails(example, context, shared):
    document = exported(example.path)
    assert conforms(document, context, shared)[0]
    del document["@graph"][0]["contributions"][0]["by"]
    assert not conforms(document, context, shared)[0]


def test_content_and_probable_links(example, tmp_path):
    kaken2rdf.load(example.path, tmp_path / "store")
    plain = json.loads(cli("export", "skg-if", tmp_path / "store").out)
    assert plain == exported(example.path)
    entities = {
        entity["local_identifier"].rstrip("/").rpartition("/")[2]: entity
        for entity in plain["@graph"]
    }
    grant = entities["KAKENHI-PROJECT-99K00001"]
    assert (grant["funded_amount"], grant["duration"]["end"][:10], len(grant["contributions"])) == (
        15_600_000,
        "2024-03-31",
        3,
    )
    assert "funded_amount" not in entities["KAKENHI-PROJECT-99K00004"]
    assert [c["rank"] for c in entities["example.001"]["contributions"]] == [1, 2, 3]
    guessed = json.loads(cli("export", "skg-if", example.path, "--probable").out)
    for document, expected in ((plain, [0, 0, 1]), (guessed, [1, 1, 2])):
        said = list(fields(document["@graph"]))
        talk = next(e for e in document["@graph"] if e["local_identifier"].endswith("/9000003"))
        assert [
            len(talk.get("contributions", ())),
            said.count(("scheme", "ror")),
            said.count(("value", "0000-0000-0000-001X")),
        ] == expected


def test_an_ending_of_another_format_is_refused(example, tmp_path):
    with pytest.raises(kaken2rdf.UsageError, match="is JSON-LD"):
        kaken2rdf.export("skg-if", example.path, tmp_path / "out.ttl")


def test_it_conforms_when_rdflib_reads_it(example, context, shared):
    document = exported(example.path)
    graph = rdflib.Graph().parse(
        data=json.dumps({**document, "@context": context}), format="json-ld"
    )
    passed, _, text = pyshacl.validate(graph, shacl_graph=str(shared / "vocab/skg-if-shapes.ttl"))
    assert passed, text[:2000]
    assert all("funding_agency" in e for e in document["@graph"] if e["entity_type"] == "grant")


def test_workers_and_batches_change_nothing(example, tmp_path, monkeypatch):
    expected = exported(example.path)
    kaken2rdf.load(example.path, tmp_path / "store", graph="urn:named")
    monkeypatch.setattr("kaken2rdf.exporting.skg_if_file.BATCH_THINGS", 2)
    assert exported(tmp_path / "store", jobs=2) == expected
