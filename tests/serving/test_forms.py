"""What you see is what you download, in a browser."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium
from tests.support.builders import adoption, grants
from tests.support.graphs import sheets
from tests.support.running import dump
from tests.support.servers import serving

OWN = 'PREFIX k: <https://w3id.org/kaken2rdf/ontology#>\nSELECT ?n { [] k:awardNumber ?n FILTER (?n > "1009") } ORDER BY ?n'


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forms")
    records = (
        adoption(
            1000 + n,
            2020,
            yen=(n * 37) % 80 if n else None,
            host="例示大学" if n < 60 else "架空大学",
        )
        for n in range(80)
    )
    (folder / "in.xml").write_text(grants(*records), encoding="utf-8")
    graph = dump(folder / "in.xml", folder / "graph.nt")
    with (
        serving(graph.path) as site,
        chromium(str(site.base_url), ignoring="status of 400") as page,
    ):
        yield page


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    content = download.value.path().read_bytes()
    if "Excel" in button:
        return sheets(content)["Answer"][1:]
    return list(csv.reader(io.StringIO(content.decode())))[1:]


def shown(page):
    return page.locator(".answer td:first-child").all_inner_texts()


def test_conditions_order_and_page_survive_and_are_downloaded(page):
    page.goto("/queries/projects")
    page.get_by_label("Institution").fill("例示大学")
    page.get_by_role("button", name="Run", exact=True).click()
    page.get_by_role("link", name="Yen").click()
    expected = [str(1000 + n) for n in sorted(range(1, 60), key=lambda n: -(n * 37 % 80))] + [
        "1000"
    ]
    assert shown(page) == expected[:50]
    page.get_by_role("link", name="Next").click()
    page.reload()
    assert shown(page) == expected[50:]
    expect(page.get_by_label("Institution")).to_have_value("例示大学")
    page.get_by_label("Institution").fill("typed, but not run")
    for button in ("Download CSV", "Download for Excel"):
        assert [row[0] for row in saved(page, button)] == expected
    page.go_back()
    assert shown(page) == expected[:50]


def test_an_edited_query_is_paged_sorted_bookmarked_and_downloaded(page):
    page.goto("/queries/projects?run=")
    page.get_by_text("Edit the SPARQL").click()
    page.get_by_label("SPARQL").fill(OWN)
    page.get_by_role("button", name="Run this SPARQL").click()
    for _ in range(2):
        page.locator(".answer th a").click()
    page.get_by_role("link", name="Next").click()
    bookmark, expected = page.url, [str(n) for n in range(1079, 1009, -1)]
    page.goto("/")
    page.goto(bookmark)
    assert (shown(page), page.get_by_label("SPARQL").input_value()) == (expected[50:], OWN)
    assert [row[0] for row in saved(page, "Download for Excel")] == expected
    page.get_by_role("link", name="日本語").click()
    assert shown(page) == expected[50:]
    page.goto(bookmark.replace("edited=", "edited=x") + "&lang=en")
    page.goto(page.url.partition("#")[0] + "&lang=en")
    expect(page.get_by_role("alert")).to_contain_text("cut off or damaged")


def test_a_list_of_projects_is_downloaded_as_it_is_shown(page):
    page.goto("/projects?institution=架空大学&sort=-number&lang=en")
    numbers = page.locator("#list td:nth-child(2)").all_inner_texts()
    assert (
        [row[0] for row in saved(page, "Download CSV")]
        == numbers
        == [str(n) for n in range(1079, 1059, -1)]
    )


def test_a_mistake_is_shown_in_its_line_and_every_example_runs(page):
    page.goto("/queries?lang=en")
    for address in page.locator("a[href*='start=']").evaluate_all("all => all.map(a => a.href)"):
        page.goto(address)
        expect(page.locator("#results h2")).to_contain_text("rows")
    page.get_by_label("SPARQL").fill("SELECT * {\n  ?s x:year ?o }")
    page.get_by_role("button", name="Run this SPARQL").click()
    expect(page.get_by_role("alert")).to_contain_text(
        "Line 2, column 6: the prefix x: is not declared"
    )
    expect(page.locator("pre mark")).to_have_text("x")
    page.get_by_role("link", name="日本語").click()
    expect(page.get_by_role("alert")).to_contain_text("2行目の6文字目：接頭辞 x:")
