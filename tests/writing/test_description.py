"""What a dump says about itself."""

import json
from collections import Counter

import pytest

from tests.support.builders import crossref, grant
from tests.support.running import EXAMPLES, cli

CC_BY = "https://creativecommons.org/licenses/by/4.0/"


@pytest.mark.parametrize(
    "name", ["example", pytest.param("everything_real", marks=pytest.mark.real_files)]
)
def test_the_counts_are_exact(name, request):
    graph = request.getfixturevalue(name)
    assert graph.find("[] a void:Dataset, dcat:Dataset ; void:triples ?x") == [len(graph.store)]
    for kind, measure, pattern in (
        ("class", "entities", "[] a ?x"),
        ("property", "triples", "[] ?x []"),
    ):
        stated = graph.rows(
            "?x ?n", f"[] void:{kind}Partition [ void:{kind} ?x ; void:{measure} ?n ]"
        )
        counted = graph.rows("?x ?n", f"SELECT ?x (COUNT(*) AS ?n) {{ {pattern} }} GROUP BY ?x")
        assert Counter(stated) == Counter(counted)


def test_sources_terms_and_the_newest_record(build):
    deposited = {"date-time": "2025-03-04T05:06:07Z"}
    graph = build(
        grant(1, modified="2024-01-01T00:00:00Z"), crossref("10.5555/a1", deposited=deposited)
    )
    assert graph.find("[] a void:Dataset ; dcterms:modified ?x") == ["2025-03-04T05:06:07Z"]
    assert graph.find("[] a void:Dataset ; k:source [ schema:url ?x ; dcterms:rights [] ]") == [
        "<https://kaken.nii.ac.jp/>",
        "<https://www.crossref.org/>",
    ]
    assert "<http://www.w3.org/2004/02/skos/core>" in graph.find("[] void:vocabulary ?x")
    assert graph.find("[] dcterms:license ?x") == []
    assert build("研究課題/領域番号,研究課題名\n98K00001,題").find("[] dcterms:modified ?x") == []


def test_a_licence_is_an_iri():
    assert f"dcterms:license <{CC_BY}>" in cli("convert", EXAMPLES, "--license", CC_BY).out
    run = cli("convert", EXAMPLES, "--license", "CC BY 4.0")
    assert (run.returncode, CC_BY in run.err) == (2, True)


def test_json_keys_keep_their_meaning():
    context = json.loads(cli("convert", EXAMPLES, "-f", "jsonld").out)["@context"]
    meanings = {
        "currency": "k:currency",
        "description": "schema:description",
        "license": "schema:license",
        "property": "k:property",
        "sameAs": "owl:sameAs",
        "source": "k:source",
        "value": "k:value",
    }
    terms = {key: context[key] for key in meanings}
    assert {
        k: term if isinstance(term, str) else term["@id"] for k, term in terms.items()
    } == meanings
