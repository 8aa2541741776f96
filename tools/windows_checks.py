"""The main path, and what Windows does differently. The bundle's Python runs this file.

It takes the examples' dump from Linux.
"""

import os
import re
import shutil
import ssl
import subprocess
import sys
import tempfile
import time
import traceback
from pathlib import Path
from unittest import mock

import httpx

import kaken2rdf
from kaken2rdf.graph import turtle_parts
from kaken2rdf.graph.dumps import Dump
from kaken2rdf.graph.stores import open_store
from kaken2rdf.system.scratch import scratch_folder

BUNDLE = Path(sys.executable).parents[1]
COMMAND = [sys.executable, "-m", "kaken2rdf"]
HOLD_SCRATCH = """import sys, time
from kaken2rdf.system.scratch import scratch_folder
with scratch_folder(sys.argv[1]) as folder:
    (folder / "work").write_text("x"); print(folder.name, flush=True); time.sleep(600)"""


def run(*arguments):
    done = subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, check=False)
    assert done.returncode == 0, (arguments, done.returncode, done.stderr)
    return done.stdout


def launch(name, *arguments, **options):
    """Run one of the bundle's launchers, as a double click or a command prompt does."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(["cmd", "/c", "call", BUNDLE / name, *arguments], **pipes, **options)


def the_bundle_runs_only_its_own_code(folder, _dump):
    ssl.create_default_context()  # Only a fetch would otherwise load OpenSSL.
    assert Path(kaken2rdf.__file__).is_relative_to(BUNDLE)
    (folder / "kaken2rdf.py").write_text("raise SystemExit(3)")
    other = os.environ | {"PYTHONPATH": str(folder), "PYTHONHOME": str(folder)}
    with launch("kaken2rdf.cmd", "--version", env=other, cwd=folder) as command:
        assert command.stdout.read().split() == [b"kaken2rdf", kaken2rdf.__version__.encode()]


def from_a_double_click_to_a_report(folder, _dump):
    (home := folder / "山田 花子").mkdir()
    user = os.environ | {"USERPROFILE": str(home)}

    def address_of(app):
        addresses = (re.search(rb"http://[!-~]+", line) for line in app.stderr)
        return next(filter(None, addresses))[0].decode()

    def update():
        choices = {"institution": "例示大学", "language": "ja", "start": "update"}
        return client.post("/app/choices", data=choices)

    def page_after_the_update():
        while "update" in client.get("/app/status").json():
            time.sleep(0.5)
        return client.get("/app").text

    with launch("START.cmd", "--no-browser", env=user) as app:
        address = address_of(app)
        options = {"trust_env": False, "follow_redirects": True, "timeout": 300}
        client = httpx.Client(base_url=address.partition("/app")[0], **options)
        try:
            client.get(address).raise_for_status()
            with launch("START.cmd", "--no-browser", env=user) as second:
                assert address_of(second) == address
            for name in ("grants.xml", "crossref.json"):
                content = Path("examples", name).read_bytes()
                client.post("/app/files", params={"name": f"結果 {name}"}, content=content)
                update()
                page = client.post("/app/cancel").text
                assert "was cancelled" in page, page
                update()
                page = page_after_the_update()
                assert "The update is done" in page, page
                report = re.search(r'id="report" href="([^"]+)"', page)[1]
                assert "例示大学" in client.get(report).text
            assert "example.004" in client.get("/queries/unreported-outputs?run=").text
            client.post("/app/take-out", data={"name": "結果 crossref.json"}).raise_for_status()
        finally:
            client.post("/app/quit")
            app.stdin.close()
        said = app.stderr.read()
        assert b"Traceback" not in said, said
    assert len(list(home.glob("kaken/results/*/report.html"))) == 2
    assert (home / "kaken/removed/結果 crossref.json").exists()


def the_same_bytes_as_on_linux(folder, dump):
    run("convert", "examples", "-o", folder / "グラフ.ttl")
    assert (folder / "グラフ.ttl").read_bytes() == dump.read_bytes()


def from_a_dump_to_answers(folder, dump):
    run("validate", dump)
    run("load", dump, "--to", folder / "store")
    assert b"10.5555/example.004" in run("query", "unreported-outputs", folder / "store")
    run("export", "xlsx", folder / "store", "--institution", "例示大学", "-o", folder / "a.xlsx")
    for _ in range(2):
        run("export", "parquet", folder / "store", "-o", folder / "tables")
    assert len(list((folder / "tables").glob("*.parquet"))) > 10


def two_months_of_an_office(folder, _dump):
    (data := folder / "科研費/data").mkdir(parents=True)
    for name in ("grants.xml", "crossref.json"):
        shutil.copy(Path("examples", name), data)
        run("update", data.parent, "--institution", "例示大学")
    assert len(list(data.parent.glob("results/*/report.html"))) == 2
    assert b"10.5555/example.004" in run("query", "unreported-outputs", data.with_name("store"))


def turtle_is_read_on_several_cores(folder, dump):
    assert Dump(dump).spell_out(folder / "whole.nt", 1)
    spelled_here = mock.Mock(wraps=turtle_parts._spell)
    with mock.patch.multiple(turtle_parts, SMALLEST_PART=1000, _spell=spelled_here):
        assert Dump(dump).spell_out(folder / "parts.nt", 3)
    assert spelled_here.call_count == 1
    assert (folder / "parts.nt").read_bytes() == (folder / "whole.nt").read_bytes()


def replacing_a_store_that_is_being_read(folder, dump):
    store, count = folder / "store", "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
    before = kaken2rdf.load(dump, store).triples
    after = kaken2rdf.convert("examples/grants.xml", folder / "less.ttl", jobs=1).triples
    with open_store(store) as old:
        for _ in range(2):
            assert list(old.values(count)) == [(str(before),)]
            run("load", folder / "less.ttl", "--to", store, "--replace")
            with open_store(store) as new:
                assert list(new.values(count)) == [(str(after),)]
    run("load", dump, "--to", store, "--replace")
    assert [path.name for path in store.iterdir() if path.name.startswith(".")] == [
        ".kaken2rdf-checksums"
    ]


def serving_while_the_store_is_replaced(folder, dump):
    run("load", dump, "--to", folder / "store")
    serve = [*COMMAND, "serve", folder / "store", "--port", "8765"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as server:
        try:
            assert "例示大学" in _page("http://127.0.0.1:8765/?lang=ja")
            run("load", dump, "--to", folder / "store", "--replace")
            assert "99K00001" in _page("http://127.0.0.1:8765/queries/projects?run=")
        finally:
            server.kill()


def _page(address):
    for _ in range(120):
        try:
            return httpx.get(address, trust_env=False, timeout=120).raise_for_status().text
        except httpx.ConnectError:
            time.sleep(0.5)
    raise AssertionError("the server did not start")


def a_closed_pipe(_folder, dump):
    for arguments in (
        ["convert", "examples"],
        ["query", "SELECT * { ?s ?p ?o }", dump, "-f", "csv"],
    ):
        with subprocess.Popen(
            [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
        ) as writer:
            writer.stdout.read(10)
            writer.stdout.close()
            said = writer.stderr.read()
        assert (writer.returncode in (1, 141), said) == (True, b""), (writer.returncode, said)


def only_a_dead_runs_scratch_folder_is_cleared(folder, _dump):
    holding = [sys.executable, "-c", HOLD_SCRATCH, folder]
    with subprocess.Popen(holding, stdout=subprocess.PIPE) as other:
        theirs = folder / other.stdout.readline().decode().strip()
        with scratch_folder(folder):
            is_spared = (theirs / "work").exists()
        other.kill()
    with scratch_folder(folder):
        pass
    assert (is_spared, list(folder.iterdir())) == (True, [])


CHECKS = (
    the_bundle_runs_only_its_own_code,
    from_a_double_click_to_a_report,
    the_same_bytes_as_on_linux,
    from_a_dump_to_answers,
    two_months_of_an_office,
    turtle_is_read_on_several_cores,
    replacing_a_store_that_is_being_read,
    serving_while_the_store_is_replaced,
    a_closed_pipe,
    only_a_dead_runs_scratch_folder_is_cleared,
)


def passes(check, dump):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            check(Path(folder), dump)
        except Exception:
            print(f"FAILED {check.__name__}\n{traceback.format_exc(limit=-2)}")
            return False
    print(f"ok     {check.__name__}")
    return True


if __name__ == "__main__":
    assert os.name == "nt", "Run this with `python dev.py wine`."
    results = [passes(check, Path(sys.argv[1])) for check in CHECKS]
    sys.exit(not all(results))
