"""Answers in Excel, pandas and notebooks."""

import openpyxl
import pytest
import rdflib

import kaken2rdf
from tests.support.builders import adoption
from tests.support.graphs import sheets
from tests.support.running import cli

TITLES = ["=1+1", "{=A1}", "0012", "1e5", "https://example.org/", "<r><t>x</t></r>", "_x0041_"]


def test_a_sheet_keeps_text_as_text_and_yen_as_numbers(build, tmp_path):
    graph = build(
        *(
            adoption(f"0100000{n}", 2020, lead="00012345", title=title, yen=1500)
            for n, title in enumerate(TITLES)
        )
    )
    assert cli("query", "projects", graph.path, "-o", tmp_path / "out.xlsx").returncode == 0
    sheet, about = openpyxl.load_workbook(tmp_path / "out.xlsx")
    header, *rows = sheet.rows
    column = {cell.value: [row[at] for row in rows] for at, cell in enumerate(header)}
    assert sorted(cell.value.strip() for cell in column["Title"]) == sorted(TITLES)
    assert {(cell.data_type, cell.hyperlink) for cell in column["Title"]} == {("s", None)}
    assert (column["Number"][0].value, column["e-Rad number"][0].value) == (
        "01000000",
        "00012345",
    )
    assert [cell.value for cell in column["Yen"]] == [1500] * len(TITLES)
    links = {cell.hyperlink.target for cell in rows[0] if cell.hyperlink}
    assert links == {"https://kaken.nii.ac.jp/grant/KAKENHI-PROJECT-01000000/"}
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    said = dict(about.values)
    assert "declined" in said["What is counted"]
    assert "国立情報学研究所" in said["Source"]


def test_japanese_is_for_people_and_csv_stays_for_programs(example):
    answer = kaken2rdf.query("ending-projects", example.path, params={"year": 2014}, lang="ja")
    header, row = sheets(answer.serialize("xlsx"))["結果"]
    assert (header[1], row[1], "はい" in row) == ("課題番号", "99K00007", True)
    assert "はい" in answer.serialize("table").decode()
    assert "laterGrant" in answer.serialize("csv").decode()
    run = cli("query", "projects", example.path, "-p", "institution=例示", "--lang", "ja")
    assert run.err.splitlines()[0] == "0件"
    assert "候補：例示大学" in run.err


def test_past_the_row_limit_parquet_is_named(example, monkeypatch):
    monkeypatch.setattr("kaken2rdf.querying.workbook.MAX_ROWS", 7)
    with pytest.raises(kaken2rdf.UsageError, match=r"8 rows.*export parquet"):
        kaken2rdf.query("projects", example.path).serialize("xlsx")


def test_pandas(example):
    frame = kaken2rdf.query("projects", example.path).to_pandas()
    assert (str(frame.yen.dtype), frame.yen.isna().sum()) == ("Int64", 1)
    assert frame[frame.counted == "yes"].yen.sum() == 94_900_000
    empty = kaken2rdf.query("projects", example.path, params={"from": 2099}).to_pandas()
    assert (len(empty), list(empty.columns)) == (0, list(frame.columns))


def test_sparql_text_on_an_rdflib_graph_shows_in_a_notebook():
    graph = rdflib.Graph().parse(data='<urn:a> <urn:b> "<b>題</b>" .')
    answer = kaken2rdf.query("SELECT ?o { ?s ?p ?o }", graph)
    assert list(answer) == [{"o": "<b>題</b>"}]
    assert "<tr><th>o</th></tr><tr><td>&lt;b&gt;題&lt;/b&gt;</td></tr>" in answer._repr_html_()
