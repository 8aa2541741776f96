"""OpenAlex works."""

import gzip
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


def test_the_keys_and_yearly_citations_of_real_works(shared, tmp_path):
    lines = gzip.decompress((shared / "samples/openalex.jsonl.gz").read_bytes()).splitlines()
    works = {work["id"][21:]: work for work in map(json.loads, lines)}
    graph = dump(shared / "samples/openalex.jsonl.gz", tmp_path / "out.nt")
    authors = [
        (n, entry) for work in works.values() for n, entry in enumerate(work["authorships"], 1)
    ]
    assert sorted(graph.rows("?n ?id", "[] k:position ?n ; k:openAlexAuthorId ?id")) == sorted(
        (n, entry["author"]["id"][21:]) for n, entry in authors if entry["author"]["id"]
    )
    assert sorted(
        graph.rows("?n ?r", "[] k:position ?n ; k:inferredAffiliation/k:inferredRor ?r")
    ) == sorted(
        (n, f"<{body['ror']}>")
        for n, entry in authors
        for body in entry["institutions"]
        if body["ror"]
    )
    counts = "[] k:yearlyCitations [ k:citingYear ?y ; k:openAlexCitations ?n ]"
    assert sorted(graph.rows("?y ?n", counts)) == sorted(
        (entry["year"], entry["cited_by_count"])
        for work in works.values()
        for entry in work["counts_by_year"]
    )
    assert kaken2rdf.validate(graph.path).violations == 0


def test_its_author_ids_and_institutions_make_no_person_or_institution(mapped):
    def author(name):
        body = {"id": "https://openalex.org/I1", "display_name": "Reiji University"}
        return [
            {
                "raw_author_name": name,
                "author": {"id": "https://openalex.org/A1"},
                "institutions": [body],
                "is_corresponding": False,
            }
        ]

    people = [member("Amano Ren", "90000011"), member("Ito Jun", "90000012")]
    papers = [product(n, f"Paper {n}", doi=f"10.5555/a{n}") for n in (1, 2)]
    works = work(1, authorships=author("Ren Amano")), work(2, authorships=author("Jun Ito"))
    graph = mapped(grant(1, members=people, products=papers), *works)
    assert graph.find("?x a k:Researcher") == [person("90000011"), person("90000012")]
    assert (
        graph.find("?x a k:Institution") == graph.find("[] k:isCorresponding|owl:sameAs ?x") == []
    )


def test_a_member_leads_to_their_author_id_unless_two_authors_fit(build):
    def authors(*names):
        return [
            {"raw_author_name": name, "author": {"id": f"https://openalex.org/A{len(name)}"}}
            for name in names
        ]

    papers = [product(n, f"Paper {n}", doi=f"10.5555/a{n}") for n in (1, 2)]
    works = (
        work(1, authorships=authors("Ann Lee", "Ren Amano")),
        work(2, authorships=authors("R. Amano", "Amano, Ren")),
    )
    graph = build(grant(1, members=[member("Amano Ren", "90000011")], products=papers), *works)
    assert graph.rows("?r ?id", "[] k:probableResearcher ?r ; k:openAlexAuthorId ?id") == [
        (person("90000011"), "A9")
    ]
