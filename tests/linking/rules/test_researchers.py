"""Only identifiers make two records one person."""

import json

from kaken2rdf.linking.rules.researchers import follow_superseded_numbers
from kaken2rdf.mapping.evidence import FormerNumber
from tests.support.builders import (
    crossref,
    grant,
    member,
    member_row,
    orcid,
    product,
    researcher,
)
from tests.support.graphs import doi, person, project
from tests.support.rules import run_rule

ONE = person(10000001)


def test_a_superseded_number_leads_to_the_current_one(build):
    graph = build(
        grant(
            1,
            members=[member("山田 花子", "10000003")],
            rows=[member_row("M", "山田 花子", "10000001")],
        ),
        json.dumps(researcher("10000002", id_person_erad_alternative=["10000003"])),
        json.dumps(researcher("10000001", id_person_erad_alternative=["10000002"])),
    )
    assert (
        graph.find("?x a k:Researcher")
        == graph.get(project(1), "k:participation/k:researcher")
        == [ONE]
    )
    assert graph.get(ONE, "k:eradNumber") == ["10000001"]


def test_stated_ids_merge_and_make_authors(build):
    graph = build(
        json.dumps(
            researcher(
                "10000001", id_orcid=[orcid(1)], id_person_researchmap=["hanako", "R000000123"]
            )
        ),
        grant(
            1,
            rows=[member_row("M", "Hanako Y", rmapCode="hanako")],
            products=[product(1, doi="10.5555/a1", author="山田 花子")],
        ),
        crossref("10.5555/a1", authors=[("H.", "Kawaguchi", orcid(1))]),
    )
    assert (
        graph.find("?x a k:Researcher")
        == graph.find("?s schema:author ?x")
        == graph.find("?s k:member ?x")
        == [ONE]
    )
    assert graph.get(ONE, "owl:sameAs") == [
        f"<https://orcid.org/{orcid(1)}>",
        "<https://researchmap.jp/hanako>",
    ]
    assert not graph.find("?s k:probableAuthor ?x")


def test_an_id_claimed_twice_merges_nothing(build):
    claims = [
        json.dumps(researcher(n, id_orcid=[orcid(1)], id_person_erad_alternative=["10000009"]))
        for n in ("10000001", "10000002")
    ]
    graph = build(
        *claims,
        crossref("10.5555/a1", authors=[("H", "Y", orcid(1))]),
        grant(1, members=[member("某 某", "10000009")]),
    )
    assert graph.count("k:Researcher") == 4
    assert graph.find("?s schema:author ?x") == [f"<https://orcid.org/{orcid(1)}>"]
    assert (graph.find("?s owl:sameAs ?x"), graph.get(ONE, "k:disputedIdentifier")) == (
        [],
        [orcid(1)],
    )
    assert graph.report.warning_counts == {"disputed-identifier": 2}


def test_a_disputed_orcid_does_not_merge_through_another_id(build):
    ids = [{"id_code": orcid(1), "type": "ORCID"}, {"id_code": "example_h", "type": "researchmap"}]
    creator = {"sequence": "1", "type": "person", "researcher_id_list": ids}
    work = {"doi": "10.5555/a1", "title_list": [{"title": "題"}], "creator_list": [creator]}
    graph = build(
        json.dumps(
            researcher("10000001", id_orcid=[orcid(1)], id_person_researchmap=["example_h"])
        ),
        json.dumps(researcher("10000002", id_orcid=[orcid(1)])),
        json.dumps({"status": "OK", "apiType": "doi", "data": work}),
        crossref("10.5555/b2", authors=[("Hanako", "Yamada", orcid(1))]),
    )
    assert graph.get(doi("10.5555/b2"), "schema:author") == [f"<https://orcid.org/{orcid(1)}>"]


def test_two_orcids_that_share_a_weaker_id_are_two_people(build):
    graph = build(
        *(
            grant(n, rows=[member_row("M", f"例示 {n}", orcid=orcid(n), rmapCode="example_h")])
            for n in (1, 2)
        )
    )
    assert len(graph.find("[] k:member ?x")) == 2
    assert graph.find("[] k:disputedIdentifier ?x") == ["example_h"] * 2
    assert not graph.find("?x owl:sameAs []")


def test_trails_of_former_numbers():
    claims = ["ab", "bc", "dc", "ec", "ef", "xy", "yx"]
    tables = run_rule(follow_superseded_numbers, former_number=[FormerNumber(*c) for c in claims])
    assert tables["aliases"] == [("a", "c"), ("b", "c"), ("d", "c")]
    assert [detail[0] for _, detail in tables["open_cases"]] == ["e", "x", "y"]
