"""Fetching DOIs in batches, searching for missing ones, and ORCID."""

import json
import os
import time
from datetime import date

import pytest

import kaken2rdf
from kaken2rdf.fetching import orcid as orcid_service
from tests.support.builders import (
    adoption,
    crossref,
    grants,
    orcid,
    orcid_funding,
    orcid_record,
    orcid_work,
    product,
)
from tests.support.graphs import person
from tests.support.running import cli, dump
from tests.support.searching import cinii_item
from tests.support.servers import scripted
from tests.support.services import KEY, Services

MOSS, JAPANESE = "Moss growth on invented roofs", "架空の屋根における苔の成長の測定"
AUTHOR = [("Akari", "Kitamori")]


@pytest.fixture
def services(tmp_path, monkeypatch, impatient):
    monkeypatch.delenv("KAKEN_APP_ID", raising=False)
    services, data = Services(), tmp_path / "data"
    data.mkdir()
    services.data, services.graph = data, tmp_path / "graph.nt"

    def convert(*records):
        if records:
            (data / "grants.xml").write_text(grants(*records), encoding="utf-8")
        return dump(data, services.graph, jobs=1)

    def fetch(kind="dois", **options):
        services.requests.clear()
        return kaken2rdf.fetch(kind, data, api_url=services.url, **options)

    services.convert, services.fetch = convert, fetch
    services.search = lambda **more: fetch(
        from_graph=services.graph, search=True, citing=False, **more
    )
    with scripted(services) as services.url:
        yield services


def test_three_thousand_dois_take_sixty_calls_and_only_the_missed_go_singly(services):
    known = [f"10.5555/n{n}" for n in range(3000)]
    services.crossref = [json.loads(crossref(doi)) for doi in [*known, "10.5555/a,b"]]
    report = services.fetch(ids=[*known, "10.5555/example.002", "10.5555/a,b"])
    assert (report.records, report.not_found) == (3002, [])
    assert [request.path for request in services.requests] == [
        *["/works"] * 60,
        *("/works/10.5555/example.002", "/v2/dois/10.5555/example.002"),
        *("/v2/dois/10.5555/a,b", "/works/10.5555/a,b"),
    ]
    assert (services.fetch(ids=known).reused, services.requests) == (3000, [])


def test_a_batch_gives_the_same_graph_as_single_calls_and_may_fail(services):
    ids = [work["DOI"] for work in services.crossref]
    services.fetch(ids=ids)
    assert len(services.requests) == 1
    batched = services.convert().bytes
    services.faults = {1: (400, "a DOI in the filter is not valid")}
    assert services.fetch(ids=ids, refresh=True).problems == []
    assert (len(services.requests), services.convert().bytes) == (1 + len(ids), batched)


@pytest.mark.parametrize(("options", "pause"), [({}, 0.2), ({"delay": 1.0}, 1), ({"delay": 3}, 3)])
def test_crossrefs_rate_is_followed_unless_a_delay_is_given(services, impatient, options, pause):
    services.crossref_headers = {"X-Rate-Limit-Limit": "5", "X-Rate-Limit-Interval": "1s"}
    services.fetch(ids=["10.5555/example.002", "10.5555/none"], **options)
    # After the batch and the single call to Crossref, and then after JaLC, which states no rate.
    assert impatient[1:4] == [pause, pause, options.get("delay", 1)]


def test_the_command_line_tells_a_given_delay_from_its_default(monkeypatch):
    from typer.testing import CliRunner

    from kaken2rdf.cli import app
    from kaken2rdf.core.pacing import is_chosen

    delays = []

    def fetch(*_, delay, **__):
        delays.append(delay)
        return kaken2rdf.FetchReport()

    monkeypatch.setattr(kaken2rdf, "fetch", fetch)
    for more in ([], ["--delay", "1"]):
        CliRunner().invoke(app, ["fetch", "dois", "10.5555/a", "-o", "unused", *more])
    assert [(delay, is_chosen(delay)) for delay in delays] == [(1, False), (1, True)]


def moss(number=1, title=MOSS, year=2023, **more):
    return product(number, title, author="Kitamori A", journalTitle="Inv. Lett.", year=year, **more)


def test_a_search_says_how_long_it_takes_saves_candidates_and_resumes(services):
    others = [moss(3, "Tides of a made-up sea"), moss(4, "A talk", kind="presentation")]
    services.convert(
        adoption(1, 2021, products=[moss(), *others]),
        adoption(2, 2021, host="他大学", products=[moss(2, "Lichen on the walls of others")]),
    )
    titles = {"moss": MOSS, "noise": "Growth of tumours in invented mice"}
    services.crossref = [json.loads(crossref(f"10.5555/{n}", t, AUTHOR)) for n, t in titles.items()]
    command = "fetch", "dois", "--from", services.graph, "--search", "--no-citing", "-o"
    options = services.data, "--api-url", services.url, "--delay", 0, "--institution"
    assert "Did you mean 例示大学" in cli(*command, *options, "例示").err
    result = cli(*command, *options, "例示大学")
    assert result.err.startswith("Searching for the DOIs of 2 output(s) will take about 1 minute")
    assert [request.query["query.bibliographic"] for request in services.requests] == [
        f"Kitamori A. {title}. Inv. Lett.. 2023" for title in (MOSS, "Tides of a made-up sea")
    ]
    assert len(list((services.data / "candidates").iterdir())) == 1
    graph = services.convert()
    assert (graph.find("[] k:doi ?x"), graph.report.skipped_files) == (["10.5555/moss"], [])
    # A found DOI stays a candidate, so that rejecting it leaves no stray record behind.
    services.search(institution="例示大学")
    assert (services.requests, (services.data / "dois").exists()) == ([], False)


def test_only_a_recent_paper_is_searched_for_again(services):
    services.crossref = []
    recent = moss(2, "Lichen that is still in press", year=date.today().year)
    services.convert(adoption(1, 2021, products=[moss(year=2001), recent]))
    services.search()
    for marker in (services.data / ".searched").iterdir():
        os.utime(marker, (time.time() - 91 * 24 * 3600,) * 2)
    services.search()
    assert ["Lichen" in request.target for request in services.requests] == [True]


def test_cinii_is_asked_with_a_key_and_only_its_dois_are_kept(services, monkeypatch, caplog):
    entry = product(
        1, JAPANESE.replace("の測", "を測"), author="北森灯", year=2022, naid="40000000001"
    )
    services.convert(adoption(1, 2021, products=[entry, moss(2)]))
    record = {
        "doi": "10.5555/koke",
        "content_type": "JA",
        "title_list": [{"title": JAPANESE}],
        "creator_list": [{"names": [{"last_name": "北森", "first_name": "灯"}]}],
        "publication_date": {"publication_year": "2022"},
    }
    services.jalc = {"10.5555/koke": json.dumps({"data": record})}
    services.cinii = [cinii_item(JAPANESE, "10.5555/koke", creators=["CiNiiだけの表記"])]
    with caplog.at_level("INFO", "kaken2rdf.plans"):
        services.search()
    assert "1 output(s) are Japanese or have a NAID. Set KAKEN_APP_ID" in caplog.text
    monkeypatch.setenv("KAKEN_APP_ID", KEY)
    services.search()
    assert [r.query["q"] for r in services.requests if "q" in r.query] == [
        "40000000001",
        "架空 屋根 苔 成長 測定",
    ]
    assert services.convert().find("[] k:hasRegistryRecord [] ; k:doi ?x") == ["10.5555/koke"]
    saved = b"".join(path.read_bytes() for path in services.data.glob("*/*"))
    assert ("CiNiiだけ".encode() in saved, KEY.encode() in saved) == (False, False)


def test_search_needs_a_graph(tmp_path):
    with pytest.raises(kaken2rdf.UsageError, match="--from GRAPH"):
        kaken2rdf.fetch("dois", tmp_path, ids=["10.5555/a"], search=True)


def test_orcid_by_id_and_from_a_list_and_a_closed_record_is_removed(services, tmp_path):
    services.orcid = [orcid_record(1), orcid_record(2)]
    (tmp_path / "ids.csv").write_text(
        f"氏名,ORCID\n甲,https://orcid.org/{orcid(2)}\n乙,\n", "utf-8"
    )
    options = "--list", tmp_path / "ids.csv", "--api-url", services.url, "--delay", 0
    result = cli("fetch", "orcid", orcid(1), orcid(3), "-o", services.data, *options)
    assert (result.returncode, f"Not found: {orcid(3)}" in result.err) == (0, True)
    assert services.convert().find("[] k:orcid ?x") == [orcid(1), orcid(2)]
    services.requests.clear()
    services.faults = {1: (409, "The record is locked")}
    assert services.fetch("orcid", ids=[orcid(1)], refresh=True).removed == [orcid(1)]
    assert services.convert().find("[] k:orcid ?x") == [orcid(2)]


def test_orcid_from_a_graph_and_then_researchmap(services, monkeypatch):
    monkeypatch.setattr(orcid_service, "ROWS", 1)
    authors = [("某", "某", orcid(3)), ("Co", "Author", orcid(4))]
    (services.data / "paper.json").write_text(crossref("10.5555/a1", authors=authors))
    services.convert(
        adoption("21000001", 2021, lead="10000001"),
        adoption("99K00002", 2021, lead="10000002", products=[product(1, doi="10.5555/a1")]),
    )
    profile = f"https://researchmap.jp/{services.profile['permalink']}"
    services.orcid = [
        orcid_record(1, number="10000001", urls=[profile]),
        orcid_record(2, "Ren Amano", fundings=[orcid_funding("JP99K00002")]),
        *(orcid_record(n) for n in (3, 4)),
        orcid_record(5, fundings=[orcid_funding("21000001", "Wellcome Trust")]),
    ]
    services.fetch("orcid", from_graph=services.graph)
    saved = sorted(path.name[:19] for path in (services.data / "orcid").iterdir())
    assert saved == [orcid(1), orcid(2), orcid(3)]
    assert services.convert().get(person("10000001"), "k:orcid") == [orcid(1)]
    services.fetch("orcid", from_graph=services.graph)
    assert services.requests == []
    assert services.fetch("researchmap", from_graph=services.graph).not_found == []
    assert services.requests[0].path == f"/{services.profile['permalink']}"


def test_update_links_an_office_from_a_grant_without_any_identifier(services, tmp_path):
    lichen = "Lichen decay under made-up bridges"
    own = adoption("99K00001", 2021, lead="90000001", products=[moss(), moss(2, lichen)])
    peer = adoption("99K00002", 2021, host="他大学", products=[moss(3, "Tides of the peer")])
    (services.data / "grants.xml").write_text(grants(own, peer), encoding="utf-8")
    services.crossref = [
        json.loads(crossref("10.5555/moss", MOSS, AUTHOR)),
        json.loads(crossref("10.5555/new", "A paper that nobody reported", award="JP99K00001")),
    ]
    listed = orcid_work("10.5555/example.002", lichen, 2023, "Invented Letters")
    services.orcid = [orcid_record(1, number="90000001", works=[listed])]
    services.jalc["10.5555/example.002"] = json.dumps(
        {
            "data": {
                "doi": "10.5555/example.002",
                "content_type": "JA",
                "title_list": [{"title": lichen}],
                "journal_title_name_list": [{"journal_title_name": "Invented Letters"}],
                "publication_date": {"publication_year": "2023"},
            }
        }
    )

    def update(*options):
        services.requests.clear()
        result = cli("update", tmp_path, "--api-url", services.url, "--delay", 0, *options)
        assert result.returncode == 0, result.err
        closing = result.err[result.err.index("Journal articles with") :]
        return closing.splitlines(), " ".join(r.target for r in services.requests)

    lines, asked = update("--institution", "例示大学", "--institution", "他大学", "--fetch")
    assert ("Moss" in asked, "Tides" in asked, "/v3.0" in asked) == (True, False, False)
    assert lines[0].startswith("Journal articles with a DOI: 2 of 3 (67%), of which 2 were found")
    assert lines[1].startswith("1 of the found DOIs were matched by a rule.")
    assert lines[2].startswith("Leaders with a known ORCID iD: 0 of 1 (0%)")
    assert lines[3].endswith("--fetch --orcid`.")
    assert update("--orcid")[1] == ""
    lines, asked = update("--fetch")
    assert "3 of 3 (100%)" in lines[0]
    assert "1 of 1 (100%)" in lines[2]
    store = tmp_path / "store"
    assert [row["doi"] for row in kaken2rdf.query("unreported-outputs", store)] == ["10.5555/new"]
    rows = kaken2rdf.query("project-outputs", store, params={"project": "99K00001"})
    assert sorted((row["doi"], row["reported"], row["acknowledges"]) for row in rows) == [
        ("10.5555/example.002", "yes", "no"),
        ("10.5555/moss", "yes", "no"),
        ("10.5555/new", "no", "yes"),
    ]
    [ids] = kaken2rdf.query("researcher-ids", store, params={"researcher": "90000001"})
    assert ids["orcid"] == orcid(1)
