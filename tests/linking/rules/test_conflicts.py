"""Which value wins."""

import pytest

from tests.support.builders import (
    crossref,
    grant,
    product,
)
from tests.support.graphs import doi


def test_the_best_source_wins_and_the_rest_is_kept(build):
    reported = product(1, "Reported", "book", doi="10.5555/a1", year=2020, volume=1, issue=1)
    enriched = product("e", "Enriched", "book", refs=[1], doi="10.5555/a1", year=2021, volume=2)
    graph = build(
        grant(1, products=[reported], enriched=[enriched]), crossref("10.5555/a1", "Registered")
    )
    paper = doi("10.5555/a1")
    assert graph.get(paper, "schema:name|k:year|schema:volumeNumber|schema:issueNumber") == [
        "1",
        "2",
        "Registered",
        2023,
    ]
    assert graph.get(paper, "schema:alternateName") == ["Enriched", "Reported"]
    assert graph.get(paper, "a") == ["k:Output", "schema:ScholarlyArticle"]
    assert graph.find("[] a k:Variant ; k:property k:year ; k:value ?x") == [2020, 2021]


def test_ties_go_to_the_newer_record_then_the_smaller_value(build):
    def report(number, pages, **more):
        return grant(number, products=[product(number, doi="10.5555/a1", totalPages=pages)], **more)

    assert build(report(1, 10), report(2, 9)).find("?s schema:numberOfPages ?x") == [9]
    assert build(report(1, 10, modified="2025-01-01T00:00:00Z"), report(2, 9)).find(
        "?s schema:numberOfPages ?x"
    ) == [10]


@pytest.mark.parametrize("order", [1, -1])
def test_the_fuller_value_wins_at_equal_rank(build, order):
    said = [("Abe K.", "J Psy"), ("Ueda M., Abe K., Lee A.", "Journal of Psychology")][::order]
    graph = build(
        *(
            grant(n, products=[product(n, doi="10.5555/a1", author=names, journalTitle=venue)])
            for n, (names, venue) in enumerate(said)
        )
    )
    assert graph.rows("?names ?venue", "[] k:authorList ?names ; k:venue ?venue") == [
        ("Ueda M., Abe K., Lee A.", "Journal of Psychology")
    ]
