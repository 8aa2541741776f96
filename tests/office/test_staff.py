"""An office's own list: how it is read, and who of it holds a grant."""

import io

import pytest
from lxml import html

import kaken2rdf
from kaken2rdf.office.staff_list import read_staff
from tests.support.builders import CO, adoption, grant, member, period
from tests.support.graphs import sheets
from tests.support.running import CASES, cli
from tests.support.servers import site_of

STAFF = CASES / "office/staff.csv"
HEAD = "氏名,部局,研究者番号\n"


def judged(graph, staff, **params):
    book = io.BytesIO()
    kaken2rdf.export("xlsx", graph, book, params=params, staff=staff)
    found = sheets(book.getvalue())
    summary = found["Summary"]
    start = [row[1] for row in summary].index("Staff") + 1
    shares = {row[0]: row[1:6] for row in summary[start:]}
    return shares, [row for row in found["Staff without a grant"] if row[3] in ("no", "unknown")]


def listed(tmp_path, text):
    (tmp_path / "staff.csv").write_text(text, encoding="utf-8")
    return tmp_path / "staff.csv"


def test_the_case(grants):
    shares, people = judged(grants, STAFF, institution="北星大学")
    assert shares == {
        "理学研究院": (2, 1, 1, 0, 50),
        "医学研究院": (3, 1, 1, 1, 50),
        "Total": (5, 2, 2, 1, 50),
    }
    assert [(row[1].split(), row[3]) for row in people] == [
        (["無双", "一"], "no"),
        (["例示", "太郎"], "no"),
        (["新任", "次郎"], "unknown"),
    ]


def test_a_grant_is_held_in_the_year_and_by_its_leader(build, tmp_path):
    changed = [
        member("前 任", "10000005", participate="2020"),
        member("後 任", "10000006", participate="2021"),
    ]
    graph = build(
        adoption(1, 2020, members=[member("分 担", "10000002", CO)]),
        adoption(2, 2017, lead="10000003"),
        adoption(3, 2021, lead="10000004", host="架空大学"),
        grant(4, members=changed, summary=period(2020, 2023)),
        adoption(5, 2021, lead="10000007", category="特別研究員奨励費"),
        adoption(6, 2022, lead="10000009"),
    )
    names = ["代表", "分担", "終了", "転入", "前任", "後任", "除外", "某 某"]
    rows = "".join(f"{name},理,1000000{at}\n" for at, name in enumerate(names, 1))
    staff = listed(tmp_path, HEAD + rows + "代表,兼務,10000001\n代表,理,10000001\n")
    shares, people = judged(
        graph.path, staff, institution="例示大学", year=2022, exclude="特別研究員奨励費"
    )
    assert [(row[1], row[4]) for row in people] == [
        ("分担", 1),
        ("終了", 0),
        ("前任", 0),
        ("除外", 0),
        ("某 某", 0),
    ]
    assert (shares["兼務"][:2], shares["Total"][:2]) == ((1, 1), (8, 3))


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("leads", "year", "said", "share"),
    [
        (["10000001", "10000002", None], 2020, ["no", "unknown"], 50),
        (["10000001", None, None], 2020, ["unknown", "unknown"], None),
        (["10000001"], 2010, ["unknown"] * 3, None),
    ],
)
def test_records_without_numbers_never_say_no(build, tmp_path, leads, year, said, share):
    graph = build(*(adoption(at, 2020, lead=lead) for at, lead in enumerate(leads)))
    staff = listed(tmp_path, HEAD + "代表,理,10000001\n他人,理,10000008\n某　某,理,10000009\n")
    shares, people = judged(graph.path, staff, institution="例示大学", year=year)
    assert ([row[3] for row in people], shares["Total"][4]) == (said, share)


@pytest.mark.parametrize(
    "text",
    [
        "Name;Department;Researcher No.\nA B;理;00123456\n",
        "名簿\n\nNo\t氏名（カナ）\t氏　名\t所属部局\te-Rad研究者番号\n1\tエー\tA B\t理\t123456\n\t\t1名\t合計\t\n",
        "姓,名,所属,研究者番号（8桁）\nA,B,理,００１２－３４５６\n",
    ],
)
def test_lists_as_offices_keep_them(tmp_path, text):
    [person] = read_staff(listed(tmp_path, text))
    assert (person.name, person.department, person.number) == ("A B", "理", "00123456")


@pytest.mark.parametrize(
    ("rows", "doubt"),
    [
        ([f"職員{n},理,{70000000 + n}" for n in range(20)], "none of the list's numbers"),
        (["甲,理,90000011", "乙,理,90000011"], "to another name too"),
    ],
)
def test_numbers_that_cannot_be_right_tell_nothing(grants, tmp_path, rows, doubt):
    shares, people = judged(grants, listed(tmp_path, HEAD + "\n".join(rows) + "\n"))
    assert shares["Total"] == (len(rows), 0, None, len(rows), None)
    assert all(doubt in row[5] for row in people)


def test_an_excel_list(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["教員名簿"], ["氏名", "部局", "研究者番号"], ["甲", "理", 123456], ["乙"]):
        book.active.append(row)
    book.active.merge_cells("B3:B4")
    book.save(tmp_path / "staff.xlsx")
    assert [(one.department, one.number) for one in read_staff(tmp_path / "staff.xlsx")] == [
        ("理", "00123456"),
        ("理", None),
    ]


def test_a_list_that_cannot_be_joined_is_told(grants, tmp_path):
    def run(text):
        return cli("export", "report", grants, "--staff", listed(tmp_path, text), cwd=tmp_path)

    assert "line 1: no row has the headings" in run("氏名,部局,職員番号\n甲,理,1\n").err
    assert "has no people" in run(HEAD).err
    assert "line 2: '9.00E+07' is no researcher number" in run(HEAD + "甲,理,9.00E+07\n").err


@pytest.mark.slow
def test_it_shows_on_its_own_dashboard_and_is_never_stored(grants, tmp_path):
    kaken2rdf.load(grants, tmp_path / "store")
    with site_of(tmp_path / "store", STAFF) as site:
        base = "/thing?iri=https://w3id.org/kaken2rdf/id/institution/"
        own, other = (site.get(base + code).text for code in ("0099901", "0099902"))
        assert ("無双" in own, "無双" in other) == (True, False)
        links = html.fromstring(own).get_element_by_id
        assert "無双" in site.get(links("report").get("href") + "&names=yes").text
        assert (
            len(sheets(site.get(links("workbook").get("href")).content)["Staff without a grant"])
            == 4
        )
        assert "無双" not in site.get("/report?institution=0099902&names=yes").text
    stored = [path.read_bytes() for path in (tmp_path / "store").rglob("*") if path.is_file()]
    assert any("天野".encode() in content for content in stored)
    assert not any("無双".encode() in content or b"90000055" in content for content in stored)
