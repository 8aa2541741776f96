"""Which entries are one output."""

from itertools import pairwise

import pytest

from tests.support.builders import (
    element,
    grant,
    grants,
    product,
)
from tests.support.graphs import doi


def test_one_paper_under_three_grants(build):
    spellings = [
        "https://doi.org/10.5555/ABC.1",
        "doi: 10.5555/abc.1.",
        "１０．５５５５／ａｂｃ．１",
    ]
    graph = build(
        *(
            grant(n, products=[product(n, "T" * (n + 1), doi=text, year=2020)])
            for n, text in enumerate(spellings)
        )
    )
    assert graph.find("?x k:year 2020") == [doi("10.5555/abc.1")]
    assert len(graph.get(doi("10.5555/abc.1"), "k:reportedFor")) == 3


def test_a_doi_on_one_of_two_reports(build):
    same = {"title": "Rice in old diets", "year": 2020, "journalTitle": "Foods"}
    graph = build(
        grant(
            1,
            products=[
                product(1, **same),
                product(2, doi="10.5555/a1", **{**same, "title": "RICE IN OLD DIETS."}),
            ],
        )
    )
    assert graph.find("?x a k:Output") == [doi("10.5555/a1")]
    assert graph.find("[] k:rule k:rule-same-entry ; k:evidence ?x") == [
        "journal_article | Rice in old diets | 2020 | Foods"
    ]


@pytest.mark.parametrize(
    "other",
    [
        {"organizer": "Meeting B"},
        {"year": 2021},
        {"kind": "symposium"},
        {"title": "Rice in old diets II"},
        {"date": "2020-09-09"},
    ],
    ids=str,
)
def test_talks_that_differ_stay_two(build, other):
    talk = {
        "title": "Rice in old diets",
        "kind": "presentation",
        "year": 2020,
        "organizer": "Meeting A",
        "date": "2020-01-01",
    }
    assert (
        build(grant(1, products=[product(1, **talk), product(2, **talk | other)])).count("k:Output")
        == 2
    )


def test_equal_entries_merge_only_within_a_project(build):
    one, two, three = (product(n, "Rice in old diets", year=2020) for n in (1, 2, 3))
    assert build(grant(1, products=[one, two]), grant(2, products=[three])).count("k:Output") == 2


def test_a_title_alone_is_not_enough_in_one_project_either(build):
    entries = [product(n, "Rice in old diets") for n in (1, 2)]
    assert build(grant(1, products=entries)).count("k:Output") == 2


def test_two_dois_never_merge_even_through_a_third_entry(build):
    reported = [product(1, doi="10.5555/a1"), product(2, doi="10.5555/b1"), product(3)]
    graph = build(grant(1, products=reported, enriched=[product("e", refs=[3, 1, 2])]))
    assert graph.find("?s k:doi ?x") == ["10.5555/a1", "10.5555/b1"]
    assert graph.count("k:Output") == 3
    assert graph.report.warning_counts == {"conflicting-dois": 1}


def test_refs_merge_transitively_across_projects(build):
    order = [(n * 37) % 101 for n in range(101)]
    chain = [
        grant(n, enriched=[product(f"id_product_kakenhi--{b}", f"T{n}", refs=[a])])
        for n, (a, b) in enumerate(pairwise(order))
    ]
    graph = build(grants(*chain, grant("x", products=[product(order[-1], doi="10.5555/a1")])))
    assert graph.find("?x a k:Output") == [doi("10.5555/a1")]
    assert len(graph.get(doi("10.5555/a1"), "k:reportedFor")) == 101


@pytest.mark.parametrize(
    ("kind", "one", "other"),
    [
        (
            "patent",
            {"patentPublicationNumber": "特開2020-1"},
            {"patentPublicationNumber": "特開2020-9"},
        ),
        ("patent", {"patentIssueYear": 2020}, {"patentIssueYear": 2022}),
        (
            "remarks",
            *({"inside": element("url", originalValue=f"example.org/{n}")} for n in (1, 2)),
        ),
    ],
    ids=["publication number", "year of issue", "address as typed"],
)
def test_entries_that_contradict_each_other_stay_two(build, kind, one, other):
    entries = [product(n, "Rice in old diets", kind, **e) for n, e in enumerate([one, other])]
    assert build(grant(1, products=entries)).count("k:Output") == 2


def test_a_talk_is_one_however_its_place_is_written(build):
    talk = {"kind": "presentation", "organizer": "例示学会", "year": 2020, "author": "天野蓮"}
    entries = [product(1, place="仙台", **talk), product(2, place="仙台市", **talk)]
    assert build(grant(1, products=entries)).count("k:Output") == 1
