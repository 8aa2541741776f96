"""KAKEN's CSV exports, as downloaded and as Excel leaves them."""

import csv
import io

import pytest

import kaken2rdf
from kaken2rdf.values import cells
from tests.linking.rules.test_projects import renumbered
from tests.support.builders import costs, grant, member
from tests.support.graphs import BASE, person, project
from tests.support.reviews import as_csv, as_workbook
from tests.support.running import CASES, dump

HEADER = [
    "研究課題名",
    "研究課題/領域番号",
    "研究期間 (年度)",
    "研究代表者",
    "研究機関",
    "総配分額",
    "各年度配分額",
    "雑誌論文",
]
ROW = [
    "苔",
    "08999004",
    "1996 - 1997",
    "天野 蓮 北星大学, 理学部, 助手 (90000011)",
    "北星大学",
    "900000",
    "1996:400 1997:500",
    "2",
]


@pytest.fixture
def downloaded():
    text = (CASES / "csv/grants-ja.csv").read_bytes().decode("utf-8-sig")
    return list(csv.reader(io.StringIO(text, newline="")))


def test_either_language_gives_one_graph_and_the_xml_keeps_its_node(build):
    japanese, english, xml = (
        (CASES / name).read_bytes()
        for name in ("csv/grants-ja.csv", "csv/grants-en.csv", "projects/moved.xml")
    )
    graph, joined = build(japanese), build(japanese, xml)
    assert (graph.bytes, graph.report.warnings) == (build(english).bytes, [])
    for one in (graph, joined):
        assert (one.count("k:Project"), sum(one.find("[] k:totalCost ?x"))) == (3, 7_660_000)
        assert one.find("[] k:awardNumber '16K99001' ; k:startInstitution/schema:name ?x") == [
            "北星大学@ja"
        ]
    assert b"kaken.nii.ac.jp/grant" not in graph.bytes
    assert joined.find("?x k:awardNumber '16K99001' ; k:articleCount 3") == [project("16K99001")]
    assert kaken2rdf.validate(joined.path).violations == 0


def as_excel_leaves_it(rows):
    numbers = [[int(cell) if cell.isdigit() else cell for cell in row] for row in rows]
    total = [
        "合計" if name == "研究課題名" else 7_660_000 if name == "総配分額" else ""
        for name in rows[0]
    ]
    return [numbers[0], [], *numbers[1:], total]


@pytest.mark.many_cases
@pytest.mark.parametrize(
    "save",
    [
        lambda rows: as_csv([["科研費一覧"], *as_excel_leaves_it(rows)], "cp932"),
        lambda rows: as_workbook([row[::-1] for row in as_excel_leaves_it(rows)]),
        lambda rows: as_csv([row[20:] + row[:20] for row in rows]),
        lambda rows: as_csv(rows[:2] + rows, "utf-16", "\t"),
    ],
    ids=["cp932", "xlsx", "moved", "pasted together"],
)
def test_saved_again(build, downloaded, save):
    graph = build(save(downloaded))
    assert (graph.bytes, graph.report.warnings) == (build(as_csv(downloaded)).bytes, [])


def test_an_added_column_is_reported_and_a_removed_one_is_unknown(build):
    graph = build(as_csv([["担当", *HEADER[:-1]], ["某", *ROW[:-1]]]))
    assert (graph.report.unknown_fields, graph.find("[] k:articleCount ?x")) == (
        {"担当 (column 1)": 1},
        [],
    )
    (row,) = kaken2rdf.query("funding-by-institution", graph.path)
    assert (row["yen"], row["statusUnknown"]) == (900_000, 1)


def test_a_row_without_its_number_is_an_error(mapped):
    with pytest.raises(kaken2rdf.InputError, match=r"line 2: the row has no 研究課題/領域番号"):
        mapped(as_csv([HEADER, [ROW[0], "", *ROW[2:]]]))


def test_the_xml_wins_and_nothing_is_doubled(build):
    xml = grant("08999004", members=[member("桐生 澪", "90000022")], summary=costs(950))
    graph = build(xml, as_csv([HEADER, ROW]))
    assert graph.find("[] k:totalCost ?x") == [950]
    assert graph.find("[] k:property k:totalCost ; k:value ?x") == [900_000]
    assert graph.find("[] k:member|k:researcher ?x") == [person("90000022")] * 2
    assert graph.count("k:Affiliation") == 0
    assert graph.find("[] k:yearlyAmount/k:amountTotal ?x") == [400, 500]
    assert graph.get(f"<{BASE}project/number-08999004/>", "dcterms:isReplacedBy") == [
        project("08999004")
    ]


def test_the_two_rows_of_a_renumbered_grant_count_once(build):
    rows = [HEADER, ["苔", "21H00001", *ROW[2:]], ["苔", "23K00001", *ROW[2:6], "2024:900", "2"]]
    graph = build(renumbered("23K00001"), as_csv(rows))
    assert (graph.count("k:Project"), graph.find("[] k:amountTotal ?x")) == (1, [900])


def test_who_moved_has_no_known_department_at_the_start(build):
    graph = build(as_csv([HEADER, [*ROW[:4], "北星大学(1997) / 南浜大学(1996)", *ROW[5:]]]))
    assert graph.find("[] k:startInstitution/schema:name|k:startDepartment ?x") == ["南浜大学@ja"]


@pytest.mark.parametrize(
    ("line", "name", "institution"),
    [
        ("天野蓮 北星大学, 理学部, 教授 (90000011)", "天野蓮", "北星大学"),
        ("勅使河原 三郎 北星大学, 教授", "勅使河原 三郎", "北星大学"),
        ("勅使河原 宏 見本台, 助教", "勅使河原 宏", "見本台"),
        ("北星大学, 理学部, 教授 (90000011)", "", "北星大学"),
        ("天野 蓮 (90000011)", "天野 蓮", ""),
        ("VAN DYKE Alex 見本社, 主任", "VAN DYKE Alex", "見本社"),
        ("SMITH Alex Example College, Dept., Prof.", "SMITH Alex", "Example College"),
        ("山田 大学 例示大学, 理学部, 教授", "山田 大学", "例示大学"),
        ("佐藤 法人 学校法人 例示学園, 教授", "佐藤 法人", "学校法人 例示学園"),
        ("マクレーン アン Institute of Moss, Manager", "マクレーン アン", "Institute of Moss"),
        ("マクレーン アン メアリー 見本台, 助教", "マクレーン アン メアリー", "見本台"),
        ("天野 蓮 独立行政法人 見本研究所, 研究員", "天野 蓮", "独立行政法人 見本研究所"),
    ],
)
def test_member_lines(line, name, institution):
    found = cells.member(line)
    assert (found.name, found.post.institution) == (name, institution)


def test_names_resolve_through_the_masters_by_year_and_table(shared, tmp_path):
    rows = [
        ["研究課題/領域番号", "研究期間 (年度)", "研究種目", "審査区分", "研究分野"],
        ["24K00001", "2024", "基盤研究（Ｃ）", "小区分45040:生態学および環境学関連", ""],
        ["24KJ0001", "2024", "特別研究員奨励費", "小区分45040:生態学および環境学関連", ""],
        ["16K00001", "2016", "基盤研究(B)", "", "生態・環境 / 基礎生物学 / 生物学 / 生物系"],
    ]
    (tmp_path / "rows.csv").write_bytes(as_csv(rows))
    masters = [
        shared / f"data/masters/{name}_master_kakenhi.xml.gz"
        for name in ("category", "review_section", "field")
    ]
    graph = dump([tmp_path / "rows.csv", *masters], tmp_path / "out.nt")
    found = "[] k:awardNumber ?n ; k:category/k:internalCode ?c ; k:mainField/k:internalCode ?f"
    assert graph.rows("?n ?c ?f", found) == [
        ("16K00001", "69", "1179"),
        ("24K00001", "72", "255"),
        ("24KJ0001", "42", "673"),
    ]


def test_the_real_researcher_export(shared, tmp_path):
    path = shared / "samples/kaken-researchers.csv"
    _, *rows = csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline=""))
    graph = dump(path, tmp_path / "out.nt")
    assert (graph.find("[] k:eradNumber ?x"), graph.report.warnings) == (
        sorted(r[0] for r in rows),
        [],
    )
    assert graph.count("k:Affiliation") == sum(
        len({*r[4].splitlines()}) + len({*r[6].splitlines()}) for r in rows
    )
    assert graph.get(person("20221757"), "schema:alternateName") == ["金児 知子@ja"]


def test_a_researchers_row_adds_no_second_career(example):
    assert len(example.get(person("90000001"), "k:affiliation")) == 3
    assert example.get(person("90000001"), "k:projectCount") == [3]


def test_two_exports_that_differ_are_reported_and_a_currency_is_read(build):
    graph = build(as_csv([HEADER, ROW]), as_csv([HEADER, [*ROW[:5], "¥1,900,000", *ROW[6:]]]))
    assert [warning.kind for warning in graph.report.warnings] == ["same-date-versions"]
    assert graph.find("[] k:totalCost ?x") == [1_900_000]
