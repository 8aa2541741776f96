"""A gap in the download never looks like a fact."""

import io

import pytest
from lxml import html

import kaken2rdf
from kaken2rdf.office.table import percent_text
from kaken2rdf.serving.search import words_in
from tests.support.browser import chromium
from tests.support.builders import adoption, element, grants, researcher, researchers, yearly
from tests.support.graphs import sheets
from tests.support.running import CASES, cli, dump
from tests.support.servers import serving, site_of

OURS, PEER, STRAY = "例示大学", "比較大学", "未収録大学"
YEN = 1_000_200_000  # With indirect costs, 1,300,260,000.


def three_years(number, start, host=OURS, section="生態学", **more):
    summary = element(
        "review_section", f"小区分45040:{section}" if section == "生態学" else section
    )
    amounts = yearly(dict.fromkeys(range(start, start + 3), YEN))
    lead = f"1000{number:04d}"
    return adoption(
        number, start, host=host, lead=lead, yen=3 * YEN, body=amounts, summary=summary, **more
    )


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """We win one grant a year from 2018 to 2024, and two in 2023. The peer's begin in 2022."""
    folder = tmp_path_factory.mktemp("loaded")
    ours = [
        three_years(n, year, department="理学部" if n % 2 else "工学部")
        for n, year in enumerate([*range(2018, 2025), 2023], 1)
    ]
    theirs = [three_years(n, 2001 + n, PEER, department="文学部") for n in (21, 22, 23)]
    (folder / "grants.xml").write_text(grants(*ours, *theirs), encoding="utf-8")
    post = {"affiliation:institution": {"humanReadableValue": [{"text": STRAY, "lang": "ja"}]}}
    person = researcher("20000001", affiliations_current=[post])
    (folder / "person.json").write_text(researchers(person), encoding="utf-8")
    staff = "氏名,部局,研究者番号\n保有,理,10000006\n無双,理,10000099\n"
    (folder / "staff.txt").write_text(staff, encoding="utf-8")
    return dump([folder / "grants.xml", folder / "person.json"], folder / "graph.nt").path


def report(graph, staff=None, institution=OURS, **params):
    content = io.BytesIO()
    params["institution"] = institution
    kaken2rdf.export("report", graph, content, params=params, staff=staff, lang="ja")
    return html.fromstring(content.getvalue().decode())


def rows_of(page, name):
    rows = page.xpath(f"//*[@id='{name}']//tbody/tr")
    return [[" ".join(cell.text_content().split()) for cell in row] for row in rows]


def tiles(page):
    return [" ".join(tile.text_content().split()) for tile in page.find_class("tile")]


@pytest.mark.parametrize("engine", ["tables", "sparql"])
@pytest.mark.parametrize("name", ["", "-and-category", "-and-department"])
def test_a_year_is_complete_if_it_and_the_four_before_are_loaded(graph, engine, name):
    rows = kaken2rdf.query(f"funding-by-year{name}", graph, engine=engine, lang="ja")
    complete = {(row["institution"], row["year"]) for row in rows if row["complete"] == "yes"}
    assert complete == {(OURS, 2022), (OURS, 2023), (OURS, 2024)}


def test_incomplete_years_are_marked_and_later_ones_are_not_summed(graph):
    page = report(graph, year=2023)
    years = [row[0] for row in rows_of(page, "trend")]
    assert years == ["2018 *", "2019 *", "2020 *", "2021 *", "2022", "2023"]
    assert len(page.xpath("//*[@id='trend']//rect[contains(@class, 'yen partial')]")) == 4
    assert rows_of(page, "adoptions")[-1][:2] == ["合計", "7"]
    assert rows_of(page, "ranking")[0][:3] == [OURS, "1", "7"]


def test_the_first_page_has_the_date_the_changes_and_the_rank(graph):
    page = report(graph, year=2023)
    assert "2018–2024年度" in page.get_element_by_id("date").text
    assert "2024-01-01" in page.get_element_by_id("date").text
    new, continuing, money, rank = tiles(page)
    assert (new, continuing) == ("2新規 前年度比 +1", "2継続 前年度比 ±0")
    assert "¥5,201,040,000前年度比 +13.0億円" in money
    assert (rank[:2], "2機関" in rank) == ("1位", True)
    # FY2021 is incomplete, so only the new projects can be compared with it.
    assert ["前年度比" in tile for tile in tiles(report(graph, year=2022))[:3]] == [
        True,
        False,
        False,
    ]


def test_advice_on_loading_goes_to_whoever_runs_it(graph, tmp_path):
    options = ["--institution", OURS, "-p", "year=2020", "-o", tmp_path / "r.html"]
    assert "that began in FY2016–2020" in cli("export", "report", graph, *options).err
    assert "download" not in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_a_year_that_is_not_loaded_is_unknown_and_names_nobody(graph):
    staff = graph.with_name("staff.txt")
    page = report(graph, staff, year=2025)
    assert [tile[:3] for tile in tiles(page)[:2]] == ["不明新", "≥ 3"]
    assert rows_of(page, "staff")[-1] == ["合計", "2", "1", "不明", "1", "不明"]
    assert "無双" not in report(graph, staff, year=2024).text_content()
    assert "無双" in report(graph, staff, year=2024, names="yes").text_content()


def test_a_peer_is_not_zero_where_it_is_not_loaded_and_has_no_department_of_ours(graph):
    page = report(graph, institution=[OURS, PEER, STRAY], department="理学部", year=2024)
    assert page.xpath("//*[@id='rank']") == []  # It would be the whole institution's.
    assert [row[:2] for row in rows_of(page, "peers")] == [
        [f"{OURS} 理学部", "4"],
        [f"{PEER} *", "3"],
        [STRAY, "未収録"],
    ]
    by_year = {row[0]: row[1:] for row in rows_of(page, "peers-by-year")}
    assert (by_year["2018"], by_year["2022"]) == (["1", "未収録", "未収録"], ["1", "1", "未収録"])


def test_a_peer_whose_years_begin_later_has_no_zero(graph):
    page = report(graph, institution=[OURS, PEER], year=2019)
    assert [rows_of(page, name)[1][1] for name in ("peers", "peers-year")] == ["未収録"] * 2
    assert rows_of(page, "peers-by-category")[0][1:] == ["2", "未収録"]


def test_strays_from_a_researchers_record_do_not_stretch_a_comparison(graph, shared, tmp_path):
    inputs = [graph.with_name("grants.xml"), shared / "data/kaken/researchers.json"]
    mixed = dump(inputs, tmp_path / "graph.nt").path
    page = report(mixed, institution=[OURS, "大阪大学"], year=2024)
    assert "2018–2024" in page.xpath("//*[@id='ranking']/h2")[0].text
    assert [row[0] for row in rows_of(page, "ranking")] == [OURS, f"{PEER} *"]
    assert [row[0] for row in rows_of(page, "peers-by-year")] == list(map(str, range(2018, 2025)))
    with site_of(mixed) as client:
        overview = html.fromstring(client.get("/").text).text_content()
    assert ("2016 *" in overview, "2018 *" in overview) == (True, False)
    assert "may come from the download" in overview


@pytest.mark.parametrize(("year", "is_too_low"), [(2021, True), (2024, False), (2026, True)])
def test_a_count_of_ending_projects_says_when_starting_years_are_missing(graph, year, is_too_low):
    [section] = report(graph, ends=year).xpath("//*[@id='ending']")
    assert ("件数は実際より少なくなります" in section.text_content()) == is_too_low


def test_a_dashboard_of_years_that_are_not_loaded_shows_no_zero(graph):
    [own] = {row["host"] for row in kaken2rdf.query("adoptions", graph, params={"to": 2018})}
    with site_of(graph) as client:
        for years in ({"from": 2026, "to": 2026}, {"year": 2016}):
            page = html.fromstring(client.get("/thing", params={"iri": own, **years}).text)
            assert tiles(page) == ["not loadedAdoptions"]
            assert not page.xpath("//*[@id='categories']")


def test_an_empty_table_of_years_that_are_not_loaded_does_not_say_none(graph):
    page = report(graph, institution=PEER, year=2020)
    for name in ("year-category", "adoptions", "adopted-department", "ending"):
        assert "未収録の年度の分は不明" in page.xpath(f"//*[@id='{name}']/p/text()")[0]
    assert f"{PEER}は、この期間が未収録のため" in page.get_element_by_id("ranking").text_content()


def test_an_uneven_ranking_warns_about_the_ranks_of_the_others(graph):
    page = report(graph, year=2024)
    texts = [page.get_element_by_id(name).text_content() for name in ("ranking", "ranking-year")]
    assert ["実際より高く" in text for text in texts] == [True, False]


def test_the_workbooks_own_sheets_show_no_unknown_as_zero_and_sum_no_later_year(graph):
    content, params = io.BytesIO(), {"institution": OURS, "year": 2019}
    staff = graph.with_name("staff.txt")
    kaken2rdf.export("xlsx", graph, content, params=params, staff=staff)
    book = sheets(content.getvalue())
    years = {row[1]: row[2:4] for row in book["By fiscal year"][1:]}
    assert (years[2018], years[2022], years[2025]) == ((1, None), (1, 2), (None, 3))
    header, row = book["Small sections"]
    assert row[header.index("Projects")] == 2
    header, *people = book["Staff without a grant"]
    assert all("more people may hold one" in person[-1] for person in people)
    assert {person[header.index("Projects as a member")] for person in people} == {None}


def test_a_workbook_of_a_year_that_is_not_loaded_never_says_none(graph):
    content = io.BytesIO()
    kaken2rdf.export("xlsx", graph, content, params={"institution": PEER, "year": 2020})
    book = sheets(content.getvalue())
    assert "Total" not in [row[0] for row in book["Summary"]]
    notes = dict(row[:2] for row in book["About"])
    assert "the count is too low" in notes["Ending"]
    assert "figures are too low" in notes["Projects of the year"]
    assert "FY2020 or earlier" in notes["Small sections"]
    assert "2022–2024" in notes["Small sections"]


def test_a_few_dated_records_among_rows_of_csv_do_not_date_the_report(graph, tmp_path):
    (tmp_path / "one.xml").write_text(grants(three_years(1, 2021)), encoding="utf-8")
    inputs = [tmp_path / "one.xml", CASES / "office/sections-without-masters.csv"]
    graphs = (graph, dump(inputs, tmp_path / "graph.nt").path)
    lines = [report(one).get_element_by_id("date").text_content() for one in graphs]
    assert ["2024-01-01" in line for line in lines] == [True, False]


def test_a_share_is_rounded_only_once():
    assert [percent_text(100 * 14 / 26), percent_text(100 * 3 / 16)] == ["53.8", "18.8"]


def test_ending_projects_are_counted_by_department(graph):
    assert rows_of(report(graph, year=2022), "ending") == [
        ["理学部", "1", "0", "1", "0"],
        ["合計", "1", "0", "1", "0"],
    ]


def test_the_workbooks_lists_hold_only_our_own(graph):
    content = io.BytesIO()
    kaken2rdf.export("xlsx", graph, content, params={"institution": [OURS, PEER], "year": 2024})
    with_peer = {name for name, rows in sheets(content.getvalue()).items() if PEER in str(rows)}
    assert "By fiscal year" in with_peer
    assert with_peer.isdisjoint({"Projects", "Projects of the year", "Ending", "Experts"})


def test_without_the_masters_the_small_sections_are_shown(tmp_path):
    graph = dump(CASES / "office/sections-without-masters.csv", tmp_path / "graph.nt")
    page = report(graph.path)
    assert [row[1] for row in rows_of(page, "sections")] == ["3", "2", "1"]
    assert "マスタ" in page.get_element_by_id("sections").text_content()
    with site_of(graph.path) as client:
        person = client.get("/thing", params={"iri": "https://nrid.nii.ac.jp/nrid/1000090000001/"})
        assert (
            "not loaded" in html.fromstring(person.text).get_element_by_id("outputs").text_content()
        )
        download = client.get("/queries/unreported-outputs?csv=")
        assert "This query needs" in download.text
        assert "incomplete" in download.headers["content-disposition"]
        edited = {"sparql": "SELECT ?x { ?x k:acknowledges [] }", "run": ""}
        assert "This query needs" in client.post("/queries/unreported-outputs", data=edited).text


def test_the_real_sections_show_strengths_and_what_a_broad_one_covers(shared, tmp_path):
    rows = ["研究課題/領域番号,研究課題名,研究期間 (年度),研究機関,審査区分"]
    sections = {OURS: ["01010"] * 6 + ["45040"] * 2, PEER: ["01010"] * 2 + ["45040"] * 6}
    names = {"01010": "哲学および倫理学関連", "45040": "生態学および環境学関連"}
    for host, codes in sections.items():
        for code in codes:
            rows.append(f"99K{len(rows):05d},課題,2021 – 2023,{host},小区分{code}:{names[code]}")
    (tmp_path / "grants.csv").write_text("\n".join(rows) + "\n", encoding="utf-8")
    graph = dump([tmp_path / "grants.csv", shared / "data/masters"], tmp_path / "graph.nt")
    page = report(graph.path, institution=[OURS, PEER])
    [strong] = rows_of(page, "strengths")
    assert ("思想" in strong[0], strong[1:]) == (True, ["6", "1", "1.50", "0.50"])
    assert rows_of(page, "sections")[0][0].startswith("大区分A")
    assert "思想、芸術" in rows_of(page, "sections")[0][0]


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ("課題番号 19KK0341", ["19KK0341"]),
        ("JSPS KAKENHI Grant Number JP19KK0341", ["19KK0341"]),
        ("平井啓（大阪大学）", ["平井啓", "大阪大学"]),
        ("がん,心理", ["がん", "心理"]),
        ("基盤研究(C) 2,4-D", ["基盤研究(C)", "2,4-D"]),
        ("grant number", ["grant", "number"]),
    ],
)
def test_a_search_is_split_as_people_write_it(asked, words):
    assert words_in(asked) == words


@pytest.mark.parametrize(
    "asked", ["大阪大学 平井啓", "平井啓（大阪大学）", "Kei Hirai Osaka University"]
)
def test_a_real_person_is_found_with_their_institution(shared, tmp_path, asked):
    graph = dump(shared / "data/kaken/researchers.json", tmp_path / "graph.nt")
    with site_of(graph.path) as client:
        assert "1000070294014" in client.get("/search", params={"q": asked}).text


def test_lists_and_answers_say_what_is_loaded(graph):
    with site_of(graph) as client:
        page = html.fromstring(client.get(f"/projects?institution={PEER}&to=2020").text)
        assert tiles(page) == ["not loadedAdoptions"]
        for name, note in ((PEER, "began in FY2022–2024"), (STRAY, "is not loaded")):
            assert note in client.get(f"/queries/adoptions?institution={name}&run=").text
        assert "not loaded for all of" in client.get("/queries/institution-ranking?run=").text


@pytest.mark.parametrize("name", ["institution-ranking", "section-strengths"])
def test_a_comparison_names_who_is_not_loaded_for_its_years(graph, name):
    [hint] = [h for h in kaken2rdf.query(name, graph).hints if "too low" in h]
    assert (
        f"1 institution(s) are not loaded for all of FY2018–2024, so their counts are too low: {PEER}."
        in hint
    )
    assert not any(
        "too low" in h for h in kaken2rdf.query(name, graph, params={"from": 2022}).hints
    )


def test_an_answer_with_an_incomplete_year_says_so(graph):
    def hints(year):
        return kaken2rdf.query(
            "funding-by-year", graph, params={"institution": OURS, "year": year}
        ).hints

    assert "0 may mean unknown" in hints(2021)[0]
    assert hints(2022) == []


def test_every_comparison_over_several_years_marks_a_peer_with_fewer(graph):
    content = io.BytesIO()
    kaken2rdf.export("xlsx", graph, content, params={"institution": [OURS, PEER]}, lang="en")
    cells = [cell for row in sheets(content.getvalue())["Charts"] for cell in row]
    assert f"{PEER} *" in cells
    assert any("(* some years are not in the data)" in str(cell) for cell in cells)
    for name in ("adoptions-by-section", "adoptions-by-department"):
        for hosts, is_named in (([OURS, PEER], True), ([PEER], False)):
            hints = kaken2rdf.query(name, graph, params={"institution": hosts}).hints
            assert any(f"too low: {PEER}" in hint for hint in hints) == is_named
    with site_of(graph) as client:
        for path, peer in (("/projects", f"{PEER} *"), ("/projects?from=2022", PEER)):
            page = html.fromstring(client.get(path).text)
            assert peer in [th.text_content() for th in page.xpath("//*[@id='institutions']//th")]
        names = html.fromstring(client.get("/").text).xpath(
            "//*[@id='institutions']//th[@scope='row']"
        )
        assert [name.text_content().strip() for name in names] == [OURS, f"{PEER} *"]


def test_a_loaded_institution_without_a_project_is_ranked_last(tmp_path):
    won = [three_years(1, 2020), three_years(2, 2022), three_years(3, 2021, PEER)]
    (tmp_path / "grants.xml").write_text(grants(*won), encoding="utf-8")
    page = report(dump([tmp_path / "grants.xml"], tmp_path / "graph.nt").path, year=2021)
    assert [row[:3] for row in rows_of(page, "ranking-year")] == [
        [PEER, "1", "1"],
        [OURS, "2", "0"],
    ]
    assert "2機関" in page.get_element_by_id("rank").text_content()


def test_a_heading_claims_no_year_before_those_loaded(graph):
    page = report(graph, **{"from": 2015})
    assert "2018–2024年度開始" in page.xpath("//*[@id='adopted-category']/h2")[0].text


def test_the_workbook_ranks_the_years_that_the_report_does(graph):
    content = io.BytesIO()
    kaken2rdf.export("xlsx", graph, content, params={"institution": OURS, "year": 2023}, lang="en")
    book = sheets(content.getvalue())
    _, *rows = book["Ranking"]
    assert "FY2018–2023" in dict(row[:2] for row in book["About"])["Ranking"]
    assert [row[2] for row in rows] == [7, 2]


def test_new_or_continuing_is_dropped_with_its_year(graph):
    with site_of(graph) as client:
        page = html.fromstring(client.get("/projects?stage=continuing&sort=yen").text)
    assert page.get_element_by_id("conditions").text.endswith("all loaded projects")
    assert {"institution", "department", "funded"} <= set(page.xpath("//main//input/@name"))
    assert all(
        "sort=yen" in link for link in page.xpath("//td/a[contains(@href, 'category=')]/@href")
    )


_CUT = """[...document.querySelectorAll("td, .tile strong, .years span")].filter((cell) => {
    const range = document.createRange();
    range.selectNodeContents(cell);
    const holder = cell.closest("section, .tile") ?? document.body;
    const right = Math.min(holder.getBoundingClientRect().right, innerWidth);
    return /\\d,\\d{3}/.test(cell.textContent) && range.getBoundingClientRect().right > right;
}).map((cell) => cell.textContent.trim())"""


@pytest.mark.outside
def test_no_figure_is_cut_on_a_phone_and_the_editor_goes_to_a_mistake(graph):
    [own] = {
        row["host"] for row in kaken2rdf.query("adoptions", graph, params={"institution": OURS})
    }
    paths = [
        "/",
        "/projects",
        "/projects?funded=2023",
        f"/thing?iri={own}&peer={PEER}",
        "/thing?iri=https://kaken.nii.ac.jp/grant/KAKENHI-PROJECT-1/",
        "/thing?iri=https://nrid.nii.ac.jp/nrid/1000010000001/",
        "/queries/funding-by-year?run=",
        f"/report?institution={OURS}&institution={PEER}",
    ]
    with serving(graph) as client, chromium(str(client.base_url), ignoring="400") as page:
        for width in (360, 720, 1000):
            page.set_viewport_size({"width": width, "height": 700})
            for path in paths:
                assert page.goto(path).ok, path
                assert page.evaluate(_CUT) == [], (width, path)
        page.goto("/queries/own")
        page.fill("textarea", "SELECT ?x {\n?x a k:Project\nLIMIT }")
        page.click("#edited button")
        page.wait_for_selector("textarea[data-line]:focus")
        assert page.inner_text(".lines").split() == ["1", "2", "3"]
        assert page.evaluate("document.querySelector('textarea').selectionStart") > 26
        page.goto("/queries/own?run=")
        page.fill("textarea", 'SELECT ("edited" AS ?x) {}')
        with page.expect_download() as download:
            page.click("#files [name=csv]")
        assert "edited" in download.value.path().read_text(encoding="utf-8")


def test_an_error_about_an_input_file_is_in_the_folders_language(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/grants.xml").write_text("<html><title>KAKEN</title></html>")
    error = cli("update", tmp_path, "--lang", "ja").err
    assert ("HTMLのページ (KAKEN)です" in error, "appid" in error) == (True, False)
    header = "研究課題/領域番号,研究課題名,研究機関\n"
    (tmp_path / "data/grants.xml").write_text(f"{header}未定,課題,例示大学\n", encoding="utf-8")
    assert "'未定' は課題番号ではありません" in cli("update", tmp_path, "--lang", "ja").err


def test_missing_years_are_not_blamed_when_the_options_leave_no_project(graph):
    page = report(graph, institution=[OURS, PEER], exclude="基盤研究(C)")
    note = page.get_element_by_id("ranking").text_content()
    assert rows_of(page, "ranking") == []
    assert ("2機関" in note, "未収録のため" in note) == (True, False)


def test_predecessors_without_the_masters_are_said_to_be_unknown(graph):
    assert "前身の機関は分からず" in report(graph, predecessors="yes").text_content()
    assert "前身の機関は分からず" not in report(graph).text_content()
    rows = kaken2rdf.query("adoptions", graph, params={"institution": OURS, "predecessors": "yes"})
    assert any("no predecessors are known" in hint for hint in rows.hints)
