"""Award numbers in funding text."""

import json

import pytest

from kaken2rdf.linking.rules.awards import link_awards
from kaken2rdf.mapping.evidence import CitedAward
from tests.support.builders import (
    crossref,
    element,
    fields,
    grant,
)
from tests.support.graphs import doi, project
from tests.support.rules import run_rule


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("funder", "award", "links"),
    [
        ("JSPS", "26330145", True),
        ("", "科研費26330145の助成", True),
        ("A university", "JP15K03461", True),
        ("Japan Science and Technology Agency", "26330145", False),
        ("MEXT", "CREST 26330145", False),
        ("Ministry of Education of China", "26330145", False),
        ("JSPS", "126330145", False),
        ("", "26330145", False),
    ],
)
def test_awards(build, funder, award, links):
    second_number = element("awardNumberList", fields(awardNumber="15K03461"))
    graph = build(
        grant("26330145", body=second_number), crossref("10.5555/a1", award=award, funder=funder)
    )
    assert graph.get(doi("10.5555/a1"), "k:acknowledges") == [project("26330145")] * links


def test_an_award_without_one_project_stays_data(build):
    graph = build(
        grant("19H00001"),
        grant("19H00001", kind="PLANNED"),
        crossref("10.5555/a1", award="19H00001, 19H00002"),
    )
    assert graph.find("?s k:unresolvedAwardNumber ?x") == ["19H00001", "19H00002"]
    assert not graph.find("?s schema:funding ?x")
    assert graph.report.unresolved == {"ambiguous-award": 1, "award-not-loaded": 1}


def test_an_award_number_in_the_funders_name(build):
    funder = [{"name": "JSPS KAKENHI Grant Number JP99K00001"}]
    work = json.dumps(json.loads(crossref("10.5555/a1")) | {"funder": funder})
    graph = build(grant("99K00001"), work)
    assert graph.get(doi("10.5555/a1"), "k:acknowledges") == [project("99K00001")]


def test_the_rule_alone():
    tables = run_rule(
        link_awards,
        cited_award=[CitedAward("<old>", "19H00001", "JSPS: 19H00001")],
        aliases=[("<old>", "<paper>")],
        claims=[("<grant>", "k:awardNumber", '"19H00001"', 1)],
    )
    assert tables["links"] == [
        ("<paper>", "k:acknowledges", "<grant>", "award-number", "JSPS: 19H00001")
    ]


def test_a_long_statement_is_quoted_only_around_each_number(build):
    text = ", ".join(f"19H{n:05}" for n in range(1, 401))
    graph = build(grant("19H00200"), crossref("10.5555/a1", award=text))
    (quote,) = graph.find("[] k:rule k:rule-award-number ; k:evidence ?x")
    assert "19H00199, 19H00200, 19H00201" in quote
    assert len(quote) < len(text) / 4
    assert graph.find("[] k:awardText ?x") == [text]
