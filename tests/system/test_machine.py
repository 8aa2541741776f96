"""A full disk, and what killed runs leave behind."""

import errno
import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

import kaken2rdf
from kaken2rdf.core.errors import Kaken2RdfError, machine_faults_explained
from kaken2rdf.system.files import atomic_file
from kaken2rdf.system.scratch import scratch_folder
from tests.support.graphs import COSTS, leftovers
from tests.support.running import EXAMPLES, cli, linux, posix


@pytest.mark.many_cases
@posix
@pytest.mark.parametrize(
    "command",
    [
        "load GRAPH --to store",
        "validate GRAPH",
        "serve GRAPH --port 0",
        "export skg-if GRAPH -o out.jsonld",
        "query project-outputs GRAPH -o out.json",
    ],
)
def test_a_full_disk_is_explained(example, tmp_path, command):
    words = [example.path if word == "GRAPH" else word for word in command.split()]
    run = cli(*words, cwd=tmp_path, env={"TMPDIR": str(tmp_path)}, limits={"RLIMIT_FSIZE": 2000})
    assert (run.returncode, "space" in run.err, os.listdir(tmp_path)) == (2, True, []), run.err


@posix
def test_a_disk_that_fills_under_the_store_leaves_it_as_it_was(editions, tmp_path, ask):
    store = tmp_path / "store"
    kaken2rdf.load(editions.old, store)
    run = cli("load", editions.other, "--to", store, limits={"RLIMIT_FSIZE": 40_000})
    assert (run.returncode, "is unchanged" in run.err) == (2, True), run.err
    assert (ask(store, COSTS), leftovers(store)) == ([15_600_000], [])


@linux
@pytest.mark.parametrize("command", [["query", "project-outputs"], ["export", "skg-if"]])
def test_a_full_standard_output(example, command):
    with open("/dev/full", "wb") as full:
        arguments = [sys.executable, "-m", "kaken2rdf", *command, example.path]
        run = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr.startswith(b"Error: The disk is full")) == (2, True)


def test_a_later_run_clears_a_killed_runs_files_and_no_others(tmp_path):
    die = "progress=lambda stage, done, _: stage == 'Writing' and done and os._exit(9)"
    script = (
        f"import os, sys, kaken2rdf; kaken2rdf.convert(sys.argv[1], 'a.nt', temp_dir='.', {die})"
    )
    subprocess.run([sys.executable, "-c", script, EXAMPLES], cwd=tmp_path)
    leftovers = set(os.listdir(tmp_path))
    assert len(leftovers) == 2
    (tmp_path / "kaken2rdf-main").mkdir()
    with scratch_folder(tmp_path) as alive, atomic_file(tmp_path / "b.nt") as stream:
        stream.write(b"alive")
        run = cli("convert", EXAMPLES, ".", "-o", "a.nt", "--temp-dir", ".", cwd=tmp_path)
        assert (run.returncode, alive.is_dir()) == (0, True)
    assert sorted(os.listdir(tmp_path)) == ["a.nt", "b.nt", "kaken2rdf-main"]


def test_on_windows_an_invalid_write_is_a_closed_pipe(monkeypatch):
    monkeypatch.setattr("kaken2rdf.core.errors.sys", SimpleNamespace(platform="win32"))
    with pytest.raises(BrokenPipeError), machine_faults_explained():
        raise OSError(errno.EINVAL, "Invalid argument")
    with pytest.raises(Kaken2RdfError, match=r"a\?b"), machine_faults_explained():
        raise OSError(errno.EINVAL, "Invalid argument", "a?b")


def test_a_missing_runtime_gets_advice():
    with pytest.raises(Kaken2RdfError, match=r"Visual C\+\+"), machine_faults_explained():
        raise ImportError("DLL load failed while importing pyoxigraph")
