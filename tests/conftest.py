import os
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import kaken2rdf
from tests.graphs import Dump

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def missing(reason):
    """Skip, except in CI, which must have everything."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def cli(*arguments, stdin=None, env=None, cwd=None):
    result = subprocess.run(
        [sys.executable, "-m", "kaken2rdf", *map(str, arguments)],
        input=stdin,
        capture_output=True,
        cwd=cwd,
        env={**os.environ, "PYTHONUTF8": "1", **(env or {})},
        timeout=300,
    )
    result.out, result.err = result.stdout.decode(errors="replace"), result.stderr.decode()
    assert "Traceback" not in result.err, result.err
    return result


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        missing("the real files and definitions are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def real_grant(shared):
    return shared / "data/kaken/grant-19KK0341.xml"


def dump(inputs, path, **options):
    return Dump(path, kaken2rdf.convert(inputs, path, **options))


@pytest.fixture
def build(tmp_path):
    """Convert texts, each as a file of its own."""
    numbers = count()

    def convert(*texts, **options):
        paths = [tmp_path / f"input-{next(numbers)}" for _ in texts]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return dump(paths, tmp_path / f"dump-{next(numbers)}.nt", **{"jobs": 1, **options})

    return convert


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    return dump(EXAMPLES, tmp_path_factory.mktemp("example") / "graph.ttl")


@pytest.fixture(scope="session")
def everything_real(shared, tmp_path_factory):
    return dump(shared / "data", tmp_path_factory.mktemp("real") / "graph.nt")


@pytest.fixture(scope="session", params=["oxigraph", "virtuoso"])
def running_server(request, tmp_path_factory):
    from tests import servers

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
    from types import SimpleNamespace

    pauses = []
    clock = SimpleNamespace(sleep=pauses.append, monotonic=lambda: 0, time=time.time)
    monkeypatch.setattr("kaken2rdf.network.time", clock)
    return pauses
