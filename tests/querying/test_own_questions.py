"""A folder of a user's own questions, in every front end."""

import re
import shutil

import pytest
from lxml import html

import kaken2rdf
from tests.support.graphs import sheets
from tests.support.running import EXAMPLES, ROOT, cli
from tests.support.servers import site_of

QUESTIONS = ROOT / "example-extension/questions"
LARGE = [("99H00006", 26_000_000), ("99K00001", 15_600_000)]
COLUMN = '\n[columns]\nn = "<b>N</b>"\n'


def test_the_command(example):
    options = "--questions", QUESTIONS, "-p", "institution=例示大学", "-f", "tsv"
    lines = cli("query", "large-projects", example.path, *options).out.splitlines()
    assert [(line.split("\t")[0], int(line.split("\t")[2])) for line in lines[1:]] == LARGE


def test_the_form_and_the_workbook(example):
    with site_of(example.path, questions=QUESTIONS) as site:
        assert "ten million yen" in site.get("/queries").text
        own = {"institution": "例示大学"}
        page = html.fromstring(site.get("/queries/large-projects", params=own | {"run": ""}).text)
        assert set(page.xpath("//input[@name='institution']/@value")) == {"例示大学"}
        cells = page.xpath("//*[contains(@class, 'answer')]//td[1]")
        assert [cell.text_content().strip() for cell in cells] == [number for number, _ in LARGE]
        header, *rows = sheets(site.get("/workbook", params=own).content)["large-projects"]
    assert header[:3] == ("課題番号", "課題名", "配分額")
    assert [(row[0], row[2]) for row in rows] == LARGE


@pytest.mark.slow
def test_update_remembers_the_folder_and_notices_a_change(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "data")
    own = shutil.copytree(QUESTIONS, tmp_path / "questions")
    first = kaken2rdf.update(tmp_path, institution="例示大学", questions=own)
    assert len(sheets(first.results / "kaken.xlsx")["large-projects"]) == 3
    (own / "one.toml").write_text(f'title = "One"\nsql = "SELECT 1 AS n"{COLUMN}')
    sheet = sheets(kaken2rdf.update(tmp_path).results / "kaken.xlsx")["one"]
    assert sheet == [("This sheet is of all institutions.",), ("<b>N</b>",), (1,)]


def test_sparql_with_a_parameter_in_a_file_from_notepad(example, tmp_path):
    text = """title = "課題の数"
parameters = ["from"]
sparql = '''
SELECT (COUNT(?project) AS ?n) WHERE {
  ?project a k:Project ; k:awardNumber "99K00001" ; k:startFiscalYear ?year .
  # Given from: FILTER (?year >= $from)
}'''
"""
    (tmp_path / "count.toml").write_text(text + COLUMN, "cp932", newline="\r\n")
    with kaken2rdf.open(example.path, questions=tmp_path) as graph:
        assert graph.questions["count"].title == "課題の数"
        answers = [graph.query("count", params=given) for given in ({}, {"from": "令和30"})]
    assert [answer[0]["n"] for answer in answers] == [1, 0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("q.toml", 'title = "T"\nsql = "SELECT 1 AS n"', "a title and \\[columns"),
        ("q.toml", f'title = "T"{COLUMN}', "either sparql or sql"),
        ("q.toml", f'titel = "T"{COLUMN}', "titel is unknown"),
        ("q.toml", "title = T", "line 1"),
        ("q.toml", f'title = "T"\nsql = "SELECT 1 AS m"{COLUMN}', "its query gives m"),
        ("q.toml", f'title = "T"\nsql = "SELECT n FROM none"{COLUMN}', "only these tables"),
        ("q.toml", f'title = "T"\nsql = "SELECT {{{{ 1 }}}} AS n"{COLUMN}', "syntax error"),
        ("q.rq", "SELECT ?n {", "line 1"),
        ("q.rq", "SELECT * {\n# Given least: FILTER (1 > $least)\n}", "least is not declared"),
        ("projects.rq", "SELECT * {}", "is taken"),
    ],
)
def test_a_mistake_names_the_file(editions, tmp_path, name, text, message):
    (tmp_path / name).write_text(text, encoding="utf-8")
    with pytest.raises(kaken2rdf.InputError, match=rf"{name}.*{message}"):
        kaken2rdf.query("q", editions.old, questions=tmp_path)


def test_the_manuals_lines_and_a_typed_parameter(example, tmp_path):
    manual = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    lines = re.search(r"(?s)```sparql\n(.*?)```", manual)[1]
    sparql = f"""SELECT ?n {{ ?project k:presentNumber ?n ; k:totalCost ?yen ; k:startFiscalYear ?year .
        {lines}# Given least: FILTER (?yen >= $least)\n}}"""
    declared = '["from", "institution", "researcher", { name = "least", type = "integer" }]'
    text = f"title = 'T'\nparameters = {declared}\nsparql = '''{sparql}'''{COLUMN}"
    (tmp_path / "q.toml").write_text(text, encoding="utf-8")
    given = {"from": 2021, "institution": "例示大学", "researcher": "90000001", "least": 15_600_000}
    with kaken2rdf.open(example.path, questions=tmp_path) as graph:
        for host in ("例示大学", "9990001"):
            assert {"n": "99K00001"} in list(graph.query("q", params=given | {"institution": host}))
        nothing = graph.query("q", params=given | {"least": 10**9})
    assert (len(nothing), [hint[:16] for hint in nothing.hints]) == (0, ["Nothing matches."])
