"""OpenAlex works."""

import json

import pytest

import kaken2rdf
from tests.support.builders import crossref, grant, member, orcid, product
from tests.support.graphs import doi, person, project
from tests.support.running import dump

JSPS = "https://openalex.org/F4320334764"


def work(number=1, award="JP99K00001", funder=JSPS, orcid_id=None, **said):
    author = {
        "raw_author_name": "Ren Amano",
        "author": {"orcid": orcid_id and f"https://orcid.org/{orcid_id}"},
    }
    record = {
        "id": f"https://openalex.org/W{number}",
        "doi": f"https://doi.org/10.5555/a{number}",
        "title": "A paper",
        "type": "article",
        "authorships": [author],
        "awards": [{"funder_award_id": award, "funder_id": funder}],
    }
    return json.dumps(record | said)


def test_the_real_work(shared, real_grant, tmp_path):
    graph = dump([shared / "samples/openalex-work.json", real_grant], tmp_path / "out.nt")
    paper = doi("10.1016/j.advnut.2025.100480")
    assert (graph.report.warnings, graph.find("[] k:acknowledges|k:hasRegistryRecord ?x")) == (
        [],
        [],
    )
    rows = kaken2rdf.query("unreported-outputs", graph.path)
    assert [(f"<{row['output']}>", row["source"]) for row in rows] == [(paper, "OpenAlex")]
    assert graph.get(paper, "k:openAccessStatus") == ["hybrid"]
    copy = "[] k:hostType 'journal' ; k:copyVersion ?v ; k:licenceName ?l"
    assert graph.rows("?v ?l", copy) == [("publishedVersion", "cc-by")]
    assert graph.get(paper, "k:mainTopic/skos:broader/skos:prefLabel") == [
        "Nutrition and Dietetics@en"
    ]
    assert kaken2rdf.validate(graph.path).violations == 0


def test_only_a_kakenhi_funder_in_the_same_entry_attributes(build):
    older = {"awards": None, "grants": [{"funder": JSPS, "award_id": "99K00001"}]}
    works = [
        work(1),
        work(2, funder="https://openalex.org/F1"),
        work(3, type="erratum"),
        work(4, **older),
    ]
    graph = build(grant("99K00001"), "\n".join(works))
    assert graph.find(f"?x k:attributedTo {project('99K00001')}") == [
        doi("10.5555/a1"),
        doi("10.5555/a4"),
    ]


def test_the_registry_wins_and_a_retraction_is_kept(build):
    graph = build(crossref("10.5555/a1"), work(publication_year=2020, is_retracted=True))
    assert graph.rows("?y ?r", "[] k:year ?y ; k:retracted ?r") == [(2023, True)]


@pytest.mark.parametrize(("in_crossref", "expected"), [((), orcid(1)), ((orcid(2),), orcid(2))])
def test_its_orcid_is_only_probable_and_yields_to_the_registrys(build, in_crossref, expected):
    people, papers = [member("Amano Ren", "90000011")], [product(1, doi="10.5555/a1")]
    registry = crossref("10.5555/a1", authors=[("Ren", "Amano", *in_crossref)])
    graph = build(grant(1, members=people, products=papers), registry, work(orcid_id=orcid(1)))
    assert graph.get(person("90000011"), "k:probableOrcid") == [f"<https://orcid.org/{expected}>"]
    assert orcid(1) not in graph.find("[] k:orcid ?x")


def test_its_type_does_not_take_away_what_the_registry_acknowledges(build):
    graph = build(grant("99K00001"), crossref("10.5555/a1", award="99K00001"), work(type="erratum"))
    assert graph.find("?x k:acknowledges []") == [doi("10.5555/a1")]
