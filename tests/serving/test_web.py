"""The endpoint by HTTP, and the pages in a real browser."""

import html
import re
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import psutil
import pytest
import rdflib
from playwright.sync_api import expect

import kaken2rdf
from kaken2rdf.querying.questions import bundled
from tests.support.browser import chromium
from tests.support.builders import costs, crossref, grant, member, orcid, product
from tests.support.graphs import BASE, doi, institution, person, project, sheets
from tests.support.running import EXAMPLES, dump
from tests.support.servers import scripted, serving, site_of

HOSTILE = "<img src=x onerror=alert(1)><script>alert(2)</script>"
COUNT = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"
SIDEWAYS = """[...document.querySelectorAll(".answer td, .pair td")]
    .filter(cell => cell.getBoundingClientRect().right > 390).map(cell => cell.innerText)"""
ENDLESS = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l }"


def page_of(term):
    return "/thing?" + urlencode({"iri": term.strip("<>")})


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    many = [
        product(n, f"{HOSTILE} {n}", url="javascript:alert(3)", author="某 某") for n in range(60)
    ]
    (folder / "hostile.xml").write_text(
        grant("1", HOSTILE, [member("某 某")], many), encoding="utf-8"
    )
    return dump([EXAMPLES, folder / "hostile.xml"], folder / "graph.trig", graph="urn:named")


@pytest.fixture(scope="module")
def site(graph):
    with serving(graph.path, "--timeout", "4") as client:
        yield client


def test_the_protocol_in_each_form(site, graph):
    replies = [
        site.get("/sparql", params={"query": COUNT}),
        site.post("/sparql", data={"query": COUNT, "default-graph-uri": "urn:named"}),
        site.post("/sparql", content=COUNT, headers={"Content-Type": "application/sparql-query"}),
    ]
    assert {int(reply.json()["results"]["bindings"][0]["n"]["value"]) for reply in replies} == {
        graph.report.triples
    }
    url = str(site.base_url.join("/sparql"))
    assert list(kaken2rdf.query("unreported-outputs", url)) == list(
        kaken2rdf.query("unreported-outputs", graph.path)
    )


@pytest.mark.parametrize(
    ("query", "accept", "expected"),
    [
        (COUNT, "text/csv;q=0.5, application/sparql-results+xml", "application/sparql-results+xml"),
        (COUNT, "text/*", "text/csv"),
        ("ASK {}", "application/json", "application/sparql-results+json"),
        ("CONSTRUCT WHERE { ?s a ?o }", "*/*", "text/turtle"),
        (f"DESCRIBE {project('99K00001')}", "application/ld+json", "application/ld+json"),
        (COUNT, "image/png", None),
    ],
)
def test_content_negotiation(site, query, accept, expected):
    reply = site.get("/sparql", params={"query": query}, headers={"Accept": accept})
    assert (
        reply.status_code == 406
        if expected is None
        else reply.headers["content-type"].startswith(expected)
    )


def test_updates_services_and_other_hosts_are_refused(site):
    contacts = []
    with scripted(lambda request: contacts.append(request) or (500, "")) as url:
        spellings = [
            "SERVICE <{}> {{}}",
            "service silent<{}>{{}}",
            "FILTER(1<2)SERVICE#>\n<{}> {{}}",
            "\\u0053ERVICE <{}> {{}}",
        ]
        for pattern in spellings:
            query = f"SELECT * {{ {pattern.format(url)} }}"
            assert site.post("/sparql", data={"query": query}).status_code == 400
            assert (
                site.post("/queries/area-projects", data={"sparql": query, "run": ""}).status_code
                == 400
            )
    assert contacts == []
    assert (
        site.get(
            "/sparql", params={"query": 'SELECT ?service { ?service ?p "service" } # SERVICE'}
        ).status_code
        == 200
    )
    assert site.post("/sparql", data={"update": "CLEAR ALL"}).status_code == 403
    assert (
        site.post(
            "/sparql", content="CLEAR ALL", headers={"Content-Type": "application/sparql-update"}
        ).status_code
        == 403
    )
    assert site.post("/sparql", data={"query": "CLEAR ALL"}).status_code == 400
    assert [
        site.get("/", headers={"Host": host}).status_code
        for host in ("other.example", "localhost:1")
    ] == [400, 200]


@pytest.mark.slow
def test_a_query_past_a_limit_is_really_stopped_and_others_are_served(site):
    with ThreadPoolExecutor() as pool:
        endless = pool.submit(site.post, "/sparql", data={"query": ENDLESS})
        time.sleep(0.5)
        assert (
            site.get("/").status_code
            == site.get("/sparql", params={"query": COUNT}).status_code
            == 200
        )
        workers = psutil.Process(site.process.pid).children()
        assert "time limit of 4 seconds" in endless.result().text
    assert [worker for worker in workers if not worker.is_running()]
    assert (
        "size limit"
        in site.post(
            "/sparql",
            data={"query": f'SELECT * {{ ?a ?b ?c . ?d ?e ?f BIND ("{"x" * 50_000}" AS ?x) }}'},
        ).text
    )
    assert site.post("/sparql", data={"query": "ASK { FILTER " + "(" * 200_000}).status_code in (
        400,
        503,
    )
    assert site.get("/sparql", params={"query": COUNT}).status_code == 200


@pytest.mark.slow
def test_every_thing_has_pages_and_data(site, graph):
    for term in graph.rows(
        "DISTINCT ?s",
        "GRAPH ?g { ?s a ?c FILTER (?c != k:Link && ?c != k:UnparsedValue && STRSTARTS(STR(?s), 'http')) }",
    ):
        if term[0][0] == "<":
            reply = site.get(page_of(term[0]) + "&lang=ja")
            assert (
                reply.status_code,
                "<script" in reply.text.replace('<script type="application/ld+json">', "", 1),
                'href="javascript' in reply.text,
            ) == (200, False, False), term
    site.cookies.clear()
    turtle = site.get(page_of(project("99K00001")), headers={"Accept": "text/turtle"}).text
    json_ld = site.get(page_of(project("99K00001")) + "&format=jsonld").text
    triples = set(rdflib.Graph().parse(data=turtle))
    assert len(triples) == len(graph.find(f"GRAPH ?g {{ {project('99K00001')} ?p ?x }}"))
    assert triples == set(rdflib.Graph().parse(data=json_ld, format="json-ld"))
    assert (
        site.get("/thing?iri=not an iri").status_code
        == site.get("/queries/absent").status_code
        == 404
    )


@pytest.mark.parametrize("name", bundled())
def test_every_query_form_runs(site, name):
    assert 'id="results"' in site.get(f"/queries/{name}?run=").text


@pytest.mark.parametrize(
    "words",
    [
        "山田",
        "やまだ",
        "hanako YAMADA",
        "９０００００９９",
        "川口花子",
        "1000090000001",
        "https://nrid.nii.ac.jp/ja/nrid/1000090000001/",
    ],
)
def test_search_in_either_script(site, words):
    assert (
        re.findall(r'href="(/thing[^"]+)"', site.get("/search", params={"q": words}).text)[
            :2
        ].count(page_of(person(90000001)))
        == 1
    )


@pytest.mark.parametrize(
    ("words", "thing"),
    [
        ("JP 99K00001", project("99K00001")),
        ("https://kaken.nii.ac.jp/ja/grant/KAKENHI-PROJECT-99K00001/", project("99K00001")),
        ("doi: 10.5555/EXAMPLE.001", doi("10.5555/example.001")),
        ("https://doi.org/10.5555/example.001", doi("10.5555/example.001")),
    ],
)
def test_search_takes_what_people_paste(site, words, thing):
    found = re.findall(r'href="(/thing[^"]+)"', site.get("/search", params={"q": words}).text)
    assert found[:1] == [page_of(thing)]


def test_a_form_takes_a_repeated_parameter(site):
    reply = site.get("/queries/project-outputs?csv=&project=99K00003&project=99K00007")
    assert re.findall(r"PROJECT-(\w+)", reply.text) == ["99K00003", "99K00007"]


def test_a_fiscal_years_list_is_saved_with_that_years_money(site):
    asked = {"institution": "例示大学", "funded": 2023, "lang": "ja", "xlsx": "", "sort": "number"}
    header, *rows = next(iter(sheets(site.get("/projects", params=asked).content).values()))
    at = [header.index(name) for name in ("総配分額（円）", "当該年度の配分額（円）")]
    assert [(row[0], *(row[place] for place in at)) for row in rows] == [
        ("99H00006", 26_000_000, None),
        ("99K00001", 15_600_000, 3_900_000),
        ("99K00003", 3_900_000, None),
    ]


def test_the_overview_says_how_many_projects_its_sums_are_of(site):
    """Of the examples' eight and this file's one, one is declined and one is an area."""
    assert re.search(r"<strong>9</strong>Projects<[^>]*>7 without declined", site.get("/").text)


@pytest.fixture
def browser(site):
    with chromium(str(site.base_url)) as page:
        yield page


def test_a_visit_in_chromium(browser):
    browser.goto("/")
    expect(browser.locator(".tile.accent")).to_contain_text("¥94.9M")
    expect(browser.locator("#funding rect.bar")).to_have_count(5)
    browser.get_by_role("link", name="日本語").click()
    browser.get_by_role("searchbox").fill("アマモ場 台風")
    browser.get_by_role("button", name="検索").click()
    browser.locator("#found").get_by_role("link", name="アマモ場の炭素貯留").click()
    expect(browser.locator("#unreported")).to_contain_text("Carbon budgets of Zostera")
    expect(browser.locator("#reported")).not_to_contain_text("Carbon budgets of Zostera")
    expect(browser.locator("#timeline")).to_contain_text("¥6,500,000")
    browser.get_by_role("link", name="山田 花子").click()
    expect(browser.locator("#identifiers .probable")).to_have_css("border-top-style", "dashed")
    expect(browser.locator("#identifiers .evidence")).to_contain_text("Hanako Yamada")
    expect(browser.locator("#collaborators svg a")).to_have_count(3)
    browser.locator("#career").get_by_role("link", name="独立行政法人見本研究所").click()
    expect(browser.locator("dl")).to_contain_text("国立研究開発法人見本研究所")
    browser.goto(page_of(doi("10.5555/example.001")))
    expect(browser.locator("#authors .good")).to_have_count(2)


def test_forms_downloads_paging_and_hostile_text_in_chromium(browser):
    browser.goto(page_of(project("1")))
    expect(browser.locator("h1")).to_have_text(HOSTILE)
    browser.get_by_role("link", name="Next").click()
    expect(browser.locator("#reported a[href^='/thing']")).to_have_count(10)
    browser.goto("/queries/project-outputs")
    browser.get_by_label("Award number").fill("1")
    browser.get_by_role("button", name="Run", exact=True).click()
    browser.get_by_role("link", name="Next").click()
    expect(browser.locator("#results tr")).to_have_count(11)
    browser.get_by_text("Edit the SPARQL").click()
    browser.get_by_label("SPARQL").fill('SELECT ("=題" AS ?a) (<javascript:alert(4)> AS ?b) {}')
    browser.get_by_role("button", name="Run this SPARQL").click()
    expect(browser.locator("#results td")).to_have_text(["=題", "javascript:alert(4)"])
    expect(browser.locator("#results td a")).to_have_count(0)
    expect(browser.get_by_label("Award number")).to_have_value("1")
    with browser.expect_download() as download:
        browser.get_by_role("button", name="Download CSV").click()
    assert download.value.path().read_bytes() == "a,b\r\n'=題,javascript:alert(4)\r\n".encode(
        "utf-8-sig"
    )


def test_the_overview_agrees_with_its_lists_and_a_merged_iri_redirects(build):
    paper = {"title": "Moss cover on old city walls", "author": "Lee A.", "year": 2020}
    graph = build(
        grant(
            1,
            members=[member("某 某", "10000001"), member("他 人")],
            products=[product(1, **paper)],
            summary=costs(5),
        ),
        grant(2, products=[product(2, **paper)]),
        crossref("10.5555/a1", "No project's paper", [("Ann", "Other", orcid(1))]),
    )
    with site_of(graph.path) as site:
        overview = site.get("/?lang=en").text
        tiles = re.findall(r'href="(/search[^"]*counted[^"]*)">\s*<\w+>(\d+)', overview)
        assert [int(count) for _, count in tiles] == [2, 1, 0, 1]
        for address, count in tiles:
            assert site.get(html.unescape(address)).text.count('class="badge"') == int(count)
        assert "The amount of 1 project(s) is unknown" in overview
        moved = site.get(page_of(f"{BASE}output/2"))
        assert (moved.status_code, moved.headers["location"]) == (302, page_of(f"{BASE}output/1"))


def numbers_on(page):
    return page.locator("#list tr td:nth-child(2)").all_inner_texts()


def test_filtering_and_sorting_projects_in_chromium(browser):
    browser.goto(page_of(project("99K00001")) + "&lang=en")
    browser.get_by_role("link", name="Example Core Grant").click()
    assert numbers_on(browser) == ["99K00001", "99K00002"]
    browser.locator("#list").get_by_role("link", name="Years").click()
    assert numbers_on(browser) == ["99K00002", "99K00001"]
    browser.get_by_label("From").fill("令和3")
    browser.get_by_role("button", name="Apply").click()
    assert numbers_on(browser) == ["99K00001"]
    browser.goto(page_of(institution("9990001")))
    browser.get_by_label("Peer", exact=True).fill("Kaku Institute of Technology")
    browser.get_by_role("button", name="Compare").click()
    expect(browser.locator("#peers-table td:nth-child(3)")).to_have_text(
        ["45,500,000", "10,400,000"]
    )


@pytest.mark.parametrize("language", ["en", "ja"])
def test_pages_fit_a_phone_and_show_no_internal_names(browser, language):
    things = (
        project("99K00001"),
        person(90000001),
        institution("9990001"),
        doi("10.5555/example.001"),
    )
    lists = ["/?", "/projects?topic=海", "/search?q=例示", "/search?q=海", "/queries?", "/review?"]
    lists += ["/queries/own?run=", *(f"/queries/{name}?run=" for name in bundled())]
    browser.set_viewport_size({"width": 390, "height": 800})
    for path in (*map(page_of, things), *lists):
        browser.goto(f"{path}&lang={language}")
        assert browser.evaluate("document.documentElement.scrollWidth") == 390, path
        assert browser.evaluate(SIDEWAYS) == [], path
        assert all(t.bounding_box()["width"] > 200 for t in browser.locator("td.title").all()), path
        text = browser.locator("main").inner_text().replace("example_yamada", "")
        assert re.findall(r"\bk:\w+|w3id|\b[a-z]+_[a-z]+|\bNone\b", text) == [], path
        assert language == "en" or not re.search(
            r"author-|ror-name|agrees in|DOI metadata", text
        ), path


def test_the_keyboard_alone(browser):
    def tab_to(name):
        for _ in range(40):
            browser.keyboard.press("Tab")
            if name in browser.evaluate(
                "document.activeElement.name || document.activeElement.innerText"
            ):
                return
        pytest.fail(f"the keyboard does not reach {name}")

    def press(key):
        with browser.expect_navigation():
            browser.keyboard.press(key)

    browser.goto("/queries/projects?lang=en")
    tab_to("Skip to the content")
    browser.keyboard.press("Enter")
    tab_to("institution")
    browser.keyboard.type("Reiji University")
    press("Enter")
    tab_to("Yen")
    press("Enter")
    tab_to("seagrass meadows")
    press("Enter")
    expect(browser.locator("h1")).to_contain_text("seagrass meadows")


@pytest.mark.parametrize(
    "path",
    [
        "/queries/adoptions?run=&from=soon",
        "/queries/adoptions?run=&predecessors=2",
        "/queries/adoptions-by-section?run=&level=2",
        "/queries/own?run=&sparql=CLEAR ALL",
        "/queries/own?run=&sparql=SELECT * {",
        "/queries/own?run=&sparql=SELECT * { SERVICE <urn:a> {} }",
        "/workbook?year=soon",
        "/report?institution=無",
    ],
)
def test_errors_in_japanese(site, path):
    reply = site.get(f"{path}&lang=ja")
    site.cookies.clear()
    said = re.search(r'(?s)(?:role="alert">|</h1><p>)(.*?)<', reply.text)[1]
    assert (reply.status_code, said.isascii(), re.findall("[a-z]+ [a-z]+", said)) == (
        400,
        False,
        [],
    )


def test_search_finds_people_by_topic_categories_and_departments(site):
    def links(words):
        return html.unescape(site.get("/search", params={"q": words, "lang": "ja"}).text)

    assert page_of(person(90000002)) in links("海中")
    assert re.search(r'href="/thing[^"]*category[^"]*">例示基盤研究', links("基盤研究"))
    department = re.search(r'href="(/projects[^"]*department[^"]*)"', links("農学研究科"))[1]
    assert re.findall(r">(99[KH]\d+)<", site.get(department).text) == ["99H00006", "99K00003"]


@pytest.mark.many_cases
@pytest.mark.parametrize("value", ["' OR 1=1 --", "\\", "\0", "9" * 30])
def test_a_filter_is_only_ever_text(site, value):
    for name in ("institution", "researcher", "category", "section", "keyword", "topic", "from"):
        reply = site.get("/projects", params={name: value, "sort": value, "page": value})
        assert (reply.status_code, "99K00001" in reply.text) == (200, False), name
    fields = dict.fromkeys(("peer", "level", "ending"), value)
    assert site.get(page_of(institution("9990001")) + "&" + urlencode(fields)).status_code == 200


def test_filters_as_people_type_them(site):
    def listed(**fields):
        return re.findall(r">(99[KH]\d+)<", site.get("/projects", params=fields).text)

    assert listed(institution="例示大学", category="Example Core Grant", page=99) == ["99K00001"]
    assert "is not a year" in site.get("/projects?from=abc&lang=en").text


def test_rows_alone_say_nothing_of_outputs(build):
    graph = build("研究課題/領域番号,研究課題名,雑誌論文\n98K00001,題,3")
    assert "needs grant XML" in kaken2rdf.query("project-outputs", graph.path).hints[1]
    with site_of(graph.path) as site:
        assert "<strong>unknown</strong>Project outputs" in site.get("/?lang=en").text
