"""The same bytes from one process, several, or a cluster; and no hang when a worker dies."""

import os
import subprocess
import sys

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kaken2rdf
from benchmarks.corpus import write_corpus
from kaken2rdf.converting import batches
from kaken2rdf.system import sorting
from kaken2rdf.system.files import quickly_packed
from kaken2rdf.system.workers import Workers
from tests.support.running import cli
from tests.support.servers import free_port, kill, program, running


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return write_corpus(tmp_path_factory.mktemp("corpus"), 260).parent


@pytest.fixture(scope="module")
def expected(corpus):
    return cli("convert", corpus, "--jobs", 1, "--format", "jsonld").stdout


@pytest.mark.many_cases
@pytest.mark.parametrize("method", ["fork", "spawn"] if os.name == "posix" else ["spawn"])
def test_any_number_of_workers(corpus, expected, tmp_path, method):
    script = (
        f"import multiprocessing as m, kaken2rdf.cli as c; m.set_start_method({method!r}); c.main()"
    )
    options = [
        "--jobs",
        "3",
        "--format",
        "jsonld",
        "--memory-limit",
        "128MB",
        "--temp-dir",
        tmp_path,
    ]
    run = subprocess.run(
        [sys.executable, "-c", script, "convert", corpus, *options], capture_output=True, check=True
    )
    assert run.stdout == expected
    assert not list(tmp_path.iterdir())


@pytest.mark.many_cases
@pytest.mark.parametrize("stage", ["Reading", "Writing"])
def test_a_worker_that_dies_is_an_error(corpus, tmp_path, monkeypatch, stage):
    monkeypatch.setattr(batches, "BATCH_BYTES", 200_000)
    others, killed = set(psutil.Process().children()), []

    def sabotage(now, done, _total):
        if killed or now != stage or not done:
            return
        children = set(psutil.Process().children()) - others
        workers = [c for c in children if "resource_tracker" not in str(c.as_dict(["cmdline"]))]
        if len(workers) == 2:
            workers[0].kill()
            killed.append(workers[0])

    with pytest.raises(kaken2rdf.Kaken2RdfError, match="worker process died"):
        kaken2rdf.convert(corpus, tmp_path / "out.nt", jobs=2, temp_dir=tmp_path, progress=sabotage)
    assert not list(tmp_path.iterdir())


@pytest.mark.outside
def test_a_cluster_that_loses_a_worker(corpus, expected, tmp_path, monkeypatch):
    from distributed import Client

    monkeypatch.setattr(batches, "BATCH_BYTES", 300_000)
    port, dask = free_port(), program("dask")
    address, local = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    worker = [
        dask,
        "worker",
        address,
        "--nthreads",
        "1",
        "--no-nanny",
        "--local-directory",
        tmp_path,
        *local,
    ]
    with (
        running([dask, "scheduler", "--port", port, *local], port),
        running(worker) as first,
        running(worker),
    ):
        with Client(address) as client:
            client.wait_for_workers(2, timeout=90)
        kaken2rdf.convert(
            corpus, tmp_path / "out.jsonld", scheduler=address, temp_dir=tmp_path,
            progress=lambda stage, done, _: stage == "Reading" and done > 3_000_000 and kill(first),
        )  # fmt: skip
        assert first.poll() is not None
    assert (tmp_path / "out.jsonld").read_bytes() == expected


def test_starting_up_imports_nothing_heavy():
    script = "import sys, kaken2rdf.cli; print(*{'duckdb', 'rdflib', 'httpx', 'pyoxigraph', 'starlette'} & set(sys.modules))"
    assert (
        subprocess.run(
            [sys.executable, "-c", script], capture_output=True, check=True
        ).stdout.strip()
        == b""
    )


@given(
    st.lists(st.tuples(st.text("ab<>/é", max_size=3), st.text("xy\t", max_size=40)), max_size=200)
)
def test_key_ranges_are_ordered_whole_and_complete(tmp_path_factory, rows):
    folder, lines = tmp_path_factory.mktemp("sorting"), [f"{key}\t{rest}" for key, rest in rows]
    for start in range(0, len(lines), 7):
        text = "".join(line + "\n" for line in lines[start : start + 7])
        (folder / f"{start}.zst").write_bytes(quickly_packed(text.encode()))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sorting, "SLICE_BYTES", 150)
        ranges = [part.lines() for part in sorting.key_ranges(folder, 64, Workers(1))]
    keys = [key for part in ranges for key in sorted({line.partition("\t")[0] for line in part})]
    assert keys == sorted({key for key, _ in rows})
    assert sorted(line for part in ranges for line in part) == sorted(lines)
