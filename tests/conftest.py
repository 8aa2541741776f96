import os
import pickle
import signal
import time
from itertools import count
from types import SimpleNamespace

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import kaken2rdf
from kaken2rdf.rdf.terms import K
from tests.support import running
from tests.support.builders import costs, grant
from tests.support.graphs import Dump
from tests.support.mapping import Mapped
from tests.support.running import EXAMPLES, ROOT, dump, missing

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Every client would read the machine's certificates, and no test needs them.
for variable in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
    os.environ.pop(variable, None)
# A shell starts a background job with SIGINT ignored, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

_OF_OTHER_PROGRAMS = {
    "running_server",
    "through_proxy",
    "union_server",
    "on_jena",
    "page",
    "browser",
}
_with_a_first_case = set()


def pytest_itemcollected(item):
    fixtures = getattr(item, "fixturenames", ())
    if "shared" in fixtures:
        item.add_marker("real_files")
    if _OF_OTHER_PROGRAMS.intersection(fixtures):
        item.add_marker("outside")
    if item.get_closest_marker("many_cases"):
        function = item.nodeid.partition("[")[0]
        if function in _with_a_first_case:
            item.add_marker("slow")
        _with_a_first_case.add(function)


def pytest_runtest_setup(item):
    running.may_use_programs = any(map(item.get_closest_marker, ("outside", "real_files")))


@pytest.fixture(scope="session")
def shared():
    """The only way to the real files, so that every test that reads them is marked."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        missing("the real files and definitions are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def real_grant(shared):
    return shared / "data/kaken/grant-19KK0341.xml"


@pytest.fixture
def write(tmp_path):
    """Write texts, each as a file of its own, and return their paths."""
    numbers = count()

    def paths_of(texts):
        paths = [tmp_path / f"input-{next(numbers)}" for _ in texts]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return paths

    return paths_of


@pytest.fixture
def build(write, tmp_path):
    """Convert texts."""
    numbers = count()

    def convert(*texts, **options):
        return dump(write(texts), tmp_path / f"dump-{next(numbers)}.nt", **{"jobs": 1, **options})

    return convert


@pytest.fixture
def mapped(write):
    """Read and map texts, for a test that needs no link rule."""
    return lambda *texts, **options: Mapped(write(texts), **options)


@pytest.fixture
def ask(tmp_path):
    """The values of ?x in a pattern, from a dump, a store or an endpoint."""

    def values(source, pattern, graph=None, dataset=""):
        text = f"PREFIX k: <{K}> SELECT ?x {dataset} WHERE {{ {pattern} }} ORDER BY ?x"
        (tmp_path / "ask.rq").write_text(text, encoding="utf-8")
        return [row["x"] for row in kaken2rdf.query(tmp_path / "ask.rq", source, graph=graph)]

    return values


@pytest.fixture(scope="session")
def editions(tmp_path_factory):
    """Dumps of one project before and after its amount was raised, and of another project."""
    folder = tmp_path_factory.mktemp("editions")

    def edition(name, number, yen):
        (folder / "in.xml").write_text(grant(number, summary=costs(yen)), encoding="utf-8")
        kaken2rdf.convert(folder / "in.xml", folder / f"{name}.ttl")
        return folder / f"{name}.ttl"

    return SimpleNamespace(
        old=edition("old", 1, 15_600_000),
        new=edition("new", 1, 16_900_000),
        other=edition("other", 2, 1_000_000),
    )


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    return dump(EXAMPLES, tmp_path_factory.mktemp("example") / "graph.ttl")


@pytest.fixture(scope="session")
def opened_example(example):
    with kaken2rdf.open(example.path) as graph:
        yield graph


@pytest.fixture(scope="session")
def everything_real(shared, tmp_path_factory):
    """Converted by whichever of pytest's workers needs it first."""
    own = tmp_path_factory.getbasetemp()
    folder = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    graph, report = folder / "real.nt", folder / "real.pickle"
    with FileLock(folder / "real.lock"):
        if not report.exists():
            report.write_bytes(pickle.dumps(kaken2rdf.convert(shared / "data", graph)))
    return Dump(graph, pickle.loads(report.read_bytes()))


@pytest.fixture(scope="session", params=["oxigraph", "virtuoso"])
def running_server(request, tmp_path_factory):
    from tests.support import servers

    with getattr(servers, request.param)(tmp_path_factory.mktemp(request.param)) as started:
        started.name = request.param
        yield started


@pytest.fixture
def server(running_server, monkeypatch):
    monkeypatch.setenv("KAKEN2RDF_USER", "dba")
    monkeypatch.setenv("KAKEN2RDF_PASSWORD", "dba")
    return running_server


@pytest.fixture
def impatient(monkeypatch):
    """Records the pauses between requests instead of making them."""
    pauses = []
    clock = SimpleNamespace(sleep=pauses.append, monotonic=lambda: 0, time=time.time)
    monkeypatch.setattr("kaken2rdf.network.http.time", clock)
    return pauses
