"""The Research Graph export against the official schema."""

import io

import pytest
from lxml import etree

import kaken2rdf
from tests.support.builders import grant, product, researcher, researchers
from tests.support.running import EXAMPLES, cli, dump

SPACES = {"g": "http://researchgraph.org/schema/v2.0/xml/nodes"}


@pytest.fixture(scope="module")
def schema(shared):
    path = shared / "vocab/researchgraph/registryObjects.xsd"
    return etree.XMLSchema(etree.parse(path, etree.XMLParser(no_network=True)))


def exported(path, **options):
    stream = io.BytesIO()
    kaken2rdf.export("research-graph", path, stream, **options)
    return etree.fromstring(stream.getvalue())


def texts(document, path):
    return document.xpath(f"//g:{path}/text()", namespaces=SPACES)


@pytest.mark.parametrize("probable", [False, True])
def test_real_records_are_valid_and_every_relation_resolves(shared, schema, tmp_path, probable):
    inputs = [EXAMPLES, *(shared / "data" / name for name in ("kaken", "crossref", "jalc"))]
    document = exported(dump(inputs, tmp_path / "graph.nt").path, probable=probable)
    schema.assertValid(document)
    keys = texts(document, "key")
    assert (len(document), len(keys)) == (6, len(set(keys)))
    assert {*texts(document, "from_key"), *texts(document, "to_uri")} <= set(keys)
    document[0][0].remove(document[0][0][0])
    assert not schema.validate(document)


def test_content_by_the_command_line(example, tmp_path):
    run = cli("export", "research-graph", example.path, "--lang", "ja", "-o", tmp_path / "out.xml")
    assert run.returncode == 0, run.err
    document = etree.parse(tmp_path / "out.xml")
    numbers = texts(document, "grant/g:local_id")
    assert (len(numbers), "99K00004" in numbers) == (7, False)  # It was declined.
    assert texts(document, "grant[g:local_id='99K00001']/g:end_year") == ["2023"]
    assert texts(document, "dataset/g:doi") == ["10.5555/example.005"]
    assert "山田 花子" in texts(document, "full_name")
    funded = (
        "relation[g:from_key='https://doi.org/10.5555/example.001'][g:label='fundedBy']/g:to_uri"
    )
    assert [iri[-9:-1] for iri in texts(document, funded)] == ["99K00001", "99K00002"]
    assert texts(document, "researcher[g:local_id='90000002']/g:orcid")[0].endswith("0028")
    assert texts(document, "researcher[g:local_id='90000001']/g:orcid") == []  # Only probable.


@pytest.mark.parametrize(
    "record",
    [researchers(), researchers(researcher("10000001")), grant(1, "<&>]]>", products=[product(1, None, doi="10.5555/<a>[1]")])],
)  # fmt: skip
def test_sparse_and_awkward_graphs_are_valid(build, schema, record):
    assert schema.validate(exported(build(record).path)), schema.error_log
