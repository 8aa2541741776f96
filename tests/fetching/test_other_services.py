"""The masters, researchmap, OpenAlex, and the XML for a CSV export, against stand-ins."""

import json

import pytest

import kaken2rdf
from tests.support.graphs import person
from tests.support.running import cli, dump
from tests.support.servers import scripted
from tests.support.services import KEY, Services


@pytest.fixture
def services(tmp_path, monkeypatch):
    monkeypatch.setenv("OPENALEX_API_KEY", KEY)
    monkeypatch.delenv("KAKEN_APP_ID", raising=False)
    found = Services()
    with scripted(found) as found.url:

        def fetch(kind, **options):
            """Twice, since the second run must ask for nothing."""
            first = kaken2rdf.fetch(kind, tmp_path / "in", api_url=found.url, delay=0, **options)
            asked = len(found.requests)
            again = kaken2rdf.fetch(kind, tmp_path / "in", api_url=found.url, delay=0, **options)
            assert (len(found.requests), again.records) == (asked, first.records)
            assert first.problems == []
            return dump(tmp_path / "in", tmp_path / "out.nt", jobs=1)

        found.fetch = fetch
        yield found


def test_masters_with_only_japan_of_ror(services):
    graph = services.fetch("masters")
    assert graph.report.records["ror-json"] == 2
    assert graph.find("[] k:probableRor [] ; k:niiCode ?x") == ["9990001"]


def test_a_cut_off_dump_is_asked_for_again(services, impatient):
    services.faults[9] = 200, services.api("file", {})[1][:200]
    assert services.fetch("masters").report.records["ror-json"] == 2
    assert len(services.requests) == 10


@pytest.mark.parametrize("how", ["address", "graph", "sheet"])
def test_researchmap_in_pages(services, monkeypatch, example, tmp_path, how):
    monkeypatch.setattr("kaken2rdf.fetching.researchmap.LIMIT", 2)
    paper = services.items[1] | {"identifiers": {}}
    services.items += [
        paper | {"rm:id": str(n), "paper_title": {"en": f"Part {n}"}} for n in range(4)
    ]
    (tmp_path / "list.csv").write_bytes(
        "氏名,permalink\r\nYamada,example_yamada\r\n".encode("cp932")
    )
    options = {
        "address": {"ids": ["https://researchmap.jp/example_yamada/?lang=en", "nobody"]},
        "graph": {"from_graph": example.path},
        "sheet": {"id_list": tmp_path / "list.csv"},
    }
    graph = services.fetch("researchmap", **options[how])
    assert graph.find("[] schema:author ?x") == [person("90000001")] * 5
    assert len(graph.find("[] k:listedGrant ?x")) == 1
    assert not [request for request in services.requests if "Yamada" in request.path]


def test_openalex_by_a_graphs_numbers_and_dois(services, monkeypatch, example, tmp_path):
    monkeypatch.setattr("kaken2rdf.fetching.openalex.PER_PAGE", 2)
    work = services.openalex[0]
    services.openalex += [
        work
        | {"id": f"https://openalex.org/W{n}", "doi": f"https://doi.org/10.5555/o{n}", "echo": KEY}
        for n in range(4)
    ]
    assert services.fetch("openalex", from_graph=example.path).count("k:Output") == 5
    assert not [path for path in (tmp_path / "in").rglob("*.json") if KEY in path.read_text()]


def test_a_refused_key_ends_the_run_and_is_not_shown(services, tmp_path):
    dois = [f"10.5555/a{n}" for n in range(5)]
    arguments = ["fetch", "openalex", *dois, "-o", tmp_path, "--api-url", services.url]
    run = cli(*arguments, env={"OPENALEX_API_KEY": "wrong-Key"})
    assert ("OPENALEX_API_KEY" in run.err, "wrong-Key" in run.err) == (True, False)
    assert (run.returncode > 0, len(services.requests)) == (True, 1)


def test_the_xml_of_a_csv_export_needs_no_key(services, build):
    rows = "研究課題/領域番号,研究課題名\n99K00001,a\n99H00005,b\n99K99999,c\n"
    graph = services.fetch("grants", from_graph=build(rows).path)
    assert graph.find("[] a k:Project ; k:recordId ?x") == [
        "KAKENHI-PLANNED-99H00005",
        "KAKENHI-PROJECT-99K00001",
    ]


def test_only_projects_without_their_xml_are_asked_for(services, example, tmp_path):
    kaken2rdf.fetch("grants", tmp_path, from_graph=example.path, api_url=services.url, delay=0)
    assert [r.path for r in services.requests] == ["/grant/KAKENHI-PROJECT-99K00007.xml"]


def test_masters_that_are_missing_make_the_run_incomplete_and_are_asked_for_again(
    services, tmp_path
):
    services.faults = dict.fromkeys(range(1, 9), (404, ""))
    arguments = ["fetch", "masters", "-o", tmp_path, "--api-url", services.url, "--delay", "0"]
    run = cli(*arguments)
    assert (run.returncode, run.err.count("is not at its address")) == (1, 8)
    assert cli(*arguments, "--mailto", "me@example.org").returncode == 0
    first, *_, last = (request.headers["User-Agent"] for request in services.requests)
    assert ("(+https://" in first, last.endswith("(mailto:me@example.org)")) == (True, True)


@pytest.mark.parametrize("status", [403, 404])
def test_a_profile_that_was_closed_is_removed_on_refresh(services, tmp_path, status):
    services.fetch("researchmap", ids=["example_yamada"])
    services.closed["example_yamada"] = status
    local = ["-o", tmp_path / "in", "--api-url", services.url, "--delay", "0"]
    run = cli("fetch", "researchmap", "example_yamada", "--refresh", *local)
    assert (run.returncode, "example_yamada is no longer public" in run.err) == (0, True)
    assert list((tmp_path / "in/researchmap").iterdir()) == []
    del services.closed["example_yamada"]
    assert "3 record(s)" in cli("fetch", "researchmap", "example_yamada", "--refresh", *local).err


def test_closed_profiles_do_not_end_the_run_but_a_ban_does(services):
    services.closed = {f"closed_{n}": 403 for n in range(40)}
    names = list(services.closed)
    assert (
        services.fetch("researchmap", ids=[*names[:5], "example_yamada"]).count("k:Researcher") == 1
    )
    with pytest.raises(kaken2rdf.ServiceError, match="refusing this machine"):
        services.fetch("researchmap", ids=names)


def test_fifty_awards_are_one_call(services):
    graph = services.fetch("openalex", awards=[f"99K{n:05}" for n in range(120)])
    assert [len(r.query["filter"].split("|")) for r in services.requests] == [100, 100, 40]
    assert {request.query["corpus"] for request in services.requests} == {"all"}
    assert graph.report.records == {"openalex-json": 1}


def test_the_end_of_the_daily_allowance(services, tmp_path):
    services.faults[2] = 429, "{}", {"Retry-After": "30000"}
    local = ["-o", tmp_path, "--api-url", services.url, "--delay", "0"]
    run = cli(
        "fetch",
        "openalex",
        *(f"10.5555/a{n}" for n in range(5)),
        *local,
        env={"OPENALEX_API_KEY": KEY},
    )
    assert (run.returncode, len(services.requests)) == (2, 2)
    assert ("allowance for today" in run.err, "free key" in run.err) == (True, True)


def test_a_work_whose_authors_a_list_cuts_short_is_fetched_whole(services, build):
    work = services.openalex[0]
    work["authorships"] = [{"raw_author_name": f"Author {n}"} for n in range(120)]
    graph = services.fetch("openalex", awards=[work["awards"][0]["funder_award_id"]])
    assert (len(graph.find("[] k:inferredAuthorship ?x")), graph.report.warnings) == (120, [])
    cut = work | {"authorships": work["authorships"][:100], "authors_count": 120}
    assert [warning.kind for warning in build(json.dumps(cut)).report.warnings] == [
        "list-cut-short"
    ]
