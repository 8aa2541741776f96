"""A patched graph equals a fresh load, whatever goes wrong on the way."""

import re
import subprocess
import sys
from itertools import pairwise
from types import SimpleNamespace
from urllib.parse import unquote_plus

import httpx
import pytest
from pyoxigraph import DefaultGraph, Store

import kaken2rdf
from kaken2rdf.graph.stores import open_store
from kaken2rdf.loading import patch_check, remote
from kaken2rdf.rdf.terms import K
from kaken2rdf.writing.subjects import DIGEST_RANGE
from tests.support import servers, tangled
from tests.support.graphs import COSTS, project
from tests.support.running import RELEASED, cli, posix


def quads(store):
    with open_store(store) as opened:
        return set(opened.store)


def patch_of(old, new, path):
    kaken2rdf.diff(old, new, path)
    return path


def without_checksum(text):
    """As earlier releases wrote it."""
    return re.sub("H checksum .*\n", "", text)


@pytest.fixture
def raised(editions, tmp_path):
    kaken2rdf.load(editions.old, tmp_path / "store")
    patch = patch_of(editions.old, editions.new, tmp_path / "raise.rdfp")
    return SimpleNamespace(store=tmp_path / "store", patch=patch)


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(3))
def test_a_chain_of_patches_equals_a_fresh_load(tmp_path, seed):
    ending, graph = [("ttl", None), ("nq.gz", "urn:g"), ("nt", None)][seed]
    dumps = [tmp_path / f"{month}.{ending}" for month in range(3)]
    for month, path in enumerate(dumps):
        tangled.write(folder := tmp_path / str(month), seed + month // 2, 12 + 6 * month)
        kaken2rdf.convert(folder, path, graph=graph)
    kaken2rdf.load(dumps[0], tmp_path / "store")
    for old, new in pairwise(dumps):
        report = kaken2rdf.load(patch_of(old, new, tmp_path / "p.rdfp.gz"), tmp_path / "store")
        kaken2rdf.load(new, tmp_path / "fresh", replace=True)
        assert quads(tmp_path / "store") == quads(tmp_path / "fresh")
        assert report.graph_size == len(quads(tmp_path / "fresh"))


def test_applied_once_and_kept_tables_follow(raised):
    def yen():
        return [row["yen"] for row in kaken2rdf.query("projects", raised.store)]

    assert yen() == [15_600_000]
    runs = [cli("load", raised.patch, "--to", raised.store) for _ in range(2)]
    said = [(run.returncode, "already applied" in run.err) for run in runs]
    assert (said, yen()) == ([(0, False), (0, True)], [16_900_000])


def test_a_patch_for_another_graph_is_refused(editions, raised, tmp_path):
    before = quads(raised.store)
    other = patch_of(editions.other, editions.new, tmp_path / "other.rdfp")
    for arguments in ([other], [raised.patch, "--graph", "urn:g"], [raised.patch, "--replace"]):
        assert cli("load", *arguments, "--to", raised.store).returncode == 2
    assert "no store yet" in cli("load", raised.patch, "--to", tmp_path / "new").err
    assert (quads(raised.store), (tmp_path / "new").exists()) == (before, False)


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda text: text.removesuffix("TC .\n"), "cut off"),
        (lambda text: text.replace("\nD ", "\nD } ; DROP ALL ", 1), "line 7"),
        (lambda text: text.replace("TC .", "TA ."), "no place"),
        (lambda text: text.replace("\nA ", "\n# ", 1), "were lost"),
        (lambda text: text.replace("H prev ", "H other "), "does not name"),
        (lambda text: text.replace('"16900000"', '"96900000"'), "edited or garbled"),
        (lambda text: text.replace('"15600000"', '"15600001"'), "edited or garbled"),
        (lambda text: without_checksum(text).replace('"16900000"', '"1"'), "edited or garbled"),
        (lambda text: without_checksum(text).replace('"15600000"', '"1"'), "was edited"),
        (lambda text: text.replace('"16900000"', f'"{"1" * (40 << 20)}"'), "limit of 15 MB"),
        (lambda text: text.replace('"16900000"', f'"{"1" * (20 << 20)}"', 1), "limit of 15 MB"),
    ],
)
def test_a_damaged_patch_changes_nothing(raised, ask, damage, said):
    raised.patch.write_text(damage(raised.patch.read_text(encoding="utf-8")), encoding="utf-8")
    run = cli("load", raised.patch, "--to", raised.store)
    assert (run.returncode, said in run.err, ask(raised.store, COSTS)) == (2, True, [15_600_000])


def test_a_patch_without_a_checksum_is_checked_by_the_dumps_digests(
    example, editions, tmp_path, caplog
):
    kaken2rdf.load(example.path, tmp_path / "store")
    for old, new in pairwise([example.path, editions.old, example.path]):
        patch = patch_of(old, new, tmp_path / "p.rdfp")
        patch.write_text(without_checksum(patch.read_text(encoding="utf-8")), encoding="utf-8")
        assert not kaken2rdf.load(patch, tmp_path / "store").was_applied
    assert caplog.messages == []


def test_the_digest_of_a_real_graph_can_be_worked_out_from_its_store(everything_real):
    digest = patch_check._digest_of_graph(everything_real.store, DefaultGraph()) % DIGEST_RANGE
    assert everything_real.find("[] k:contentDigest ?x") == [f"{digest:032x}"]


def test_the_users_own_triples_are_counted_and_stop_no_patch(raised, tmp_path, caplog):
    (tmp_path / "own.nt").write_text(f'{project(1)} <urn:note> "mine" .\n', encoding="utf-8")
    kaken2rdf.load(tmp_path / "own.nt", raised.store)
    text = raised.patch.read_text(encoding="utf-8")
    raised.patch.write_text(without_checksum(text), encoding="utf-8")
    assert kaken2rdf.load(raised.patch, raised.store).graph_size == len(quads(raised.store))
    assert ["has no checksum" in message for message in caplog.messages] == [True]


@pytest.mark.parametrize("is_patched", [False, True])
def test_a_store_whose_amount_was_edited_is_neither_patched_nor_called_so(raised, is_patched):
    if is_patched:
        kaken2rdf.load(raised.patch, raised.store)
    cost = f"?s <{K}totalCost>"
    Store(raised.store).update(
        f"DELETE {{ {cost} ?o }} INSERT {{ {cost} 5 }} WHERE {{ {cost} ?o }}"
    )
    with pytest.raises(kaken2rdf.UsageError, match="--replace"):
        kaken2rdf.load(raised.patch, raised.store)


def test_a_patch_as_windows_saves_it(raised, ask):
    text = raised.patch.read_text(encoding="utf-8")
    raised.patch.write_text(text, encoding="utf-16", newline="\r\n")
    kaken2rdf.load(raised.patch, raised.store)
    assert ask(raised.store, COSTS) == [16_900_000]


def test_a_released_dump_has_no_digest_and_is_patched_too(example, editions, tmp_path):
    old = min(RELEASED.rglob("*.ttl*"))
    patch = patch_of(old, example.path, tmp_path / "p.rdfp")
    for name, source in (("store", old), ("fresh", example.path), ("other", editions.old)):
        kaken2rdf.load(source, tmp_path / name)
    kaken2rdf.load(patch, tmp_path / "store")
    assert quads(tmp_path / "store") == quads(tmp_path / "fresh")
    assert cli("load", patch, "--to", tmp_path / "other").returncode == 2


@posix
@pytest.mark.parametrize(
    ("dying", "yen"), [("embedded.commit", 15_600_000), ("exchange.duplicate", 16_900_000)]
)
def test_a_kill_leaves_the_store_old_or_new(raised, ask, dying, yen):
    script = f"""import os, sys, kaken2rdf
from kaken2rdf.loading import embedded, exchange
{dying} = lambda *_: os.kill(os.getpid(), 9)
kaken2rdf.load(*sys.argv[1:])"""
    run = subprocess.run([sys.executable, "-c", script, raised.patch, raised.store], check=False)
    assert (run.returncode, ask(raised.store, COSTS)) == (-9, [yen])
    kaken2rdf.load(raised.patch, raised.store)
    assert ask(raised.store, COSTS) == [16_900_000]


@posix
def test_a_full_disk_leaves_the_store_old(raised, ask):
    run = cli("load", raised.patch, "--to", raised.store, limits={"RLIMIT_FSIZE": 4000})
    assert (run.returncode, ask(raised.store, COSTS)) == (2, [15_600_000])


def differing(server, ask, one, other):
    """How many statements only one of two graphs has."""
    sides = (
        f"GRAPH <{a}> {{ ?s ?p ?o }} FILTER NOT EXISTS {{ GRAPH <{b}> {{ ?s ?p ?o }} }}"
        for a, b in ((one, other), (other, one))
    )
    counts = [f"GRAPH <{name}> {{ ?s ?p ?o }}" for name in (one, other)]
    found = [
        ask(server.query, f"{{ SELECT (COUNT(*) AS ?x) {{ {s} }} }}")[0] for s in (*sides, *counts)
    ]
    return found[0] + found[1] + abs(found[2] - found[3])


def test_on_a_server_every_kind_of_value_comes_and_goes(example, editions, server, ask, tmp_path):
    dumps = [editions.old, example.path, editions.new]
    kaken2rdf.load(dumps[0], server.store, graph="urn:patched", replace=True)
    for old, new in pairwise(dumps):
        patch = patch_of(old, new, tmp_path / "p.rdfp")
        loads = [kaken2rdf.load(patch, server.store, graph="urn:patched") for _ in range(2)]
        kaken2rdf.load(new, server.store, graph="urn:fresh", replace=True)
        assert [one.was_applied for one in loads] == [False, True]
        assert differing(server, ask, "urn:patched", "urn:fresh") == 0
    with pytest.raises(kaken2rdf.UsageError, match="is for the dump"):
        kaken2rdf.load(patch_of(*dumps[:2], patch), server.store, graph="urn:patched")


@pytest.mark.parametrize("requests", [1, 2, 3])
def test_an_interrupted_patch_is_noticed_and_finished(
    editions, raised, server, ask, monkeypatch, tmp_path, requests
):
    options, left = {"graph": "urn:interrupted"}, iter(range(requests))
    kaken2rdf.load(editions.old, server.update, replace=True, **options)
    update = remote.RemoteStore._update

    def failing(self, text):
        if next(left, None) is None:
            raise kaken2rdf.ServiceError("The line is down.")
        update(self, text)

    with monkeypatch.context() as patched:
        patched.setattr(remote.RemoteStore, "_update", failing)
        with pytest.raises(kaken2rdf.ServiceError, match="applied in part"):
            kaken2rdf.load(raised.patch, server.update, **options)
    later = patch_of(editions.new, editions.other, tmp_path / "later.rdfp")
    with pytest.raises(kaken2rdf.UsageError, match="was interrupted"):
        kaken2rdf.load(later, server.update, **options)
    assert not kaken2rdf.load(raised.patch, server.update, **options).was_applied
    kaken2rdf.load(editions.new, server.update, replace=True, graph="urn:fresh")
    assert differing(server, ask, "urn:interrupted", "urn:fresh") == 0


@pytest.mark.outside
def test_replacing_on_a_server_without_copy(editions, ask, tmp_path):
    with servers.oxigraph(tmp_path) as behind:

        def proxy(request):
            if "COPY " in unquote_plus(request.body.decode()):
                return 501, "Not implemented"
            headers = {
                name: request.headers.get(name, "*/*") for name in ("Content-Type", "Accept")
            }
            address = behind.store.removesuffix("/store") + request.target
            reply = httpx.request(request.method, address, content=request.body, headers=headers)
            return reply.status_code, reply.content

        with servers.scripted(proxy) as url:
            for edition in (editions.old, editions.new):
                kaken2rdf.load(edition, f"{url.rstrip('/')}/store", replace=True)
        assert ask(behind.query, COSTS) == [16_900_000]
