"""An IRI that was stored leads to its thing when more input has come."""

import json
from itertools import permutations

import pytest

import kaken2rdf
from tests.support import tangled
from tests.support.builders import (
    CO,
    adoption,
    element,
    grant,
    member,
    product,
    ror,
)
from tests.support.graphs import BASE, doi, institution, person, project, redirects, things
from tests.support.running import CASES, EXAMPLES, cli, dump
from tests.support.servers import site_of

GROWING = CASES / "growing"
ROWS = "研究課題/領域番号,研究課題名,研究機関,研究代表者\n99K00001,題,例示大学,某 某 例示大学\n"
TITLE = "Mosses of old walls hold water through summer"


def without_redirects(graph):
    lines = graph.bytes.splitlines()
    return [line for line in lines if b"isReplacedBy" not in line and b"/id/dataset" not in line]


def test_the_case_needs_no_history_and_its_pages_redirect(tmp_path):
    before, after = (dump(GROWING / f"{n}.xml", tmp_path / f"{n}.nt") for n in ("before", "after"))
    led = redirects(after)
    assert (
        {led.get(iri, iri) for iri in things(before)}
        == things(after)
        == {
            project("20K99041"),
            doi("10.5555/moss.1"),
            person("90000011"),
            institution("0099901"),
        }
    )
    with site_of(after.path) as site:
        for old, new in led.items():
            page = site.get("/thing", params={"iri": old[1:-1]}, follow_redirects=True)
            assert (page.status_code, page.url.params["iri"]) == (200, new[1:-1])


def test_real_data_stays_within_three_percent_and_every_redirect_is_one_step(everything_real):
    led = redirects(everything_real)
    assert 0 < len(led) < 0.03 * everything_real.report.triples
    assert set(led.values()) <= things(everything_real) | set(
        everything_real.find("?x a skos:Concept")
    )
    assert things(everything_real).isdisjoint(led)


def test_no_real_iri_is_lost_when_dois_and_masters_arrive(shared, everything_real, tmp_path):
    earlier = dump(shared / "data/kaken", tmp_path / "earlier.nt")
    assert len(things(earlier) - things(everything_real)) > 50
    assert things(earlier) - things(everything_real) <= set(redirects(everything_real))


def test_namesakes_in_a_project_lead_nowhere(build):
    two = [member("佐藤 健", "10000001"), member("佐藤 健", "10000002", CO, sequence=2)]
    assert redirects(build(grant(1, members=two))) == {}


def test_a_name_that_two_institutions_bear_leads_to_neither(build):
    named = (element("institution", "同名大学", niiCode=code) for code in ("0000001", "0000002"))
    assert redirects(build(*(grant(n, summary=one) for n, one in enumerate(named)))) == {}


@pytest.mark.many_cases
@pytest.mark.parametrize("keeps_the_rows", [True, False])
def test_a_csv_row_and_its_member_lead_to_the_record(build, keeps_the_rows):
    first, inputs = build(ROWS), [adoption("99K00001", 2020), *[ROWS] * keeps_the_rows]
    second = build(*inputs, previous=first.path)
    led = redirects(second)
    assert {led.get(iri, iri) for iri in things(first)} == things(second)
    assert without_redirects(second) == without_redirects(build(*inputs))
    assert second.report.warnings == []
    assert build(*inputs, previous=second.path).bytes == second.bytes


def test_a_member_gets_a_number_in_a_later_export(build):
    first = build(ROWS)
    second = build(ROWS.replace("某 某 例示大学", "某 某 例示大学 (10000001)"), previous=first.path)
    [unnumbered] = first.find("?x a k:Researcher")
    assert redirects(second) == {unnumbered: person("10000001")}


def test_redirects_are_carried_on_in_one_step_and_never_loop(build):
    def edition(previous, **said):
        return build(grant(1, products=[product(7, TITLE, **said)]), previous=previous)

    first = edition(None, doi="10.5555/typo")
    second = edition(first.path, doi="10.5555/b")
    third = edition(second.path, doi="10.5555/c")
    back = edition(third.path)
    entry, dois = f"<{BASE}output/7>", [doi(f"10.5555/{name}") for name in ("typo", "b", "c")]
    assert redirects(third) == dict.fromkeys([entry, *dois[:2]], dois[2])
    assert redirects(back) == dict.fromkeys(dois, entry)


def test_what_was_split_or_is_gone_is_reported(build):
    same = {"journalTitle": "Moss", "volume": 1, "pages": "1-9", "year": 2020}
    first = build(grant(1, products=[product(n, TITLE, **same) for n in (1, 2)]), grant(2))
    parted = [product(1, TITLE, **same), product(2, "Another work altogether", year=2022)]
    second = build(grant(1, products=parted), previous=first.path)
    one, other = f"<{BASE}output/1>", f"<{BASE}output/2>"
    assert [(w.kind, w.message) for w in second.report.warnings] == [
        ("gone-thing", f"{project(2)} of the previous dump is gone"),
        ("split-thing", f"{one} of the previous dump is now {one} and {other}"),
    ]


def test_what_was_closed_on_researchmap_does_not_return(build):
    def profile(display):
        ids = {"erad_id": ["10000001"], "orc_id": ["0000-0002-1825-0097"]}
        flags = {"display_erad_id": display, "display_orc_id": display}
        paper = {"paper_title": {"en": TITLE}, "identifiers": {"doi": ["10.5555/private"]}}
        paper |= {"publication_date": "2020", "publication_name": {"en": "Moss"}, "volume": "1"}
        items = [
            {"@type": "researchers", "permalink": "moss", "identifiers": ids, **flags},
            {"@type": "published_papers", "rm:id": "77", "display": display, **paper},
        ]
        return "".join(json.dumps(item | {"rm:user_id": "R1"}) + "\n" for item in items)

    reported = grant(1, products=[product(7, TITLE, journalTitle="Moss", volume=1, year=2020)])
    first = build(reported, profile("disclosed"))
    secrets = (b"10000001", b"0000-0002-1825-0097", b"10.5555/private", b"published_papers-77")
    assert redirects(first)[f"<{BASE}output/7>"] == doi("10.5555/private")
    assert all(secret in first.bytes for secret in secrets)
    second = build(reported, profile("closed"), previous=first.path)
    said = second.bytes + str(second.report).encode()
    assert ([one for one in secrets if one in said], b"is gone" in said) == ([], True)


def test_decisions_apply_under_the_old_iris(build):
    def inputs(number, code):
        host = element("institution", "例示大学", niiCode=code)
        paper = product(7, TITLE, author="天野 蓮", doi=number and "10.5555/a")
        record = grant(1, members=[member("天野 蓮", number)], products=[paper], summary=host)
        return record, json.dumps([ror("0abcdef12", "例示大学")])

    rows = list(kaken2rdf.query("review", build(*inputs(None, None)).path))
    assert {row["rule"] for row in rows} == {"author-name", "ror-name"}
    lines = (f"different,{row['subject']},{row['property']},{row['object']}\n" for row in rows)
    later = inputs("10000001", "0000001")
    guesses = "?x k:probableAuthor|k:probableRor ?y"
    assert len(build(*later).find(guesses)) == 2
    decided = build(*later, "decision,subject,property,object\n" + "".join(lines))
    assert (decided.find(guesses), decided.report.warnings) == ([], [])


@pytest.mark.many_cases
@pytest.mark.parametrize("seed", range(3))
def test_previous_changes_nothing_else(tmp_path, seed):
    for name, size in (("less", 15), ("more", 30)):
        tangled.write(tmp_path / name, seed, size)
    earlier = dump(tmp_path / "less", tmp_path / "less.ttl")
    plain = dump(tmp_path / "more", tmp_path / "plain.nt")
    later = dump(tmp_path / "more", tmp_path / "more.nt", previous=earlier.path)
    assert without_redirects(later) == without_redirects(plain)
    led, said = redirects(later), " ".join(one.message for one in later.report.warnings)
    assert set(led.values()).isdisjoint(led)
    assert all(iri in led or iri in said for iri in things(earlier) - things(later))


def test_a_wrong_previous_dump_is_refused(example, tmp_path):
    options = ("convert", EXAMPLES, "-o", tmp_path / "g.nt", "--previous")
    assert "no such file" in cli(*options, tmp_path / "lacking.ttl").err
    assert f"--base-iri {BASE}" in cli(*options, example.path, "--base-iri", "urn:x:").err
    assert list(tmp_path.iterdir()) == []


def test_the_later_of_two_rows_wins_in_any_order(build):
    texts = [(GROWING / f"export-{year}.csv").read_bytes() for year in (2022, 2023)]
    for order in permutations(texts):
        graph = build(*order)
        found = graph.rows("?end ?yen", "?p k:endFiscalYear ?end ; k:totalCost ?yen")
        assert (found, graph.report.warnings) == ([(2023, 4_160_000)], [])


@pytest.mark.parametrize(
    ("other", "title", "warns"),
    [
        ('とても長い題名,2020 – 2022,"2020:100000"', "後", False),
        ('とても長い題名,2020 – 2022,"2020:100000\n2021:100000"', "とても長い題名", True),
        ('題,2020 – 2023,"2020:100000"', "題", True),
    ],
)
def test_rows_warn_only_where_the_content_cannot_tell(build, other, title, warns):
    head = "研究課題/領域番号,研究課題名,研究期間 (年度),各年度配分額\n99K00001,"
    graph = build(head + '後,2020 – 2022,"2020:100000\n2021:100000"\n', f"{head}{other}\n")
    assert graph.find("?p a k:Project ; schema:name ?x") == [f"{title}@ja"]
    assert [one.message.count("input-") for one in graph.report.warnings] == [2] * warns
