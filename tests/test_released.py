"""The two promises: released programs keep working, and what releases stored opens whole."""

import csv
import io
import json
import shutil
import tarfile
from pathlib import Path

import duckdb
import pytest

import kaken2rdf
from tests.support.builders import adoption
from tests.support.graphs import BASE, Dump, institution, project, sheets
from tests.support.running import RELEASED, cli, dump
from tests.support.servers import scripted, site_of
from tests.support.services import KEY, Services
from tests.support.surface import promises

ALL = "SELECT * { ?s ?p ?o }"


@pytest.mark.parametrize(
    "pinned", sorted(Path(__file__).with_name("surfaces").glob("*.txt")), ids=lambda path: path.stem
)
def test_the_released_surface_still_stands(pinned):
    released, today = set(pinned.read_text(encoding="utf-8").splitlines()), promises()

    def demands(lines):
        return {line for line in lines if line.startswith("required ")}

    def owner(line):
        return line.rpartition(" ")[0].removeprefix("required ")

    assert sorted(released - demands(released) - today) == []
    added = demands(today - released)
    assert [new for new in added if any(old.startswith(owner(new) + " ") for old in released)] == []


def unpack(name, folder):
    with tarfile.open(RELEASED / f"{name}.tar.gz") as archive:
        archive.extractall(folder, filter="data")


@pytest.fixture(params=["1", "2", "3"])
def release(request, tmp_path):
    folder = RELEASED / request.param
    unpack(f"{request.param}/store", tmp_path)
    shutil.copyfile(folder / "graph.ttl", tmp_path / "graph.ttl")
    (tmp_path / "all.rq").write_text(ALL)
    return folder


@pytest.fixture(params=["graph.ttl", "store"])
def source(release, tmp_path, request):
    return tmp_path / request.param


def table(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def statements(source, **options):
    rows = kaken2rdf.query(source.parent / "all.rq", source, **options)
    return sorted(tuple(map(str, row.values())) for row in rows)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def is_added(header, row):
    """Rows for projects without an amount, and for the posts that only projects give."""
    said = dict(zip(header, row, strict=True))
    return ("withoutAmount" in said and said["projects"] == "0") or said.get("basis") == "projects"


def _unknown_without_a_doi(rows):
    return [[*r[:6], "unknown", r[7]] if r[4] == "" else r for r in rows]


CORRECTED = {
    "project-outputs": _unknown_without_a_doi,
    "open-access-share": lambda rows: [[*r[:5], ""] if r[1] == r[4] else r for r in rows],
    "source-disagreements": lambda rows: [r for r in rows if r[2].lower() != r[3].lower()],
}


@pytest.mark.many_cases
def test_every_query_keeps_its_columns_and_rows(release, source):
    answers = sorted((release / "answers").iterdir())
    assert len(answers) == {"1": 16, "2": 27, "3": 36}[release.name]
    with kaken2rdf.open(source) as graph:
        results = [graph.query(answer.stem) for answer in answers]
    for answer, result in zip(answers, results, strict=True):
        released, today = table(answer.read_bytes()), table(result.serialize("csv"))
        if release.name == "1":
            today = [row for row in today if not is_added(today[0], row)]
            released = CORRECTED.get(answer.stem, list)(released)
        if answer.stem == "identifier-coverage":  # It has gained rows, after the released ones.
            today = today[: len(released)]
        assert [row[: len(released[0])] for row in today] == released, answer.stem


def test_the_store_opens_whole_and_reading_leaves_it_as_it_was(release, tmp_path):
    before = contents(tmp_path / "store")
    stored = statements(tmp_path / "store")
    assert stored == statements(tmp_path / "graph.ttl")
    assert len(stored) == len(Dump(tmp_path / "graph.ttl").store)
    assert contents(tmp_path / "store") == before


def test_validate(release, tmp_path):
    run = cli("validate", tmp_path / "graph.ttl")
    assert (run.returncode, "0 violation(s)" in run.err) == (0, True)


def test_export(source):
    run = cli("export", "skg-if", source)
    assert [e["entity_type"] for e in json.loads(run.out)["@graph"]].count("grant") == 8


@pytest.mark.many_cases
def test_serve(release, source):
    with site_of(source) as site:
        page = site.get("/thing", params={"iri": project("99K00001")[1:-1], "lang": "ja"})
        assert "アマモ場の炭素貯留に台風が及ぼす影響" in page.text
        lacking = {"1": "without investigators", "2": "without funded years", "3": "99K00001"}
        assert lacking[release.name] in site.get("/projects?lang=en").text
        dashboard = site.get("/thing", params={"iri": institution("9990001")[1:-1], "lang": "en"})
        assert "¥45,500,000" in dashboard.text
        assert "¥94.9M" in site.get("/?lang=en").text
        assert "山田 花子" in site.get("/search?q=やまだ&lang=ja").text
        assert "10.5555/example.004" in site.get("/queries/unreported-outputs?run=").text
        rows = site.get("/sparql", params={"query": ALL}).json()["results"]["bindings"]
        assert len(rows) == len(statements(source))


def test_fetch_from(source, tmp_path):
    services = Services()
    with scripted(services) as url:
        for kind in ("researchers", "dois"):
            kaken2rdf.fetch(kind, tmp_path / "more", from_graph=source, api_url=url, delay=0)
    assert "/nrid/1000090000001.json" in {request.path for request in services.requests}
    assert len(list((tmp_path / "more/dois").glob("10.5555_example.001-*"))) == 1


@pytest.mark.many_cases
def test_load(release, tmp_path, example):
    graph, store = tmp_path / "graph.ttl", tmp_path / "store"
    released = statements(graph)
    for target in (tmp_path / "new", store):
        assert cli("load", graph, "--to", target).returncode == 0
        assert statements(target) == released
    kaken2rdf.load(example.path, store, graph="urn:beside")
    kaken2rdf.load(graph, store, graph="urn:beside", replace=True)
    assert statements(store) == statements(store, graph="urn:beside") == released
    assert kaken2rdf.load(example.path, store, replace=True).graph_size == example.report.triples


@pytest.mark.many_cases
@pytest.mark.parametrize("number", ["1", "2"])
def test_the_fetch_folder_converts_and_resumes(number, tmp_path, monkeypatch):
    monkeypatch.setenv("KAKEN_APP_ID", KEY)
    unpack(f"{number}/fetched", tmp_path)
    folder, services = tmp_path / "fetched", Services()
    before, graph = contents(folder), dump(folder, tmp_path / "fetched.ttl")
    assert (graph.count("k:Project"), graph.report.skipped_files) == (5, [])
    grants = dump(folder / "grants", tmp_path / "grants.ttl")
    with scripted(services) as url:
        local = {"api_url": url, "delay": 0}
        kaken2rdf.fetch("grants", folder, institution="例示大学", **local)
        for kind in ("researchers", "dois"):
            kaken2rdf.fetch(kind, folder, from_graph=grants.path, **local)
        assert (services.requests, contents(folder)) == ([], before)
        kaken2rdf.fetch("grants", folder, institution="例示大学", refresh=True, **local)
    assert contents(folder).keys() == before.keys()


@pytest.mark.many_cases
def test_the_inputs_still_give_every_released_iri(release, tmp_path):
    today = dump(release / "inputs", tmp_path / "today.ttl")
    things = "?x a ?class FILTER (?class NOT IN (k:Link, k:Variant))"
    assert set(Dump(tmp_path / "graph.ttl").find(things)) <= set(today.find("?x ?p ?o"))


def test_the_other_services_resume_too(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENALEX_API_KEY", KEY)
    unpack("2/fetched", tmp_path)
    folder, services = tmp_path / "fetched", Services()
    before, grants = contents(folder), dump(folder / "grants", tmp_path / "grants.ttl")
    with scripted(services) as url:
        local = {"api_url": url, "delay": 0}
        reports = [
            kaken2rdf.fetch("openalex", folder, from_graph=grants.path, **local),
            kaken2rdf.fetch("researchmap", folder, ids=["example_yamada"], **local),
        ]
    assert (services.requests, contents(folder)) == ([], before)
    assert [report.records for report in reports] == [2, 3]


@pytest.mark.parametrize(("number", "tables"), [("2", 11), ("3", 15)])
def test_the_tables_keep_their_columns_types_and_rows(number, tables, tmp_path):
    unpack(f"{number}/tables", tmp_path)
    kaken2rdf.export("parquet", RELEASED / number / "graph.ttl", tmp_path / "today")
    paths = sorted((tmp_path / "tables").glob("*.parquet"))
    assert len(paths) == tables
    for path in paths:
        released = duckdb.read_parquet(str(path))
        today = duckdb.read_parquet(str(tmp_path / "today" / path.name))
        width = len(released.columns)
        assert (today.columns[:width], today.types[:width]) == (released.columns, released.types)
        assert [row[:width] for row in today.fetchall()] == released.fetchall(), path.name


def test_the_decisions_still_apply(tmp_path):
    inputs, guess = RELEASED / "2/inputs", f"<{BASE}output/9000041> k:probableAuthor ?x"
    decided = dump([inputs, RELEASED / "2/decisions.csv"], tmp_path / "decided.ttl")
    assert (decided.find(guess), decided.report.warnings) == ([], [])
    assert dump(inputs, tmp_path / "plain.ttl").find(guess) != []


@pytest.fixture
def office(tmp_path):
    unpack("3/office", tmp_path)
    return tmp_path / "office"


@pytest.mark.slow
def test_an_offices_folder_goes_on_to_the_next_month(office):
    before = contents(office / "results")
    (office / "data/new.xml").write_text(adoption("99K00099", 2024), encoding="utf-8")
    report = kaken2rdf.update(office)
    assert (report.changes, report.lang, report.projects) == ({"new-project": 1}, "ja", 8)
    assert before.items() < contents(office / "results").items()
    assert "例示若手研究" in (report.results / "report.html").read_text(encoding="utf-8")
    assert set(map(str, kaken2rdf.query(ALL, office / "store"))) == set(
        map(str, kaken2rdf.query(ALL, office / "graph.nt.gz"))
    )


def test_a_patch_still_leads_to_its_dump(office, tmp_path):
    for name in ("old.nt.gz", "month.rdfp"):
        kaken2rdf.load(RELEASED / "3" / name, tmp_path / "store")
    assert set(map(str, kaken2rdf.query(ALL, tmp_path / "store"))) == set(
        map(str, kaken2rdf.query(ALL, office / "graph.nt.gz"))
    )


@pytest.mark.slow
def test_a_folder_with_a_staff_list_keeps_its_options(tmp_path):
    unpack("3/folder", tmp_path)
    report = kaken2rdf.update(tmp_path / "office")
    assert (report.projects, report.lang) == (9, "ja")
    assert "教員" in " ".join(sheets(report.results / "kaken.xlsx"))
    assert len(kaken2rdf.query("SELECT * { ?s a k:Project }", tmp_path / "office/store")) == 9


def test_a_patch_applies_to_the_store_of_its_release(tmp_path, caplog):
    unpack("3/store", tmp_path)
    kaken2rdf.load(RELEASED / "3/next.rdfp", tmp_path / "store")
    assert len(kaken2rdf.query("SELECT * { ?s a k:Project }", tmp_path / "store")) == 9
    assert caplog.messages == []
