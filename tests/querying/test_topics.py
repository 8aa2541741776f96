"""A topic means the same in every question, engine and page."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import html

import kaken2rdf
from kaken2rdf.querying.parameters import has_word, sparql_literal, sql_literal
from kaken2rdf.values import topics
from tests.support.builders import CO, adoption, element, fields, grants, member
from tests.support.running import dump
from tests.support.servers import site_of

TEXTS = {
    1: ("がん患者の支援", "心理", ""),
    2: ("ガン細胞の動態", "", ""),
    3: ("脳の地図", "brain", "リガンドとガンマ線、教師なし学習"),
    4: ("AI支援の設計", "", ""),
    5: ("対話の研究", "", "生成ＡＩを心理の面から見る。"),
    6: ("ニホンナシの果実", "C++ (a|b)", ""),
    7: ("Deep learning of seagrasses", "ナショナリズム", ""),
}
FOUND = {
    "がん 心理": [1],
    "がん": [1, 2],
    "ガン": [1, 2],
    "ｶﾞﾝ": [1, 2],
    "AI": [4, 5],
    "ａｉ": [4, 5],
    "心理": [1, 5],
    "ナシ": [6],
    "c++": [6],
    "(A|B)": [6],
    "seagrass deep": [7],
    '"learning deep"': [],
}
PEOPLE = "研究者番号,姓名,キーワード\n20000001,独立 花子,がん / 心理\n10000002,某 某,心理\n"


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("topics")

    def record(number, title, keyword, outline):
        said = element("keywordList", fields(keyword=keyword))
        said += element("paragraphList", fields(paragraph=outline), type="abstract")
        second = [member("分 担", f"3000000{number}", CO)]
        lead = f"1000000{number}"
        return adoption(number, 2020, lead=lead, title=title, summary=said, members=second)

    (folder / "in.xml").write_text(grants(*(record(n, *t) for n, t in TEXTS.items())), "utf-8")
    (folder / "people.csv").write_text(PEOPLE, encoding="utf-8")
    return dump([folder / "in.xml", folder / "people.csv"], folder / "graph.nt").path


@pytest.fixture(scope="module")
def site(graph):
    with site_of(graph) as client:
        yield client


@pytest.mark.many_cases
@pytest.mark.parametrize("engine", ["tables", "sparql"])
def test_the_questions(graph, engine):
    for topic, numbers in FOUND.items():
        people, sections = (
            kaken2rdf.query(name, graph, params={"topic": topic}, engine=engine)
            for name in ("experts", "topic-sections")
        )
        assert sorted(int(row["eradNumber"][-1]) for row in people if row["led"]) == numbers, topic
        assert sum(row["projects"] for row in sections) == len(numbers), topic


def test_on_a_server(graph, server):
    kaken2rdf.load(graph, server.store, graph="urn:topics")
    for topic in ("がん 心理", "ガン", "AI", "ナシ", "c++"):
        asked = {"params": {"topic": topic}}
        remote = kaken2rdf.query("experts", server.query, graph="urn:topics", **asked)
        assert list(remote) == list(kaken2rdf.query("experts", graph, **asked)), topic


@pytest.mark.parametrize(("topic", "numbers"), FOUND.items())
def test_the_pages(site, topic, numbers):
    for path, name, part in (("/search", "q", "found"), ("/projects", "topic", "list")):
        page = html.fromstring(site.get(path, params={name: topic, "kind": "Project"}).text)
        links = " ".join(page.xpath(f"//*[@id='{part}']//a/@href"))
        assert sorted(map(int, re.findall(r"PROJECT-(\d)", links))) == numbers, path


@pytest.mark.parametrize("engine", ["tables", "sparql"])
def test_relevance_and_own_keywords(graph, engine):
    def ranked(**params):
        rows = kaken2rdf.query("experts", graph, params={"topic": "心理", **params}, engine=engine)
        return [(row["eradNumber"], row["score"], row["foundIn"]) for row in rows]

    by_projects = [
        ("10000001", 6, "title or keyword"),
        ("30000001", 3, "title or keyword"),
        ("10000005", 2, "outline"),
        ("30000005", 1, "outline"),
    ]
    own = [(number, 1, "own keywords only") for number in ("10000002", "20000001")]
    assert ranked() == by_projects + own
    assert ranked(category="基盤研究(C)") == by_projects


@pytest.mark.parametrize("path", ["/search?q=心理", "/queries/experts?topic=心理&run="])
def test_the_evidence_has_the_hit_marked(site, path):
    page = html.fromstring(site.get(f"{path}&lang=en").text)
    rows = page.xpath("//*[@id='experts' or @id='results']//tr[td]")
    assert [row.xpath(".//mark/text()") for row in rows] == [["心理"]] * 6
    assert "生成ＡＩを心理の面から" in rows[2].text_content()
    assert ["own keywords only" in row.text_content() for row in rows] == [False] * 4 + [True] * 2


_CHARACTERS = st.text('aAａ1１がガんンー脳μ[]^-\\|(.*&~ "$', max_size=6)


@settings(max_examples=150)
@given(_CHARACTERS, _CHARACTERS, _CHARACTERS)
def test_three_dialects_read_a_pattern_alike(before, typed, after):
    import duckdb
    from pyoxigraph import Store

    for word in topics.words_of(typed):
        pattern = "|".join(topics.patterns(word))
        for text in (before + after, before + typed + after):
            expected = re.search(pattern, text) is not None
            asked = f"ASK {{ FILTER REGEX({sparql_literal(text)}, {sparql_literal(pattern)}) }}"
            assert bool(Store().query(asked)) == expected
            assert (
                duckdb.sql(f"SELECT {has_word(word, sql_literal(text))}").fetchall()[0][0]
                == expected
            )
            assert bool(topics.hits([word], text)) == (expected and bool(word))


@pytest.fixture(scope="module")
def dams(tmp_path_factory):
    """Only project 3 has the whole word, and only in its outline. It is also the oldest."""
    folder = tmp_path_factory.mktemp("dams")

    def record(number, title, outline, section, lead):
        said = element("paragraphList", fields(paragraph=outline), type="abstract")
        said += element("review_section", section)
        return adoption(number, 2024 - number, lead=lead, title=title, summary=said)

    records = grants(
        record(1, "ランダム化比較試験", "試験", "小区分58020:臨床", "10000001"),
        record(2, "ランダム行列", "行列", "小区分58020:臨床", "10000001"),
        record(3, "河川の土砂", "多目的ダムの堆砂を測る。", "小区分22040:水工学", "10000003"),
    )
    (folder / "in.xml").write_text(records, "utf-8")
    return dump([folder / "in.xml"], folder / "graph.nt").path


@pytest.mark.parametrize("engine", ["tables", "sparql"])
def test_a_match_inside_a_longer_word_ranks_below_every_whole_word(dams, engine):
    people, sections = (
        kaken2rdf.query(name, dams, params={"topic": "ダム"}, engine=engine)
        for name in ("experts", "topic-sections")
    )
    assert [(row["eradNumber"], row["score"], row["foundIn"]) for row in people] == [
        ("10000003", 2, "outline"),
        ("10000001", 0, "inside a longer word"),
    ]
    assert [(row["projects"], row["wholeWords"]) for row in sections] == [(1, 1), (2, 0)]


def test_whole_words_come_first_on_the_pages(dams):
    with site_of(dams) as site:
        for path, name, part in (("/search", "q", "found"), ("/projects", "topic", "list")):
            page = html.fromstring(site.get(path, params={name: "ダム"}).text)
            links = " ".join(page.xpath(f"//*[@id='{part}']//a/@href"))
            assert re.findall(r"PROJECT-(\d)", links) == ["3", "1", "2"], path
            assert page.get_element_by_id(part).text_content().count("inside a longer word") == 2
        assert page.get_element_by_id("partial").text.startswith("2 of these projects")


@pytest.mark.parametrize(
    ("words", "projects"), [("ダム 3", ["3"]), ("行列 3", []), ("KAKENHI-PROJECT-2", ["2"])]
)
def test_a_search_takes_a_word_from_the_text_and_another_from_the_number(dams, words, projects):
    with site_of(dams) as site:
        page = html.fromstring(site.get("/search", params={"q": words}).text)
    links = " ".join(page.xpath("//*[@id='found']//a/@href"))
    assert re.findall(r"PROJECT-(\d)", links) == projects
