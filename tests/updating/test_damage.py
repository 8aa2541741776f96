"""`data/` and the last dump are the truth. Whatever else is wrong, `update` mends."""

import json
import os
import shutil
from pathlib import Path

import pytest
from pyoxigraph import Store

import kaken2rdf
from kaken2rdf.graph.stores import open_store
from kaken2rdf.rdf.terms import K
from tests.support.builders import adoption, product
from tests.support.graphs import BASE, COSTS, doi, redirects
from tests.support.offices import drop, graph_of, visible
from tests.support.running import CASES, cli

REBUILT = "The store was missing, damaged or changed, and was rebuilt from the graph."
NOTE = "<urn:mine> <urn:says> 1"


def is_right(office):
    with open_store(office / "store") as opened:
        return set(opened.store) == set(graph_of(office).store)


def largest_table(store):
    return max(store.glob("*.sst"), key=lambda path: path.stat().st_size)


def zero_some_bytes(store):
    for path in store.glob("*.sst"):
        content = path.read_bytes()
        path.write_bytes(content[:20] + bytes(100) + content[120:])


def zero_bytes_far_inside(store):
    """There, a count would run until the memory is full."""
    for path in store.glob("*.sst"):
        content = path.read_bytes()
        middle = len(content) // 2
        path.write_bytes(content[:middle] + bytes(100) + content[middle + 100 :])


def edit(store, update):
    opened = Store(store)
    opened.update(update, prefixes={"k": K})
    opened.flush()


DAMAGE = {
    "deleted": lambda store: largest_table(store).unlink(),
    "zeroed": zero_some_bytes,
    "zeroed inside": zero_bytes_far_inside,
    "cut off": lambda store: os.truncate(largest_table(store), 200),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_store_is_named_and_rebuilt(office, damage):
    damage(office / "store")
    with pytest.raises(kaken2rdf.InputError, match=r"store is damaged .* `kaken2rdf update`"):
        kaken2rdf.query("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", office / "store")
    assert (kaken2rdf.update(office).notes, is_right(office)) == ([REBUILT], True)
    assert not kaken2rdf.update(office).is_changed


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_the_other_remedy_for_a_damaged_store(office, damage):
    damage(office / "store")
    kaken2rdf.load(office / "graph.nt.gz", office / "store", replace=True)
    assert is_right(office)


@pytest.mark.parametrize("loss", [shutil.rmtree, lambda store: (store / "CURRENT").unlink()])
def test_what_is_no_store_any_more_is_rebuilt(office, loss):
    loss(office / "store")
    run = cli("update", office)
    assert (run.returncode, REBUILT in run.err, is_right(office)) == (0, True, True)


def test_a_store_whose_every_file_is_garbled_is_rebuilt(office):
    for path in filter(Path.is_file, (office / "store").iterdir()):
        path.unlink()  # It may be a link to the fixture's file.
        path.write_text("garbled")
    (own := office / "store/20240401.log").write_text("mine")
    assert (kaken2rdf.update(office).notes, is_right(office)) == ([REBUILT], True)
    assert own.read_text() == "mine"


def test_last_months_store_is_brought_up_to_date(office, first_month, ask):
    drop(office, "1.xml", adoption("99K00001", 2020, yen=2_000_000))
    kaken2rdf.update(office)
    shutil.rmtree(office / "store")
    shutil.copytree(first_month / "store", office / "store")
    assert kaken2rdf.update(office).notes == [REBUILT]
    assert ask(office / "store", COSTS) == [2_000_000]


@pytest.mark.slow
def test_an_edited_amount_is_put_right_and_an_own_note_stays(office, ask):
    amount = (
        "DELETE { ?s k:totalCost ?yen } INSERT { ?s k:totalCost 5 } WHERE { ?s k:totalCost ?yen }"
    )
    edit(office / "store", f"{amount} ; INSERT DATA {{ {NOTE} GRAPH <urn:g> {{ {NOTE} }} }}")
    drop(office, "2.xml", adoption("99K00002", 2021, yen=2_000_000))
    assert kaken2rdf.update(office).notes == [REBUILT]
    for engine in ("tables", "sparql"):
        rows = kaken2rdf.query("projects", office / "store", engine=engine)
        assert sorted(row["yen"] for row in rows) == [1_000_000, 2_000_000]
    for graph in (None, "urn:g"):
        assert ask(office / "store", "<urn:mine> <urn:says> ?x", graph) == [1]


def test_a_download_that_changed_but_kept_its_size_and_time(office, ask):
    before = (office / "data/1.xml").stat()
    drop(office, "1.xml", adoption("99K00001", 2020, yen=2_000_000))
    os.utime(office / "data/1.xml", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert kaken2rdf.update(office).changes == {"amount": 1}


@pytest.fixture(scope="module")
def redirected(tmp_path_factory):
    """A folder whose graph has a redirect that only its history gives."""
    folder = tmp_path_factory.mktemp("redirected")
    for value in ("10.5555/typo", "10.5555/right"):
        drop(folder, "1.xml", adoption("99K00001", 2020, products=[product(1, doi=value)]))
        kaken2rdf.update(folder)
    return folder


def set_record(office, **values):
    path = office / ".kaken2rdf/state.json"
    path.write_text(json.dumps(json.loads(path.read_bytes()) | values))


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("loss", "note"),
    [
        (lambda office: shutil.rmtree(office / ".kaken2rdf"), "record was lost"),
        (lambda office: set_record(office, results=7), "record was lost"),
        (lambda office: set_record(office, graph="0" * 64), "not the last run's"),
        (lambda office: (office / "graph.nt.gz").unlink(), "recovered from the store"),
    ],
)
def test_the_redirects_outlast_the_loss_of_a_record_or_a_graph(redirected, tmp_path, loss, note):
    loss(office := shutil.copytree(redirected, tmp_path / "office"))
    report = kaken2rdf.update(office)
    assert ([note in one for one in report.notes], report.changes) == ([True], {})
    leading = redirects(graph_of(office))
    assert leading[doi("10.5555/typo")] == leading[f"<{BASE}output/1>"] == doi("10.5555/right")
    assert is_right(office)


def test_a_backup_of_the_data_and_the_graph_is_enough(redirected, tmp_path):
    shutil.copytree(redirected / "data", tmp_path / "data")
    content = (redirected / "graph.nt.gz").read_bytes()
    (tmp_path / "graph.nt.gz").write_bytes(content)
    report = kaken2rdf.update(tmp_path)
    assert ["restoring a backup" in note for note in report.notes] == [True]
    assert (report.results / "replaced-graph.nt.gz").read_bytes() == content
    assert redirects(graph_of(tmp_path))[doi("10.5555/typo")] == doi("10.5555/right")
    assert is_right(tmp_path)


def test_lost_redirects_are_never_silent(office):
    (office / "graph.nt.gz").unlink()
    shutil.rmtree(office / ".kaken2rdf")
    assert ["redirects are lost" in note for note in kaken2rdf.update(office).notes] == [True]


def test_a_cut_off_graph_is_noticed_and_kept(office):
    os.truncate(office / "graph.nt.gz", 1000)
    before = visible(office)
    with pytest.raises(kaken2rdf.UsageError, match=r"graph\.nt\.gz is damaged"):
        kaken2rdf.update(office)
    assert visible(office) == before


def test_a_staff_list_in_data_is_named_and_not_read(office):
    shutil.copy(CASES / "office/staff-like-an-export.csv", office / "data")
    [note] = kaken2rdf.update(office).notes
    assert "staff-like-an-export.csv looks like a staff list" in note
    assert "無名".encode() not in graph_of(office).bytes


@pytest.mark.slow
def test_a_closed_paper_is_gone_from_the_stores_files(office):
    def files_with_it():
        derived = [*(office / "store").rglob("*"), *(office / ".kaken2rdf").rglob("*")]
        return [path for path in derived if path.is_file() and b"SECRET" in path.read_bytes()]

    lines = (CASES / "privacy/update-closes.jsonl").read_text(encoding="utf-8").splitlines()
    drop(office, "researchmap.jsonl", "\n".join(lines[:-1]))
    kaken2rdf.update(office)
    assert files_with_it() != []
    drop(office, "researchmap.jsonl", "\n".join(lines))
    kaken2rdf.update(office)
    assert (files_with_it(), is_right(office)) == ([], True)


def test_a_staff_list_that_has_moved(office, tmp_path):
    staff = shutil.copy(CASES / "office/staff.csv", tmp_path)
    kaken2rdf.update(office, staff=staff)
    os.remove(staff)
    with pytest.raises(kaken2rdf.UsageError, match=r"staff\.csv is not there.*--staff"):
        kaken2rdf.update(office)


def test_a_mistyped_folder_is_not_created(office):
    (office / "kaken2rdf.toml").write_text('lang = "ja"', encoding="utf-8")
    run = cli("update", office.with_name("movd"), "--institution", "例示大学")
    assert (run.returncode, office.with_name("movd").exists()) == (2, False)
    assert run.err.startswith("エラー")
    assert f"候補：{office}" in run.err


def test_an_earlier_conversion_report_among_the_inputs_is_skipped(office):
    shutil.copy(next(office.glob("results/*/conversion.json")), office / "data")
    assert ["conversion.json" in note for note in kaken2rdf.update(office).notes] == [True]


def test_advice_on_a_full_disk_names_only_the_commands_own_options(office, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    drop(office, "2.xml", adoption("99K00002", 2021))
    monkeypatch.setattr("kaken2rdf.linking.spool.Spool.save", full)
    with pytest.raises(kaken2rdf.Kaken2RdfError, match="TMPDIR") as caught:
        kaken2rdf.update(office)
    assert "--temp-dir" not in str(caught.value)


def test_a_damaged_store_without_checksums_is_rebuilt_too(office):
    (office / "store/.kaken2rdf-checksums").unlink()
    zero_bytes_far_inside(office / "store")
    run = cli("update", office, limits={"RLIMIT_DATA": 4 << 30} if os.name == "posix" else None)
    assert (run.returncode, is_right(office)) == (0, True)


def test_the_store_is_not_taken_for_the_folder(office):
    with pytest.raises(kaken2rdf.UsageError, match="the folder that holds data"):
        kaken2rdf.update(office / "store", institution="例示大学")
