"""A second DOI in OpenAlex is evidence, not identity."""

import json

import kaken2rdf
from tests.support.builders import crossref
from tests.support.graphs import doi, redirects
from tests.support.reviews import as_csv, review
from tests.support.running import CASES

GRANT = (CASES / "registry/openalex-second-doi/grant.xml").read_bytes()
WORK = json.loads((CASES / "registry/openalex-second-doi/openalex.json").read_bytes())
ONLINE, PRINT = doi("10.5555/logger.online"), doi("10.5555/logger.print")


def doubts(graph):
    return [row["doubt"] for row in kaken2rdf.query("unreported-outputs", graph.path)]


def test_another_title_stays_another_work_with_a_doubt(build):
    graph = build(GRANT, json.dumps(WORK | {"title": "Tariffs of imaginary ports"}))
    assert graph.find("?x a k:Output") == [ONLINE, PRINT]
    assert (graph.get(PRINT, "k:copy"), doubts(graph)) == (
        [],
        ["a reported output is nearly the same"],
    )


def test_two_dois_that_are_both_known_otherwise_are_one_row_of_review(build):
    record = crossref("10.5555/logger.online", WORK["title"], [("Akari", "Kitamori")])
    graph = build(GRANT, json.dumps(WORK), record)
    assert graph.find("?x a k:Output") == [ONLINE, PRINT]
    assert graph.find("[] k:property k:possibleDuplicate ; k:rule ?x") == ["k:rule-second-doi"]


def test_the_merge_can_be_undone(build):
    graph = build(GRANT, json.dumps(WORK))
    assert (redirects(graph)[ONLINE], graph.get(PRINT, "k:doi")) == (
        PRINT,
        ["10.5555/logger.print"],
    )
    parted = build(GRANT, json.dumps(WORK), as_csv(review(graph, second_doi="different")))
    assert (parted.count("k:Output"), parted.report.warnings, doubts(parted)) == (2, [], [""])
