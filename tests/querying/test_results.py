"""Answers in Excel, pandas and notebooks."""

import openpyxl
import pytest
import rdflib

import kaken2rdf
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.querying.engines import Engines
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


LONG = '長い題名, with "quotes" ' * 8
PART = f"""<urn:a> <https://schema.org/name> '{LONG}'@ja ; <https://schema.org/value> 12 ;
    <https://schema.org/startDate> "2020-04"^^<http://www.w3.org/2001/XMLSchema#gYearMonth> ."""


@pytest.fixture
def part(tmp_path):
    (tmp_path / "in.ttl").write_text(PART + " <urn:b> <urn:c> 1 .", encoding="utf-8")
    return tmp_path / "in.ttl"


@pytest.mark.parametrize("ending", ["ttl", "nt", "jsonld", "rdf", "nq", "trig"])
def test_construct_writes_the_rdf_that_the_files_name_gives(part, ending):
    twice = "CONSTRUCT { <urn:a> ?p ?o } { <urn:a> ?p ?o VALUES ?n { 1 2 } }"
    assert cli("query", twice, part, "-o", part.with_name(f"out.{ending}")).returncode == 0
    written = rdflib.Dataset(default_union=True)
    written.parse(part.with_name(f"out.{ending}"))
    assert set(written.triples((None, None, None))) == set(rdflib.Graph().parse(data=PART))


def test_describe_as_a_graph_as_rdf_on_the_screen_and_as_rows(part):
    answer = kaken2rdf.query("DESCRIBE <urn:a>", part)
    assert set(answer.to_graph()) == set(rdflib.Graph().parse(data=PART))
    assert {row["object"] for row in answer} == {LONG, 12, "2020-04"}
    assert len(cli("query", "DESCRIBE <urn:a>", part, "-f", "nt").out.splitlines()) == 3
    assert len(kaken2rdf.query("DESCRIBE <urn:none>", part).to_graph()) == 0


def test_construct_on_a_server(part, server):
    kaken2rdf.load(part, server.store, graph="urn:part")
    text = "CONSTRUCT { <urn:a> ?p ?o } WHERE { <urn:a> ?p ?o FILTER (isLiteral(?o) && LANG(?o) = 'ja') }"
    found = kaken2rdf.query(text, server.query, graph="urn:part").to_graph()
    assert list(found.objects()) == [rdflib.Literal(LONG, lang="ja")]


def test_rows_are_no_rdf(part):
    run = cli("query", "SELECT * { ?s ?p ?o }", part, "-o", part.with_name("out.ttl"))
    assert (run.returncode, "Only CONSTRUCT and DESCRIBE" in run.err) == (2, True)
    assert not part.with_name("out.ttl").exists()
    with pytest.raises(kaken2rdf.UsageError, match="Only CONSTRUCT"):
        kaken2rdf.query("projects", part).to_graph()


def test_no_file_has_a_value_cut(part):
    text = "𠮷" * 20_000 + "野" * 30_000
    part.write_text(f'<urn:a> <urn:b> "{text}" .', encoding="utf-8")
    every = "SELECT ?o ?s { ?s ?p ?o }"
    cli("query", every, part, "-o", part.with_name("out.txt"))
    assert text in part.with_name("out.txt").read_text(encoding="utf-8")
    assert text in cli("query", every, part).out
    answer = kaken2rdf.query(every, part)
    first, subject, *rest = sheets(answer.serialize("xlsx"))["Answer"][1]
    assert ("".join([first, *rest]).replace("…", ""), subject) == (text, "urn:a")
    with OpenedGraph(part) as graph:
        assert len(Engines(graph).query(every, {}, None).as_table(shortens=True)) < 300


def test_an_ask_is_its_answer(part):
    assert [bool(kaken2rdf.query(f"ASK {{ ?s <urn:{p}> ?o }}", part)) for p in "cx"] == [
        True,
        False,
    ]


def test_a_parameter_of_the_short_construct_and_a_table_by_mistake(part):
    short = "CONSTRUCT WHERE { ?s ?p ?o }"
    assert len(kaken2rdf.query(short, part, params={"s": "<urn:b>"}).to_graph()) == 1
    assert "For RDF" in cli("query", short, part, "-o", part.with_name("out.n3")).err
