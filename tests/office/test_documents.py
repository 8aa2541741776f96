"""The workbook and the report, as files."""

import io
import re
import zipfile

import openpyxl
import pytest
from lxml import html

import kaken2rdf
from tests.support.browser import chromium
from tests.support.builders import adoption
from tests.support.graphs import sheets
from tests.support.running import RELEASED, cli

HOSTILE = '=1+1 &P <script>alert(1)</script> "/..\\'


def made(format, graph, lang=None, **params):
    content = io.BytesIO()
    kaken2rdf.export(format, graph, content, params=params, lang=lang)
    return content.getvalue()


def charts_in(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return [book.read(name).decode() for name in book.namelist() if "charts/chart" in name]


def test_peers_stand_beside_the_institution_and_are_never_added(grants):
    book = sheets(made("xlsx", grants, institution=["北星大学", "南浜県立大学"], year=2023))
    summary = [row[:7] for row in book["Summary"]]
    assert summary[0][0] == "北星大学"
    assert {row[3] for row in summary if row[0] == "Total" and row[6]} == {3}
    assert ("北星大学 *", 0, 3, 3, 780_000, 600_000, 180_000) in summary
    # Its one project moved in, so nothing shows that its own were downloaded.
    assert ("南浜県立大学 (not loaded)", *[None] * 6) in summary
    assert {row[0] for row in book["By fiscal year"][1:]} == {"北星大学", "南浜県立大学"}
    assert book["Experts"][0][0] == "Of 北星大学 only, without the peers."


def test_a_sheet_keeps_the_conditions_or_says_so_on_top(example):
    conditions = {"from": 2022, "category": "例示若手研究", "department": "農学研究科"}
    book = sheets(made("xlsx", example.path, institution="例示大学", year=2024, **conditions))
    notices = {
        title: re.findall("from|Category|Department", rows[0][0])
        for title, rows in book.items()
        if str(rows[0][0]).startswith("These conditions")
    }
    assert notices == {
        "Ranking": ["Department"],
        "Ending": ["from"],
        "Experts": ["Department"],
        "Step-up": ["Category", "Department"],
        "Partners": ["Department"],
    }
    for title in ("Projects", "Projects of the year", "Ending", "Outputs"):
        assert set(re.findall(r"99[KH]\d{5}", str(book[title]))) == {"99K00003"}, title


def test_every_sheet_prints_on_a4_with_its_header(example):
    book = openpyxl.load_workbook(io.BytesIO(made("xlsx", example.path, institution="例示大学")))
    for sheet in book:
        setup = sheet.page_setup
        assert (
            setup.paperSize,
            setup.fitToHeight,
            sheet.sheet_properties.pageSetUpPr.fitToPage,
        ) == (9, 0, True)
        assert "Reiji University" in sheet.oddHeader.left.text
        assert bool(sheet.print_title_rows) == (sheet.title not in ("Summary", "Charts", "About"))
    form = [cell.value for cell in book["Unreported"][1]]
    assert form[form.index("DOI") :][:7] == [
        "DOI",
        "Authors",
        "Title",
        "Venue",
        "Volume",
        "Year",
        "Pages",
    ]


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("yen", "units"), [(None, []), (5_000_000, ["万円"]), (300_000_000, ["億円"])]
)
def test_charts_have_labels_and_units_and_are_never_empty(build, yen, units):
    graph = build(adoption(1, 2020, yen=yen), adoption(2, 2021, yen=yen))
    charts = charts_in(made("xlsx", graph.path, "ja", institution="例示大学"))
    assert all('<c:showVal val="1"/>' in chart and "例示大学" in chart for chart in charts)
    named = [re.search("<a:t>(件数|.円)<", chart)[1] for chart in charts]
    assert named == ["件数", "件数", *units]


@pytest.mark.parametrize(("format", "ending"), [("xlsx", "xlsx"), ("report", "html")])
def test_a_file_is_named_for_its_institution_and_years(grants, tmp_path, format, ending):
    run = cli("export", format, grants, "--institution", "0099901", "-p", "to=R5", cwd=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [f"kaken_北星大学_2021-2023.{ending}"]
    assert f"kaken_北星大学_2021-2023.{ending}" in run.err


def test_names_stay_text(build, tmp_path):
    graph = build(*(adoption(n, 2020 + n, host=HOSTILE, department=HOSTILE) for n in (1, 2)))
    (folder := tmp_path / "out").mkdir()
    for kind in ("xlsx", "report"):
        kaken2rdf.export(kind, graph.path, folder, params={"institution": HOSTILE})
    page, book = sorted(folder.iterdir())
    assert html.parse(page).xpath("//script | //h1/text()") == [HOSTILE]
    assert sheets(book)["Summary"][0][0] == HOSTILE
    assert b"<f>" not in zipfile.ZipFile(book).read("xl/worksheets/sheet1.xml")


def test_an_exclusion_that_names_nothing_is_refused_if_it_is_a_slip_and_else_said(grants, tmp_path):
    slip, idle = (
        cli("export", "report", grants, "-p", f"exclude={name}", "-o", tmp_path / "a.html")
        for name in ("基盤研究C", "特別研究員奨励費")
    )
    assert (slip.returncode, "Did you mean 基盤研究(C)?" in slip.err, idle.returncode) == (
        2,
        True,
        0,
    )
    for said in (idle.err, (tmp_path / "a.html").read_text(encoding="utf-8")):
        assert "The graph has no category" in said


def test_a_title_names_the_years_that_its_table_counts(build):
    graph = build(
        adoption(1, 2021, host="甲大学"),
        *(adoption(n, year, host="乙大学") for n, year in ((2, 2012), (3, 2013), (4, 2021))),
    )
    page = html.fromstring(made("report", graph.path, institution=["甲大学", "乙大学"]).decode())
    for name, years, column, counts in (
        ("ranking-year", "2021", 2, ["1", "1"]),
        ("ranking", "2012–2021", 2, ["3", "1"]),
        ("peers", "2012–2021", 1, ["1", "3"]),
    ):
        table = page.get_element_by_id(name)
        assert table.findtext("h2").endswith(f"(begun in FY{years})")
        assert [row[column].text_content().strip() for row in table.xpath(".//tr[td]")] == counts


def test_a_chart_says_that_amounts_are_missing(example):
    page = html.fromstring(made("report", example.path, institution="例示大学").decode())
    assert page.xpath("//*[@id='trend']//figcaption/text()")[1].count("unknown amounts)")


def test_the_years_rank_stands_beside_that_of_all_years_and_each_names_its_own(build):
    years = {"甲大学": (2020, 2020, 2021), "乙大学": (2021, 2021)}
    won = [(host, year) for host in years for year in years[host]]
    graph = build(*(adoption(at, year, host=host) for at, (host, year) in enumerate(won)))
    page = html.fromstring(made("report", graph.path, institution="甲大学").decode())
    assert [
        (part.findtext("h2"), part.find_class("own")[0].findtext("td"))
        for part in map(page.get_element_by_id, ("ranking-year", "ranking"))
    ] == [
        ("Rank by adoptions (begun in FY2021)", "2"),
        ("Rank by adoptions (begun in FY2020–2021)", "1"),
    ]


def test_a_year_beyond_what_is_loaded_says_so_on_top(grants):
    page = html.fromstring(made("report", grants, institution="北星大学", year=2030).decode())
    assert "no project that began after FY2023" in page.find(".//header").text_content()


@pytest.mark.many_cases
@pytest.mark.parametrize("release", ["1", "2"])
def test_an_earlier_dump_gives_what_it_can_and_says_what_it_lacks(release):
    graph = RELEASED / release / "graph.ttl"
    page = html.fromstring(made("report", graph, institution="例示大学").decode())
    assert "Convert the files again" in page.find_class("doubt")[0].text
    assert (page.xpath("//*[@id='trend']"), len(page.xpath("//*[@id='adoptions']//tr"))) == ([], 5)
    assert "Convert the files again" in sheets(made("xlsx", graph))["Summary"][1][0]


@pytest.mark.outside
@pytest.mark.parametrize("language", ["en", "ja"])
def test_a_large_report_opens_alone_and_prints_on_a_few_pages(build, tmp_path, language):
    graph = build(
        *(
            adoption(n, 2005 + n % 20, lead=10000001 + n, yen=10**9, department=f"第{n}部")
            for n in range(200)
        )
    )
    path = tmp_path / "report.html"
    params = {"institution": "例示大学", "year": 2023}
    kaken2rdf.export("report", graph.path, path, params=params, lang=language)
    with chromium(path.as_uri()) as page:
        page.goto(path.as_uri())
        counts = page.locator("#adopted-department tbody td:first-of-type").all_inner_texts()
        assert (sum(map(int, counts[:-1])), counts[-1], len(counts)) == (
            190,
            "190",
            17,
        )  # Up to FY2023.
        assert "190,000,000,000" in page.locator("#adoptions .total").inner_text()
        assert "国立情報学研究所" in page.locator("#counted").inner_text()
        printed = page.pdf(prefer_css_page_size=True)
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 900})
        assert page.evaluate("document.documentElement.scrollWidth") == 680
    assert 1 < len(re.findall(rb"/MediaBox \[0 0 59[45]\.\d+ 84[12]\.", printed)) < 7
