"""Aliases, and DOIs that were pasted into the wrong entry."""

import json

import pytest

import kaken2rdf
from tests.support.builders import crossref, grant, product
from tests.support.graphs import doi
from tests.support.running import dump
from tests.support.servers import scripted

TITLE = "Moss cover on old city walls"


def test_a_doi_of_another_paper_does_not_swallow_the_entry(build):
    entry = product(1, "Tumour growth in young mice", doi="10.5555/a1")
    graph = build(grant(1, products=[entry]), crossref("10.5555/a1", TITLE))
    assert graph.rows(
        "?name ?doi", "?s k:reportedFor [] ; schema:name ?name ; k:doubtedDoi ?doi"
    ) == [("Tumour growth in young mice", doi("10.5555/a1"))]
    assert graph.get(doi("10.5555/a1"), "schema:alternateName") == []
    assert [warning.kind for warning in graph.report.warnings] == ["wrong-doi"]


@pytest.mark.parametrize("title", ["古い城壁に生える苔の被度", "Der Moosbewuchs auf alten Mauern"])
def test_a_translated_title_keeps_its_doi(build, title):
    graph = build(
        grant(1, products=[product(1, title, doi="10.5555/a1")]), crossref("10.5555/a1", TITLE)
    )
    assert (graph.find("?x a k:Output"), graph.report.warnings) == ([doi("10.5555/a1")], [])


def test_a_redirected_doi_is_remembered_and_is_one_with_its_prime(tmp_path):
    prime = json.loads(crossref("10.5555/prime", TITLE, award="99K00001"))

    def crossref_server(request):
        if request.path.endswith("alias"):
            return 301, "", {"Location": "/works/10.5555/prime"}
        return 200, json.dumps({"status": "ok", "message": prime})

    with scripted(crossref_server) as url:
        kaken2rdf.fetch("dois", tmp_path / "in", ids=["10.5555/alias"], api_url=url, delay=0)
    reported = grant("99K00001", products=[product(1, "苔", doi="10.5555/alias")])
    (tmp_path / "in/grant.xml").write_text(reported, encoding="utf-8")
    graph = dump(tmp_path / "in", tmp_path / "out.nt")
    assert graph.rows("?s ?doi", "?s k:reportedFor ?p ; k:acknowledges ?p ; k:doi ?doi") == [
        (doi("10.5555/prime"), "10.5555/prime")
    ]
    assert graph.get(doi("10.5555/alias"), "dcterms:isReplacedBy") == [doi("10.5555/prime")]
    assert len(kaken2rdf.query("unreported-outputs", graph.path)) == 0
