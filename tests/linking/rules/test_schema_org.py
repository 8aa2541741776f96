"""What a reader sees who knows schema.org, and none of our terms."""

import json

from tests.support.builders import (
    adoption,
    crossref,
    element,
    fields,
    grant,
    grants,
    label,
    member,
    product,
    researcher,
)
from tests.support.graphs import BASE, doi, person

ARTICLE = f"<{BASE}output/1>"
ISSN, ONLINE_ISSN = "9999-9994", "9999-9986"


def test_an_article_has_its_year_its_authors_and_its_journal(build):
    details = {"author": "Ito A, Lee B", "issn": ISSN, "year": 2022}
    venues = ["Moss Letters 12(3)", "Moss Letters (in press)", "Mos Leters"]
    articles = [
        product(n, f"Part {n}", journalTitle=venue, **details) for n, venue in enumerate(venues, 1)
    ]
    graph = build(grant(1, products=[*articles, product(9, kind="presentation", year=2022)]))
    assert graph.find("[] schema:datePublished ?day BIND (DATATYPE(?day) AS ?x)") == [
        "xsd:gYear"
    ] * len(articles)
    assert graph.get(ARTICLE, "schema:datePublished") == ["2022"]
    assert graph.get(ARTICLE, "schema:creator") == graph.get(ARTICLE, "k:authorList")
    assert graph.get(ARTICLE, "schema:isPartOf/schema:issn") == [ISSN]
    assert graph.find("[] a schema:Periodical ; schema:name ?x") == ["Moss Letters"]


def test_an_exact_date_wins_over_a_better_sources_year_and_the_repeats_are_no_variants(build):
    entry = product(1, doi="10.5555/a1", author="Lee A", inside=element("date", "2023-04-01"))
    graph = build(grant(1, products=[entry]), crossref("10.5555/a1", authors=[("Ann", "Lee")]))
    assert graph.get(doi("10.5555/a1"), "schema:datePublished") == ["2023-04-01"]
    assert graph.get(doi("10.5555/a1"), "schema:creator") == ["Ann Lee"]
    assert graph.count("k:Variant") == 0


def test_a_reported_issn_finds_a_registrys_journal_and_changes_none(build):
    record = crossref("10.5555/a1", ISSN=[ISSN, ONLINE_ISSN], **{"container-title": ["Moss"]})
    entries = [
        product(1, "Another", journalTitle="Lichen", issn=ISSN),
        product(2, doi="10.5555/a1", issn="9999-9978"),
    ]
    graph = build(grant(1, products=entries), record)
    assert graph.count("k:Journal") == 1
    assert graph.find("[] schema:isPartOf/schema:name ?x") == ["Moss", "Moss"]
    assert graph.find("[] a k:Journal ; schema:alternateName ?x") == []


def test_a_member_is_affiliated_as_their_latest_project_says_unless_they_have_a_record(build):
    retired = member("某 乙", "10000002", inside=fields(institution="甲大学"))
    post = {"affiliation:institution": label("甲大学"), "until": {"commonEra:year": 2020}}
    graph = build(
        grants(
            adoption(1, 2015, host="甲大学", members=[retired]), adoption(2, 2020, host="乙大学")
        ),
        json.dumps(researcher("10000002", affiliations_history=post)),
    )
    assert graph.get(person("10000001"), "schema:affiliation/schema:name") == ["乙大学@ja"]
    assert graph.get(person("10000002"), "schema:affiliation") == []
