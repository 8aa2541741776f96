"""ORCID records, and what linking makes of them."""

import gzip
import json
import re

import pytest

import kaken2rdf
from tests.support.builders import (
    CO,
    adoption,
    crossref,
    grant,
    member,
    orcid,
    orcid_funding,
    orcid_record,
    orcid_work,
    product,
)
from tests.support.graphs import doi, person
from tests.support.reviews import as_csv, review
from tests.support.running import cli, dump

AKARI, ID = person("90000001"), f"<https://orcid.org/{orcid(1)}>"
LEADER = member("北森 灯", "90000001", kana="キタモリ アカリ")
TITLE = "Moss growth on invented roofs"
POST = {
    "role-title": "Professor",
    "start-date": {"year": {"value": "2019"}, "month": {"value": "03"}, "day": None},
    "end-date": None,
    "organization": {
        "name": "Reiji University",
        "disambiguated-organization": {
            "disambiguated-organization-identifier": "https://ror.org/0zzzzzz01"
        },
    },
    "visibility": "public",
}


def record(*arguments, **parts):
    return json.dumps(orcid_record(*arguments, **parts))


def as_version_2(text):
    value = json.loads(re.sub('"(public|self|journal-article)"', _upper, text))
    section = value["activities-summary"]["employments"]
    posts = [
        s["employment-summary"] for g in section.pop("affiliation-group") for s in g["summaries"]
    ]
    section["employment-summary"] = posts
    return json.dumps(value)


def _upper(code):
    return code[0].upper().replace("-", "_")


def test_both_versions_give_the_same_statements(mapped):
    parts = {"works": [orcid_work("10.5555/a1", TITLE)], "fundings": [orcid_funding("99K00001")]}
    text = record(1, number="90000001", posts=[POST], urls=["https://researchmap.jp/ak"], **parts)
    graph = mapped(text)
    assert graph.bytes == mapped(as_version_2(text)).bytes
    assert graph.get(ID, "k:affiliation/(k:ror|k:sinceFiscalYear|k:current)") == [
        "<https://ror.org/0zzzzzz01>",
        2018,
        True,
    ]
    assert (graph.get(ID, "k:researchmapId"), graph.report.warnings) == (["ak"], [])


@pytest.mark.parametrize("visibility", ["limited", "PRIVATE", None])
def test_only_public_items_are_read(mapped, visibility):
    parts = {"works": [orcid_work("10.5555/a1", TITLE)], "fundings": [orcid_funding("99K00001")]}
    text = record(1, number="90000001", posts=[POST], urls=["https://researchmap.jp/ak"], **parts)
    bare = json.dumps({"orcid-identifier": {"path": orcid(1)}, "person": None})
    assert mapped(text.replace('"public"', json.dumps(visibility))).bytes == mapped(bare).bytes


def test_an_address_typed_as_a_name_and_other_peoples_pages_are_not_read(mapped):
    urls = ["https://researchmap.jp/boss/published_papers/1"]
    graph = mapped(
        record(1, "Akari akari@example.org", urls=urls),
        record(2, urls=["https://researchmap.jp/one", "https://researchmap.jp/two"]),
    )
    assert (b"example.org" in graph.bytes, graph.find("[] k:researchmapId ?x")) == (False, [])


def test_a_deactivated_record_outdates_an_earlier_one(build):
    history = {"deactivation-date": {"value": 1}, "last-modified-date": {"value": 1735689600000}}
    graph = build(grant(1), record(1), json.dumps(orcid_record(1) | {"history": history}))
    assert graph.count("k:Researcher") == 0


def test_the_owner_is_the_stated_author_of_the_outputs_that_the_record_lists(build):
    works = [
        orcid_work("10.5555/a1", TITLE),
        orcid_work("10.5555/book", "One chapter about tides"),
        orcid_work("10.5555/edited", "Edited essays on moss", kind="edited-book"),
    ]
    products = [
        product(1, TITLE, doi="10.5555/a1"),
        product(2, "Handbook of invented stones", kind="book", doi="10.5555/book"),
        product(3, "Edited essays on moss", kind="book", doi="10.5555/edited"),
    ]
    graph = build(
        grant(1, members=[LEADER], products=products), record(1, number="90000001", works=works)
    )
    assert graph.rows("?s ?o", "?s schema:author ?o") == [(doi("10.5555/a1"), AKARI)]
    assert graph.count("k:Researcher") == 1


def test_a_registrys_record_outweighs_what_was_typed_into_orcid(build):
    entry = product(1, TITLE, author="Kitamori A", journalTitle="Invented Letters", year=2022)
    inputs = grant(1, products=[entry]), record(1, works=[orcid_work("10.5555/a1", TITLE)])
    assert build(*inputs).find("[] k:reportedFor [] ; k:doi ?x") == ["10.5555/a1"]
    graph = build(*inputs, crossref("10.5555/a1", "Tumour dynamics in mice"))
    assert graph.find("[] k:reportedFor [] ; k:doi ?x") == []


@pytest.mark.parametrize(
    ("name", "funding", "others", "is_probable"),
    [
        ("Akari Kitamori", orcid_funding("JP21000001"), [], True),
        ("A. Kitamori", orcid_funding("21000001"), [], False),
        ("Bruno Valdecker", orcid_funding("21000001"), [], False),
        ("Akari Kitamori", orcid_funding("21000001", "Wellcome Trust"), [], False),
        ("Akari Kitamori", orcid_funding("21000001"), [member("Kitamori Akari", role=CO)], False),
    ],
)
def test_a_listed_grant_and_one_members_name_give_a_probable_id(
    build, name, funding, others, is_probable
):
    graph = build(grant("21000001", members=[LEADER, *others]), record(1, name, fundings=[funding]))
    assert graph.find("[] k:probableOrcid ?x") == ([ID] if is_probable else [])
    assert graph.get(AKARI, "k:orcid|owl:sameAs") == []


def test_that_id_is_explained_and_can_be_confirmed(build):
    inputs = grant("99K00001", members=[LEADER]), record(1, fundings=[orcid_funding("99K00001")])
    graph = build(*inputs)
    [row] = kaken2rdf.query("review", graph.path, lang="ja")
    assert (row["rule"], row["evidence"]) == (
        "orcid-funding",
        "Akari Kitamori lists the grant 99K00001 on ORCID",
    )
    confirmed = build(*inputs, as_csv(review(graph, orcid_funding="same")))
    assert confirmed.find("?x k:orcid []") == [AKARI]


def test_an_employer_in_english_is_no_move(build):
    earlier = POST | {
        "start-date": {"year": {"value": "2001"}},
        "end-date": {"year": {"value": "2010"}},
    }
    earlier["organization"] = {"name": "Reiji Daigaku"}
    graph = build(adoption(1, 2021), record(1, number="10000001", posts=[POST, earlier]))
    assert graph.count("k:Move") == 0


def test_the_real_records(shared, tmp_path):
    result = cli("convert", shared / "samples/orcid", "-o", tmp_path / "g.nt", "--strict")
    assert result.returncode == 0, result.err
    lines = gzip.decompress((shared / "samples/orcid/records-v2.jsonl.gz").read_bytes())
    ids = {json.loads(line)["orcid-identifier"]["path"] for line in lines.splitlines()}
    graph = dump(shared / "samples/orcid/records-v2.jsonl.gz", tmp_path / "v2.nt")
    assert set(graph.find("[] k:orcid ?x")) == ids
    assert graph.count("k:Affiliation") == lines.count(b"/employment/")
    assert kaken2rdf.validate(tmp_path / "g.nt").violations == 0
