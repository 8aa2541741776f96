"""From the buttons on the review page to the next conversion."""

import re

import pytest
from playwright.sync_api import expect

import kaken2rdf
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.linking.works.judge import Difference
from kaken2rdf.querying.evidence import ASPECTS
from kaken2rdf.querying.table_engine import TableEngine
from tests.support.browser import chromium
from tests.support.builders import adoption, grants, product
from tests.support.running import CASES, EXAMPLES, dump
from tests.support.servers import serving, site_of

PAPER = {
    "author": "Lee A.",
    "year": 2020,
    "journalTitle": "Moss Letters",
    "volume": 3,
    "pages": "1-9",
}
TITLE = "Moss cover on the old city walls of the northern "


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    guessed = [
        product(
            10 + n, f"={n} 別々の題名{'あいうえおかきくけこ'[n % 10] * (n + 9)}", author="某 某"
        )
        for n in range(25)
    ]
    records = grants(
        adoption(1, 2020, products=[product(1, TITLE + "towns", **PAPER), *guessed], host="甲大学"),
        adoption(
            2, 2020, products=[product(2, TITLE + "town", **PAPER)], host="乙大学", lead="10000002"
        ),
    )
    (folder / "in.xml").write_text(records, encoding="utf-8")
    return folder / "in.xml"


@pytest.fixture(scope="module")
def site(inputs):
    with serving(dump(inputs, inputs.with_name("graph.nt")).path) as client:
        yield client


@pytest.fixture
def page(site):
    with chromium(str(site.base_url), ignoring="status of 400") as page:
        page.goto("/review")
        yield page


def downloaded(page, path):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the decisions").click()
    download.value.save_as(path)
    return path


def test_choices_survive_and_change_the_next_conversion(page, inputs, tmp_path):
    first = page.locator(".case").first
    assert sorted(first.locator("mark").all_inner_texts()) == ["town", "towns"]
    projects = first.get_by_role("row", name="Award number").locator("td")
    expect(projects).to_have_text(["1", "2"])  # Each column is one entry, not the merged output.
    first.get_by_role("button", name="Same").click()
    first.get_by_role("button", name="Different").focus()
    page.keyboard.press("Space")
    page.get_by_role("link", name="Next").click()
    for at, name in ((0, "Different"), (1, "Same"), (1, "Same")):
        page.locator(".case").nth(at).get_by_role("button", name=name).click()
    page.get_by_role("link", name="Previous").click()
    page.reload()
    expect(first.locator("[aria-pressed=true]")).to_have_text("Different")
    expect(page.locator("#count")).to_have_text("2")
    before, after = (
        dump([inputs, *more], tmp_path / f"{len(more)}.nt")
        for more in ([], [downloaded(page, tmp_path / "decisions.csv")])
    )
    assert after.report.warnings == []
    assert [len(graph.find("?x a k:Output")) for graph in (before, after)] == [26, 27]
    assert [len(graph.find("?x k:probableAuthor []")) for graph in (before, after)] == [25, 24]
    assert ',"=' not in (tmp_path / "decisions.csv").read_text(encoding="utf-8")


def test_an_earlier_file_is_opened_and_goes_into_the_next(page, inputs, tmp_path):
    import openpyxl

    rows = kaken2rdf.query("review", inputs.with_name("graph.nt"), params={"rule": "same-work"})
    (tmp_path / "earlier.xlsx").write_bytes(rows.serialize("xlsx"))
    book = openpyxl.load_workbook(tmp_path / "earlier.xlsx")
    book.active["A2"] = "異なる"
    book.active.append(
        ["同じ", *[None] * 7, "urn:a", "https://w3id.org/kaken2rdf/ontology#mergedEntry", "urn:b"]
    )
    book.save(tmp_path / "earlier.xlsx")
    page.get_by_label("earlier file").set_input_files(inputs)
    expect(page.get_by_role("status")).to_contain_text("no file of decisions")
    page.get_by_label("earlier file").set_input_files(tmp_path / "earlier.xlsx")
    expect(page.get_by_role("status")).to_contain_text("has 2 decision")
    expect(page.locator(".case [aria-pressed=true]")).to_have_text(["Different"])
    page.locator(".case").nth(1).get_by_role("button", name="Same").click()
    lines = downloaded(page, tmp_path / "next.csv").read_text(encoding="utf-8").splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == ['"different"', '"same"', '"same"']
    first = next(iter(rows))
    assert lines[1].startswith(f'"different","{first["name"]}","{first["otherName"]}","same-work"')


def test_a_corrected_file_replaces_a_choice_and_a_choice_can_be_undone(page, tmp_path):
    page.locator(".case").first.get_by_role("button", name="Same").click()
    file = downloaded(page, tmp_path / "decisions.csv")
    file.write_bytes(file.read_bytes().replace(b'"same",', b'"different",'))
    page.get_by_label("earlier file").set_input_files(file)
    expect(page.get_by_role("status")).to_contain_text("replaces the choice")
    expect(page.locator(".case [aria-pressed=true]")).to_have_text(["Different"])
    page.get_by_text("List the choices").click()
    page.get_by_role("button", name="Undo").click()
    assert len(downloaded(page, file).read_bytes().splitlines()) == 1


def test_filters(page):
    page.get_by_label("Rule").select_option(label="Same work (1)")
    page.get_by_role("button", name="Apply").click()
    expect(page.locator(".case")).to_have_count(1)
    page.get_by_label("Rule").select_option("")
    for name, count in (("乙大学", 1), ("甲大学", 20), ("甲大字", 0)):
        page.get_by_label("Institution").fill(name)
        page.get_by_role("button", name="Apply").click()
        expect(page.locator(".case")).to_have_count(count)
    expect(page.locator("#cases")).to_contain_text("Did you mean 甲大学")


def test_every_rules_evidence_reads_in_japanese(tmp_path):
    folders = ("outputs", "different-works", "projects", "researchmap/export.jsonl", "people")
    graph = dump([EXAMPLES, *(CASES / name for name in folders)], tmp_path / "graph.nt")
    said = kaken2rdf.query(
        "SELECT DISTINCT ?e { [] <https://w3id.org/kaken2rdf/ontology#evidence> ?e }", graph.path
    )
    ours = r"agrees in|differs in|is reported|too little| lists it| was |gives |FY\d|\(row|_[a-z]+ \||<http|only in"
    assert sum(bool(re.search(ours, row["e"])) for row in said) > 20
    with OpenedGraph(graph.path) as opened:
        evidence = TableEngine(opened).evidence([row["e"] for row in said]).values()
    assert [text for one in evidence if re.search(ours, text := one.worded("ja"))] == []
    assert set(Difference) <= set(ASPECTS)


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("case", "shown"),
    [
        ("second-orcid", ["0000-0000-0000-001X", "0000-0000-0000-0028", "Lichen decay"]),
        ("orcid-on-a-stranger", ["0000-0000-0000-001X", "Bruno Valdecker", "Tariffs"]),
    ],
)
def test_a_doubted_identifier_is_shown_with_all_that_decides_it(tmp_path, case, shown):
    kaken2rdf.convert(CASES / "people" / case, tmp_path / "graph.nt")
    with site_of(tmp_path / "graph.nt") as site:
        page = site.get("/review").text
    assert [text for text in shown if text not in page] == []
