"""Query, workbook, report, Parquet and page give the same figures, on real and invented records."""

import re
from collections import Counter
from itertools import dropwhile, takewhile
from types import SimpleNamespace

import duckdb
import pytest
from lxml import html

import kaken2rdf
from benchmarks.corpus import write_corpus
from tests.support.graphs import sheets
from tests.support.running import CASES, EXAMPLES
from tests.support.servers import site_of

pytestmark = pytest.mark.slow
OFFICES = [
    ("第0例示大学", {}),
    ("第0例示大学", {"from": "2018", "to": "2023", "category": "基盤研究(C)"}),
    pytest.param(("大阪大学", {}), marks=pytest.mark.real_files),
    ("例示大学", {}),
    ("北星大学", {}),
    ("北星大学", {"from": "2022", "to": "2023", "department": "理学部"}),
    ("第0例示大学", {"exclude": "基盤研究(C)"}),
]
SUMS = "count(*), sum(yen)"
ALSO_ON_REAL_FILES = pytest.mark.parametrize(
    "made", ["invented", pytest.param("real", marks=pytest.mark.real_files)], indirect=True
)


def served(folder, real_files):
    corpus = write_corpus(folder / "corpus", 100).parent
    cases = [CASES / "projects", CASES / "csv", CASES / "office/grants.xml"]
    kaken2rdf.convert([corpus, EXAMPLES, *real_files, *cases], folder / "graph.nt")
    kaken2rdf.load(folder / "graph.nt", folder / "store")
    kaken2rdf.export("parquet", folder / "graph.nt", folder / "tables")
    db = duckdb.connect()
    for path in (folder / "tables").glob("*.parquet"):
        db.read_parquet(str(path)).create_view(path.stem)
    with site_of(folder / "store") as site:
        site.get("/").raise_for_status()
        yield SimpleNamespace(folder=folder, store=folder / "store", db=db, site=site)


@pytest.fixture(scope="module")
def invented(tmp_path_factory):
    yield from served(tmp_path_factory.mktemp("invented"), [])


@pytest.fixture(scope="module")
def real(shared, tmp_path_factory):
    """The invented records with real ones beside them."""
    files = [shared / "data/kaken", shared / "data/masters/review_section_master_kakenhi.xml.gz"]
    yield from served(tmp_path_factory.mktemp("real"), files)


@pytest.fixture
def made(request):
    is_real = request.node.get_closest_marker("real_files")
    return request.getfixturevalue("real" if is_real else "invented")


@pytest.fixture(scope="module", params=OFFICES, ids=range(len(OFFICES)))
def office(request):
    name, period = request.param
    made = request.getfixturevalue("real" if name == "大阪大学" else "invented")
    ((iri, code),) = made.db.execute(
        """SELECT institution, nii_code FROM institutions SEMI JOIN projects USING (institution)
        WHERE name_ja = ? ORDER BY nii_code LIMIT 1""",
        [name],
    ).fetchall()
    params = {"institution": code or name, **period}

    def page(**more):
        reply = made.site.get("/thing", params={"iri": iri, "lang": "ja", **period, **more})
        return html.fromstring(reply.text)

    def rows(query, **more):
        return list(kaken2rdf.query(query, made.store, params=params | more, lang="ja"))

    def parquet(select, joined=""):
        return made.db.execute(
            f"""SELECT {select} FROM (
                FROM projects WHERE counted AND institution = $1
                AND ($2 IS NULL OR start_year BETWEEN $2::INT AND $3::INT)
                AND ($4 IS NULL OR category_ja = $4) AND ($5 IS NULL OR department_group = $5)
                AND ($6 IS NULL OR category_ja IS DISTINCT FROM $6)
            ) {joined} GROUP BY ALL""",
            [iri, *map(period.get, ("from", "to", "category", "department", "exclude"))],
        ).fetchall()

    book, report = (
        made.site.get(page().get_element_by_id(link).get("href")) for link in ("workbook", "report")
    )
    files = {"book": sheets(book.content), "report": html.fromstring(report.text)}
    return SimpleNamespace(page=page, rows=rows, parquet=parquet, params=params, **files)


def summed(triples):
    """Projects and yen for each key. The yen are None if no amount is known."""
    sums = {}
    for key, projects, yen in triples:
        count, known = sums.get(key or "不明", (0, None))
        sums[key or "不明"] = (count + projects, known if yen is None else (known or 0) + yen)
    return sums


def of_sheet(rows, key):
    at = [rows[0].index(name) for name in (key, "件数", "配分額（円）")]
    return summed([row[place] for place in at] for row in rows[1:])


def of_ranking(page, section):
    return summed(
        (
            row.find("th").text_content().strip(),
            int(row.findall("td")[1].text_content()),
            next((int(yen) for yen in row.xpath("td/@data-yen") if yen), None),
        )
        for row in page.xpath(f"//*[@id='{section}']//tr[th/@scope]")
    )


def of_query(rows, key):
    return summed((row[key], row["projects"], row["yen"]) for row in rows)


def of_summary(rows, key):
    return of_sheet(block(rows, f"{key}別の採択件数")[:-1], key)


def block(rows, title):
    """A table of the first sheet, from its header on."""
    below = rows[next(at for at, row in enumerate(rows) if str(row[0]).startswith(title)) + 1 :]
    return list(takewhile(any, dropwhile(lambda row: not row[1], below)))


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


def of_html(document, section):
    """Its table as `block` gives one. A column that is not shown is unknown or 0 throughout."""

    def value(cell):
        text = cell.text_content().strip().lstrip("≥\xa0")
        return int(text.replace(",", "")) if re.fullmatch(r"[\d,]+", text) else text

    rows = [list(map(value, row)) for row in document.xpath(f"//*[@id='{section}']//tr")]
    return [[one if at == 0 or one != "不明" else None for at, one in enumerate(r)] for r in rows]


def test_totals_and_years(office):
    expected, page = of_query(office.rows("adoptions"), "year"), office.page()
    assert expected == summed(office.parquet(f"start_year, {SUMS}")) != {}
    assert expected == of_sheet(office.book["年度・種目別"], "開始年度")
    assert expected == of_summary(office.book["概要"], "開始年度")
    for section, at in (("adoptions", 0), ("funding", 1)):
        bars = (text.split(": ") for text in page.xpath(f"//*[@id='{section}']//title/text()"))
        assert {int(year): int(n.lstrip("¥").replace(",", "")) for year, n in bars} == {
            year: sums[at]
            for year, sums in expected.items()
            if sums[at] is not None and year != "不明"
        }
    (total,) = summed(("all", *sums) for sums in expected.values()).values()
    money, count = page.xpath("//*[@id='totals']//strong")[:2]
    assert (int(count.text.removeprefix("≥ ")), money.get("data-yen")) == (
        total[0],
        str(total[1] or ""),
    )
    assert total == block(office.book["概要"], "開始年度別の採択件数")[-1][1:3]
    printed = records(of_html(office.report, "adoptions"))[:-1]
    assert expected == summed((r["開始年度"], r["件数"], r.get("配分額（円）")) for r in printed)
    listed = [row for row in office.rows("projects") if row["counted"] == "yes"]
    assert expected == summed((row["startYear"], 1, row["yen"]) for row in listed)
    funding = office.rows("funding-by-institution")
    assert expected == summed(
        (row["year"], row["projects"] + row["withoutAmount"], row["yen"]) for row in funding
    )


@pytest.mark.parametrize(
    ("query", "key", "column", "sheet", "header", "section"),
    [
        ("adoptions", "category", "category_ja", "年度・種目別", "研究種目", "categories"),
        (
            "adoptions-by-department",
            "department",
            "department_group",
            "部局別",
            "部局",
            "departments",
        ),
    ],
)
def test_categories_and_departments(office, query, key, column, sheet, header, section):
    expected = of_query(office.rows(query), key)
    assert expected == summed(office.parquet(f"{column}, {SUMS}"))
    assert expected == of_sheet(office.book[sheet], header)
    assert expected == of_summary(office.book["概要"], header)
    assert expected == of_ranking(office.page(), section)


@pytest.mark.parametrize(
    ("level", "sheet"), [("small", "小区分別"), ("medium", "中区分別"), ("broad", "大区分別")]
)
def test_sections(office, level, sheet):
    expected = of_query(office.rows("adoptions-by-section", level=level), "section")
    fields = f"LEFT JOIN (FROM fields WHERE level = '{level}') USING (project)"
    assert expected == summed(office.parquet(f"name_ja, {SUMS}", fields))
    assert expected == of_sheet(office.book[sheet], "審査区分・分野")
    page = office.page(level=level)
    is_offered = f"level={level}" in "".join(page.xpath("//*[@id='sections']/nav/a/@href"))
    assert expected == of_ranking(page, "sections") if is_offered else list(expected) == ["不明"]


OF_A_YEAR = {
    "new": "新規",
    "continuing": "継続",
    "projects": "件数",
    "yen": "配分額（円）",
    "directYen": "直接経費（円）",
    "indirectYen": "間接経費（円）",
}


def unmarked(label):
    text = str(label or "").removesuffix(" *")
    return int(text) if text.isdigit() else text


def year_sums(rows, key, names=None):
    sums = {}
    for row in (row for row in rows if row[key] != "合計"):
        # In an incomplete year, people see "unknown" where a question counts 0.
        empty = dict.fromkeys(OF_A_YEAR) | {"new": 0, "continuing": 0}
        figures = sums.setdefault(unmarked(row[key]) or "不明", empty)
        for name in OF_A_YEAR:
            if (part := row.get((names or {}).get(name, name))) is not None:
                figures[name] = (figures[name] or 0) + part
    return sums


@pytest.mark.parametrize(
    ("query", "key", "header", "sheet", "title", "section"),
    [
        ("funding-by-year", "year", "年度", "新規・継続", "年度別の新規・継続件数", "trend"),
        ("funding-by-year-and-category", "category", "研究種目", "新規・継続（種目別）", "{}年度の新規・継続課題（研究種目別）", "year-category"),
        ("funding-by-year-and-department", "department", "部局", "新規・継続（部局別）", "{}年度の新規・継続課題（部局別）", "year-department"),
    ],
)  # fmt: skip
def test_new_and_continuing(office, query, key, header, sheet, title, section):
    def shown(rows):
        return year_sums(records(rows), header, OF_A_YEAR)

    assert year_sums(office.rows(query), key) == shown(office.book[sheet]) != {}
    year = int(re.search(r"\d{4}", office.report.findtext(".//p"))[0])
    expected = year_sums(office.rows(query, **{"year": year} if key != "year" else {}), key)
    if key == "year":
        expected = {name: sums for name, sums in expected.items() if name <= year}
    assert expected == shown(block(office.book["概要"], title.format(year)))
    assert expected == shown(of_html(office.page(), section))
    printed = shown(of_html(office.report, section))
    assert [name for name in printed if expected.get(name) != printed[name]] in (
        [],
        [f"その他（{len(expected.keys() - printed.keys())}）"],
    )
    assert sum(one["projects"] for one in printed.values()) == sum(
        one["projects"] for one in expected.values()
    )
    listed = records(office.book["報告年度の課題"])
    assert len(listed) == sum(row["projects"] for row in office.rows(query, year=year))


def test_the_rank(made, office):
    params = {name: value for name, value in office.params.items() if name != "department"}
    [row] = kaken2rdf.query("institution-ranking", made.store, params=params, lang="ja")
    tables = (
        office.book["順位"][len(params) < len(office.params) :],
        block(office.book["概要"], office.report.findtext(".//*[@id='ranking']/h2")),
        of_html(office.page(), "ranking"),
        of_html(office.report, "ranking"),
    )
    sheet, summary, page, report = (
        {unmarked(one["研究機関"]): (one["順位"], one["件数"]) for one in records(table)}
        for table in tables
    )
    assert sheet.get(row["institution"]) == report.get(row["institution"])
    assert summary == page == report != {}
    if row["institution"] == "大阪大学":  # Only researchers' records mention it.
        assert row["institution"] not in report
    else:  # The report leaves out the institutions that are not loaded.
        rank, projects = report[row["institution"]]
        assert (rank <= row["rank"], projects) == (True, row["projects"])


def test_partners(made, office):
    params = {name: value for name, value in office.params.items() if name != "department"}
    rows = kaken2rdf.query("institution-collaboration", made.store, params=params, lang="ja")
    expected = summed((row["partner"], row["projects"], None) for row in rows)
    assert expected == of_ranking(office.page(), "partners")
    *notice, header = takewhile(lambda row: not isinstance(row[2], int), office.book["連携機関"])
    assert [row[0][-7:] for row in notice] == ["部局: 理学部"] * ("department" in office.params)
    counts = (row[header.index("件数")] for row in office.book["連携機関"][len(notice) + 1 :])
    assert sum(counts) == sum(row["projects"] for row in rows)


@pytest.mark.parametrize("year", [2022, 2024])
def test_ending_projects(made, office, year):
    params = {name: value for name, value in office.params.items() if name not in ("from", "to")}
    answer = kaken2rdf.query("ending-projects", made.store, params=params | {"year": year})
    section = office.page(ending=year).get_element_by_id("ending")
    verdicts = {"badge good": "yes", "badge alert": "no", "badge": "unknown"}
    shown = {row[1].text: verdicts[row[5][0].get("class")] for row in section.xpath(".//tr[td]")}
    assert int(section.findtext("h2/span", "0").removeprefix("≥ ")) == len(answer)
    assert shown.items() == {(row["number"], row["laterGrant"]) for row in answer}


@pytest.mark.parametrize(
    "topic", ["細胞", "Marine", pytest.param("心理", marks=pytest.mark.real_files)]
)
def test_experts(made, topic):
    rows = list(kaken2rdf.query("experts", made.store, params={"topic": topic}, lang="ja"))[:10]
    page = html.fromstring(made.site.get("/projects", params={"topic": topic, "lang": "ja"}).text)
    shown = [
        [cell.findtext("a") or cell.text or "" for cell in row]
        for row in page.xpath("//*[@id='experts']//tr[td]")
    ]
    columns = ("name", "projects", "led", "latestYear")
    assert shown == [[str(row[column]) for column in columns] for row in rows] != []


@ALSO_ON_REAL_FILES
def test_projects_and_outputs_row_by_row(made):
    def same(query, columns, select):
        rows = kaken2rdf.query(query, made.store, lang="ja")
        expected = Counter(tuple(row[c] or None for c in columns.split()) for row in rows)
        assert Counter(made.db.sql(select).fetchall()) == expected

    def said(flag):
        return f"CASE {flag} WHEN true THEN 'yes' WHEN false THEN 'no' ELSE 'unknown' END"

    same(
        "projects",
        "project number eradNumber department jobTitle startYear endYear yen counted",
        "SELECT project, number, erad_number, department, job_title, start_year, end_year, "
        f"nullif(yen, 0), {said('counted')} FROM projects",
    )
    same(
        "project-outputs",
        "output year doi reported acknowledges peerReviewed venue authors",
        f"SELECT output, year, doi, {said('reported')}, {said('acknowledges')}, "
        f"{said('peer_reviewed')}, venue, authors FROM project_outputs JOIN outputs USING (output)",
    )


@ALSO_ON_REAL_FILES
def test_a_store_gives_the_same_files_as_its_dump(made, tmp_path):
    kaken2rdf.export("parquet", made.store, tmp_path)
    for path in (made.folder / "tables").iterdir():
        assert (tmp_path / path.name).read_bytes() == path.read_bytes(), path.name


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("北星大学", {"peer": "南浜県立大学", "year": 2023}),
        ("例示大学", {"level": "main"}),
        ("国立研究開発法人見本研究所", {"predecessors": "yes"}),
        (
            "第0例示大学",
            {"from": 2020, "to": 2021, "exclude": "基盤研究(C)", "peer": "例示大学"},
        ),
        ("北星大学", {"department": "理学部", "category": "基盤研究(C)"}),
        ("", {}),
    ],
)
def test_each_linked_figure_leads_to_just_that_many_projects(made, name, fields):
    found = "SELECT institution FROM institutions WHERE name_ja = ? ORDER BY nii_code LIMIT 1"
    asked = {"iri": made.db.execute(found, [name]).fetchone()[0], **fields} if name else {}
    page = html.fromstring(made.site.get("/thing" if name else "/", params=asked).text)
    figures = {
        (link.get("href"), link.findtext("strong") or link.text)
        for link in page.find_class("figure")
    }
    bars = page.xpath("//*[@id='adoptions' or @id='trend']//svg/a[not(contains(title, '¥'))]")
    figures |= {(bar.get("href"), bar.findtext("title").split()[-1]) for bar in bars}
    assert (len(figures) > 10, len(bars) > 0) == (True, True)
    for address, figure in sorted(figures):
        listed = html.fromstring(made.site.get(address).text).get_element_by_id("list")
        assert listed.findtext("h2/span") == figure, address
        assert len(listed.xpath(".//tr[td]")) == min(int(figure), 50), address
