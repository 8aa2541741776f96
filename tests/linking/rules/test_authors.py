"""Probable authors and ORCID iDs, and the traps of names."""

import pytest

from tests.support.builders import (
    CO,
    crossref,
    grant,
    grants,
    member,
    member_row,
    orcid,
    product,
)
from tests.support.graphs import doi, person

HANAKO = member("山田 花子", "10000001", kana="ヤマダ ハナコ")


ONE = person(10000001)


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


@pytest.mark.parametrize(("given", "linked"), [("Haruko", []), ("Hanako", [ONE]), ("H.", [ONE])])
def test_the_registry_spells_out_an_initial(build, given, linked):
    reported = product(1, doi="10.5555/a1", author="Yamada H, Ito S")
    graph = build(
        grant(1, members=[HANAKO], products=[reported]),
        crossref("10.5555/a1", authors=[(given, "Yamada")]),
    )
    assert graph.get(doi("10.5555/a1"), "k:probableAuthor") == linked


def test_one_paper_under_many_projects(build):
    def reporting(n, *members):
        return grant(
            n, members=members, products=[product(n, doi="10.5555/a1", author="山田 花子")]
        )

    namesake = grant("other", members=[member("山田 花子", "10000002")])
    graph = build(grants(reporting(0, HANAKO), *map(reporting, range(1, 20)), namesake))
    assert graph.get(doi("10.5555/a1"), "k:probableAuthor") == [ONE]
