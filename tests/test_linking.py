"""Each link rule, and the traps that it must not fall into."""

import json
import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kaken2rdf
from tests.builders import (
    CO,
    crossref,
    element,
    fields,
    grant,
    grants,
    institution_master,
    member,
    member_row,
    orcid,
    period,
    product,
    researcher,
    ror,
)
from tests.conftest import EXAMPLES, dump
from tests.graphs import doi, institution, person, project

HANAKO = member("山田 花子", "10000001", kana="ヤマダ ハナコ")
ONE = person(10000001)


def test_the_real_grant_with_crossref_and_ror(shared, real_grant, tmp_path):
    graph = dump([real_grant, shared / "data/crossref", shared / "data/ror"], tmp_path / "out.nt")
    paper, it, who = doi("10.1016/j.advnut.2025.100480"), project("19KK0341"), person(60746486)
    assert (graph.get(paper, "k:acknowledges"), graph.get(paper, "k:reportedFor")) == ([it], [])
    assert graph.get(who, "k:probableOrcid") == ["<https://orcid.org/0000-0003-3285-3633>"]
    assert graph.get(who, "k:orcid|owl:sameAs") == []
    assert len(graph.find(f"?x k:reportedFor {it} ; k:probableAuthor {who}")) == 14
    assert graph.find("?s k:probableRor ?x") == ["<https://ror.org/005pdtr14>"]
    assert graph.count("k:Institution") == graph.count("k:Project") == 1
    assert graph.report.links["award-number"] == 1


def test_every_guess_has_its_evidence(everything_real):
    guesses = "VALUES ?p { k:probableAuthor k:probableOrcid k:probableRor k:acknowledges k:mergedEntry } ?x ?p ?o"
    explained = "?link k:subject ?x ; k:property ?p ; k:object ?o ; k:rule [] ; k:evidence []"
    assert len(everything_real.find(guesses)) > 1000
    assert not everything_real.find(f"{guesses} FILTER NOT EXISTS {{ {explained} }}")


def test_one_paper_under_three_grants(build):
    spellings = [
        "https://doi.org/10.5555/ABC.1",
        "doi: 10.5555/abc.1.",
        "１０．５５５５／ａｂｃ．１",
    ]
    graph = build(
        *(
            grant(n, products=[product(n, f"T{n}", doi=text, year=2020)])
            for n, text in enumerate(spellings)
        )
    )
    assert graph.find("?x k:year 2020") == [doi("10.5555/abc.1")]
    assert len(graph.get(doi("10.5555/abc.1"), "k:reportedFor")) == 3


def test_a_doi_on_one_of_two_reports(build):
    same = {"title": "Rice", "year": 2020, "journalTitle": "Foods"}
    graph = build(
        grant(
            1,
            products=[
                product(1, **same),
                product(2, doi="10.5555/a1", **{**same, "title": "RICE."}),
            ],
        )
    )
    assert graph.find("?x a k:Output") == [doi("10.5555/a1")]
    assert graph.find("[] k:rule k:rule-same-entry ; k:evidence ?x") == [
        "journal_article | Rice | 2020 | Foods"
    ]


@pytest.mark.parametrize(
    "other",
    [
        {"organizer": "Meeting B"},
        {"year": 2021},
        {"kind": "symposium"},
        {"title": "Talk II"},
        {"date": "2020-09-09"},
    ],
    ids=str,
)
def test_talks_that_differ_stay_two(build, other):
    talk = {
        "title": "Talk",
        "kind": "presentation",
        "year": 2020,
        "organizer": "Meeting A",
        "date": "2020-01-01",
    }
    assert (
        build(grant(1, products=[product(1, **talk), product(2, **talk | other)])).count("k:Output")
        == 2
    )


def test_equal_entries_merge_only_within_a_project(build):
    graph = build(grant(1, products=[product(1), product(2)]), grant(2, products=[product(3)]))
    assert graph.count("k:Output") == 2


def test_two_dois_never_merge_even_through_a_third_entry(build):
    reported = [product(1, doi="10.5555/a1"), product(2, doi="10.5555/b1"), product(3)]
    graph = build(grant(1, products=reported, enriched=[product("e", refs=[3, 1, 2])]))
    assert graph.find("?s k:doi ?x") == ["10.5555/a1", "10.5555/b1"]
    assert graph.count("k:Output") == 3
    assert graph.report.warning_counts == {"conflicting-dois": 1}


def test_refs_merge_transitively_across_projects(build):
    order = [(n * 37) % 101 for n in range(101)]
    chain = [
        grant(n, enriched=[product(f"id_product_kakenhi--{b}", f"T{n}", refs=[a])])
        for n, (a, b) in enumerate(pairwise(order))
    ]
    graph = build(grants(*chain, grant("x", products=[product(order[-1], doi="10.5555/a1")])))
    assert graph.find("?x a k:Output") == [doi("10.5555/a1")]
    assert len(graph.get(doi("10.5555/a1"), "k:reportedFor")) == 101


def test_the_best_source_wins_and_the_rest_is_kept(build):
    reported = product(
        1, "Reported", "presentation", doi="10.5555/a1", year=2020, volume=1, issue=1
    )
    enriched = product(
        "e", "Enriched", "presentation", refs=[1], doi="10.5555/a1", year=2021, volume=2
    )
    graph = build(
        grant(1, products=[reported], enriched=[enriched]), crossref("10.5555/a1", "Registered")
    )
    paper = doi("10.5555/a1")
    assert graph.get(paper, "schema:name|k:year|schema:volumeNumber|schema:issueNumber") == [
        "1",
        "2",
        "Registered",
        2023,
    ]
    assert graph.get(paper, "schema:alternateName") == ["Enriched", "Reported"]
    assert graph.get(paper, "a") == ["k:Output", "schema:ScholarlyArticle"]
    assert graph.find("[] a k:Variant ; k:property k:year ; k:value ?x") == [2020, 2021]


def test_ties_go_to_the_newer_record_then_the_smaller_value(build):
    def report(number, pages, **more):
        return grant(number, products=[product(number, doi="10.5555/a1", totalPages=pages)], **more)

    assert build(report(1, 10), report(2, 9)).find("?s schema:numberOfPages ?x") == [9]
    assert build(report(1, 10, modified="2025-01-01T00:00:00Z"), report(2, 9)).find(
        "?s schema:numberOfPages ?x"
    ) == [10]


@pytest.mark.parametrize(
    ("funder", "award", "links"),
    [
        ("JSPS", "26330145", True),
        ("", "科研費26330145の助成", True),
        ("A university", "JP15K03461", True),
        ("Japan Science and Technology Agency", "26330145", False),
        ("MEXT", "CREST 26330145", False),
        ("Ministry of Education of China", "26330145", False),
        ("JSPS", "126330145", False),
        ("", "26330145", False),
    ],
)
def test_awards(build, funder, award, links):
    second_number = element("awardNumberList", fields(awardNumber="15K03461"))
    graph = build(
        grant("26330145", body=second_number), crossref("10.5555/a1", award=award, funder=funder)
    )
    assert graph.get(doi("10.5555/a1"), "k:acknowledges") == [project("26330145")] * links


def test_an_award_without_one_project_stays_data(build):
    graph = build(
        grant("19H00001"),
        grant("19H00001", kind="PLANNED"),
        crossref("10.5555/a1", award="19H00001, 19H00002"),
    )
    assert graph.find("?s k:unresolvedAwardNumber ?x") == ["19H00001", "19H00002"]
    assert not graph.find("?s schema:funding ?x")
    assert graph.report.unresolved == {"ambiguous-award": 1, "award-not-loaded": 1}


def test_a_superseded_number_leads_to_the_current_one(build):
    graph = build(
        grant(
            1,
            members=[member("山田 花子", "10000003")],
            rows=[member_row("M", "山田 花子", "10000001")],
        ),
        json.dumps(researcher("10000002", id_person_erad_alternative=["10000003"])),
        json.dumps(researcher("10000001", id_person_erad_alternative=["10000002"])),
    )
    assert (
        graph.find("?x a k:Researcher")
        == graph.get(project(1), "k:participation/k:researcher")
        == [ONE]
    )
    assert graph.get(ONE, "k:eradNumber") == ["10000001"]


def test_stated_ids_merge_and_make_authors(build):
    graph = build(
        json.dumps(
            researcher(
                "10000001", id_orcid=[orcid(1)], id_person_researchmap=["hanako", "R000000123"]
            )
        ),
        grant(
            1,
            rows=[member_row("M", "Hanako Y", rmapCode="hanako")],
            products=[product(1, doi="10.5555/a1", author="山田 花子")],
        ),
        crossref("10.5555/a1", authors=[("H.", "Kawaguchi", orcid(1))]),
    )
    assert (
        graph.find("?x a k:Researcher")
        == graph.find("?s schema:author ?x")
        == graph.find("?s k:member ?x")
        == [ONE]
    )
    assert graph.get(ONE, "owl:sameAs") == [
        f"<https://orcid.org/{orcid(1)}>",
        "<https://researchmap.jp/hanako>",
    ]
    assert not graph.find("?s k:probableAuthor ?x")


def test_an_id_claimed_twice_merges_nothing(build):
    claims = [
        json.dumps(researcher(n, id_orcid=[orcid(1)], id_person_erad_alternative=["10000009"]))
        for n in ("10000001", "10000002")
    ]
    graph = build(
        *claims,
        crossref("10.5555/a1", authors=[("H", "Y", orcid(1))]),
        grant(1, members=[member("某 某", "10000009")]),
    )
    assert graph.count("k:Researcher") == 4
    assert graph.find("?s schema:author ?x") == [f"<https://orcid.org/{orcid(1)}>"]
    assert (graph.find("?s owl:sameAs ?x"), graph.get(ONE, "k:disputedIdentifier")) == (
        [],
        [orcid(1)],
    )
    assert graph.report.warning_counts == {"disputed-identifier": 2}


MATCHING = [
    "大野 裕子", "大野裕子、他", "裕子 大野", "おおの ゆうこ", "ｵｵﾉ ﾕｳｺ", "Yūko Ōno", "OHNO Yuuko", "Ono, Yuko; Smith, A.", "Oono Y", "A. Smith and Y. Ohno*",
    "Smith, A., Ohno, Y., & Lee, B.", "A.Smith.Y.Ohno", "佐藤一郎・大野裕子(編)", "佐藤一郎 大野裕子", "Yuko M. Ohno", "Smith. A., Ohno. Y., et al.",
]  # fmt: skip
NOT_MATCHING = [
    "大野",
    "Ohno",
    "Ohno et al.",
    "Yoko Ohno",
    "K. Ohno",
    "大野 裕",
    "大野裕子郎",
    "Ohno, Smith, Yuko Lee",
]


def test_author_spellings(build):
    entries = [product(n, f"T{n}", author=text) for n, text in enumerate(MATCHING + NOT_MATCHING)]
    graph = build(
        grant(1, members=[member("大野 裕子", "10000001", kana="オオノ ユウコ")], products=entries)
    )
    linked = graph.find(f"?s k:probableAuthor {ONE} ; k:authorList ?x")
    assert {text.removesuffix("@ja") for text in linked} == set(MATCHING)


def test_namesakes_give_nothing_and_other_projects_do_not_count(build):
    twin, near = (
        member("山田 花子", "10000002", CO, sequence=2),
        member("山田 春男", "10000003", CO, "ヤマダ ハルオ", 3),
    )
    entries = [
        product(n, f"T{n}", author=text)
        for n, text in enumerate(["山田花子", "H. Yamada", "Haruo Yamada"])
    ]
    graph = build(
        grant(1, members=[HANAKO, twin, near], products=entries),
        grant(2, products=[product(9, author="山田 春男")]),
    )
    assert graph.rows("?a ?p", "?s k:probableAuthor ?p ; k:authorList ?a") == [
        ("Haruo Yamada", person(10000003))
    ]
    assert graph.report.unresolved == {"ambiguous-author": 2}


@pytest.mark.parametrize(
    ("papers", "expected"),
    [
        ([[("Hanako", "Yamada", orcid(1))]], [f"<https://orcid.org/{orcid(1)}>"]),
        ([[("Hanako", "Yamada", orcid(1))], [("Hanako", "Yamada", orcid(2))]], []),
        ([[("Hanako", "Yamada"), ("H.", "Yamada", orcid(2))]], []),
    ],
)
def test_probable_orcid_needs_one_clear_id(build, papers, expected):
    works = [
        crossref(f"10.5555/a{n}", authors=authors, award="19H00001")
        for n, authors in enumerate(papers)
    ]
    assert (
        build(grant("19H00001", members=[HANAKO]), *works).get(ONE, "k:probableOrcid") == expected
    )


def test_an_author_with_another_orcid_is_not_the_member(build):
    graph = build(
        grant(
            1,
            members=[HANAKO],
            rows=[member_row("M", "山田 花子", "10000001", orcid=orcid(1))],
            products=[product(1, doi="10.5555/a1", author="H. Yamada")],
        ),
        crossref("10.5555/a1", authors=[("Hanako", "Yamada", orcid(2))]),
    )
    assert not graph.find("?s k:probableAuthor|k:probableOrcid ?x")


REUSED = institution_master(
    ("0000001", "12345", "旧大学", 1979, 2003), ("0000002", "12345", "新大学", 2005, None)
)


def employed(number, name, year, code="12345"):
    post = element("institution", name, mextCode=code)
    return grant(
        number, rows=[member_row("M", "山田 花子", "10000001", post=post, fiscalYear=year)]
    )


@pytest.mark.parametrize(
    ("name", "year", "code", "expected"),
    [
        ("", 1990, "12345", "0000001"),
        ("", 2010, "12345", "0000002"),
        ("旧大学", 2010, "12345", "0000001"),
        ("新大学", None, None, "0000002"),
        ("", None, "12345", "mext/12345"),
        ("", 2004, "12345", "mext/12345"),
        ("新大学", 2010, "54321", "mext/54321"),
    ],
)
def test_a_reused_mext_code(build, name, year, code, expected):
    assert build(REUSED, employed(1, name, year, code)).find("?s k:affiliatedWith ?x") == [
        institution(expected)
    ]


def test_without_the_master_another_name_is_another_body(build):
    host = element(
        "grantList",
        element(
            "grant", element("institution", "新大学", niiCode="0000002", mextCode="12345"), id="G"
        ),
    )
    graph = build(
        grant(1, body=host),
        employed(2, "旧大学", 1990),
        employed(3, "旧大学", 1991, None),
        employed(4, "新大学", 2010),
    )
    assert graph.find("?s k:affiliatedWith ?x") == [
        institution("0000002"),
        *[institution("mext/12345")] * 2,
    ]


def test_a_renamed_institution_is_its_own_node(example):
    assert example.get(institution(9990003), "k:succeededBy") == [institution(9990004)]
    assert example.find(
        f"{person(90000001)} k:affiliation [ k:untilFiscalYear 2014 ; k:affiliatedWith ?x ]"
    ) == [institution(9990003)]


def test_ror_needs_one_japanese_record_of_that_name(build):
    names = ["甲大学", "乙大学", "丙大学"]
    hosts = "".join(
        element("institution", name, niiCode=f"000000{n}", sequence=n)
        for n, name in enumerate(names, 1)
    )
    dump_of_ror = [
        ror("0aaaaaa01", "国立大学法人甲大学"),
        ror("0aaaaaa02", "乙大学"),
        ror("0aaaaaa03", "学校法人乙大学"),
        ror("0aaaaaa04", "丙大学", country="TW"),
    ]
    graph = build(grant(1, summary=hosts + period(2020, 2021)), json.dumps(dump_of_ror))
    assert graph.rows("?s ?r", "?s k:probableRor ?r") == [
        (institution("0000001"), "<https://ror.org/0aaaaaa01>")
    ]
    assert b"0aaaaaa02" not in graph.bytes


def example_records():
    xml = (EXAMPLES / "grants.xml").read_text(encoding="utf-8")
    records = re.findall(r"<grantAward .*?</grantAward>", xml, re.DOTALL)
    records += [records[0].replace("2024-01-01", "2023-01-01").replace("90000002", "90000077")]
    records += [records[1].replace("低価格", "廉価"), grant(5, products=[product(1), product(2)])]
    works = json.loads((EXAMPLES / "crossref.json").read_bytes())["message"]["items"]
    works += json.loads((EXAMPLES / "researchers.json").read_bytes())["researchers"]
    return records + [json.dumps(work) for work in works]


def in_files(records, size):
    kinds = [[r for r in records if r[0] == start] for start in "<{"]
    xml, lines = ([kind[at : at + size] for at in range(0, len(kind), size)] for kind in kinds)
    return [grants(*group) for group in xml] + ["\n".join(group) for group in lines]


@settings(max_examples=12)
@given(
    st.permutations(example_records()),
    st.lists(st.sampled_from(example_records()), max_size=5),
    st.integers(1, 6),
)
def test_the_same_bytes_however_the_input_is_arranged(tmp_path_factory, shuffled, repeats, size):
    def converted(texts):
        folder = tmp_path_factory.mktemp("arranged")
        for n, text in enumerate(texts):
            (folder / f"{n}.data").write_text(text, encoding="utf-8")
        kaken2rdf.convert([folder, EXAMPLES / "institution-master.xml"], folder / "out.ttl")
        return (folder / "out.ttl").read_bytes()

    assert converted(in_files(repeats + shuffled, size)) == converted(
        in_files(example_records(), 99)
    )


@pytest.mark.parametrize(
    ("kind", "one", "other"),
    [
        (
            "patent",
            {"patentPublicationNumber": "特開2020-1"},
            {"patentPublicationNumber": "特開2020-9"},
        ),
        ("patent", {"patentIssueYear": 2020}, {"patentIssueYear": 2022}),
        (
            "remarks",
            *({"inside": element("url", originalValue=f"example.org/{n}")} for n in (1, 2)),
        ),
    ],
    ids=["publication number", "year of issue", "address as typed"],
)
def test_entries_that_contradict_each_other_stay_two(build, kind, one, other):
    entries = [product(1, kind=kind, **one), product(2, kind=kind, **other)]
    assert build(grant(1, products=entries)).count("k:Output") == 2


def test_a_talk_is_one_however_its_place_is_written(build):
    talk = {"kind": "presentation", "organizer": "例示学会", "year": 2020}
    entries = [product(1, place="仙台", **talk), product(2, place="仙台市", **talk)]
    assert build(grant(1, products=entries)).count("k:Output") == 1


def test_a_disputed_orcid_does_not_merge_through_another_id(build):
    ids = [{"id_code": orcid(1), "type": "ORCID"}, {"id_code": "example_h", "type": "researchmap"}]
    creator = {"sequence": "1", "type": "person", "researcher_id_list": ids}
    work = {"doi": "10.5555/a1", "title_list": [{"title": "題"}], "creator_list": [creator]}
    graph = build(
        json.dumps(
            researcher("10000001", id_orcid=[orcid(1)], id_person_researchmap=["example_h"])
        ),
        json.dumps(researcher("10000002", id_orcid=[orcid(1)])),
        json.dumps({"status": "OK", "apiType": "doi", "data": work}),
        crossref("10.5555/b2", authors=[("Hanako", "Yamada", orcid(1))]),
    )
    assert graph.get(doi("10.5555/b2"), "schema:author") == [f"<https://orcid.org/{orcid(1)}>"]


def test_two_orcids_that_share_a_weaker_id_are_two_people(build):
    graph = build(
        *(
            grant(n, rows=[member_row("M", f"例示 {n}", orcid=orcid(n), rmapCode="example_h")])
            for n in (1, 2)
        )
    )
    assert len(graph.find("[] k:member ?x")) == 2
    assert graph.find("[] k:disputedIdentifier ?x") == ["example_h"] * 2
    assert not graph.find("?x owl:sameAs []")


@pytest.mark.parametrize(("given", "linked"), [("Haruko", []), ("Hanako", [ONE]), ("H.", [ONE])])
def test_the_registry_spells_out_an_initial(build, given, linked):
    reported = product(1, doi="10.5555/a1", author="Yamada H, Ito S")
    graph = build(
        grant(1, members=[HANAKO], products=[reported]),
        crossref("10.5555/a1", authors=[(given, "Yamada")]),
    )
    assert graph.get(doi("10.5555/a1"), "k:probableAuthor") == linked


def test_an_award_number_in_the_funders_name(build):
    funder = [{"name": "JSPS KAKENHI Grant Number JP99K00001"}]
    work = json.dumps(json.loads(crossref("10.5555/a1")) | {"funder": funder})
    graph = build(grant("99K00001"), work)
    assert graph.get(doi("10.5555/a1"), "k:acknowledges") == [project("99K00001")]
