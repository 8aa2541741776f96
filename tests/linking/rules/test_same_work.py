"""Which entries without a shared identifier are one work."""

import pytest

from kaken2rdf.linking.works import grouping
from tests.support.builders import crossref, grant, grants, product
from tests.support.graphs import BASE, doi

PAPER = {
    "title": "Moss cover on the old walls of northern towns",
    "author": "Amano R., Lee A.",
    "journalTitle": "Journal of Invented Botany",
    "volume": "12",
    "pages": "101-110",
    "year": 2020,
}
TALK = {
    "title": "石垣に生える苔の被度と年代",
    "kind": "presentation",
    "author": "天野蓮",
    "organizer": "第12回例示植物学会",
    "year": 2020,
}
BARE = {"volume": None, "pages": None}


def apart(*entries):
    """Each entry as the one product of a project of its own."""
    return grants(*(grant(n, products=[product(n, **e)]) for n, e in enumerate(entries, 1)))


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("one", "change"),
    [
        (PAPER, {}),
        (PAPER, {"title": "MOSS COVER on the old wal ls of northern towns."}),
        (PAPER, {"title": "Moss cover on the old walls of nothern towns"}),
        (PAPER, {"journalTitle": "J. Invent. Bot. 12(3)", "volume": None}),
        (PAPER, BARE | {"journalTitle": "Journal of Invented Botany (印刷中)", "year": 2019}),
        (PAPER, {"author": "天野蓮, リー・アン"}),
        (TALK, {"organizer": "例示植物学会第１２回大会"}),
        (PAPER | {"title": "Editorial"}, {}),
        (PAPER | {"issue": "13/14"}, {"issue": "No. 14"}),
        (PAPER | {"date": "2020-03-01"}, {"date": "2020-09-09"}),
    ],
    ids=str,
)
def test_one_work_however_it_is_typed(build, one, change):
    graph = build(apart(one, one | change))
    first, second = f"<{BASE}output/1>", f"<{BASE}output/2>"
    assert graph.find("?x a k:Output") == graph.get(second, "dcterms:isReplacedBy") == [first]
    assert len(graph.get(first, "k:reportedFor")) == 2
    assert graph.find(f"[] k:subject {first} ; k:object {second} ; k:rule ?x") == [
        "k:rule-same-work"
    ]


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("one", "change"),
    [
        (PAPER, {"volume": "13"}),
        (PAPER, {"pages": "201-210"}),
        (PAPER | {"title": "Editorial", "pages": "1", "issue": "1"}, {"issue": "2"}),
        (PAPER | {"volume": "12巻1号"}, {"volume": "Vol.12, No.2"}),
        (PAPER | BARE | {"journalTitle": "J. Invent. Bot. 12(3)"}, {"journalTitle": "J. Invent. Bot. 12(4)"}),
        (PAPER | BARE | {"volume": "24(春号)"}, {"volume": "24(秋号)"}),
        (PAPER | BARE | {"issue": "Spring"}, {"issue": "Fall"}),
        (PAPER | BARE | {"title": "Microplastics on old walls"}, {"title": "Macroplastics on old walls"}),
        (PAPER | BARE | {"date": "2020-03"}, {"date": "2020-04"}),
        (PAPER, {"kind": "presentation"}),
        (PAPER | {"doi": "10.5555/a1"}, {"doi": "10.5555/a2"}),
        (PAPER | BARE | {"title": "Moss on old city walls II"}, {"title": "Moss on old city walls III"}),
        (PAPER | BARE | {"title": "Moss on old city walls"}, {"title": "Moss on old city walls (2)"}),
        (PAPER | BARE | {"title": "Grooming habits in male rats"}, {"title": "Grooming habits in female rats"}),
        (PAPER | BARE | {"title": "はじめに"}, {}),
        (PAPER | BARE, {"title": "Erratum: " + PAPER["title"]}),
        (PAPER | BARE, {"journalTitle": "arXiv"}),
        ({"title": PAPER["title"]}, {}),
        (TALK, {"organizer": "第13回例示植物学会"}),
        (TALK, {"organizer": "架空生態学会"}),
        (TALK | {"date": "2020-03-01"}, {"date": "2020-09-09"}),
        (TALK | {"title": "石垣に生える苔の研究 第1報"}, {"title": "石垣に生える苔の研究 第2報"}),
    ],
    ids=str,
)  # fmt: skip
def test_what_stays_apart(build, one, change):
    in_one_project = grant(3, products=[product(3, **one), product(4, **one | change)])
    assert build(apart(one, one | change)).count("k:Output") == 2
    assert build(in_one_project).count("k:Output") == 2


def test_a_run_of_editorials_each_reported_twice(build):
    editorial = PAPER | {"title": "Editorial", "pages": "1-2"}
    issues = [editorial | {"issue": n} for n in range(1, 17)]
    graph = build(grant(1, products=[product(n, **e) for n, e in enumerate(issues * 2)]))
    assert sorted(map(int, graph.find("[] schema:issueNumber ?x"))) == list(range(1, 17))


def test_a_common_title_twice_in_a_project_is_left_to_a_review(build):
    entry = PAPER | BARE | {"title": "はじめに"}
    graph = build(grant(1, products=[product(1, **entry), product(2, **entry)]))
    assert graph.find("[] k:possibleDuplicate ?x") == [f"<{BASE}output/2>"]


def test_an_entry_joins_the_registrys_record(build):
    place = {"container-title": [PAPER["journalTitle"]], "issued": {"date-parts": [[2020]]}}
    graph = build(apart(PAPER), crossref("10.5555/a1", PAPER["title"], [("Ren", "Amano")], **place))
    assert graph.find("?x a k:Output ; k:reportedFor []") == [doi("10.5555/a1")]
    assert graph.count("k:Output") == 1


def test_a_vague_entry_between_two_papers_joins_neither(build):
    graph = build(apart(PAPER, PAPER | {"volume": "13"}, PAPER | BARE))
    assert graph.count("k:Output") == 3
    assert graph.report.unresolved["ambiguous-entry"] >= 1


def test_equal_titles_are_judged_in_linear_number(build, monkeypatch):
    judged, judge = [], grouping.judge
    monkeypatch.setattr(grouping, "judge", lambda *two: judged.append(1) or judge(*two))
    prefaces = [
        {"title": "はじめに", "journalTitle": "例示研究", "volume": n, "pages": "1-2", "year": 2020}
        for n in range(1, 601)
    ]
    graph = build(apart(*prefaces, prefaces[300]))
    assert graph.count("k:Output") == 600
    assert len(judged) < 12 * 600


def test_merges_do_not_depend_on_the_order_of_the_input(build):
    changes = [{}, BARE, {"volume": "13"}, {"pages": None}, {"doi": "10.5555/a1"}, {"year": 2021}]
    records = [grant(n, products=[product(n, **PAPER | c)]) for n, c in enumerate(changes)]
    forwards = build(*records)
    assert 1 < forwards.count("k:Output") < len(records)
    assert build(grants(*records[::-1]), jobs=2).bytes == forwards.bytes
