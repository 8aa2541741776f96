"""The embedded store beside the user's files, other loads, readers and killed runs."""

import os
import shutil
import subprocess
import sys

import psutil
import pytest
from pyoxigraph import Store

import kaken2rdf
from kaken2rdf.graph.stores import open_store
from tests.support import servers
from tests.support.graphs import COSTS, leftovers, project
from tests.support.running import cli, posix

OLD, NEW = [15_600_000], [16_900_000]
NO_LINKS = "import os\ndef refuse(*_): raise PermissionError\nos.link = refuse"
NO_COPY = "import kaken2rdf.graph.store_folder as folder; folder.COPY_BYTES = 0"


@pytest.fixture
def store(editions, tmp_path):
    kaken2rdf.load(editions.old, tmp_path / "store")
    return tmp_path / "store"


@pytest.fixture(params=["links", "copies"])
def file_system(request, monkeypatch):
    def refuse(*_):
        raise PermissionError

    if request.param == "copies":
        monkeypatch.setattr(os, "link", refuse)
    return request.param


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def costs_in(graph):
    return [int(yen) for (yen,) in graph.values(f"SELECT ?x {{ {COSTS} }}")]


@pytest.mark.usefixtures("file_system")
def test_the_users_files_survive_every_load(editions, store, ask):
    (store / "notes").mkdir()
    names = [
        "notes/000001.sst",
        "報告.xlsx",
        "LOG",
        "2024.log",
        "20240401.log",
        "000099.log",
        "20240401.sst",
    ]
    for name in names:
        (store / name).write_text(f"本日分 {name}", encoding="utf-16")
    (store / "040124.log").touch()
    backup = shutil.copytree(store, store.with_name(".store.old"))
    dump = shutil.copy(editions.new, store)
    kaken2rdf.load(editions.old, store)
    assert cli("load", dump, "--to", store, "--replace", cwd=store).returncode == 0
    kaken2rdf.load(dump, store, replace=True)
    assert [(store / n).read_text(encoding="utf-16") for n in names] == [
        f"本日分 {n}" for n in names
    ]
    assert ((store / "040124.log").exists(), ask(backup, COSTS)) == (True, OLD)
    assert (store / "new.ttl").read_bytes() == editions.new.read_bytes()
    assert (ask(store, COSTS), leftovers(store)) == (NEW, [])


def test_the_folder_stays_an_oxigraph_store(editions, store):
    size = kaken2rdf.load(editions.new, store, replace=True).graph_size
    assert len(Store(store)) == size


def test_a_refused_load_changes_no_byte(editions, store):
    before = contents(store)
    run = cli("load", editions.new, "--to", store)
    assert (run.returncode, "--replace" in run.err, contents(store)) == (2, True, before)
    assert cli("load", editions.new, "--to", store, "--add").returncode == 0


def test_two_editions_in_one_file_are_refused(editions, tmp_path):
    joined = tmp_path / "joined.ttl"
    joined.write_bytes(editions.old.read_bytes() + editions.new.read_bytes())
    with pytest.raises(kaken2rdf.UsageError, match=r"k:totalCost of \S+ two values"):
        kaken2rdf.load(joined, tmp_path / "store")
    assert not (tmp_path / "store").exists()


@pytest.mark.parametrize("replace", [False, True])
def test_a_second_load_is_told_to_wait(editions, tmp_path, ask, replace):
    store, others = tmp_path / "store", []

    def load_too(stage, *_):
        if stage == "Indexing":
            others.append(cli("load", editions.new, "--to", store, "--replace"))

    kaken2rdf.load(editions.old, store, replace=replace, progress=load_too)
    assert [(run.returncode, "Wait for it" in run.err) for run in others] == [(2, True)]
    assert ask(store, COSTS) == OLD


@pytest.mark.outside
def test_a_store_that_another_program_writes_is_left_alone(editions, store):
    with servers.oxigraph(store), pytest.raises(kaken2rdf.Kaken2RdfError, match="another program"):
        kaken2rdf.load(editions.new, store, replace=True)


@pytest.mark.usefixtures("file_system")
def test_a_reader_sees_one_version_at_every_step_of_an_exchange(editions, store, monkeypatch):
    seen, replace = [], os.replace

    def look(*paths):
        with open_store(store) as graph:
            seen.append(costs_in(graph))
        replace(*paths)

    monkeypatch.setattr(os, "replace", look)
    kaken2rdf.load(editions.new, store, replace=True)
    assert len(seen) > 5
    assert seen == [NEW] * len(seen)


def test_a_load_that_gets_between_a_readers_links(editions, store, monkeypatch):
    link, pending = os.link, [editions.new]

    def link_then_load(*paths):
        link(*paths)
        if pending:
            kaken2rdf.load(pending.pop(), store, replace=True)

    monkeypatch.setattr(os, "link", link_then_load)
    with open_store(store) as graph:
        assert costs_in(graph) == NEW


def test_a_reader_keeps_its_version_or_is_told(editions, store, file_system, monkeypatch):
    def read_across_a_load():
        with open_store(store) as graph:
            kaken2rdf.load(editions.new, store, replace=True)
            return costs_in(graph)

    assert read_across_a_load() == OLD
    if file_system == "copies":
        monkeypatch.setattr("kaken2rdf.graph.store_folder.COPY_BYTES", 0)
        with pytest.raises(kaken2rdf.Kaken2RdfError, match="loaded anew"):
            read_across_a_load()


@pytest.mark.many_cases
@pytest.mark.parametrize("prelude", ["", f"{NO_LINKS}\n{NO_COPY}"], ids=["links", "in place"])
def test_a_server_answers_from_one_version(editions, store, prelude):
    query = {"query": "SELECT ?x { ?p <https://w3id.org/kaken2rdf/ontology#totalCost> ?x }"}
    with servers.serving(store, prelude=prelude) as site:
        assert "15600000" in site.get("/sparql", params=query).text
        kaken2rdf.load(editions.new, store, replace=True)
        for child in psutil.Process(site.process.pid).children():
            if "spawn_main" in str(child.cmdline()):
                child.kill()
        site.get("/sparql", params=query)  # It finds the worker dead.
        answer = site.get("/sparql", params=query)
        page = site.get("/thing", params={"iri": project(1)[1:-1]})
    if prelude:
        assert (answer.status_code, page.status_code, "loaded anew" in page.text) == (
            503,
            503,
            True,
        )
    else:
        assert ("15600000" in answer.text, "15,600,000" in page.text) == (True, True)


KILLS = {
    "staging": ("progress=lambda stage, *_: stage == 'Indexing' and os._exit(9)", "", OLD),
    "exchanging": ("", "os.replace = lambda *_: os._exit(9)", NEW),
}


@posix
@pytest.mark.parametrize("moment", KILLS)
def test_a_later_load_clears_up_after_a_killed_one(editions, store, tmp_path, ask, moment):
    option, prelude, expected = KILLS[moment]
    (temporary := tmp_path / "temporary").mkdir()
    call = f"kaken2rdf.load(*sys.argv[1:3], replace=True, temp_dir=sys.argv[3], {option})"
    script = f"import os, sys, kaken2rdf\n{prelude}\n{call}"
    killed = subprocess.run([sys.executable, "-c", script, editions.new, store, temporary])
    assert (killed.returncode, len(leftovers(store)) >= 2) == (9, True)
    assert ask(store, COSTS) == expected
    kaken2rdf.load(editions.other, store, temp_dir=temporary)
    assert ask(store, COSTS) == [1_000_000, *expected]
    assert (os.listdir(temporary), leftovers(store)) == ([], [])


def test_a_swap_that_the_first_release_left_half_done(editions, store, ask):
    (store / "notes.txt").write_text("mine")
    shutil.copytree(
        store, store.with_name(".store.new"), ignore=shutil.ignore_patterns("*.txt", ".*")
    )
    store.rename(store.with_name(".store.old"))
    kaken2rdf.load(editions.other, store)
    assert (ask(store, COSTS), (store / "notes.txt").read_text()) == ([1_000_000, *OLD], "mine")
    assert not list(store.parent.glob(".*"))
