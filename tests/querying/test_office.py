"""An office's yearly questions, on records made for their hard cases."""

import gzip
import json

import pytest
from lxml import etree

import kaken2rdf
from tests.mapping.test_openalex import work
from tests.support.builders import (
    CO,
    adoption,
    crossref,
    element,
    fields,
    member,
    product,
    researcher,
)
from tests.support.running import RELEASED, dump


def answer(graph, name, columns, **params):
    rows = kaken2rdf.query(name, graph.path, params=params)
    return [tuple(row[column] for column in columns.split()) for row in rows]


def test_adoptions_keep_what_was_stopped_and_leave_out_what_was_declined(build):
    graph = build(
        adoption(1, 2020, status="discontinued", yen=100),
        adoption(2, 2020, status="declined", yen=20),
        adoption(3, 2020, category="基盤研究（Ｃ）"),
        adoption(4, 2021, status="granted", yen=5, host="架空大学"),
    )
    columns = "year category projects yen withoutAmount statusUnknown"
    own = [(2020, "基盤研究(C)", 2, 100, 1, 1)]
    assert answer(graph, "adoptions", columns, institution="例示大学") == own
    assert answer(graph, "adoptions", columns, to="R2", category="基盤研究（C）") == own
    assert answer(graph, "adoptions", "yen", **{"from": 2021}) == [(5,)]


def test_spellings_of_a_department_are_one_within_an_institution(build):
    spellings = ["大学院理学研究科", "理学研究科", "理学 研究科", "理学研究科", "理学部"]
    graph = build(
        *(adoption(n, 2020, lead=10000001 + n, department=d) for n, d in enumerate(spellings)),
        adoption(9, 2020, lead=10000009, department="大学院理学研究科", host="架空大学"),
    )
    assert sorted(answer(graph, "adoptions-by-department", "institution department projects")) == [
        ("例示大学", "理学研究科", 4),
        ("例示大学", "理学部", 1),
        ("架空大学", "大学院理学研究科", 1),
    ]


def test_every_real_small_section_rolls_up_as_the_master_nests_it(shared, tmp_path):
    master = shared / "data/masters/review_section_master_kakenhi.xml.gz"
    table = etree.fromstring(gzip.decompress(master.read_bytes()))[0]
    code, name = "code[@type='nii']", "name[@lang='ja']"
    above = {"medium": {}, "broad": {}}
    for small in table.findall("review_section/review_section/review_section"):
        medium = small.getparent()
        for level, parent in (("medium", medium), ("broad", medium.getparent())):
            above[level].setdefault(small.findtext(code), set()).add(parent.findtext(name))
    several = [sum(len(parents) > 1 for parents in above[level].values()) for level in above]
    assert several == [9, 8]
    records = (
        adoption(n, 2020, summary=element("review_section", niiCode=n, tableType="review_section"))
        for n in above["medium"]
    )
    (tmp_path / "in.xml").write_text(element("grantAwards", "".join(records)), encoding="utf-8")
    graph = dump([tmp_path / "in.xml", master], tmp_path / "out.nt")
    for level, parents in above.items():
        names = [parent for of_one in parents.values() for parent in of_one]
        rows = answer(graph, "adoptions-by-section", "section projects", level=level, lang="ja")
        assert sorted(rows) == sorted((n, names.count(n)) for n in set(names))


def test_a_later_grant_is_one_that_runs_on_and_was_not_declined(build):
    graph = build(
        adoption(1, 2020, 2022),
        adoption(2, 2021, 2024),
        adoption(8, 2025, 2027),
        adoption(3, 2020, 2022, lead="10000002"),
        adoption(4, 2023, 2025, lead="10000002", status="declined"),
        adoption(5, 2023, 2025, lead="10000009", members=[member("某 某", "10000002", CO)]),
        adoption(6, 2020, 2022, lead=None),
        adoption(7, 2020, 2022, lead="10000003", status="discontinued"),
    )
    assert sorted(answer(graph, "ending-projects", "number laterGrant laterNumber", year=2022)) == [
        ("1", "yes", "2"),
        ("3", "no", ""),
        ("6", "unknown", ""),
    ]


def test_experts_are_found_by_title_keyword_and_outline(build):
    keyword = element("keywordList", fields(keyword="ＡＩ倫理"))
    outline = element(
        "paragraphList", fields(paragraph="aiを使う"), type="outline_of_research_initial"
    )
    second = [member("別 人", "10000002", CO)]
    graph = build(
        adoption(1, 2020, title="AIと社会", summary=keyword, members=second),
        adoption(2, 2021, summary=keyword),
        adoption(3, 2022, summary=outline),
        adoption(4, 2023, lead="10000002"),
    )
    assert answer(graph, "experts", "eradNumber projects led latestYear", topic="AI") == [
        ("10000001", 3, 3, 2022),
        ("10000002", 1, 0, 2020),
    ]
    assert answer(graph, "experts", "evidence", topic="社会") == [("1 AIと社会",)] * 2


def test_step_up(build):
    graph = build(
        adoption(1, 2008, category="特別研究員奨励費"),
        adoption(2, 2011, category="若手研究(B)"),
        adoption(3, 2014, category="基盤研究(B)", status="declined"),
        adoption(4, 2017, category="基盤研究(B)", host="架空大学"),
        adoption(5, 2021, category="基盤研究(A)", host="架空大学"),
        adoption(6, 2020, lead="10000002"),
        adoption(7, 2021, lead="10000003", category="基盤研究(A)"),
        json.dumps(researcher("10000001")),
    )
    columns = "firstNumber largeNumber yearsBetween history"
    assert answer(graph, "step-up", columns, institution="例示大学") == [
        ("2", "4", 6, "complete"),
        ("6", "", None, "incomplete"),
        ("7", "7", None, "incomplete"),
    ]


def _copy(version):
    return {"is_oa": True, "version": version, "landing_page_url": "https://example.org/1"}


def _licence(year):
    address = "https://creativecommons.org/licenses/by/4.0/"
    return [{"URL": address, "content-version": "vor", "start": {"date-parts": [[year, 1, 1]]}}]


@pytest.mark.parametrize(
    ("record", "access"),
    [
        (crossref("10.5555/a1"), "unknown"),
        (crossref("10.5555/a1", license=_licence(2020)), "open"),
        (crossref("10.5555/a1", license=_licence(2099)), "unknown"),
        (work(open_access={"oa_status": "closed"}), "closed"),
        (work(open_access={"oa_status": "green"}, locations=[_copy("acceptedVersion")]), "open"),
        (work(open_access={"oa_status": "green"}, locations=[_copy("submittedVersion")]), "closed"),
        (work(open_access={"oa_status": "green"}, locations=[_copy(None)]), "unknown"),
    ],
)
def test_the_authors_word_does_not_make_an_article_open(build, record, access):
    paper = product(1, doi="10.5555/a1", flags={"openAccess": "true"})
    graph = build(adoption("99K00001", 2020, products=[paper]), record)
    assert answer(graph, "open-access-audit", "reportedOpen access") == [("yes", access)]


def test_a_released_dump_is_told_to_be_converted_again():
    result = kaken2rdf.query("experts", RELEASED / "1/graph.ttl")
    assert "Convert the files again" in result.hints[0]
