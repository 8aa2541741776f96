"""SQL on the tables and SPARQL on the graph give the same bytes, so each is the other's oracle."""

import lzma
import re
import tarfile
from itertools import islice

import pytest

import kaken2rdf
from benchmarks.corpus import write_corpus
from kaken2rdf.graph import stores
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.tables.build import TABLE_NAMES
from kaken2rdf.querying.answer import collect
from kaken2rdf.querying.answering import answer_question
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.questions import portable
from kaken2rdf.querying.sparql_engine import SparqlEngine
from kaken2rdf.querying.table_engine import TableEngine
from tests.support import tangled
from tests.support.running import CASES, EXAMPLES, RELEASED, cli, remembering

WITH_SQL = [name for name, question in portable().items() if question.sql]
INVENTED = {
    "institution": "例示大学",
    "project": "jp99k00001",
    "researcher": "90000001",
    "category": "基盤研究（Ｃ）",
    "topic": "ｱﾏﾓ",
    "from": "令和3",
    "to": "2019",
    "year": "2023",
    "level": "medium",
    "rule": "author-name",
    "lang": "ja",
    "exclude": "若手研究",
    "department": "理学研究科",
    "section": "小区分45040:例示関連",
    "predecessors": "yes",
    "mandate": "yes",
    "members": "3",
}
OWN_VALUES = {
    "real": {"institution": "大阪大学", "project": "19KK0341", "topic": "がん", "to": "2021"},
    "corpus": {"institution": "第0例示大学", "topic": "細胞"},
    "examples": {"category": "Example Core Grant"},
}


def inputs_of(name, folder, request):
    if name == "real":
        shared = request.getfixturevalue("shared")
        with lzma.open(shared / "samples/kaken-grants-2021.csv.xz") as lines:
            text = b"".join(islice(lines, 4000))
        (folder / "some.csv").write_bytes(text[: text.rindex(b'\n"') + 1])
        return [shared / "data", folder / "some.csv"]
    if name == "corpus":
        return write_corpus(folder / "corpus", 25).parent
    if name == "examples":
        return [EXAMPLES, CASES / "projects", CASES / "csv", CASES / "office/grants.xml"]
    return tangled.write(folder / "tangled", name)


@pytest.fixture(
    scope="module",
    params=[
        "examples",
        pytest.param("real", marks=pytest.mark.real_files),
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("corpus", "seed 1", "seed 2", "seed 3", "1", "2", "3")
        ),
    ],
)
def engines(request, tmp_path_factory):
    """A number is a release, whose dump lacks the terms that later ones count by."""
    name, folder = request.param, tmp_path_factory.mktemp("engines")
    path = RELEASED / name / "graph.ttl" if name.isdecimal() else folder / "graph.nt"
    if not name.isdecimal():
        kaken2rdf.convert(inputs_of(name, folder, request), path)
    with OpenedGraph(path) as graph:
        graph.tables.prepare(TABLE_NAMES)
        sparql = SparqlEngine(remembering(lambda text: collect(graph.local.run(text))))
        # A streamed answer is computed anew for each form that it is written in.
        yield TableEngine(graph), sparql, name == "examples", INVENTED | OWN_VALUES.get(name, {})


def written(answer, format):
    return b"".join(answer.pieces(format)).decode()


@pytest.mark.parametrize("name", WITH_SQL)
def test_both_engines_give_the_same_bytes(engines, name):
    *both, streams, values = engines
    question = portable()[name]
    each = [{one.name: values[one.name]} for one in question.parameters if one.name != "text"]
    together = {
        key: value for one in each for key, value in one.items() if key not in ("from", "lang")
    }
    several = [{"institution": [values["institution"], "架空工業大学", "none such"]}]
    several += [
        {"institution": "例示大字", "category": "基盤C", "department": "理学", "section": "海"}
    ]
    several += [{"exclude": ["若手研究", "基盤研究(B)", "若手"]}]
    several = [{k: v for k, v in one.items() if k in together} for one in several]
    for params in [{}, *each, together, *filter(None, several)]:
        tables, sparql = (
            answer_question(BoundQuestion(question, params, None), engine, streams=streams)
            for engine in both
        )
        for form in ("csv", "json"):
            assert written(tables, form) == written(sparql, form), params
        # Only the tables know for which years each institution is loaded.
        hints = [
            hint for hint in tables.hints if not re.search("not loaded for all|未収録のため", hint)
        ]
        assert (list(tables), hints) == (list(sparql), sparql.hints), params


def test_the_invented_graphs_have_rows_for_every_question(tmp_path):
    kaken2rdf.convert(tangled.write(tmp_path / "tangled", "seed 1"), tmp_path / "graph.nt")
    with kaken2rdf.open(tmp_path / "graph.nt") as graph:
        assert [name for name in WITH_SQL if not graph.query(name)] == []


@pytest.mark.parametrize("release", ["1", "2"])
def test_the_command_on_a_released_store(release, tmp_path):
    with tarfile.open(RELEASED / release / "store.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    tables, sparql = (
        cli("query", "project-outputs", tmp_path / "store", "-f", "csv", "--engine", engine).out
        for engine in ("tables", "sparql")
    )
    assert tables == sparql
    assert "10.5555/example.001" in tables


def test_a_dump_needs_no_triple_store(example, tmp_path, monkeypatch):
    monkeypatch.delattr(stores, "Store")
    assert len(kaken2rdf.query("projects", example.path)) == 8
    kaken2rdf.export("xlsx", example.path, tmp_path / "book.xlsx")
    with pytest.raises(NameError, match="Store"):
        kaken2rdf.query("projects", example.path, engine="sparql")


@pytest.mark.parametrize(
    ("name", "source", "engine", "said"),
    [
        ("projects", None, "duckdb", "tables or sparql, not 'duckdb'"),
        ("researcher-ids", None, "tables", "researcher-ids has only SPARQL"),
        ("SELECT * { ?s ?p ?o }", None, "tables", "the query has only SPARQL"),
        ("projects", "http://127.0.0.1:1/sparql", "tables", "an endpoint has no tables"),
    ],
)
def test_an_engine_that_cannot_answer(example, name, source, engine, said):
    with pytest.raises(kaken2rdf.UsageError, match=said):
        kaken2rdf.query(name, source or example.path, engine=engine)
