"""Fetching from loopback stand-ins for the services, faults included."""

import json
import logging
import re
import shlex
from dataclasses import replace

import pytest

import kaken2rdf
from kaken2rdf.fetching import dois, searches
from tests.support.builders import crossref, grant, grants, period, researcher
from tests.support.graphs import sheets
from tests.support.running import ROOT, cli, dump
from tests.support.servers import scripted
from tests.support.services import KEY, Services


@pytest.fixture
def kaken(tmp_path, monkeypatch, impatient):
    """45 grants over three years, in pages of 20."""
    monkeypatch.setenv("KAKEN_APP_ID", KEY)
    monkeypatch.setattr(searches, "GRANTS", replace(searches.GRANTS, page_size=20))
    services = Services(
        [grant(f"20K{n:05}", summary=period(2019 + n % 3, 2024)) for n in range(45)]
    )
    services.folder = tmp_path / "data"
    services.converted = lambda: dump(services.folder, tmp_path / "out.nt")
    with scripted(services) as url:
        services.url = url
        services.fetch = lambda kind="grants", **options: kaken2rdf.fetch(
            kind, services.folder, api_url=url, **options
        )
        yield services


def starts(services):
    return [int(request.query["st"]) for request in services.requests]


def test_pages_are_saved_unchanged_one_a_second(kaken, impatient):
    report = kaken.fetch(keyword="例示")
    assert (starts(kaken), report.records, report.problems, impatient) == (
        [1, 21, 41],
        45,
        [],
        [0, 1, 1],
    )
    assert sorted(kaken.folder.glob("*/*/*.xml"))[1].read_text(encoding="utf-8") == grants(
        *kaken.grants[20:40], total=45
    )
    assert kaken.converted().count("k:Project") == 45
    assert kaken.requests[0].headers["User-Agent"].startswith("kaken2rdf/")


def test_options_become_the_documented_parameters(kaken):
    options = "--institution 甲&乙 --researcher 10000001 --award JP20K00001 --category 若手 --from-year 2019 --to-year 2020 --param c1=granted"
    assert (
        cli(
            "fetch",
            "grants",
            *options.split(),
            "-o",
            kaken.folder,
            "--api-url",
            kaken.url,
            "--delay",
            0,
        ).returncode
        == 0
    )
    expected = {
        "qe": "甲&乙",
        "qm": "10000001",
        "qb": "20K00001",
        "qc": "若手",
        "s1": "2019",
        "s2": "2020",
        "c1": "granted",
        "rw": "500",
    }
    assert kaken.requests[0].query.items() >= expected.items()


@pytest.mark.parametrize(
    "fault",
    [
        (200, grants()),
        (200, ""),
        (200, "<!DOCTYPE html><html>busy</html>"),
        (503, ""),
        (200, "<grantAwards><grantAward"),
        (200, "<grant", {"Content-Length": 99}),
    ],
    ids=["sudden zero", "empty", "HTML", "503", "cut off", "connection lost"],
)
def test_a_fault_in_mid_harvest_is_retried(kaken, fault):
    kaken.faults = {2: fault, 3: fault}
    assert kaken.fetch(keyword="例示").records == 45
    assert starts(kaken) == [1, 21, 21, 21, 41]
    assert kaken.converted().report.records == {"grant-xml": 45}


def test_back_off_honours_retry_after(kaken, impatient):
    kaken.faults = {1: (429, "", {"Retry-After": 77}), 2: (503, ""), 3: (503, "")}
    kaken.fetch(keyword="20K00001")
    assert impatient == [0, 77, 4, 8]


def test_a_stopped_run_resumes_and_refresh_updates(kaken):
    kaken.faults = dict.fromkeys(range(3, 8), (200, grants()))
    with pytest.raises(kaken2rdf.ServiceError, match="zero records at 41"):
        kaken.fetch(keyword="例示")
    assert kaken.fetch(keyword="例示").records == kaken.fetch(keyword="例示").records == 45
    assert starts(kaken)[7:] == [41]
    del kaken.grants[30:]
    assert (
        kaken.fetch(keyword="例示", refresh=True).records
        == kaken.converted().count("k:Project")
        == 30
    )


def test_fewer_than_total_results_is_reported(kaken):
    kaken.grants[21] = kaken.grants[0]
    run = cli("fetch", "grants", "--keyword", "例示", "-o", kaken.folder, "--api-url", kaken.url)
    assert (run.returncode, "44 distinct records arrived, but KAKEN counts 45" in run.err) == (
        1,
        True,
    )


def test_a_search_past_the_cap_is_split_by_year(kaken, monkeypatch):
    kaken.cap = 40
    monkeypatch.setattr(searches, "GRANTS", replace(searches.GRANTS, cap=40))
    report = kaken.fetch(keyword="例示")
    assert (report.records, report.problems, kaken.converted().report.records) == (
        45,
        [],
        {"grant-xml": 45},
    )


def test_a_researcher_search_past_its_cap_saves_nothing(kaken):
    kaken.researchers = [researcher(str(10_000_000 + n)) for n in range(1001)]
    with pytest.raises(kaken2rdf.ServiceError, match="1,001 researchers, more than the 1,000"):
        kaken.fetch("researchers", institution="例示大学")
    assert not kaken.folder.exists()
    kaken.researchers.pop()
    assert kaken.fetch("researchers", institution="例示大学").records == 1000
    assert kaken.requests[-1].query["qh"] == "例示大学"


def test_the_key_stays_secret(kaken, caplog, monkeypatch):
    caplog.set_level(logging.DEBUG)
    kaken.faults = {
        1: (200, grants(kaken.grants[0]) + f"<!-- appid={KEY} -->"),
        2: (400, f"bad request: appid={KEY}"),
    }
    kaken.fetch(keyword="a")
    with pytest.raises(kaken2rdf.ServiceError, match=r"appid=\*\*\*"):
        kaken.fetch(keyword="b")
    assert "appid=***" in caplog.text
    assert KEY not in caplog.text
    assert not [
        path
        for path in kaken.folder.rglob("*")
        if KEY in str(path) or (path.is_file() and KEY.encode() in path.read_bytes())
    ]
    for key in ("wrong-key", ""):
        run = cli(
            "fetch",
            "grants",
            "--keyword",
            "a",
            "-o",
            kaken.folder / "b",
            "--api-url",
            kaken.url,
            env={"KAKEN_APP_ID": key},
        )
        assert (run.returncode, "wrong-key" in run.err, "web site needs none" in run.err) == (
            2,
            False,
            True,
        )


def test_by_id_needs_no_key_and_an_empty_200_is_not_found(kaken, monkeypatch):
    monkeypatch.delenv("KAKEN_APP_ID")
    for _ in range(2):
        report = kaken.fetch(ids=["KAKENHI-PROJECT-20K00001", "KAKENHI-PROJECT-0"])
        assert (report.records, report.not_found, len(kaken.requests)) == (
            1,
            ["KAKENHI-PROJECT-0"],
            2,
        )
    assert kaken.converted().count("k:Project") == 1


def test_dois_come_from_either_registry_under_safe_names(kaken, tmp_path):
    awkward = "10.5555/../../con:a?b#c<1>"
    kaken.crossref.append(json.loads(crossref(awkward)))
    (tmp_path / "list.csv").write_text(
        f"題,DOI\r\n論文,https://doi.org/10.5555/EXAMPLE.002\r\n,{awkward}\r\n,10.5555/none1\r\n",
        encoding="cp932",
    )
    report = kaken.fetch("dois", id_list=tmp_path / "list.csv", mailto="a@example.org")
    assert (report.saved, report.not_found) == (2, ["10.5555/none1"])
    assert [request.path[:4] for request in kaken.requests[1:]] == ["/wor", "/v2/", "/v2/", "/wor"]
    assert kaken.requests[1].query == {"mailto": "a@example.org"}
    assert all(
        re.fullmatch(r"10[\w.-]+\.json", path.name) for path in (kaken.folder / "dois").iterdir()
    )
    assert kaken.converted().find("?s k:doi ?x") == [awkward, "10.5555/example.002"]


def test_one_failing_doi_does_not_block_the_rest(kaken):
    kaken.faults = dict.fromkeys(range(1, 11), (500, ""))  # Five tries of the batch, five alone.
    report = kaken.fetch("dois", ids=["10.5555/example.001", "10.5555/example.003"])
    assert (report.saved, len(report.problems)) == (1, 1)


def test_citing_works_are_paged_by_cursor(kaken, build, monkeypatch):
    monkeypatch.setattr(dois, "ROWS", 2)
    kaken.crossref = [
        json.loads(crossref(f"10.5555/c{n}", award="JP" * (n > 0) + "20K00001")) for n in range(6)
    ]
    graph = build(kaken.grants[1])
    for _ in range(2):
        assert (kaken.fetch("dois", from_graph=graph.path).records, len(kaken.requests)) == (6, 4)


@pytest.mark.slow
def test_the_tutorial(tmp_path):
    commands = re.findall(
        r"^kaken2rdf (.+)$", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    search = re.search(
        "(?m)^kaken2rdf (fetch grants .+)", (ROOT / "docs/fetching.md").read_text("utf-8")
    )
    with scripted(Services()) as url:
        for command in map(shlex.split, [search[1], *commands]):
            if command[0] == "serve":  # The test of the Japanese tutorial runs it.
                continue
            local = ["--api-url", url, "--delay", "0"] * bool({"fetch", "--fetch"} & set(command))
            run = cli(*command, *local, cwd=tmp_path, env={"KAKEN_APP_ID": KEY})
            assert run.returncode == 0, run.err
    _, row = sheets(tmp_path / "missing.xlsx")["Answer"]
    assert {"KAKENHI-PROJECT-99K00001", "10.5555/example.004"} <= set(row)


THROTTLED = (403, "<error><detail>Exceeds allowed rate</detail></error>")


@pytest.mark.parametrize("first", [1, 2], ids=["at once", "in mid-harvest"])
def test_throttling_is_waited_out(kaken, impatient, caplog, first):
    kaken.faults = dict.fromkeys(range(first, first + 3), THROTTLED)
    assert kaken.fetch(keyword="例示").records == 45
    assert [pause for pause in impatient if pause > 1] == [30, 60, 120]
    assert "Exceeds allowed rate" in caplog.text


def test_lasting_throttling_is_not_blamed_on_the_key(kaken):
    kaken.faults = dict.fromkeys(range(2, 7), (403, "Forbidden"))
    with pytest.raises(kaken2rdf.ServiceError, match=r"^(?!.*key).*Forbidden.*limits the rate"):
        kaken.fetch(keyword="例示")
    kaken.faults = {7: THROTTLED}
    assert kaken.fetch(ids="KAKENHI-PROJECT-20K00001").records == 1


def test_zero_results_may_be_throttling(kaken):
    run = cli("fetch", "grants", "--keyword", "無", "-o", kaken.folder, "--api-url", kaken.url)
    assert "may be throttling" in run.err


def test_a_refresh_keeps_the_users_files(kaken, build):
    kaken.crossref = [json.loads(crossref("10.5555/c", award="20K00001"))]
    graph = build(kaken.grants[1])
    for refresh in (False, True):
        kaken.fetch(keyword="例示", refresh=refresh)
        kaken.fetch("dois", from_graph=graph.path, refresh=refresh)
        notes = [folder / "メモ.txt" for folder in kaken.folder.glob("[gc]*/*")]
        for path in notes if not refresh else ():
            path.write_text("mine")
    assert [path.read_text() for path in notes] == ["mine", "mine"]
    assert kaken.converted().report.records == {"grant-xml": 45, "crossref-json": 1}


def test_a_second_run_of_a_search_is_told_to_wait(kaken):
    def run_another(*_):
        with pytest.raises(kaken2rdf.Kaken2RdfError, match="Wait for it"):
            kaken.fetch(keyword="例示", refresh=True)

    assert kaken.fetch(keyword="例示", refresh=True, progress=run_another).records == 45
    assert starts(kaken) == [1, 21, 41]


def test_options_are_taken_as_people_type_them(kaken):
    options = {
        "--researcher": "https://nrid.nii.ac.jp/ja/nrid/1000010000001/",
        "--award": "ＪＰ　20K00001",
        "--from-year": "令和元年度",
        "--to-year": "Ｒ２",
    }
    typed = [word for pair in options.items() for word in pair]
    cli("fetch", "grants", *typed, "-o", kaken.folder, "--api-url", kaken.url, "--delay", 0)
    asked = kaken.requests[0].query
    assert [asked[key] for key in ("qm", "qb", "s1", "s2")] == [
        "10000001",
        "20K00001",
        "2019",
        "2020",
    ]
