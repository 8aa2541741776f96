"""All rules together: on real files, and in any order of the input."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kaken2rdf
from tests.support.builders import (
    grant,
    grants,
    product,
)
from tests.support.graphs import doi, person, project
from tests.support.running import EXAMPLES, dump


def test_the_real_grant_with_crossref_and_ror(shared, real_grant, tmp_path):
    graph = dump([real_grant, shared / "data/crossref", shared / "data/ror"], tmp_path / "out.nt")
    paper, it, who = doi("10.1016/j.advnut.2025.100480"), project("19KK0341"), person(60746486)
    assert (graph.get(paper, "k:acknowledges"), graph.get(paper, "k:reportedFor")) == ([it], [])
    assert graph.get(who, "k:probableOrcid") == ["<https://orcid.org/0000-0003-3285-3633>"]
    assert graph.get(who, "k:orcid|owl:sameAs") == []
    assert len(graph.find(f"?x k:reportedFor {it} ; k:probableAuthor {who}")) == 14
    assert graph.find("?s k:probableRor ?x") == ["<https://ror.org/005pdtr14>"]
    assert graph.count("k:Institution") == graph.count("k:Project") == 1
    assert graph.report.links["award-number"] == 1


def test_every_guess_has_its_evidence(everything_real):
    guesses = "VALUES ?p { k:probableAuthor k:probableOrcid k:probableRor k:acknowledges k:mergedEntry } ?x ?p ?o"
    explained = "?link k:subject ?x ; k:property ?p ; k:object ?o ; k:rule [] ; k:evidence []"
    assert len(everything_real.find(guesses)) > 1000
    assert not everything_real.find(f"{guesses} FILTER NOT EXISTS {{ {explained} }}")


def example_records():
    xml = (EXAMPLES / "grants.xml").read_text(encoding="utf-8")
    records = re.findall(r"<grantAward .*?</grantAward>", xml, re.DOTALL)
    records += [records[0].replace("2024-01-01", "2023-01-01").replace("90000002", "90000077")]
    records += [records[1].replace("低価格", "廉価"), grant(5, products=[product(1), product(2)])]
    works = json.loads((EXAMPLES / "crossref.json").read_bytes())["message"]["items"]
    works += json.loads((EXAMPLES / "researchers.json").read_bytes())["researchers"]
    return records + [json.dumps(work) for work in works]


def in_files(records, size):
    kinds = [[r for r in records if r[0] == start] for start in "<{"]
    xml, lines = ([kind[at : at + size] for at in range(0, len(kind), size)] for kind in kinds)
    return [grants(*group) for group in xml] + ["\n".join(group) for group in lines]


def converted(texts, tmp_path_factory):
    folder = tmp_path_factory.mktemp("arranged")
    for n, text in enumerate(texts):
        (folder / f"{n}.data").write_text(text, encoding="utf-8")
    kaken2rdf.convert([folder, EXAMPLES / "institution-master.xml"], folder / "out.ttl", jobs=1)
    return (folder / "out.ttl").read_bytes()


@pytest.fixture(scope="module")
def in_order(tmp_path_factory):
    return converted(in_files(example_records(), 99), tmp_path_factory)


@pytest.mark.slow
@settings(max_examples=12)
@given(
    st.permutations(example_records()),
    st.lists(st.sampled_from(example_records()), max_size=5),
    st.integers(1, 6),
)
def test_the_same_bytes_however_the_input_is_arranged(
    tmp_path_factory, in_order, shuffled, repeats, size
):
    assert converted(in_files(repeats + shuffled, size), tmp_path_factory) == in_order
