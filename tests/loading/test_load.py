"""Loading into the embedded store and into real servers, with faults."""

import base64
import signal
import subprocess
import sys
from contextlib import nullcontext

import httpx
import pytest
from pyoxigraph import RdfFormat, serialize

import kaken2rdf
from kaken2rdf.loading import remote
from kaken2rdf.rdf.iris import digest
from kaken2rdf.rdf.terms import expand
from tests.support import servers
from tests.support.builders import grant, grants, period, product
from tests.support.graphs import COSTS, project
from tests.support.running import EXAMPLES, cli, posix

TITLE = '"引用" \\u0041 \\ 𠮷 } #'


@pytest.fixture
def small(build):
    return build(grant(1, TITLE, products=[product(1, date="2020-03", flags={"reviewed": "true"})]))


TITLES = "?s a <https://w3id.org/kaken2rdf/ontology#Project> ; <https://schema.org/name> ?x"
COUNT = "{ SELECT (COUNT(*) AS ?x) WHERE { ?s ?p ?o } }"


def test_embedded_store(example, small, ask, tmp_path):
    store, size = tmp_path / "ストア", example.report.triples
    assert [kaken2rdf.load(example.path, store).graph_size for _ in range(2)] == [size, size]
    kaken2rdf.load(example.path, store, graph="urn:other")
    assert kaken2rdf.load(small.path, store, replace=True).graph_size == small.report.triples
    assert (ask(store, TITLES), ask(store, COUNT, "urn:other")) == ([TITLE], [size])
    assert not list(tmp_path.glob(".*"))


@pytest.mark.parametrize("repeated", [0, 5])
def test_a_dump_in_many_blocks_is_counted_as_the_store_counts(
    example, tmp_path, monkeypatch, repeated
):
    monkeypatch.setattr("kaken2rdf.loading.embedded._SMALLEST_BLOCK", 1)
    lines = serialize(example.store, format=RdfFormat.N_TRIPLES).splitlines(keepends=True)
    (tmp_path / "graph.nt").write_bytes(b"".join(lines[:repeated] + lines))
    report = kaken2rdf.load(tmp_path / "graph.nt", tmp_path / "store")
    assert report.triples == report.graph_size == len(example.store)


def test_a_failed_local_replace_leaves_the_old_graph(example, small, ask, tmp_path):
    def fail(stage, *_):
        if stage == "Indexing":
            raise KeyboardInterrupt

    kaken2rdf.load(small.path, tmp_path / "store")
    (tmp_path / "cut.ttl").write_bytes(example.bytes[:-20])
    assert (
        cli("load", tmp_path / "cut.ttl", "--to", tmp_path / "store", "--replace").returncode == 2
    )
    with pytest.raises(KeyboardInterrupt):
        kaken2rdf.load(example.path, tmp_path / "store", replace=True, progress=fail)
    assert ask(tmp_path / "store", COUNT) == [small.report.triples]
    assert not list(tmp_path.glob(".*"))


@pytest.mark.many_cases
@pytest.mark.parametrize("name", ["a.nq.gz", "a.trig.zst", "a.jsonld"])
def test_a_dump_brings_its_graph_name(example, ask, tmp_path, name):
    kaken2rdf.convert(EXAMPLES, tmp_path / name, graph="urn:named")
    assert kaken2rdf.load(tmp_path / name, tmp_path / "store").graph == "urn:named"
    assert ask(tmp_path / "store", COUNT) == ask(tmp_path / name, COUNT) == [example.report.triples]


def test_a_folder_with_other_files_is_not_made_a_store(example, tmp_path):
    (tmp_path / "thesis.docx").touch()
    assert "is not a store" in cli("load", example.path, "--to", tmp_path, "--replace").err
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.docx"]


@pytest.mark.parametrize("protocol", ["store", "update"])
def test_server(example, small, server, ask, monkeypatch, protocol):
    monkeypatch.setattr(remote, "POST_TRIPLES", 400)
    url, graph, size = getattr(server, protocol), f"urn:load:{protocol}", example.report.triples
    assert [kaken2rdf.load(example.path, url, graph=graph).graph_size for _ in range(2)] == [
        size,
        size,
    ]
    assert (
        kaken2rdf.load(small.path, url, graph=graph, replace=True).graph_size
        == small.report.triples
    )
    assert ask(server.query, TITLES, graph) == [TITLE]
    assert ask(server.query, COUNT, f"urn:kaken2rdf:staging:{digest(f'GRAPH <{graph}>')}") == [0]


def test_all_real_data_loads(everything_real, server):
    loaded = kaken2rdf.load(everything_real.path, server.store, graph="urn:all", replace=True)
    assert loaded.graph_size == everything_real.report.triples


@pytest.mark.outside
def test_wrong_digest_credentials(example, tmp_path):
    with servers.virtuoso(tmp_path) as started:
        login = {"KAKEN2RDF_USER": "dba", "KAKEN2RDF_PASSWORD": "wrong-secret"}
        run = cli("load", example.path, "--to", started.store, "--graph", "urn:g", env=login)
    assert (run.returncode, "refused the credentials" in run.err, "wrong-secret" in run.err) == (
        2,
        True,
        False,
    )


@pytest.mark.outside
@pytest.mark.parametrize("start", [servers.oxigraph, servers.virtuoso])
def test_a_server_killed_in_mid_replace(
    example, small, ask, tmp_path, monkeypatch, impatient, start
):
    monkeypatch.setattr(remote, "POST_TRIPLES", 400)
    monkeypatch.setenv("KAKEN2RDF_USER", "dba")
    monkeypatch.setenv("KAKEN2RDF_PASSWORD", "dba")
    (folder := tmp_path / "server").mkdir()
    with start(folder) as started:
        kaken2rdf.load(small.path, started.store, graph="urn:g")
        with pytest.raises(kaken2rdf.ServiceError, match="keeps failing"):
            kaken2rdf.load(
                example.path,
                started.store,
                graph="urn:g",
                replace=True,
                progress=lambda _, done, __: done >= 800 and servers.kill(started.process),
            )
    with start(folder) as started:
        assert ask(started.query, COUNT, "urn:g") == [small.report.triples]
        assert (
            kaken2rdf.load(example.path, started.store, graph="urn:g", replace=True).graph_size
            == example.report.triples
        )


@pytest.fixture
def through_proxy(example, tmp_path, impatient):
    """Load into Oxigraph through a proxy that may answer in its place."""
    with servers.oxigraph(tmp_path / "server") as started:

        def load(interfere, dump=example.path, **options):
            def answer(request):
                if reply := interfere(request):
                    return reply
                headers = {
                    name: request.headers[name]
                    for name in ("Content-Type", "Accept")
                    if name in request.headers
                }
                real = httpx.request(
                    request.method,
                    started.store.removesuffix("/store") + request.target,
                    content=request.body,
                    headers=headers,
                )
                return real.status_code, real.content

            with servers.scripted(answer) as url:
                return kaken2rdf.load(dump, url + "/store", **options).graph_size

        yield load


@pytest.mark.parametrize(
    ("login", "header"),
    [
        ({"USER": "u", "PASSWORD": "s3cret"}, f"Basic {base64.b64encode(b'u:s3cret').decode()}"),
        ({"TOKEN": "s3cret"}, "Bearer s3cret"),
    ],
)
def test_basic_and_bearer_credentials(example, through_proxy, monkeypatch, login, header):
    def guard(request):
        return request.headers["Authorization"] != header and (
            401,
            "",
            {"WWW-Authenticate": "Basic"},
        )

    with pytest.raises(kaken2rdf.ServiceError, match="KAKEN2RDF_PASSWORD"):
        through_proxy(guard)
    for name, value in login.items():
        monkeypatch.setenv(f"KAKEN2RDF_{name}", value)
    assert through_proxy(guard) == example.report.triples
    with pytest.raises(kaken2rdf.ServiceError, match=r"you sent \w+ \*\*\*"):
        through_proxy(
            lambda request: guard(request) or (422, f"you sent {request.headers['Authorization']}")
        )


def test_retries_and_fallbacks(example, through_proxy):
    size, failures = example.report.triples, [(503, "busy"), (502, "")]
    assert (
        through_proxy(
            lambda request: request.path == "/store" and failures and failures.pop(), graph="urn:a"
        )
        == size
    )
    assert (
        through_proxy(lambda request: request.path == "/store" and (404, ""), graph="urn:b") == size
    )
    assert (
        through_proxy(
            lambda request: request.path != "/store" and (404, ""), graph="urn:b", replace=True
        )
        == size
    )


def test_a_server_that_drops_data_is_found_out(through_proxy):
    with pytest.raises(kaken2rdf.ServiceError, match="counts 0 triples"):
        through_proxy(lambda request: request.path == "/store" and (204, ""))


def test_credentials_in_an_address_are_refused_unprinted(example):
    run = cli("load", example.path, "--to", "http://user:s3cret@127.0.0.1:9/store")
    assert (run.returncode, "s3cret" in run.err) == (2, False)


@pytest.mark.outside
def test_oxigraphs_bulk_recipe(ask, tmp_path):
    triples = kaken2rdf.convert(EXAMPLES, tmp_path / "graph.nt.gz").triples
    command = [servers.program("oxigraph"), "load", "--location", "db", "--file", "graph.nt.gz"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert ask(tmp_path / "db", COUNT) == [triples]


@pytest.mark.outside
def test_virtuosos_bulk_recipe(ask, tmp_path):
    triples = kaken2rdf.convert(EXAMPLES, tmp_path / "graph.nt.gz").triples
    graph = "https://example.org/kaken"
    recipe = f"ld_dir('{tmp_path}', 'graph.nt.gz', '{graph}'); rdf_loader_run(); checkpoint;"
    with servers.virtuoso(tmp_path) as server:
        command = [
            servers.program("isql-vt"),
            f"127.0.0.1:{server.sql}",
            "dba",
            "dba",
            f"exec={recipe}",
        ]
        subprocess.run(command, check=True, capture_output=True)
        assert ask(server.query, COUNT, graph) == [triples]


@pytest.fixture(params=["embedded", "store", "update"])
def target(request, server, tmp_path):
    """Where to load, where to ask, and a graph that no other test uses."""
    if request.param == "embedded":
        return tmp_path / "store", tmp_path / "store", None
    return getattr(server, request.param), server.query, f"urn:{tmp_path.name}"


def test_a_second_amount_is_refused_unless_forced(editions, target, ask):
    to, source, graph = target
    for dump in (editions.old, editions.old, editions.other):
        size = kaken2rdf.load(dump, to, graph=graph).graph_size
    with pytest.raises(kaken2rdf.UsageError, match=r"15600000.*k:totalCost.*16900000.*--replace"):
        kaken2rdf.load(editions.new, to, graph=graph)
    assert (ask(source, COSTS, graph), ask(source, COUNT, graph)) == (
        [1_000_000, 15_600_000],
        [size],
    )
    kaken2rdf.load(editions.new, to, graph=graph, add=True)
    assert ask(source, COSTS, graph) == [1_000_000, 15_600_000, 16_900_000]
    kaken2rdf.load(editions.new, to, graph=graph, replace=True)
    assert ask(source, COSTS, graph) == [16_900_000]


@pytest.mark.parametrize(
    ("name", "values", "is_double"),
    [
        ("schema:name", ['"a"@en', '"b"@en'], True),
        ("schema:name", ['"a"@en', '"b"@en--ltr'], True),
        ("schema:name", ['"a"', '"b\\"@en"'], True),
        ("schema:name", ['"a"@en', '"b"@en-gb', '"c"@ja', '"d"', '"d"'], False),
        ("k:status", ['"a"@en', '"b"@ja'], True),
    ],
)
@pytest.mark.parametrize("way", ["quick", "plain"])
def test_a_dumps_own_doubles(tmp_path, monkeypatch, way, name, values, is_double):
    if way == "plain":
        monkeypatch.setattr("kaken2rdf.loading.doubles._rivals", lambda db, everything: everything)
    lines = (f"{project(1)} <{expand(name)}> {value} .\n" for value in values)
    (tmp_path / "graph.nt").write_text("".join(lines))
    with pytest.raises(kaken2rdf.UsageError, match="two values") if is_double else nullcontext():
        assert kaken2rdf.load(tmp_path / "graph.nt", tmp_path / "store").triples == len(set(values))


def test_a_conflict_is_found_past_a_servers_row_limit(build, server):
    def projects(last_year):
        dated = '<periodOfAward><startDate>2020-04</startDate><endDate estimated="true">2023</endDate></periodOfAward>'
        unchanged = (grant(n, summary=dated) for n in range(100, 199))
        return build(grants(*unchanged, grant(199, summary=period(2020, last_year)))).path

    for _ in range(2):
        kaken2rdf.load(projects(2022), server.store, graph="urn:many")
    with pytest.raises(kaken2rdf.UsageError, match=r"k:endFiscalYear of \S+-199/"):
        kaken2rdf.load(projects(2023), server.store, graph="urn:many")


def test_a_conflict_is_found_on_a_server_without_queries(example, through_proxy, tmp_path):
    def no_queries(request):
        return request.path != "/store" and (404, "")

    raised = tmp_path / "raised.ttl"
    raised.write_bytes(example.bytes.replace(b"k:totalCost 15600000", b"k:totalCost 16900000"))
    assert through_proxy(no_queries) == through_proxy(no_queries) == example.report.triples
    with pytest.raises(kaken2rdf.UsageError, match="--replace"):
        through_proxy(no_queries, raised)


@pytest.mark.parametrize("fault", [KeyboardInterrupt, kaken2rdf.ServiceError("Down.")])
def test_an_interrupted_load_says_what_is_in(example, through_proxy, monkeypatch, fault):
    def stop(stage, done, _total):
        if stage == "Loading" and done:
            raise fault

    monkeypatch.setattr(remote, "POST_TRIPLES", 400)
    with pytest.raises(BaseException, match=r"Part of the data is in the graph \(400 of"):
        through_proxy(lambda _: None, progress=stop)
    with pytest.raises(BaseException, match="The graph is as it was"):
        through_proxy(lambda _: None, progress=stop, replace=True)
    assert through_proxy(lambda _: None) == example.report.triples


@posix
def test_ctrl_c_in_a_remote_load_is_explained(example):
    def interrupt(request):
        if request.path == "/store":
            process.send_signal(signal.SIGINT)
            process.wait(60)
        return 200, '{"head": {"vars": ["n"]}, "results": {"bindings": []}}'

    with servers.scripted(interrupt) as url:
        command = [sys.executable, "-m", "kaken2rdf", "load", example.path, "--to", url]
        with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
            assert b"Part of the data may be in" in process.stderr.read()
    assert process.returncode == 130


@pytest.mark.parametrize("line", ['_:b <urn:p> "a"', "<urn:s> <urn:p> _:b"])
def test_blank_nodes_are_refused(tmp_path, line):
    (tmp_path / "graph.nt").write_text(f"{line} .\n")
    with pytest.raises(kaken2rdf.InputError, match="blank nodes"):
        kaken2rdf.load(tmp_path / "graph.nt", tmp_path / "store")


def test_text_that_looks_like_a_blank_node_is_loaded(tmp_path):
    (tmp_path / "graph.nt").write_text('<urn:_:s> <urn:p> "a _:b _:c" .\n')
    assert kaken2rdf.load(tmp_path / "graph.nt", tmp_path / "store").triples == 1
