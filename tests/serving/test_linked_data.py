"""What `serve` tells programs about itself."""

import json

import pytest
import rdflib
from rdflib import SH, VOID, Namespace

from kaken2rdf.querying.questions import portable
from tests.support.graphs import BASE, project
from tests.support.running import EXAMPLES, cli
from tests.support.servers import site_of

SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
FOREIGN = '<urn:a> <urn:b> "c" . <urn:d> <https://schema.org/url> "text\\nonly" .\n'


@pytest.fixture(scope="module")
def site(example, tmp_path_factory):
    path = tmp_path_factory.mktemp("linked") / "graph.ttl"
    path.write_bytes(example.bytes + FOREIGN.encode())
    with site_of(path) as client:
        yield client


def graph_at(site, path):
    return rdflib.Graph().parse(data=site.get(path, headers={"Accept": "text/turtle"}).text)


def test_the_service_description_leads_to_the_dump_and_to_examples_that_run(site, example):
    service, endpoint = graph_at(site, "/sparql"), rdflib.URIRef(str(site.base_url.join("/sparql")))
    assert service.value(endpoint, SD.endpoint) == endpoint
    dataset = service.value(service.value(endpoint, SD.defaultDataset), SD.defaultGraph)
    void = graph_at(site, "/.well-known/void")
    assert (str(dataset), void.value(dataset, VOID.triples).value) == (
        BASE + "dataset",
        len(example.store),
    )
    examples = graph_at(site, "/.well-known/sparql-examples")
    texts = {iri.fragment: str(text) for iri, text in examples.subject_objects(SH.select)}
    assert texts == {name: query.query for name, query in portable().items()}
    rows = site.post("/sparql", data={"query": texts["projects"]}).json()["results"]["bindings"]
    assert len(rows) == 8


def test_a_things_json_ld_is_the_dumps(site):
    dump = json.loads(cli("convert", EXAMPLES, "-f", "jsonld").out)
    iri = project("99K00001")[1:-1]
    served = site.get("/thing", params={"iri": iri, "format": "jsonld"}).json()
    assert served == dump | {"@graph": [node for node in dump["@graph"] if node["@id"] == iri]}


def test_statements_that_a_user_added_keep_their_meaning(site):
    replies = (site.get(f"/thing?iri={iri}&format=jsonld").text for iri in ("urn:a", "urn:d"))
    served = {t for text in replies for t in rdflib.Graph().parse(data=text, format="json-ld")}
    assert served == set(rdflib.Graph().parse(data=FOREIGN))


def test_the_ontology_for_people_and_programs(site):
    assert "total cost / 総配分額" in site.get("/ontology", headers={"Accept": "text/html"}).text
    assert next(graph_at(site, "/ontology").objects(None, rdflib.OWL.versionInfo))
