"""An institution's page, in a browser."""

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium
from tests.support.builders import adoption, element, grant, grants, period
from tests.support.graphs import sheets
from tests.support.running import dump
from tests.support.servers import serving

PEERS = [f"第{n}大学" for n in range(7)]
YEARS = range(2005, 2025)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dashboard")
    section = element("review_section", "小区分45040:生態学", niiCode=1, tableType=1)
    own = [
        adoption(
            n,
            n,
            lead=10000000 + n,
            yen=123_456_789 + n,
            department=f"第{n % 12}部",
            summary=section,
        )
        for n in YEARS
    ]
    twins = [
        grant(
            code,
            summary=element("category", name, niiCode=code) + element("institution", "例示大学") + period(2005, 2006),
            english=element("category", "Seed", niiCode=code),
        )
        for code, name in ((1, "萌芽的研究"), (2, "萌芽研究"))
    ]  # fmt: skip
    others = [adoption(10 + n, 2020, lead=None, host=host) for n, host in enumerate(PEERS)]
    (folder / "in.xml").write_text(grants(*own, *twins, *others), encoding="utf-8")
    with serving(dump(folder / "in.xml", folder / "graph.nt").path) as client:
        yield client


@pytest.fixture(scope="module")
def browser(site):
    with chromium(str(site.base_url)) as page:
        yield page


@pytest.fixture
def page(browser):
    browser.emulate_media(media="screen")
    browser.goto("/search?q=例示大学&lang=en")
    browser.locator("#found").get_by_role("link", name="例示大学").click()
    return browser


def apply(page, **boxes):
    for name, value in boxes.items():
        box = page.locator(f".toolbar [name={name}]").last
        box.select_option(value) if name in ("category", "department", "exclude") else box.fill(
            value
        )
    page.get_by_role("button", name="Apply").click()


def test_each_of_many_years_has_its_exact_figures_and_leads_to_its_projects(page):
    for year in YEARS[1:]:
        expect(page.locator(".years a", has_text=str(year))).to_contain_text(
            f"¥{123_456_789 + year:,}"
        )
    total = sum(123_456_789 + year for year in YEARS)
    expect(page.locator("#totals .accent")).to_contain_text("≥ ¥2.4B")
    expect(page.locator("#totals .accent")).to_contain_text(f"¥{total:,}")
    page.locator("#funding svg a").nth(3).click()
    expect(page.locator("#list td:nth-child(2)")).to_have_text(["2008"])


def test_peers_come_and_go_and_are_downloaded(page):
    for peer in PEERS:
        page.get_by_label("Peer", exact=True).fill(peer)
        page.get_by_role("button", name="Compare").click()
    expect(page.locator("#peers [role=alert]")).to_contain_text("Remove one to add “第6大学”")
    expect(page.locator("#peers-table tr", has_text="第0大学")).to_contain_text("unknown")
    page.get_by_role("button", name="Remove 第1大学").click()
    apply(page, **{"from": "2019", "to": "2020"})
    kept = ["例示大学", PEERS[0], *PEERS[2:6]]
    marked = [kept[0], *(f"{peer} *" for peer in kept[1:])]  # They have only one of the two years.
    expect(page.locator("#peers-table tbody th")).to_have_text(marked)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the workbook").click()
    assert download.value.suggested_filename == "kaken_例示大学_2019-2020.xlsx"
    adopted = sheets(download.value.path().read_bytes())["Adoptions"][1:]
    assert ({row[0] for row in adopted}, {row[1] for row in adopted}) == (set(kept), {2019, 2020})
    page.get_by_role("link", name="Open the report").click()
    expect(page.locator("#peers tbody th")).to_have_text(marked)


def test_choices_stay_when_a_filter_is_applied(page):
    page.get_by_role("link", name="With older fields").click()
    page.locator("#projects").get_by_role("link", name="Award number").click()
    apply(page, exclude="萌芽研究")
    apply(page, exclude="萌芽的研究")
    expect(page.locator("#sections [aria-current]")).to_have_text("With older fields")
    expect(page.locator("#projects [aria-sort]")).to_have_text("Award number")
    expect(page.locator("#totals .figure strong")).to_have_text("20")
    page.goto("/projects?sort=title")
    apply(page, category="萌芽研究", **{"from": "2020"})
    expect(page.locator("select[name=category]")).to_have_value("萌芽研究")
    assert "sort=title" in page.url


def test_a_category_without_projects_in_those_years_stays_in_its_box(page):
    apply(page, category="萌芽研究", **{"from": "2020"})
    expect(page.locator("select[name=category]")).to_have_value("萌芽研究")
    expect(page.locator("#totals .figure strong")).to_have_text("0")


def test_one_departments_dashboard(page):
    page.locator("#departments").get_by_role("link", name="第1部", exact=True).click()
    expect(page.locator("[name=department]").first).to_have_value("第1部")
    expect(page.locator(".years a > span:first-child")).to_have_text(["2005", "2017"])


def test_namesakes_can_be_told_apart_in_english(page):
    for where in ("#categories th[scope]", "[name=category] option"):
        names = [name for name in page.locator(where).all_inner_texts() if "Seed" in name]
        assert sorted(names) == ["Seed (萌芽的研究)", "Seed (萌芽研究)"]


def test_leaders_without_numbers_are_not_counted_as_people(page):
    page.goto("/projects?institution=第0大学")
    expect(page.locator("#investigators strong")).to_have_text("unknown")
    page.goto("/projects?from=2020&to=2020")
    expect(page.locator("#investigators strong")).to_have_text("≥ 1")
    page.goto("/")
    expect(page.locator(".tile", has_text="Project members").locator("strong")).to_have_text("20")


def test_paper_has_the_conditions_and_all_rows(page):
    apply(page, category="基盤研究(C)", to="2024")
    rows = page.locator("#departments tbody tr:visible")
    expect(rows).to_have_count(10)
    page.locator("#departments").get_by_text("2 more").click()
    expect(rows).to_have_count(12)
    page.locator("#departments").get_by_text("Show fewer").click()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 900})
    expect(rows).to_have_count(12)
    for path in (
        page.url,
        "/projects?category=基盤研究(C)",
        "/queries/projects?run=&category=基盤研究(C)",
    ):
        page.goto(path)
        assert "基盤研究(C)" in page.locator("#conditions:visible").inner_text()
        assert page.evaluate("document.documentElement.scrollWidth") == 700, path
