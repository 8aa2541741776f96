"""A draft finds similar projects, review sections and people, and is kept nowhere."""

import io
import math
import zipfile
from collections import Counter
from urllib.parse import unquote

import pytest
from lxml import html

import kaken2rdf
from benchmarks import drafts as benchmark
from kaken2rdf.graph.store_folder import TABLES
from kaken2rdf.graph.tables.build import TEXT_INDEX
from kaken2rdf.graph.tables.text_index import build_postings
from kaken2rdf.system.database import open_database
from tests.support.builders import CO, adoption, element, fields, grants, member
from tests.support.running import cli, dump, posix
from tests.support.servers import site_of

ECOLOGY, WATER, CANCER = "小区分45040:生態学", "小区分22040:水工学", "小区分50010:腫瘍生物学"
PROJECTS = {
    1: ("海草藻場の炭素貯留", "アマモの堆積物を調べる。", ECOLOGY),
    2: ("アマモの種子散布", "潮流による散布を調べる。", ECOLOGY),
    3: ("ダムの堆積物", "河川の土砂を調べる。", WATER),
    4: ("がん細胞の転移", "Tumour cells in the liver.", CANCER),
    5: ("海草藻場の炭素貯留", "アマモの堆積物を調べる。", CANCER),
}
DRAFT = "極秘のアマモと海草藻場の堆積物"


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    """Project 5 was declined. Project 2 is another university's, and a year later."""

    def record(number, title, outline, section):
        said = element("paragraphList", fields(paragraph=outline), type="abstract")
        return adoption(
            number,
            2021 if number == 2 else 2020,
            lead=f"1000000{number}",
            host="乙大学" if number == 2 else "甲大学",
            status="declined" if number == 5 else None,
            title=title,
            summary=said + element("review_section", section),
            members=[member("分 担", "30000001", CO)] if number == 1 else [],
        )

    folder = tmp_path_factory.mktemp("drafts")
    (folder / "in.xml").write_text(grants(*(record(n, *p) for n, p in PROJECTS.items())), "utf-8")
    return dump([folder / "in.xml"], folder / "graph.nt").path


@pytest.fixture(scope="module")
def ask(graph):
    with kaken2rdf.open(graph) as opened:
        yield lambda name, **params: opened.query(name, params=params)


def column(rows, name):
    return [row[name] for row in rows]


def test_similar_projects_are_ranked_by_the_cosine_of_their_terms(ask):
    texts = [
        "海草 草藻 藻場 炭素 素貯 貯留 アマモ 堆積 積物 調",
        "アマモ 種子 子散 散布 潮流 散布 調",
    ]
    texts += ["ダム 堆積 積物 河川 土砂 調", "ガン 細胞 転移 tumour cell liver"]
    projects = [Counter(text.split()) for text in texts]
    uses = Counter(term for project in projects for term in project)

    def vector(counts):
        weights = {t: (1 + math.log(n)) * math.log(5 / uses[t]) for t, n in counts.items()}
        return {term: weight / math.hypot(*weights.values()) for term, weight in weights.items()}

    draft = vector(Counter(["アマモ", "海草", "草藻", "藻場", "堆積", "積物"]))
    cosines = [sum(w * draft.get(t, 0) for t, w in vector(one).items()) for one in projects]
    rows = ask("similar-projects", text=DRAFT)
    assert column(rows, "number") == ["1", "3", "2"]
    assert column(rows, "score") == [round(cosines[at], 3) for at in (0, 2, 1)]
    assert column(rows, "words") == ["海草藻場, 堆積物, アマモ", "堆積物", "アマモ"]
    assert [rows[0][name] for name in ("institution", "category", "year")] == [
        "甲大学", "基盤研究(C)", 2020,
    ]  # fmt: skip
    assert "of 4 loaded project(s)" in rows.hints[0]


def test_sections_come_best_first_with_their_codes_and_examples(ask):
    rows = ask("suggest-sections", text=DRAFT)
    assert [(row["code"], row["section"], row["projects"]) for row in rows] == [
        ("45040", ECOLOGY, 2),
        ("22040", WATER, 1),
    ]
    assert rows[0]["examples"] == "1 海草藻場の炭素貯留 | 2 アマモの種子散布"
    # A condition that leaves nothing out has the profiles learnt anew, and they must be the same.
    assert list(ask("suggest-sections", text=DRAFT, to=2030)) == list(rows)


def test_conditions_choose_what_is_learnt_from(ask):
    for name, key, expected in (
        ("similar-projects", "number", ["2"]),
        ("suggest-sections", "code", ["45040"]),
        ("experts", "eradNumber", ["10000002"]),
    ):
        for condition in ({"institution": "乙大学"}, {"from": 2021}):
            rows = ask(name, text=DRAFT, **condition)
            assert (column(rows, key), "of 1 loaded" in rows.hints[0]) == (expected, True)


def test_a_project_is_not_compared_with_itself(ask):
    assert column(ask("similar-projects", project="3"), "number") == ["1", "2"]
    assert column(ask("suggest-sections", project="3"), "code") == ["45040"]


def test_people_are_ranked_by_their_nearest_projects_and_a_leader_counts_twice(ask):
    nearest = ask("similar-projects", text=DRAFT)[0]["score"]
    leader, second, *_ = ask("experts", text=DRAFT)
    assert (leader["eradNumber"], leader["score"]) == ("10000001", 2 * nearest)
    assert (second["eradNumber"], second["score"]) == ("30000001", nearest)


def test_english_is_matched_by_its_words_and_gets_a_caveat(ask):
    rows = ask("similar-projects", text="The fate of a TUMOUR cell")
    assert (column(rows, "number"), "Japanese draft" in rows.hints[-1]) == (["4"], True)


@pytest.mark.parametrize("text", ["", "こんにちは", "the of", "'); DROP TABLE x; --\0\ud800"])
@pytest.mark.parametrize("name", ["similar-projects", "suggest-sections"])
def test_a_draft_without_a_known_word_says_so(ask, name, text):
    rows = ask(name, text=text)
    assert (len(rows), "shares a word" in rows.hints[0]) == (0, True)


@pytest.mark.parametrize("name", ["similar-projects", "suggest-sections", "experts"])
def test_an_endpoint_is_not_sent_the_draft(name):
    with pytest.raises(kaken2rdf.UsageError, match="needs the tables"):
        kaken2rdf.query(name, "http://127.0.0.1:1/sparql", params={"text": DRAFT})


def test_the_command_reads_a_file_caches_the_index_and_keeps_no_draft(graph, tmp_path):
    kaken2rdf.load(graph, store := tmp_path / "store")
    (tmp_path / "案.txt").write_bytes(DRAFT.encode("cp932"))
    asked = ["query", "suggest-sections", store, "-p", "text=@案.txt"]
    assert "45040" in cli(*asked, "-f", "csv", cwd=tmp_path).out.splitlines()[1]
    assert {path.name.split(".")[0] for path in store.glob(f"{TABLES}/*/*")} >= set(TEXT_INDEX)
    assert cli(*asked, "-o", "out.xlsx", cwd=tmp_path).returncode == 0
    with zipfile.ZipFile(io.BytesIO((tmp_path / "out.xlsx").read_bytes())) as book:
        assert not any("極秘".encode() in book.read(name) for name in book.namelist())
    assert "give text=@案.txt" in cli(*asked[:-1], "text=案.txt", cwd=tmp_path).err
    (tmp_path / "案.txt").write_bytes(b"%PDF-1.4")
    assert "not plain text" in cli(*asked, cwd=tmp_path).err


@posix
def test_a_draft_can_come_from_a_pipe(graph):
    run = cli("query", "suggest-sections", graph, "-p", "text=@/dev/stdin", stdin=DRAFT.encode())
    assert "45040" in run.out


@pytest.mark.slow
def test_the_index_is_built_within_a_small_memory_limit(tmp_path):
    """Its two million postings would need more than the limit if they could not spill."""
    kanji = "chr((19968 + hash(doc, n) % 400)::INTEGER)"
    with open_database(tmp_path, 100 * 10**6, 1) as db:
        db.run(f"""
            CREATE TABLE documents AS SELECT range::VARCHAR AS project, range::INTEGER AS doc FROM range(20000);
            CREATE TABLE topics AS SELECT project, '' AS heads,
                array_to_string([{kanji} for n in range(101)], '') AS outlines FROM documents""")
        build_postings(db)
        assert db.value("SELECT count(*) FROM postings") > 1_990_000


def test_the_page_takes_a_draft_only_by_post_and_no_link_repeats_it(graph):
    with site_of(graph) as site:
        for path in ("/draft", "/queries/experts"):
            reply = site.post(path, data={"text": f"{DRAFT}</textarea><b>", "from": "2020"})
            page = html.fromstring(reply.text)
            assert reply.headers["cache-control"] == "no-store"
            assert page.xpath("//*[@id='sections']//strong/text()") == [ECOLOGY, WATER]
            assert "海草藻場の炭素貯留" in page.get_element_by_id("similar").text_content()
            assert len(page.xpath("//*[@id='experts']//tr")) == 1 + 4
            assert page.findtext(".//textarea").strip() == f"{DRAFT}</textarea><b>"
            assert not any("極秘" in unquote(link) for link in page.xpath("//@href | //@action"))
        assert ECOLOGY not in site.get("/draft", params={"text": DRAFT}).text
        assert not html.fromstring(site.get("/queries/experts").text).xpath("//*[@name='text']")
        assert site.post("/draft", data={"text": DRAFT, "from": "soon"}).status_code == 400

        [offer] = html.fromstring(site.get("/search", params={"q": DRAFT}).text).xpath(
            "//form[@id='as-draft']"
        )
        assert (offer.method, offer.form_values()) == ("POST", [("text", DRAFT)])
        iri = "https://kaken.nii.ac.jp/grant/KAKENHI-PROJECT-3/"
        project = html.fromstring(site.get("/thing", params={"iri": iri}).text)
        titles = project.xpath("//*[@id='similar']//td[@class='title']/a/text()")
        assert titles == [PROJECTS[1][0], PROJECTS[2][0]]


@pytest.mark.real_files
def test_real_drafts_find_their_sections(shared, tmp_path):
    """A small part of the benchmark. Plain TF-IDF has half in the first five from 2,000 grants."""
    asked, others = benchmark.split(shared / "samples/kaken-grants-2021.csv.xz", 150)
    kaken2rdf.convert(benchmark.write_csv(others[:4000], tmp_path / "in.csv"), tmp_path / "in.nt")
    first, in_five = benchmark.accuracy(tmp_path / "in.nt", asked)
    assert (first > 20, in_five > 50) == (True, True)
