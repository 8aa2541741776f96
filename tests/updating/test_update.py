"""An office's folder, from month to month and through every mishap."""

import gzip
import re
import shutil
import subprocess
import sys
from itertools import groupby

import pytest

import kaken2rdf
from kaken2rdf.converting.run import Conversion
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.stores import open_store
from kaken2rdf.graph.tables import facts
from kaken2rdf.graph.tables.build import FOR_PAGES
from kaken2rdf.rdf.terms import K
from kaken2rdf.updating.folder import Folder
from tests.support.builders import adoption, product
from tests.support.graphs import COSTS, redirects, sheets, things
from tests.support.offices import drop, graph_of, visible
from tests.support.running import EXAMPLES, cli, posix
from tests.support.servers import scripted
from tests.support.services import Services

ROWS = "研究課題/領域番号,研究課題名,研究機関,研究代表者\n99K00001,題,例示大学,某 某 例示大学\n"


@pytest.mark.slow
def test_three_months_of_growing_input_lose_no_iri(tmp_path):
    folder, stored, said = tmp_path / "科研費 フォルダー", set(), []
    assert "data" in cli("update", folder, "--institution", "例示大学", "--lang", "ja").err
    months = [
        {"1.csv": ROWS},
        {"2.xml": adoption("99K00001", 2020, products=[product(1)])},
        {
            "3.xml": adoption(
                "99K00001", 2020, products=[product(1, doi="10.5555/a")], modified="2025-01-01"
            ),
            "4.xml": adoption("99K00002", 2021),
            "master.xml": (EXAMPLES / "institution-master.xml").read_text(encoding="utf-8"),
        },
    ]
    for at, files in enumerate(months):
        for name, text in files.items():
            drop(folder, name, text)
        (folder / "data/1.csv").unlink(missing_ok=True) if at else None
        said.append(cli("update", folder).err)
        graph = graph_of(folder)
        stored |= things(graph)
        assert {redirects(graph).get(iri, iri) for iri in stored} == things(graph)
        with open_store(folder / "store") as opened:
            assert set(opened.store) == set(graph.store)
    assert len(stored - things(graph)) == 4
    assert "前回からの変更：新しい課題 1\n" in said[2]
    assert not re.search("[a-z]+ [a-z]+ [a-z]+|Warning", "".join(said))
    latest = max((folder / "results").iterdir())
    assert str(latest) in said[2]
    assert [row[1] for row in sheets(latest / "changes.xlsx")["変更点"][1:]] == ["99K00002"]
    assert "例示大学" in (latest / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_files_are_those_of_the_single_commands(office, tmp_path, caplog, monkeypatch):
    old, new = shutil.copy(office / "graph.nt.gz", tmp_path / "old.nt.gz"), office / "graph.nt.gz"
    shutil.copytree(EXAMPLES, office / "data/examples")
    results = kaken2rdf.update(office).results
    warned = list(caplog.messages)
    own = {"institution": "例示大学"}
    kaken2rdf.convert(office / "data", tmp_path / "new.nt.gz", used_only=True, previous=old)
    assert new.read_bytes() == (tmp_path / "new.nt.gz").read_bytes()
    kaken2rdf.diff(old, new, tmp_path / "changes.xlsx", **own)
    kaken2rdf.export("xlsx", new, tmp_path / "kaken.xlsx", params=own)
    kaken2rdf.export("report", new, tmp_path / "report.html", params=own)
    for name in ("changes.xlsx", "kaken.xlsx"):
        assert sheets(results / name) == sheets(tmp_path / name)
    assert (results / "report.html").read_bytes() == (tmp_path / "report.html").read_bytes()
    assert len(warned) == len(set(caplog.messages))
    with OpenedGraph(new) as built:
        expected = rows_of(built.tables)
    monkeypatch.setattr(facts, "facts_from_store", lambda *_: pytest.fail("built again"))
    with OpenedGraph(office / "store") as handed:
        assert rows_of(handed.tables) == expected


def rows_of(tables):
    tables.prepare(FOR_PAGES)
    rows = {name: [*map(repr, tables.db.rows(f"FROM {name}"))] for name in FOR_PAGES}
    for name in ("entries", "departments"):  # Their words to search in have no order.
        rows[name] = map(sorted, rows[name])
    return {name: sorted(its) for name, its in rows.items()}


@pytest.mark.many_cases
@pytest.mark.parametrize("mishap", [shutil.rmtree, lambda kept: [p.write_bytes(b"PAR1") for p in kept.glob("*/*")]])  # fmt: skip
def test_changes_are_listed_without_the_last_runs_tables(office, mishap):
    assert list((office / ".kaken2rdf/tables").glob("*/projects.*"))
    mishap(office / ".kaken2rdf/tables")
    drop(office, "2.xml", adoption("99K00002", 2021))
    assert kaken2rdf.update(office).changes == {"new-project": 1}


def test_a_project_that_was_loaded_by_hand_stays_in_the_stores_answers(office, tmp_path):
    own = "<https://example.org/own> a k:Project ; k:counted true ."
    (tmp_path / "own.ttl").write_text(f"@prefix k: <{K}> . {own}")
    kaken2rdf.load(tmp_path / "own.ttl", office / "store")
    drop(office, "2.xml", adoption("99K00002", 2021))
    assert kaken2rdf.update(office).changes == {"new-project": 1}
    with kaken2rdf.open(office / "store") as graph:
        assert len(graph.sql("FROM projects")) == 3


def test_a_changed_report_option_gives_the_same_files_without_converting(
    office, tmp_path, monkeypatch
):
    drop(office, "notes.csv", "氏名,研究者番号\n山田 花子,90000001\n")
    drop(office, "2.xml", adoption("99K00002", 2021))
    kaken2rdf.update(office)
    converted = shutil.copytree(office, tmp_path / "converted")
    for report in converted.glob("results/*/conversion.json"):
        report.write_text("{}")
    plain = kaken2rdf.update(converted, params={"year": 2021}, lang="ja")
    monkeypatch.setattr(Conversion, "run", lambda *_: pytest.fail("converted"))
    quick = kaken2rdf.update(office, params={"year": 2021}, lang="ja")
    for name in ("report.html", "kaken.xlsx", "changes.xlsx"):
        assert (quick.results / name).read_bytes() == (plain.results / name).read_bytes(), name
    assert (quick.is_changed, quick.changes, quick.to_review) == (True, {}, plain.to_review)
    assert ["notes.csv" in note for report in (quick, plain) for note in report.notes] == [True] * 2
    assert not kaken2rdf.update(office).is_changed


def test_nothing_changed_is_said_without_converting(office, monkeypatch):
    before = visible(office)
    (office / "data/1.xml").touch()
    assert not kaken2rdf.update(office).is_changed
    monkeypatch.setattr("kaken2rdf.updating.results.Results", None)
    assert (kaken2rdf.update(office).is_changed, visible(office)) == (False, before)
    assert cli("update", office).err.startswith("Nothing has changed.")


def test_the_users_files_stay_and_an_open_workbook_is_named(office):
    [results] = (office / "results").iterdir()
    (results / "kaken.xlsx").write_bytes(b"edited")
    (results / "~$kaken.xlsx").touch()
    settings = office / "kaken2rdf.toml"
    settings.write_text(settings.read_text("utf-8") + "# 私のメモ\n", "cp932", newline="\r\n")
    (office / "staff.csv").write_text("氏名,部局,研究者番号\n秘密 花子,理学部,90000055\n", "utf-8")
    report = kaken2rdf.update(office, staff=office / "staff.csv", params={"year": 2020})
    assert report.notes == [f"{results / 'kaken.xlsx'} is open in Excel. It stays as it is."]
    assert (results / "kaken.xlsx").read_bytes() == b"edited"
    assert all(text in settings.read_text("utf-8") for text in ("私のメモ", '"staff.csv"', "2020"))
    assert "秘密 花子" in str(sheets(report.results / "kaken.xlsx"))
    assert "秘密".encode() not in graph_of(office).bytes


@pytest.mark.parametrize("name", ["graph.nt.gz", "store"])
def test_a_first_run_replaces_no_other_graph_or_store(tmp_path, editions, name):
    drop(tmp_path, "1.xml", adoption("99K00001", 2020))
    if name == "store":
        kaken2rdf.load(editions.other, tmp_path / name)
    else:
        (tmp_path / name).write_bytes(gzip.compress(b"<urn:a> <urn:b> <urn:c> .\n"))
    before = visible(tmp_path)
    with pytest.raises(kaken2rdf.UsageError, match=r"[Mm]ove it away"):
        kaken2rdf.update(tmp_path)
    assert visible(tmp_path) == before


def test_after_a_failure_the_last_results_and_options_stand(office):
    before = visible(office)
    assert "例示大学?" in cli("update", office, "--institution", "例示大").err
    assert "out of data" in cli("update", office, "--staff", office / "data/1.xml").err
    drop(office, "cut.xml", adoption("99K00002", 2021)[:-30])
    run = cli("update", office)
    assert (run.returncode, "cut.xml" in run.err, visible(office)) == (2, True, before)


@pytest.mark.many_cases
@posix
@pytest.mark.parametrize("dying", ["Folder.commit", "Folder._load", "Path.replace"])
def test_the_run_after_a_kill_recovers(office, ask, dying):
    script = f"""import os, sys, kaken2rdf
from kaken2rdf.updating.folder import Folder, Path
usual = {dying}
def dying(self, *given):
    if not isinstance(self, Path) or given[0].name == "graph.nt.gz" and self.name == "graph.nt.gz":
        os.kill(os.getpid(), 9)
    return usual(self, *given)
{dying} = dying
kaken2rdf.update(sys.argv[1])"""
    drop(office, "2.xml", adoption("99K00002", 2021, yen=2_000_000))
    assert subprocess.run([sys.executable, "-c", script, office], check=False).returncode == -9
    report = kaken2rdf.update(office)
    assert (report.is_changed, len(list((office / "results").iterdir()))) == (True, 2)
    assert ask(office / "store", COSTS) == ask(office / "graph.nt.gz", COSTS) == [10**6, 2 * 10**6]
    assert sheets(report.results / "changes.xlsx")["Changes"][1][:2] == ("New project", "99K00002")


@pytest.mark.slow
def test_what_would_leave_figures_stale_is_told(office):
    head = "研究課題/領域番号,研究課題名,研究機関,研究期間 (年度)\n"
    drop(office, "a.csv", f"{head}99K00001,題,例示大学,2020 – 2025\n99K00007,甲,例示大学,2020\n")
    drop(office, "b.csv", f"{head}99K00007,乙,例示大学,2020\n")
    (office / "stray.xml").touch()
    run = cli("update", office, "--institution", "")
    told = ("stray.xml is outside", "99K00007, differ", "99K00001, a CSV is later")
    assert (run.returncode, [one in run.err for one in told]) == (0, [True] * 3)
    assert "the folder that holds data" in cli("update", office / "data").err


def test_two_runs_do_not_collide(office):
    with Folder(office).locked():
        run = cli("update", office)
    assert (run.returncode, "another update is running" in run.err) == (2, True)


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("layout = 2", "later version"),
        ('staff = "C:\\Users"', "line 1"),
        ("lnag = 'ja'", "lnag"),
        ('staff = "a\\u0000"', "staff"),
    ],
)
def test_wrong_settings_are_explained(office, line, said):
    (office / "kaken2rdf.toml").write_text(line, encoding="utf-8")
    run = cli("update", office)
    assert (run.returncode, "kaken2rdf.toml" in run.err, said in run.err) == (2, True, True)


@pytest.mark.slow
def test_fetch_gets_only_what_the_institution_lacks(tmp_path, impatient):
    folder, services = tmp_path / "office", Services()
    drop(folder, "rows.csv", ROWS + "99K00003,他の題,他大学,他 人 他大学\n")
    with scripted(services) as url:
        kaken2rdf.update(folder, institution="例示大学", api_url=url)
        assert services.requests == []
        report = kaken2rdf.update(folder, fetch=True, api_url=url)
    asked = " ".join(request.target for request in services.requests)
    assert ["99K00001" in asked, "99K00003" in asked, "10.5555" in asked] == [True, False, True]
    assert (report.exit_code, report.changes["new-output"] > 0) == (0, True)
    rows = kaken2rdf.query("source-coverage", folder / "store", params={"project": "99K00001"})
    assert [row["hasXml"] for row in rows] == ["yes"]


def test_a_nul_in_the_settings_gives_a_message(office):
    (office / "kaken2rdf.toml").write_text("staff = 'a\0b'\n", encoding="utf-8")
    with pytest.raises(kaken2rdf.UsageError, match=r"The staff list .* is not there"):
        kaken2rdf.update(office)


def test_progress_names_each_step_of_a_later_month(office):
    drop(office, "2.xml", adoption("99K00002", 2021))
    reports = []
    kaken2rdf.update(office, progress=lambda *report: reports.append(report))
    assert [stage for stage, _ in groupby(stage for stage, _, _ in reports)] == [
        "Reading",
        "Linking",
        "Comparing",
        "Writing",
        "Validating",
        "Comparing",
        "Building tables",
        "Reporting",
        "Loading",
    ]
    tables = [(done, total) for stage, done, total in reports if stage == "Building tables"]
    assert tables == [(done, len(tables) - 1) for done in range(len(tables))]


def test_a_mistyped_identifier_is_explained_in_the_folders_language(office):
    drop(office, "ids.csv", "研究者番号,ORCID\n10000001,0000-0002-1825-0098\n")
    [note] = (note for note in kaken2rdf.update(office, lang="ja").notes if "ids.csv" in note)
    assert ("検査数字に誤り" in note, "ids.csv, line 2" in note) == (True, True)
