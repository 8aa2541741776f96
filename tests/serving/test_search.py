"""Finding a person."""

import pytest
from lxml import html

from tests.support.builders import fields, grant, grants, member, period
from tests.support.running import dump
from tests.support.servers import site_of

PEOPLE = [
    ("田中 一", 1, "中田中学校", None),
    ("小田中 二", 2, "甲大学", None),
    ("高橋 花", 3, "甲大学", None),
    ("髙橋 花", 4, "甲大学", None),
    ("山﨑 光", 5, "甲大学", None),
    ("齋藤 光", 6, "甲大学", None),
    ("佐藤 健", 7, "甲大学", "理学部"),
    ("佐藤 健", 7, "甲大学", "理学部"),
    ("佐藤 健", 8, "乙大学", "医学部"),
    ("佐藤 健", None, "乙大学", None),
    ("Arai Ken", 9, "Aichi College", None),
]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    folder = tmp_path_factory.mktemp("search")
    records = (
        grant(
            f"99K000{at:02}",
            members=[
                member(name, n and 10000000 + n, inside=fields(institution=host, department=part))
            ],
            summary=period(2010 + at, 2011 + at) + fields(institution=host),
        )
        for at, (name, n, host, part) in enumerate(PEOPLE)
    )
    (folder / "in.xml").write_text(grants(*records), encoding="utf-8")
    with site_of(dump(folder / "in.xml", folder / "graph.nt").path) as site:

        def lines(words, part="a"):
            page = html.fromstring(site.get("/search", params={"q": words, "lang": "en"}).text)
            cells = page.xpath(f"//*[@id='found']//td[@class='title']/{part}")
            return [" ".join(cell.text_content().split()) for cell in cells]

        yield lines


@pytest.mark.parametrize(
    ("words", "names"),
    [
        ("田中", ["田中 一", "中田中学校", "小田中 二"]),
        ("高橋", ["高橋 花", "髙橋 花"]),
        ("髙橋", ["髙橋 花", "高橋 花"]),
        ("髙橋花", ["髙橋 花", "高橋 花"]),
        ("山崎", ["山﨑 光"]),
        ("斎藤 光", ["齋藤 光"]),
        ("佐藤 健 甲大学", ["佐藤 健"]),
        ("佐藤 乙大", ["佐藤 健", "佐藤 健"]),
        ("AI", []),
        ("aich", ["Aichi College"]),
    ],
)
def test_a_name_that_matches_comes_first_and_variants_find_each_other(found, words, names):
    assert found(words) == names


def test_namesakes_can_be_told_apart(found):
    assert found("佐藤 健", "span") == [
        "甲大学 理学部 · 2016–2018 · 2 project(s) · 10000007",
        "乙大学 医学部 · 2018–2019 · 1 project(s) · 10000008",
        "乙大学 · 2019–2020 · 1 project(s) member of 99K00009, without a researcher number",
    ]


def test_by_orcid_researchmap_or_ror(example):
    [guess] = example.find("[] k:probableOrcid ?x")
    [permalink] = example.find("[] k:researchmapId ?x")
    with site_of(example.path) as site:
        for words, name in [
            ("https://orcid.org/0000-0000-0000-001X", "YAMADA Hanako"),
            (
                guess.strip("<>"),
                example.get(example.find("?x k:probableOrcid []")[0], "schema:name")[0][:-3],
            ),
            (permalink, "YAMADA Hanako"),
            (f"https://researchmap.jp/{permalink}/misc", "YAMADA Hanako"),
            ("0zzzzzz01", "Reiji University"),
            ("https://ror.org/0zzzzzz01", "Reiji University"),
        ]:
            page = site.get("/search", params={"q": words, "lang": "en"}, follow_redirects=True)
            assert name in page.text, words


def test_a_member_comes_before_the_author_who_is_probably_the_same(example):
    with site_of(example.path) as site:
        found = html.fromstring(site.get("/search?q=Hanako Yamada&lang=en").text)
        member_page, author_page = found.xpath("//td[@class='title']/a/@href")[:2]
        assert ("90000001" in member_page, "0000-0000-0000-001X" in author_page) == (True, True)
        note = html.fromstring(site.get(author_page).text).get_element_by_id("same-person")
    assert note.xpath("a/@href") == [member_page]
