"""An office's folder under its own address, with a site that `update` keeps current."""

import io
import shutil

import openpyxl
import pytest

import kaken2rdf
from tests.support.builders import adoption, member, product
from tests.support.graphs import BASE, doi
from tests.support.offices import drop, graph_of
from tests.support.running import EXAMPLES, cli

OWN = "https://example.ac.jp/kaken/"
RECORD = adoption(
    1,
    2020,
    members=[member("天野 蓮", "90000002", sequence=2)],
    products=[product(1), product(2, "B")],
)


def test_a_new_base_is_no_change_and_the_site_follows_the_folder(tmp_path):
    office, page = tmp_path / "office", tmp_path / "office/site/researcher/90000002"
    drop(office, "grants.xml", RECORD)
    drop(office, "dois.csv", f"output,foundDoi\n{BASE}output/1,10.5555/typed\n")
    kaken2rdf.update(office, institution="例示大学")
    result = cli("update", office, "--base-iri", OWN, "--site", "--license", f"{OWN[:-6]}terms")
    assert "No new project or output" in result.err
    assert "warning" not in result.err
    assert b"example.ac.jp/terms" in (office / "site/graph.ttl").read_bytes()
    graph = graph_of(office)
    assert BASE.encode() not in graph.bytes
    assert graph.find("?x a k:Output") == [doi("10.5555/typed"), f"<{OWN}output/2>"]
    [missing] = kaken2rdf.query("missing-dois", office / "store")
    assert (missing["output"], page.is_dir()) == (f"{OWN}output/2", True)
    assert not kaken2rdf.update(office).is_changed

    (office / "no.csv").write_text("90000002")
    report = kaken2rdf.update(office, withhold=office / "no.csv")
    assert (report.is_changed, report.changes, page.exists()) == (True, None, False)
    shutil.rmtree(office / "site")
    assert kaken2rdf.update(office).is_changed
    assert ((office / "site/index.html").exists(), page.exists()) == (True, False)

    (office / "no.csv").unlink()
    with pytest.raises(kaken2rdf.UsageError, match="people to withhold"):
        kaken2rdf.update(office)


def test_a_site_needs_an_address_and_is_not_remembered_without_one(tmp_path):
    drop(tmp_path, "grants.xml", RECORD)
    with pytest.raises(kaken2rdf.UsageError, match="A site needs"):
        kaken2rdf.update(tmp_path, institution="例示大学", site=True)
    assert not (tmp_path / "kaken2rdf.toml").exists()


def test_a_csv_projects_link_leads_to_kakens_search(build):
    stream = io.BytesIO()
    kaken2rdf.export("xlsx", build((EXAMPLES / "grants.csv").read_bytes()).path, stream)
    cells = [cell for sheet in openpyxl.load_workbook(stream) for row in sheet for cell in row]
    assert not any("project/number-" in str(cell.value) for cell in cells)
    links = [cell for cell in cells if "search/?qb=99" in str(cell.value)]
    assert links
    assert all(cell.hyperlink.target == cell.value for cell in links)
