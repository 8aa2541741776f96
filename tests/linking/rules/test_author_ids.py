"""An identifier beside an author's name may be wrong."""

import json

import pytest

import kaken2rdf
from kaken2rdf.linking.author_claims import Author, doubted_authors
from kaken2rdf.values.name_fit import Fit, KnownKey, name_fit
from kaken2rdf.values.names import member_keys
from tests.support.builders import grant, member
from tests.support.graphs import doi, person
from tests.support.reviews import as_csv, review
from tests.support.running import CASES

HER = person(90000001)


def known(*names, readings=()):
    keys = {KnownKey(key, False) for name in names for key in member_keys(name)}
    return keys | {KnownKey(key, True) for name in readings for key in member_keys(name)}


@pytest.mark.parametrize(
    ("name", "fit"),
    [
        ("Akari Kitamori", Fit.WHOLE),
        ("Kitamori, A.", Fit.WHOLE),
        ("Akari Minamino", Fit.PART),
        ("A. Minamino", Fit.PART),
        ("Alice Kitamori-Smith", Fit.PART),
        ("南野 灯", Fit.PART),
        ("南野灯", Fit.PART),
        ("北森 あかり", Fit.PART),
        ("Акари Китамори", Fit.UNKNOWN),
        ("ブルーノ バルデッカー", Fit.UNKNOWN),
        ("", Fit.UNKNOWN),
        ("Bruno Valdecker", Fit.CLASH),
        ("Anton Valdecker", Fit.CLASH),
        ("B. Valdecker", Fit.CLASH),
        ("森田 太郎", Fit.CLASH),
    ],
)
def test_how_a_name_fits(name, fit):
    assert name_fit(name, known("北森 灯", "KITAMORI Akari")) is fit


def test_a_reading_in_kana_confirms_but_never_contradicts():
    assert name_fit("Akari Kitamori", known(readings=["キタモリ アカリ"])) is Fit.WHOLE
    assert name_fit("Wei Wang", known("王 偉", readings=["オウ イ"])) is Fit.UNKNOWN


@pytest.mark.parametrize(
    ("works", "doubted"),
    [
        ("Ann Moss | A. Moss | Ann Fern", []),
        ("Ann Moss | A. Moss | Bruno Valdecker", ["Bruno Valdecker"]),
        ("Ann Moss | Bruno Valdecker", ["Ann Moss", "Bruno Valdecker"]),
        ("Ann Moss, Bruno Valdecker | Ann Moss", ["Bruno Valdecker"]),
        ("Ann Moss, Bruno Moss", ["Ann Moss", "Bruno Moss"]),
        ("Ann Moss, Ann Moss | 苔 杏", []),
    ],
)
def test_without_a_record_of_the_person_the_most_works_decide(works, doubted):
    authors = [
        Author(f"{work}/{at}", str(work), (name,))
        for work, names in enumerate(works.split(" | "))
        for at, name in enumerate(names.split(", "))
    ]
    assert [author.names[0] for author, _ in doubted_authors(authors, set())] == doubted


def test_a_mistyped_researcher_number_brings_neither_the_work_nor_the_other_ids(build):
    ids = [("ERAD", "90000001"), ("ORCID", "0000-0000-0000-001X")]
    creator = {
        "sequence": "1",
        "type": "person",
        "names": [{"lang": "ja", "last_name": "別所", "first_name": "某"}],
        "researcher_id_list": [{"type": kind, "id_code": value} for kind, value in ids],
    }
    work = {"doi": "10.5555/j1", "content_type": "JA", "title_list": [{"title": "題"}]}
    record = {"status": "OK", "apiType": "doi", "data": work | {"creator_list": [creator]}}
    graph = build(grant(1, members=[member("北森 灯", "90000001")]), json.dumps(record))
    assert graph.find("[] k:doubtedResearcher ?x") == [HER]
    assert graph.find("[] schema:author|k:orcid|owl:sameAs ?x") == []


def records(name):
    return [path.read_bytes() for path in sorted((CASES / "people" / name).iterdir())]


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("name", "rule", "work"),
    [("orcid-on-a-stranger", "unrelated_name", "t2"), ("second-orcid", "second_orcid", "o2")],
)
@pytest.mark.parametrize("word", ["same", "different"])
def test_a_decision_ends_the_doubt(build, name, rule, work, word):
    decided = build(*records(name), as_csv(review(build(*records(name)), **{rule: word})))
    assert (len(review(decided)), decided.report.warnings) == (1, [])
    is_hers = HER in decided.get(doi(f"10.5555/{work}"), "schema:author")
    assert is_hers == (word == "same")
    assert kaken2rdf.validate(decided.path).violations == 0


@pytest.mark.parametrize("engine", ["tables", "sparql"])
def test_her_institution_is_shown_the_doubt(build, engine):
    graph = build(*records("orcid-on-a-stranger"))
    for params in ({"institution": "例示大学"}, {"project": "99K00001"}):
        rows = kaken2rdf.query("review", graph.path, params=params, engine=engine)
        assert [row["rule"] for row in rows] == ["unrelated-name"]
