"""The choices, the update and its results, shared with the command line."""

import threading
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from lxml import html
from playwright.sync_api import expect

import kaken2rdf
from kaken2rdf.rdf.terms import K
from kaken2rdf.updating.settings import Settings
from tests.support.apps import app_on, started
from tests.support.browser import chromium
from tests.support.builders import adoption, grants, product
from tests.support.graphs import sheets
from tests.support.offices import drop, visible
from tests.support.running import CASES, EXAMPLES
from tests.support.servers import scripted
from tests.support.services import Services

OURS, PEER = "甲大学", "乙大学"
MAY = grants(
    adoption(1, 2021, host=OURS), adoption(2, 2022, host=OURS), adoption(3, 2022, host=PEER)
)
JUNE = grants(adoption(4, 2022, host=OURS))
PAPER = {"author": "Lee A.", "year": 2020, "journalTitle": "Moss Letters", "pages": "1-9"}
REPORTED_TWICE = grants(
    *(
        adoption(
            n, 2020, products=[product(n, f"Moss cover on old city walls of the {end}", **PAPER)]
        )
        for n, end in enumerate(("northern town", "northern towns"), 1)
    )
)
PAIR = {"subject": "urn:a", "property": f"{K}mergedEntry", "object": "urn:b", "name": "=1+1"}


def test_the_form_changes_only_its_own_options(visitor, folder):
    drop(folder, "may.xml", MAY)
    (folder / "kaken2rdf.toml").write_text(
        f"# Ours\ninstitution = ['{OURS}', '丙大学']\n[parameters]\nyear = '令和3'\ndepartment = '理'\n",
        encoding="utf-8",
    )
    [form] = visitor.home().xpath("//form[@id='choices']")
    shown = [("institution", OURS), ("year", "令和3"), ("language", "en"), ("peer", "丙大学")]
    assert form.form_values() == shown
    assert form.inputs["institution"].value_options == ["*", OURS, PEER, "丙大学"]
    assert "department = 理" in visitor.text("others")
    chosen = {"institution": PEER, "peer": [PEER, OURS], "exclude": "若手研究", "language": "ja"}
    visitor.post("/app/choices", data=chosen)
    options = Settings(folder).options
    assert (options.institution, options.lang) == ([PEER, OURS], "ja")
    assert options.parameters == {"department": ["理"], "exclude": ["若手研究"]}
    assert (folder / "kaken2rdf.toml").read_text(encoding="utf-8").startswith("# Ours")
    too_many = visitor.post("/app/choices", data={"institution": OURS, "peer": list("1234567")})
    assert ("At most 6" in too_many.text, Settings(folder).options) == (True, options)


def test_options_that_cannot_be_read_are_explained(visitor, folder):
    (folder / "kaken2rdf.toml").write_text("institution = ")
    assert "kaken2rdf.toml" in visitor.text("notice")


def test_the_page_and_the_command_line_take_turns(visitor, folder):
    visitor.drop("may.xml", MAY)
    visitor.update(institution=OURS, peer=PEER, year="2021")
    assert visitor.text("ending") == "The update is done."
    assert "Earlier ones may continue in FY2021" in visitor.text("attention")
    assert f"fewer years for: {PEER} (2022)" in visitor.text("attention")
    assert f"Newest results: {OURS} KAKENHI report for FY2021" in visitor.text("results")
    assert not kaken2rdf.update(folder).is_changed
    dashboard = visitor.get("/app/dashboard")
    assert (dashboard.url.params["year"], dashboard.url.params["peer"]) == ("2021", PEER)
    assert visitor.get("/thing", params={"iri": dashboard.url.params["iri"]}).url == dashboard.url

    visitor.drop("june.xml", JUNE)
    assert visitor.home().xpath("//*[@id='outdated'][not(@hidden)]")
    kaken2rdf.update(folder, params={"year": 2022})
    page = visitor.home()
    assert page.xpath("//*[@name='year']/*[@selected]/text()") == ["2022"]
    assert not page.xpath("//*[@id='outdated'][not(@hidden)]")
    assert len(sheets(visitor.get("/projects?xlsx").content)["Answer"]) == 1 + 4
    assert "3 project(s) in the data" in visitor.text("earlier")
    reports = page.xpath("//*[@id='report']/@href | //*[@id='earlier']//a[1]/@href")
    titles = [html.fromstring(visitor.get(href).text).findtext(".//title") for href in reports]
    assert titles == [f"{OURS} KAKENHI report for FY{year}" for year in (2022, 2021)]


@pytest.mark.slow
def test_a_failed_update_names_the_next_step(visitor, folder):
    drop(folder, "cut.xml", MAY[:-200])
    visitor.update(institution=OURS)
    assert "cut.xml に問題があり" in visitor.text("ending", lang="ja")
    drop(folder, "cut.xml", MAY)
    visitor.update(institution="丙大学", language="ja")
    assert "丙大学 の課題が入ったファイルがないため" in visitor.text("ending", lang="ja")


@pytest.mark.slow
def test_a_fetch_can_be_cancelled_and_the_last_results_stay_readable(folder):
    drop(folder, "may.xml", MAY)
    kaken2rdf.update(folder, institution=OURS)
    before, asked, may_answer = visible(folder), threading.Event(), threading.Event()
    services = Services()

    def slowly(request):
        asked.set()
        may_answer.wait(60)
        return services(request)

    with scripted(slowly) as url, app_on(folder, api_url=url, delay=0) as visitor:
        assert "Crossref" in visitor.text("start")
        assert not asked.is_set()
        visitor.post("/app/choices", data={"institution": OURS, "start": "fetch"})
        assert asked.wait(60)
        assert visitor.get("/app/status").json()["update"]["stage"] == "Fetching from the services"
        assert "Cancel" in visitor.text("progress")
        assert OURS in visitor.get(visitor.home().get_element_by_id("report").get("href")).text
        assert OURS in visitor.get("/app/dashboard").text
        assert "An update is running" in visitor.drop("june.xml", JUNE).text
        visitor.post("/app/cancel")
        assert "cancelled" in visitor.text("ending")
        assert visible(folder) == before
        may_answer.set()
        visitor.update("fetch", institution=OURS)
        assert "What was fetched" in visitor.text("files")
        assert [row[0] for row in visitor.rows()] == ["may.xml"]


@pytest.mark.slow
def test_a_fetch_that_is_refused_names_the_next_step(folder):
    drop(folder, "may.xml", MAY)
    with scripted(lambda _: (403, "no")) as url, app_on(folder, api_url=url, delay=0) as visitor:
        visitor.update("fetch", institution=OURS)
        assert "Check the connection" in visitor.text("ending")


@pytest.mark.slow
def test_the_examples_never_mix_with_the_offices_own_files(visitor, folder):
    visitor.post("/app/examples")
    visitor.wait()
    assert "Reiji University" in visitor.get("/app/dashboard").text
    assert (visitor.text("fetch"), "kept apart" in visitor.text("examples")) == (None, True)
    visitor.post("/app/examples", data={"leave": ""})
    assert (visitor.text("results"), visitor.rows(), visible(folder)) == (None, [], {})


def test_decisions_are_saved_as_text_and_other_files_are_left_alone(visitor, folder):
    def change(chosen=(), undone=()):
        return visitor.post("/app/decisions", json={"chosen": chosen, "undone": undone}).json()

    assert len(change([PAIR | {"decision": "same"}])["decisions"]) == 1
    swapped = PAIR | {"subject": "urn:b", "object": "urn:a", "decision": "different"}
    [row] = change([swapped])["decisions"]
    assert (row["decision"], row["name"]) == ("different", "=1+1")
    saved = (folder / "data/app-decisions.csv").read_bytes()
    assert b"'=1+1" in saved
    assert "is not an IRI" in change([swapped | {"object": "no iri"}])["problem"]
    assert "Reload" in change(["text"])["problem"]
    assert (change(undone=[row]), visitor.rows()) == ({"decisions": []}, [])
    visitor.drop("earlier.csv", saved)
    [listed] = visitor.get("/app/decisions").json()["decisions"]
    assert (listed["decision"], listed["subject"]) == ("different", "urn:b")
    assert "earlier.csv" in change([PAIR | {"decision": "same"}])["problem"]
    assert (folder / "data/earlier.csv").read_bytes() == saved


_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


@pytest.mark.outside
def test_from_an_empty_folder_to_a_report_and_through_a_second_month(tmp_path):
    folder = tmp_path / "科研費 2026"
    with (
        started(folder, "--no-browser") as app,
        chromium(app.address.partition("/app")[0], ignoring="400") as page,
    ):

        def update():
            page.click("#update")
            page.wait_for_selector("#progress")
            page.reload()
            expect(page.locator("#ending")).to_have_text("更新が終わりました。", timeout=120_000)

        page.goto(f"{app.address}&lang=ja")
        page.evaluate(_DROP, ["結果.html", "<html><title>KAKEN</title></html>"])
        expect(page.locator(".refused")).to_contain_text("HTMLのページ")
        page.wait_for_load_state()
        (tmp_path / "twice.xml").write_text(REPORTED_TWICE, encoding="utf-8")
        downloads = [EXAMPLES / "grants.xml", tmp_path / "twice.xml"]
        page.set_input_files("#upload", [*downloads, CASES / "office/staff.csv"])
        expect(page.locator(".file")).to_have_count(3)
        page.select_option("[name=institution]", "例示大学")
        page.get_by_label("報告年度").select_option("2022")
        update()
        with page.expect_download() as download:
            page.get_by_text("報告書を保存").click()
        report = html.fromstring(download.value.path().read_text(encoding="utf-8"))
        assert report.findtext(".//h1") == "例示大学"
        assert "2022年度" in report.findtext(".//title")
        assert report.xpath("//*[@id='staff']")
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.set_viewport_size({"width": 1000, "height": 700})

        page.set_input_files("#upload", EXAMPLES / "crossref.json")
        expect(page.locator("#outdated")).to_be_visible()
        page.goto("/review?rule=same-work")
        merged = page.locator(".case").first
        pair = {merged.get_attribute(f"data-{end}") for end in ("subject", "object")}
        merged.get_by_role("button", name="異なる").click()
        expect(page.locator("#count")).to_have_text("1")
        page.reload()
        expect(merged.locator("[aria-pressed=true]")).to_have_text("異なる")
        titles = page.locator("#chosen .marks").all_text_contents()
        assert sorted(title.split()[-1] for title in titles) == ["town", "towns"]
        page.get_by_text("更新の画面へ").click()
        update()
        expect(page.locator("#results")).not_to_contain_text("警告")
        expect(page.locator("#earlier tr")).to_have_count(1)
        with page.expect_download() as download:
            page.locator("#changes a").click()
        assert len(next(iter(sheets(download.value.path().read_bytes()).values()))) > 1
        for iri in pair:  # Each is an output of its own now, without a restart.
            page.goto(f"/thing?{urlencode({'iri': iri})}")
            assert parse_qs(urlsplit(page.url).query)["iri"] == [iri]
        page.goto("/app")
        page.click("#quit")
        assert app.wait(30) == 0
