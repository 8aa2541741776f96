"""The example package and its questions, as the manual shows them."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
import rdflib

import kaken2rdf
from tests.support.graphs import BASE, Dump, doi, person
from tests.support.running import EXAMPLES, ROOT, cli

PACKAGE = ROOT / "example-extension"
MANUAL = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
ROWS = (PACKAGE / "data/own-grants.csv").read_text(encoding="utf-8")
OWN = "https://example.org/own-grants#"
FIRST = f"<{BASE}source/own-grants/Grant/G-001>"


def install(site, old="", new=""):
    """Lay the package out as an installer does, with one change. Return the environment."""
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    shutil.copytree(PACKAGE / "own_grants", site / "own_grants")
    for path in (site / "own_grants").glob("*.*") if old else ():
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    (info := site / "own_grants-1.0.dist-info").mkdir()
    (info / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    [(group, entries)] = project["entry-points"].items()
    lines = [f"[{group}]", *(f"{name} = {target}" for name, target in entries.items())]
    (info / "entry_points.txt").write_text("\n".join(lines))
    paths = filter(None, [str(site), os.environ.get("PYTHONPATH")])
    return {"PYTHONPATH": os.pathsep.join(paths)}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    return install(tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="module")
def graph(installed, tmp_path_factory):
    path = tmp_path_factory.mktemp("extended") / "graph.ttl"
    run = cli("convert", EXAMPLES, PACKAGE / "data", "-o", path, env=installed)
    assert "own-grants-csv 3" in run.err
    assert "Warnings:   none" in run.err
    return Dump(path)


@pytest.mark.parametrize(
    "name",
    [
        "pyproject.toml",
        "own_grants/__init__.py",
        "own_grants/ontology.ttl",
        "own_grants/shapes.ttl",
        "data/own-grants.csv",
        "questions/large-projects.toml",
    ],
)
def test_the_manual_shows_the_files_as_they_are(name):
    assert (PACKAGE / name).read_text(encoding="utf-8") in MANUAL


def test_the_manuals_script(example, tmp_path):
    shutil.copy(example.path, tmp_path / "graph.ttl")
    script = re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1]
    command = [sys.executable, "-X", "utf8", "-c", script]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert b"'institution'" in run.stdout
    assert (tmp_path / "kaken.xlsx").exists()


def test_grants_are_tied_to_the_people_and_outputs_that_are_there(graph, example):
    assert graph.get(FIRST, f"<{OWN}recipient>") == [person("90000001")]
    assert graph.get(FIRST, f"<{OWN}result>") == [doi("10.5555/example.001")]
    assert graph.rows(
        "?year ?yen", f"?x <{OWN}fiscalYear> ?year OPTIONAL {{ ?x <{OWN}yen> ?yen }}"
    ) == [
        (2021, 500_000),
        (2023, 300_000),
        (2023, None),
    ]
    for kind, new in (("k:Output", doi("10.5555/own.001")), ("k:Researcher", person("90000077"))):
        assert set(graph.find(f"?x a {kind}")) == {*example.find(f"?x a {kind}"), new}
    assert "The research office of Reiji University (invented)@en" in graph.find(
        "[] schema:creditText ?x"
    )


def test_they_are_in_no_kakenhi_sum(graph, opened_example):
    with kaken2rdf.open(graph.path, questions=PACKAGE / "questions") as extended:
        for name in ("funding-by-year", "adoptions", "projects"):
            assert extended.query(name) == opened_example.query(name)
        assert [row["loadedProjects"] for row in extended.query("own-grants")] == [3, 0, 3]


@pytest.mark.slow
def test_validate_checks_the_packages_shapes(graph, installed, tmp_path):
    assert "0 violation(s), 0 warning(s)" in cli("validate", graph.path, env=installed).err
    wrong = graph.bytes.replace(b"own:yen 500000", b"own:yen 500000, 1 ; own:result own:source")
    (tmp_path / "wrong.ttl").write_bytes(wrong)
    assert "2 violation(s)" in cli("validate", tmp_path / "wrong.ttl", env=installed).err
    assert kaken2rdf.validate(graph.path).violations == 0


@pytest.mark.parametrize("ending", ["jsonld", "rdf"])
def test_other_formats_and_several_workers(graph, installed, tmp_path, ending):
    path = tmp_path / f"graph.{ending}"
    cli("convert", EXAMPLES, PACKAGE / "data", "-o", path, "-j", 2, env=installed)
    own = "CONSTRUCT { ?s ?p ?o } { ?s a <" + OWN + "Grant> ; ?p ?o }"
    written, expected = (set(rdflib.Graph().parse(one).query(own)) for one in (path, graph.path))
    assert (len(written), written) == (19, expected)


def test_bad_values_are_warned_of_and_json_is_read(installed, tmp_path):
    values = ["G-9", "題", "来年", "多い", "12", "", "no-doi"]
    record = dict(zip(ROWS.splitlines()[0].split(","), values, strict=True))
    (tmp_path / "in.json").write_text(json.dumps([record]), encoding="utf-8")
    run = cli("convert", tmp_path / "in.json", "-o", tmp_path / "out.nt", env=installed)
    assert all(f"'{value}'" in run.err for value in ("来年", "多い", "12")), run.err
    assert "bad-value 4" in run.err
    assert Dump(tmp_path / "out.nt").find("[] k:unparsedText ?x") != []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'row["年度"]',
            'row["年"]',
            "own-grants.csv, line 2: the source own-grants failed: KeyError",
        ),
        ('integer("own:yen"', 'integer("own:amount"', "own:amount has no property shape"),
        ('thing("own:Grant"', 'thing("k:Project"', "k:Project is no class of the source's own"),
        (
            "own:source a",
            "own:other a",
            "The source own-grants (own_grants:SOURCE) cannot be loaded",
        ),
    ],
)
def test_a_mistake_in_the_package_is_named(tmp_path, old, new, message):
    environment = install(tmp_path / "site", old, new)
    run = cli("convert", PACKAGE / "data", "-o", tmp_path / "out.nt", env=environment)
    assert (run.returncode != 0, message in run.err) == (True, True), run.err


def test_code_in_a_data_folder_is_not_loaded(tmp_path):
    install(tmp_path / "data")
    (tmp_path / "data/own-grants.csv").write_text(ROWS, encoding="utf-8")
    with pytest.raises(kaken2rdf.InputError):
        kaken2rdf.convert(tmp_path / "data/own-grants.csv", tmp_path / "out.nt")
    assert "own_grants" not in sys.modules


def test_a_renamed_heading_is_an_error(installed, tmp_path):
    (tmp_path / "in.csv").write_text(ROWS.replace("配分額", "金額"), encoding="cp932")
    run = cli("convert", EXAMPLES / "grants.csv", tmp_path, "-o", tmp_path / "a.nt", env=installed)
    assert (run.returncode, "needs the column 配分額" in run.err) == (2, True), run.err


def test_a_thing_may_take_several_rows_and_a_row_of_totals_is_none(tmp_path):
    environment = install(tmp_path / "site", 'key="管理番号"', 'key=["管理番号", "成果DOI"]')
    second = ROWS.splitlines()[1].replace("EXAMPLE.001", "example.002")
    (tmp_path / "in.csv").write_text(f"{ROWS}{second}\n合計,,,800000,,,\n", encoding="utf-8")
    cli("convert", tmp_path / "in.csv", "-o", tmp_path / "out.nt", env=environment)
    graph = Dump(tmp_path / "out.nt")
    assert (len(graph.get(FIRST, f"<{OWN}result>")), graph.count(f"<{OWN}Grant>")) == (2, 3)
