"""The manual's commands run, its links lead somewhere, and its reference is current."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest
from lxml import html

import kaken2rdf
from kaken2rdf.querying.questions import bundled
from tests.support import reference
from tests.support.graphs import sheets
from tests.support.running import CASES, EXAMPLES, ROOT, cli, dump
from tests.support.servers import scripted, serving
from tests.support.services import Services

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]
SPAWNING = """import multiprocessing, kaken2rdf.converting.batches as batches
multiprocessing.set_start_method("spawn", force=True)
batches.BATCH_EVENTS = 5
"""


@pytest.mark.many_cases
@pytest.mark.parametrize("name", ["README.md", "README.ja.md"])
def test_the_readme_runs(tmp_path, name):
    text = (ROOT / name).read_text(encoding="utf-8")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shutil.copytree(EXAMPLES, tmp_path / "kaken/data")
    commands = re.findall(
        r"^kaken2rdf ((?:update|convert|validate|query|load|export) .+)$", text, re.MULTILINE
    )
    assert len(commands) >= 2
    for command in commands:
        assert cli(*shlex.split(command), cwd=tmp_path).returncode == 0, command
    written = (tmp_path / "graph.ttl").read_text(encoding="utf-8").splitlines()
    assert set(re.search(r"(?s)```turtle\n(.*?)```", text)[1].splitlines()) <= set(written)
    shown = [line.strip("| ").split(" | ") for line in text.splitlines() if "| KAKENHI-" in line]
    answer = kaken2rdf.query("unreported-outputs", tmp_path / "graph.ttl")
    columns = ("recordId", "doi", "title", "investigator", "source")
    assert shown == [[row[column] for column in columns] for row in answer]
    for script in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        # Spawned workers, as on Windows, and batches so small that the examples need them.
        (tmp_path / "script.py").write_text(SPAWNING + script, encoding="utf-8")
        command = [sys.executable, "-X", "utf8", "script.py"]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
        assert (run.stdout.startswith(b"8 projects"), run.stdout.count(b"projects")) == (True, 1)


@pytest.mark.slow
def test_the_japanese_tutorial(tmp_path):
    text = (ROOT / "docs/tutorial.ja.md").read_text(encoding="utf-8")
    commands = list(map(shlex.split, re.findall(r"^kaken2rdf (.+)$", text, re.MULTILINE)))
    (tmp_path / "kaken/data").mkdir(parents=True)
    shutil.copyfile(EXAMPLES / "grants.xml", tmp_path / "kaken/data/検索結果 (1).xml")
    (tmp_path / "kaken/staff.csv").write_text(re.search("(?s)```csv\n(.*?)```", text)[1], "cp932")
    with scripted(Services()) as url:
        for command in (command for command in commands if command[0] != "serve"):
            local = ["--api-url", url, "--delay", "0"] * ("--fetch" in command)
            run = cli(*command, *local, cwd=tmp_path)
            assert run.returncode == 0, run.err
    _, results = sorted((tmp_path / "kaken/results").iterdir())
    book = sheets(results / "kaken.xlsx")
    assert ("合計", 3, 15_600_000 + 3_900_000 + 26_000_000) in [row[:3] for row in book["概要"]]
    assert [row[1] for row in book["未保有・不明の教員"][1:]] == ["無双 一"]
    assert len(book["未報告の成果"]) > 1
    report = html.fromstring((results / "report.html").read_text(encoding="utf-8"))
    assert report.xpath("//*[@class='tiles']//strong/text()") == ["1", "≥ 2", "≥ 390万円"]
    [(_, store, option, staff)] = (command for command in commands if command[0] == "serve")
    with serving(tmp_path / store, option, tmp_path / staff) as site:
        found = html.fromstring(site.get("/search?q=例示大学&lang=ja").text)
        dashboard = html.fromstring(site.get(found.xpath("//a[.='例示大学']/@href")[0]).text)
        assert dashboard.xpath("//*[@id='totals']//strong/text()")[1] == "3"
        offered = site.get(dashboard.get_element_by_id("workbook").get("href"))
        assert sheets(offered.content)["概要"] == book["概要"]


@pytest.mark.slow
def test_the_worked_study(tmp_path):
    text = (ROOT / "docs/studies.md").read_text(encoding="utf-8")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    for command in re.findall(r"^kaken2rdf (.+)$", text, re.MULTILINE):
        assert cli(*shlex.split(command), cwd=tmp_path).returncode == 0, command
    script = re.search(r"```python\n(.*?)```", text, re.DOTALL)[1]
    run = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script], cwd=tmp_path, capture_output=True, check=True
    )
    joined = kaken2rdf.query(
        re.search(r"```sparql\n(.*?)```", text, re.DOTALL)[1], tmp_path / "graph.ttl"
    )
    assert [tuple(row.values()) for row in joined] == [
        ("90000001", "A9900000001", "https://ror.org/0zzzzzz01")
    ]
    partners = dict(re.findall(r"(?m)^ *(\w+) \w+ +(\d) ", run.stdout.decode()))
    assert partners == {"YAMADA": "3", "SATO": "3", "OHNO": "2", "TAKAHASHI": "2", "SUZUKI": "2"}


def test_the_data_models_sum_is_that_of_the_bundled_query(tmp_path):
    text = (ROOT / "docs/data-model.md").read_text(encoding="utf-8")
    graph = dump([EXAMPLES, CASES / "office/grants.xml"], tmp_path / "graph.ttl")
    assert graph.find("?x k:transfer []")
    own = kaken2rdf.query(re.search(r"```sparql\n(.*?)```", text, re.DOTALL)[1], graph.path)
    assert sorted((row["year"], row["projects"], row["yen"]) for row in own) == sorted(
        (row["year"], row["projects"], row["yen"] or 0)
        for row in kaken2rdf.query("funding-by-year", graph.path)
    )


def test_the_reference_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page()
    assert reference.TABLES.read_text(encoding="utf-8") == reference.tables_page()
    assert {name.split()[0] for name, _ in reference.commands()} <= set(kaken2rdf.__all__)


def test_every_query_and_rule_is_documented(everything_real, example):
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    names = {
        *bundled(),
        *everything_real.report.links,
        *example.report.links,
        *everything_real.report.unresolved,
    }
    assert [name for name in names if f"`{name}`" not in text] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, _, anchor in (
        link.partition("#")
        for link in re.findall(r"\]\((?!http)([^)]+)\)", page.read_text(encoding="utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = (
            re.findall(r"^#+ (.+)$", path.read_text(encoding="utf-8"), re.MULTILINE)
            if anchor
            else [""]
        )
        assert anchor in [heading.lower().replace(" ", "-") for heading in headings], anchor
