"""Links to other services, and what readers of schema.org find."""

import json

import pytest

import kaken2rdf
from tests.support.builders import adoption, crossref, element, grant, product, ror
from tests.support.graphs import BASE, project
from tests.support.running import ROOT, cli
from tests.support.servers import scripted

HOST = grant(1, summary=element("institution", "例示大学", niiCode="1"))
OUTWARD = [
    "<http://www.wikidata.org/entity/Q2>",
    "<https://isni.org/isni/000000000000001X>",
]
SCHEMA_2 = [
    {"type": "wikidata", "all": ["Q1", "Q2"], "preferred": "Q2"},
    {"type": "isni", "all": ["0000 0000 0000 001X"], "preferred": None},
    {"type": "fundref", "all": ["501100000001", "501100000002"], "preferred": None},
    {"type": "grid", "all": ["grid.1.a"], "preferred": "grid.1.a"},
]


@pytest.mark.parametrize(
    "ids", [SCHEMA_2, {entry["type"].upper(): {**entry} for entry in SCHEMA_2}]
)
def test_a_ror_records_ids_are_as_probable_as_the_match(build, ids):
    record = json.dumps(ror("0zzzzzz01", "例示大学") | {"external_ids": ids})
    graph = build(HOST, record)
    assert graph.find("[] k:probableSameAs ?x") == OUTWARD
    assert graph.find("[] k:rule k:rule-ror-identifier ; k:object ?x") == OUTWARD
    assert graph.find("?x a k:Institution ; owl:sameAs|schema:sameAs []") == []
    review = kaken2rdf.query("review", graph.path).serialize("csv").replace(b"\n,", b"\ndifferent,")
    assert build(HOST, record, review).find("[] k:probableSameAs ?x") == []


def test_only_well_formed_ids_become_addresses(build):
    graph = build(
        grant(1, products=[product(1, pmid="１２３", pmcid="PMC45", naid="110000000001")]),
        grant(2, products=[product(2, "Other", pmid="12> <a", naid="AN00000001")]),
        crossref("10.5555/a1", "Third", funder=None)[:-1]
        + ', "funder": [{"DOI": "10.13039/501100001691"}]}',
    )
    assert graph.find("[] schema:sameAs ?x") == [
        "<https://ci.nii.ac.jp/naid/110000000001/>",
        "<https://doi.org/10.13039/501100001691>",
        "<https://pmc.ncbi.nlm.nih.gov/articles/PMC45/>",
        "<https://pubmed.ncbi.nlm.nih.gov/123/>",
    ]


def test_a_grants_amount_is_the_one_that_counts(build):
    rows = "研究課題/領域番号,研究課題名,総配分額\n20K00001,題,70000\n20K00009,題,90000"
    graph = build(
        adoption("20K00001", 2020, yen=5),
        adoption(2, 2020, status="declined", yen=6),
        adoption(3, 2020),
        rows,
    )
    amounts = graph.rows(
        "?p ?yen", '?p schema:amount [ schema:value ?yen ; schema:currency "JPY" ]'
    )
    assert amounts == [(project("20K00001"), 5), (f"<{BASE}project/number-20K00009/>", 90_000)]
    assert len(graph.find("?x schema:funder [ a schema:FundingScheme ]")) == 4


def test_the_federated_query_against_a_stand_in(example, tmp_path):
    text = (ROOT / "queries/federated/wikidata-institutions.rq").read_text(encoding="utf-8")
    row = {
        "item": {"type": "uri", "value": "http://www.wikidata.org/entity/Q999999999901"},
        "founded": {"type": "literal", "value": "1949"},
    }
    answer = json.dumps({"head": {"vars": list(row)}, "results": {"bindings": [row]}})
    with scripted(
        lambda _: (200, answer, {"Content-Type": "application/sparql-results+json"})
    ) as url:
        (tmp_path / "local.rq").write_text(text.replace("https://query.wikidata.org/sparql", url))
        run = cli("query", tmp_path / "local.rq", example.path, "-f", "tsv")
    assert run.out.splitlines()[1].split("\t")[:3] == ["例示大学", "3", "1949"], run.err
