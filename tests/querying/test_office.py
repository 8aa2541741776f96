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
from tests.support.running import CASES, RELEASED, dump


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


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("record", "access"),
    [
        (crossref("10.5555/a1"), "unknown"),
        (crossref("10.5555/a1", license=_licence(2020)), "open"),
        (crossref("10.5555/a1", license=_licence(2099)), "embargo"),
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


def test_the_money_of_each_year():
    """The table in the cases' README."""
    columns = "institution year new continuing projects yen directYen indirectYen withoutAmount"
    graph = kaken2rdf.to_graph(CASES / "office/grants.xml")
    rows = kaken2rdf.query("funding-by-year", graph)
    assert rows.variables[:9] == columns.split()
    assert [tuple(row.values())[:9] for row in rows] == [
        ("北星大学", 2021, 1, 0, 1, 1_300_000, 1_000_000, 300_000, 0),
        ("北星大学", 2022, 3, 1, 4, 5_200_000, 4_000_000, 1_200_000, 1),
        ("北星大学", 2023, 0, 3, 3, 780_000, 600_000, 180_000, 1),
        ("北星大学", 2024, 0, 1, 1, None, None, None, 1),
        ("南浜県立大学", 2023, 0, 1, 1, 1_300_000, 1_000_000, 300_000, 0),
        ("南浜県立大学", 2024, 0, 1, 1, 1_300_000, 1_000_000, 300_000, 0),
    ]
    moved = kaken2rdf.query("funded-projects", graph, params={"department": "理学部", "year": 2024})
    assert [(row["institution"], row["number"]) for row in moved] == [("南浜県立大学", "22K99012")]


@pytest.mark.parametrize(("stopped_in", "later"), [(2022, "no"), (2023, "yes"), (None, "no")])
def test_a_stopped_grant_is_a_later_one_only_while_it_ran(build, stopped_in, later):
    status = element("projectStatus", statusCode="discontinued", fiscalYear=stopped_in)
    graph = build(adoption(1, 2020, 2022), adoption(2, 2021, 2025, summary=status))
    assert answer(graph, "ending-projects", "number laterGrant") == [("1", later)]


def test_a_ranking_with_ties_and_conditions(build):
    section = element("review_section", "小区分45040:生態学", niiCode=1, tableType=1)
    hosts = ["甲大学", "甲大学", "乙大学", "乙大学", "丙大学"]
    graph = build(
        *(adoption(n, 2020, host=host, yen=10) for n, host in enumerate(hosts)),
        adoption(7, 2021, host="丙大学", category="特別研究員奨励費", summary=section),
        adoption(8, 2020, host="丙大学", status="declined"),
    )

    def ranked(**params):
        return sorted(
            answer(graph, "institution-ranking", "rank institution projects yen share", **params)
        )

    usual = [(1, "乙大学", 2, 20, 40), (1, "甲大学", 2, 20, 40), (3, "丙大学", 1, 10, 20)]
    assert ranked(to=2020) == ranked(exclude="特別研究員奨励費") == usual
    assert ranked(to=2020, institution="丙大学") == usual[2:]
    assert ranked(section="小区分45040:生態学") == [(1, "丙大学", 1, None, 100)]


@pytest.mark.parametrize("engine", ["tables", "sparql"])
def test_a_renamed_institution_is_not_its_predecessor_unless_asked(shared, tmp_path, engine):
    inputs = [CASES / "office/renamed.csv", *shared.glob("data/masters/institution*")]
    graph = dump(inputs, tmp_path / "graph.nt", used_only=True)

    def asked(name, **params):
        return kaken2rdf.query(name, graph.path, params=params, engine=engine, lang="ja")

    alone = asked("projects", institution="東京都立大学", predecessors="no")
    assert (len(alone), "前身の首都大学東京" in alone.hints[0]) == (1, True)
    for both in ({"predecessors": "yes"}, {"institution": ["東京都立大学", "首都大学東京"]}):
        rows = asked("projects", **{"institution": "東京都立大学"} | both)
        assert (len(rows), rows.hints) == (3, [])
    [row] = asked("institution-ranking", predecessors="yes")
    assert (row["institution"], row["projects"]) == ("東京都立大学", 3)


@pytest.mark.parametrize(
    ("name", "value", "guess"),
    [
        ("institution", "例示大字", "例示大学"),
        ("institution", "reiji univercity", "Reiji University"),
        ("category", "例示若手", "例示若手研究"),
        ("exclude", "例示若者研究", "例示若手研究"),
        ("department", "農学部", "工学部"),
    ],
)
def test_a_wrong_name_gets_the_nearest(example, name, value, guess):
    [hint] = kaken2rdf.query("adoptions", example.path, params={name: value}).hints
    assert f"Did you mean {guess}" in hint


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("status", "reported", "day", "is_early"),
    [
        ("granted", 2021, [2022, 4, 1], True),
        ("granted", 2021, [2022, 3, 31], False),
        ("granted", None, [2020], True),
        (None, 2022, [2024], False),
        ("project_closed", 2021, [2022, 4, 1], False),
    ],
)
def test_an_unreported_paper_as_the_form_asks_for_it(build, status, reported, day, is_early):
    report = element("report", id="r", type="jiseki_hokoku", fiscalYear=reported) * bool(reported)
    details = {"volume": "7", "page": "11-19", "issued": {"date-parts": [day]}}
    graph = build(
        adoption("99K00001", 2020, status=status, body=element("reportList", report)),
        crossref("10.5555/a1", "A paper", [("Ann", "Lee")], "99K00001", **details),
    )
    doubt = "the report for its year is not out yet" * is_early
    assert answer(graph, "unreported-outputs", "authors volume pages doubt") == [
        ("Ann Lee", "7", "11-19", doubt)
    ]


def test_an_embargo_has_its_date_and_the_rule_covers_only_new_projects(build):
    graph = build(
        adoption("99K00001", 2024, department="理学部"),
        adoption("99K00002", 2025, department="工学部"),
        crossref("10.5555/a1", award="99K00001", license=_licence(2020)),
        crossref("10.5555/a2", "Another", award="99K00002", license=_licence(2099)),
    )
    rows = [("理学部", "open", ""), ("工学部", "embargo", "2099-01-01")]
    columns = "department access embargoEnds"
    assert answer(graph, "open-access-audit", columns) == rows
    assert answer(graph, "open-access-audit", columns, mandate="yes") == rows[1:]
    assert answer(graph, "open-access-audit", columns, department="理学部") == rows[:1]


def test_the_last_release_lacks_only_what_is_new():
    def hints(name, **params):
        return kaken2rdf.query(name, RELEASED / "2/graph.ttl", params=params).hints

    assert hints("adoptions", department="理学研究科") == []
    assert not any("earlier version" in hint for hint in hints("ending-projects"))
    for said in (hints("funding-by-year"), hints("adoptions", predecessors="yes")):
        assert "without funded years" in said[0]
