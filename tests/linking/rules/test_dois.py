"""Aliases, and DOIs that were pasted into the wrong entry."""

import json

import pytest

import kaken2rdf
from tests.linking.rules.test_same_work import BARE, PAPER, TALK, apart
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


def under_one_doi(one, change):
    return apart(one | {"doi": "10.5555/a1"}, one | change | {"doi": "10.5555/a1"})


@pytest.mark.parametrize(
    ("one", "change"),
    [
        (PAPER, {"pages": "1-10", "year": 2019, "volume": None}),
        (PAPER, {"volume": "21"}),
        (PAPER, {"title": "北の町の古い壁に生える苔の被度", "author": "天野蓮"}),
        (PAPER, {"title": "Moss on northern town walls", "journalTitle": "bioRxiv"}),
    ],
    ids=str,
)
def test_a_doi_outweighs_what_one_paper_often_has(build, one, change):
    graph = build(under_one_doi(one, change))
    assert (graph.find("?x a k:Output"), graph.report.warnings) == ([doi("10.5555/a1")], [])


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("one", "change", "difference"),
    [
        (PAPER | {"issue": "1"}, {"issue": "2"}, "issue"),
        (PAPER, {"volume": "13", "year": 2021}, "volume"),
        (PAPER | {"title": "Introduction"}, {"pages": "201"}, "first page"),
        (PAPER, {"title": "Moss cover on the new roofs of southern towns", "pages": "201"}, "first page"),
        (PAPER | BARE | {"title": "Moss on old city walls II"}, {"title": "Moss on old city walls III"}, "part of a series"),
        (PAPER | BARE, {"title": "北の町の漁業権", "author": "Kiryu M."}, "authors"),
        (PAPER, {"kind": "presentation"}, "kind"),
        (PAPER | BARE | {"kind": "chapter"}, {"title": "Lichens on the old walls of harbours"}, "the chapter's title"),
        (TALK | {"date": "2020-03-01"}, {"date": "2020-03-02"}, "day"),
    ],
    ids=str,
)  # fmt: skip
def test_what_stays_apart_under_one_doi(build, one, change, difference):
    graph = build(under_one_doi(one, change))
    assert graph.count("k:Output") == 2
    assert graph.report.warnings[0].message.endswith(f"differs in {difference}")


def test_a_book_in_openalex_takes_no_chapter(build):
    book = {
        "id": "https://openalex.org/W1",
        "doi": "10.5555/a1",
        "type": "book",
        "title": "Old moss",
    }
    graph = build(apart(PAPER | {"doi": "10.5555/a1"}), json.dumps(book))
    assert graph.find("[] k:reportedFor [] ; k:doubtedDoi ?x") == [doi("10.5555/a1")]


@pytest.mark.parametrize("reported", ["10.5555/p/v2", "10.5555/p/v10"])
def test_no_version_of_a_reported_preprint_is_unreported(build, reported):
    preprint = {"type": "posted-content", "subtype": "preprint", "award": "99K00001"}
    versions = [crossref(f"10.5555/p/v{n}", TITLE, **preprint) for n in (1, 2, 10)]
    graph = build(grant("99K00001", products=[product(1, TITLE, doi=reported)]), *versions)
    assert graph.get(doi("10.5555/p/v2"), "k:laterVersion") == [doi("10.5555/p/v10")]
    assert len(kaken2rdf.query("unreported-outputs", graph.path)) == 0


def test_versions_that_only_the_registry_relates(build):
    earlier = {"has-version": [{"id-type": "doi", "id": "10.5555/f.7.1"}]}
    papers = crossref("10.5555/f.7.1"), crossref("10.5555/f.7.2", relation=earlier)
    graph = build(*papers, crossref("10.5555/f.7.3"))
    assert graph.rows("?a ?b", "?a k:laterVersion ?b") == [
        (doi("10.5555/f.7.1"), doi("10.5555/f.7.2"))
    ]


def test_a_registered_doi_keeps_an_ending_like_a_pages(build):
    entry = product(1, TITLE, doi="10.5555/a1.pdf")
    graph = build(grant(1, products=[entry]), crossref("10.5555/a1.pdf", TITLE))
    assert graph.rows("?s ?doi", "?s k:reportedFor [] ; k:doi ?doi") == [
        (doi("10.5555/a1.pdf"), "10.5555/a1.pdf")
    ]
    assert graph.count("k:Output") == 1
