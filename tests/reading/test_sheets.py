"""A row that does not fit its header is read rightly, or is loud with its row and cause."""

import io

import pytest
import xlsxwriter

import kaken2rdf
from tests.support.builders import costs, grant
from tests.support.reviews import as_csv, as_workbook
from tests.support.running import CASES, cli, dump, linux

HEADER = "研究課題/領域番号,研究課題名,総配分額,総配分額 (直接経費),キーワード\n"


@pytest.fixture
def sheet(tmp_path):
    return lambda name: dump(CASES / "sheets" / name, tmp_path / "sheet.nt", jobs=1)


def loud(graph):
    return [(warning.kind, warning.line) for warning in graph.report.warnings]


def totals(graph):
    return graph.find("[] k:totalCost ?x")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("commas-in-amount.csv", "line 2: the row has 9 cells, and its header 7"),
        ("continuation-row.csv", "line 3: the row has no 研究課題/領域番号; if it continues"),
    ],
)
def test_rows_that_are_refused(sheet, name, message):
    with pytest.raises(kaken2rdf.InputError, match=message):
        sheet(name)


@pytest.mark.parametrize(
    ("name", "yen", "warnings", "cause"),
    [
        ("cut-off.csv", [3_900_000], [("unended-file", 3), ("bad-value", 3)], "may be cut off"),
        ("error-cell.xlsx", [], [("bad-cell", 2)], "総配分額 holds #N/A"),
        ("formula-uncached.xlsx", [], [("bad-cell", 2)], "総配分額 holds a formula without"),
        ("sheet2-no-header.xlsx", [3_900_000], [("row-left-out", 1)], "xlsx/続き"),
    ],
)
def test_what_is_loud(sheet, name, yen, warnings, cause):
    graph = sheet(name)
    assert (totals(graph), loud(graph)) == (yen, warnings)
    assert cause in str(graph.report.warnings[0])


def test_pasted_rows_follow_their_own_header(sheet):
    graph = sheet("pasted-other-columns.csv")
    assert (totals(graph), graph.find("[] k:directCost ?x")) == ([3_900_000], [3_000_000])


def test_joined_downloads_are_read_like_one(sheet, build):
    joined = sheet("two-exports.csv")
    assert (joined.bytes, loud(joined)) == (
        build((CASES / "csv/grants-ja.csv").read_bytes()).bytes,
        [],
    )


def test_people_named_like_institutions(sheet):
    graph = sheet("member-names.csv")
    assert set(graph.find("[] a k:Researcher ; schema:name ?x")) == {
        f"{name}@ja" for name in ("山田 大学", "大学 花子", "佐藤 法人", "マクレーン アン")
    }
    assert graph.count("k:Institution") == 2


def test_a_twin_in_the_master(shared, tmp_path):
    master = shared / "data/masters/institution_master_kakenhi.xml.gz"
    graph = dump([CASES / "sheets/master-twin.csv", master], tmp_path / "out.nt", used_only=True)
    assert graph.find("[] k:leadInstitution/k:niiCode ?x") == ["0032653"]


def test_the_users_own_remarks_stay_out(sheet, mapped):
    assert "内部メモ".encode() not in sheet("added-memo.csv").bytes
    header = ["備考", "研究課題/領域番号", "研究課題名", "評価記号", "備考"]
    graph = mapped(as_csv([header, ["内部メモ", "21K00001", "苔", "", "公開の備考"]]))
    assert graph.find("[] schema:text ?x") == ["公開の備考@ja"]
    assert graph.report.unknown_fields == {"備考 (column 1)": 1}


def test_of_two_headings_for_a_column_kakens_own_counts(mapped):
    graph = mapped("課題番号,研究課題/領域番号,研究課題名\n7,21K00001,苔\n")
    assert graph.find("[] k:awardNumber ?x") == ["21K00001"]


@linux
def test_a_stray_cell_costs_no_memory():
    path, limits = CASES / "sheets/stray-AU1048576.xlsx", {"RLIMIT_DATA": 1 << 30}
    run = cli("convert", path, "--jobs", "1", limits=limits)
    assert (run.returncode, "Project 1," in run.err, "Warnings:   none" in run.err) == (
        0,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("21K00001,苔,3,900,000,,\n", "line 2: the row has 7 cells"),
        ("21K00001,Moss, and walls,3900000,,\n", "line 2: the row has 6 cells"),
        ("21K00001,苔,3900", "line 2: the file ends too early"),
        ('21K00001,"苔,3900000,,\n', "line 2: this row is not valid CSV"),
        ("2.10E+07,苔,3900000,,\n", "line 2: the column 研究課題/領域番号 holds '2.10E"),
    ],
)
def test_cells_that_slipped_or_were_lost(mapped, row, message):
    with pytest.raises(kaken2rdf.InputError, match=message):
        mapped(HEADER + row)


@pytest.mark.parametrize(
    ("row", "yen", "kind"),
    [
        ("21K00001,苔,900.000,,\n", [], "bad-value"),
        ("21K00001,苔,3900,,\n", [], "bad-value"),
        ("21K00001,#NAME?,3900000,,\n", [3_900_000], "bad-cell"),
        ("21K00001,〃,3900000,,\n", [3_900_000], "bad-cell"),
        ("21K00001,苔,########,,\n", [], "bad-cell"),
        ("21K00001,苔,3900000\n", [3_900_000], "uneven-row"),
        ("21K00001,苔,3900000,,,\n", [3_900_000], "uneven-row"),
        ("21K00001,苔,3900000,,干", [3_900_000], "unended-file"),
    ],
)
def test_doubts(mapped, row, yen, kind):
    graph = mapped(HEADER + row)
    assert (totals(graph), loud(graph), b"#NAME?" in graph.bytes) == (yen, [(kind, 2)], False)


def test_a_full_stop_is_no_decimal_point_in_xml_either(mapped):
    graph = mapped(grant(1, summary=costs("900.000")))
    assert (totals(graph), loud(graph)) == ([], [("bad-value", 1)])


def test_a_row_that_sorting_put_above_the_header(mapped):
    graph = mapped(f"21K00001,苔,3900000,,\n{HEADER}21K00002,苔,1300000,,\n")
    assert (totals(graph), loud(graph)) == ([1_300_000], [("row-left-out", 1)])


def test_a_bad_row_does_not_take_the_others_with_it(mapped):
    graph = mapped(f"{HEADER}21K00001,苔,3,900,000,,\n21K00002,苔,1300000,,\n", keep_going=True)
    assert (totals(graph), [error.line for error in graph.report.errors]) == ([1_300_000], [2])


def test_a_long_cell_is_read_up_to_the_limit(mapped):
    text = f"{HEADER}21K00001,{'苔' * 200_000},3900000,,\n"
    assert mapped(text).find("[] a k:Project ; schema:name ?x") == ["苔" * 200_000 + "@ja"]
    with pytest.raises(kaken2rdf.InputError, match=r"line 2: a cell is over the limit of 20,000,"):
        mapped(HEADER + '21K00001,"' + ("a" * 999_999 + "\n") * 21)


def test_a_formula_counts_by_its_stored_value(mapped):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, HEADER.strip().split(","))
        page.write_row(1, 0, ["21K00001", "苔\r\nと壁"])
        page.write_formula(1, 2, "=D2*1.3", None, 3_900_000)
        page.write_formula(1, 3, "=1000000*3")  # Stored as 0.
    graph = mapped(content.getvalue())
    assert graph.find("[] k:totalCost|k:directCost ?x") == [3_900_000]
    assert loud(graph) == [("bad-cell", 2)]
    assert graph.find("[] a k:Project ; schema:name ?x") == ["苔 と壁@ja"]


def test_a_row_of_totals_is_no_researcher(mapped):
    rows = [["研究者番号", "姓名", "研究課題数"], ["90000001", "山田 花子", 3], ["", "合計", 3]]
    assert mapped(as_workbook(rows)).count("k:Researcher") == 1


@pytest.mark.parametrize(
    "row",
    [
        "125,合計,3900000,,",
        "3件,,3900000,,",
        ",,3900000,,基盤研究(B) 集計",
        ",,3900000,,",
        "※10月1日現在,,,,",
    ],
)
def test_totals_and_notes_below_the_table_are_no_projects(mapped, row):
    graph = mapped(f"{HEADER}21K00001,合計,3900000,,\n{row}\n")
    assert (totals(graph), graph.count("k:Project"), loud(graph)) == ([3_900_000], 1, [])


def test_downloads_joined_without_a_line_break(mapped):
    with pytest.raises(kaken2rdf.InputError, match="line 2: the row has 9 cells"):
        mapped(f"{HEADER}21K00001,苔,3900000,,壁{HEADER}21K00002,苔,1300000,,\n")


def test_costs_that_contradict_each_other(mapped):
    header = "研究課題/領域番号,総配分額,総配分額 (直接経費),総配分額 (間接経費)\n"
    assert loud(mapped(f"{header}21K00001,39000,3000000,900000\n")) == [("costs-do-not-add-up", 2)]


def test_merged_cells_and_hidden_sheets(mapped):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        for page, yen in (
            (book.add_worksheet(), 2_200_000 * 1.3),
            (book.add_worksheet(), 9_990_000),
        ):
            for at, row in enumerate(
                [HEADER.strip().split(","), ["21K00001", "苔"], ["21K00002", "壁"]]
            ):
                page.write_row(at, 0, row)
            page.merge_range(1, 2, 2, 2, yen)
        page.hide()
    graph = mapped(content.getvalue())
    assert (totals(graph), loud(graph)) == ([2_860_000], [("bad-cell", 3), ("row-left-out", 1)])
