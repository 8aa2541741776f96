"""Which graphs a query sees: FROM, the protocol's parameters, and servers that show all at once."""

import pytest

import kaken2rdf
from kaken2rdf.graph.stores import open_store
from kaken2rdf.querying import union
from kaken2rdf.querying.answer import collect
from kaken2rdf.rdf.terms import K
from tests.support import servers
from tests.support.graphs import COSTS
from tests.support.running import cli

OLD, NEW, OTHER = 15_600_000, 16_900_000, 1_000_000
NAMED = f"GRAPH ?g {{ {COSTS} }}"
# The dataset clause, and the amounts that the default graph and the named graphs then show.
DATASETS = [
    ("FROM <urn:new>", [NEW], []),
    ("from<urn:new>from<urn:other>", [OTHER, NEW], []),
    ("FROM <urn:old> FROM <urn:copy> FROM <urn:old>", [OLD], []),
    ("FROM NAMED <urn:new>", [], [NEW]),
    (
        "FROM <urn:old> FROM <urn:copy> FROM NAMED <urn:other> FROM NAMED <urn:other>",
        [OLD],
        [OTHER],
    ),
    ("FROM k:a.graph # FROM <urn:new>\n", [OTHER], []),
    ("FROM <urn:absent>", [], []),
]


@pytest.fixture(scope="module")
def store(editions, tmp_path_factory):
    folder = tmp_path_factory.mktemp("graphs") / "store"
    graphs = {f"urn:{name}": path for name, path in vars(editions).items()}
    for graph, path in (graphs | {"urn:copy": editions.old, K + "a.graph": editions.other}).items():
        kaken2rdf.load(path, folder, graph=graph)
    return folder


@pytest.fixture(scope="module")
def endpoint(store):
    with servers.serving(store, "--graph", "urn:old") as site:

        def values(pattern, dataset="", **fields):
            query = f"PREFIX k: <{K}> SELECT ?x {dataset} {{ {pattern} }} ORDER BY ?x"
            given = {f"{kind}-graph-uri": graphs for kind, graphs in fields.items()}
            rows = site.post("/sparql", data={"query": query, **given}).json()["results"]
            return [int(row["x"]["value"]) for row in rows["bindings"]]

        values.url = str(site.base_url.join("/sparql"))
        yield values


@pytest.mark.parametrize(("dataset", "default", "named"), DATASETS)
def test_from_defines_the_dataset(store, endpoint, ask, dataset, default, named):
    assert ask(store, COSTS, dataset=dataset) == endpoint(COSTS, dataset) == default
    assert ask(store, NAMED, dataset=dataset) == endpoint(NAMED, dataset) == named


def test_the_protocols_dataset_overrides_the_querys(endpoint):
    both = "FROM <urn:other> FROM NAMED <urn:other>"
    for fields, default, named in [
        ({"default": ["urn:new"]}, [NEW], []),
        ({"named": ["urn:new"]}, [], [NEW]),
        ({"default": ["urn:old", "urn:copy"], "named": ["urn:new"]}, [OLD], [NEW]),
    ]:
        assert (endpoint(COSTS, both, **fields), endpoint(NAMED, both, **fields)) == (
            default,
            named,
        )
    assert endpoint(COSTS) == endpoint(COSTS, default=[""]) == [OLD]


@pytest.mark.parametrize("dataset", ["FROM ?g", 'FROM "a"', "FROM absent:a", "FROM"])
def test_a_mistyped_from(store, ask, dataset):
    with pytest.raises(kaken2rdf.InputError, match="line 1: at column 65, "):
        ask(store, COSTS, dataset=dataset)


def test_the_graph_option_overrides_from(store, endpoint, ask):
    for source in (store, endpoint.url):
        assert ask(source, COSTS, "urn:new", "FROM <urn:other>") == [NEW]
    assert ask(endpoint.url, COSTS) == [OLD]
    with pytest.raises(kaken2rdf.UsageError, match="holds several graphs"):
        ask(store, COSTS)


@pytest.fixture(params=["virtuoso", "oxigraph"])
def union_server(request, tmp_path, monkeypatch):
    monkeypatch.setenv("KAKEN2RDF_USER", "dba")
    monkeypatch.setenv("KAKEN2RDF_PASSWORD", "dba")
    options = ["--union-default-graph"] * (request.param == "oxigraph")
    (tmp_path / "server").mkdir()
    with getattr(servers, request.param)(tmp_path / "server", *options) as started:
        yield started


def test_a_union_of_two_dumps_is_refused(editions, union_server, ask):
    kaken2rdf.load(editions.old, union_server.store, graph="urn:a")
    assert ask(union_server.query, COSTS) == [OLD]
    kaken2rdf.load(editions.old, union_server.store, graph="urn:b", replace=True)
    run = cli("query", "funding-by-institution", union_server.query)
    assert (run.returncode, run.out, "--graph with one of: urn:a, urn:b" in run.err) == (
        2,
        "",
        True,
    )
    assert ask(union_server.query, COSTS, "urn:b") == [OLD]
    assert ask(union_server.query, COSTS, dataset="FROM <urn:b>") == [OLD]
    with pytest.raises(kaken2rdf.ServiceError, match="repeats what several default graphs share"):
        ask(union_server.query, COSTS, dataset="FROM <urn:a> FROM <urn:b>")


@pytest.mark.outside
def test_replacing_the_default_graph_of_a_union(editions, tmp_path, ask):
    with servers.oxigraph(tmp_path / "server", "--union-default-graph") as started:
        kaken2rdf.load(editions.other, started.store, graph="urn:a")
        for dump in (editions.old, editions.new):
            loaded = kaken2rdf.load(dump, started.store, replace=True)
            assert loaded.graph_size == loaded.triples
        with pytest.raises(kaken2rdf.ServiceError, match="several graphs"):
            ask(started.query, COSTS)
        kaken2rdf.load(editions.old, started.store, graph="urn:b")
        with pytest.raises(kaken2rdf.UsageError, match="--replace"):
            kaken2rdf.load(editions.old, started.store)


@pytest.mark.outside
def test_a_count_of_an_empty_default_graph_is_no_answer(editions, tmp_path, ask):
    with servers.oxigraph(tmp_path / "server") as started:
        kaken2rdf.load(editions.old, started.store, graph="urn:a")
        with pytest.raises(kaken2rdf.ServiceError, match="named graph"):
            ask(started.query, f"{{ SELECT (COUNT(*) AS ?x) {{ {COSTS.replace('?x', '?y')} }} }}")


@pytest.mark.parametrize(
    ("default", "mixes"),
    [("old new", True), ("old", False), ("other", False), ("old new other", False)],
)
def test_a_union_that_repeats_no_statement(editions, tmp_path, default, mixes):
    """The default graph is filled by hand, as a server that unites graphs as sets shows it."""
    for name in ("old", "new"):
        kaken2rdf.load(getattr(editions, name), tmp_path / "store", graph=f"urn:{name}")
    for name in default.split():
        kaken2rdf.load(getattr(editions, name), tmp_path / "store", add=True)
    with open_store(tmp_path / "store") as opened:
        graphs = ["urn:old", "urn:new"]
        assert union.mixes_dumps(lambda text: collect(opened.run(text)), graphs) is mixes
